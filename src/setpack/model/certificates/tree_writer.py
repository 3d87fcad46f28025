"""Our own format: a line for each step of the search, indented by its depth."""

from collections.abc import Iterable

from setpack.model.certificates.checker import FIRST_LINE, Terms
from setpack.model.certificates.writer import Branch, Conclusion, Writer

MAX_INDENT = 20


class TreeWriter(Writer):
    def _add_row(self, terms: Terms) -> None:
        self._step(f"row r{self._n_rows}{self._listed(terms)}")

    def _enter(self, branch: Branch) -> None:
        step, split = ("else", branch.split.other_side()) if branch.on_second_side else ("branch", branch.split)
        self._step(f"{step} {self._name(split.variable)} {split.sense} {split.value}", outdent=1)

    def _narrow(self, weight: int, multipliers: Terms, cutoff: int) -> None:
        self._step(f"narrow {weight}{self._listed(multipliers)}")

    def _close(self, weight: int, multipliers: Terms) -> None:
        self._step(f"close {weight}{self._listed(multipliers)}")

    def _empty(self, variable: int) -> None:
        self._step(f"empty {self._name(variable)}")

    def _conclude(self, conclusion: Conclusion) -> None:
        self._write("end")

    def _head(self, conclusion: Conclusion) -> Iterable[str]:
        claim = "infeasible" if conclusion.bound is None else conclusion.bound
        yield from (FIRST_LINE, f"auction {conclusion.auction}", f"bound {claim}")
        yield from (f"# {comment}" for comment in conclusion.comments)

    def _step(self, text: str, outdent: int = 0) -> None:
        self._write("  " * min(len(self._path) - outdent, MAX_INDENT) + text)

    def _listed(self, terms: Terms) -> str:
        return "".join(f" {self._name(variable)}:{number}" for variable, number in terms.items())

    def _name(self, variable: int) -> str:
        n_columns = self._model.n_columns
        return f"x{variable}" if variable < n_columns else f"r{variable - n_columns}"
