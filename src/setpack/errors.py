"""The errors that setpack raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike

_MOST_CHOICES_SHOWN, _LONGEST_NAME = 40, 60


class InputError(ValueError):
    """A file, option or argument is at fault. The message names the file, the line and the cause."""

    def __init__(self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        place = [] if self.path is None else [str(self.path)]
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class NotApplicable(InputError):
    """A method cannot take this kind of auction."""


class InputWarning(UserWarning):
    """A file was read, but perhaps not as its author meant."""


class SolverError(RuntimeError):
    """A solver crashed, hung or is not installed."""


class VerificationError(SolverError):
    """An allocation, value or bound does not hold for its instance."""


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The refusal of a misspelt name, with the nearest valid one."""
    name, names = _shortened(name), sorted(map(_shortened, valid))
    nearest = get_close_matches(name, names, n=1, cutoff=0.0)
    hint = f"did you mean {nearest[0]!r}?" if nearest else "there are none to choose"
    choices = f" Choose from: {', '.join(names)}" if 0 < len(names) <= _MOST_CHOICES_SHOWN else ""
    return InputError(f"unknown {kind} {name!r}; {hint}{choices}")


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
