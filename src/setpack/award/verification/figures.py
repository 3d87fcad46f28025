"""The figures that follow from an award, worked out again: rates, bands, totals, savings and limits' levels."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from setpack.auction.checks import differs
from setpack.auction.result import Result
from setpack.award.documents.csv_file import DETAILS, as_csv
from setpack.award.statement import is_itemised
from setpack.award.verification.claim import Claim, as_number, csv_rows, is_adjustment
from setpack.errors import VerificationError
from setpack.formats.messages import quote

Row = Mapping[str, Any]
_NOT_OF_THE_AWARD = {"status", "warnings"}
_CHECKED_IN_ANY_ORDER = {"items", "units"}  # of a bid
_CSV_KEYS = ("kind", "bid", "limit", "bidder", "items")


def check_figures(claim: Claim, truth: Result) -> Iterator[str]:
    """`truth` has the claimed award."""
    for name in ("baseline", "saving"):
        if (stated := getattr(claim, name)) is not None:
            _check_cell(f"the {name}", stated, getattr(truth, name))
            yield f"the {name} is as stated"
    if claim.csv_rows is not None:
        yield from _check_csv(claim.csv_rows, truth)
    elif claim.allocation and truth.instance.rates is not None:
        lines = [{"rate": None, "band": None} | row for row in truth.allocation]
        _check_table("allocation", claim.allocation, lines, ["bid"])
        yield "each rate and band is the one that its units reach"
    if claim.bidder_totals is not None:
        _check_table("bidder_totals", claim.bidder_totals, truth.bidder_totals, ["bidder"])
        yield "each winner's totals are as listed"
    if claim.limits is not None:
        _check_table("limits", claim.limits, truth.limits or [], ["name"])
        if claim.limits:
            yield "each limit's level, and whether it binds, is as listed"


def _check_csv(rows: Sequence[Row], truth: Result) -> Iterator[str]:
    """A file with no column `kind` may list the winning bids alone."""
    if not is_itemised(truth):
        _check_table("the file", list(filter(is_adjustment, rows)), [], _CSV_KEYS)
    elif rows:
        keys = [key for key in _CSV_KEYS if key in rows[0]]
        stated, true = (
            [row for row in each if row["bid"] or ("kind" in keys and row["kind"])]
            for each in (rows, csv_rows(as_csv(truth).removeprefix("\ufeff")))
        )
        blank = dict.fromkeys([*DETAILS, "price"], "")
        _check_table("the file", stated, [{**blank, **row} for row in true], keys)
        yield "every other figure in its rows follows from the award"


def _check_table(table: str, rows: Sequence[Row], true_rows: Sequence[Row], keys: Sequence[str]) -> None:
    """A row is known by its `keys`, and may leave out any other cell."""

    def name_of(row: Row) -> str:
        cells = (str(row["bid"]),) if row.get("bid") not in (None, "") else (str(row.get(key, "")) for key in keys)
        return quote(" ".join(filter(None, cells)))

    unmatched: dict[str, list[Row]] = {}
    for row in true_rows:
        unmatched.setdefault(name_of(row), []).append(row)
    for row in rows:
        if not unmatched.get(name := name_of(row)):
            raise VerificationError(f"{table} has a row for {name} that does not follow from the award")
        true_row = unmatched[name].pop(0)
        skipped = _NOT_OF_THE_AWARD | (_CHECKED_IN_ANY_ORDER if true_row.get("bid", "") != "" else set())
        for column in (column for column in true_row if column in row and column not in skipped):
            _check_cell(f"in {table}, the `{column}` of {name}", row[column], true_row[column])
    for name in (name for name, left in unmatched.items() if left):
        raise VerificationError(f"{table} has no row for {name}")


def _check_cell(what: str, stated: Any, true: Any) -> None:
    if not _agree(stated, true):
        raise VerificationError(f"{what} is {'blank' if true in (None, '') else quote(true)}, not {quote(stated)}")


def _agree(stated: Any, true: Any) -> bool:
    if isinstance(stated, dict) and isinstance(true, dict):
        return stated.keys() == true.keys() and all(_agree(stated[key], true[key]) for key in true)
    first, second = as_number(stated), as_number(true)
    return stated == true if first is None or second is None else not differs(first, second)
