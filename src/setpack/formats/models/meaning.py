"""The auction that a linear model is. Variables are bids and rows are items.

Rows that set only limits make a sale. Rows that demand something make a tender, in which a row that lets one variable
win is an XOR group, and a variable that only makes up one row's shortfall is that item's fallback.
A model that is neither is still read, with `constraints`, if all its variables are binary.
"""

from itertools import chain
from typing import Any

import numpy as np

from setpack.auction.fields import MAX_PRICE
from setpack.auction.instance import Instance
from setpack.auction.rules import Rules
from setpack.errors import InputError
from setpack.formats.limits import check_counts
from setpack.formats.messages import first, quote, quote_all
from setpack.formats.models.demands import Demand, Misfit, demand_of
from setpack.formats.models.linear import ParsedModel, Row, Variable
from setpack.formats.models.zero_one import bounds_as_rows, split_rows, take_out_fallbacks
from setpack.formats.notes import Notes
from setpack.formats.numbers import spell
from setpack.formats.options import ReadOptions
from setpack.support.arrays import Flags, Floats, Ints, Longs, starts_of

_TENDER = "a tender"


def as_auction(model: ParsedModel, options: ReadOptions, notes: Notes) -> Instance:
    check_counts(len(model.variables), len(model.rows))
    fixed = _take_out_fixed(model, notes)
    variables = {name: variable for name, variable in model.variables.items() if name not in fixed}
    try:
        return _sale_or_tender(model, variables, fixed, options, notes)
    except Misfit:
        if (instance := _with_constraints(model, variables, fixed, options, notes)) is None:
            raise
        return instance


def _row_names(rows: list[Row]) -> list[str] | None:
    names = [row.name or f"row {number}" for number, row in enumerate(rows, 1)]
    return names if any(row.name for row in rows) and len(set(names)) == len(names) else None


def _with_constraints(
    model: ParsedModel, variables: dict[str, Variable], fixed: dict[str, float], options: ReadOptions, notes: Notes
) -> Instance | None:
    """None unless each variable is binary, or a tender's fallback."""
    maximise = bool(options.sell if model.maximise is None else model.maximise)
    rows = [*model.rows, *bounds_as_rows(variables)]
    for row, name in zip(rows, _row_names(rows) or [f"row {at + 1}" for at in range(len(rows))], strict=True):
        row.name = name
    if (fallbacks := take_out_fallbacks(rows, variables)) is None or (fallbacks and maximise):
        return None
    for flag, is_wrong in {
        "--buy": options.buy and maximise,
        "--sell": options.sell and not maximise,
        "--allow-surplus": options.allow_surplus,
    }.items():
        if is_wrong:
            raise InputError(f"{flag} contradicts the file, which states its own sense and rows; drop the flag")
    if model.maximise is None and not (options.buy or options.sell):
        notes.doubt("the model states no sense, and is taken to minimise; pass --sell to maximise, or --buy")
    items, constraints = split_rows(rows, fixed, maximise=maximise)
    items |= {name: demand for name, (demand, _) in fallbacks.items()}
    quantities = np.array([demand.least or demand.most or 0 for demand in items.values()], np.int64)
    entries = _Entries(list(items.values()), {name: at for at, name in enumerate(variables)}, quantities)
    return Instance(
        np.array([variable.price for variable in variables.values()]),
        starts_of(np.bincount(entries.bids, minlength=len(variables))),
        entries.items,
        len(items),
        np.array(list(variables), object),
        np.array(list(items), object),
        sense="sell" if maximise else "buy",
        bid_units=entries.units,
        quantities=quantities,
        fallbacks=None
        if maximise
        else np.array([fallbacks[name][1] if name in fallbacks else np.inf for name in items]),
        allow_surplus=not maximise,
        rules=Rules.of({"constraints": constraints}),
    )


def _sale_or_tender(
    model: ParsedModel, variables: dict[str, Variable], fixed: dict[str, float], options: ReadOptions, notes: Notes
) -> Instance:
    demands = [demand_of(row, number, fixed) for number, row in enumerate(model.rows, 1)]
    costs = np.array([variable.price for variable in variables.values()])
    wanting = next((demand for demand in demands if demand.least), None)
    names = _row_names(model.rows)
    positions = {name: position for position, name in enumerate(variables)}
    terms: dict[str, Any] = {}
    if wanting is None:
        prices, items = _sale_prices(costs, model, options, notes), list(range(len(demands)))
        quantities = [1 if demand.most is None else demand.most for demand in demands]
    else:
        prices = _tender_prices(costs, model, wanting, options)
        items, terms = _tender_terms(demands, positions, options)
        quantities = [
            demands[item].least or (0 if terms["allow_surplus"] else demands[item].most or 0) for item in items
        ]
    entries = _Entries([demands[item] for item in items], positions, np.array(quantities, np.int64))
    is_bid = _check_variables(variables, prices, entries, terms)
    kept = is_bid[entries.bids]
    return Instance(
        prices[is_bid],
        starts_of(np.bincount(entries.bids, minlength=len(prices))[is_bid]),
        entries.items[kept],
        len(items),
        np.array(list(variables), object)[is_bid],
        None if names is None else np.array(names, object)[items],
        bid_units=entries.units[kept],
        quantities=entries.quantities,
        **terms | ({"xor_groups": terms["xor_groups"][is_bid]} if "xor_groups" in terms else {}),
    )


class _Entries:
    """The coefficients of the rows that are items, bid by bid."""

    def __init__(self, demands: list[Demand], positions: dict[str, int], quantities: Longs) -> None:
        sizes = np.array([len(demand.variables) for demand in demands], np.int64)
        members = chain.from_iterable(demand.variables for demand in demands)
        bids = np.fromiter(map(positions.__getitem__, members), np.int64, int(sizes.sum()))
        units = np.ones(len(bids), np.int64)
        for start, demand in zip(starts_of(sizes).tolist(), demands, strict=False):
            if demand.units:
                units[start : start + len(demand.units)] = demand.units
        order = np.argsort(bids, kind="stable")
        self.bids, self.units, self.quantities = bids[order], units[order], quantities
        self.items = np.repeat(np.arange(len(demands), dtype=np.int32), sizes)[order]


def _take_out_fixed(model: ParsedModel, notes: Notes) -> dict[str, float]:
    """Variables held at 0, and constants without a price, such as the placeholder that Pyomo puts in empty sums."""
    fixed = {
        name: variable.lower
        for name, variable in model.variables.items()
        if variable.lower == variable.upper and (variable.lower == 0 or not variable.price)
    }
    for row in [row for row in model.rows if len(row.terms) == 1 and row.lower == row.upper == 1]:
        ((name, factor),) = row.terms.items()
        variable = model.variables[name]
        is_constant = not (variable.integer or variable.price) and variable.lower <= 1 <= variable.upper
        if is_constant and factor == 1 and name == "ONE_VAR_CONSTANT":
            fixed[name] = 1.0
            model.rows.remove(row)
    if fixed:
        notes.leave_out(f"variable{'s' if len(fixed) > 1 else ''} {quote_all(list(fixed))}", "fixed at one value")
    return fixed


def _sale_prices(costs: Floats, model: ParsedModel, options: ReadOptions, notes: Notes) -> Floats:
    if options.buy:
        raise InputError("--buy contradicts the file, which is a sale: its rows only set limits; drop the flag")
    has_gains, has_losses = bool((costs < 0).any()), bool((costs > 0).any())
    if model.maximise or not has_losses:
        return costs if model.maximise else -costs
    if not has_gains and model.maximise is None and options.sell:
        return costs
    if not has_gains:
        remedy = "should it say to maximise?" if model.maximise is False else "it states no sense, so pass --sell"
        raise InputError(f"not set packing: the model minimises a sum of costs; {remedy}")
    if model.maximise is not None:
        return -costs
    is_mostly_positive = bool((costs > 0).sum() >= (costs < 0).sum())
    maximise = options.sell and is_mostly_positive
    if options.sell or is_mostly_positive:
        notes.doubt(
            f"the model states no sense and has prices of both signs, and is taken to {'max' if maximise else 'min'}"
            "imise; an OBJSENSE section with MAX or MIN settles that"
        )
    return costs if maximise else -costs


def _tender_prices(costs: Floats, model: ParsedModel, wanting: Demand, options: ReadOptions) -> Floats:
    what = "is an equation" if wanting.least == wanting.most else f"says '>= {wanting.least}'"
    if model.maximise and (costs > 0).any():
        raise wanting.refusal(f"{what}, but a sale may leave items unsold; only a model that minimises is a tender")
    if options.sell:
        cause = f"--sell contradicts the file, which is a tender: row {wanting.label} {what}; drop the flag"
        raise InputError(cause, line=wanting.line)
    return -costs if model.maximise else costs


def _tender_terms(
    demands: list[Demand], positions: dict[str, int], options: ReadOptions
) -> tuple[list[int], dict[str, Any]]:
    """Which rows are items, and the tender's other fields."""
    allow_surplus = any(demand.least and demand.most is None for demand in demands)
    groups: Ints = np.full(len(positions), -1, np.int32)
    items, fallbacks = [], []
    for number, demand in enumerate(demands):
        is_item = bool(demand.least or not demand.variables or (demand.most == 0 and not allow_surplus))
        if demand.least and demand.most is not None and demand.least != demand.most:
            raise demand.refusal(f"goes from {demand.least} to {demand.most}, where one quantity is needed", _TENDER)
        if demand.least == demand.most and options.allow_surplus:
            cause = f"--allow-surplus contradicts the file: row {demand.label} is an equation; drop the flag"
            raise InputError(cause, line=demand.line)
        if demand.variables and demand.most is not None and (allow_surplus or not is_item):
            members = [positions[name] for name in demand.variables]
            if demand.is_choice and (groups[members] < 0).all():
                groups[members] = groups.max() + 1
            elif allow_surplus:
                cause = "sets a limit, and beside '>=' rows only '<= 1' over variables in no other such row can"
                raise demand.refusal(cause, _TENDER)
            else:
                is_item = True
        if is_item:
            items.append(number)
            fallbacks.append(np.inf if demand.least or not demand.most else 0.0)  # a limit need not be reached
    terms = {"sense": "buy", "allow_surplus": allow_surplus, "fallbacks": np.array(fallbacks)}
    return items, terms | ({"xor_groups": groups} if groups.max(initial=-1) >= 0 else {})


def _check_variables(variables: dict[str, Variable], prices: Floats, entries: _Entries, terms: dict[str, Any]) -> Flags:
    """Which variables are bids. The others are fallbacks, and their prices go into `terms`."""
    listed = list(variables.values())
    lower, upper = np.array([v.lower for v in listed]), np.array([v.upper for v in listed])
    is_integer = np.array([v.integer for v in listed], np.bool_)
    quantities, size = entries.quantities[entries.items], len(listed)
    in_group = terms.get("xor_groups", np.full(size, -1)) >= 0
    if terms.get("allow_surplus"):  # then a second win would add nothing
        once_at_most = (np.bincount(entries.bids, entries.units < quantities, size) == 0) & (prices >= 0)
    else:
        once_at_most = np.bincount(entries.bids, 2 * entries.units > quantities, size) > 0
    is_bid = is_integer & (lower == 0) & (upper >= 1) & ((upper < 2) | once_at_most | in_group)
    is_fallback = np.zeros(size, np.bool_)
    if terms:
        may_fill = ~is_bid & ~in_group & (np.bincount(entries.bids, minlength=size) == 1) & (lower == 0) & (prices >= 0)
        fills = may_fill[entries.bids] & (entries.units == 1) & (upper[entries.bids] >= quantities)
        is_fallback[entries.bids[fills]] = True
        np.minimum.at(terms["fallbacks"], entries.items[fills], prices[entries.bids[fills]])
    if (wrong := first(~(is_bid | is_fallback) | ~(np.abs(prices) <= MAX_PRICE))) is not None:
        cause = f"variable {quote(list(variables)[wrong])} {_fault(listed[wrong])}"
        raise Misfit(f"not {_TENDER if terms else 'set packing'}: {cause}", line=listed[wrong].line)
    return is_bid


def _fault(variable: Variable) -> str:
    if not abs(variable.price) <= MAX_PRICE:
        return f"has the price {variable.price}"
    if not variable.integer:
        return "is continuous, where binary is needed"
    return f"goes from {spell(variable.lower)} to {spell(variable.upper)}, where 0 to 1 is needed"
