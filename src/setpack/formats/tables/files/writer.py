"""Writing an auction as a table with a row for each bid."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from setpack.auction.instance import Instance, Label
from setpack.errors import InputError
from setpack.formats.lowering import Written, bundles, groups_as_items, groups_span_bidders, without_reserves
from setpack.formats.notes import Notes
from setpack.formats.numbers import spell
from setpack.formats.options import ReadOptions
from setpack.formats.tables.cells.bundles import split_bundles
from setpack.formats.tables.cells.formula_guard import spreadsheet_safe
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.hints import SUMMARY_WORD
from setpack.formats.tables.table import Column, numbering, tidy

_NEEDS_QUOTES = re.compile(r'[",;|\t]')
_COULD_BE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def write_csv(instance: Instance, delimiter: str = ",") -> Written:
    prices, losses = without_reserves(instance)
    if unwanted := int((np.bincount(instance.bid_items, minlength=instance.n_items) == 0).sum()):
        losses.append(f"items that no bid asks for ({unwanted}) are not kept")
    ids = _names([instance.bid_id(bid) for bid in range(instance.n_bids)], "bid ids", losses)
    columns: dict[str, Iterable[str]] = {"id": map(spreadsheet_safe, ids)}
    bidders = [] if instance.bidders is None else _names(instance.bidders.tolist(), "bidders' names", losses)
    if instance.bidders is not None:
        columns["bidder"] = map(spreadsheet_safe, bidders)
    columns["price"] = (_price(price, delimiter) for price in prices.tolist())

    items, groups = [instance.item_name(item) for item in range(instance.n_items)], instance.xor_groups
    if groups_span_bidders(instance):
        losses.append("XOR groups that span bidders are written as extra items")
        instance, groups = groups_as_items(instance, prices), None
        items += [f"xor-group-{number + 1}" for number in range(instance.n_items - len(items))]
    columns["items"] = _bundle_cells(instance, _names(items, "item names", losses, are_distinct=True), [*ids, *bidders])
    if groups is not None:
        columns["xor_group"] = (str(group + 1) if group >= 0 else "" for group in groups.tolist())
    rows = chain([tuple(columns)], zip(*columns.values(), strict=True))
    return (delimiter.join(map(_quoted, row)) for row in rows), losses


write_tsv = partial(write_csv, delimiter="\t")


def _names(labels: list[Label], what: str, losses: list[str], are_distinct: bool = False) -> list[str]:
    """The labels as a table's reader will see them; numbers if it could not tell them apart."""
    names = {label: tidy(str(label)) for label in labels}
    distinct = set(names.values())
    is_readable = "" not in distinct and not any("\0" in name for name in distinct)
    if not is_readable or len(distinct) < (len(labels) if are_distinct else len(names)):
        losses.append(f"{what} are replaced by numbers: some would be empty or the same in a table")
        keys, numbers = range(len(labels)) if are_distinct else labels, numbering()
        return [str(numbers[key] + 1) for key in keys]
    if any(name != str(label) for label, name in names.items()):
        losses.append(f"stray spaces and invisible characters in {what} are not kept")
    return [names[label] for label in labels]


def _bundle_cells(instance: Instance, names: list[str], labels: list[str]) -> Iterator[str]:
    """`A;B` where that reads back as it should, and otherwise `["A", "B"]`, which is never taken for a total."""
    try:
        alone = Column.of(list(map(spreadsheet_safe, names)), range(len(names)))
        refuse_unsound(alone, "item")
        are_plain = split_bundles(alone, Context(ReadOptions(), Notes())).names == names
    except InputError:
        are_plain = False
    is_odd = any(name[0] in "[({" for name in names) or SUMMARY_WORD.search("\n".join([*names, *labels]))
    are_plain = are_plain and not is_odd
    for items in bundles(instance):
        listed = [names[item] for item in items]
        yield spreadsheet_safe(";".join(listed)) if are_plain and listed else json.dumps(listed, ensure_ascii=False)


def _price(price: float, delimiter: str) -> str:
    text = spell(price)
    return text + "0" if delimiter != "," and _COULD_BE_THOUSANDS.fullmatch(text) else text


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
