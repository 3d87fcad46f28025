"""The columns of a grid that may be no bidder's: an estimate, a yardstick, or a sum, mean or best of the others."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import is_close
from setpack.formats.tables.cells.amounts import rough_amounts
from setpack.formats.tables.doubts.prices import doubt_money
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.table import Column, pattern_of, text_of
from setpack.support.arrays import Floats

BELOW_ALL = "they are below all others in every row, as an estimate's may be"
_FIGURES: dict[str, Callable[..., Floats]] = {
    "sum": np.nansum,
    "mean": np.nanmean,
    "lowest": np.nanmin,
    "highest": np.nanmax,
    "median": np.nanmedian,
}
_MOST_AT_THE_EDGE, _MOST_PAIRED = 6, 8
_YEAR = re.compile(r"(?:FY ?)?(?:19|20)\d\d(?:[-/]\d+)?")


def guess_margins(guess: Guess) -> None:
    placed, layout, context = guess.placed(), guess.layout, guess.context
    is_odd = placed.body.any_of(each.blanks() | hints.summary_words_in(each) for each in placed.of("item", "bidder"))
    prices, names = placed.amounts[~is_odd], [group.name for group in placed.groups]
    is_used = [np.nan_to_num(own).any() for own in prices.T]
    plain = [
        at for at, name in enumerate(names) if not (_is_suspect(name) or name in layout.not_bidders) and is_used[at]
    ]
    for at, (name, columns) in enumerate(placed.groups):
        if name in layout.not_bidders or name in (context.listed or ()) or not is_used[at]:
            continue
        others, is_suspect = prices[:, [each for each in plain if each != at]], at not in plain
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # numpy's, on rows with no price
            figure = (
                _figure(prices[:, at], others, is_suspect)
                if is_suspect or at >= len(names) - _MOST_AT_THE_EDGE
                else None
            )
            is_sized = (
                layout.items_in == "headings"
                or not others.size
                or 0.5 <= np.nanmedian(prices[:, at] / np.nanmedian(others, axis=1)) <= 2.5
            )
        if hints.is_estimate(name) and layout.bidders_in == "headings":
            guess.set_apart(name)
        elif (is_suspect and (figure or not is_sized)) or hints.is_yardstick(name) or vocabulary.is_total(name):
            if len(columns) > 1:
                layout.not_bidders[name] = "ignore"
            else:
                guess.give(
                    min(columns.values()), "ignore" if figure else "attribute", f"it holds the {figure} of other prices"
                )
            if not (figure or hints.is_measure(name)):
                package = "; if it is a package offer, name it after its items" * vocabulary.is_total(name)
                context.unsure(f"{quote(name)} is left out of the grid as no bidder or item{package}")
        elif figure or (is_suspect and layout.name_row is None and not hints.is_measure(name)):
            sign = f"holds the {figure} of other prices" if figure else "is named like some other figure"
            context.unsure(f"{quote(name)} is read as bids, but {sign}")


def _is_suspect(name: str) -> bool:
    return name != "Max" and bool(
        hints.SUMMARY_WORD.search(name) or hints.may_be_yardstick(name) or hints.is_measure(name)
    )


def _figure(own: Floats, others: Floats, is_suspect: bool) -> str | None:
    is_stated = ~np.isnan(own)
    if is_stated.sum() < (1 if is_suspect else 2) or others.shape[1] <= (not is_suspect):
        return None
    found = next((name for name, of in _FIGURES.items() if is_close(own, of(others, axis=1))[is_stated].all()), None)
    return found if is_suspect or found in ("sum", "lowest") or is_stated.sum() > 2 else None


def doubt_bidders(guess: Guess, kept: Placed) -> None:
    layout, context = guess.layout, guess.context
    prices, names = kept.amounts, [group.name for group in kept.groups]
    for bidders in kept.of("bidder"):
        prices, names = prices.T, [text_of(bidders.cell(row)) for row in range(len(bidders.codes))]
    used = [
        at for at, name in enumerate(names) if name not in layout.not_bidders and np.nan_to_num(prices[:, at]).any()
    ]
    prices, names = prices[:, used], [names[at] for at in used]
    is_bare = layout.each == ["price"] and layout.name_row is None
    if len(names) == 1:
        context.unsure(f"{quote(names[0])} is read as the only bidder in a grid of prices")
    if is_bare:
        doubt_money([name for name in names if hints.money_of(name)[0]], context)
    if is_bare and len(names) > 1 and context.options.shape is None and layout.bidders_in == "headings":
        _doubt_figures_of_one_bid(guess, kept, prices, names)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        for name, why in _unlike(prices, names, is_bare) if len(names) > 1 else ():
            context.unsure(f"{quote(name)} is read as a bidder's prices, but {why}", why)


def is_below_all(prices: Floats, at: int) -> bool:
    return bool((prices[:, at] < np.fmin.reduce(np.delete(prices, at, 1), axis=1)).all())


def _unlike(prices: Floats, names: list[str], is_bare: bool) -> Iterator[tuple[str, str]]:
    """With a `bare` column each, nothing but its size and its name tells a bidder from some other figure."""
    openers = Counter(name.rpartition(" ")[0] for name in names if " " in name)
    ratios, n_firms = prices / np.nanmedian(prices, axis=1, keepdims=True), sum(map(hints.is_firm, names))
    scatter = np.nanstd(np.log(ratios), axis=0)
    for at, name in enumerate(names):
        size = np.nanmedian(ratios[:, at] if len(names) > 2 else prices[:, at] / prices[:, 1 - at])
        is_edge = len(names) > 2 and at in (0, len(names) - 1)
        is_rounder = np.mean(prices[:, at] % 10 == 0) > np.mean(prices % 10 == 0)
        if is_edge and is_rounder and n_firms == len(names) - 1 and not hints.is_firm(name):
            yield name, "it alone has no firm's name, and its figures are rounder, as an estimate's are"
        elif is_bare and len(prices) > 3 and len(names) > 2 and scatter[at] > max(0.4, 3 * np.median(scatter)):
            yield name, "they do not rise and fall with the others"
        elif is_bare and (size < 0.5 or size > 2.5):
            yield name, "they are of another size than the others"
        elif is_edge and len(prices) > 4 and is_bare and is_below_all(prices, at):
            yield name, BELOW_ALL
        elif _YEAR.fullmatch(name) and not all(map(_YEAR.fullmatch, names)):
            yield name, "it is a year"
        elif is_bare and sum(count > 1 for count in openers.values()) > 1 and openers[name.rpartition(" ")[0]] > 1:
            yield name, "its name begins as another's does, and one bidder may have several columns"


def _doubt_figures_of_one_bid(guess: Guess, kept: Placed, prices: Floats, names: list[str]) -> None:
    """A row for each bid with several figures, such as net and gross, looks just like a grid."""
    texts = [
        at for at in kept.at("ignore", "attribute") + kept.at("item")[1:] if _may_hold_bidders(kept.body.columns[at])
    ]
    pairs = combinations(range(min(len(names), _MOST_PAIRED)), 2)
    multiples = [(names[one], names[other]) for one, other in pairs if _are_in_proportion(*prices.T[[one, other]])]
    signs = [f"{quote(other)} is a fixed multiple of {quote(one)}" for one, other in multiples[:1]]
    openers, n_prices = {name.partition(" ")[0] for name in names}, sum(hints.mentions(name, "price") for name in names)
    if (len(openers) == 1 and vocabulary.role_name(openers.pop(), {}) != "bidder") or 2 * n_prices > len(names):
        signs.append(f"{quote_all(names)} are named like figures of one bid")
    if len(signs) + bool(texts) > 1:
        flags = f"--bidder-column {quote(kept.body.key(min(texts)))} --price-column" if texts else "--price-column"
        remedy = f"if each row is one bid, pass {flags} and the price's heading; if each cell is, pass --shape grid"
        if texts and len(signs) > 1:
            raise unsettled(f"this may be a grid of prices, but {signs[0]}: {remedy}", kept.body.line)
        guess.context.unsure(f"this is read as a grid of prices, but {signs[0]}: {remedy}")


def _are_in_proportion(one: Floats, other: Floats) -> bool:
    if len(one) < 2 or not (one * other > 0).all() or np.ptp(one) == 0:
        return False
    return bool(np.ptp(other / one) < 1e-4 * np.mean(other / one) and (one != other).any())


def _may_hold_bidders(column: Column) -> bool:
    """Names in every row, and not codes that are all built alike."""
    are_names = not column.blanks().any() and np.isnan(rough_amounts(column)).all()
    return bool(are_names) and len({pattern_of(str(cell)) for cell in column.cells}) > 1
