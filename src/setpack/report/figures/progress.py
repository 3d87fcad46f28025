"""Value and bound over time, on the instances that show the most."""

import math
from statistics import median

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from setpack.report.figures.curves import FIRST_SECONDS
from setpack.report.figures.style import INK, Look, Looks, Plot, add_legend, label, log_x, method_key, new_axes
from setpack.report.results import Results, Solve
from setpack.report.statistics import shifted_geometric_mean
from setpack.report.wording import amount

_VALUE, _BOUND = 1, 2  # in a point of a trace


def proved_progress_plot(results: Results, looks: Looks) -> Plot | None:
    names = [name for name in _traced(results) if any(solve.proved for solve in results.typical[name].values())]
    if not names:
        return None
    name = max(names, key=lambda name: shifted_geometric_mean(s.seconds for s in results.typical[name].values()))
    return _plot(results, looks, name, "a proved instance", "the one that took the methods longest")


def open_progress_plot(results: Results, looks: Looks) -> Plot | None:
    names = [name for name in _traced(results) if name not in results.proved]
    if not names:
        return None
    names.sort(key=lambda name: min(solve.gap for solve in results.typical[name].values()))
    return _plot(
        results, looks, names[len(names) // 2], "an open instance", "whose gap is the median of those left open"
    )


def _traced(results: Results) -> list[str]:
    return [
        name
        for name, typical in results.typical.items()
        if (results.best_known(name) or 0) > 0 and any(solve.trace for solve in typical.values())
    ]


def _plot(results: Results, looks: Looks, name: str, kind: str, why: str) -> Plot:
    solves = [results.typical[name][method] for method in looks if method in results.typical[name]]
    solves = [solve for solve in solves if solve.trace]
    best, selling = results.best_known(name) or 1.0, results.sense(name) == "sell"
    # A sale's bound comes from above, and a tender's from below.
    upper, lower = (_BOUND, _VALUE) if selling else (_VALUE, _BOUND)
    figure, above = new_axes(3.5)
    grid = figure.add_gridspec(2, 1)
    above.set_subplotspec(grid[0])
    below = figure.add_subplot(grid[1], sharex=above)
    for place, solve in enumerate(solves):
        _draw(above, solve, upper, best, looks[solve.method], 3 - place / len(solves))
        _draw(below, solve, lower, best, looks[solve.method], 3 - place / len(solves))

    log_x(below, FIRST_SECONDS / 1.2, 1.4 * max(10 * FIRST_SECONDS, *(solve.seconds for solve in solves)))
    rise = _headroom([_shares(solve, upper, best)[-1] - 1 for solve in solves])
    fall = min(1.0, max([0.1, *(1.5 * (1 - _shares(solve, lower, best)[-1]) for solve in solves)]))
    above.set(title=label(name, 50), ylabel="Bound" if selling else "Cost", ylim=(1 - rise / 15, 1 + rise))
    below.set(xlabel="Seconds", ylabel="Value" if selling else "Bound", ylim=(1 - fall * 1.05, 1 + fall / 15))
    above.tick_params(labelbottom=False)
    for axes in (above, below):
        axes.axhline(1, color=INK, linewidth=0.6, zorder=1)
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    add_legend(figure, [method_key(solve.method, looks) for solve in solves])
    caption = (
        f"{name}, {why}. Both are shares of its best-known value, {amount(best)}. "
        "A marker is where a method stopped; a proof is where both of its lines are at 100%."
    )
    return Plot(f"Value and bound over time: {kind}", caption, figure)


def _headroom(excesses: list[float]) -> float:
    """Room for the final bounds, but not for one so weak that it would flatten the others."""
    left_open = [excess for excess in excesses if excess > 0.001]
    return max(0.1, min(1.3 * max(left_open), 3 * median(left_open))) if left_open else 0.5


def _shares(solve: Solve, column: int, best: float) -> list[float]:
    """A line has a hole where there was no bound yet."""
    return [math.nan if point[column] is None else point[column] / best for point in solve.trace]


def _draw(axes: Axes, solve: Solve, column: int, best: float, look: Look, layer: float) -> None:
    times = [max(FIRST_SECONDS, point[0]) for point in solve.trace]
    axes.step(times, _shares(solve, column, best), where="post", markevery=[-1], zorder=layer, **look.line)
