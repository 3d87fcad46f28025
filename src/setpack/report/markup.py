"""A table, and its Markdown and LaTeX forms. Cells hold plain text, and each form escapes it."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from setpack.report.wording import printable

LATEX_ROWS_PER_PAGE = 40
LATEX_TITLE_WIDTH = 9
_LATEX = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: "{" + char + "}" for char in "[]*"}  # after the end of a row, these would be read as its options
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        "–": "--",
        "≥": r"$\geq$",
        "−": "$-$",
        "★": r"$\star$",
        "↓": r"$\downarrow$",
    }
)


class Cell(NamedTuple):
    """`key` sorts the cell, `style` is its class on the page, and `spread` is its range over seeds."""

    text: str
    key: float | None = None
    style: str = ""
    spread: str = ""

    @property
    def full_text(self) -> str:
        return printable(f"{self.text} ({self.spread})" if self.spread else self.text)


@dataclass(frozen=True)
class Table:
    """`align` has an "l" or an "r" for each column."""

    name: str
    caption: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[Cell]]


def to_markdown(table: Table) -> str:
    lines = [
        [_markdown(title) for title in table.header],
        [":--" if side == "l" else "--:" for side in table.align],
        *(
            [f"**{_markdown(cell.full_text)}**" if cell.style == "best" else _markdown(cell.full_text) for cell in row]
            for row in table.rows
        ),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{_markdown(table.caption)}\n"


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", printable(text))


def to_latex(table: Table) -> str:
    """Floats that fit the page: a wide table shrinks, and a long one is continued."""
    starts = range(0, max(1, len(table.rows)), LATEX_ROWS_PER_PAGE)
    floats = ("\n".join(_latex_float(table, start)) for start in starts)
    return "% Needs \\usepackage{booktabs,graphicx}\n" + "\n\\clearpage\n".join(floats) + "\n"


def _latex_float(table: Table, start: int) -> Iterator[str]:
    yield r"\begin{table}[htbp]"
    yield r"\centering\footnotesize\setlength{\tabcolsep}{4pt}"
    if start:
        yield r"\addtocounter{table}{-1}\caption[]{(continued)}"
    else:
        yield rf"\caption{{{_latex(table.caption)}}}\label{{tab:{table.name}}}"
    yield r"\smallskip\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    yield rf"\begin{{tabular}}{{@{{}}{_latex_columns(table)}@{{}}}}"
    yield r"\toprule"
    yield _latex_row(map(_latex_title, table.header, table.align))
    yield r"\midrule"
    for row in table.rows[start : start + LATEX_ROWS_PER_PAGE]:
        yield _latex_row(rf"\textbf{{{_latex(c.text)}}}" if c.style == "best" else _latex(c.text) for c in row)
        if any(cell.spread for cell in row):
            yield _latex_row(rf"{{\scriptsize {_latex(cell.spread)}}}" if cell.spread else "" for cell in row)
    yield r"\bottomrule"
    yield r"\end{tabular}}"
    yield r"\end{table}"


def _latex_columns(table: Table) -> str:
    wrapped = {column for row in table.rows for column, cell in enumerate(row) if cell.style == "long"}
    return "".join("p{4cm}" if column in wrapped else side for column, side in enumerate(table.align))


def _latex_title(title: str, side: str) -> str:
    """On several lines, since titles are what makes a table wide."""
    lines = textwrap.wrap(title, LATEX_TITLE_WIDTH, break_long_words=False)
    stack = r"\\".join(map(_latex, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stack}\end{{tabular}}" if len(lines) > 1 else stack


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex(text: str) -> str:
    unjoined = re.split(r"(?<=-)(?=-)|(?<=')(?=')", printable(text))  # TeX would make -- a dash and '' a quote
    return "{}".join(part.translate(_LATEX) for part in unjoined)
