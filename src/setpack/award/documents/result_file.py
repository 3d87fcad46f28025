"""Writing a result as the file that its name asks for."""

import csv
import io
import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import Result, rows_of
from setpack.award.statement import FALLBACK_BIDDER, fallback_purchases
from setpack.errors import InputError
from setpack.formats.numbers import spell
from setpack.formats.options import FILE_OPTIONS
from setpack.formats.tables.cells.formula_guard import spreadsheet_safe
from setpack.support import atomic


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse now what would otherwise fail, or do harm, after a long solve."""
    if not path.is_dir() and path.suffix.lower() not in (".csv", ".json", ".xlsx", ".html"):
        raise InputError("--output needs a name that ends in .xlsx, .html, .csv or .json", path)
    check_writable(path, inputs, "--output")


def check_writable(path: Path, inputs: Iterable[Path], flag: str) -> None:
    if path.is_dir():
        raise InputError(f"is a folder; {flag} needs a file", path)
    if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
        raise InputError(f"is an input of this solve, and {flag} would overwrite it", path)
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise InputError("cannot be written: it is read-only, or not an ordinary file", path)
    try:
        tempfile.TemporaryFile(dir=next(folder for folder in path.resolve().parents if folder.exists())).close()
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


def write_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result as a file, which is never left half written.

    Args:
        result: What `solve` returned.
        path: Its ending tells the kind: .json or .csv for programs, .xlsx or .html for people. An existing file is
            replaced, unless the auction was read from it.
    """
    path = Path(path)
    check_output(path, inputs_of(result.instance))
    if result.certificate is not None and path.resolve() == Path(result.certificate["path"]).resolve():
        raise InputError("is this result's certificate, and would be overwritten", path)
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        from setpack.award.documents.workbook import as_workbook  # loads openpyxl

        content = as_workbook(result)
    else:
        text = (
            as_json(result) + "\n" if suffix == ".json" else _as_csv(result) if suffix == ".csv" else _as_page(result)
        )
        content = text.encode(errors="backslashreplace")
    atomic.write_bytes(path.resolve(), content)


def inputs_of(instance: Instance) -> list[Path]:
    account = instance.account
    paths = [] if account is None else [account.path, *(account.options.get(name) for name in FILE_OPTIONS)]
    return [Path(path) for path in paths if isinstance(path, str)]


def _as_page(result: Result) -> str:
    from setpack.award.documents.page import as_page  # loads jinja2

    return as_page(result)


def as_json(result: Result) -> str:
    """A line per field, and a line per bid. It is ASCII, so no terminal or pipe can misread it."""
    return _as_object(result.to_dict(), "")


def _as_object(fields: dict[str, Any], indent: str) -> str:
    lines, inner = [], indent + "    "
    for name, value in fields.items():
        text = json.dumps(value)
        if name in ("allocation", "losing_bids", "alternatives", "scenarios", "changes") and value:
            rows = (_as_object(row, inner) if name == "scenarios" else json.dumps(row) for row in value)
            text = "[" + ",".join(f"\n{inner}{row}" for row in rows) + f"\n{indent}  ]"
        lines.append(f"\n{indent}  {json.dumps(name)}: {text}")
    return "{" + ",".join(lines) + f"\n{indent}}}"


def _as_csv(result: Result) -> str:
    """A column that would be empty or all ones is left out."""
    results, instance = [result, *result.scenarios], result.instance
    columns = {
        "scenario": bool(result.scenarios),
        "bid": True,
        "bidder": True,
        "items": True,
        "units": instance.bid_units is not None or instance.quantities is not None,
        "price": True,
        **dict.fromkeys(["payment", "payment_rule"], any(each.payments is not None for each in results)),
        "status": True,
        "warnings": any(each.warnings for each in results),
    }
    text = io.StringIO()
    writer = csv.DictWriter(text, [name for name, wanted in columns.items() if wanted], extrasaction="ignore")
    writer.writeheader()
    for each in results:
        warnings = " ".join(each.warnings if each is result else each.cautions)
        rows = list(_csv_rows(each)) or ([{}] if each.objective is None or warnings or result.scenarios else [])
        shared = {
            "scenario": each.name,
            "status": each.status,
            "payment_rule": None if each.payments is None else each.payment_rule,
        }
        for number, row in enumerate(rows):
            cells = row | shared | {"warnings": None if number else warnings}
            writer.writerow({column: _csv_cell(column, cell) for column, cell in cells.items()})
    return "\ufeff" + text.getvalue()  # the byte-order mark is what makes Excel read a CSV file as UTF-8


def _csv_rows(result: Result) -> Iterator[dict[str, Any]]:
    for row in rows_of(result):
        yield {"units": [1] * len(row["items"])} | row
    for item, units, cost in fallback_purchases(result):
        yield {"bidder": FALLBACK_BIDDER, "items": [item], "units": [units], "price": cost}


def _csv_cell(column: str, cell: Any) -> str | None:
    if cell is None:
        return None
    if column in ("price", "payment"):
        return spell(cell)
    return spreadsheet_safe("; ".join(map(str, cell)) if isinstance(cell, list) else str(cell))
