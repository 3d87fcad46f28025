"""Writing a result as the file that its name asks for."""

import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.award.documents.csv_file import as_csv
from setpack.errors import InputError
from setpack.formats.options import FILE_OPTIONS
from setpack.support import atomic

_LISTS = ("allocation", "bidder_totals", "limits", "losing_bids", "alternatives", "scenarios", "changes")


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
        text = as_json(result) + "\n" if suffix == ".json" else as_csv(result) if suffix == ".csv" else _as_page(result)
        content = text.encode(errors="backslashreplace")
    atomic.write_bytes(path.resolve(), content)


def inputs_of(instance: Instance) -> list[Path]:
    account = instance.account
    paths = (
        []
        if account is None
        else [*(file.path for file in account.files), *(account.options.get(name) for name in FILE_OPTIONS)]
    )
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
        if name in _LISTS and value:
            rows = (_as_object(row, inner) if name == "scenarios" else json.dumps(row) for row in value)
            text = "[" + ",".join(f"\n{inner}{row}" for row in rows) + f"\n{indent}  ]"
        lines.append(f"\n{indent}  {json.dumps(name)}: {text}")
    return "{" + ",".join(lines) + f"\n{indent}}}"
