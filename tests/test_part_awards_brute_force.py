"""Part awards, price bands, discounts and limits, against an oracle that tries every award."""

import highspy
import pytest

import setpack
from tests import part_oracle as oracle
from tests.part_auctions import award_of, instance_of, random_part_auction

SAMPLE, SEEDS, BATCH = 30, 2000, 100


def optimum_of_file(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    return None if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible else solver.getObjectiveValue()


def check_auto(auction, awards, instance):
    result, optima = setpack.solve(instance, payments="vcg", tie_break="lottery"), oracle.best(auction, awards)
    assert (result.status, result.proof) == ("optimal" if optima else "infeasible", "exact")
    setpack.verify(instance, result)
    if optima:
        assert result.objective == float(optima[0].total)
        chosen = {each.award: each for each in optima}[award_of(auction, result.award)]
        totals = {row["bidder"]: (row["amount"], row["discount"]) for row in result.bidder_totals}
        amounts = {name: chosen.amount([name], auction.items) for name in chosen.winners}
        assert totals == {name: (float(amount), float(chosen.discount(name))) for name, amount in amounts.items()}
        assert result.tied == (len(optima) > 1)
        due = oracle.vcg(auction, awards, chosen)
        assert result.payments == (due and {bidder: float(amount) for bidder, amount in due.items()})


def check_others(auction, awards, instance, folder):
    optimum = float(oracle.best(auction, awards)[0].total) if awards else None
    for method in ("highs", "scip"):
        result = setpack.solve(instance, method)
        assert (method, result.status, result.objective) == (method, "optimal" if awards else "infeasible", optimum)
    for name in ("model.lp", "model.mps"):
        setpack.write(instance, folder / name)
        assert (name, optimum_of_file(folder / name)) == (name, pytest.approx(optimum, abs=1e-5))


@pytest.mark.parametrize(
    "seeds",
    [
        range(SAMPLE),
        *(
            pytest.param(range(max(first, SAMPLE), first + BATCH), marks=pytest.mark.slow)
            for first in range(0, SEEDS, BATCH)
        ),
    ],
    ids=lambda seeds: f"{seeds[0]}-{seeds[-1]}",
)
def test_value_ties_and_payments_agree_with_brute_force(seeds, tmp_path):
    for seed in seeds:
        print("seed", seed)
        auction, awards = random_part_auction(seed)
        check_auto(auction, awards, instance := instance_of(auction))
        check_others(auction, awards, instance, tmp_path)


@pytest.mark.slow
def test_single_units_among_millions_agree_with_brute_force():
    for seed in range(BATCH):
        print("seed", seed)
        auction, awards = random_part_auction(seed, large=True)
        check_auto(auction, awards, instance_of(auction))
