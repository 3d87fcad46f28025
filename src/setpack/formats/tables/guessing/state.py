"""A layout while it is guessed. It is filled in part by part, so that a refusal still leaves one to correct."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from setpack.formats.notes import Notes
from setpack.formats.tables import vocabulary
from setpack.formats.tables.body import Table, body_of
from setpack.formats.tables.cells.amounts import is_amount, rough_amounts
from setpack.formats.tables.context import Context
from setpack.formats.tables.reading.conditions import condition_columns
from setpack.formats.tables.reading.placing import Placed, place
from setpack.formats.tables.reading.rows import OF_A_BID, bid_rows, named_rows
from setpack.formats.tables.table import Cell, filled_texts

UNKNOWN = "its role is not known"
_MOST_NAMED = 200


class Guess:
    def __init__(self, tables: Sequence[Table], context: Context) -> None:
        self.context, self.layout, self.flagged = context, context.layout, vocabulary.flagged_names(context.options)
        self.body = body_of(tables, self.layout)
        self.layout.columns, self.roles = {}, dict[int, str]()
        self._rules: object = None
        self._kept = self.body
        self.chosen = set(condition_columns(self.body.headings, context))

    def give(self, at: int, role: str | None, why: str = UNKNOWN) -> None:
        """`why` is for a column that is ignored."""
        self.roles = dict(sorted(each for each in (self.roles | {at: role or ""}).items() if each[1]))
        self.layout.columns = {self.body.key(at): role for at, role in self.roles.items()}
        self.context.reasons[self.body.key(at)] = why

    def at(self, role: str) -> int | None:
        return next((at for at, own in self.roles.items() if own == role), None)

    @property
    def free(self) -> list[int]:
        return [at for at in range(len(self.body.columns)) if at not in self.roles and at not in self.chosen]

    @property
    def names(self) -> list[Cell]:
        """The headings, but for a `Units` over the likes of TON and EA, which is no quantity."""
        names = list(self.body.headings)
        for at, column in enumerate(self.body.columns):
            is_units = vocabulary.words_of(names[at]) <= {"units", "unidades"}
            if is_units and np.isnan(rough_amounts(column)).all() and not column.blanks().all():
                names[at] = ""
        return names

    def placed(self) -> Placed:
        return place(self.layout, self.body)

    def kept(self) -> Placed:
        """With the rows that the reader would keep, as the layout stands."""
        placed, layout = self.placed(), self.layout
        rules = [*layout.not_bids, *layout.fill_down], placed.at(*OF_A_BID), placed.groups
        if rules != self._rules:  # otherwise the rows are those of the last time
            self._rules, self._kept = rules, bid_rows(placed, replace(self.context, notes=Notes(), asides=[])).body
        return replace(placed, body=self._kept)

    def leave_out(self, reasons: Mapping[int, str]) -> None:
        """These rows, by their numbers. A text that no other row has names a row in next year's file too."""
        body, names = self.body, dict.fromkeys(self.layout.not_bids)
        is_out = np.isin(body.numbers, list(reasons))
        for row in np.flatnonzero(is_out).tolist():
            cells = [column.cell(row) for column in body.columns[: 20 * (len(reasons) <= _MOST_NAMED)]]
            texts = [text for text in filled_texts(cells) if len(text) > 1 and not is_amount(text) and text in cells]
            own = (text for text in texts if text in names or is_out[named_rows(body, [text])].all())
            names[next(own, int(body.numbers[row]))] = None
        self.layout.not_bids = list(names)
        self.context.reasons.update(reasons.items())

    def set_apart(self, name: str) -> None:
        """Somebody who is no bidder. The first estimate is the baseline."""
        self.layout.not_bidders[name] = "ignore" if "baseline" in self.layout.not_bidders.values() else "baseline"
