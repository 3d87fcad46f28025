"""The folder of a divided search.

    cut-1.json        the best allocation, and for each piece the branches that it has to search
    piece-1-1.json    what piece 1 of cut 1 has left, and the best allocation that it knows
    cut-2.json        what the pieces of cut 1 had left, cut again; and so on
    found-0/          the better allocations that pieces have found for the auction's first part

Every file has one writer and is replaced whole, so no file locks are needed.
"""

import secrets
from itertools import count
from pathlib import Path

from setpack.engine.long_runs.coverage import Coverage
from setpack.engine.long_runs.state_files import DamagedState, Record, read_state, write_state
from setpack.errors import InputError, VerificationError

CUT, PIECE = "cut", "piece"


class Rounds:
    """A damaged file counts as missing, which loses its work and nothing else. So do files that built on it."""

    def __init__(self, folder: Path, auction: str, reduced: str) -> None:
        self.folder, self.cuts, self._identity = folder, list[Record](), {"auction": auction, "reduced": reduced}
        self._latest: str | None = None
        for number in count(1):
            if (cut := self._read(CUT, str(number))) is None:
                break
            if cut["auction"] != auction:
                raise InputError("these pieces were cut from another auction", folder)
            if cut["reduced"] != reduced:
                raise InputError("these pieces were cut by a release with other reductions", folder)
            self.cuts.append(cut)
            self._latest = cut["id"]

    def add(self, cut: Record) -> None:
        self._write(CUT, str(len(self.cuts) + 1), cut := cut | self._identity | {"id": secrets.token_hex(16)})
        self.cuts.append(cut)
        self._latest = cut["id"]

    @property
    def pieces(self) -> list[str]:
        """Those of the latest cut."""
        return list(self.cuts[-1]["pieces"]) if self.cuts else []

    def state_of(self, piece: str) -> Record:
        """Of a piece of the latest cut, whether or not it has run."""
        fresh = {"open": self.cuts[-1]["pieces"][piece], "winners": {}, "seconds": 0.0, "cpu_seconds": 0.0, "nodes": 0}
        return self._read(PIECE, piece) or fresh

    def save(self, piece: str, state: Record) -> None:
        self._write(PIECE, piece, state)

    def check_coverage(self, parts: dict[str, Coverage]) -> None:
        """Each cut must hold all that was open before it. `parts` has every part that the first cut did not prove."""
        earlier: Record | None = None
        for number, cut in enumerate(self.cuts, 1):
            if earlier is None:
                sources = [coverage.everything | {"part": part} for part, coverage in parts.items()]
            else:
                sources = [branch for piece in earlier["pieces"] for branch in cut["before"][piece]["open"]]
            inside: list[list[Record]] = [[] for _ in sources]
            branches = (branch for piece in cut["pieces"].values() for branch in piece)
            for branch in sorted(branches, key=lambda branch: branch["place"]):
                if branch["part"] == sources[branch["source"]]["part"]:
                    inside[branch["source"]].append(branch)
            if not all(parts[whole["part"]].holds(whole, held) for whole, held in zip(sources, inside, strict=True)):
                raise VerificationError(f"the pieces of cut {number} in {self.folder} leave out some allocations")
            earlier = cut

    def _read(self, kind: str, name: str) -> Record | None:
        try:
            record = read_state(self.folder / f"{kind}-{name}.json", kind)
        except DamagedState:
            return None
        return record if record is not None and (record["name"], record["after"]) == (name, self._latest) else None

    def _write(self, kind: str, name: str, record: Record) -> None:
        record |= {"name": name, "after": self._latest}
        write_state(self.folder / f"{kind}-{name}.json", kind, record)
