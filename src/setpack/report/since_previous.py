"""What changed since the previous run."""

from typing import Any, NamedTuple

from setpack.experiment.history.changes import Changes, compare
from setpack.report.markup import Cell, Table
from setpack.report.wording import NOTHING, counted, listed

MAX_PHRASES = 12
COLUMNS = {
    "better": "Better value",
    "worse": "Worse value",
    "proved": "Newly proved",
    "lost": "Proof lost",
    "failed": "New error",
    "mended": "Error gone",
}


class Since(NamedTuple):
    overview: str
    causes: dict[str, str]
    table: Table


def since(previous: dict[str, Any] | None, run: dict[str, Any]) -> Since:
    header, align = ["Method", *COLUMNS.values()], "l" * (1 + len(COLUMNS))
    caption = "The instances on which each method's result changed."
    if previous is None:
        return Since("There is no earlier run to compare with.", {}, Table("changes", caption, header, align, []))
    changes = compare(previous, run)
    causes = {"Data": changes.data, "Code": changes.code, "Config": changes.config, "Machine": changes.machine}
    rows = [
        [Cell(method, style="method"), *(_instances(list(getattr(moved, kind))) for kind in COLUMNS)]
        for method, moved in changes.methods.items()
    ]
    return Since(
        _overview(changes, any(causes.values())),
        {title: _phrases(phrases) for title, phrases in causes.items() if phrases},
        Table("changes", caption, header, align, rows),
    )


def _overview(changes: Changes, has_cause: bool) -> str:
    if not changes.compared:
        return "The previous run has no pair of instance and method in common with this one."
    shared = f"On the {counted(changes.compared, 'pair')} of instance and method that both runs have"
    if not changes.methods:
        return f"{shared}, no value, proof or error changed."
    regressed = [method for method, moved in changes.methods.items() if moved.regressed]
    worse = f"{listed(regressed)} did worse somewhere" if regressed else "none did worse"
    text = f"{shared}, results changed for {counted(len(changes.methods), 'method')}; {worse}."
    return text if has_cause else f"{text} Data, code, config and machine are the same."


def _phrases(phrases: list[str]) -> str:
    rest = len(phrases) - MAX_PHRASES
    return "; ".join(phrases[:MAX_PHRASES]) + (f"; and {rest} more (see setpack diff)" if rest > 0 else "")


def _instances(names: list[str]) -> Cell:
    return Cell(listed(names), style="long") if names else Cell(NOTHING, style="faint")
