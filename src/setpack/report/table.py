"""A table, and its Markdown and LaTeX forms. Cells hold plain text, and each form escapes it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from setpack.report.wording import printable

LATEX_ROWS_PER_PAGE = 40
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
    yield r"\centering\footnotesize"
    if start:
        yield r"\addtocounter{table}{-1}\caption[]{(continued)}"
    else:
        yield rf"\caption{{{_latex(table.caption)}}}\label{{tab:{table.name}}}"
    yield r"\smallskip\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    yield rf"\begin{{tabular}}{{{table.align}}}"
    yield r"\toprule"
    yield " & ".join(map(_latex, table.header)) + r" \\"
    yield r"\midrule"
    for row in table.rows[start : start + LATEX_ROWS_PER_PAGE]:
        cells = (rf"\textbf{{{_latex(c.full_text)}}}" if c.style == "best" else _latex(c.full_text) for c in row)
        yield " & ".join(cells) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}}"
    yield r"\end{table}"


def _latex(text: str) -> str:
    unjoined = re.split(r"(?<=-)(?=-)|(?<=')(?=')", printable(text))  # TeX would make -- a dash and '' a quote
    return "{}".join(part.translate(_LATEX) for part in unjoined)
