"""In a table with a row for each bid and item: which rows make one bid."""

import numpy as np

from setpack.formats.messages import first, quote
from setpack.formats.numbers import spell
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import rough_amounts
from setpack.formats.tables.cells.bundles import Bundles
from setpack.formats.tables.context import Context
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.offers import Figures, has_bands
from setpack.formats.tables.reading.prices import price_columns
from setpack.formats.tables.reading.quotes import Quotes
from setpack.formats.tables.table import Column
from setpack.support.arrays import Flags, Floats, Longs


def with_distinct_ids(labels: dict[str, Column], context: Context) -> dict[str, Column]:
    """Where each bidder's ids start again from the same one, an id is joined to its bidder's name."""
    ids, bidders = labels.get("id"), labels.get("bidder")
    if ids is None or bidders is None or len(ids.cells) == len(ids.codes):
        return labels
    is_stated = ~ids.blanks() & ~bidders.blanks()
    openers = ids.codes[is_stated][np.unique(bidders.codes[is_stated], return_index=True)[1]]
    is_numbered = all(cell.isdigit() or not cell for cell in ids.cells[:1000])
    pairs = np.unique(ids.codes[is_stated].astype(np.int64) << 32 | bidders.codes[is_stated]) >> 32
    is_shared = np.bincount(pairs).max(initial=0) == len(openers) if is_numbered else (openers == openers[:1]).all()
    if len(openers) < 2 or not is_shared or (is_stated != ~ids.blanks()).any():
        return labels
    context.notes.use("the bid ids", "they count within each bidder, whose name is put before them")
    names = [f"{bidders.cell(row)} #{ids.cell(row)}" if stated else "" for row, stated in enumerate(is_stated.tolist())]
    return labels | {"id": Column.of(names, ids.lines.tolist())}


def bids_of_rows(
    quotes: Quotes, labels: dict[str, Column], bundles: Bundles, figures: Figures, context: Context
) -> Longs:
    """Bids are numbered as they first appear. Rows of one package or id are one bid.

    Under the shape "long" with no ids, so are those of one bidder at one price. A row with no price and no id (or no
    bidder, where there are no ids) carries on the bid above it.
    """
    shape, columns, rows = context.options.shape, quotes.columns, np.arange(len(bundles.starts) - 1)
    if "package" in columns:
        packages = columns["package"].as_text()
        keys = packages.paired(labels["bidder"]).codes if "bidder" in labels else packages.codes
        return _in_order(np.where(packages.blanks(), -1 - rows, keys))
    has_lists = np.diff(bundles.starts).max(initial=0) > 1 and not vocabulary.is_one_item(
        quotes.headings.get("items", "")
    )
    if shape == "bids" or context.layout.is_grid or (shape is None and has_lists):
        return rows
    bids = _joined(labels, price_columns(quotes, context)[0], shape)
    if not has_bands(figures):
        return bids
    # Rows of one id that all name one item are its price bands, and no bundle.
    firsts, items = np.unique(bids, return_index=True)[1][bids], (columns.get("items") or columns["item"]).codes
    return np.unique(np.where(np.isin(bids, bids[items != items[firsts]]), firsts, rows), return_inverse=True)[1]


def _joined(labels: dict[str, Column], prices: Column, shape: str | None) -> Longs:
    keys = rows = np.arange(len(prices.codes))
    if (key := labels.get("id") or labels.get("bidder")) is None and shape is None:
        return rows
    if "id" in labels and any(labels["id"].cells):
        keys = np.where(labels["id"].blanks(), -1 - rows, labels["id"].codes)
    elif shape == "long":
        alike = np.where(prices.blanks(), -1 - rows, np.unique(rough_amounts(prices), return_inverse=True)[1])
        keys = np.unique(
            np.column_stack([alike, *(each.codes for each in labels.values())]), axis=0, return_inverse=True
        )[1].ravel()
    carries_on = prices.blanks() & (key.blanks() if key else True)
    return _in_order(keys[np.maximum.accumulate(np.where(carries_on, 0, rows))])


def _in_order(keys: Longs) -> Longs:
    _, firsts, bids = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[bids]


def check_unjoined(
    quotes: Quotes, labels: dict[str, Column], prices: Floats, bids: Longs, are_whole: Flags, context: Context
) -> None:
    """For a table with one item in each row and no bid ids, where nothing says which rows belong together."""
    if "id" in labels or "package" in quotes.columns or context.layout.is_grid or not are_whole.any():
        return
    column = price_columns(quotes, context)[0]
    if not are_whole.all():
        labels, column = {role: each.take(are_whole) for role, each in labels.items()}, column.take(are_whole)
    prices, lines = prices[are_whole], column.lines
    if (row := first(np.diff(bids[are_whole]) == 0)) is not None:
        if next(role for role in quotes.headings if role not in ("ignore", "attribute")) == "items":
            context.unsure(
                f"{context.place(lines[row + 1])} has an item and no price, and is read as part of the bid above; pass "
                "--shape long if it is, or delete the row if it is an item that got no bid"
            )
        return
    joined = _joined(labels, column, "long")
    firsts = np.unique(joined, return_index=True)[1]
    if "bidder" in labels and (row := first(firsts[joined] != np.arange(len(joined)))) is not None:
        found = (
            f"{quote(labels['bidder'].cell(row))} also bids {spell(prices[row])} on line {lines[firsts[joined[row]]]}"
        )
        cause = f"{found}: pass --shape long if such rows are one bid, or --shape bids if each row is a bid"
        for state in [name for name in quotes.others if hints.is_state(name) and not context.options.where][:1]:
            cause += f"; if only some rows count, first choose them with --where {quote(state + '=VALUE')}"
        if vocabulary.is_one_item(quotes.headings["items"]):
            raise unsettled(cause, int(lines[row]))
        if (np.diff(joined) == 0).any() and ("group" not in labels or labels["group"].blanks()[row]):
            context.unsure(f"{context.place(lines[row])} is read as a bid of its own, but {cause}")


def one_per_bid(
    bids: Longs, prices: Floats, labels: dict[str, Column], lines: Longs
) -> tuple[Floats, dict[str, Column], Longs]:
    """Each bid's price, labels and first line. Its rows may leave a cell empty, but may not disagree."""
    firsts = np.unique(bids, return_index=True)[1]

    def stating_rows(values: np.ndarray, is_stated: np.ndarray, what: str) -> Longs:
        stated, chosen = np.flatnonzero(is_stated), firsts.copy()
        chosen[bids[stated][::-1]] = stated[::-1]
        if (row := first(is_stated & (values != values[chosen[bids]]))) is not None:
            bid = f"bid id {quote(labels['id'].cell(firsts[bids[row]]))}" if "id" in labels else "the bid"
            remedy = " (pass --price-per row to add up its rows, or --price-per unit if each is for one unit)"
            raise unsettled(
                f"{bid} is repeated from line {lines[chosen[bids[row]]]} with another {what}; "
                f"the rows of one bid must agree, and its price is for all of its items{remedy * (what == 'price')}",
                int(lines[row]),
            )
        return chosen

    merged = {role: column.take(stating_rows(column.codes, ~column.blanks(), role)) for role, column in labels.items()}
    return prices[stating_rows(prices, ~np.isnan(prices), "price")], merged, lines[firsts]
