"""Keeping names in CSV cells from running as formulas when a spreadsheet opens the file."""

import re

# Text that already begins with apostrophes gets one more, so that the change can always be undone.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")


def spreadsheet_safe(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def from_spreadsheet(text: str) -> str:
    """The inverse of `spreadsheet_safe`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
