"""The flags that say how to read an auction, shared by every command that reads one.

@with_reading_flags
def command(files: Files, reading: Reading) -> None:
    instance = reading.read(files)
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from setpack.auction.instance import Instance
from setpack.cli.terminal import warn
from setpack.errors import InputError
from setpack.formats.options import FILE_OPTIONS, SWITCHES, ReadOptions
from setpack.formats.registry import FORMATS, read

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE", help="The bids, in any format; or a table for each bidder.")
]
_READING, _RULES = "Reading the file", "Terms of the auction"
_REPEATABLE = ("reserve", "where", "item_separator")
# name: (placeholder, help, panel)
_FLAGS = {
    "format": ("FORMAT", f"One of {', '.join(FORMATS)}. By default the content tells.", _READING),
    "layout": ("FILE", "Read a table by this layout, and guess nothing. info --save-layout writes one.", _READING),
    "encoding": ("NAME", "Text encoding, such as cp1250. UTF-8, UTF-16 and Windows-1252 need no flag.", _READING),
    "decimal": ("point|comma", "The decimal mark of prices, where 1,234 could be read either way.", _READING),
    "delimiter": ("CHAR", "What separates a table's cells: one character, or tab.", _READING),
    "sheet": ("NAME", "The workbook's sheet that holds the bids.", _READING),
    "shape": (
        "bids|long|matrix|grid",
        "A row per bid, or per bid and item; items by bids, or by bidders.",
        _READING,
    ),
    "id_column": ("NAME", "The column of bid ids.", _READING),
    "bidder_column": ("NAME", "The column of bidders.", _READING),
    "price_column": ("NAME", "The column of prices (in a matrix, the row).", _READING),
    "items_column": ("NAME", "The column of items.", _READING),
    "quantity_column": ("NAME", "The column of each bid's units of its item.", _READING),
    "item_separator": (
        "TEXT",
        "What separates the items in a cell: any text, space, or none. May be repeated.",
        _READING,
    ),
    "ranges": ("", "Read 1-3 or A-C among the items as each item of that range.", _READING),
    "price_per": (
        "bid|row|unit",
        "What a price is for: the whole bid (the default), its row of it, or a unit.",
        _READING,
    ),
    "where": ("COLUMN=VALUE", "Keep only the rows with this value, such as a status. May be repeated.", _READING),
    "strict": ("", "Refuse whatever would be a warning about the reading.", _READING),
    "sell": ("", "A sale, which is the default: the highest total wins, and items may go unsold.", _RULES),
    "buy": ("", "A tender: the lowest total that meets each item's quantity wins.", _RULES),
    "items": ("FILE", "A table of all items: item, then quantity, reserve, fallback, baseline or attributes.", _RULES),
    "bidders": ("FILE", "A table of the bidders: bidder, then fixed_cost or attributes.", _RULES),
    "divisible": ("", "A bid for one item is a rate per unit, and can win any part of its quantity.", _RULES),
    "breaks": (
        "all-units|incremental",
        "The price band that is reached prices every unit, or each band prices its own.",
        _RULES,
    ),
    "allow_surplus": ("", "In a tender, winning bids may bring more of an item than is wanted.", _RULES),
    "rules": ("FILE", "Award rules in YAML, such as max_winners, limits, discounts and scenarios.", _RULES),
    "group_column": ("NAME", "The column that marks a bidder's bids as alternatives.", _RULES),
    "xor": ("bidder|group|none", "One bid at most wins per bidder, or per group (the default), or any may.", _RULES),
    "reserves": ("FILE", "A table of reserve prices, with the columns item and reserve.", _RULES),
    "reserve": ("ITEM=PRICE", "One item's reserve price. May be repeated.", _RULES),
}


@dataclass(frozen=True)
class Reading:
    """The reading flags that were given, as the arguments of `setpack.read`."""

    options: dict[str, Any]

    def read(self, files: list[Path], save_layout: Path | None = None) -> Instance:
        return read(files, save_layout=save_layout, **self.options)

    def files(self) -> list[Path]:
        """The files beside the bids that the flags name."""
        return ReadOptions.of({name: self.options.get(name) for name in FILE_OPTIONS}).files()


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all the flags, in place of its parameter `reading`."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        options = {name: value for name in _FLAGS if (value := arguments.pop(name, None)) not in (None, False)}
        for name in [name for name in options if name not in (*SWITCHES, *_REPEATABLE)]:
            *earlier, options[name] = options[name]
            if set(earlier) - {options[name]}:
                warn(f"{_spelt(name)} takes one value, and only the last counts: {options[name]!r}")
        if pairs := options.pop("reserve", None):
            if "reserves" in options:
                raise InputError("give reserve prices with --reserves or with --reserve, not with both")
            options["reserves"] = _reserve_prices(pairs)
        command(**arguments, reading=Reading(options))

    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [parameter for parameter in own if parameter.name != "reading"] + [_flag(name) for name in _FLAGS]
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def _spelt(name: str) -> str:
    return "--" + name.replace("_", "-")


def _flag(name: str) -> inspect.Parameter:
    placeholder, text, panel = _FLAGS[name]
    option = typer.Option(_spelt(name), metavar=placeholder or None, help=text, rich_help_panel=panel)
    kind: Any = bool if name in SWITCHES else list[str] | None
    default = False if name in SWITCHES else None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option])


def _reserve_prices(pairs: list[str]) -> dict[str, str]:
    prices: dict[str, str] = {}
    for pair in pairs:
        item, _, price = pair.rpartition("=")
        if not item or item in prices:
            raise InputError(f"--reserve takes ITEM=PRICE, once for each item, not {pair!r}")
        prices[item] = price
    return prices
