"""A model as the first sections of a VIPR file (Cheung, Gleixner and Steffy, 2017)."""

from collections.abc import Iterator

from setpack.model.certificates.checker import Box, Terms
from setpack.model.model import Model
from setpack.model.rows import UNLIMITED


def limits_of(model: Model) -> list[tuple[int, str, int]]:
    """The constraints in their order: a variable of the `Box`, `G` or `L`, and a value. Columns' bounds come first."""
    lower = [0] * model.n_columns + model.row_lower.tolist()
    upper = model.column_upper.tolist() + model.row_upper.tolist()
    return [
        (variable, sense, value)
        for variable, sides in enumerate(zip(lower, upper, strict=True))
        for sense, value in zip("GL", sides, strict=True)
        if abs(value) != UNLIMITED
    ]


def problem_lines(model: Model, box: Box) -> Iterator[str]:
    n_columns, limits = model.n_columns, limits_of(model)
    yield "VER 1.0"
    yield from (f"VAR {n_columns}", " ".join(box.names[:n_columns]))
    yield from (f"INT {n_columns}", " ".join(map(str, range(n_columns))))
    yield from ("OBJ max", sparse(box.gains))
    yield f"CON {len(limits)} {2 * n_columns}"
    for variable, sense, value in limits:
        yield f"{box.names[variable]}{sense} {sense} {value} {sparse(over_columns(box, {variable: 1}))}"


def over_columns(box: Box, terms: Terms) -> Terms:
    """VIPR has no variable for a row's activity, so the row's terms take its place."""
    columns: Terms = {}
    for variable, coefficient in terms.items():
        for column, units in box.rows.get(variable, {variable: 1}).items():
            columns[column] = columns.get(column, 0) + coefficient * units
    return columns


def sparse(terms: Terms) -> str:
    pairs = [f"{index} {value}" for index, value in terms.items() if value]
    return " ".join([str(len(pairs)), *pairs])
