"""From an auction to what a method sees of it. This is the one place where terms become rows."""

from dataclasses import replace

import numpy as np

from setpack.auction.columns import Columns
from setpack.auction.instance import Instance
from setpack.auction.prices import as_fraction, to_weights
from setpack.errors import NotApplicable
from setpack.model.formulation import WINNERS, Formulation
from setpack.model.general import HARD, GeneralProblem
from setpack.model.model import SHORTFALL
from setpack.model.packing import Problem
from setpack.model.program import Program
from setpack.model.rounding import favouring_all, rounded_up
from setpack.model.rows import ITEM, UNLIMITED, Matrix, Row
from setpack.model.sums import Sums, in_whole_numbers
from setpack.support.arrays import Flags, row_of_each

# The weights of plain set packing are rounded to this many bits, where they must be. Checkpoints hold them.
PACKING_BITS = 40
SAMPLE = 100


def problem_of(instance: Instance) -> Problem | GeneralProblem | Program:
    """What a method sees."""
    return narrow_problem_of(instance) if instance.sums_whole_bids else program_of(instance)


def narrow_problem_of(instance: Instance) -> Problem | GeneralProblem:
    """For the compiled searches, and so not always exact."""
    if instance.is_plain:
        return packing_of(instance)
    problem = general_problem_of(instance)
    return replace(favouring_all(problem)[0], exact=False) if problem.is_wide else problem


def packing_of(instance: Instance) -> Problem:
    """Bids keep their positions. Each row of a term, such as an XOR group, becomes one more item."""
    if not instance.is_plain:
        raise NotApplicable("this takes plain set packing only: a sale of one unit of each item, with no rules")
    eligible = eligible_bids(instance)
    prices = np.where(eligible, instance.prices, 0)
    # A few prices that are too long tell that the weights are wide, and spare a million such prices being spelt out.
    weights, unit = to_weights(prices[:SAMPLE])
    if weights.dtype != object:
        weights, unit = to_weights(prices)
    if not (exact := weights.dtype != object):
        weights, unit = rounded_up(prices, 1.0, PACKING_BITS)
    items = Matrix(instance.bid_starts.copy(), instance.bid_items.copy(), None, instance.n_items)
    matrix = items.with_rows(_rows_of_terms(instance, eligible))
    return Problem(weights, matrix.starts, matrix.rows, matrix.n_rows, unit, exact)


def general_problem_of(instance: Instance) -> GeneralProblem:
    """Exactly. Bids and items keep their positions, and bidders are numbered as in `instance.owners`."""
    if not instance.sums_whole_bids:
        raise NotApplicable(
            f"this takes bids that win whole, with no limits, discounts or fixed costs, and not {instance.kind}"
        )
    buying, quantities, eligible = instance.sense == "buy", instance.item_quantities, eligible_bids(instance)
    min_winners, max_winners = winner_range(instance)
    fallbacks = np.full(instance.n_items, np.inf) if instance.fallbacks is None else instance.fallbacks
    soft = np.isfinite(fallbacks) & (quantities > 0)
    amounts = np.append(np.where(eligible, -instance.prices if buying else instance.prices, 0), -fallbacks[soft])
    weights, unit = to_weights(amounts, np.append(np.ones(instance.n_bids), quantities[soft]))
    penalties, unlimited = np.full(instance.n_items, HARD, weights.dtype), np.full(instance.n_items, UNLIMITED)
    penalties[soft] = -weights[instance.n_bids :]
    items_alone = GeneralProblem(
        weights=weights[: instance.n_bids],
        bid_starts=instance.bid_starts.copy(),
        bid_rows=instance.bid_items.copy(),
        bid_units=instance.entry_units.copy(),
        row_lower=quantities.copy() if buying else -unlimited,
        row_upper=unlimited if instance.allow_surplus else quantities.copy(),
        penalties=penalties,
        eligible=eligible,
        owners=instance.owners,
        fees=np.zeros(len(instance.bidder_names), weights.dtype),
        row_tags=np.full(instance.n_items, ITEM, object),
        n_items=instance.n_items,
        min_winners=min_winners,
        max_winners=max_winners,
        unit=-unit if buying else unit,
    )
    return items_alone.with_rows(_rows_of_terms(instance, eligible))


def program_of(instance: Instance, *, count_winners: bool = False) -> Program:
    """Any auction, exactly. Bids and items keep their positions, and bidders are numbered as in `instance.owners`."""
    columns, sign = Columns(instance, eligible_bids(instance)), -1 if instance.sense == "buy" else 1
    columns.gain(columns.amounts.times(sign))
    columns.tag = ITEM
    _add_items(instance, columns)
    for term in instance.terms:
        columns.tag = term.name
        term.formulate(instance, columns)
    columns.tag = WINNERS
    bids, n_bidders = np.arange(instance.n_bids), len(instance.bidder_names)
    n_winners = columns.any_wins(bids, instance.owners, n_bidders).total() if count_winners else None
    columns.link()
    structure = {"counts": columns.counts, "segments": columns.segments, "winning": columns.winning}
    return columns.program(sign, n_items=instance.n_items, n_winners=n_winners, **structure)


def model_of(instance: Instance) -> Formulation | Program:
    """The exact model that a certificate speaks of."""
    return Formulation.of(general_problem_of(instance)) if instance.sums_whole_bids else program_of(instance)


def _add_items(instance: Instance, columns: Columns) -> None:
    quantities, unlimited = instance.item_quantities, np.full(instance.n_items, UNLIMITED)
    won = supplied = columns.steps.grouped(np.arange(len(instance.bid_items)), instance.bid_items, instance.n_items)
    if instance.fallbacks is not None:
        soft = np.flatnonzero(np.isfinite(instance.fallbacks) & (quantities > 0))
        short = columns.add_columns(
            SHORTFALL, quantities[soft], lambda _, values: np.maximum(quantities - won.at(values), 0)[soft]
        )
        costs = [as_fraction(instance.fallbacks[item]) * instance.step(item) for item in soft.tolist()]
        columns.gain(-Sums.each_of(short).times(*in_whole_numbers(costs)))
        supplied += Sums.of(soft, short, 1, instance.n_items)
    lower = quantities if instance.sense == "buy" else -unlimited
    columns.add_rows(supplied, lower, unlimited if instance.allow_surplus else quantities)


def _rows_of_terms(instance: Instance, eligible: Flags) -> list[Row]:
    return [row._replace(tag=term.name) for term in instance.terms for row in term.rows(instance, eligible)]


def eligible_bids(instance: Instance) -> Flags:
    eligible = (instance.prices > 0) | instance.admits_any_price
    if (rates := instance.rates) is not None:
        eligible[row_of_each(rates.band_starts)[rates.prices > 0]] = True
    for term in instance.terms:
        eligible &= term.admits(instance)
    return eligible


def winner_range(instance: Instance) -> tuple[int, int]:
    """The fewest and the most bidders who may win."""
    fewest, most = zip((0, UNLIMITED), *(term.winner_range() for term in instance.terms), strict=True)
    return min(max(fewest), UNLIMITED), min(most)
