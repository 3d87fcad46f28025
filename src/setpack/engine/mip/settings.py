"""A solver's own parameters, and which of them leave its proofs and bounds standing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from setpack.errors import InputError

Settings = Mapping[str, bool | int | float | str]


@dataclass(frozen=True)
class SolverOptions:
    """`settings` are the solver's own parameters, by the solver's names for them."""

    settings: Settings = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.settings, Mapping) or not all(
            isinstance(name, str) and isinstance(value, int | float | str) for name, value in self.settings.items()
        ):
            raise InputError(f"settings must map the solver's parameters to numbers or text, not {self.settings!r}")


def unsafe_settings(settings: Iterable[str], harmless: str) -> list[str]:
    """The settings that match none of the patterns in `harmless`.

    A cut-off, a tolerance or a limit on the LP makes a solver pass over allocations and still call its search
    complete. So a setting is unsafe unless it is known only to steer the search, or to end it with a true bound.
    """
    patterns = harmless.lower().split()
    return [name for name in settings if not any(fnmatchcase(name.lower(), pattern) for pattern in patterns)]
