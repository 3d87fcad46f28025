"""The award as one page that needs no network and runs no script."""

import jinja2

from setpack.auction.result import Result
from setpack.auction.wording import printable, with_units
from setpack.award.documents.cells import Amounts, Cell, Money, as_text, figure
from setpack.award.documents.contents import scope_of, sections_of, title_of
from setpack.award.documents.picture import holders_of, shares_of

# A longer table starts folded.
MAX_OPEN_ROWS = 60


def as_page(result: Result) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("setpack.award.documents"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"text": _text, "with_units": with_units, "figure": figure}
    environment.tests["money"] = lambda cell: isinstance(cell, Money)
    money, holders = Amounts(result), holders_of(result)
    return environment.get_template("award.html").render(
        title=title_of(result),
        scope=scope_of(result),
        status=result.status,
        sections=sections_of(result, money),
        holders=holders,
        shares=None if result.instance.rates is None else shares_of(result, holders),
        largest=max((abs(holder.total or 0) for holder in holders), default=0) or 1,
        money=money,
        max_open_rows=MAX_OPEN_ROWS,
    )


def _text(cell: Cell) -> str:
    return printable(as_text(cell))
