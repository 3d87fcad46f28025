"""Titles, comments and notes are not read. One that speaks of a bidder, an item or a rule may have been meant to be."""

import re

from setpack.auction.instance import Instance
from setpack.formats.messages import first, quote
from setpack.formats.tables.context import Context
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.table import Column, text_of

_RULE = re.compile(
    r"(?i)\b(?:only one|one (?:\w+ ){0,2}(?:only|per|each)|at most|at least|no more than|not more than|either|"
    r"alternatives?|exclusive(?! of)|xor|withdr[ae]wn?|disqualified|excluded?(?! (?:vat|tax|gst))|cancell?ed|"
    r"ignore|superseded|reserves?|discounts?|rebates?|per (?:lot|item|unit)|non-?(?:compliant|responsive)|rejected|"
    r"invalid|irregular|red|yellow|grey|gray|italics|shaded|highlighted|"
    r"thousands|millions|(?<!\d[ ,.])000s?|m[aá]ximo|apenas um|desclassificad\w+)\b"
)
_MOST_SHOWN, _MOST_NAMES, _MOST_ASIDES = 3, 100_000, 1000


def doubt_asides(instance: Instance, context: Context) -> None:
    if not context.asides:
        return
    labels = (instance.item_names, instance.bid_ids if instance.bidders is None else instance.bidders)
    names = {name for each in labels if each is not None for name in each[:_MOST_NAMES].tolist() if type(name) is str}
    found = 0
    for part, text, may_name_bidders in context.asides[:_MOST_ASIDES]:
        words = [word.strip(".,;:()'\"!") for word in re.sub(r"'s\b", "", text[:1000]).split()]
        runs = (" ".join(words[start : start + size]) for size in (3, 2, 1) for start in range(len(words)))
        named = next((run for run in runs if run in names and not (run.isdigit() or may_name_bidders)), None)
        subject = named or ((rule := _RULE.search(text[:1000])) and rule[0])
        if subject and (found := found + 1) <= _MOST_SHOWN:
            context.unsure(f"{part} ({quote(text)}) is not read, but its {quote(subject)} may bear on the award")


def check_beyond(beyond: Column, context: Context) -> None:
    """Cells to the right of the last heading."""
    if (row := first(is_filled := ~beyond.blanks())) is None:
        return
    text, line = text_of(beyond.cell(row)), int(beyond.lines[row])
    if not context.is_workbook and beyond.cell(row)[0]:
        cause = "is beyond the last heading; a cell that holds the delimiter needs quotes around it"
        raise unsettled(f"{quote(beyond.cell(row)[0])} {cause}", line)
    places = context.notes.places(beyond.lines[is_filled].tolist())
    context.notes.leave_out(f"cells beyond the last heading, in {places}", "they have no heading")
    context.doubt_row(line, text.strip(", "), "has cells beyond the last heading, which are not read")
