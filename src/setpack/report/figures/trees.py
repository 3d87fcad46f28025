"""Branch and cut against branch and bound, one point per instance."""

import math
from collections.abc import Callable

import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from setpack.report.figures.curves import FIRST_SECONDS
from setpack.report.figures.style import MUTED, Looks, Plot, add_legend, label, log_ticks, log_x, new_axes
from setpack.report.paper import label_of
from setpack.report.results import Results, Solve

Pairs = dict[str, list[tuple[Solve, Solve]]]


def nodes_plot(results: Results, looks: Looks) -> Plot | None:
    pairs = _pairs(results)
    if not pairs:
        return None
    figure, axes, keys = _scatter(pairs, looks, lambda solve: max(1, solve.nodes or 0), "Nodes")
    _name_sides(axes, "cuts grew the tree", "cuts shrank the tree")
    add_legend(figure, keys)
    caption = "The search tree with clique cuts against the tree without, one point per instance that either proved."
    return Plot("Branch and cut: nodes", caption, figure)


def time_plot(results: Results, looks: Looks) -> Plot | None:
    pairs = _pairs(results)
    if not pairs:
        return None
    figure, axes, keys = _scatter(
        pairs, looks, _seconds, "Seconds", min(_search(cut) for both in pairs.values() for cut, _ in both)
    )
    for method, both in pairs.items():
        xs, totals = [_seconds(plain) for _, plain in both], [_seconds(cut) for cut, _ in both]
        searches = [_search(cut) for cut, _ in both]
        axes.vlines(xs, searches, totals, color=looks[method].colour, linewidth=1.2, zorder=2)
    _name_sides(axes, "cuts cost time", "cuts saved time")
    keys.append(Line2D([], [], color=MUTED, marker="|", markersize=9, linestyle="", label="preprocessing"))
    add_legend(figure, keys)
    caption = (
        "Total time on the same instances. A point's tail is the time spent on the conflict graph and its cliques, "
        "so it ends at the time of the search alone. Without a visible tail, preprocessing was negligible."
    )
    return Plot("Branch and cut: time", caption, figure)


def _seconds(solve: Solve) -> float:
    return max(FIRST_SECONDS, solve.seconds)


def _search(solve: Solve) -> float:
    return max(FIRST_SECONDS, solve.search_seconds)


def _pairs(results: Results) -> Pairs:
    plain = label_of(results, "branch-and-bound") or ""
    pairs = {
        method: [(cut, uncut) for cut, uncut in results.pairs(method, plain) if cut.proved or uncut.proved]
        for method in results.labels_of("branch-and-cut")
    }
    return {method: both for method, both in pairs.items() if both}


def _scatter(
    pairs: Pairs, looks: Looks, measure: Callable[[Solve], float], unit: str, lowest: float = math.inf
) -> tuple[Figure, Axes, list[Line2D]]:
    figure, axes = new_axes(3.3)
    keys: list[Line2D] = []
    for method, both in pairs.items():
        colour, marker, _ = looks[method]
        area = 20 if keys else 64  # so that the first shows under those that coincide with it
        faces = [colour if cut.proved and plain.proved else "white" for cut, plain in both]
        xs, ys = [measure(plain) for _, plain in both], [measure(cut) for cut, _ in both]
        sns.scatterplot(
            x=xs, y=ys, ax=axes, marker=marker, s=area, edgecolor=colour, linewidth=0.9, alpha=0.85, zorder=3
        )
        axes.collections[-1].set_facecolor(faces)
        keys.append(Line2D([], [], color=colour, marker=marker, linestyle="", label=label(method)))
    solves = [solve for both in pairs.values() for pair in both for solve in pair]
    if not all(solve.proved for solve in solves):
        keys.append(Line2D([], [], color=MUTED, marker="o", mfc="white", linestyle="", label="one side timed out"))
    low = min(lowest, *map(measure, solves)) / 2
    high = max(2 * max(map(measure, solves)), 10 * low)
    log_x(axes, low, high)
    axes.set(yscale="log", ylim=(low, high), xlabel=f"{unit}, branch and bound", ylabel=f"{unit}, branch and cut")
    log_ticks(axes.yaxis, low, high)
    axes.plot([low, high], [low, high], color=MUTED, linewidth=0.8, zorder=1)
    return figure, axes, keys


def _name_sides(axes: Axes, above: str, below: str) -> None:
    axes.text(0.02, 1.02, above, transform=axes.transAxes, color=MUTED, size=8)
    axes.text(0.99, 0.02, below, transform=axes.transAxes, color=MUTED, size=8, ha="right")
