from xml.etree import ElementTree

import matplotlib
import pytest

from setpack.examples import energy
from setpack.report.build import FIGURES, build_report
from setpack.report.figures.energy import energy_plot
from setpack.report.figures.progress import open_progress_plot
from setpack.report.figures.style import house_style, looks_of
from tests.report.made_up import AWKWARD_METHOD, SPEEDS, crash, proof, results_of, run_of, timeout


def page_of(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_every_figure_and_table_is_also_a_file(full_report):
    files = files_in(full_report)
    for name in FIGURES:
        assert f'id="figure-{name}"' in page_of(full_report)
        assert files[f"figures/{name}.pdf"].startswith(b"%PDF")
        assert ElementTree.fromstring(files[f"figures/{name}.svg"]).tag.endswith("svg")
    for name in ("summary", "head-to-head", "claims", "paper", "instances", "runs", "changes", "methods", "data"):
        assert {f"tables/{name}.md", f"tables/{name}.tex"} <= files.keys()


def test_contradictions_and_missing_files_come_before_the_answer(full_report):
    places = [page_of(full_report).index(text) for text in ("two different optima", "far&lt;away&gt;", 'id="answer"')]
    assert places == sorted(places)


def test_a_name_stays_text_in_a_figure(full_report):
    assert AWKWARD_METHOD in ElementTree.parse(full_report / "figures/reached-over-time.svg").getroot().itertext()


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([proof("a", "auto", 1), timeout("b", "auto")], "Only auto gave answers"),
        ([proof("a", "auto", 1), timeout("a", "lp", 90)], "auto leads"),
        ([crash("a", "auto"), crash("a", "scip")], "2 of 2 runs ended in an error"),
        ([proof("拍卖\x1b", "_求解", 0, 0, time_limit=None), proof("拍卖\x1b", "auto", 0, 0)], "It is a tie"),
        ([], "It has no runs"),
    ],
    ids=["one method", "one instance", "nothing but errors", "an empty auction", "no runs"],
)
@pytest.mark.filterwarnings("error")
def test_the_report_builds_from_very_little(tmp_path, rows, expected):
    build_report(run_of(*rows), tmp_path)
    assert expected in page_of(tmp_path)
    assert "None" not in page_of(tmp_path).replace("None of the paper", "").partition("<img")[0]
    assert (tmp_path / "figures").is_dir() and (tmp_path / "tables").is_dir()
    for figure in tmp_path.glob("figures/*.svg"):
        ElementTree.parse(figure)


def test_the_same_run_gives_the_same_bytes_whatever_the_users_style(tmp_path):
    run = run_of(timeout("a", "local-search"))
    build_report(run, tmp_path / "first")
    with matplotlib.rc_context({"lines.linewidth": 9, "savefig.bbox": "tight"}):
        build_report(run, tmp_path / "second")
        assert matplotlib.rcParams["lines.linewidth"] == 9
    assert files_in(tmp_path / "first") == files_in(tmp_path / "second")


def test_an_earlier_runs_figures_go_and_the_users_files_stay(tmp_path):
    (tmp_path / "figures").mkdir()
    for name in ("energy.svg", "mine.svg"):
        (tmp_path / "figures" / name).write_text("<svg/>")
    build_report(run_of(crash("a", "auto")), tmp_path)
    assert [path.name for path in (tmp_path / "figures").iterdir()] == ["mine.svg"]


def test_twelve_methods_differ_in_colour_and_in_marker_and_built_in_ones_keep_theirs():
    looks = looks_of(list(SPEEDS))
    assert len({look.colour for look in looks.values()}) == len({look.marker for look in looks.values()}) == 12
    assert looks_of(["mine", "scip"])["scip"] == looks["scip"]
    assert len(set(looks_of([f"own{number}" for number in range(40)]).values())) == 40


@pytest.mark.parametrize(
    ("cliques", "story"),
    [
        ([[2, 6, 7, 8], [0, 2, 7, 8]], "{1, 3, 8, 9} was cut by branch-and-cut, as in the paper"),
        ([[2, 6, 7, 8], [0, 1, 7, 8]], "{3, 7, 8, 9} was cut by branch-and-cut; the paper cut {1, 3, 8, 9}"),
        ([], "This run cut no clique here"),
    ],
)
def test_the_energy_figure_shows_what_this_run_cut(cliques, story):
    row = proof("energy", "branch-and-cut", 1, 296.65, winners=[6, 8, 10], details={"cut_cliques": cliques})
    with house_style():
        plot = energy_plot(results_of(row, instances={"energy": {"instance_hash": energy().content_hash()}}), {})
    assert story in plot.caption
    assert "Bids 6, 8 and 10 win, for 296.65" in plot.caption
    assert energy_plot(results_of(row), {}) is None  # another auction of the same name


def test_bounds_far_above_the_value_stay_in_view():
    results = results_of(timeout("a", "scip", 100, 900), timeout("a", "highs", 100, 700))
    with house_style():
        bounds = open_progress_plot(results, looks_of(results.methods)).figure.axes[0]
    assert bounds.get_ylim()[1] > 9
