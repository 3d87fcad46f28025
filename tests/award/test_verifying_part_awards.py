import copy
import csv
import re

import pytest

import setpack
from tests import bakery

FIGURES = ("objective", "baseline", "saving", "allocation", "bidder_totals", "limits", "fallback_units", "payments")


@pytest.fixture(scope="module")
def tender(tmp_path_factory):
    return bakery.read_tender(tmp_path_factory.mktemp("bakery"), "scenarios: {capped: {max_units: {Ash: 60}}}\n")


@pytest.fixture(scope="module")
def result(tender):
    return setpack.solve(tender, payments="vcg", explain=True)


@pytest.fixture
def rows(result, tmp_path):
    setpack.write_result(result, tmp_path / "award.csv")
    return list(csv.reader((tmp_path / "award.csv").read_text("utf-8-sig").splitlines()))


def verify_rows(tender, rows, folder, delimiter=",", **settings):
    with (folder / "edited.csv").open("w", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return setpack.verify(tender, folder / "edited.csv", **settings)


def each_with_one_figure_changed(value):
    if isinstance(value, bool | int | float):
        yield not value if isinstance(value, bool) else value + 1
    elif isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            for changed in each_with_one_figure_changed(value[key]):
                other = copy.copy(value)
                other[key] = changed
                yield other


def test_a_true_award_holds_as_a_result_as_json_and_as_csv(tender, result, rows, tmp_path):
    assert (result.objective, result.saving) == (bakery.OPTIMUM, 361)
    setpack.write_result(result, tmp_path / "award.json")
    verdict = setpack.verify(tender, tmp_path / "award.json")
    assert verdict == setpack.verify(tender, result)
    assert "that the limits cost what is stated" in verdict.unchecked
    assert not set(FIGURES) & set(verdict.on_trust)
    assert setpack.verify(tender, result, solve_again=True).unchecked == []
    assert verify_rows(tender, rows, tmp_path, solve_again=True).unchecked == []


def test_every_changed_figure_of_the_json_is_caught(tender, result):
    true, count = result.to_dict(), 0
    for field in (*FIGURES, "scenarios"):
        figures = [{"changes": true[field][0]["changes"]}] if field == "scenarios" else true[field]
        for changed in each_with_one_figure_changed(figures):
            count, stated = count + 1, [true[field][0] | changed[0]] if field == "scenarios" else changed
            with pytest.raises(setpack.VerificationError):
                setpack.verify(tender, true | {field: stated}, solve_again=True)
    assert count > 60


def test_every_changed_figure_and_every_missing_row_of_the_csv_is_caught(tender, rows, tmp_path):
    base = [row for row in rows[1:] if not row[0]]
    cells = [(row, at) for row in base for at, cell in enumerate(row) if re.fullmatch(r"-?[\d.]+", cell)]
    edits = [(row, [[*row[:at], f"{float(row[at]) + 1:g}", *row[at + 1 :]]]) for row, at in cells]
    for row, instead in edits + [(row, []) for row in base]:
        edited = [new for old in base for new in (instead if old is row else [old])]
        with pytest.raises(setpack.VerificationError):
            verify_rows(tender, [rows[0], *edited], tmp_path, solve_again=True)
    assert len(edits) > 40


def test_a_csv_holds_in_any_order_with_decimal_commas_and_with_bids_and_units_alone(tender, rows, tmp_path):
    resaved = [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in [rows[0], *rows[:0:-1]]]
    assert verify_rows(tender, resaved, tmp_path, ";") == verify_rows(tender, rows, tmp_path)
    bid, units = rows[0].index("bid"), rows[0].index("units")
    bare = [["bid", "units"], *([row[bid], row[units]] for row in rows[1:] if row[bid] and not row[0])]
    assert any(f"add up to {bakery.OPTIMUM}" in line for line in verify_rows(tender, bare, tmp_path).checked)


@pytest.mark.parametrize(
    ("units", "message"),
    [(None, "are not given"), ([79.95], "steps of 0.1"), ([0], "above 0"), (["80"], "one number"), ([1e30], "Ash|bid")],
)
def test_units_that_a_rate_cannot_win_are_refused(tender, result, units, message):
    lines = [{"bid": row["bid"], "units": row["units"]} for row in result.allocation]
    lines[0] = {"bid": lines[0]["bid"]} | ({} if units is None else {"units": units})
    with pytest.raises(setpack.VerificationError, match=message):
        setpack.verify(tender, {"winners": result.winners, "allocation": lines})


def test_a_worse_split_is_refuted_as_optimal(tender, result):
    ids = {(row["bidder"], *row["items"]): row["bid"] for row in result.allocation + result.losing_bids}
    lines = {row["bid"]: row["units"] for row in result.allocation}
    dearer = {ids["Oak", "sugar"] if bid == ids["Fir", "sugar"] else bid: units for bid, units in lines.items()}
    for award, how in ((dearer, "letting bid"), (lines | {ids["Ash", "flour"]: [79.9]}, "solving again")):
        claim = {"status": "optimal", "winners": list(award)}
        claim["allocation"] = [{"bid": bid, "units": units} for bid, units in award.items()]
        with pytest.raises(setpack.VerificationError, match=f"not optimal: {how}"):
            setpack.verify(tender, claim, solve_again=True)


def test_a_certificate_proves_the_optimum_and_no_dearer_award(tender, tmp_path):
    proved = setpack.solve(tender, certificate=tmp_path / "proof.txt")
    verdict = setpack.verify(tender, proved, certificate=tmp_path / "proof.txt")
    assert "no award costs less, by the certificate" in verdict.checked
    dearer = {key: proved.scenarios[0].to_dict()[key] for key in ("winners", "allocation", "status")}
    with pytest.raises(setpack.VerificationError, match=r"proves less|not optimal"):
        setpack.verify(tender, dearer, certificate=tmp_path / "proof.txt")


def test_a_solve_starts_from_a_result_and_not_from_the_ids_of_rates(tender, result):
    assert setpack.solve(tender, start=result.scenarios[0]).objective == bakery.OPTIMUM
    with pytest.raises(setpack.InputError, match="is a rate"):
        setpack.solve(tender, start=result.winners)
