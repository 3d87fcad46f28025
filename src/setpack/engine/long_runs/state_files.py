"""Files that hold the state of a search. One wrong bit could become a false proof, so each carries its checksum."""

import hashlib
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.search import Task
from setpack.errors import InputError
from setpack.model.packing import Problem
from setpack.support.arrays import Longs
from setpack.support.atomic import write_bytes

VERSION = 1
_STATE = b', "state": '
Record = dict[str, Any]


class DamagedState(InputError):
    pass


def write_state(path: Path, kind: str, record: Record) -> None:
    """The state comes last, and the checksum is that of its text."""
    state = json.dumps(record, allow_nan=False).encode()
    head = json.dumps({"format": f"setpack-{kind}", "version": VERSION, "sha256": hashlib.sha256(state).hexdigest()})
    write_bytes(path, head.encode().removesuffix(b"}") + _STATE + state + b"}")


def read_state(path: Path, kind: str) -> Record | None:
    """None where there is no such file."""
    try:
        envelope = json.loads(content := path.read_bytes())
        if envelope["format"] != f"setpack-{kind}":
            raise DamagedState(f"this is not a {kind} of setpack's", path)
        if envelope["version"] != VERSION:
            cause = f"this {kind} has version {envelope['version']!r}, and this setpack reads version {VERSION} only"
            raise InputError(cause, path)
        if envelope["sha256"] == hashlib.sha256(content.partition(_STATE)[2].rstrip()[:-1]).hexdigest():
            return envelope["state"]
    except FileNotFoundError:
        return None
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise DamagedState(f"this {kind} is damaged; delete it to begin again", path)


def digest(problem: Problem) -> str:
    """Equal for two problems only if every task means the same in both."""
    found = hashlib.sha256(f"{problem.n_bids} {problem.exact}".encode())
    for array in (problem.weights, problem.bid_starts, problem.bid_items):
        found.update(array.astype("<i8").tobytes())
    return found.hexdigest()


class Numbering:
    """A part shuffles its bids by the seed. Files number them in the order that they had before."""

    def __init__(self, part: Part) -> None:
        self._in_part = np.argsort(part.bids)
        self._in_files = np.argsort(self._in_part)
        self.problem = part.problem.restricted_to(self._in_part)

    def stored_bids(self, bids: Longs) -> list[int]:
        return self._in_files[bids].tolist()

    def bids(self, stored: list[int]) -> Longs:
        return self._in_part[np.array(stored, np.int64)]

    def stored(self, task: Task) -> Record:
        """The candidates are the bits of a hexadecimal number."""
        flags = np.zeros(len(self._in_part), np.bool_)
        flags[self._in_files[task.candidates]] = True
        return {
            "chosen": self.stored_bids(task.chosen),
            "candidates": np.packbits(flags, bitorder="little")[::-1].tobytes().hex(),
            "mass": float(task.mass),
            "bound": float(task.bound) if math.isfinite(task.bound) else None,
        }

    def task(self, stored: Record) -> Task:
        flags = np.unpackbits(np.frombuffer(bytes.fromhex(stored["candidates"]), np.uint8)[::-1], bitorder="little")
        bound = math.inf if stored["bound"] is None else stored["bound"]
        return Task(self.bids(stored["chosen"]), self._in_part[np.flatnonzero(flags)], stored["mass"], bound)
