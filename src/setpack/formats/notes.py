"""What a reader notes as it goes, which becomes the account of the reading."""

import warnings
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from setpack.auction.account import Account, Use
from setpack.auction.instance import Instance
from setpack.errors import InputError, InputWarning
from setpack.formats.options import ReadOptions

if TYPE_CHECKING:
    from setpack.formats.tables.layout import Layout

_MOST_RANGES = 12
_MOST_DOUBTS = 20


@dataclass
class Notes:
    """`unit` is what the places in this input are called: a file has lines, a sheet or a frame has rows."""

    unit: str = "line"
    used: list[Use] = field(default_factory=list)
    left_out: list[Use] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    lines_left_out: set[int] = field(default_factory=set)
    # Each currency that is named, and the first file to name it. The file of the bids is "".
    currencies: dict[str, str] = field(default_factory=dict)
    # The term, the heading and the file of each column of prices of items, or of fixed costs.
    term_headings: list[tuple[str, str, str]] = field(default_factory=list)
    layout: "Layout | None" = None  # of a table, as far as it was found
    _kinds: set[str] = field(default_factory=set)

    def use(self, part: str, role: str) -> None:
        self.used.append(Use(part, role))

    def leave_out(self, part: str, why: str) -> None:
        self.left_out.append(Use(part, why))

    def leave_out_lines(self, lines: Sequence[int], why: str) -> None:
        if len(lines):
            self.lines_left_out.update(lines)
            self.leave_out(self.places(lines), why)

    def note_currencies(self, currencies: Iterable[str], file: str = "") -> None:
        for currency in filter(None, currencies):
            self.currencies.setdefault(currency, file)

    def note_term(self, term: str, heading: str) -> None:
        if term in ("reserve", "fallback", "baseline", "fixed_cost"):
            self.term_headings.append((term, heading, ""))

    def doubt(self, sentence: str, kind: str | None = None) -> None:
        """Add a warning. Of those of one `kind`, only the first is kept."""
        if (kind or sentence) not in self._kinds and len(self.doubts) <= _MOST_DOUBTS:
            self._kinds.add(kind or sentence)
            self.doubts.append(sentence if len(self.doubts) < _MOST_DOUBTS else "there are more doubts than these")

    def include(self, other: "Notes", file: str) -> None:
        """The notes on another file."""
        self.used += [Use(f"{part} of {file}", why) for part, why in other.used]
        self.left_out += [Use(f"{part} of {file}", why) for part, why in other.left_out]
        self.note_currencies(other.currencies, file)
        self.term_headings += [(term, heading, file) for term, heading, _ in other.term_headings]
        for doubt in other.doubts:
            self.doubt(f"in {file}, {doubt}")

    def places(self, lines: Sequence[int]) -> str:
        """Like "line 4" or "lines 2-5, 9"."""
        distinct = sorted(set(map(int, lines)))
        ranges: list[list[int]] = []
        for line in distinct:
            if ranges and ranges[-1][1] == line - 1:
                ranges[-1][1] = line
            elif len(ranges) < _MOST_RANGES:
                ranges.append([line, line])
        listed = ", ".join(str(low) if low == high else f"{low}-{high}" for low, high in ranges)
        unlisted = len(distinct) - sum(high - low + 1 for low, high in ranges)
        unit = f"{self.unit}s" if len(distinct) > 1 else self.unit
        return f"{unit} {listed}" + (f" and {unlisted:,} more" if unlisted else "")

    def attach(self, instance: Instance, name: str, options: ReadOptions, **facts: Any) -> Instance:
        """The instance with its name and its account. Doubts are issued as warnings, or refused if that was asked."""
        if options.strict and self.doubts:
            raise InputError("; and ".join(self.doubts) + " (refused under --strict)")
        for doubt in self.doubts:
            warnings.warn(doubt, InputWarning, stacklevel=3)
        facts |= {"used": tuple(self.used), "left_out": tuple(self.left_out), "doubts": tuple(self.doubts)}
        finished = copy(instance)  # unlike `dataclasses.replace`, this does not check a million bids again
        object.__setattr__(finished, "name", name)
        object.__setattr__(finished, "account", Account(options=options.given(), **facts))
        return finished
