"""What the console says of a run when it has ended."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from setpack.cli.terminal import counted, table
from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.history.ledger import RUN_FILE, History
from setpack.experiment.run_data import UNFINISHED, load_run
from setpack.report.alerts import alerts
from setpack.report.listings import divided_table, summary_table
from setpack.report.markup import Table
from setpack.report.recommendation import answer, divided_overview
from setpack.report.results import Results
from setpack.report.statistics import summarise
from setpack.support.checksums import file_sha256

MOST_SHOWN, MOST_ROWS = 10, 20
_CONTRADICTION = "setpack: error: results contradict each other:"
# The page's columns under shorter titles. Those that are absent here are left to the page.
_TITLES = {
    "Method": "Method",
    "Proved": "Proved",
    "Time to proof (s)": "Proof s",
    "Best known reached": "Best known",
    "Mean shortfall": "Shortfall",
    "Errors": "Errors",
    "No award": "No award",
    "Out of memory": "Memory",
    "Not applicable": "N/A",
}


class Recap(NamedTuple):
    summary: list[str]
    trouble: list[str]
    closing: str

    def explains(self, failure: str) -> bool:
        return failure == _CONTRADICTION


def recap(prefix: str, *, idle: bool) -> Recap:
    """Of the run in `reports/`, if there is one. An `idle` run found it up to date."""
    try:
        run = load_run(prefix + layout.RUN_DATA)
    except InputError:
        return Recap([], [], "")
    results = Results(run)
    summaries, notices = summarise(results), alerts(results)
    summary = _lines_of(summary_table(results, summaries), _TITLES, "methods")
    divided = divided_table(results)
    summary += _lines_of(divided, {title: title for title in divided.header}, "divided solves")
    headline, overview = answer(results, summaries, notices).headline, divided_overview(results)
    summary += ["", *dict.fromkeys([headline, overview] if results.divided else [headline])]
    for notice in (notice for notice in notices if notice.on_console):
        summary += _section(f"{notice.title}:", notice.lines, most=3)
    return Recap(summary, list(_trouble(run)), _closing(results, prefix, idle))


def _lines_of(shown: Table, titles: dict[str, str], rows_are: str) -> list[str]:
    columns = [shown.header.index(title) for title in titles if title in shown.header]
    cells = [[row[column].text for column in columns] for row in shown.rows[:MOST_ROWS]]
    numbers = [place for place, column in enumerate(columns) if shown.align[column] == "r"]
    more = [f"and {len(shown.rows) - MOST_ROWS} more {rows_are}"] if len(shown.rows) > MOST_ROWS else []
    return ["", *table([[titles[shown.header[column]] for column in columns], *cells], numbers), *more] if cells else []


def _trouble(run: dict[str, Any]) -> Iterator[str]:
    missing = [[f"{one['instance']}: {one['reason']}", f"  To mend it: {one['remedy']}"] for one in run["missing"]]
    heading = f"Missing files ({len(missing)}), which the next run tries again:"
    yield from _section(heading, [line for lines in missing for line in lines])
    failed = [row for row in run["runs"] if row["error"] and row["stop_reason"] != UNFINISHED]
    errors = ["{instance}, {method}, seed {seed}: {error} (see {log})".format(**row) for row in failed]
    yield from _section(f"Errors ({len(errors)}), which the next run tries again:", errors)
    yield from _section(_CONTRADICTION, run["contradictions"])


def _section(heading: str, lines: list[str], most: int = MOST_SHOWN) -> list[str]:
    more = [f"and more in {layout.PAGE}"] if len(lines) > most else []
    return [heading, *(f"  {line}" for line in (*lines[:most], *more))] if lines else []


def _closing(results: Results, prefix: str, idle: bool) -> str:
    history, digest, page = History(Path()), file_sha256(prefix + layout.RUN_DATA), prefix + layout.PAGE
    for entry in reversed(history.entries()):
        with suppress(InputError):
            if history.read(entry).reports[RUN_FILE] == digest:
                where = f"Run {entry.number} ({entry.id}): {counted(len(results.solves), 'result')} in {page}"
                return f"Nothing to be done. {where}" if idle else where
    finished = sum(solve.stop_reason != UNFINISHED for solve in results.solves)
    return f"The run has not finished, and is not in the history. It has {counted(finished, 'result')} in {page}"
