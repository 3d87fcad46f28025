import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import setpack
from setpack.auction.result import Progress
from setpack.cli.watch import Watch

FILES = {
    "bids.csv": "supplier,price,items\nU,50,A:2\nV,61,B\nW,58,A:3\nX,70,B\nY,115,A:2;B\n",
    "items.csv": "item,quantity,fallback\nA,3,5\nB,1,\nC,2,4.5\n",
    "few.csv": "item,quantity\nA,1\nB,1\nC,1\n",
    "rules.yaml": "scenarios:\n  no V: {exclude: [V]}\n  crowd: {min_winners: 4}\n",
    "doubtful.csv": "bidder,price,items\nP,5,Lot 1\nQ,6,lot 1\n",
}
TENDER = ("solve", "bids.csv", "--buy", "--items", "items.csv")


@pytest.fixture(autouse=True)
def files(cli):
    for name, text in FILES.items():
        Path(name).write_text(text)


def test_the_screen_and_the_csv_account_for_every_unit_and_all_the_money(cli):
    Path("items.csv").write_text(FILES["items.csv"].replace("A,3,5", "A,4,40"))
    status, out, _ = cli(*TENDER, "--allow-surplus", "--payments", "vcg", "-o", "out.csv")
    assert (status, ["W", "3", "58", "64", "A", "×3"] in [line.split() for line in out.splitlines()]) == (0, True)
    assert "Fallback  A, C ×2, for 49\n" in out and "Cost      168 from 2 winning bids and the fallback" in out
    assert "proved that no award costs less" in out
    rows = list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["bidder"], row["units"]) for row in rows] == [
        ("V", "1"),
        ("W", "3"),
        ("(fallback)", "1"),
        ("(fallback)", "2"),
    ]
    assert sum(float(row["price"]) for row in rows) == 168


def test_a_surplus_is_shown(cli):
    Path("few.csv").write_text("item,quantity\nA,1\nB,1\n")
    assert "Surplus   A\n" in cli("solve", "bids.csv", "--buy", "--items", "few.csv", "--allow-surplus").out


def test_scenarios_stand_side_by_side_and_the_json_is_all_of_to_dict(cli):
    status, out, _ = cli(*TENDER, "--rules", "rules.yaml", "--explain", "-o", "out.json")
    lines = [line.split() for line in out.splitlines()]
    assert (status, ["Cost", "85", "94"] in lines, ["X", "-", "70", "(+70)"] in lines) == (0, True, True)
    assert "crowd: to have an award, lower `min_winners` to 2" in out
    written = json.loads(Path("out.json").read_text())
    result = setpack.solve(setpack.read("bids.csv", buy=True, items="items.csv", rules="rules.yaml"), explain=True)
    assert list(written) == list(result.to_dict())
    assert all(hasattr(result, field) for field in list(written)[1:])
    assert written["losing_bids"] == result.losing_bids


@pytest.mark.parametrize("output", ["out.json", "out.csv"])
def test_no_award_exits_with_3_and_says_why(cli, output):
    flags = "--buy", "--items", "few.csv"
    status, out, _ = cli("solve", "bids.csv", *flags, "-o", output)
    assert (status, "Status    infeasible" in out, "Why       no bid covers C" in out) == (3, True, True)
    assert "there is no award: the bids cannot cover item 'C'" in cli("verify", "bids.csv", output, *flags).out


def test_no_award_in_time_exits_with_3_as_unknown(cli):
    status, out, _ = cli(*TENDER, "--time-limit", "1e-9", "--payments", "vcg", "--explain")
    assert (status, "Status    unknown: no award was found (time limit)" in out) == (3, True)


@pytest.mark.parametrize("flag", ["--items", "--rules", "--reserves"])
def test_no_side_input_is_overwritten(cli, flag):
    status, _, err = cli("solve", "bids.csv", "--buy", flag, "few.csv", "-o", "few.csv")
    assert (status, "would overwrite" in err, Path("few.csv").read_text()) == (2, True, FILES["few.csv"])


def test_a_doubt_stands_once_beside_the_status_and_in_every_file(cli):
    (doubt,) = json.loads(cli("solve", "doubtful.csv", "--json").out)["warnings"]
    _, out, err = cli("solve", "doubtful.csv", "-o", "out.csv")
    assert (out + err).count(doubt) == 1 and f"worth more, in exact arithmetic\nWarning   {doubt}\n" in out
    assert next(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))["warnings"] == doubt
    assert "\nRead      as csv" in out


def test_the_solvers_steps_are_shown_only_when_asked_for(cli):
    assert ["ties: 1 more solve" in cli(*TENDER, *flags).out for flags in ([], ["--verbose"])] == [False, True]


def test_live_progress_needs_no_award_and_no_bound():
    watch = Watch()
    watch.announce("scenario one:", Progress(0, float("inf"), float("-inf")))
    assert watch._status().endswith("s  scenario one:  no award yet")


def test_a_small_tender_loads_no_solver_for_its_ties_payments_and_levels():
    code = (
        "import sys, setpack; bids = setpack.read('bids.csv', buy=True, items='items.csv', rules='rules.yaml');"
        "setpack.solve(bids, payments='vcg', explain=True);"
        "print({'numba', 'scipy', 'pulp', 'highspy', 'jinja2', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_core_of_a_small_auction_loads_highs_alone():
    code = (
        "import sys, setpack; bids = setpack.from_bids([('P', 28, ['A']), ('Q', 20, ['B']), ('R', 32, ['A', 'B'])]);"
        "print(setpack.solve(bids, payments='core').payments, {'numba', 'scipy', 'pulp'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "{'P': 20.0, 'Q': 12.0} set()\n"


def test_the_core_of_a_middling_auction_does_not_wait_for_the_compiler(tmp_path):
    rng = np.random.default_rng(150)
    bundles = [rng.choice(25, rng.integers(1, 4), replace=False) for _ in range(150)]
    bids = [(f"firm {rng.integers(12)}", len(items) * int(rng.integers(8, 13)), items.tolist()) for items in bundles]
    setpack.write(setpack.from_bids(bids), "sale.json")
    command = [sys.executable, "-m", "setpack", "solve", "sale.json", "--payments", "core"]
    done = subprocess.run(command, env=os.environ | {"SETPACK_CACHE": str(tmp_path)}, capture_output=True, text=True)
    assert "with core payments" in done.stdout and "this happens once" not in done.stderr
