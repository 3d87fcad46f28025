"""What a user can say about a file that its content does not."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from setpack.auction.instance import Label
from setpack.errors import InputError, unknown_name

Reserves = Mapping[Label, float] | str | os.PathLike[str]

_CHOICES = {"decimal": ("point", "comma"), "shape": ("bids", "long", "matrix"), "xor": ("bidder", "group", "none")}
_SPELLINGS = {"decimal": {".": "point", ",": "comma"}, "delimiter": {"tab": "\t", "\\t": "\t", "space": " "}}


@dataclass(frozen=True)
class ReadOptions:
    """None means "work it out from the file". An option that a format has no use for is ignored."""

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
    item_separator: str | None = None
    xor: str | None = None
    reserves: Reserves | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        names = [field.name for field in fields(cls)]
        options = cls(**{name: _checked(name, value, names) for name, value in given.items() if value is not None})
        if options.delimiter is not None and (len(options.delimiter) != 1 or options.delimiter in '"\r\n'):
            raise InputError(f"the delimiter must be one character or 'tab', not {options.delimiter!r}")
        if options.item_separator == "":
            raise InputError("the item separator is empty; 'none' keeps each cell as one item")
        return options


def _checked(name: str, value: Any, names: list[str]) -> Any:
    if name not in names:
        raise unknown_name("reading option", name, names)
    if name == "reserves":
        return value
    if name == "xor" and isinstance(value, bool):
        return "bidder" if value else "none"
    value = _SPELLINGS.get(name, {}).get(str(value), str(value))
    if name in _CHOICES and value not in _CHOICES[name]:
        raise unknown_name(f"value of {name}", value, _CHOICES[name])
    return value
