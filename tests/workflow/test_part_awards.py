import json

import pytest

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
