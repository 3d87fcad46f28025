"""What a tree tells the writer of a certificate. docs/certificates.md gives the meaning of each step."""

from typing import Protocol

from setpack.support.arrays import Integers, Longs


class ProofLog(Protocol):
    """`weight` multiplies the objective, and `multipliers` the `rows`. A leaf moves on to the next open branch."""

    def add_row(self, columns: Longs, units: Longs) -> None: ...

    def narrow(self, weight: int, rows: Longs, multipliers: Integers, cutoff: int) -> None: ...

    def branch(self, variable: int, sense: str, value: int) -> None: ...

    def close(self, weight: int, rows: Longs, multipliers: Integers) -> None: ...

    def empty(self, variable: int) -> None: ...

    def rewind(self) -> None: ...
