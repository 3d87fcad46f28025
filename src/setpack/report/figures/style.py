"""One look for every figure, and one colour, marker and dash for each method."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count
from typing import Any, NamedTuple

import matplotlib.style
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from setpack.report.wording import printable

INK, MUTED, RULE = "#1c2430", "#5d6775", "#e3e6ea"
WIDTH_INCHES = 5.2
MAX_LABEL = 30

# From the colour-blind-safe schemes of Okabe and Ito, and of Paul Tol. No twelve colours are distinct to every eye,
# so markers and dashes differ too.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7"),
    *("#332288", "#999933", "#882255", "#888888", "#000000", "#DDCC77"),
)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">", "p", "h", "*", "d")
DASHES = ("-", (0, (4, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.5, 1.2, 1.5)), "-")
# Built-in methods look the same in every report.
FIXED_ORDER = (
    *("auto", "bitset", "local-search", "highs", "scip", "cbc"),
    *("branch-and-bound", "branch-and-cut", "lagrangian", "lp"),
)

RC: dict[str, Any] = {
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 8.5),
    **dict.fromkeys(("axes.labelsize", "axes.titlesize"), 9),
    **dict.fromkeys(("text.color", "axes.labelcolor"), INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), MUTED),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
    "axes.titlelocation": "left",
    "grid.color": RULE,
    "grid.linewidth": 0.7,
    "lines.linewidth": 1.5,
    "text.parse_math": False,  # a name may hold a $
    "svg.fonttype": "none",
    "svg.hashsalt": "setpack",  # or the ids are random
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


class Look(NamedTuple):
    colour: str
    marker: str
    dash: Any

    @property
    def line(self) -> dict[str, Any]:
        markers = {
            "marker": self.marker,
            "markersize": 6.5 if self.marker in "^v<>*PX" else 5.5,
            "markeredgecolor": "white",
            "markeredgewidth": 0.4,
        }
        return {"color": self.colour, "linestyle": self.dash, **markers}


Looks = dict[str, Look]


class Plot(NamedTuple):
    title: str
    caption: str
    figure: Figure


def looks_of(methods: Sequence[str]) -> Looks:
    """Other labels take the spare looks, in the order given."""
    places = {method: FIXED_ORDER.index(method) for method in methods if method in FIXED_ORDER}
    spare = [*range(len(FIXED_ORDER), len(COLOURS)), *(p for p in range(len(FIXED_ORDER)) if p not in places.values())]
    free = chain(spare, count(len(COLOURS)))
    places |= {method: next(free) for method in methods if method not in places}
    return {
        method: Look(COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)], DASHES[place % len(DASHES)])
        for method, place in places.items()
    }


@contextmanager
def house_style() -> Iterator[None]:
    """Independent of the user's matplotlibrc, and leaving it as it was."""
    with matplotlib.style.context(["default", sns.axes_style("whitegrid"), RC]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # the browser has more fonts
        yield


def label(name: str, most: int = MAX_LABEL) -> str:
    text = printable(name)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most // 2 - 1) :]}"


def new_axes(height: float = 3.0) -> tuple[Figure, Axes]:
    figure = Figure((WIDTH_INCHES, height), layout="constrained")
    return figure, figure.add_subplot()


def method_key(method: str, looks: Looks) -> Line2D:
    return Line2D([], [], label=label(method), **looks[method].line)


def add_legend(figure: Figure, keys: Sequence[Artist]) -> None:
    """Below the axes, in as many columns as fit. The figure grows to make room."""
    longest = max(len(str(key.get_label())) for key in keys)
    columns = min(len(keys), max(1, int((WIDTH_INCHES - 0.1) / (0.47 + 0.067 * longest))))
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.18 * math.ceil(len(keys) / columns))
    figure.legend(handles=keys, loc="outside lower center", ncols=columns, columnspacing=1.0, handlelength=2.2)


def log_ticks(axis: Axis, low: float, high: float) -> None:
    """Plain numbers at round values: eight at most."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = (1, 2, 5) if high / low <= 150 else (1,)
    ticks = [step * 10.0**power for power in powers for step in steps if low <= step * 10.0**power <= high]
    axis.set_major_locator(FixedLocator(ticks[:: math.ceil(len(ticks) / 8) or 1]))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1 else f"{value:g}"))


def log_x(axes: Axes, low: float, high: float) -> None:
    axes.set(xscale="log", xlim=(low, high))
    log_ticks(axes.xaxis, low, high)


def render(figure: Figure) -> dict[str, bytes]:
    """SVG and PDF, without dates, from one pass of the layout."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    files = {}
    for kind, metadata in (("svg", {"Date": None}), ("pdf", {"CreationDate": None})):
        content = io.BytesIO()
        figure.savefig(content, format=kind, metadata={"Creator": "setpack", **metadata})
        files[kind] = content.getvalue()
    return files
