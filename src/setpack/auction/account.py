"""What a reader made of a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Use(NamedTuple):
    """A part of a file, such as "column 'Price'" or "row 7", and its role or the reason why it was left out."""

    part: str
    why: str


class InputFile(NamedTuple):
    """A file of bids. One that was given open may have no path."""

    path: str | None
    sha256: str


@dataclass(frozen=True, kw_only=True)
class Account:
    """`options` are the reading flags that were given, and each of `doubts` is a whole sentence."""

    format: str
    path: str | None = None
    sha256: str | None = None
    files: tuple[InputFile, ...] = ()  # of several, there is no `path`, and `sha256` is the checksum of theirs
    options: Mapping[str, Any] = field(default_factory=dict)
    used: tuple[Use, ...] = ()
    left_out: tuple[Use, ...] = ()
    doubts: tuple[str, ...] = ()
    # Whether people's bids are in it, as in a table or our JSON, rather than a benchmark.
    holds_real_bids: bool = False
    index: tuple[Any, ...] | None = field(default=None, repr=False)  # of a DataFrame, the label of each bid's first row

    def summary(self) -> str:
        """The account on one line."""
        left_out = f"; left out: {', '.join(use.part for use in self.left_out)}" if self.left_out else ""
        return f"as {self.format}{left_out}"
