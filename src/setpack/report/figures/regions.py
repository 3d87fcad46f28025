"""The best method by size and conflict density."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from setpack.report.duels import DENSITY_EDGES, SIZE_EDGES, Region, regions
from setpack.report.figures.style import MUTED, RULE, WIDTH_INCHES, Looks, Plot, label, new_axes
from setpack.report.results import Results

MAX_NAMES = 3
ROW_INCHES = 0.72
LINE = 0.19
CHARACTER_INCHES = 0.064


def regions_plot(results: Results, looks: Looks) -> Plot | None:
    cells = regions(results)
    if len(results.compared) < 2 or not cells:
        return None
    sizes, densities = sorted({cell.size for cell in cells}), sorted({cell.density for cell in cells})
    figure, axes = new_axes(0.6 + ROW_INCHES * max(2, len(densities)))
    figure.set_figwidth(max(WIDTH_INCHES, 0.9 + 1.05 * len(sizes)))
    room = int(((figure.get_figwidth() - 0.9) / len(sizes) * 0.74) / CHARACTER_INCHES)
    for x, y in product(range(len(sizes)), range(len(densities))):
        axes.add_patch(_tile(x, y, fill=False, edgecolor=RULE, linewidth=0.7))
    for cell in cells:
        _draw(axes, cell, sizes.index(cell.size), densities.index(cell.density), looks, room)
    axes.set(xlim=(-0.5, len(sizes) - 0.5), ylim=(-0.5, len(densities) - 0.5), xlabel="Bids", ylabel="Conflict density")
    axes.set_xticks(range(len(sizes)), [_size_label(size) for size in sizes])
    axes.set_yticks(range(len(densities)), [_density_label(density) for density in densities])
    axes.grid(False)
    sns.despine(ax=axes, left=True, bottom=True)
    caption = (
        "The method that is most often best or tied for best in each class of instances, and on how many. Grey cells "
        "are ties, and white ones have no instance. Where an instance is open (unproved), "
        "best means the best value, then the soonest."
    )
    return Plot("The best method by size and density", caption, figure)


def _tile(x: int, y: int, **style: Any) -> Rectangle:
    return Rectangle((x - 0.485, y - 0.475), 0.97, 0.95, **style)


def _draw(axes: Axes, cell: Region, x: int, y: int, looks: Looks, room: int) -> None:
    colour = looks[cell.leaders[0]].colour if len(cell.leaders) == 1 else "#b4bac2"
    axes.add_patch(_tile(x, y, facecolor=colour, alpha=0.2, linewidth=0))
    leaders = [method for method in looks if method in cell.leaders]
    named = leaders if len(leaders) <= MAX_NAMES else leaders[: MAX_NAMES - 1]
    lines = [label(method, room) for method in named]
    if len(named) < len(leaders):
        lines.append(f"and {len(leaders) - len(named)} more")
    for place, line in enumerate(lines):
        axes.text(x - 0.32, y + 0.31 - place * LINE, line, va="center", size=8)
    for place, method in enumerate(named):
        axes.plot(x - 0.4, y + 0.315 - place * LINE, **looks[method].line)
    still_open = f", {cell.instances - cell.proved} open" if cell.proved < cell.instances else ""
    axes.text(x - 0.44, y - 0.33, f"{cell.wins} of {cell.instances}{still_open}", va="center", size=7.5, color=MUTED)


def _size_label(size: int) -> str:
    return _class_label(size, [f"{edge + 1:,}" for edge in SIZE_EDGES], [f"{edge:,}" for edge in SIZE_EDGES], "≤", "")


def _density_label(density: int) -> str:
    edges = [f"{100 * edge:g}" for edge in DENSITY_EDGES]
    return "unknown" if density < 0 else _class_label(density, edges, edges, "<", "%")


def _class_label(index: int, lows: Sequence[str], highs: Sequence[str], below: str, unit: str) -> str:
    if index == 0:
        return f"{below}{highs[0]}{unit}"
    return f"≥{lows[-1]}{unit}" if index == len(highs) else f"{lows[index - 1]}–{highs[index]}{unit}"
