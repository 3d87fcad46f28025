"""Files in place of the figures and tables that a run cannot show, since a rule must write all of its outputs."""

from functools import cache
from pathlib import Path

from matplotlib.figure import Figure

from setpack.experiment import layout
from setpack.report.figures.style import WIDTH_INCHES, house_style, render
from setpack.support.atomic import write_bytes

NOTHING_TO_SHOW = "This run has nothing to show here."


def fill_in_blanks(reports: Path) -> list[Path]:
    """Returns the paths of all figures and tables."""
    paths = [reports / name for name in layout.REPORT_PARTS]
    for path in paths:
        if not path.exists():
            write_bytes(path, _blanks()[path.suffix[1:]])
    return paths


@cache
def _blanks() -> dict[str, bytes]:
    with house_style():
        figure = Figure((WIDTH_INCHES, 0.4))
        figure.text(0.5, 0.5, NOTHING_TO_SHOW, ha="center", va="center")
        return render(figure) | {"md": f"{NOTHING_TO_SHOW}\n".encode(), "tex": f"% {NOTHING_TO_SHOW}\n".encode()}
