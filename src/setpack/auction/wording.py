"""Names, amounts, lists and rules in words, for the screen and the documents alike."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

MAX_DECIMALS = 20
# Control characters, surrogates, line breaks, and the invisible characters that reorder a line.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
# Marks that reorder text, and the two that XML cannot hold.
_UNSAFE = set("\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff")


def printable(value: object) -> str:
    """As text on one line, with whatever a terminal would act on spelt out, like `\\x1b`."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if char in _UNSAFE or unicodedata.category(char) in _UNSAFE_CATEGORIES else char
        for char in text
    )


def amount(value: float, decimals: int | None = None) -> str:
    """Like 1,234.5, with the digits that the value has unless `decimals` is given."""
    if abs(value) >= 1e18 or 0 < abs(value) < 1e-9:
        return f"{value:.12g}"
    return f"{Decimal(repr(float(value) + 0.0)):,.{decimals_of([value]) if decimals is None else decimals}f}"


def decimals_of(values: Iterable[float]) -> int:
    """How many decimals it takes to write all of these in full."""
    exponents = (int(Decimal(repr(float(value))).normalize().as_tuple().exponent) for value in values)
    return max(0, -min(exponents, default=0))


def places(values: Iterable[float], least: int = 0, extra: int = MAX_DECIMALS) -> int:
    """The decimals to show these amounts with. Money is written 12.50, never 12.5."""
    decimals = min(max(least, decimals_of(values)), least + extra)
    return 2 if decimals == 1 else decimals


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[Any], most: int | None = None) -> str:
    texts = [str(name) for name in names[:most]]
    joined = ("; " if any("," in text for text in texts) else ", ").join(texts)
    return joined + (f" and {len(names) - len(texts):,} more" if len(names) > len(texts) else "")


def with_units(units: Iterable[tuple[Any, float]]) -> list[str]:
    """Items with their numbers of units, like `A ×2`. A single unit goes unsaid."""
    return [str(item) if count == 1 else f"{item} ×{count:,}" for item, count in units]


def bundle_of(row: Mapping[str, Any]) -> list[str]:
    """The items of a row of `allocation` or `losing_bids`."""
    return with_units(zip(row["items"], row.get("units", [1] * len(row["items"])), strict=True))


def rule_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{name}: {rule_value(limit)}" for name, limit in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(rule_value, value))}]"
    if isinstance(value, str):
        return value
    return "null" if value is None else repr(value).removesuffix(".0")
