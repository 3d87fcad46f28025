"""A price as arithmetic on a row's cells, such as `rate * quantity * (1 + [Fuel %])`. It is parsed, and never run."""

import ast
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from setpack.auction.prices import as_decimal
from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.support.arrays import Floats, Longs

_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: np.frompyfunc(lambda above, below: above / below if below else Decimal("NaN"), 2, 1),
}
_NAME = re.compile(r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]|(?<![\d.])[^\W\d]\w*")
_SIGNS = str.maketrans("×÷−", "*/-")
# With the names numbered. Python's parser would take more, and drop all that follows a #.
_ARITHMETIC = re.compile(r"(?:(?<![\d.])_|[\d.+\-*/() ])+")
_LONGEST = 1000


class Formula:
    """`names` are roles, and headings in square brackets, in the order of their first use."""

    def __init__(self, text: str) -> None:
        self._text, self.names = text, list(dict.fromkeys(_NAME.findall(text[:_LONGEST])))
        try:
            if len(text) > _LONGEST or not self.names:
                raise SyntaxError
            numbered = _NAME.sub(lambda found: f"_{self.names.index(found[0])}", text.strip().removeprefix("="))
            plain = re.sub(r"([\d.]+) ?%", r"(\1/100)", " ".join(numbered.translate(_SIGNS).split()))
            if not _ARITHMETIC.fullmatch(plain):
                raise SyntaxError
            self._tree = ast.parse(plain, mode="eval").body
            self._value(self._tree, lambda _: np.empty(0, object))
        except (SyntaxError, RecursionError):
            form = "numbers, roles and [headings] with + - * / and brackets, such as rate * (1 + [Fuel %])"
            raise InputError(f"the layout's price {quote(text)} is not made of {form}") from None

    def values(self, column: Callable[[str], Floats], lines: Longs) -> Floats:
        """In decimal arithmetic, so that 2100 * 1.1 is 2310."""

        def exact(name: str) -> Any:
            distinct, places = np.unique(column(name), return_inverse=True)
            return np.array(list(map(as_decimal, distinct.tolist())), object)[places]

        values = np.array(self._value(self._tree, exact), np.float64)
        if (row := first(np.isnan(values))) is not None:
            cause = f"the layout's price {quote(self._text)} divides by 0 or by an empty cell"
            raise InputError(cause, line=int(lines[row]))
        return values

    def _value(self, node: ast.expr, column: Callable[[str], Any]) -> Any:
        if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            return _OPERATORS[type(node.op)](self._value(node.left, column), self._value(node.right, column))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return -self._value(node.operand, column)
        if isinstance(node, ast.Constant) and type(node.value) in (int, float):
            return Decimal(repr(node.value))
        if isinstance(node, ast.Name):
            return column(self.names[int(node.id[1:])])
        raise SyntaxError
