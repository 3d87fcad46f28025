"""The rows under a header, without those that are not bids."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import NO_BID, rough_amounts
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.cells.separators import listed_names
from setpack.formats.tables.cells.unsound import Unsaved, refuse_unsound
from setpack.formats.tables.conditions import condition_columns, meets
from setpack.formats.tables.context import Aside, Context
from setpack.formats.tables.doubts.asides import check_beyond
from setpack.formats.tables.rows.filling import filled_down, gaps_in, is_outline
from setpack.formats.tables.rows.header import Header
from setpack.formats.tables.rows.rate_columns import rate_roles, role_of
from setpack.formats.tables.rows.summaries import REAL, STRANGE, Summaries
from setpack.formats.tables.table import Column, Row, gather, text_of
from setpack.support.arrays import Flags, starts_of

_PARTS = re.compile(r"\s*[,;|\n]\s*")
_SENTENCE = re.compile(r"\S+(?: \S+){4}|.*\w: .|\*|(?i:notes?|source|n\.?b)\b")
_SUM = re.compile(r"=(?:SUM|SUBTOTAL|AVERAGE)\(")
_MOST_NOTES, _FEW, _MOST_INDEXED = 3, 20, 200_000


class Body:
    """`columns` has one for each heading. `conditions` are the positions of those that `--where` names."""

    def __init__(self, header: Header, rows: Iterator[Row], context: Context) -> None:
        self.header, self.context = header, context
        *self.columns, beyond = gather(rows, len(header.cells))
        self.conditions = condition_columns(header.cells, context)
        check_beyond(beyond, context)
        self._take_rate_roles()
        if not context.are_literal:
            self._drop_repeated_headers()
            self._drop_summaries()
            self._fill_down()
            self._drop_notes()
        named = self.of("items") if "items" in header.roles else None
        self._drop_declined()
        self._keep_chosen()
        if named is not None and context.options.buy and context.listed is None:
            _doubt_lost_items(named, self.of("items"), context)

    @property
    def lines(self) -> np.ndarray:
        return self.columns[0].lines

    def of(self, role: str) -> Column:
        return self.columns[self.header.roles[role]]

    def _take_rate_roles(self) -> None:
        """They count under --divisible, or beside a column `divisible`. A rate is then the price, and not a total."""
        header, options = self.header, self.context.options
        if not (options.divisible or (not header.spread and "divisible" in map(role_of, header.cells))):
            return
        free = {at: column for at, column in enumerate(self.columns) if at not in header.roles.values()}
        header.roles.update(rate_roles(header.cells, free, header.line))
        header.spread[:] = [at for at in header.spread if at not in header.roles.values()]
        rates = [at for at in free if vocabulary.is_rate(header.cells[at])]
        if len(rates) == 1 and options.price_column is None and not vocabulary.is_rate(header.headings["price"]):
            header.roles["price"] = rates[0]

    def _drop(self, rows: Flags, why: str) -> None:
        if rows.any():
            self.context.notes.leave_out_lines(self.lines[rows].tolist(), why)
            self.columns = [column.take(~rows) for column in self.columns]

    def _no_items(self) -> Flags:
        return np.logical_and.reduce([self.columns[at].blanks() for at in self.header.item_columns])

    def _drop_repeated_headers(self) -> None:
        repeats = [self.columns[at].holds(self.header.cells[at]) for at in self.header.roles.values()]
        self._drop(np.logical_and.reduce(repeats), "the headings again")

    def _drop_summaries(self) -> None:
        roles, no_items = self.header.roles, self._no_items()
        labels: dict[str, Column] = {role: self.of(role) for role in ("bidder", "id", "items") if role in roles}
        others = [at for at in range(len(self.columns)) if at not in (*roles.values(), *self.header.spread[1:])]
        labels |= {f"column {at}": self.columns[at] for at in others[:10] if at not in self.header.spread or at == 0}
        if not labels or not len(no_items):
            return
        if "items" in roles and "bidder" in roles and roles["items"] < roles["bidder"]:
            no_items &= self.of("bidder").blanks()  # beside a bidder, the item may be that of the row above
        prices = rough_amounts(self.of("price"))
        is_summary = np.zeros(len(prices), np.bool_)
        is_summary[Summaries(labels, prices, no_items, self._what_items, self.context).find()] = True
        is_summary |= no_items & self._are_sum_formulas()
        is_summary[[row for row in np.flatnonzero(is_summary).tolist() if self._is_spelt_out(row)]] = False
        self._drop(is_summary, "a total or other summary of bids")

    def _are_sum_formulas(self) -> Flags:
        column = self.of("price")
        if column.joined is not None and "=" not in column.joined:
            return np.zeros(len(column.codes), np.bool_)
        return column.where(lambda cell: type(cell) is Unsaved and _SUM.match(cell))

    def _is_spelt_out(self, row: int) -> bool:
        cell = self.of("items").cell(row) if "items" in self.header.roles else ""
        return cell == "[]" or listed_names(cell) is not None

    def _what_items(self, row: int, among: Flags) -> str:
        if self.header.spread:  # under columns of marks, a last row of totals counts the bids for each item
            marks = [mark_of(self.columns[at].cell(row)) for at in self.header.spread]
            return STRANGE if None in marks or (all(marks) and row == len(among) - 1) else REAL
        items = self.of("items")
        parts = set(_PARTS.split(text_of(items.cell(row)))) - {""}
        if self.context.listed is not None:
            return REAL if parts <= self.context.listed.keys() or self._is_spelt_out(row) else STRANGE
        is_known = all(among[self._rows_of_parts.get(part, [])].any() for part in parts)
        return REAL if is_known or self._is_spelt_out(row) else STRANGE

    @cached_property
    def _rows_of_parts(self) -> dict[str, list[int]]:
        """For each name in the column of items, a few of the rows that hold it."""
        items, rows = self.of("items"), dict[str, list[int]]()
        order, starts = np.argsort(items.codes, kind="stable"), starts_of(np.bincount(items.codes)).tolist()
        for cell, start, end in zip(items.cells[:_MOST_INDEXED], starts, starts[1:], strict=False):
            for part in _PARTS.split(text_of(cell)):
                if len(known := rows.setdefault(part, [])) < _FEW:
                    known += order[start : min(end, start + _FEW)].tolist()
        return rows

    def _fill_down(self) -> None:
        """A name on the left of the price may be written once, on the first of its rows or on a row above them."""
        roles = self.header.roles
        has_price, keys = ~self.of("price").blanks(), [roles[role] for role in ("bidder", "items") if role in roles]
        is_heading, n_filled = np.zeros(len(has_price), np.bool_), self._n_filled()
        has_bands = self.context.options.breaks is not None
        for at in [*sorted(key for key in keys if has_bands or key == min(roles.values())), *self._outer_columns(keys)]:
            column = self.columns[at]
            gaps = gaps_in(column) & (n_filled > 0)
            is_label = at in self.conditions or ("bidder" in roles and (at == roles["bidder"] or len(keys) > 1))
            wanted = gaps & (has_price | (at in self.conditions) | self._has_own_id(at))
            if at == roles.get("items") and "bidder" in roles and not has_bands:
                wanted &= ~self.of("bidder").blanks()
            if not (is_label and wanted.any() and is_outline(column, gaps)):
                continue
            is_heading |= (n_filled == 1) & ~gaps & np.append(gaps[1:], False)
            self.columns[at] = filled_down(column, gaps, wanted)
            self._note_filling(at, wanted, is_sure=wanted.sum() > 1 or bool(is_heading.any()))
        self._drop(is_heading, "a heading for the rows below it")

    def _outer_columns(self, keys: list[int]) -> list[int]:
        """The bidders behind a column of row numbers, and the columns of `--where` that stand before all else."""
        roles = self.header.roles
        rest = min(at for role, at in roles.items() if role not in ("id", "bidder"))
        is_inner = "id" in roles and roles["id"] < roles.get("bidder", 0) < min(rest, *self.header.item_columns)
        is_serial = is_inner and len(self.of("id").cells) == len(self.lines) and gaps_in(self.of("bidder")).sum() > 1
        return ([roles["bidder"]] if is_serial else []) + [at for at in self.conditions if at < min(roles.values())]

    def _has_own_id(self, at: int) -> Flags | bool:
        return "id" in self.header.roles and at == self.header.roles.get("bidder") and ~self.of("id").blanks()

    def _note_filling(self, at: int, rows: Flags, is_sure: bool) -> None:
        heading, notes = quote(text_of(self.header.cells[at])), self.context.notes
        notes.use(notes.places(self.lines[rows].tolist()), f"{heading} is taken from the row above")
        if not is_sure:
            row = int(rows.argmax())
            name = quote(text_of(self.columns[at].cell(row)))
            notes.doubt(f"{self.context.place(self.lines[row])} has no {heading}, and takes {name} from the row above")

    def _n_filled(self) -> np.ndarray:
        return np.add.reduce([~column.blanks() for column in self.columns], dtype=np.int32)

    def _drop_notes(self) -> None:
        """Rows without a price that do not carry on a bid: remarks, section titles, a bidder who sent nothing."""
        roles = self.header.roles
        unpriced = self.of("price").blanks()
        is_alone = self._n_filled() == 1 if unpriced.any() or roles["price"] == 0 else unpriced
        is_note = unpriced & self._no_items() & (is_alone | self._has_no_role())
        for at in {0, *self.header.item_columns[:1]} & {roles["price"], *self.header.item_columns}:
            for row in np.flatnonzero(is_alone & ~self.columns[at].blanks()).tolist():
                text = text_of(self.columns[at].cell(row))
                is_only = np.count_nonzero(self.columns[at].codes == self.columns[at].codes[row]) == 1
                is_note[row] |= bool(_SENTENCE.match(text)) and is_only and text not in (self.context.listed or ())
        for number, row in enumerate(np.flatnonzero(is_note)[:1000].tolist()):
            text = ", ".join(filter(None, (text_of(column.cell(row)) for column in self.columns)))
            self.context.asides.append(Aside(self.context.place(self.lines[row]), text))
            if number < _MOST_NOTES:
                below = "; the rows below it count like any other" * bool((~unpriced[row:]).any())
                doubt = f"is no bid and is left out; see that it changes none{below}"
                self.context.doubt_row(self.lines[row], text, doubt)
        self._drop(is_note, "a note, with no price and no items")

    def _has_no_role(self) -> Flags:
        return np.logical_and.reduce([self.columns[at].blanks() for at in self.header.roles.values()])

    def _drop_declined(self) -> None:
        """`no bid` in place of the price, or of the bidder where there is no price."""
        is_declined = _says_no_bid(self.of("price"))
        if "bidder" in self.header.roles and (unpriced := self.of("price").blanks()).any():
            is_declined |= unpriced & _says_no_bid(self.of("bidder"))
        self._drop(is_declined & (not self.context.are_literal), "it says that there is no bid")

    def _keep_chosen(self) -> None:
        for at, values in self.conditions.items():
            column, heading = self.columns[at], self.header.cells[at]
            refuse_unsound(column, text_of(heading))
            column = filled_down(column, column.blanks(), self._carries_on())
            kept = meets(column, heading, values, self.context)
            self._drop(~kept, f"{quote(text_of(heading))} is {quote_all(column.as_text().take(~kept).cells)}")

    def _carries_on(self) -> Flags:
        """The further rows of a bid."""
        if "id" not in self.header.roles:
            return self.of("price").blanks()
        ids = self.of("id")
        return self.of("price").blanks() | ((np.diff(ids.codes, prepend=-1) == 0) & ~ids.blanks())


def _says_no_bid(column: Column) -> Flags:
    if column.joined is not None and not re.search("[oOdD]", column.joined):
        return np.zeros(len(column.codes), np.bool_)
    return column.where(lambda cell: NO_BID.fullmatch(text_of(cell)))


def _doubt_lost_items(before: Column, after: Column, context: Context) -> None:
    """A tender must buy every item, so one that loses its last bid may not just vanish."""
    if len(before.cells) == len(after.cells):
        return
    named, left = (
        {part for cell in column.cells for part in _PARTS.split(text_of(cell))} for column in (before, after)
    )
    if lost := sorted(named - left - {""}):
        context.notes.doubt(
            f"only rows that are left out name {quote_all(lost)}, which is therefore not bought; "
            "--items says what is wanted"
        )
