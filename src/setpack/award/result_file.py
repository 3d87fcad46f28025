"""Writing a result as JSON or CSV."""

import csv
import io
import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from setpack.auction.result import Result, rows_of
from setpack.errors import InputError
from setpack.formats.numbers import spell
from setpack.formats.tables.cells.formula_guard import spreadsheet_safe
from setpack.support import atomic


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse now what would otherwise fail, or do harm, after a long solve."""
    if path.is_dir():
        raise InputError("is a folder; --output needs a file", path)
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError("--output needs a name that ends in .csv or .json", path)
    if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
        raise InputError("is an input of this solve, and --output would overwrite it", path)
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise InputError("cannot be written: it is read-only, or not an ordinary file", path)
    try:
        tempfile.TemporaryFile(dir=next(folder for folder in path.resolve().parents if folder.exists())).close()
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from None


def write_result(result: Result, path: Path) -> None:
    # The byte-order mark is what makes Excel read a CSV file as UTF-8.
    text = as_json(result) + "\n" if path.suffix.lower() == ".json" else "\ufeff" + _as_csv(result)
    atomic.write_bytes(path.resolve(), text.encode(errors="backslashreplace"))


def as_json(result: Result) -> str:
    """A line per field, and a line per winning bid. It is ASCII, so no terminal or pipe can misread it."""
    fields = result.to_dict()
    allocation = fields.pop("allocation")
    lines = [f"  {json.dumps(name)}: {json.dumps(value)}," for name, value in fields.items()]
    rows = ",".join(f"\n    {json.dumps(row)}" for row in allocation)
    return "\n".join(["{", *lines, f'  "allocation": [{rows}\n  ]', "}"])


def _as_csv(result: Result) -> str:
    text = io.StringIO()
    paying = [] if result.payments is None else ["payment", "payment_rule"]
    writer = csv.DictWriter(text, ["bid", "bidder", "items", "price", *paying, "status"], extrasaction="ignore")
    writer.writeheader()
    for row in rows_of(result):
        names = {"bid": row["bid"], "bidder": row["bidder"], "items": "; ".join(map(str, row["items"]))}
        cells = {column: spreadsheet_safe(str(name)) for column, name in names.items()}
        cells |= {column: spell(row[column]) for column in ("price", "payment") if row.get(column) is not None}
        writer.writerow({**cells, "payment_rule": result.payment_rule, "status": result.status})
    return text.getvalue()
