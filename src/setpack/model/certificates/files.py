"""A certificate's file: the format that its name asks for, and where in it a check fails."""

import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from setpack.errors import SolverError, VerificationError
from setpack.model.certificates import checker, vipr_checker
from setpack.model.certificates.tree_writer import TreeWriter
from setpack.model.certificates.vipr_writer import ViprWriter
from setpack.model.certificates.writer import Writer
from setpack.model.model import Model

OTHER_AUCTION = "it was written for another auction"


def is_vipr(path: Path) -> bool:
    return path.suffix.lower() == ".vipr"


def writer_for(path: Path, model: Model, body: IO[bytes]) -> Writer:
    return (ViprWriter if is_vipr(path) else TreeWriter)(model, body)


def check_file(path: Path, model: Model, auction: str, stop: threading.Event) -> int | None:
    """What no solution exceeds, or None where there is no solution. `auction` is the hash of the model's auction."""
    with path.open("rb") as file:
        lines = _Lines(file, stop)
        try:
            bound = (vipr_checker if is_vipr(path) else checker).check(model, lines)
        except VerificationError as error:
            failure = str(error)
        except StopIteration:
            failure = "it ends before the proof does"
        except (ValueError, LookupError, ZeroDivisionError):
            failure = "the line is damaged, or names what the model does not have"
        else:
            checker.require(lines.auction in (None, auction), OTHER_AUCTION)
            return bound
    hint = "" if lines.auction in (None, auction) else f"; {OTHER_AUCTION}"
    raise VerificationError(f"at line {lines.number}, {failure}{hint}")


class _Lines:
    """Counts the lines that were read, and notes the auction that they name."""

    def __init__(self, file: Iterable[bytes], stop: threading.Event) -> None:
        self._file, self._stop, self.number = file, stop, 0
        self.auction: str | None = None

    def __iter__(self) -> Iterator[str]:
        for self.number, line in enumerate(map(bytes.decode, self._file), 1):  # noqa: B020
            if self._stop.is_set():
                raise SolverError("the check of the certificate was interrupted")
            if line.startswith(("auction ", "% auction ")):
                self.auction = line.split()[-1]
            yield line
