"""The options that every method with a MIP or LP solver beneath it has."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from setpack.errors import InputError


@dataclass(frozen=True)
class SolverOptions:
    """`settings` are the solver's own parameters, by the solver's names for them."""

    settings: Mapping[str, bool | int | float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.settings, Mapping) or not all(
            isinstance(name, str) and isinstance(value, int | float | str) for name, value in self.settings.items()
        ):
            raise InputError(f"settings must map the solver's parameters to numbers or text, not {self.settings!r}")
