"""Writes the report of one run."""

from pathlib import Path
from typing import Any

import pandas as pd

from setpack import atomic


def build_report(run: dict[str, Any], out_dir: Path, previous: dict[str, Any] | None = None) -> None:
    rows = pd.DataFrame(run["runs"], columns=["instance", "method", "seed", "status", "objective", "bound", "seconds"])
    missing = pd.DataFrame(run["missing"]).to_html(index=False)
    page = f"<!doctype html><meta charset=utf-8><title>setpack</title>{missing}{rows.to_html(index=False)}"
    for folder in ("figures", "tables"):
        (out_dir / folder).mkdir(parents=True, exist_ok=True)
    atomic.write_text(out_dir / "report.html", page)
