import json
import sys

import pytest

from setpack.experiment.datasets.sourcing import SOURCING
from tests import bakery
from tests.workflow.project import REPOSITORY, Project, solves

TAKEN, SKIPPED = ("auto", "highs"), ("bitset", "branch-and-cut", "mine")


@pytest.mark.slow
def test_a_tender_with_rates_is_solved_checked_stored_and_reported(tmp_path):
    project = Project(tmp_path / "project", REPOSITORY)
    for name, text in (bakery.FILES | {"mine.py": "def solve(instance, cliques):\n    return []\n"}).items():
        project.write(name, text)
    methods = dict.fromkeys(TAKEN + SKIPPED) | {"mine": {"function": "mine.py:solve"}}
    tender = {"path": "bids.csv", "name": "bakery", "options": bakery.TERMS | bakery.SIDE_FILES}
    project.configure(instances=[tender], methods=methods).run()
    runs = {run["method"]: run for run in project.run_data()["runs"]}
    assert project.optima() == {("bakery", method): bakery.OPTIMUM for method in TAKEN}
    assert {runs[method]["status"] for method in SKIPPED} == {"not_applicable"}
    assert sorted(line["units"][0] for line in runs["auto"]["allocation"]) == bakery.UNITS_WON
    report = (project.folder / "reports/report.html").read_text()
    assert ">1645<" in report and "cannot take bakery" in report

    flags = [part for key, name in bakery.SIDE_FILES.items() for part in (f"--{key}", name)]
    stored = next(path for path, text in project.results().items() if "allocation" in json.loads(text))
    verdict = project.command("verify", "bids.csv", stored, "--buy", "--divisible", "--breaks", "all-units", *flags)
    assert "add up to 1645, as stated" in verdict

    project.write("bidders.csv", bakery.FILES["bidders.csv"].replace("Ash,30", "Ash,40"))
    assert {method for _, method, _ in solves(project.run())} >= set(TAKEN)
    assert set(project.optima().values()) == {bakery.OPTIMUM + 10}


MODEL_SOLVER = """
import json, sys, highspy
highs = highspy.Highs()
highs.setOptionValue("mip_rel_gap", 0)
highs.readModel(sys.argv[1])
highs.run()
variables, info = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value)), highs.getInfo()
print(json.dumps({"variables": variables, "objective": info.objective_function_value, "bound": info.mip_dual_bound}))
"""


@pytest.mark.slow
def test_a_solver_that_takes_any_auction_is_compared_on_generated_tenders(tmp_path):
    project = Project(tmp_path / "project", REPOSITORY)
    project.write("mine.py", MODEL_SOLVER)
    command = {"command": [sys.executable, "mine.py", "{instance}"]}
    declared = {format: command | {"format": format, "any_auction": True} for format in ("lp", "mps")}
    instances = [{"generate": {"kind": ["freight", *SOURCING], "items": 6, "bids": 15}}]
    project.configure(instances=instances, methods={"highs": None, "plain": command, **declared}).run()
    optima = project.optima()
    assert len(optima) == 15 and all(value == optima[name, "highs"] for (name, _), value in optima.items())
    skipped = [run for run in project.run_data()["runs"] if run["method"] == "plain"]
    assert all(run["status"] == "not_applicable" and "any_auction" in run["steps"][0] for run in skipped)
