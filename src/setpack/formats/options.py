"""What a user can say about a file that its content does not."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, is_dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self, TypeAlias, TypeGuard

from setpack.auction.instance import Label, Sense
from setpack.auction.rules import Rules
from setpack.errors import InputError, unknown_name

if TYPE_CHECKING:
    from pandas import DataFrame

FilePath = str | os.PathLike[str]
File = FilePath | IO[str] | IO[bytes]
Reserves: TypeAlias = "Mapping[Label, float] | File | DataFrame"
# For each item, its quantity, or a mapping with any of `quantity`, `reserve`, `fallback`, `baseline` and attributes.
Items: TypeAlias = "Mapping[Label, Any] | File | DataFrame"
# For each bidder, its fixed cost, or a mapping with `fixed_cost` and attributes.
Bidders: TypeAlias = "Mapping[Label, Any] | File | DataFrame"

# The options that may name a file.
FILE_OPTIONS = ("reserves", "items", "bidders", "rules", "layout")
SWITCHES = ("sell", "buy", "allow_surplus", "strict", "ranges", "divisible")
_CHOICES = {
    "decimal": ("point", "comma"),
    "shape": ("bids", "long", "matrix", "grid"),
    "price_per": ("bid", "row", "unit"),
    "xor": ("bidder", "group", "none"),
    "breaks": ("all-units", "incremental"),
}
_SPELLINGS = {"decimal": {".": "point", ",": "comma"}, "delimiter": {"tab": "\t", "\\t": "\t", "space": " "}}


@dataclass(frozen=True)
class ReadOptions:
    """None means "work it out from the file". An option on a table's layout is ignored by other formats."""

    encoding: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    shape: str | None = None
    id_column: str | None = None
    bidder_column: str | None = None
    price_column: str | None = None
    items_column: str | None = None
    group_column: str | None = None
    item_separator: str | tuple[str, ...] | None = None
    xor: str | None = None
    reserves: "Reserves | None" = None
    sell: bool = False
    buy: bool = False
    items: "Items | None" = None
    allow_surplus: bool = False
    rules: Rules | Mapping[str, Any] | File | None = None
    # For each column, the values of the rows to keep.
    where: Mapping[str, tuple[str, ...]] | None = None
    strict: bool = False
    ranges: bool = False
    price_per: str | None = None
    quantity_column: str | None = None
    divisible: bool = False
    breaks: str | None = None
    bidders: "Bidders | None" = None
    layout: Any = None  # a `Layout`, a mapping with its fields, or the path of a YAML file

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        names = [field.name for field in fields(cls)]
        options = cls(**{name: _checked(name, value, names) for name, value in given.items() if value is not None})
        if options.delimiter is not None and (len(options.delimiter) != 1 or options.delimiter in '"\r\n'):
            raise InputError(f"the delimiter must be one character or 'tab', not {options.delimiter!r}")
        if "" in options.separators:
            raise InputError("the item separator is empty; 'none' keeps each cell as one item")
        if options.sell and options.buy:
            raise InputError("pass --sell or --buy, not both")
        return options

    @property
    def sense(self) -> Sense | None:
        return "buy" if self.buy else "sell" if self.sell else None

    @property
    def separators(self) -> tuple[str, ...]:
        return (self.item_separator,) if isinstance(self.item_separator, str) else self.item_separator or ()

    def files(self) -> list[Path]:
        """The files beside the bids that these options name."""
        return [Path(path) for name in FILE_OPTIONS if (path := path_of(getattr(self, name)))]

    def given(self) -> dict[str, Any]:
        """The options that are set, as values that JSON can hold."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: _plain(value) for name, value in values.items() if value is not None and value is not False}


def is_file(given: Any) -> TypeGuard[File]:
    return isinstance(given, str | os.PathLike) or callable(getattr(given, "read", None))


def is_frame(given: Any) -> TypeGuard["DataFrame"]:
    return hasattr(given, "itertuples")


def path_of(given: Any) -> FilePath | None:
    """That of a file, if it has one. An open file may have none."""
    path = getattr(given, "name", None) if is_file(given) and not isinstance(given, str | os.PathLike) else given
    return path if isinstance(path, str | os.PathLike) else None


def _checked(name: str, value: Any, names: list[str]) -> Any:
    if name not in names:
        raise unknown_name("reading option", name, names)
    if name in FILE_OPTIONS:
        return value
    if name in SWITCHES:
        if value not in (True, False):
            raise InputError(f"{name} must be true or false, not {value!r}")
        return bool(value)
    if name == "where":
        return _conditions(value) or None
    if name == "item_separator" and isinstance(value, list | tuple):
        return tuple(map(str, value)) if len(value) > 1 else str(value[0]) if value else None
    if name == "xor" and isinstance(value, bool):
        return "bidder" if value else "none"
    value = _SPELLINGS.get(name, {}).get(str(value), str(value))
    if name in _CHOICES and value not in _CHOICES[name]:
        raise unknown_name(f"value of {name}", value, _CHOICES[name])
    return value


def _conditions(given: Any) -> dict[str, tuple[str, ...]]:
    """From `COLUMN=VALUE`, a list of those, or a mapping from columns to a value or a list of values."""
    if isinstance(given, Mapping):
        return {str(column): tuple(map(str, _as_list(values))) for column, values in given.items()}
    conditions: dict[str, tuple[str, ...]] = {}
    for pair in _as_list(given):
        column, equals, value = (part.strip() for part in str(pair).partition("="))
        if not (column and equals):
            raise InputError(f"--where takes COLUMN=VALUE, not {pair!r}")
        conditions[column] = (*conditions.get(column, ()), value)
    return conditions


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set | frozenset) else [value]


def _plain(value: Any) -> Any:
    if isinstance(value, Rules):
        return value.to_dict()
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    if is_file(value) and not isinstance(value, str):
        return os.fspath(path_of(value) or "an open file")
    if isinstance(value, float) and math.isnan(value):
        return None
    if hasattr(value, "items"):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return list(map(_plain, value))
    return value if value is None or isinstance(value, str | int | float) else str(value)
