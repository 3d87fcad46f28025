"""Where a table's bids are and what each column means, as plain data. docs/formats.md describes it."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from setpack.errors import InputError
from setpack.formats.options import ReadOptions

ROLES = {
    "bidder": "who bids",
    "items": "the bid's items, listed in one cell or over several columns",
    "item": "the name of one item; several such columns name it together",
    "package": "a bidder's rows with the same text here are one bid, and their prices add up",
    "price": "the price of the row",
    "rate": "the price of one unit",
    "quantity": "the item's quantity, all of which a bid is for",
    "units": "the bid's own units of its item",
    "id": "the bid's id",
    "group": "the XOR group",
    "reserve": "the item's reserve price",
    "fallback": "the item's fallback price",
    "baseline": "what the item costs today, or is estimated to",
    "currency": "the currency, which must be the same in every row",
    "divisible": "whether the bid is a rate that can win in part",
    "capacity": "the most units that a rate can win",
    "min_quantity": "the fewest units that a rate can win, or each band's first unit where a bid has several",
    "from": "the first unit of a price band",
    "up_to": "the last unit of a price band",
    "mark": "under an item's name, whether the bid asks for it, or for how many units",
    "attribute": "kept for its item or its bidder, for rules to select by",
    "ignore": "not read",
}
# What the figures of somebody who is no bidder can be.
ITEM_TERMS = ("quantity", "reserve", "fallback", "baseline")
# These fields are reading options too.
FLAGS = ("shape", "price_per", "where", "decimal", "item_separator", "ranges", "divisible")
SETTLED = " (a layout settles this: see --save-layout)"


@dataclass
class Layout:
    """A column is named by its heading, or as "column E". In a `transposed` table, rows and columns change places."""

    sheets: list[str] = field(default_factory=list)
    range: str | None = None  # such as "B3:H40" or "B3:H"
    transposed: bool = False
    header_rows: list[int] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    bidders_in: Literal["column", "headings", "sheets", "files"] = "column"
    items_in: Literal["column", "headings"] = "column"
    # Where bidders or items are in headings, the columns that are not in `columns` come in groups with these roles,
    # and each group's name is in `name_row`.
    each: list[str] = field(default_factory=list)
    name_row: int | None = None
    not_bidders: dict[str, str] = field(default_factory=dict)  # each is "ignore" or one of ITEM_TERMS
    not_bids: list[str | int] = field(default_factory=list)  # rows, by the text of any cell or by number
    no_bid: list[str] = field(default_factory=list)  # further spellings of it
    fill_down: list[str] = field(default_factory=list)
    joined_by: str = " / "
    number_repeats: bool = False
    whole_quantities: bool = False  # a bid with no units of its own is for all of the quantity that --items gives
    price: str | None = None  # a formula
    discounts: list[dict[str, Any]] = field(default_factory=list)
    shape: str | None = None
    price_per: str | None = None
    where: dict[str, list[str]] = field(default_factory=dict)
    decimal: str | None = None
    item_separator: str | list[str] | None = None
    ranges: bool = False
    divisible: bool = False

    @property
    def has_groups(self) -> bool:
        return "headings" in (self.bidders_in, self.items_in)

    @property
    def is_grid(self) -> bool:
        """Whether a row holds several bids."""
        return self.has_groups and self.each != ["mark"]


def set_flags(layout: Layout, options: ReadOptions) -> None:
    """A flag that is given takes the place of its field."""
    for name, value in options.given().items():
        if name in FLAGS and value not in ("matrix", "grid"):
            setattr(layout, name, value)
    layout.sheets = layout.sheets if options.sheet is None else [options.sheet]
    for role in ("id", "bidder", "price", "items", "group", "quantity") if layout.columns else ():
        if (name := getattr(options, f"{role}_column")) is not None:
            own = "item" if role == "items" and "item" in layout.columns.values() else role
            kept = {key: old for key, old in layout.columns.items() if key.casefold() != name.casefold()}
            layout.columns = {key: "ignore" if old == own else old for key, old in kept.items()} | {name: own}


def with_flags_of(layout: Layout, options: ReadOptions) -> ReadOptions:
    checked = ReadOptions.of({name: getattr(layout, name) or None for name in FLAGS})
    return replace(options, **{name: getattr(checked, name) for name in FLAGS})


def unsettled(cause: str, line: int | None = None) -> InputError:
    """The refusal of a table whose meaning is not clear."""
    return InputError(cause + SETTLED, line=line)
