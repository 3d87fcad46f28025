"""Which rows are no bids: totals, headings, notes and an estimate. And which names hold for the rows below them."""

import re

import numpy as np

from setpack.formats.messages import quote
from setpack.formats.tables import hints
from setpack.formats.tables.cells.amounts import no_bids, rough_amounts
from setpack.formats.tables.cells.marks import mark_of
from setpack.formats.tables.context import Aside
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.reading.rows import (
    all_blank,
    gaps_in,
    named_rows,
    repeated_headings,
    row_text,
    rows_to_fill,
)
from setpack.formats.tables.summaries import Summaries, amounts_of
from setpack.formats.tables.table import text_of

SUMMARY = "a total or other summary of bids"
_SENTENCE = re.compile(r"\S+(?: \S+){4}|.*\w: .|\*|(?i:notes?|source|n\.?b)\b")
_ALTERNATE = re.compile(r"(?i)\b(?:alt|alternat\w+|additive|optional|options?|variante?s?|bedarfs\w*|eventual\w*)\b")
_COMPARISON = re.compile(r"(?i)estimate|\b(?:over|under|above|below|diff\w*|variance|bond|security|rank\w*|vs)\b")
_MOST_NOTES = 3


def guess_summaries(guess: Guess) -> None:
    placed, context, numbers = guess.placed(), guess.context, guess.body.numbers
    verdicts = Summaries(placed, context).verdicts()
    for row, verdict in verdicts.items():
        if doubt := verdict.doubt or verdict.finding:
            context.doubt_row(numbers[row], label_of(placed, row), doubt)
    guess.leave_out({int(numbers[row]): SUMMARY for row, verdict in verdicts.items() if verdict.is_summary})
    widest = max((verdict.span for verdict in verdicts.values()), default=0)
    if widest and guess.layout.is_grid and placed.at("quantity"):
        is_line = ~np.isnan(amounts_of(placed)).all(axis=1) & ~all_blank(placed, placed.of("quantity"))
        if widest < is_line.sum() - sum(is_line[row] for row in verdicts):
            context.unsure(
                "every line is read as wanted, but no total covers them all; leave out any that are alternates",
                "alternates",
            )


def label_of(placed: Placed, row: int) -> str:
    texts = (
        text_of(placed.body.columns[at].cell(row)) for at, role in placed.roles.items() if role not in ("price", "rate")
    )
    return ", ".join(filter(None, texts)) or row_text(placed.body, row)


def guess_estimates(guess: Guess) -> None:
    """The owner's figures among the bidders' rows."""
    for column in guess.placed().of("bidder"):
        for name in (
            text_of(cell) for cell in column.cells[:2000] if isinstance(cell, str) and hints.is_estimate(cell)
        ):
            guess.layout.not_bidders[name] = "ignore" if "baseline" in guess.layout.not_bidders.values() else "baseline"


def guess_filling(guess: Guess) -> None:
    """A name on the left of the price may be written once, on the first of its rows or on a row above them."""
    placed, layout = guess.placed(), guess.layout
    placed = (
        placed.with_body(placed.body.take(~is_out))
        if (is_out := named_rows(placed.body, layout.not_bids) | repeated_headings(placed.body)).any()
        else placed
    )
    body, keys, roles = placed.body, placed.at("bidder", "items", "item"), placed.roles
    leftmost = min(at for at, role in roles.items() if role != "id" or not body.columns[at].is_unique)
    has_bands, has_bidder = guess.context.options.breaks is not None, bool(placed.at("bidder"))
    for at in [*(key for key in keys if has_bands or key == leftmost), *(at for at in guess.chosen if at < min(roles))]:
        codes, gaps = body.columns[at].codes, gaps_in(body.columns[at])
        if not gaps.any() or gaps[0] or not (has_bidder or at in guess.chosen):
            continue
        wanted = rows_to_fill(placed, at)
        if roles.get(at) in ("item", "items") and not has_bands:
            wanted &= ~all_blank(placed, placed.of("bidder"))
        # Whoever leaves repeats out does not also write a name on two rows running.
        if (
            not wanted.any()
            or ((codes[1:] == codes[:-1]) & ~gaps[1:]).any()
            or (at > min(roles) and not has_bands and wanted.sum() < 2)
        ):
            continue
        alike = [
            other
            for other in placed.at("quantity", "units")
            if roles.get(at) != "bidder" and (body.columns[other].blanks() == gaps).all()
        ]
        layout.fill_down += map(body.key, [at, *alike])
        is_alone = all_blank(placed, body.columns[:at] + body.columns[at + 1 :]) & np.append(gaps[1:], False)
        if wanted.sum() == 1 and not is_alone.any():
            row, heading = int(wanted.argmax()), quote(text_of(body.headings[at]))
            name = quote(text_of(body.columns[at].cell(np.flatnonzero(~gaps[:row])[-1])))
            guess.context.unsure(
                f"{guess.context.place(body.numbers[row])} has no {heading}, and takes {name} from the row above"
            )


def guess_notes(guess: Guess) -> None:
    """Rows that are neither bids nor totals."""
    placed, context, reasons = guess.kept(), guess.context, dict[int, str]()
    body, is_bill = (
        placed.body,
        bool(placed.at("quantity")) or len(guess.layout.each) > 1 or guess.layout.name_row is not None,
    )
    if is_bill:
        reasons = _beside_the_lines(guess, placed)
    elif guess.layout.is_grid:
        reasons = _beside_the_grid(guess, placed)
    else:
        price, names = placed.at("price", "rate")[0], placed.at("items", "item")[:1]
        is_alone = (
            np.add.reduce([~column.blanks() for column in body.columns], dtype=np.int32) == 1
            if price == 0 or body.columns[price].blanks().any()
            else False
        )
        for at in {0, *names} & {price, *names}:
            for row in np.flatnonzero(is_alone & ~body.columns[at].blanks()).tolist():
                text = text_of(body.columns[at].cell(row))
                if (
                    _SENTENCE.match(text)
                    and body.columns[at].holds(body.columns[at].cell(row)).sum() == 1
                    and text not in (context.listed or ())
                ):
                    reasons[int(body.numbers[row])] = "a note, with no price and no items"
    guess.leave_out(reasons)
    whole = guess.placed()
    is_note = np.isin(whole.body.numbers, list(reasons))
    for row in np.flatnonzero(is_note)[:1000].tolist():
        context.asides.append(
            Aside(context.place(whole.body.numbers[row]), row_text(whole.body, row), may_name_bidders=is_bill)
        )
    is_bare = all_blank(whole, whole.everywhere("price", "rate", "item", "items", "mark")) & (
        not guess.layout.fill_down
    )
    is_note |= is_bare & ~named_rows(whole.body, guess.layout.not_bids) if is_bare.any() else False
    for row in (
        np.flatnonzero(is_note & np.isnan(amounts_of(whole)).all(axis=1))[:_MOST_NOTES].tolist()
        if not is_bill and is_note.any()
        else ()
    ):
        below = "; the rows below it count like any other" * bool((body.numbers > whole.body.numbers[row]).any())
        context.doubt_row(
            whole.body.numbers[row],
            row_text(whole.body, row),
            f"is no bid and is left out; see that it changes none{below}",
        )


def _beside_the_grid(guess: Guess, placed: Placed) -> dict[int, str]:
    context, reasons, is_priced = guess.context, {}, ~np.isnan(amounts_of(placed)).all(axis=1)
    for column in placed.of("item", "bidder")[:1]:
        for row, number in enumerate(placed.body.numbers.tolist()):
            if (name := text_of(column.cell(row))) in (context.listed or ()) or name in guess.layout.not_bidders:
                continue
            if not is_priced[row] and (
                len(name.split()) > 5 or ": " in name or not name or hints.may_be_yardstick(name)
            ):
                reasons[number] = "a note, with no price"
            elif hints.is_yardstick(name):
                reasons[number] = "its name is not that of a bidder or an item"
                context.unsure(f"{quote(name)} is left out of the grid as no bidder or item")
            elif name != "Max" and (hints.may_be_yardstick(name) or hints.SUMMARY_WORD.search(name)):
                context.unsure(f"{quote(name)} is read as bids, but is named like some other figure")
    return reasons


def _beside_the_lines(guess: Guess, placed: Placed) -> dict[int, str]:
    """In a bill of quantities, a row with no quantity is a heading, a lump sum, or something about the bids."""
    body, context, prices, reasons = placed.body, guess.context, amounts_of(placed), dict[int, str]()
    cells, is_priced = placed.everywhere("price", "rate"), ~np.isnan(prices).all(axis=1)
    has_quantity = (
        ~all_blank(placed, placed.of("quantity"))
        if placed.at("quantity")
        else is_priced & ~all_blank(placed, placed.of("item"))
    )
    is_named, lines = ~all_blank(placed, placed.of("item", "items")), np.flatnonzero(has_quantity)
    totals = np.array([number for number, why in context.reasons.items() if why == SUMMARY], np.int64)
    every = amounts_of(guess.placed())
    for column in placed.of("quantity"):
        reasons |= dict.fromkeys(body.numbers[rough_amounts(column) == 0].tolist(), "none of it is wanted")
    for row in np.flatnonzero(
        ~has_quantity | (body.numbers > totals.max(initial=0)) & (len(totals) > 0) & (not placed.at("quantity"))
    ).tolist():
        number, label = int(body.numbers[row]), label_of(placed, row)
        words = [
            text
            for each in cells
            if (text := text_of(each.cell(row)))
            and not no_bids(each.take(np.array([row])))[0]
            and np.isnan(rough_amounts(each)[row])
        ]
        is_inside, before = lines.min(initial=row) < row < lines.max(initial=row), totals[totals < number]
        is_after_total = (
            len(before) > 0
            and not is_inside
            and row > lines.max(initial=0)
            and before.max() > body.numbers[lines.max(initial=0)]
        )
        if (
            is_priced[row]
            and is_named[row]
            and not (is_after_total or hints.is_adjustment(label))
            and placed.at("quantity")
        ):
            continue  # a lump sum
        reasons[number] = "a heading or a note, with no quantity"
        with np.errstate(all="ignore"):
            shares = (prices[row] / every[np.isin(guess.body.numbers, before[-1:])]).ravel()
        is_even = (shares := shares[np.isfinite(shares)]).size > 1 and np.ptp(shares) < 1e-4  # as a tax is
        is_charge = (is_priced[row] or any("%" in word for word in words)) and not (
            is_even or _COMPARISON.search(label)
        )
        is_refused = {True, False} <= set(map(mark_of, words))
        if (
            (is_charge and (not is_after_total or hints.is_adjustment(label) or len(totals[totals > number])))
            or (words and is_inside)
            or is_refused
        ):
            context.doubt_row(number, row_text(body, row), "is no line and is left out; see that it changes no bid")
    whole = guess.placed()
    for row in np.flatnonzero(~np.isin(whole.body.numbers, body.numbers[has_quantity]))[:1000].tolist():
        if _ALTERNATE.search(label := label_of(whole, row)):
            context.unsure(
                f"every line is read as wanted, but {quote(label)} suggests that some are alternates", "alternates"
            )
    return reasons
