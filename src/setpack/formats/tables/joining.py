"""In a table with a row for each bid and item: which rows make one bid."""

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.tables.grid import Column
from setpack.support.arrays import Floats, Longs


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
            raise InputError(
                f"{bid} is repeated from line {lines[chosen[bids[row]]]} with another {what}; "
                "the rows of one bid must agree, and its price is for all of its items",
                line=int(lines[row]),
            )
        return chosen

    merged = {role: column.take(stating_rows(column.codes, ~column.blanks(), role)) for role, column in labels.items()}
    return prices[stating_rows(prices, ~np.isnan(prices), "price")], merged, lines[firsts]
