"""Reading and writing instances. A new format is one module, named here in its family and in `FORMATS`."""

import gzip
import hashlib
import io
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from setpack.auction.account import InputFile
from setpack.auction.instance import Instance
from setpack.errors import InputError, InputWarning, unknown_name
from setpack.formats.detect import detect
from setpack.formats.lowering import Written
from setpack.formats.messages import naming, quote, shortened
from setpack.formats.notes import Notes
from setpack.formats.options import File, FilePath, ReadOptions, is_frame, path_of
from setpack.formats.source import Source, plain_name
from setpack.formats.terms.apply import listed_items, with_terms
from setpack.support.atomic import replacing

if TYPE_CHECKING:
    from pandas import DataFrame

    from setpack.formats.tables.layout import Layout

_SENSE, _QUANTITIES, _RULES = "the sense of a tender", "quantities", "award rules"
_RATES, _DECIMALS, _FIXED_COSTS = "rates that win in part", "quantities with decimals", "fixed costs"
_EVERYTHING = (_SENSE, _QUANTITIES, _RULES, _RATES, _DECIMALS, _FIXED_COSTS)
_WORKBOOKS = ("xlsx", "xls", "ods")


class Codec(NamedTuple):
    read: Callable[[Source], Instance]
    write: Callable[[Instance], Written] | None = None


# A family of formats is imported on first use, for a quick start, and by statements, which fingerprints can follow.
def _benchmarks() -> dict[str, Codec]:
    from setpack.formats.benchmarks import bidlist, cats, dense, dimacs, metis, orlib

    return {
        "orlib": Codec(orlib.read, orlib.write),
        "bidlist": Codec(bidlist.read, bidlist.write),
        "dense": Codec(dense.read),
        "cats": Codec(cats.read, cats.write),
        "dimacs-clique": Codec(dimacs.read_cliques),
        "dimacs-conflict": Codec(dimacs.read_conflicts),
        "metis": Codec(metis.read),
    }


def _tables() -> dict[str, Codec]:
    from setpack.formats.tables.files import opening, writer

    delimited = {
        "csv": Codec(opening.read, writer.write_csv),
        "tsv": Codec(partial(opening.read, delimiter="\t"), writer.write_tsv),
    }
    return delimited | dict.fromkeys(_WORKBOOKS, Codec(opening.read))


def _json() -> dict[str, Codec]:
    from setpack.formats.json import reader, writer

    return {"json": Codec(reader.read, writer.write)}


def _models() -> dict[str, Codec]:
    from setpack.formats.models import lp, mps

    return {"lp": Codec(lp.read, lp.write), "mps": Codec(mps.read, mps.write)}


class Format(NamedTuple):
    """One that can be written has `suffixes` that choose it. `keeps` is what it writes beyond set packing."""

    family: Callable[[], dict[str, Codec]]
    suffixes: tuple[str, ...] = ()
    keeps: tuple[str, ...] = ()

    @property
    def is_table(self) -> bool:
        return self.family is _tables


FORMATS = {
    "orlib": Format(_benchmarks, (".dat", ".orlib")),
    "bidlist": Format(_benchmarks, (".bidlist",)),
    "dense": Format(_benchmarks),
    "cats": Format(_benchmarks, (".cats",), (_QUANTITIES,)),
    "csv": Format(_tables, (".csv",)),
    "tsv": Format(_tables, (".tsv",)),
    **dict.fromkeys(_WORKBOOKS, Format(_tables)),
    "json": Format(_json, (".json",), _EVERYTHING),
    **dict.fromkeys(("dimacs-clique", "dimacs-conflict", "metis"), Format(_benchmarks)),
    "lp": Format(_models, (".lp",), _EVERYTHING),
    "mps": Format(_models, (".mps",), _EVERYTHING),
}
WRITABLE = tuple(name for name, format in FORMATS.items() if format.suffixes)


def _codec(format: str) -> Codec:
    return FORMATS[format].family()[format]


def read(
    path: "File | Sequence[File] | DataFrame",
    format: str | None = None,
    *,
    save_layout: FilePath | None = None,
    **options: Any,
) -> Instance:
    """Read an auction from a file, gzipped or not.

    Args:
        path: A path, an open file or a DataFrame; or a list of files that hold one auction, such as a table for each
            bidder.
        format: The name of its format. By default the content tells.
        save_layout: A file to which the table's layout is written as commented YAML, even if the table is refused.
        **options: The reading flags: `layout`, `encoding`, `decimal`, `delimiter`, `sheet`, `shape`, `id_column`,
            `bidder_column`, `price_column`, `items_column`, `quantity_column`, `group_column`, `item_separator`,
            `ranges`, `price_per` and `where`; the terms `sell`, `buy`, `allow_surplus`, `xor`, `items`, `reserves`,
            `bidders`, `divisible`, `breaks` and `rules`; and `strict`.
    """
    checked, notes = ReadOptions.of(options), Notes()
    if save_layout is None:
        return _read(path, format, checked, notes)
    from setpack.formats.tables.layout_file import saving_layout

    inputs = [*map(Path, filter(None, map(path_of, _as_list(path)))), *checked.files()]
    with saving_layout(Path(save_layout), inputs, notes):
        return _read(path, format, checked, notes)


def guess_layout(path: "File | Sequence[File] | DataFrame", format: str | None = None, **options: Any) -> "Layout":
    """The layout by which `read` would read a table, to correct and pass as `layout`.

    Where `read` would refuse the table, the refusal is an `InputWarning`, and the layout is as far as it was found.

    Args:
        path: The table or tables, as `read` takes them.
        format: The name of their format. By default the content tells.
        **options: The reading options of `read`.

    Raises:
        InputError: The file cannot be opened, or is no table.
    """
    notes = Notes()
    try:
        _read(path, format, ReadOptions.of(options), notes)
    except InputError as error:
        if notes.layout is None:
            raise
        warnings.warn(str(error), InputWarning, stacklevel=2)
    if notes.layout is None:
        raise InputError("only a table has a layout", path_of(path))
    return notes.layout


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _read(given: Any, format: str | None, options: ReadOptions, notes: Notes) -> Instance:
    if is_frame(given):
        from setpack.formats.frames import read_frame

        return read_frame(given, options, notes)
    files = _as_list(given)
    source, format = _opened(files, format, options, notes)
    paths = [None if path is None else str(path) for path in map(path_of, files)]
    with naming(None if source.others else path_of(files[0])):
        items = listed_items(options, notes)
        source.listed_items = None if items is None else items.quantities()
        has_people = FORMATS[format].is_table or format == "json"
        if options.divisible and not has_people:
            raise InputError(f"--divisible is for tables and JSON, and the bids of a file in {format} win whole")
        instance = _codec(format).read(source)
        _check_names(source)
        instance = with_terms(instance, options, items, notes, source.rules)
        names = [plain_name(path or "").stem for path in paths]
        sums = [each.sha256 for each in (source, *source.others)]
        return notes.attach(
            instance,
            instance.name or (shortened(", ".join(names)) if source.others else names[0]),
            options,
            format=format,
            path=None if source.others else paths[0],
            sha256=hashlib.sha256("".join(sums).encode()).hexdigest() if source.others else source.sha256,
            files=tuple(map(InputFile, paths, sums)),
            holds_real_bids=has_people,
        )


def _opened(files: list[File], format: str | None, options: ReadOptions, notes: Notes) -> tuple[Source, str]:
    """The first file, with the others and the one set of notes, and the format to read them as."""
    if format is not None and format not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    if not files:
        raise InputError("the list of files is empty")
    needs_table = {"--where": options.where, "--layout": options.layout is not None, "several files": files[1:]}
    sources: list[Source] = []
    formats = []
    for file in files:
        with naming(path_of(file)):
            sources.append(Source(file, options))
            sources[-1].notes = notes
            formats.append(format or detect(sources[-1]))
            for what, is_given in needs_table.items():
                if is_given and not FORMATS[formats[-1]].is_table:
                    raise InputError(f"only tables can be read with {what}, and this file is read as {formats[-1]}")
            if path_of(file) and any(sources[-1].path.resolve() == each.path.resolve() for each in sources[:-1]):
                raise InputError("is given twice")
    sources[0].others = sources[1:]
    return sources[0], "csv" if {"csv", "tsv"} <= set(formats) else formats[0]  # which finds each file's delimiter


def _check_names(source: Source) -> None:
    """Two files of one name would pass for one bidder."""
    if source.notes.layout is not None and source.notes.layout.bidders_in == "files":
        names = Counter(plain_name(each.path).stem for each in (source, *source.others))
        for name in (name for name, count in names.items() if count > 1):
            raise InputError(f"each file's name is its bidder's, and several are called {quote(name)}; rename them")


def write(instance: Instance, path: str | PathLike[str], format: str | None = None) -> list[str]:
    """Write an auction to a file, and return a warning for each thing that the format loses.

    Args:
        instance: The auction.
        path: The file, which is replaced in one step. A name that ends in .gz is compressed.
        format: The name of the format. By default the suffix tells.

    Raises:
        InputError: The format cannot hold the auction's sense, quantities, rates, fixed costs or award rules.
    """
    format = format_to_write(path, format)
    with naming(path):
        check_writable(instance, format)
    writer = _codec(format).write
    assert writer is not None
    lines, losses = writer(instance)
    for field in ("baselines", "item_attributes", "bidder_attributes") if format != "json" else ():
        if getattr(instance, field) is not None:
            losses.append(f"the {field.replace('_', ' ')} are not kept")
    with replacing(path) as scratch, scratch.open("wb") as file:
        packed = gzip.GzipFile("", "wb", 6, file, mtime=0) if Path(path).suffix.lower() == ".gz" else file
        with io.TextIOWrapper(packed, "utf-8", "backslashreplace", newline="\n") as text:
            text.writelines(line + "\n" for line in lines)
    return losses


def check_writable(instance: Instance, format: str) -> None:
    """Refuse a format that would make it another auction."""
    has_quantities = instance.bid_units is not None or instance.quantities is not None
    traits = {
        _SENSE: instance.sense == "buy",
        _QUANTITIES: has_quantities,
        _RULES: instance.rules is not None,
        _RATES: instance.rates is not None,
        _DECIMALS: instance.quantity_decimals is not None,
        _FIXED_COSTS: instance.fixed_costs is not None,
    }
    needed = [trait for trait, is_present in traits.items() if is_present]
    if lost := [trait for trait in needed if trait not in FORMATS[format].keeps]:
        able = [name for name in WRITABLE if set(needed) <= set(FORMATS[name].keeps)]
        raise InputError(f"{format} cannot hold {' or '.join(lost)}; write {instance.kind} as {' or '.join(able)}")


def format_to_write(path: str | PathLike[str], asked: str | None) -> str:
    if asked is not None:
        if asked not in WRITABLE:
            raise unknown_name("format to write", asked, WRITABLE)
        return asked
    suffix = plain_name(path).suffix.lower()
    for name, format in FORMATS.items():
        if suffix in format.suffixes:
            return name
    raise InputError(f"the name does not tell which format to write; pass --to with one of {', '.join(WRITABLE)}", path)
