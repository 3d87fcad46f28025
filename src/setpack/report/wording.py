"""Numbers and lists as a reader wants them."""

import math
from collections.abc import Sequence

NOTHING = "–"


def printable(text: object) -> str:
    """One line, with no control character that could upset XML, LaTeX or a terminal."""
    return "".join(char if char.isprintable() else " " for char in str(text))


def figures(value: float, digits: int = 3) -> str:
    """About this many significant digits, without an exponent."""
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"


def seconds(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}" if value < 0.1 else figures(value)


def percent(share: float) -> str:
    if share == 0:
        return "0%"
    return "<0.01%" if share < 0.0001 else f"{share:.2%}" if share < 0.1 else f"{share:.1%}"


def amount(value: float) -> str:
    """A value with the decimals that it has, up to six."""
    return f"{round(value, 6):.15g}" if abs(value) >= 1 else f"{value:.7g}"


def bound(value: float) -> str:
    """A solver's bound, less the margin that it added for rounding."""
    return amount(round(value, 4) if abs(value) >= 1 else float(f"{value:.4g}"))


def count(value: float) -> str:
    """A count, or a mean of counts."""
    return f"{value:,.1f}".removesuffix(".0")


def counted(value: float, noun: str) -> str:
    return f"{count(value)} {noun}{'' if value == 1 else 's'}"


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}" if value < 0.1 else f"{value:.2f}"


def sign_test(value: float) -> str:
    return f"sign test, p = {p_value(value)}".replace("= <", "< ")


def listed(names: Sequence[str], most: int = 4, joiner: str = "and") -> str:
    """'a, b and c', or 'a, b, c and 5 more'."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} {joiner} {shown[-1]}"


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
