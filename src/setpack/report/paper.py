"""The figures that Oliveira, Costa and Monteiro's paper reports, beside those of this run."""

from typing import NamedTuple

from setpack.report import wording
from setpack.report.listings import number
from setpack.report.markup import Cell, Table
from setpack.report.provenance import clique_count
from setpack.report.results import Results, Solve, mapping
from setpack.report.wording import NOTHING, amount, count


class Published(NamedTuple):
    optimum: str
    lp_bound: str
    cliques: str
    lagrangian_value: str
    lagrangian_bound: str
    plain_nodes: str
    cut_nodes: str
    cuts: str


PAPER = {
    "toy2": Published("32", "32", "3", "32", "32", "root", "root", NOTHING),
    "energy": Published("296.65", "342.8", "6", "290.75", "342.83", "7", "3", "1"),
    "pb_100rnd0100": Published("372", "514.5", "320", "347", "514.5", "1,036", "95", "99"),
    "pb_100rnd0200": Published("34", "50", "320", "32", "50", "1,148", "35", "98"),
    "pb_100rnd0500": Published("639", "639", "107", "639", "639", "root", "root", NOTHING),
    "pbp_100-50_dens0.100000": Published("285.811", "420.5109", "3,475", "256.996", "421.576", "79", "18", "382"),
    "pbp_50-50_dens0.200000": Published(
        "313.575", "481.0982", "7,775", "313.575", "482.159", "81", "unfinished", NOTHING
    ),
}
# The paper prints three decimals.
PRINTED_PRECISION = 0.0005


def cut_label(results: Results, rule: str) -> str | None:
    """The method that ran branch and cut with this choice of cuts."""
    labels = results.labels_of("branch-and-cut")
    return next(
        (label for label in labels if mapping(results.setting(label, "options")).get("cuts", "all") == rule), None
    )


def label_of(results: Results, base: str) -> str | None:
    """The method that comes closest to the paper's form of `base`."""
    as_in_paper = cut_label(results, "all") if base == "branch-and-cut" else None
    return as_in_paper or next(iter(results.labels_of(base)), None)


def solved_its_lp(solve: Solve) -> bool:
    return solve.proved or solve.stop_reason == "relaxation_solved"


def paper_instances(results: Results) -> list[str]:
    """A user's own auction may have one of these names by chance."""
    sales = [name for name in PAPER if name in results.instances and results.fact(name, "kind") in (None, "a sale")]
    return [name for name in sales if results.fact(name, "dataset") != "user"]


def paper_table(results: Results) -> Table:
    rows = []
    for name in paper_instances(results):
        rows.append([Cell(name), *(Cell(text, style="faint") for text in ("paper", *PAPER[name]))])
        rows.append([Cell(""), Cell("this run"), *_ours(results, name)])
    header = ["Instance", "Source", "Optimum", "LP bound", "Maximal cliques", "Lagrangian value", "Lagrangian bound"]
    header += ["B&B nodes", "B&C nodes", "Cuts"]
    caption = (
        "The results of Oliveira, Costa and Monteiro above those of this run. LP bounds and clique counts in the "
        "paper's rows were computed independently of it. It used Gurobi, so the ratio of nodes should carry over, "
        "not their number. ≥ marks a search that was cut short."
    )
    return Table("paper", caption, header, "ll" + "r" * 8, rows)


def _ours(results: Results, name: str) -> list[Cell]:
    lp, lagrangian, plain, cutting = (
        results.typical[name].get(label_of(results, base) or "")
        for base in ("lp", "lagrangian", "branch-and-bound", "branch-and-cut")
    )
    return [
        _optimum(results, name),
        number(lp.bound if lp and solved_its_lp(lp) else None, wording.bound),
        clique_count(results, name),
        number(lagrangian.objective if lagrangian else None, _as_printed),
        number(lagrangian.bound if lagrangian else None, _as_printed),
        _nodes(plain),
        _nodes(cutting),
        number(cutting.cuts if cutting else None),
    ]


def _as_printed(value: float) -> str:
    return amount(round(value, 3))


def _optimum(results: Results, name: str) -> Cell:
    if name not in results.best_found:
        return number(None)
    value = results.best_found[name]
    if name not in results.proved:
        return Cell("≥" + _as_printed(value), value)
    return number(value, _as_printed, "" if agrees_with_paper(results, name) else "error")


def agrees_with_paper(results: Results, name: str) -> bool:
    return abs(results.best_found[name] - float(PAPER[name].optimum)) <= PRINTED_PRECISION


def _nodes(solve: Solve | None) -> Cell:
    if solve is None or solve.nodes is None:
        return number(None)
    if not solve.proved:
        return Cell("≥" + count(solve.nodes))
    return Cell("root" if solve.nodes <= 1 else count(solve.nodes))


def paper_overview(results: Results) -> str:
    present = paper_instances(results)
    if not present:
        return f"None of the paper's {len(PAPER)} instances is in this run."
    proved = [name for name in present if name in results.proved]
    differing = [name for name in proved if not agrees_with_paper(results, name)]
    text = f"This run has {len(present)} of the paper's {len(PAPER)} instances and proved {len(proved)}."
    if differing:
        return f"{text} The optimum differs from the paper's on {wording.listed(differing)}."
    return f"{text} Every optimum that it proved is the paper's." if proved else text
