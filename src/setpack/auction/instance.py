"""An auction as its owner describes it: bids, items, names and rules."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from setpack.auction.prices import decimal_sum
from setpack.errors import InputError
from setpack.support.arrays import Flags, Floats, Ints, Longs, pack, row_of_each, starts_of

Label = int | str
MAX_PRICE = 1e100


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Bid `j` offers `prices[j]` for the items `bid_items[bid_starts[j]:bid_starts[j + 1]]`, numbered from 0.

    Bids or items without names go by their position from 1, and without `bidders` every bid is its own bidder.
    Of the bids that share a non-negative number in `xor_groups`, one wins at most.
    A bid below the sum of its items' `reserves` cannot win.
    """

    prices: Floats
    bid_starts: Longs
    bid_items: Ints
    n_items: int
    bid_ids: NDArray[Any] | None = None
    item_names: NDArray[Any] | None = None
    bidders: NDArray[Any] | None = None
    xor_groups: Ints | None = None
    reserves: Floats | None = None
    name: str = ""

    def __post_init__(self) -> None:
        prices = _amounts(self.prices, "price of bid")
        starts, items = _tidy_bundles(self.bid_starts, self.bid_items, len(prices), self.n_items)
        fields: dict[str, NDArray[Any] | None] = {
            "prices": prices,
            "bid_starts": starts,
            "bid_items": items,
            "bid_ids": _labels(self.bid_ids),
            "item_names": _labels(self.item_names),
            "bidders": _labels(self.bidders),
            "xor_groups": None if self.xor_groups is None else np.array(self.xor_groups, np.int32),
            "reserves": None if self.reserves is None else _amounts(self.reserves, "reserve price of item"),
        }
        for field, array in fields.items():
            if array is not None:
                array.flags.writeable = False
            object.__setattr__(self, field, array)
        object.__setattr__(self, "n_items", int(self.n_items))
        self._check_names_and_rules()

    def _check_names_and_rules(self) -> None:
        for fields, expected in (
            (("bid_ids", "bidders", "xor_groups"), self.n_bids),
            (("item_names", "reserves"), self.n_items),
        ):
            for field in fields:
                array = getattr(self, field)
                if array is not None and array.shape != (expected,):
                    raise InputError(f"{field} has {array.size} entries where {expected} are needed")
        _refuse_repeats(self.bid_ids, "bid id")
        _refuse_repeats(self.item_names, "item name")
        if self.reserves is not None and (self.reserves < 0).any():
            raise InputError(f"the reserve price of item {self.item_name(int(self.reserves.argmin()))} is negative")

    @classmethod
    def from_bundles(
        cls, prices: ArrayLike, bundles: Iterable[Iterable[int]], n_items: int | None = None, **details: Any
    ) -> Self:
        """Build from one price and one list of item numbers (from 0) per bid. `details` are the other fields."""
        starts, items = pack(bundles)
        if n_items is None:
            n_items = int(items.max()) + 1 if len(items) and items.dtype.kind in "iu" else 0
        return cls(np.asarray(prices), starts, items, n_items, **details)  # type: ignore[arg-type]

    @property
    def n_bids(self) -> int:
        return len(self.prices)

    def items_of(self, bid: int) -> Ints:
        return self.bid_items[self.bid_starts[bid] : self.bid_starts[bid + 1]]

    def bid_id(self, bid: int) -> Label:
        return int(bid) + 1 if self.bid_ids is None else self.bid_ids.item(bid)

    def item_name(self, item: int) -> Label:
        return int(item) + 1 if self.item_names is None else self.item_names.item(item)

    def bidder(self, bid: int) -> Label:
        return self.bid_id(bid) if self.bidders is None else self.bidders.item(bid)

    def reserve_of(self, bid: int) -> float:
        return 0.0 if self.reserves is None else decimal_sum(self.reserves[self.items_of(bid)])

    def meets_reserve(self) -> Flags:
        """For each bid, whether its price covers the reserve prices of its items."""
        if self.reserves is None:
            return np.ones(self.n_bids, np.bool_)
        floors = np.bincount(row_of_each(self.bid_starts), self.reserves[self.bid_items], self.n_bids)
        meets = self.prices >= floors
        for bid in np.flatnonzero(np.isclose(self.prices, floors, rtol=1e-9, atol=0)).tolist():
            meets[bid] = self.prices[bid] >= self.reserve_of(bid)
        return meets

    def content_hash(self) -> str:
        """SHA-256 of all but the name: the same auction has the same hash, whatever its file looked like."""
        digest = hashlib.sha256(f"setpack instance 1 {self.n_bids} {self.n_items}".encode())
        for numbers in (self.prices, self.bid_starts, self.bid_items, self.xor_groups, self.reserves):
            digest.update(b"-" if numbers is None else b"+" + numbers.astype(numbers.dtype.newbyteorder("<")).tobytes())
        for labels in (self.bid_ids, self.item_names, self.bidders):
            digest.update(ascii(None if labels is None else labels.tolist()).encode())
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, bids={self.n_bids}, items={self.n_items})"


def _amounts(values: ArrayLike, what: str) -> Floats:
    try:
        amounts = np.array(values, np.float64) + 0.0  # turns -0.0 into 0.0
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"prices must be numbers: {error}") from None
    if amounts.ndim != 1:
        raise InputError("prices must be a flat list of numbers")
    wrong = np.flatnonzero(~(np.abs(amounts) <= MAX_PRICE))
    if len(wrong):
        raise InputError(
            f"the {what} {wrong[0] + 1} is {amounts[wrong[0]]}; it must be a finite number within ±{MAX_PRICE:g}"
        )
    return amounts


def _tidy_bundles(starts: Longs, items: NDArray[Any], n_bids: int, n_items: int) -> tuple[Longs, Ints]:
    """Check the bundles, and sort each one without repeats."""
    starts, items = np.array(starts, np.int64), np.asarray(items)
    if len(starts) != n_bids + 1:
        raise InputError(f"there are {n_bids} prices but {len(starts) - 1} bundles")
    if starts[0] != 0 or starts[-1] != len(items) or (np.diff(starts) < 0).any():
        raise InputError("bid_starts must rise from 0 to the length of bid_items")
    if not 0 <= n_items < 2**31:
        raise InputError(f"an auction cannot have {n_items} items")
    if len(items) and items.dtype.kind not in "iu":
        raise InputError("bid_items must be whole numbers")
    bids = row_of_each(starts)
    outside = np.flatnonzero((items < 0) | (items >= n_items))
    if len(outside):
        raise InputError(f"bid {bids[outside[0]] + 1} asks for item number {items[outside[0]]} of 0 to {n_items - 1}")
    items = items.astype(np.int32)
    if ((np.diff(items) > 0) | (np.diff(bids) > 0)).all():
        return starts, items
    keys = np.sort(bids.astype(np.int64) << 32 | items)
    keys = keys[np.append(True, np.diff(keys) > 0)]
    return starts_of(np.bincount(keys >> 32, minlength=n_bids)), keys.astype(np.int32)


def _labels(labels: Any) -> NDArray[Any] | None:
    """Whole numbers stay numbers and anything else is text, one label at a time."""
    if labels is None:
        return None
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "iu":
        return labels.astype(np.int64)
    return np.array([int(label) if isinstance(label, int | np.integer) else str(label) for label in labels], object)


def _refuse_repeats(labels: NDArray[Any] | None, what: str) -> None:
    seen: set[str] = set()
    # Result files hold labels as text, where 7 and "7" are the same.
    for label in [] if labels is None else labels.tolist():
        if str(label) in seen:
            raise InputError(f"{what} {label!r} is used twice")
        seen.add(str(label))
