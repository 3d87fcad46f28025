"""What a result file claims, whether it is our JSON, our CSV, or a solve of the workflow."""

import csv
import io
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.result import RESULT_FORMAT_VERSION
from setpack.auction.stated_award import stated_award
from setpack.award.statement import FALLBACK_BIDDER
from setpack.errors import InputError, VerificationError
from setpack.formats.messages import naming, quote
from setpack.formats.options import ReadOptions
from setpack.formats.source import Source
from setpack.formats.tables.cells.formula_guard import from_spreadsheet

_NAME, _NUMBER = (int, str), (int, float)
_KIND_NAMES: dict[type, str] = {
    str: "text",
    int: "a whole number",
    float: "a finite number",
    dict: "an object",
    list: "a list",
    bool: "true or false",
}
_FIELDS: dict[str, tuple[type, ...]] = {
    "objective": _NUMBER,
    "bound": _NUMBER,
    "gap": _NUMBER,
    "revenue": _NUMBER,
    "status": (str,),
    "payment_rule": (str,),
    "instance_hash": (str,),
    "payments": (dict,),
    "unsold_items": (list,),
    "allocation": (list,),
    "sense": (str,),
    "unsold_units": (dict,),
    "fallback_units": (dict,),
    "surplus_units": (dict,),
    "tied": (bool,),
    "tie_break": (str,),
    "losing_bids": (list,),
    "alternatives": (list,),
    "payment_basis": (dict,),
    "certificate": (dict,),
    "name": (str,),
    "difference": _NUMBER,
    "changes": (list,),
    "baseline": _NUMBER,
    "saving": _NUMBER,
    "bidder_totals": (list,),
    "limits": (list,),
}
STATUSES = ("optimal", "feasible", "infeasible", "unknown")


@dataclass(frozen=True)
class Claim:
    """None is for what the file does not say. `allocation` has each winner's `bid`, and maybe more about it."""

    winners: list[str | int]
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    status: str | None = None
    payment_rule: str | None = None
    payments: dict[str, float] | None = None
    revenue: float | None = None
    instance_hash: str | None = None
    unsold_items: list[Any] | None = None
    allocation: list[dict[str, Any]] = field(default_factory=list)
    sense: str | None = None
    unsold_units: dict[str, Any] | None = None
    fallback_units: dict[str, Any] | None = None
    fallback_costs: list[float] = field(default_factory=list)
    surplus_units: dict[str, Any] | None = None
    tied: bool | None = None
    tie_break: str | None = None
    seed: int = 0
    losing_bids: list[dict[str, Any]] | None = None
    alternatives: list[dict[str, Any]] | None = None
    payment_basis: dict[str, Any] | None = None
    certificate: dict[str, Any] | None = None
    scenarios: list["Claim"] = field(default_factory=list)
    name: str | None = None
    difference: float | None = None
    changes: list[Any] | None = None
    baseline: float | None = None
    saving: float | None = None
    bidder_totals: list[dict[str, Any]] | None = None
    limits: list[dict[str, Any]] | None = None
    csv_rows: list[dict[str, Any]] | None = None
    # The fields that the file fills and that no check reads.
    other_fields: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.status not in (None, *STATUSES):
            raise InputError(f"the status must be one of {', '.join(STATUSES)}, not {quote(self.status)}")

    @property
    def has_award(self) -> bool:
        return self.status not in ("infeasible", "unknown")

    @property
    def limit_costs(self) -> dict[str, Any]:
        """By each limit's name, where one is given."""
        costs = [(row.get("name"), row.get("cost")) for row in self.limits or []]
        costs += [(row.get("limit"), row.get("limit_cost")) for row in self.csv_rows or []]
        return {str(name): cost for name, cost in costs if cost is not None}

    def award_in(self, instance: Instance) -> dict[int, int]:
        return stated_award(instance, self.winners, self.allocation)


def read_claim(path: Path) -> Claim:
    with naming(path):
        if path.suffix.lower() in (".xlsx", ".html"):
            raise InputError("a workbook or a page is for people to read; verify takes a .json or .csv result")
        source = Source(path, ReadOptions())
        try:
            text = source.raw.decode("utf-8-sig")  # as we write it, with any line ends inside names left alone
        except UnicodeDecodeError:
            text = source.utf8.decode()
        return _from_json(text) if text.lstrip().startswith(("{", "[")) else _from_csv(text)


def claim_of(content: Mapping[str, Any]) -> Claim:
    """Of a dictionary with the JSON's fields."""
    try:
        return _from_json(json.dumps(dict(content), default=lambda array: array.tolist()))
    except (AttributeError, TypeError) as error:
        raise InputError(f"a result holds only what JSON can: {error}") from None


def _from_json(text: str) -> Claim:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"not valid JSON: {getattr(error, 'msg', error)}", line=getattr(error, "lineno", None)
        ) from None
    return _from_object(content)


def _from_object(content: Any) -> Claim:
    _typed("a result", content, (dict,))
    if _typed("format_version", content.get("format_version", 1), (int,)) > RESULT_FORMAT_VERSION:
        raise InputError(f"format version {content['format_version']} is newer than this setpack reads; upgrade it")
    if content.get("status") == "error":
        raise InputError(f"this solve failed, and left nothing to check: {content.get('error')}")
    if "winners" not in content:
        raise InputError("this is not a result: it has no `winners`; give the auction first and the result second")
    winners = [_typed("a winner", winner, _NAME) for winner in _typed("winners", content["winners"], (list,))]
    fields = {key: _typed(key, content[key], kinds) for key, kinds in _FIELDS.items() if content.get(key) is not None}
    for bidder, payment in fields.get("payments", {}).items():
        _typed(f"the payment of {quote(bidder)}", payment, _NUMBER)
    for row in fields.get("losing_bids", []):
        _typed("a winning level", _typed("a losing bid", row, (dict,)).get("winning_level") or 0, _NUMBER)
        for end in _typed("a level's range", row.get("winning_level_range") or [], (list,)):
            _typed("an end of a level's range", end or 0, _NUMBER)
    for row in fields.get("alternatives", []):
        _typed("an alternative's total", _typed("an alternative", row, (dict,)).get("objective"), _NUMBER)
        _typed("an alternative's difference", row.get("difference", 0), _NUMBER)
        for key in ("winners", *row.keys() & {"bids_gained", "bids_lost"}):
            for name in _typed(f"an alternative's `{key}`", row.get(key), (list,)):
                _typed(f"each of an alternative's `{key}`", name, _NAME)
    for row in _typed("the payments' winners", fields.get("payment_basis", {}).get("winners", []), (list,)):
        _typed(
            "a total without a winner", _typed("a winner's figures", row, (dict,)).get("total_without") or 0, _NUMBER
        )
        for figure in ("bids", "reserve", "vcg"):
            _typed(f"a winner's `{figure}`", row.get(figure) or 0, _NUMBER)
    for row in _typed("the coalitions", fields.get("payment_basis", {}).get("coalitions", []), (list,)):
        _typed("a coalition's payment", _typed("a coalition", row, (dict,)).get("together"), _NUMBER)
        for key in ("winners", "rival_bids"):
            for name in _typed(f"a coalition's `{key}`", row.get(key), (list,)):
                _typed(f"each of a coalition's `{key}`", name, _NAME)
    for row in (*fields.get("bidder_totals", []), *fields.get("limits", [])):
        _typed("a limit's cost", _typed("a row of totals or of limits", row, (dict,)).get("cost") or 0, _NUMBER)
    for row in (*fields.get("allocation", []), *fields.get("losing_bids", [])):
        _typed("an allocation's bid", _typed("an allocation's row", row, (dict,)).get("bid"), _NAME)
        _typed("an allocation's price", row.get("price", 0), _NUMBER)
        _typed("an allocation's items", row.get("items", []), (list,))
        _typed("an allocation's units", row.get("units", []), (list,))
    _typed("the certificate's bound", fields.get("certificate", {}).get("bound") or 0, _NUMBER)
    seed = _typed("the seed", _typed("arguments", content.get("arguments") or {}, (dict,)).get("seed", 0), (int,))
    scenarios = [_from_object(each) for each in _typed("scenarios", content.get("scenarios") or [], (list,))]
    if any(scenario.name is None for scenario in scenarios):
        raise InputError("a scenario has no `name`")
    known = {*_FIELDS, "format_version", "winners", "scenarios"} - {"certificate"}  # which is read only with its file
    if not fields.get("tied"):  # a tie-break that chose nothing leaves no trace
        known.remove("tie_break")
    others = tuple(key for key, value in content.items() if key not in known and value not in (None, [], {}))
    return Claim(winners, **fields, seed=seed, scenarios=scenarios, other_fields=others)


def _typed(what: str, value: Any, kinds: tuple[type, ...]) -> Any:
    if type(value) not in kinds or (kinds is _NUMBER and not abs(value) < 1e300):
        raise InputError(f"{what} must be {_KIND_NAMES[kinds[-1]]}, not {quote(value)}")
    return value


def as_number(cell: Any) -> float | None:
    """None unless the cell is a finite number, or text that spells one, maybe with a decimal comma."""
    try:
        number = float(cell.replace(",", ".") if isinstance(cell, str) else cell)
    except (OverflowError, TypeError, ValueError):
        return None
    return number if math.isfinite(number) and not isinstance(cell, bool) else None


def is_adjustment(row: Mapping[str, Any]) -> bool:
    """Whether a CSV row is of neither a bid nor a fallback, but of a discount, a limit or the like."""
    return not row["bid"] and bool(row.get("kind")) and row.get("bidder") != FALLBACK_BIDDER


def _from_csv(text: str) -> Claim:
    by_scenario: dict[str, list[dict[str, Any]]] = {"": []}
    for row in csv_rows(text):
        by_scenario.setdefault(row.get("scenario", ""), []).append(row)
    base, *scenarios = (_from_rows(own, name or None) for name, own in by_scenario.items())
    return replace(base, scenarios=scenarios)


def csv_rows(text: str) -> list[dict[str, Any]]:
    """Only the column `bid` is needed. A file that a spreadsheet saved again with semicolons reads as well."""
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    try:
        header = [name.strip().lower() for name in next(reader, [])]
        if "bid" not in header:
            raise InputError("this is not a result: it has no column `bid`; give the auction first, then the result")
        if "payment" in header and "bidder" not in header:
            raise InputError("payments are by bidder, and there is no column `bidder`", line=1)
        return [_row(header, cells, delimiter, reader.line_num) for cells in reader if "".join(cells).strip()]
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}", line=reader.line_num) from None


def _from_rows(rows: list[dict[str, Any]], name: str | None) -> Claim:
    """A row with no bid and no price only carries the status."""
    bought = [row for row in rows if not row["bid"] and row.get("bidder") == FALLBACK_BIDDER]
    won = [row for row in rows if row["bid"] or ("price" in row and row.get("bidder") != FALLBACK_BIDDER)]
    won = [row for row in won if not is_adjustment(row)]
    fallback_units = {
        row.get("items", ""): "; ".join(map(str, row.get("units", [1]))).removesuffix(".0") for row in bought
    }
    return Claim(
        [row["bid"] for row in won],
        status=_shared(rows, "status"),
        payment_rule=_shared(rows, "payment_rule"),
        payments=_payments(rows) if any("payment" in row or row.get("payment_rule") for row in rows) else None,
        allocation=won,
        fallback_units=fallback_units or None,
        fallback_costs=[row.get("price", 0) for row in bought],
        name=name,
        csv_rows=rows,
    )


def _row(header: list[str], cells: list[str], delimiter: str, line: int) -> dict[str, Any]:
    if len(cells) != len(header):
        raise InputError(f"the row has {len(cells)} cells, and the header {len(header)}", line=line)
    row: dict[str, Any] = {name: from_spreadsheet(cell) for name, cell in zip(header, cells, strict=True)}
    if "units" in row:
        row["units"] = [as_number(part) or part.strip() for part in row["units"].split(";") if part.strip()]
    for column in ("price", "payment", "limit_cost"):
        if cell := row.pop(column, "").strip():
            try:
                row[column] = float(cell if delimiter == "," else cell.replace(",", "."))
            except ValueError:
                row[column] = math.nan
            if not abs(row[column]) < 1e300:
                raise InputError(f"the {column} {quote(cell)} is not a finite number", line=line)
    return row


def _shared(rows: list[dict[str, Any]], column: str) -> str | None:
    values = sorted({row.get(column, "").strip() for row in rows} - {""})
    if len(values) > 1:
        raise VerificationError(f"the rows disagree on the {column}: {quote(values[0])} and {quote(values[1])}")
    return values[0] if values else None


def _payments(rows: list[dict[str, Any]]) -> dict[str, float]:
    """A bidder pays the sum of their rows."""
    payments: dict[str, float] = {}
    for row in rows:
        if "payment" in row:
            payments[row["bidder"]] = payments.get(row["bidder"], 0) + row["payment"]
    return payments
