import highspy
import pulp
import pyscipopt
import pytest

from setpack.examples import energy
from setpack.formats.registry import read, write
from tests.formats.helpers import bids_of
from tests.oracles import brute_force

LP = "Maximize\n obj: 3 x + 2.5 y\nSubject To\n one: x <= 1\n two: x + y <= 1\nBinary\n x y\nEnd\n"
MPS = """NAME t
OBJSENSE MAX
ROWS
 N obj
 L one
 L two
COLUMNS
 M 'MARKER' 'INTORG'
 x obj 3 one 1
 x two 1
 y obj 2.5 two 1
 M 'MARKER' 'INTEND'
RHS
 rhs one 1 two 1
ENDATA
"""


@pytest.mark.parametrize(
    "text",
    [
        LP,
        LP.replace("Maximize\n obj: 3 x + 2.5 y", "\\ a comment\nMINIMIZE - x\n - 2x - 25e-1 y \\ another"),
        LP.replace("x + y <= 1", "-2 x - 2 y >= -2").replace("x <= 1", "0 <= x <= 1"),
        LP.replace("Binary", "Bounds\n 0 <= x <= 1\n y <= 1\nGenerals"),
        MPS,
        MPS.replace("OBJSENSE MAX\n", "").replace("obj 3", "obj -3").replace("obj 2", "obj -2"),
        MPS.replace("'INTORG'", "'INTEND'").replace("ENDATA", "BOUNDS\n BV B x\n UI B y 1\nENDATA"),
        MPS.replace("\n ", "\n"),
    ],
)
def test_variables_are_bids_and_rows_are_items(load, text):
    assert bids_of(load(text)) == [("x", 3, {"one", "two"}), ("y", 2.5, {"two"})]


def test_lp_as_cats_writes_it(load):
    instance = load(
        "max\n\n1.5x0 + 2e+01x1 + \n3x2\n\nst\n\nx0 + x1  <= 1\n <= 1\nx2  <= 1\n\ninteger\nx0 x1 x2\nend\n"
    )
    assert bids_of(instance) == [("x0", 1.5, {1}), ("x1", 20, {1}), ("x2", 3, {3})]


def test_lp_as_gurobi_writes_it(load):
    text = "\\ Model m\nMaximize\n  3 win[a-b,1] + 2 e1\nSubject To\n lot[A]: win[a-b,1] + e1 <= 1\nBounds\nBinaries\n"
    assert bids_of(load(text + " win[a-b,1] e1\nEnd")) == [("win[a-b,1]", 3, {"lot[A]"}), ("e1", 2, {"lot[A]"})]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_models_as_pulp_writes_them(tmp_path):
    auction, model = energy(), pulp.LpProblem("auction", pulp.LpMaximize)
    wins = [pulp.LpVariable(f"win_{('bid', bid)}", cat="Binary") for bid in range(auction.n_bids)]
    model += pulp.lpDot(auction.prices.tolist(), wins)
    for item in range(auction.n_items + 1):
        model += pulp.lpSum(win for bid, win in enumerate(wins) if item in auction.items_of(bid)) <= 1
    model.writeLP(tmp_path / "a")
    model.writeMPS(tmp_path / "b")
    model.writeMPS(tmp_path / "c", mpsSense=pulp.LpMinimize)
    model.writeMPS(tmp_path / "d", with_objsense=True)
    assert [brute_force(read(tmp_path / name)) for name in "abcd"] == [296.65] * 4


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_highs_and_scip_solve_our_models_and_we_read_theirs(tmp_path, suffix):
    ours, by_highs, by_scip = (str(tmp_path / f"{name}{suffix}") for name in ("ours", "highs", "scip"))
    write(energy(), ours)
    highs, scip = highspy.Highs(), pyscipopt.Model()
    highs.silent()
    highs.readModel(ours)
    highs.writeModel(by_highs)
    highs.run()
    scip.hideOutput()
    scip.readProblem(ours)
    scip.writeProblem(by_scip, verbose=False)
    scip.optimize()
    assert [highs.getObjectiveValue(), scip.getObjVal()] == pytest.approx([296.65] * 2)
    assert brute_force(read(by_highs)) == brute_force(read(by_scip)) == 296.65


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LP.replace("x y", "x"), "line 2: not set packing: variable 'y' is continuous"),
        (
            LP.replace("x + y <=", "x <=").replace("Binary", "General"),
            "line 2: not set packing: variable 'y' goes from",
        ),
        (LP.replace("2.5 y", "2.5 y + 7"), "line 2: not set packing: the objective has the constant 7"),
        (LP.replace("2.5 y", "[ x * y ]"), "line 2: expected a linear term"),
        (LP.replace("2.5", "nan"), "line 2: 'nan' is not a finite number"),
        (LP.replace("End", "SOS\n s: S1:: x:1\nEnd"), "line 9: not set packing"),
        (LP.replace("Maximize", "Minimize"), "not set packing: the model minimises"),
        (LP.replace(" y\nEnd", ""), "line 7: there is no 'End'"),
        (LP.partition("Binary")[0], "line 5: there is no 'End'"),
        (MPS.replace("x two", "x too"), "line 10: row 'too' is not declared"),
        (MPS.replace("2.5", "2,5"), "line 11: '2,5' is not a number"),
        (MPS.replace("ENDATA", "QUADOBJ\n x y 1\nENDATA"), "line 15: not set packing"),
        (MPS.replace("ENDATA\n", ""), "line 14: there is no ENDATA"),
    ],
)
def test_other_models_are_refused_at_the_first_misfit(refusal, text, message):
    assert refusal(text).startswith(message)


def test_knapsack_rows_are_items_with_quantities(load):
    instance = load(LP.replace("x + y <= 1", "1.5 x + 2 y <= 3.2"))
    assert (instance.quantities.tolist(), instance.bid_units.tolist()) == ([1, 6], [1, 3, 4])
    assert load(MPS.replace("x two 1", "x two 3")).bid_units.tolist() == [1, 3, 1]


@pytest.mark.parametrize(("relation", "allow_surplus"), [(">=", True), ("=", False)])
def test_covering_and_partitioning_rows_make_a_tender(load, refusal, relation, allow_surplus):
    text = LP.replace("Maximize", "Minimize").replace("<=", relation)
    instance = load(text)
    assert (instance.sense, instance.allow_surplus, instance.prices.tolist()) == ("buy", allow_surplus, [3, 2.5])
    assert load(text, buy=True).content_hash() == instance.content_hash()
    assert "--sell contradicts the file" in refusal(text, sell=True)
    assert "--buy contradicts the file" in refusal(LP, buy=True)


def test_a_whole_model_needs_no_end(load):
    assert load(LP.replace("\nEnd\n", "")).content_hash() == load(LP).content_hash()


@pytest.mark.parametrize(
    ("rows", "bounds"),
    [("", "1 <= ONE_VAR_CONSTANT <= 1"), ("c_e_ONE_VAR_CONSTANT: ONE_VAR_CONSTANT = 1.0", "0 <= x <= 1")],
)
def test_the_constant_that_pyomo_writes_is_no_bid(load, rows, bounds):
    instance = load(LP.replace("Binary", f" idle: +0 ONE_VAR_CONSTANT <= 1\n {rows}\nbounds\n {bounds}\nBinary"))
    assert bids_of(instance) == bids_of(load(LP))
    assert "ONE_VAR_CONSTANT" in instance.account.left_out[0].part


def test_mps_without_a_sense_is_maximised_under_sell(load, refusal):
    text = MPS.replace("OBJSENSE MAX\n", "")
    assert "pass --sell" in refusal(text)
    assert load(text, sell=True).prices.tolist() == [3, 2.5]
    assert load(text.replace("obj 3", "obj -3").replace("obj 2", "obj -2"), sell=True).prices.tolist() == [3, 2.5]
    assert "both signs" in load(text.replace("obj 3", "obj -3"), sell=True).account.doubts[0]
    assert "should it say to maximise" in refusal(MPS.replace("MAX", "MIN"), sell=True)


def test_a_tender_may_have_alternatives_limits_and_fallbacks(load):
    rows = "a: x + z + short = 1\n b: y + z = 1\n one: x + y <= 1\n two: x + 2 z <= 2"
    instance = load(f"Minimize\n 3 x + 2 y + 9 z + 5 short\nSubject To\n {rows}\nBinary\n x y z\nEnd")
    assert (instance.bid_ids.tolist(), instance.xor_groups.tolist()) == (["x", "y", "z"], [0, 0, -1])
    assert (instance.quantities.tolist(), instance.fallbacks.tolist()) == ([1, 1, 2], [5, float("inf"), 0])
