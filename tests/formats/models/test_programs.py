import highspy
import pytest

import setpack
from setpack.auction.rates import Offer, Rates


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_rates_are_written_as_general_integers_with_their_own_names_and_true_prices(name, tmp_path):
    offers = [Offer([(50, 4), (80, 3)]), Offer([(30, 5)]), Offer([(40, 6)])]
    tender = setpack.Instance.from_bundles(
        [4, 5, 6],
        [[0]] * 3,
        sense="buy",
        item_names=["é: x >= 1"],
        bidders=["Ash", "Elm & Co", "Elm + Co"],
        quantities=[125],
        quantity_decimals=[1],
        fallbacks=[5.5],
        fixed_costs={"Ash": 0.25},
        rates=Rates.of(offers, "all-units"),
    )
    assert any("cannot be read back" in loss for loss in setpack.write(tender, tmp_path / name))
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(tmp_path / name)) == highspy.HighsStatus.kOk
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(8 * 3 + 0.25 + 3 * 5 + 1.5 * 5.5)
    assert set(solver.getLp().integrality_) == {highspy.HighsVarType.kInteger}
    values = dict(zip(solver.getLp().col_names_, map(round, solver.getSolution().col_value), strict=True))
    assert (values["units_Elm_Co__x_1"], values["units_Elm_Co__x_1.2"], values["fallback__x_1"]) == (30, 0, 15)
