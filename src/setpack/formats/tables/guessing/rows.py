"""Which rows are no bids: totals, headings, notes and an estimate. And which names hold for the rows below them."""

import re

import numpy as np

from setpack.formats.messages import quote
from setpack.formats.tables import hints
from setpack.formats.tables.cells.amounts import is_answer
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.context import Aside
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.reading import rows
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.summaries import Summaries
from setpack.formats.tables.table import filled_texts, text_of

_SUMMARY = "a total or other summary of bids"
_SENTENCE = re.compile(r"\S+(?: \S+){4}|.*\w: .|\*|(?i:notes?|source|n\.?b)\b")
_ALTERNATE = re.compile(r"(?i)\b(?:alt|alternat\w+|additive|optional|options?|variante?s?|bedarfs\w*|eventual\w*)\b")
_COMPARISON = re.compile(r"(?i)estimate|\b(?:over|under|above|below|diff\w*|variance|bond|security|rank\w*|vs)\b")
_MOST_NOTES, _MOST_ASIDES = 3, 1000


def guess_summaries(guess: Guess) -> None:
    placed, context, numbers = guess.placed(), guess.context, guess.body.numbers
    verdicts = Summaries(placed, context).verdicts()
    for row, verdict in verdicts.items():
        if verdict.doubt:
            context.doubt_row(numbers[row], placed.label(row), verdict.doubt)
    guess.leave_out({int(numbers[row]): _SUMMARY for row, verdict in verdicts.items() if verdict.is_summary})
    is_line = placed.is_priced & ~placed.lacks("quantity") & guess.layout.is_grid
    if 0 < max((verdict.span for verdict in verdicts.values()), default=0) < np.delete(is_line, list(verdicts)).sum():
        context.unsure("every line is read as wanted, but no total covers them all, so some may be alternates", "alt")


def guess_estimates(guess: Guess) -> None:
    """The owner's figures among the bidders' rows."""
    for cell in bidders.cells[:2000] if (bidders := guess.placed().bidders) else ():
        if isinstance(cell, str) and hints.has_words(cell) and hints.is_estimate(cell):
            guess.set_apart(text_of(cell))


def guess_filling(guess: Guess) -> None:
    """A name on the left of the price may be written once, on the first of its rows or on a row above them."""
    placed, layout, context = guess.placed(), guess.layout, guess.context
    placed = placed.take(~rows.named_rows(placed.body, layout.not_bids) & ~rows.repeated_headings(placed.body))
    body, roles, has_bands = placed.body, placed.roles, context.options.breaks is not None
    leftmost = min(at for at, role in roles.items() if role != "id" or not body.columns[at].is_unique)
    names = [at for at in placed.at("bidder", "items", "item") if placed.at("bidder") and (has_bands or at == leftmost)]
    for at in [*names, *(at for at in guess.chosen if at < min(roles))]:
        codes, gaps, wanted = body.columns[at].codes, rows.gaps_in(body.columns[at]), rows.rows_to_fill(placed, at)
        if roles.get(at) in ("item", "items") and not has_bands:
            wanted &= ~placed.lacks("bidder")
        # Whoever leaves repeats out does not also write a name on two rows running.
        is_outline = wanted.any() and not gaps[0] and not ((codes[1:] == codes[:-1]) & ~gaps[1:]).any()
        if not is_outline or (at > min(roles) and not has_bands and gaps.sum() < 2):
            continue
        alike = [each for each in placed.at("quantity", "units") if (body.columns[each].blanks() == gaps).all()]
        layout.fill_down += map(body.key, [at, *alike * (roles.get(at) != "bidder")])
        if wanted.sum() == 1 and not rows.are_headings(body, at).any():
            row = int(wanted.argmax())
            place, name = context.place(body.numbers[row]), body.columns[at].cell(np.flatnonzero(~gaps[:row])[-1])
            context.unsure(
                f"{place} has no {quote(body.text(at))}, and takes {quote(text_of(name))} from the row above"
            )


def guess_notes(guess: Guess) -> None:
    """Rows that are neither bids nor totals."""
    kept, whole, layout, context = guess.kept(), guess.placed(), guess.layout, guess.context
    is_bill = bool(kept.at("quantity")) or len(layout.each) > 1 or layout.name_row is not None
    find = _beside_the_lines if is_bill else _beside_the_grid if layout.is_grid else _sentences
    guess.leave_out(reasons := find(guess, kept))
    numbers, is_note = whole.body.numbers, np.isin(whole.body.numbers, list(reasons))
    for row in np.flatnonzero(is_note)[:_MOST_ASIDES].tolist():
        context.asides.append(Aside(context.place(numbers[row]), whole.body.row_text(row), may_name_bidders=is_bill))
    is_note |= whole.lacks(*rows.OF_A_BID) & ~rows.named_rows(whole.body, layout.not_bids) & (not layout.fill_down)
    for row in np.flatnonzero(is_note & ~whole.is_priced)[: 0 if is_bill else _MOST_NOTES].tolist():
        below = "; the rows below it count like any other" * bool((kept.body.numbers > numbers[row]).any())
        doubt = f"is no bid and is left out; see that it changes none{below}"
        context.doubt_row(numbers[row], whole.body.row_text(row), doubt)


def _sentences(guess: Guess, kept: Placed) -> dict[int, str]:
    """Remarks that stand alone where a price or an item would."""
    body, reasons, price, names = kept.body, {}, kept.at("price", "rate")[0], kept.at("items", "item")[:1]
    if price and not body.columns[price].blanks().any():
        return {}
    is_alone = np.sum([~column.blanks() for column in body.columns], axis=0) == 1
    for column in (body.columns[at] for at in {0, *names} & {price, *names}):
        for row in np.flatnonzero(is_alone & ~column.blanks()).tolist():
            text, is_only = text_of(column.cell(row)), np.count_nonzero(column.codes == column.codes[row]) == 1
            if _SENTENCE.match(text) and is_only and text not in (guess.context.listed or ()):
                reasons[int(body.numbers[row])] = rows.NOTE
    return reasons


def _beside_the_grid(guess: Guess, kept: Placed) -> dict[int, str]:
    context, reasons, is_priced = guess.context, {}, kept.is_priced
    last_total = max((number for number in guess.body.numbers.tolist() if context.reasons.get(number)), default=0)
    for column in kept.of("item", "bidder")[:1]:
        for row, number in enumerate(kept.body.numbers.tolist()):
            if (name := text_of(column.cell(row))) in (context.listed or ()) or name in guess.layout.not_bidders:
                continue
            if is_priced[row] and not hints.has_words(name) and not 0 < last_total < number:
                continue
            label, is_footer = kept.label(row), 0 < last_total < number
            if not is_priced[row] and (
                len(name.split()) > 5 or ": " in name or not name or hints.may_be_yardstick(name)
            ):
                reasons[number] = "a note, with no price"
            elif is_footer and (_COMPARISON.search(label) or hints.is_measure(label)):
                reasons[number] = "it compares the bids"
            elif hints.is_yardstick(name):
                reasons[number] = "its name is not that of a bidder or an item"
                context.unsure(f"{quote(name)} is left out of the grid as no bidder or item")
            elif name != "Max" and (hints.may_be_yardstick(name) or hints.SUMMARY_WORD.search(name)):
                context.unsure(f"{quote(name)} is read as bids, but is named like some other figure")
    return reasons


def _beside_the_lines(guess: Guess, kept: Placed) -> dict[int, str]:
    """In a bill of quantities, a row with no quantity is a heading, a lump sum, or something about the bids."""
    whole, context, numbers, is_priced = guess.placed(), guess.context, kept.body.numbers, kept.is_priced
    totals = np.array([number for number in whole.body.numbers.tolist() if context.reasons.get(number)], np.int64)
    is_named = ~kept.lacks("item", "items")
    is_line = ~kept.lacks("quantity") if kept.at("quantity") else is_priced & is_named
    is_line &= bool(kept.at("quantity")) | (numbers < totals.max(initial=0)) | (len(totals) == 0)
    first, last = numbers[is_line][[0, -1]] if is_line.any() else (0, 0)
    reasons = dict.fromkeys(numbers[kept.quantities == 0].tolist(), "none of it is wanted")
    for row in np.flatnonzero(~is_line).tolist():
        number, label = int(numbers[row]), kept.label(row)
        is_closed, is_open = any((last < totals) & (totals < number)), any(totals > number)
        is_idle = _COMPARISON.search(label) or hints.is_measure(label)
        if is_priced[row] and is_named[row] and not (is_closed or is_idle or hints.is_adjustment(label)):
            continue  # a lump sum
        reasons[number] = "a heading or a note, with no quantity"
        texts = filled_texts([column.cell(row) for column in kept.everywhere("price", "rate")])
        words = [text for text in texts if not is_answer(text)]
        with np.errstate(all="ignore"):
            shares = (
                kept.amounts[row] / whole.amounts[np.isin(whole.body.numbers, totals[totals < number][-1:])]
            ).ravel()
        is_even = (shares := shares[np.isfinite(shares)]).size > 1 and bool(np.ptp(shares) < 1e-4)  # as a tax is
        is_charge = (is_priced[row] or "%" in "".join(words)) and not (is_even or (is_idle and number > last))
        is_charge &= not is_closed or is_open or hints.is_adjustment(label)
        if is_charge or (words and first < number < last) or {True, False} <= set(map(mark_of, words)):
            context.doubt_row(number, kept.body.row_text(row), "is no line and is left out; see that it changes no bid")
    for row in np.flatnonzero(~np.isin(whole.body.numbers, numbers[is_line]))[:_MOST_ASIDES].tolist():
        if _ALTERNATE.search(label := whole.label(row)):
            context.unsure(f"every line is read as wanted, but {quote(label)} suggests that some are alternates", "alt")
    return reasons
