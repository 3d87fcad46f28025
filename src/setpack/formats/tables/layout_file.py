"""A layout as a YAML file that a person can correct and keep."""

import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import yaml
from pydantic import TypeAdapter, ValidationError

from setpack.errors import InputError, unknown_name
from setpack.formats.notes import Notes
from setpack.formats.options import File, ReadOptions, path_of
from setpack.formats.source import Source
from setpack.formats.tables.layout import ITEM_TERMS, ROLES, SETTLED, Layout, with_flags_of
from setpack.formats.tables.reading.formula import Formula
from setpack.support.atomic import write_text

VERSION = 1
_COMMENTS = {
    "sheets": "The sheets to read. With none, all that have these headings.",
    "range": "The part of the sheet to read, such as B3:H40.",
    "transposed": "Whether rows and columns change places, as in a matrix with a column for each bid.",
    "header_rows": "The rows of the headings. Under a longer or shorter title they are found by the headings below.",
    "columns": "The role of each column, by its heading or as `column E`:",
    "bidders_in": "Where the bidders' names are: column, headings (over their own columns), sheets or files.",
    "items_in": "Where the items' names are: column or headings.",
    "each": "With names in headings, the other columns come in groups with these roles, such as [rate, price].",
    "name_row": "The row with each group's name, if it is not that of the headings.",
    "not_bidders": f"Names that are no bidders, each with what its figures are: {', '.join(ITEM_TERMS)} or ignore.",
    "not_bids": "Rows that are no bids, by the text of any of their cells or by their numbers.",
    "no_bid": 'Further ways to say that there is no bid, such as 0, or "" for an empty cell.',
    "where": "Keep only the rows with these values, such as {Status: [Valid]}.",
    "fill_down": "Columns in which an empty cell takes the text above it.",
    "joined_by": "What stands between the parts of an item's name, where several columns have the role item.",
    "number_repeats": "Whether lines with the same name are different items.",
    "price": "A formula of roles and [headings], such as rate * quantity * (1 + [Fuel %]) - [Rebate].",
    "price_per": "What a price is for: bid, row or unit.",
    "whole_quantities": "Whether each bid is for all of the quantity that --items gives.",
    "divisible": "Whether a rate can win any part of its item's quantity.",
    "discounts": "Offers that the sheet makes in words, such as [{bidder: Ash, percent: 5, from_units: all}].",
    "shape": "bids, if each row is a bid; or long, if a bidder's rows at one price are one bid.",
    "decimal": "The decimal mark: point or comma.",
    "item_separator": "What separates the items in a cell.",
    "ranges": "Whether 1-3 among the items stands for 1, 2 and 3.",
}


def layout_lines(layout: Layout, doubts: Sequence[str] = ()) -> Iterator[str]:
    """Every field, under a comment. `doubts` are what the guess was not sure of."""
    yield "# How setpack reads this table. Correct it, and pass it with --layout."
    for doubt in doubts:
        yield from _comment(f"To check: {doubt.replace(SETTLED, '')}")
    yield f"version: {VERSION}"
    values = asdict(layout)
    for name, text in _COMMENTS.items():
        yield from ("", *_comment(text))
        yield from (f"#   {role}: {meaning}" for role, meaning in ROLES.items() if name == "columns")
        is_flat = not (name in ("columns", "not_bidders") and values[name]) and isinstance(values[name], list | dict)
        dumped = yaml.safe_dump(
            {name: values[name]},
            allow_unicode=True,
            sort_keys=False,
            default_flow_style=None if is_flat else False,
            width=118,
        )
        yield from dumped.splitlines()


def _comment(text: str) -> list[str]:
    return textwrap.wrap(
        "".join(char if char.isprintable() else " " for char in text),
        118,
        initial_indent="# ",
        subsequent_indent="#   ",
    )


@contextmanager
def saving_layout(target: Path, inputs: Sequence[Path], notes: Notes) -> Iterator[None]:
    """Write the layout that the block's reading finds, whether or not the table is then refused."""
    if target.exists() and any(path.exists() and target.samefile(path) for path in inputs):
        raise InputError("is being read, and --save-layout would overwrite it", target)
    # Or `--save-layout *.csv` would cost the first bidder's file.
    if target.exists() and not (target.is_file() and target.suffix.lower() in (".yaml", ".yml")):
        raise InputError("exists and is no .yaml file, so --save-layout leaves it alone", target)
    try:
        yield
    except InputError as error:
        if notes.layout is not None:
            _save(notes.layout, [error.cause, *(doubt for doubt in notes.doubts if doubt not in error.cause)], target)
            cause = f"{error.cause.replace(SETTLED, '')} (the layout so far is in {target}, to correct for --layout)"
            raise InputError(cause, error.path, error.line) from None
        raise
    if notes.layout is None:
        raise InputError("only a table has a layout to save", inputs[0] if inputs else None)
    _save(notes.layout, notes.doubts, target)


def _save(layout: Layout, doubts: Sequence[str], target: Path) -> None:
    try:
        write_text(target.resolve(), "".join(f"{line}\n" for line in layout_lines(layout, doubts)))
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", target) from None


def load_layout(given: Layout | Mapping[str, Any] | File, notes: Notes | None = None) -> Layout:
    """`notes` get the file's checksum, or with no file the layout itself."""
    notes, path = notes or Notes(), path_of(given)
    try:
        if isinstance(given, Layout | Mapping):
            layout = _checked(asdict(given) if isinstance(given, Layout) else deepcopy(dict(given)))
            stated = {name: value for name, value in asdict(layout).items() if value != getattr(Layout(), name)}
            notes.use("the layout", json.dumps(stated, ensure_ascii=False, default=str))
            return layout
        source = Source(given, ReadOptions())
        notes.use(f"file {source.path.name}", f"the layout, SHA-256 {source.sha256}")
        return _checked(_parsed(source.utf8.decode()))
    except InputError as error:
        raise InputError(error.cause if path else f"layout: {error.cause}", path, error.line) from None


class _TextLoader(yaml.BaseLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """YAML would let the later of two equal keys win."""
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise InputError(f"{key.value!r} is given twice", line=key.start_mark.line + 1)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _parsed(text: str) -> dict[str, Any]:
    """Every value is text, so that `No` and `007` stay what the sheet has."""
    try:
        values, typed = yaml.load(text, _TextLoader), yaml.safe_load(text)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        hint = "; a formula that begins with [ needs quotes around it"
        raise InputError(
            f"this is not valid YAML: {getattr(error, 'problem', error)}{hint}", line=mark and mark.line + 1
        ) from None
    if not isinstance(values, dict):
        raise InputError("a layout is a mapping, as `setpack info --save-layout` writes it")
    values = {name: value for name, value in values.items() if typed.get(name, value) is not None}
    offers = typed.get("discounts")
    for offer, texts in zip(offers, values["discounts"], strict=True) if isinstance(offers, list) else ():
        if isinstance(offer, dict):  # whose figures are numbers
            texts.update({key: value for key, value in offer.items() if key not in ("bidder", "items")})
    if isinstance(rows := values.get("not_bids"), list):
        values["not_bids"] = [int(row) if isinstance(row, str) and row.isdecimal() else row for row in rows]
    return values


def _checked(values: dict[str, Any]) -> Layout:
    if str(version := values.pop("version", VERSION)) != str(VERSION):
        raise InputError(f"this layout has version {version}, and this release of setpack reads version {VERSION}")
    for name in values.keys() - _COMMENTS.keys():
        raise unknown_name("field of a layout", str(name), _COMMENTS)
    for name in (each.name for each in fields(Layout) if getattr(Layout(), each.name) == [] and each.name in values):
        values[name] = values[name] if isinstance(values[name], list | tuple) else [values[name]]
    values["no_bid"] = list(map(str, values.get("no_bid", ())))
    values |= ReadOptions.of({name: values[name] for name in ("where", "item_separator") if values.get(name)}).given()
    try:
        layout = TypeAdapter(Layout).validate_python(values)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{first['loc'][0]}: {first['msg'].lower()}, not {first['input']!r}") from None
    with_flags_of(layout, ReadOptions())
    in_formula = Formula(layout.price).names if layout.price else []
    for roles, known in (
        (layout.columns.values(), ROLES.keys() - {"mark"}),
        (layout.each, [*ROLES, *in_formula]),
        (layout.not_bidders.values(), (*ITEM_TERMS, "ignore")),
    ):
        for role in set(roles).difference(known):
            raise unknown_name("role", role, known)
    for role in (role for role in layout.each if role != "ignore" and layout.each.count(role) > 1):
        raise InputError(f"`each` has the role {role!r} twice")
    if layout.has_groups != bool(layout.each) or layout.bidders_in == layout.items_in == "headings":
        raise InputError(
            "`each` goes with `bidders_in: headings` or with `items_in: headings`, and either of those needs it"
        )
    return layout
