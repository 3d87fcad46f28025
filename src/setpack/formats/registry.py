"""Reading and writing instances. A new format is one module, named here in its family and in `FORMATS`."""

import gzip
import hashlib
import io
from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from setpack.auction.instance import Instance
from setpack.errors import InputError, unknown_name
from setpack.formats.detect import detect
from setpack.formats.lowering import Written
from setpack.formats.messages import naming
from setpack.formats.options import FilePath, ReadOptions
from setpack.formats.source import Source, plain_name
from setpack.formats.terms.apply import listed_items, with_terms
from setpack.support.atomic import replacing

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


def read(path: FilePath | Sequence[FilePath], format: str | None = None, **options: Any) -> Instance:
    """Read an auction from a file, gzipped or not.

    Args:
        path: The file.
        format: The name of its format. By default the content tells.
        **options: The reading flags: `encoding`, `decimal`, `delimiter`, `sheet`, `shape`, `id_column`,
            `bidder_column`, `price_column`, `items_column`, `quantity_column`, `group_column`, `item_separator`,
            `ranges`, `price_per` and `where`; the terms `sell`, `buy`, `allow_surplus`, `xor`, `items`, `reserves`,
            `bidders`, `divisible`, `breaks` and `rules`; and `strict`.
    """
    return read_with_format(path, format, **options)[0]


def read_with_format(path: FilePath | Sequence[FilePath], format: str | None = None, **options: Any) -> tuple[Instance, str]:
    """The instance, and the name of the format that it was read as."""
    if format is not None and format not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    checked = ReadOptions.of(options)
    path, *others = path if isinstance(path, list | tuple) else [path]
    with naming(path):
        source = Source(path, checked)
        for other in others:
            with naming(other):
                source.others.append(Source(other, checked))
                source.others[-1].notes = source.notes
        items = listed_items(checked, source.notes)
        source.listed_items = None if items is None else items.quantities()
        format = format or detect(source)
        if checked.where and not FORMATS[format].is_table:
            raise InputError(f"--where chooses among the rows of a table, and this file is read as {format}")
        if (others or checked.layout is not None) and not FORMATS[format].is_table:
            raise InputError(f"{'several files' if others else 'layouts'} are for tables, and this file is read as {format}")
        has_people = FORMATS[format].is_table or format == "json"
        if checked.divisible and not has_people:
            raise InputError(f"--divisible is for tables and JSON, and the bids of a file in {format} win whole")
        instance = _codec(format).read(source)
        instance = with_terms(instance, checked, items, source.notes, source.rules)
        facts = {"path": str(path), "sha256": _checksum(source), "holds_real_bids": has_people}
        name = instance.name or plain_name(path).stem
        return source.notes.attach(instance, name, checked, format=format, **facts), format


def _checksum(source: Source) -> str:
    """That of several files is the checksum of theirs, one after another."""
    sums = [each.sha256 for each in (source, *source.others)]
    return hashlib.sha256("".join(sums).encode()).hexdigest() if source.others else source.sha256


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
