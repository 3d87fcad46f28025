"""The MPS format, fixed or free, with no spaces in names."""

import io
import math
import re
from collections.abc import Iterable, Iterator

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.limits import check_counts
from setpack.formats.lowering import Written
from setpack.formats.messages import quote
from setpack.formats.models.linear import ParsedModel, Row, parse_number
from setpack.formats.models.meaning import as_auction
from setpack.formats.models.statement import Statement
from setpack.formats.numbers import spell
from setpack.formats.source import Source

_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_SECTIONS = {"NAME", "OBJSENSE", "OBJNAME", *_ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_NONLINEAR = {"SOS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ"}
_ROW_RANGES = {"N": (-math.inf, math.inf), "L": (-math.inf, 0.0), "G": (0.0, math.inf), "E": (0.0, 0.0)}
_ROW_KINDS = {"<=": "L", ">=": "G", "=": "E"}
_FIXED_BOUNDS = {"BV": (0.0, 1.0), "FR": (-math.inf, math.inf), "MI": (-math.inf, math.inf), "PL": (0.0, math.inf)}
# PuLP states the sense in a comment alone.
_PULP_SENSE = re.compile(rb"\s*\*SENSE:(Max|Min)imize")


class _Reader:
    """Takes the lines of a file one at a time."""

    def __init__(self) -> None:
        self.model = ParsedModel()
        self.rows: dict[str, Row] = {}
        self.objective: str | None = None
        self.section, self.line = "", 0
        # The terms of each row but the objective, and the variable whose column is being read.
        self.terms: dict[str, dict[str, float]] = {}
        self.latest = ""
        self.in_integers = False
        self._handlers = {
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            **dict.fromkeys(_ROW_SECTIONS, self._row),
            "COLUMNS": self._column,
            "RHS": self._right_side,
            "RANGES": self._range,
            "BOUNDS": self._bound,
        }

    def take_all(self, lines: Iterable[str]) -> None:
        """There is a fast path for a large file's commonest line: two more coefficients of 1 for the same variable."""
        for self.line, text in enumerate(lines, 1):
            fields = text.split()
            if len(fields) == 5 and fields[0] == self.latest and fields[2] == fields[4] == "1":
                name, one, other = self.latest, self.terms.get(fields[1]), self.terms.get(fields[3])
                if not (one is None or other is None or one is other or name in one or name in other):
                    one[name] = other[name] = 1.0
                    continue
            self._take(text, fields)

    def _take(self, text: str, fields: list[str]) -> None:
        if not fields or fields[0].startswith("*"):
            return
        keyword = fields[0].upper()
        # Headings start in the first column, but an editor may have moved them, or the data.
        if keyword in _SECTIONS and (len(fields) == 1 or not self.rows):
            self.section, self.latest, fields = keyword, "", fields[1:]
        if keyword in _NONLINEAR and not text[0].isspace() and len(fields) <= 2:
            raise InputError(f"not set packing: the model has a {keyword} section", line=self.line)
        if fields and self.section != "NAME":
            try:
                self._handlers[self.section](fields)
            except (IndexError, KeyError):
                where = f"the {self.section} section" if self.section else "an MPS file"
                raise InputError(f"{quote(text.strip())} is not a line of {where}", line=self.line) from None

    def _sense(self, fields: list[str]) -> None:
        self.model.maximise = {"MAX": True, "MIN": False}[fields[0][:3].upper()]

    def _objective_name(self, fields: list[str]) -> None:
        self.objective = fields[0]

    def _row(self, fields: list[str]) -> None:
        kind, name = fields[0].upper(), fields[1]
        if name in self.rows:
            raise InputError(f"row {quote(name)} is declared twice", line=self.line)
        self.rows[name] = Row(name, self.line, {}, *_ROW_RANGES[kind])
        if kind != "N":
            self.model.rows.append(self.rows[name])
            self.terms[name] = self.rows[name].terms
        elif self.objective is None:
            self.objective = name

    def _entries(self, fields: list[str]) -> Iterator[tuple[Row, float]]:
        for start in range(0, max(len(fields), 1), 2):
            if fields[start] not in self.rows:
                raise InputError(f"row {quote(fields[start])} is not declared under ROWS", line=self.line)
            yield self.rows[fields[start]], parse_number(fields[start + 1], self.line)

    def _column(self, fields: list[str]) -> None:
        if fields[1] == "'MARKER'":
            self.in_integers = {"'INTORG'": True, "'INTEND'": False}[fields[2]]
            return
        variable, self.latest = self.model.variable(fields[0], self.line), fields[0]
        if self.in_integers:
            variable.make_binary()  # until BOUNDS says otherwise
        for row, factor in self._entries(fields[1:]):
            if fields[0] in row.terms:
                raise InputError(f"{quote(fields[0])} is in row {quote(row.name)} twice", line=self.line)
            row.terms[fields[0]] = factor
            if row.name == self.objective:
                variable.price = factor

    def _right_side(self, fields: list[str]) -> None:
        for row, value in self._entries(fields[len(fields) % 2 :]):
            if row.name == self.objective and value:
                raise InputError(f"not set packing: the objective has the constant {spell(-value)}", line=self.line)
            row.lower, row.upper = (value if math.isfinite(limit) else limit for limit in (row.lower, row.upper))

    def _range(self, fields: list[str]) -> None:
        for row, width in self._entries(fields[len(fields) % 2 :]):
            if row.lower == -math.inf or (row.lower == row.upper and width < 0):
                row.lower = row.upper - abs(width)
            else:
                row.upper = row.lower + abs(width)

    def _bound(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        # The name of the set of bounds may be missing, and so may the value where the kind implies it.
        has_set = len(fields) > 3 or (kind in _FIXED_BOUNDS and fields[-1] in self.model.variables and len(fields) > 2)
        name = fields[1 + has_set]
        if name not in self.model.variables:
            raise InputError(f"variable {quote(name)} is not declared under COLUMNS", line=self.line)
        variable = self.model.variables[name]
        variable.integer |= kind in ("BV", "LI", "UI")
        if kind in _FIXED_BOUNDS:
            variable.lower, variable.upper = _FIXED_BOUNDS[kind]
            return
        value = parse_number(fields[2 + has_set], self.line)
        at_least, at_most = (value, variable.upper), (variable.lower, value)
        ranges = {"LO": at_least, "LI": at_least, "UP": at_most, "UI": at_most, "FX": (value, value)}
        variable.lower, variable.upper = ranges[kind]


def read(source: Source) -> Instance:
    source.check_code_page()
    if objective := re.search(rb"\n[ \t]*+N[ \t]++(\S++)", source.plain[: 2**20]):  # each price names this row
        check_counts(source.plain.count(b" %s " % objective[1]) - 1, 0)
    reader = _Reader()
    reader.take_all(io.TextIOWrapper(io.BytesIO(source.plain), "utf-8"))
    if reader.section != "ENDATA":
        raise InputError("there is no ENDATA; is the file cut off?", line=reader.line or None)
    model = reader.model
    if model.maximise is None and (stated := _PULP_SENSE.match(source.plain)):
        model.maximise = stated[1] == b"Max"
    return as_auction(model, source.options, source.notes)


def write(instance: Instance) -> Written:
    statement, losses = Statement.of(instance)
    return lines_of(statement), losses


def lines_of(statement: Statement) -> Iterator[str]:
    model, constraints, objective = statement.model, list(statement.constraints()), statement.objective
    yield f"NAME          auction\nOBJSENSE\n    {'MAX' if statement.maximise else 'MIN'}\nROWS\n N  {objective}"
    yield from (f" {_ROW_KINDS[constraint.relation]}  {constraint.name}" for constraint in constraints)
    names_of_row: list[list[str]] = [[] for _ in range(model.n_rows)]
    for constraint in constraints:
        names_of_row[constraint.row].append(constraint.name)

    def columns(numbers: range) -> Iterator[str]:
        for column in numbers:
            variable, entries = statement.variables[column], slice(*model.starts[column : column + 2])
            yield f"    {variable:<9} {objective:<9} {spell(statement.prices[column])}"
            for row, factor in zip(model.rows[entries].tolist(), model.units[entries].tolist(), strict=True):
                yield from (f"    {variable:<9} {name:<9} {factor}" for name in names_of_row[row])

    yield "COLUMNS\n    MARKER    'MARKER'                 'INTORG'"
    yield from columns(range(statement.n_integer))
    yield "    MARKER    'MARKER'                 'INTEND'"
    yield from columns(range(statement.n_integer, model.n_columns))
    yield "RHS"
    yield from (f"    RHS       {constraint.name:<9} {constraint.limit}" for constraint in constraints)
    yield "BOUNDS"
    for variable, upper in zip(statement.variables, model.column_upper[: statement.n_integer].tolist(), strict=False):
        yield f" BV BOUND     {variable}" if upper == 1 else f" UP BOUND     {variable:<9} {upper}"
    yield "ENDATA"
