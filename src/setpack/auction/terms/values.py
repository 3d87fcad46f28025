"""The kinds of value that a term takes. Each gives a value one form, whatever order and types it was given in."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, ClassVar

from setpack.errors import InputError, unknown_name

_PERCENT = re.compile(r"\s*(-?\d*\.?\d+(?:e-\d+)?)\s*%\s*")


class ValueKind:
    def parse(self, rule: str, value: Any) -> Any:
        """None or () where the value lifts the rule. Raises `InputError`."""
        raise NotImplementedError

    def check_bidders(self, value: Any, bidders: Collection[str]) -> None:
        """Raise `InputError` if the value names another bidder than these."""


class Count(ValueKind):
    def parse(self, rule: str, value: Any) -> int:
        if not ((number := as_number(value)) >= 0 and number.is_integer()):
            raise InputError(f"{rule} must be a whole number of at least 0, not {value!r}")
        return int(value)


class Share(ValueKind):
    def parse(self, rule: str, value: Any) -> float:
        if not 0 <= as_number(value) <= 1:
            raise InputError(f"{rule} must be a number from 0 to 1, such as 0.4 for 40%, not {value!r}")
        return float(value)


class Amount(ValueKind):
    def parse(self, rule: str, value: Any) -> float:
        if not as_number(value) >= 0:
            raise InputError(f"{rule} must be a number of at least 0, not {value!r}")
        return float(value)


class Bidders(ValueKind):
    def parse(self, rule: str, value: Any) -> tuple[str, ...]:
        names = value if isinstance(value, list | tuple | set | frozenset) else [value]
        return tuple(sorted({as_name(rule, name) for name in names}))

    def check_bidders(self, value: Any, bidders: Collection[str]) -> None:
        for name in sorted(set(value).difference(bidders)):
            raise unknown_name("bidder", name, bidders)


@dataclass(frozen=True)
class PerBidder(ValueKind):
    """One number for every bidder, or a number for each bidder who is named."""

    each: ValueKind

    def parse(self, rule: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return self.each.parse(rule, value)
        caps = {as_name(rule, name): self.each.parse(rule, cap) for name, cap in value.items()}
        if len(caps) < len(value):
            raise InputError(f"{rule} names a bidder twice")
        return dict(sorted(caps.items())) or None

    def check_bidders(self, value: Any, bidders: Collection[str]) -> None:
        Bidders().check_bidders(value if isinstance(value, Mapping) else (), bidders)


class Records(ValueKind):
    """A list of mappings with these `keys`. A repeated one counts once."""

    noun: ClassVar[str]
    example: ClassVar[str]
    keys: ClassVar[tuple[str, ...]]
    # Under these keys a rules file's `007` and `no` are text.
    naming_keys: ClassVar[tuple[str, ...]] = ("name", "measure", "bidder", "bidders", "items")

    def parse(self, rule: str, value: Any) -> tuple[dict[str, Any], ...] | None:
        if not isinstance(value, list | tuple) or not all(isinstance(given, Mapping) for given in value):
            raise InputError(f"{rule} must be a list with entries such as {self.example}, not {value!r}")
        records = {}
        for number, given in enumerate(value, 1):
            try:
                for key, entry in given.items():
                    if key not in self.keys:
                        raise unknown_name("key", str(key), self.keys)
                    if entry is None:
                        raise InputError(f"`{key}` has no value")
                record = {key: entry for key, entry in self.parse_one(given).items() if entry is not None}
            except InputError as error:
                raise InputError(f"{self.noun} {given.get('name') or number!r}: {error}") from None
            records[repr(record)] = record
        return tuple(records.values()) or None

    def parse_one(self, given: Mapping[str, Any]) -> dict[str, Any]:
        raise NotImplementedError


def for_bidder(value: Any, bidder: str) -> Any:
    """Of a `PerBidder` value. None is no limit."""
    return value.get(bidder) if isinstance(value, Mapping) else value


def as_number(value: Any) -> float:
    """NaN for what is none."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return float(value) if is_number and -1e100 < value < 1e100 else math.nan


def as_name(rule: str, name: Any, what: str = "bidders") -> str:
    if isinstance(name, bool) or not isinstance(name, str | Integral):
        raise InputError(f"{rule} must name {what}, and {name!r} is not a name; put it in quotes")
    return str(name)


def as_percent(value: Any) -> float | None:
    """The number in a text such as "30%"."""
    return float(found[1]) if isinstance(value, str) and (found := _PERCENT.fullmatch(value)) else None
