"""CPLEX's LP format, as CATS, PuLP, Gurobi, SCIP and HiGHS write it."""

import re
from collections.abc import Iterator
from typing import NoReturn

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.limits import MAX_BIDS, check_counts
from setpack.formats.lowering import Written
from setpack.formats.messages import quote
from setpack.formats.models.linear import ParsedModel, Row
from setpack.formats.models.meaning import as_auction
from setpack.formats.models.statement import Statement
from setpack.formats.numbers import spell
from setpack.formats.source import Source

_COMMENT = re.compile(r"\\\*(?:[^\\]{0,2000}\*\\)|\\.*")
_SECTION = re.compile(
    r"""^[ \t]*+(?:(?P<max>max(?:imi[sz]e|imum)?) | (?P<min>min(?:imi[sz]e|imum)?)
    | (?P<rows>subject[ ]+to | such[ ]+that | s\.t\. | st\.? | lazy[ ]+constraints | user[ ]+cuts)
    | (?P<other>general[ ]+constraints | sos | pwlobj | semi-continuous | semis?)
    | (?P<bounds>bounds?) | (?P<binary>bin(?:ary|aries)?) | (?P<integer>gen(?:erals?)? | integers? | int)
    | (?P<end>end))
    (?: :?[ \t]*+$ | (?=[ \t]++[^:<>=]) )""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_NUMBER = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
_NAME = r"[^\s\d.,;+\-*:<>=^\[\]](?:\[[^\s\[\]]*+\]|[^\s+\-*:<>=^\[\]])*+"
_VALUE = rf"[-+]?\s*+(?:{_NUMBER}|(?i:inf(?:inity)?)\b)"
_RELATION = r"[<>]=?|=[<>=]?"
_LABEL = re.compile(r"\s*+([^\s:<>=]++)[ \t]*+:")
_TERM = re.compile(rf"\s*+((?:[-+]\s*+)*+)(?:({_NUMBER})(?:\s*+\*?\s*+({_NAME}))?|({_NAME}))")
_PLAIN_TERMS = re.compile(r"(?:\s++\+[ ][A-Za-z]\w*+(?=\s))++")
_LIMIT_BEFORE = re.compile(rf"\s*+({_VALUE})\s*+({_RELATION})")
_LIMIT_AFTER = re.compile(rf"\s*+({_RELATION})\s*+({_VALUE})(?!\S)")
_CONSTANT_ROW = re.compile(r"\s*+0\s*+<=?\s*+1[ \t]*+\n")
_VARIABLE = re.compile(rf"\s*+({_NAME})")
_FREE = re.compile(r"\s++free\b", re.IGNORECASE)
_SPACE = re.compile(r"\s*+")
_ROWS_BEGIN = rb"\n[ \t]*+(?i:subject|such|s\.t|st)\b"
_TERMS_PER_LINE = 8


class _Scanner:
    """Moves through one section of the file."""

    def __init__(self, text: str, line: int) -> None:
        self.text, self.position, self.line, self._counted = text, 0, line, 0

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.position):
            self.position = found.end()
        return found

    def has_more(self) -> bool:
        """Also brings `line` up to what comes next."""
        self.take(_SPACE)
        if self.position == len(self.text):
            return False
        self.line += self.text.count("\n", self._counted, self.position)
        self._counted = self.position
        return True

    def refuse(self, expected: str) -> NoReturn:
        found = quote(self.text[self.position :].partition("\n")[0]) if self.has_more() else "the end of the section"
        raise InputError(f"expected {expected}, but found {found}", line=self.line)


def read(source: Source) -> Instance:
    source.check_code_page()
    _check_size(source.plain)
    model = ParsedModel()
    text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), source.plain.decode())
    for kind, scanner in _sections(text):
        if kind in ("max", "min"):
            model.maximise = kind == "max"
            _objective(scanner, model)
        while scanner.has_more():
            _statement(kind, scanner, model)
    # A file that is cut off within its last declarations leaves a variable undeclared.
    if kind != "end" and not all(each.integer or each.lower == each.upper for each in model.variables.values()):
        raise _cut_off(text)
    return as_auction(model, source.options, source.notes)


def _check_size(text: bytes) -> None:
    """Counts the objective's terms before any is parsed."""
    if len(text) > 2 * MAX_BIDS:
        objective = text[: found.start()] if (found := re.search(_ROWS_BEGIN, text)) else text
        check_counts(objective.count(b"+") - objective.lower().count(b"e+"), 0)


def _cut_off(text: str) -> InputError:
    return InputError("there is no 'End'; is the file cut off?", line=text.rstrip().count("\n") + 1)


def _sections(text: str) -> Iterator[tuple[str, _Scanner]]:
    heads = list(_SECTION.finditer(text))
    if not heads or heads[0].lastgroup not in ("max", "min") or text[: heads[0].start()].strip():
        _Scanner(text, 1).refuse("'Maximize' or 'Minimize', as in CPLEX's LP format")
    if heads[-1].lastgroup not in ("end", "binary", "integer"):
        raise _cut_off(text)
    line = text.count("\n", 0, heads[0].start()) + 1
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(text)], strict=True):
        if head is not heads[0] and head.lastgroup in ("max", "min"):
            raise InputError("not set packing: there is a second objective", line=line)
        yield str(head.lastgroup), _Scanner(text[head.end() : end], line)
        line += text.count("\n", head.end(), end)


def _objective(scanner: _Scanner, model: ParsedModel) -> None:
    scanner.take(_LABEL)
    terms, constant = _sum(scanner, model)
    if constant:
        raise InputError(f"not set packing: the objective has the constant {spell(constant)}", line=scanner.line)
    for name, price in terms.items():
        model.variables[name].price = price


def _statement(kind: str, scanner: _Scanner, model: ParsedModel) -> None:
    if kind == "rows":
        model.rows.append(_row(scanner, model))
    elif kind == "bounds":
        _bound(scanner, model)
    elif kind in ("binary", "integer"):
        variable = model.variable((scanner.take(_VARIABLE) or scanner.refuse("a variable"))[1], scanner.line)
        variable.integer = True
        if kind == "binary":
            variable.make_binary()
    elif kind == "other":
        raise InputError("not set packing: this section holds more than linear rows", line=scanner.line)
    else:
        scanner.refuse("nothing after 'End'" if kind == "end" else "a linear term or 'Subject To'")


def _sum(scanner: _Scanner, model: ParsedModel) -> tuple[dict[str, float], float]:
    terms: dict[str, float] = {}
    constant, is_first = 0.0, True
    while (term := _TERM.match(scanner.text, scanner.position)) and (term[1] or is_first):
        factor, name = float(term[2] or 1) * (-1) ** term[1].count("-"), term[3] or term[4]
        if name is None:
            constant += factor
        else:
            terms[name] = terms.get(name, 0.0) + factor
            if name not in model.variables:
                scanner.has_more()
                if name.lower() in ("nan", "inf", "infinity"):
                    raise InputError(f"{quote(name)} is not a finite number", line=scanner.line)
                model.variable(name, scanner.line)
        scanner.position = term.end()
        if is_first:
            _take_plain_terms(scanner, terms, model)
        is_first = False
    return terms, constant


def _take_plain_terms(scanner: _Scanner, terms: dict[str, float], model: ParsedModel) -> None:
    """Takes `+ x + y + z` in one step, if those are known variables that the sum does not hold yet."""
    if run := _PLAIN_TERMS.match(scanner.text, scanner.position):
        names = run[0].split()[1::2]
        new = dict.fromkeys(names, 1.0)
        if len(new) == len(names) and new.keys() <= model.variables.keys() and new.keys().isdisjoint(terms):
            terms.update(new)
            scanner.position = run.end()


def _row(scanner: _Scanner, model: ParsedModel) -> Row:
    label = scanner.take(_LABEL)
    row = Row(label[1] if label else None, scanner.line)
    before = None if _CONSTANT_ROW.match(scanner.text, scanner.position) else scanner.take(_LIMIT_BEFORE)
    row.terms, constant = _sum(scanner, model)
    after = scanner.take(_LIMIT_AFTER)
    if not before and not after:
        scanner.refuse(f"a linear term or '<= 1' in row {quote(row.name) if row.name else len(model.rows) + 1}")
    lower, upper = _limits(before, after, row.lower, row.upper)
    row.lower, row.upper = lower - constant, upper - constant
    return row


def _bound(scanner: _Scanner, model: ParsedModel) -> None:
    before = scanner.take(_LIMIT_BEFORE)
    variable = model.variable((scanner.take(_VARIABLE) or scanner.refuse("a variable"))[1], scanner.line)
    if scanner.take(_FREE):
        variable.lower = -float("inf")
        return
    after = scanner.take(_LIMIT_AFTER)
    if not before and not after:
        scanner.refuse("a bound")
    variable.lower, variable.upper = _limits(before, after, variable.lower, variable.upper)


def _limits(
    before: re.Match[str] | None, after: re.Match[str] | None, lower: float, upper: float
) -> tuple[float, float]:
    """The range that `value relation` on the left and `relation value` on the right leave."""
    stated = [(before[2].translate(str.maketrans("<>", "><")), before[1])] if before else []
    for relation, text in stated + ([(after[1], after[2])] if after else []):
        value = float("".join(text.split()))
        lower, upper = lower if "<" in relation else value, upper if ">" in relation else value
    return lower, upper


def write(instance: Instance) -> Written:
    statement, losses = Statement.of(instance)
    return lines_of(statement), losses


def lines_of(statement: Statement) -> Iterator[str]:
    names = statement.variables
    yield f"{'Maximize' if statement.maximise else 'Minimize'}\n {statement.objective}:"
    yield from _wrapped(
        [f"{'-+'[price >= 0]} {spell(abs(price))} {name}" for price, name in zip(statement.prices, names, strict=True)]
    )
    yield "Subject To"
    starts, columns, units = statement.model.by_row
    for name, row, relation, limit in statement.constraints():
        entries = slice(starts[row], starts[row + 1])
        terms = [
            f"+ {names[at]}" if factor == 1 else f"{'-+'[factor > 0]} {abs(factor)} {names[at]}"
            for factor, at in zip(units[entries].tolist(), columns[entries].tolist(), strict=True)
        ]
        # Most readers want a variable in every row.
        yield from _wrapped([f"{name}:", *(terms or [f"0 {first}" for first in names[:1]]), f"{relation} {limit}"])
    uppers = dict(zip(names, statement.model.column_upper[: statement.n_integer].tolist(), strict=False))
    if general := [name for name, upper in uppers.items() if upper != 1]:
        yield from ("Bounds", *(f" 0 <= {name} <= {uppers[name]}" for name in general), "General", *_wrapped(general))
    yield from ("Binary", *_wrapped([name for name, upper in uppers.items() if upper == 1]), "End")


def _wrapped(words: list[str]) -> Iterator[str]:
    return (" " + " ".join(words[start : start + _TERMS_PER_LINE]) for start in range(0, len(words), _TERMS_PER_LINE))
