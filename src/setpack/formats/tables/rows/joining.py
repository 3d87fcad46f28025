"""In a table with a row for each bid and item: which rows make one bid."""

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.numbers import spell
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.context import Context
from setpack.formats.tables.rows.header import Header
from setpack.formats.tables.table import Column, text_of
from setpack.support.arrays import Floats, Longs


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


def check_unjoined(
    header: Header, labels: dict[str, Column], prices: Floats, bids: Longs, lines: Longs, context: Context
) -> None:
    """For a table with one item in each row and no bid ids, where nothing says which rows belong together."""
    if "id" in labels or not len(bids):
        return
    if (row := first(np.diff(bids) == 0)) is not None:
        if header.roles["items"] == min(header.roles.values()):
            context.notes.doubt(
                f"{context.place(lines[row + 1])} has an item and no price, and is read as part of the bid above; pass "
                "--shape long if it is, or delete the row if it is an item that got no bid"
            )
        return
    joined = bid_of_each_row(labels, prices, "long")
    firsts = np.unique(joined, return_index=True)[1]
    if "bidder" in labels and (row := first(firsts[joined] != np.arange(len(joined)))) is not None:
        found = (
            f"{quote(labels['bidder'].cell(row))} also bids {spell(prices[row])} on line {lines[firsts[joined[row]]]}"
        )
        cause = f"{found}: pass --shape long if such rows are one bid, or --shape bids if each row is a bid"
        for state in [text_of(cell) for cell in header.cells if hints.is_state(cell) and not context.options.where][:1]:
            cause += f"; if only some rows count, first choose them with --where {quote(state + '=VALUE')}"
        if vocabulary.is_one_item(header.headings["items"]):
            raise InputError(cause, line=int(lines[row]))
        if (np.diff(joined) == 0).any() and ("group" not in labels or labels["group"].blanks()[row]):
            context.notes.doubt(f"{context.place(lines[row])} is read as a bid of its own, but {cause}")


def bid_of_each_row(labels: dict[str, Column], prices: Floats, shape: str | None) -> Longs:
    """Bids are numbered as they first appear. A missing price is NaN.

    Rows with the same id are one bid; without ids and under `shape` "long", so are those of one bidder at one price.
    A row with no price and no id (or no bidder, where there are no ids) carries on the bid above it.
    """
    rows = np.arange(len(prices))
    key = labels.get("id") or labels.get("bidder")
    if shape == "bids" or (key is None and shape is None):
        return rows
    keys = rows
    if "id" in labels and any(labels["id"].cells):
        keys = np.where(labels["id"].blanks(), -1 - rows, labels["id"].codes)
    elif shape == "long":
        columns = [np.where(np.isnan(prices), -1 - rows, np.unique(prices, return_inverse=True)[1])]
        keys = np.unique(
            np.column_stack(columns + [column.codes for column in labels.values()]), axis=0, return_inverse=True
        )[1].ravel()
    carries_on = np.isnan(prices) & (key.blanks() if key else True)
    keys = keys[np.maximum.accumulate(np.where(carries_on, 0, rows))]
    _, firsts, bids = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[bids]


def with_bands_apart(bids: Longs, items: Column) -> Longs:
    """Rows of one id that all name one item are its price bands, and no bundle."""
    firsts = np.unique(bids, return_index=True)[1][bids]
    is_bundle = np.isin(bids, bids[items.codes != items.codes[firsts]])
    return np.unique(np.where(is_bundle, firsts, np.arange(len(bids))), return_inverse=True)[1]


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
            raise InputError(
                f"{bid} is repeated from line {lines[chosen[bids[row]]]} with another {what}; "
                f"the rows of one bid must agree, and its price is for all of its items{remedy * (what == 'price')}",
                line=int(lines[row]),
            )
        return chosen

    merged = {role: column.take(stating_rows(column.codes, ~column.blanks(), role)) for role, column in labels.items()}
    return prices[stating_rows(prices, ~np.isnan(prices), "price")], merged, lines[firsts]
