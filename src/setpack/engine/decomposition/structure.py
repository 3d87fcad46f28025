"""A program's block structure, read from its columns and rows with no knowledge of the terms behind them.

A row is *local* if it is of one bid, and then only narrows that bid's segments. It is a bidder's *own* if all its
columns are theirs. Any other row *couples* bidders. Only own and coupling rows are kept, and are numbered afresh.
Two more come last, for branching: the number of bidders who are in a mode, and its negative.
"""

from functools import cached_property
from typing import NamedTuple

import numba
import numpy as np

from setpack.engine.decomposition.choices import FLOATS, LONGS, Choices
from setpack.engine.decomposition.modes import SLACK, OwnBlock
from setpack.model.formulation import WINNERS
from setpack.model.model import EARNS, MONEY, WINNER
from setpack.model.program import Program
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Flags, Floats, Ints, Longs, entries_of, numbered, row_of_each, starts_of


class Blocks(NamedTuple):
    """Each bidder's range of choices and of modes, and each mode's gain and range of `own_rows`, with their `rooms`."""

    choice_starts: Longs
    mode_starts: Longs
    gains: Floats
    own_starts: Longs
    own_rows: Longs
    rooms: Floats


BLOCKS = numba.types.NamedTuple([LONGS, LONGS, FLOATS, LONGS, LONGS, FLOATS], Blocks)


class Structure:
    """`choices` are the bids' segments. `others` are each bidder's winning, and then the columns that are nobody's."""

    def __init__(self, program: Program) -> None:
        self.program, self.n_bidders = program, len(program.winning)
        tags, of_bid = program.column_tags, program.column_bids >= 0
        is_winning = np.isin(np.arange(program.n_columns), program.winning) & ~of_bid
        of_bidder = is_winning | (tags == EARNS) | (tags == MONEY)
        # The choices and the modes keep to the linking rows by themselves.
        is_stated = program.row_tags != WINNERS
        owners = _shared_labels(program, np.where(of_bid | of_bidder, program.column_bidders, -1), np.ones_like(of_bid))
        is_owned = is_stated & (owners >= 0) & (np.arange(program.n_rows) >= program.n_items)
        is_local = is_owned & (_shared_labels(program, program.column_bids, ~is_winning) >= 0)
        is_own, is_coupling = is_owned & ~is_local, is_stated & ~is_owned
        kept = np.flatnonzero(is_own | is_coupling)
        self._numbers, self.coupling = np.cumsum(is_own | is_coupling) - 1, np.flatnonzero(is_coupling[kept])
        self.coupling = np.append(self.coupling, len(kept) + np.arange(2))
        sides = (
            np.append(program.row_lower[kept], [-UNLIMITED] * 2),
            np.append(program.row_upper[kept], [self.n_bidders, 0]),
        )
        self.lower, self.upper = (np.where(np.abs(side) < UNLIMITED, side, np.copysign(np.inf, side)) for side in sides)
        # The most that each row's terms, and the objective's, can come to.
        reach = np.abs(program.units).astype(np.float64) * program.column_upper[program.columns]
        self.row_reach = 2 * np.append(np.bincount(program.rows, reach, program.n_rows)[kept], [self.n_bidders] * 2)
        # The bound that is priced. A row with none, as that of an item with no limit, gets its reach.
        self.sides = np.where(
            self.upper < np.inf, self.upper, np.where(self.lower > -np.inf, self.lower, self.row_reach)
        )
        self.gain_reach = float(np.abs(program.gains).astype(np.float64) @ program.column_upper)
        choice_starts = self._find_choices(is_stated, is_local, is_winning)
        self.free_columns = np.flatnonzero(~of_bid & ~of_bidder)
        self.others = self._others(
            np.where(np.append(is_winning, False)[program.winning], program.winning, -1), is_coupling
        )
        self._find_blocks(choice_starts, np.where(is_own, owners, -1), np.flatnonzero(of_bidder))

    def allows(self, winners: Flags) -> bool:
        """Whether these bidders can all win, by the rows to which nothing adds a negative amount."""
        entries = entries_of(self.others.starts, np.flatnonzero(winners))[1]
        activities = np.bincount(self.others.rows[entries], self.others.entries[entries, 0], len(self.upper))
        return not ((activities > self.upper) & self._only_rises).any()

    def column_bounds(self, allowed: Flags) -> tuple[Longs, Longs]:
        """Lower and upper, where just these modes are taken and the other bidders win nothing."""
        lower, upper = np.zeros_like(self.program.column_upper), self.program.column_upper.copy()
        upper[self.program.winning[self.may_lose]] = 0
        for mode in np.flatnonzero(allowed).tolist():
            upper[self._binaries[self.bidders[mode]]] = 0
            lower[self._ones[mode]] = upper[self._ones[mode]] = 1
        return lower, upper

    @cached_property
    def _only_rises(self) -> Flags:
        falling = [each.rows[(each.entries < 0).any(axis=1)] for each in (self.choices, self.others)]
        return np.bincount(np.concatenate(falling), minlength=len(self.upper)) == 0

    def _find_choices(self, is_stated: Flags, is_local: Flags, is_winning: Flags) -> Longs:
        """Set `choices`, and `firsts`, their counts where `x` is 0. Returns where each bidder's begin."""
        program, (bids, firsts, reached, beyond) = self.program, self.program.segments
        owners, wins = program.column_bidders[np.maximum(reached, beyond)], np.full(len(program.counts), -1)
        indicators = np.flatnonzero((program.column_tags == WINNER) & (program.column_bids >= 0))
        wins[program.column_bids[indicators]] = indicators
        gains, segments, rows, entries = _merged(program, [reached, wins[bids]], beyond, is_stated)
        ranges = np.column_stack([firsts == 0, np.append(program.column_upper, 0)[beyond]]).astype(np.float64)
        local, room = is_local[rows], program.row_upper - program.activities(is_winning.astype(np.int64))
        _narrow(ranges, segments[local], room[rows[local]], entries[local])
        kept = np.flatnonzero(ranges[:, 0] <= ranges[:, 1])
        kept = kept[np.argsort(owners[kept], kind="stable")]
        starts, taken = entries_of(starts_of(np.bincount(segments[~local], minlength=len(bids))), kept)
        rows, entries = self._numbers[rows[~local][taken]].astype(np.int32), entries[~local][taken]
        self.choices = Choices(bids[kept].astype(np.int32), ranges[kept], gains[kept], starts, rows, entries)
        self.firsts = firsts[kept]
        return starts_of(np.bincount(owners[kept], minlength=self.n_bidders))

    def _others(self, winning: Longs, is_coupling: Flags) -> Choices:
        fixed = np.append(winning, np.full(len(self.free_columns), -1))
        varied = np.append(np.full(self.n_bidders, -1), self.free_columns)
        gains, owners, rows, entries = _merged(self.program, [fixed], varied, is_coupling)
        gains[:, 0] = 0  # the modes count it
        ranges = np.column_stack([np.zeros(len(fixed)), np.append(self.program.column_upper, 0)[varied]])
        owners = np.append(owners, np.repeat(np.arange(self.n_bidders), 2))
        rows = np.append(self._numbers[rows], np.tile(self.coupling[-2:], self.n_bidders))
        entries = np.vstack([entries, np.tile([[1.0, 0.0], [-1.0, 0.0]], (self.n_bidders, 1))])
        order, starts = np.argsort(owners, kind="stable"), starts_of(np.bincount(owners, minlength=len(fixed)))
        return Choices(
            np.arange(len(fixed), dtype=np.int32), ranges, gains, starts, rows[order].astype(np.int32), entries[order]
        )

    def _find_blocks(self, choice_starts: Longs, row_owners: Longs, columns: Longs) -> None:
        """Set `blocks` and `may_lose`; each mode's bidder in `bidders`; and `floors`, beside the blocks' rooms."""
        program, own = self.program, np.flatnonzero(row_owners >= 0)
        has_bids = np.bincount(program.rows, program.column_bids[program.columns] >= 0, program.n_rows) > 0
        by_bidder = (
            np.split(each[np.argsort(owners, kind="stable")], np.cumsum(np.bincount(owners, minlength=self.n_bidders)))
            for each, owners in ((own, row_owners[own]), (columns, program.column_bidders[columns]))
        )
        found, self._binaries, self.may_lose = [], [], np.zeros(self.n_bidders, np.bool_)
        for bidder, rows, own_columns in zip(range(self.n_bidders), *by_bidder, strict=False):
            block = OwnBlock(program, rows, has_bids[rows], own_columns)
            found += [(bidder, self._numbers[rows[has_bids[rows]]], mode) for mode in block.modes()]
            self.may_lose[bidder] = block.may_lose
            self._binaries.append(block.binaries)
        self._ones = [mode.ones for _, _, mode in found]
        self.bidders = np.array([bidder for bidder, _, _ in found], np.int64)
        self.floors = np.concatenate([[], *(mode.floor for _, _, mode in found)])
        self.blocks = Blocks(
            choice_starts,
            starts_of(np.bincount(self.bidders, minlength=self.n_bidders)),
            np.array([mode.gain for _, _, mode in found]),
            starts_of(np.array([len(rows) for _, rows, _ in found], np.int64)),
            np.concatenate([np.empty(0, np.int64), *(rows for _, rows, _ in found)]),
            np.concatenate([[], *(mode.room for _, _, mode in found)]),
        )


def _shared_labels(program: Program, labels: Ints, counts: Flags) -> Longs:
    """For each row, the label of all its columns that count, or -1."""
    rows, own = program.rows[counts[program.columns]], labels[program.columns[counts[program.columns]]]
    found = np.full(program.n_rows, -1)
    found[rows] = own
    return np.where(np.bincount(rows, own != found[rows], program.n_rows) > 0, -1, found)


def _merged(program: Program, fixed: list[Longs], varied: Longs, wanted: Flags) -> tuple[Floats, Longs, Longs, Floats]:
    """Choices from columns that are 1 and a column that is `x`, with -1 for none.

    Returns their gains, and for each entry in a wanted row its choice, its row and its two parts.
    """
    gains, starts = np.append(program.gains.astype(np.float64), 0), np.append(program.starts, program.starts[-1])
    keys, units = [], []
    for columns in (*fixed, varied):
        own_starts, entries = entries_of(starts, columns % len(gains))
        is_kept = wanted[program.rows[entries]]
        keys.append((row_of_each(own_starts).astype(np.int64) << 32 | program.rows[entries])[is_kept])
        units.append(program.units[entries[is_kept]])
    pairs, places = numbered(np.concatenate(keys))
    places = 2 * places + (np.arange(len(places)) >= len(places) - len(keys[-1]))
    parts = np.bincount(places, np.concatenate(units), 2 * len(pairs)).astype(np.float64).reshape(-1, 2)
    return np.column_stack([gains[fixed].sum(axis=0), gains[varied]]), pairs >> 32, pairs & (2**32 - 1), parts


def _narrow(ranges: Floats, segments: Longs, limits: Longs, entries: Floats) -> None:
    """By entries in local rows, given that the bid wins."""
    room, slopes = limits - entries[:, 0] + SLACK * (np.abs(limits) + np.abs(entries[:, 0])), entries[:, 1]
    ends = room / np.where(slopes == 0, 1, slopes)
    np.maximum.at(ranges[:, 0], segments[slopes < 0], np.ceil(ends[slopes < 0]))
    np.minimum.at(ranges[:, 1], segments[slopes > 0], np.floor(ends[slopes > 0]))
    ranges[segments[(slopes == 0) & (room < 0)], 1] = -1
