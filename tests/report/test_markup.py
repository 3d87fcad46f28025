import shutil
import subprocess

import pytest

from setpack.report import wording
from setpack.report.markup import Cell, Table, to_latex, to_markdown


def table_of(*texts):
    return Table("t", "100% & more", ["Name", "n"], "lr", [[Cell(text), Cell("1", style="best")] for text in texts])


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("a_b&c%$#", r"a\_b\&c\%\$\#"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("[1]*", "{[}1{]}{*}"),
        ("a--b", "a-{}-b"),
        ("<^^41>", r"\textless{}\textasciicircum{}\textasciicircum{}41\textgreater{}"),
        ("leilão\n\nnovo", "leilão  novo"),
    ],
)
def test_names_stay_text_in_latex(name, latex):
    assert f"\n{latex} & \\textbf{{1}} \\\\\n" in to_latex(table_of(name))


def test_names_stay_text_in_markdown():
    assert to_markdown(table_of("a|b\n<i>_$x$")).splitlines()[:3] == [
        "| Name | n |",
        "| :-- | --: |",
        r"| a\|b \<i\>\_\$x\$ | **1** |",
    ]


def test_a_long_table_is_continued_under_one_label():
    latex = to_latex(table_of(*map(str, range(81))))
    assert (latex.count(r"\begin{table}"), latex.count(r"\label"), latex.count(r"\textbf")) == (3, 1, 81)


def has_latex():
    found = shutil.which("pdflatex") and subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True)
    return bool(found and found.stdout)


@pytest.mark.skipif(not has_latex(), reason="needs pdflatex with booktabs")
def test_latex_compiles_with_every_ascii_sign_and_our_own_symbols(tmp_path):
    table = to_latex(table_of(*map(chr, range(128)), "leilão ★ ≥ – −"))
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{table}\\end{{document}}", encoding="utf-8")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout
    assert b"Overfull" not in done.stdout


def test_small_numbers_never_read_as_zero():
    assert [wording.percent(share) for share in (0, 1e-7, 0.0123, 0.5)] == ["0%", "<0.01%", "1.23%", "50.0%"]
    assert [wording.seconds(time) for time in (1e-5, 0.012, 9.999, 1234.5)] == ["<0.001", "0.012", "10.0", "1,234"]
