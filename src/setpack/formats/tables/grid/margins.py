"""The rows and columns of a grid of prices that hold no bids: totals, best prices, volumes and yardsticks."""

import warnings
from collections.abc import Callable

import numpy as np

from setpack.formats.messages import quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.context import Aside, Context
from setpack.formats.tables.sifting.summaries import SUMMARY_WORD
from setpack.support.arrays import Floats, Longs

_FIGURES: dict[str, Callable[..., Floats]] = {
    "sum": np.nansum,
    "mean": np.nanmean,
    "lowest": np.nanmin,
    "highest": np.nanmax,
    "median": np.nanmedian,
}
_MOST_AT_THE_EDGE = 6


def margins(
    prices: Floats, names: list[str], across: list[str], lines: Longs, context: Context
) -> tuple[list[int], list[int]]:
    """The rows and the columns to keep. `prices` is NaN where a cell holds none."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # numpy's, on rows with no price
        columns = _sift(prices.T, across, [f"column {quote(name)}" for name in across], context)
        rows = _sift(prices[:, columns], names, [context.place(line) for line in lines.tolist()], context)
        _doubt_unlike_columns(prices[np.ix_(rows, columns)], [across[at] for at in columns], context)
    return rows, columns


def _sift(lanes: Floats, names: list[str], parts: list[str], context: Context) -> list[int]:
    """The positions of the rows of `lanes` that hold bids."""
    is_suspect = [not name or bool(SUMMARY_WORD.search(name)) or vocabulary.is_yardstick(name) for name in names]
    plain, kept = np.flatnonzero(~np.array(is_suspect, np.bool_)), []
    for at, (name, part) in enumerate(zip(names, parts, strict=True)):
        is_edge = at >= len(names) - _MOST_AT_THE_EDGE
        is_listed = name in (context.listed or ())
        figure = _figure(lanes, at, plain, is_suspect[at]) if (is_suspect[at] or is_edge) and not is_listed else None
        is_empty = np.isnan(lanes[at]).all()
        if is_suspect[at] and figure:
            context.notes.leave_out(part, f"it holds the {figure} of other prices")
        elif not is_listed and (vocabulary.is_yardstick(name) or vocabulary.is_total(name)):
            context.notes.leave_out(part, "its name is not that of a bidder or an item")
            if not is_empty:
                context.notes.doubt(
                    f"{quote(name)} is left out of the grid as no bidder or item; rename it if it is one"
                )
        elif is_empty and not is_listed and (is_suspect[at] or len(name.split()) > 5 or ": " in name):
            context.notes.leave_out(part, "a note, with no price")
            context.asides.append(Aside(part, name))
            context.notes.doubt(f"{part} ({quote(name)}) has no price and is left out; see that it changes no bid")
        else:
            kept.append(at)
            if figure or (name and is_suspect[at] and not is_listed):
                sign = f"holds the {figure} of other prices" if figure else "is named like a summary"
                context.notes.doubt(f"{quote(name)} is read as bids, but {sign}; delete it if it holds none")
    return kept


def _figure(lanes: Floats, at: int, plain: np.ndarray, is_suspect: bool) -> str | None:
    """What the row at `at` is of the plain rows before it, of those since the last other row, or of all."""
    own, before = lanes[at], plain[plain < at]
    since = np.setdiff1d(np.arange(at), before).max(initial=-1)
    is_stated = ~np.isnan(own)
    if is_stated.sum() < (1 if is_suspect else 2):
        return None
    slack = 0.5 * 10.0 ** -max(len(f"{price:.6f}".rstrip("0").partition(".")[2]) for price in own[is_stated].tolist())
    for others in (before, before[before > since], plain[plain != at]):
        for name, figure in _FIGURES.items() if len(others) > (not is_suspect) else ():
            if (np.abs(figure(lanes[others], axis=0) - own) <= slack + 1e-9 * np.abs(own))[is_stated].all():
                return name if is_suspect or name in ("sum", "lowest") or is_stated.sum() > 2 else None
    return None


def _doubt_unlike_columns(prices: Floats, names: list[str], context: Context) -> None:
    """Bidders' prices for an item are of one size and rise and fall together. Distances and volumes do not."""
    if "bidder" in [use.why for use in context.notes.used] or len(names) < 2 or not len(prices):
        return
    ratios = prices / np.nanmedian(prices, axis=1, keepdims=True)
    for at, name in enumerate(names):
        own = ratios[:, at] if len(names) > 2 else prices[:, at] / prices[:, 1 - at]
        if not 0.6 <= np.nanmedian(own) <= 2.5 and not np.isnan(own).all():
            context.notes.doubt(
                f"column {quote(name)} is read as a bidder's prices, but they are of another size than the others; "
                "delete it if it holds something else",
                "unlike",
            )
