"""Figures that count instances: the performance profile, and proofs and best-known values over time."""

from bisect import bisect_right

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from setpack.report.figures.style import MUTED, Looks, Plot, add_legend, log_x, method_key, new_axes
from setpack.report.results import Results
from setpack.report.statistics import NOISE_SECONDS, Curve, performance_profile, proved_over_time, reached_over_time

FIRST_SECONDS = 0.001
MARKERS_PER_CURVE = 4


def profile_plot(results: Results, looks: Looks) -> Plot | None:
    curves = performance_profile(results)
    if len(curves) < 2 or not any(curves.values()):
        return None
    widest = max(ratio for curve in curves.values() for ratio, _ in curve)
    figure, axes = _staircases(curves, looks, 1, max(2.0, widest * 1.5))
    axes.set(xlabel="Time to proof, as a multiple of the fastest method's", ylabel="Instances", ylim=(-0.03, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    caption = (
        "The share of instances that an exact method proved within a factor of the fastest one's time. The left edge "
        f"is how often it was fastest; the right, how much it proved. Times under {NOISE_SECONDS} s count as equal."
    )
    return Plot("Performance profile", caption, figure)


def solved_plot(results: Results, looks: Looks) -> Plot | None:
    curves = {method: proved_over_time(results, method) for method in results.exact}
    if not any(curves.values()):
        return None
    caption = "Instances that each exact method had proved by a given time, preprocessing included."
    return Plot("Solved over time", caption, _over_time(results, curves, looks, "Instances proved"))


def reached_plot(results: Results, looks: Looks) -> Plot | None:
    curves = {method: reached_over_time(results, method) for method in results.compared}
    if not any(curves.values()):
        return None
    caption = "Instances on which each method held the best-known value, proved or not: the measure of a heuristic."
    figure = _over_time(results, curves, looks, "Instances at the best-known value")
    return Plot("Best known reached over time", caption, figure)


def _over_time(results: Results, curves: dict[str, Curve], looks: Looks, counted: str) -> Figure:
    last = max(max(solve.seconds, solve.limit) for solve in results.answers)
    figure, axes = _staircases(curves, looks, FIRST_SECONDS, max(last, 10 * FIRST_SECONDS) * 1.1)
    total = len(results.instances)
    averaged = any(len(results.seeds(method)) > 1 for method in curves)
    axes.set(xlabel="Seconds (counts are means over seeds)" if averaged else "Seconds", ylabel=counted)
    axes.set_ylim(-0.03 * total, 1.1 * total)
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    axes.axhline(total, color=MUTED, linewidth=0.6, zorder=1)
    axes.text(0.01, 1.015 * total, f"all {total}", color=MUTED, size=8, transform=axes.get_yaxis_transform())
    return figure


def _staircases(curves: dict[str, Curve], looks: Looks, low: float, high: float) -> tuple[Figure, Axes]:
    figure, axes = new_axes()
    methods = [method for method in looks if method in curves]
    for place, method in enumerate(methods):
        curve = curves[method]
        # Staggered markers show every method where curves coincide.
        offsets = (np.arange(MARKERS_PER_CURVE) + (place + 0.5) / len(curves)) / MARKERS_PER_CURVE
        marked = (low * (high / low) ** offsets).tolist()
        steps, levels = [x for x, _ in curve], [0.0, *(y for _, y in curve)]
        xs = sorted({low, high, *marked, *(x for x in steps if x > low)})
        ys = [levels[bisect_right(steps, x)] for x in xs]
        style = {"drawstyle": "steps-post", "markevery": [xs.index(x) for x in marked], **looks[method].line}
        sns.lineplot(x=xs, y=ys, estimator=None, ax=axes, zorder=3 - place / len(curves), **style)
    log_x(axes, low, high)
    add_legend(figure, [method_key(method, looks) for method in methods])
    return figure, axes
