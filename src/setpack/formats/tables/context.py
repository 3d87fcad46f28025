"""What the reader of a table knows beside its rows."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from setpack.formats.messages import quote
from setpack.formats.notes import Notes
from setpack.formats.options import ReadOptions
from setpack.formats.tables.layout import SETTLED, Layout
from setpack.formats.tables.table import Row, filled_texts


class Aside(NamedTuple):
    """Text that is no part of the table, and that may still bear on it."""

    part: str
    text: str
    may_name_bidders: bool = False  # as the title over a bidder's own prices does


@dataclass
class Context:
    """`listed` maps each item that `--items` names to its quantity, if it gives one.

    Rows that `are_literal` came from a program as bids, so none of them is a total, a note or a ditto.
    """

    options: ReadOptions
    notes: Notes
    listed: Mapping[str, float | None] | None = None
    comma_delimited: bool = False
    is_workbook: bool = False
    are_literal: bool = False
    layout: Layout = field(default_factory=Layout)
    reasons: dict[int | str, str] = field(default_factory=dict)  # why the guess leaves out a row, or a column
    bid_lines: Collection[int] = ()
    asides: list[Aside] = field(default_factory=list)

    def place(self, line: int) -> str:
        return f"{self.notes.unit} {line}"

    def set_aside(self, rows: list[Row], why: str, may_name_bidders: bool = False) -> None:
        self.notes.leave_out_lines([line for line, _ in rows], why)
        self.asides += [
            Aside(self.place(line), ", ".join(filled_texts(cells)), may_name_bidders) for line, cells in rows
        ]

    def unsure(self, doubt: str, kind: str | None = None) -> None:
        """A doubt about what the table means."""
        self.notes.doubt(doubt + SETTLED, kind)

    def doubt_row(self, line: int, text: str, doubt: str) -> None:
        self.unsure(f"{self.place(line)} ({quote(text)}) {doubt}")
