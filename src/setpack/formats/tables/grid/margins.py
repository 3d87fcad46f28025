"""The rows and columns of a grid of prices that hold no bids: totals, best prices, volumes and yardsticks."""

import re
import warnings
from collections import Counter
from collections.abc import Callable

import numpy as np

from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.context import Aside, Context
from setpack.formats.tables.hints import SUMMARY_WORD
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
    prices: Floats, names: list[str], across: list[str], lines: Longs, is_by_bidder: bool, context: Context
) -> tuple[list[int], list[int]]:
    """The rows and the columns to keep. `prices` is NaN where a cell holds none."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # numpy's, on rows with no price
        plain = prices[[not _is_suspect(name) for name in names]]
        columns = _sift(plain.T, across, [f"column {quote(name)}" for name in across], context)
        rows = _sift(prices[:, columns], names, [context.place(line) for line in lines.tolist()], context)
        kept, names, across = prices[np.ix_(rows, columns)], [names[at] for at in rows], [across[at] for at in columns]
        if not is_by_bidder:
            _doubt_unlike_bidders(kept, across, context)
        elif len(rows) > 1:
            _doubt_unlike_bidders(kept.T, names, context)
    return rows, columns


def _is_suspect(name: str) -> bool:
    return not name or bool(SUMMARY_WORD.search(name)) or hints.is_yardstick(name)


def _sift(lanes: Floats, names: list[str], parts: list[str], context: Context) -> list[int]:
    """The positions of the rows of `lanes` that hold bids."""
    is_suspect = list(map(_is_suspect, names))
    plain, kept = np.flatnonzero(~np.array(is_suspect, np.bool_)), []
    for at, (name, part) in enumerate(zip(names, parts, strict=True)):
        is_edge = at >= len(names) - _MOST_AT_THE_EDGE
        is_listed = name in (context.listed or ())
        figure = _figure(lanes, at, plain, is_suspect[at]) if (is_suspect[at] or is_edge) and not is_listed else None
        is_empty = np.isnan(lanes[at]).all()
        if is_suspect[at] and figure:
            context.notes.leave_out(part, f"it holds the {figure} of other prices")
        elif not is_listed and (hints.is_yardstick(name) or vocabulary.is_total(name)):
            context.notes.leave_out(part, "its name is not that of a bidder or an item")
            if vocabulary.is_total(name) and (lanes[at] < np.nansum(lanes[plain], axis=0) * (1 - 1e-9)).any():
                context.notes.doubt(
                    f"{quote(name)} is left out of the grid, though it is less than the sum of the prices for some "
                    "bidder; if it is a package offer, name it after its items, as in 'A + B'"
                )
            elif not is_empty:
                context.notes.doubt(
                    f"{quote(name)} is left out of the grid as no bidder or item; rename it if it is one"
                )
        elif is_empty and not is_listed and (is_suspect[at] or len(name.split()) > 5 or ": " in name):
            context.notes.leave_out(part, "a note, with no price")
            context.asides.append(Aside(part, name))
            context.notes.doubt(f"{part} ({quote(name)}) has no price and is left out; see that it changes no bid")
        else:
            kept.append(at)
            if is_empty and not is_listed:
                context.notes.doubt(
                    f"{quote(name)} has no price in the grid; delete it if it is only a heading", "empty"
                )
            elif figure or (
                name not in ("", "Max") and not is_listed and (is_suspect[at] or hints.may_be_yardstick(name))
            ):
                sign = f"holds the {figure} of other prices" if figure else "is named like some other figure"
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


def _doubt_unlike_bidders(prices: Floats, names: list[str], context: Context) -> None:
    """`prices` has a column for each bidder."""
    if len(names) < 2 or not len(prices):
        return
    ratios = prices / np.nanmedian(prices, axis=1, keepdims=True)
    openers = Counter(name.rpartition(" ")[0] for name in names if " " in name)
    is_year = [bool(re.fullmatch(r"(?:FY ?)?(?:19|20)\d\d(?:[-/]\d+)?", name)) for name in names]
    for at, name in enumerate(names):
        size = np.nanmedian(ratios[:, at] if len(names) > 2 else prices[:, at] / prices[:, 1 - at])
        is_best = prices[:, at] < np.nanmin(np.delete(prices, at, axis=1), axis=1) if len(names) < 100 else [False]
        if size < 0.5 or size > 2.5:
            why = "they are of another size than the others"
        elif len(prices) > 4 and len(names) > 2 and at in (0, len(names) - 1) and all(is_best):
            why = "they are below all others in every row, as an estimate's may be"
        elif is_year[at] and not all(is_year):
            why = "it is a year"
        elif sum(count > 1 for count in openers.values()) > 1 and openers[name.rpartition(" ")[0]] > 1:
            why = "its name begins as another's does, and one bidder may have several columns"
        else:
            continue
        context.notes.doubt(f"{quote(name)} is read as a bidder's prices, but {why}; delete it if it is not", why)
