"""A solve in pieces had many processors, and is ranked against nothing."""

from setpack.report.alerts import alerts
from setpack.report.build import build_report
from setpack.report.listings import divided_table
from setpack.report.recommendation import answer
from setpack.report.statistics import performance_profile, summarise
from tests.report.made_up import crash, proof, results_of, run_of, study, timeout

IN_PIECES = {"pieces": 32, "wall_seconds": 0.6, "cpu_seconds": 12.0, "details": {"pieces": 30, "open_pieces": []}}


def test_it_is_in_no_ranking_but_its_value_is_the_best_known():
    names = [f"auction-{number}" for number in range(8)]
    rows = [proof(name, "highs", 9) for name in names] + [proof(name, "cut", 0.6, **IN_PIECES) for name in names]
    results = results_of(*rows, timeout("hard", "highs", 90), proof("hard", "cut", 0.6, time_limit=99, **IN_PIECES))
    summaries = summarise(results)
    assert [each.method for each in summaries] == list(performance_profile(results)) == ["highs"]
    assert (summaries[0].reached.mean, results.best_known("hard"), results.longest_limit("hard")) == (8, 100, 10)
    assert (alerts(results), answer(results, summaries, []).leader) == ([], "highs")
    shown = [cell.text for cell in divided_table(results).rows[0]]
    assert shown[3:] == ["proved", "100", "100", "30", "0", "0.600", "12.0"]


def test_a_page_of_divided_solves_alone_says_how_far_they_are(tmp_path):
    failed = IN_PIECES | {"details": {"pieces": 30, "open_pieces": ["1-7"], "failed_jobs": ["piece-1-7: it crashed"]}}
    rows = (
        proof("energy", "cut", 1, winners=[6], **IN_PIECES),
        timeout("a", "cut", **failed),
        crash("b", "cut", pieces=4),
    )
    build_report(run_of(*rows, instances=study(1)["instances"]), tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "<h2>1 of 3 divided solves ended in a proof. The next run goes on with the rest.</h2>" in page
    assert "cut on a, piece-1-7: it crashed" in page and "cut on b: exit 139" in page
    assert (tmp_path / "tables/divided.md").exists() and not (tmp_path / "tables/summary.md").exists()
