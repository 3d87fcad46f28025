"""Writing a run as results.csv and run.json."""

import csv
import json
from typing import Any

from setpack.experiment.run_data import COLUMNS
from setpack.formats.tables.cells.formula_guard import spreadsheet_safe
from setpack.support.atomic import replacing, write_text


def tabulate(run: dict[str, Any], table: str, run_data: str) -> None:
    with replacing(table) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        metrics = list(dict.fromkeys(name for row in run["runs"] for name in _metrics_of(row)))
        writer.writerow([*COLUMNS, *(_cell(f"metric_{name}" if name in COLUMNS else name) for name in metrics)])
        for row in run["runs"]:
            writer.writerow([*(_cell(row.get(column)) for column in COLUMNS), *map(_metrics_of(row).get, metrics)])
    write_text(run_data, json.dumps(run, allow_nan=False))


def _metrics_of(row: dict[str, Any]) -> dict[str, float]:
    return (row.get("details") or {}).get("metrics", {})


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        return json.dumps(value, sort_keys=True)
    return spreadsheet_safe(value) if isinstance(value, str) else value
