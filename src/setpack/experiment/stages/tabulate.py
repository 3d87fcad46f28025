"""Write `reports/results.csv` and `reports/run.json`."""

import csv
import json
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.run_data import COLUMNS, load_run
from setpack.formats.tables.cells.formula_guard import spreadsheet_safe
from setpack.support.atomic import replacing, write_bytes


def write_tables(gathered: str) -> None:
    with replacing(layout.TABLE) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(COLUMNS)
        table.writerows([_cell(run.get(column)) for column in COLUMNS] for run in load_run(gathered)["runs"])
    write_bytes(layout.RUN_DATA, Path(gathered).read_bytes())


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        return json.dumps(value, sort_keys=True)
    return spreadsheet_safe(value) if isinstance(value, str) else value
