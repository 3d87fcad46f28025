"""Cells that hold what a spreadsheet made of the data, and not the data."""

import re

from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables.table import Column

_ERROR = re.compile(
    r"\s*(?:#(?:N/[AD]|(?:REF|VALUE|VALOR|WERT|BEZUG|DIV/0|NUM|NÚM|NULL|SPILL|CALC|ERROR)!|NAME\?|NOME\?|NV|#{3,})"
    r"|Err:\d{3})\s*"
)


class Unsaved(str):
    """The text of a formula whose value the workbook does not hold, and the address of its cell."""

    address = ""


class Failed(str):
    """A workbook's error value, such as #N/A, and the address of its cell."""

    address = ""


def refuse_unsound(column: Column, what: str) -> None:
    if column.joined is not None and not any(sign in column.joined for sign in ("#", "=", "Err:")):
        return
    for code, cell in enumerate(column.cells):
        if type(cell) is Unsaved:
            cause = f"cell {cell.address} holds the formula {quote(str(cell))} with no saved value"
            remedy = "recalculate the workbook in a spreadsheet program (Ctrl+Shift+F9 or Ctrl+Alt+F9) and save it"
            raise InputError(f"the {what} is missing: {cause}; {remedy}", line=column.line_of(code))
        if isinstance(cell, str) and cell[:1] in "#E " and _ERROR.fullmatch(cell):
            fault = "is not a finite number" if "price" in what else "is a spreadsheet's error"
            place = f" (cell {cell.address})" if type(cell) is Failed else ""
            raise InputError(f"the {what} {quote(str(cell))} {fault}{place}", line=column.line_of(code))
