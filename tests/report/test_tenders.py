"""Tenders, where lower is better, and the outcomes that have no award."""

import pytest

from setpack.report.alerts import alerts
from setpack.report.build import build_report
from setpack.report.duels import best_methods, duel
from setpack.report.figures.progress import open_progress_plot
from setpack.report.figures.style import house_style, looks_of
from setpack.report.listings import instance_table, summary_table
from setpack.report.results import Results
from setpack.report.statistics import summarise
from tests.report.made_up import crash, proof, run_of, timeout


def award(instance, method, cost, bound=80, **fields):
    trace = [[0.1, 2 * cost, None], [1, cost, bound / 2], [10, cost, bound]]
    return timeout(instance, method, cost, bound, gap=1 - bound / cost, trace=trace, sense="buy", **fields)


def no_award(instance, method, status, **fields):
    return crash(instance, method, status=status, error=None, seconds=1, time_limit=10, sense="buy", **fields)


RUN = run_of(
    *(award("open", "auto", 100), award("open", "highs", 125), no_award("open", "scip", "unknown")),
    *(no_award("none", method, "infeasible") for method in ("auto", "highs")),
    no_award("none", "scip", "unknown", stop_reason="memory_limit"),
    *(no_award(name, "bitset", "not_applicable") for name in ("open", "none")),
    *(proof("sale", method, 1) for method in ("auto", "highs", "scip", "bitset")),
    instances={"open": {"best_known": 101}},
    suite="none",
)


def test_the_cheaper_award_is_better_and_any_beats_none():
    results = Results(RUN)
    assert (results.best_known("open"), best_methods(results, "open")) == (100, ["auto"])
    assert [results.shortfall(solve) for solve in results.typical["open"].values()] == [0, pytest.approx(0.2), 1]
    assert (duel(results, "auto", "highs"), duel(results, "highs", "scip")) == ((1, 0, 2), (2, 0, 1))
    assert alerts(results)[-1].lines == ["open: 100 by auto, against the published 101"]
    assert Results(RUN | {"instances": {"open": {"best_known": 90}}}).best_known("open") == 90


def test_each_outcome_is_counted_apart_and_none_as_an_error():
    results = Results(RUN)
    table = summary_table(results, summarise(results))
    titles = ("Proved", "Unproved", "Infeasible", "No award", "Out of memory", "Not applicable", "Errors")
    counts = {row[0].text: "".join(row[table.header.index(title)].text for title in titles) for row in table.rows}
    assert counts == {"auto": "2110000", "highs": "2110000", "scip": "1001100", "bitset": "1000020"}
    rows = instance_table(results, ["highs", "scip", "bitset"]).rows
    assert [[cell.text for cell in row[3:]] for row in rows[:2]] == [
        ["↓ ★ 100", "(20.0%)", "(no award)", "n/a"],
        ["infeasible", "1.00", "(no award, memory)", "n/a"],
    ]


def test_the_cost_is_drawn_above_its_bound():
    results = Results(RUN)
    with house_style():
        above, below = open_progress_plot(results, looks_of(results.methods)).figure.axes
    assert (above.get_ylabel(), below.get_ylabel()) == ("Cost", "Bound")
    assert above.get_ylim()[1] > 1.25 and below.get_ylim()[0] < 0.8


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("status", [None, "unknown", "infeasible", "not_applicable"])
def test_the_page_builds_and_names_no_none_suite(tmp_path, status):
    build_report(run_of(no_award("a", "auto", status), suite="none") if status else RUN, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "Methods compared on your own study" in page
    assert "ended in an error" not in page
