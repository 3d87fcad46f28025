"""The award as an auditor asks for it: who wins what, what they pay and why, and why the others lost."""

from collections.abc import Callable, Iterator

from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result
from setpack.auction.wording import bundle_of, counted, listed, places, with_units
from setpack.award import statement
from setpack.award.documents import breakdown
from setpack.award.documents.breakdown import FALLBACK
from setpack.award.documents.cells import Amounts, Cell, Section, Share, Table
from setpack.award.documents.record import record


def title_of(result: Result) -> str:
    kind = "Award" if result.objective is not None else "No award"
    return f"{kind}: {result.instance.name}" if result.instance.name else kind


def scope_of(result: Result) -> str:
    instance = result.instance
    bids = f"{counted(instance.n_bids, 'bid')} from {counted(len(instance.bidder_names), 'bidder')}"
    aim = "The highest total wins." if result.sense == "sell" else "The lowest total wins."
    return f"{instance.kind.capitalize()}: {bids} on {counted(instance.n_items, 'item')}. {aim}"


def sections_of(result: Result, money: Amounts) -> list[Section]:
    """The first is the summary. What has nothing to say is left out."""
    itemised = statement.is_itemised(result)

    def bidders(each: Result) -> Table:
        return breakdown.by_bidder(each, money, money.rounded_payments(each))

    def limits(each: Result) -> Table:
        return breakdown.by_limit(each, money)

    def lines(each: Result) -> Table:
        return breakdown.by_line(each, money) if itemised else _winning_bids(each, money)

    sections = {
        "Award": [Table("", (), list(_outcome(result, money))), bidders(result), limits(result)],
        "Lines" if itemised else "Winning bids": [lines(result)],
        "Payments": list(_payments(result, money)),
        "Scenarios": list(_scenarios(result, money)),
        "Winners by scenario": [_by_scenario(result, bidders)],
        "Limits by scenario": [_by_scenario(result, limits)],
        "Lines by scenario" if itemised else "Bids by scenario": [_by_scenario(result, lines)],
        "Alternatives": [_alternatives(result, money)],
        "Losing bids": [_losing_bids(result, money)],
        "Record": record(result, money),
    }
    filled = {title: [t.without_empty_columns() for t in tables if t.rows] for title, tables in sections.items()}
    return [Section(title, tables) for title, tables in filled.items() if tables]


def _outcome(result: Result, money: Amounts) -> Iterator[list[Cell]]:
    yield ["Status", statement.status_in_words(result, money.decimals)]
    if result.objective is not None:
        yield from _totals(result, money)
    for warning in result.warnings:
        yield ["Warning", warning]
    if result.no_award is not None:
        yield ["Why", result.no_award["reason"]]
        yield from (["Or" if number else "Remedy", each] for number, each in enumerate(result.no_award["advice"]))


def _totals(result: Result, money: Amounts) -> Iterator[list[Cell]]:
    selling, adjustments = result.sense == "sell", statement.adjustments_in_words(result)
    as_bid = "Value of the bids" if selling else "Cost as bid"
    yield [("Value in all" if selling else "Cost in all") if adjustments else as_bid, money(result.objective)]
    if result.saving is not None:
        yield ["Baseline", money(result.baseline)]
        yield [breakdown.saving_noun(result) + breakdown.saving_share(result), money(result.saving)]
    elif saving := breakdown.saving_in_words(result, money):
        yield [breakdown.saving_noun(result), saving]
    if result.payments is not None:
        yield [f"{'Revenue' if selling else 'Paid in all'} ({result.payment_rule})", money.paid(result)]
    elif result.payments_withheld:
        yield ["Payments", f"none given: {result.payments_withheld}"]
    yield ["Tie", statement.tie_in_words(result) or ("not settled" if result.tie_break else "not looked for")]
    left = {"Unsold": result.unsold_units, FALLBACK: result.fallback_units, "Surplus": result.surplus_units}
    for label, units in left.items():
        if units:
            yield [label, listed(with_units(units.items()), 40)]


def _winning_bids(result: Result, money: Amounts) -> Table:
    rows: list[list[Cell]] = [
        [str(row["bidder"]), str(row["bid"]), listed(bundle_of(row)), money(row["price"])] for row in result.allocation
    ]
    for item, units, _, cost in statement.fallback_purchases(result):
        rows.append([FALLBACK, None, *with_units([(item, units)]), money(cost)])
    return Table("", ["Bidder", "Bid", "Items", "Price"], rows, total=["Total", None, None, money(result.objective)])


def _payments(result: Result, money: Amounts) -> Iterator[Table]:
    if result.payment_basis is None or result.payments is None:
        return
    selling, in_core, rounded = result.sense == "sell", result.payment_rule == "core", money.rounded_payments(result)
    verb, change, side = ("pays", "less", "below") if selling else ("is paid", "plus", "above")
    rows: list[list[Cell]] = []
    for row in sorted(result.payment_basis["winners"], key=lambda row: (-row["bids"], str(row["bidder"]))):
        without = row["total_without"]
        adds = None if without is None else abs(decimal_sum([result.objective or 0, -without]))
        rows.append(
            [
                str(row["bidder"]),
                money(row["bids"]),
                money(without) or "no award",
                money(adds),
                money.in_full(row["reserve"]),
                money.in_full(row["vcg"]),
                money.in_full(result.payments[row["bidder"]]) if in_core else None,
                money(rounded[str(row["bidder"])]),
            ]
        )
    header = ["Winner", "Total bid", "Best total without them", "What they add" if selling else "What they save"]
    header += ["Reserve", "VCG payment", "Core payment", f"{verb.capitalize()}, rounded"]
    note = (
        f"Under VCG a winner {verb} their bids {change} what they {'add' if selling else 'save'}: the difference "
        f"between the award's total of {money(result.objective)} and the best total without any of their bids. "
        f"No payment goes {side} the winner's reserve. "
    )
    if in_core:
        note += "Core payments depart from those only as far as it takes to leave no other bids a better offer. "
    total: list[Cell] = ["Total", money(decimal_sum(statement.amounts_offered(result).values())), *[None] * 5]
    yield Table("", header, rows, note + money.rounding_rule, [*total, money.paid(result, in_all=False)])
    limit = "pay at least" if selling else "are paid at most"
    yield Table(
        "Core constraints that bind",
        ["These winners", f"Together {limit}", "Or these bids would do better"],
        [
            [listed(row["winners"]), money.in_full(row["together"]), listed(row["rival_bids"]) or FALLBACK]
            for row in result.payment_basis["coalitions"]
        ],
    )


def _scenarios(base: Result, money: Amounts) -> Iterator[Table]:
    if not base.scenarios:
        return
    results, names = [base, *base.scenarios], [statement.BASE, *(str(each.name) for each in base.scenarios)]
    won = [statement.amounts_won(each) for each in results]
    yield Table(
        "",
        [
            "Scenario",
            "Status",
            "Winners",
            "Value" if base.sense == "sell" else "Cost",
            "Against base",
            "In %",
            breakdown.saving_noun(base),
            "Revenue" if base.sense == "sell" else "Paid in all",
        ],
        [
            [
                name,
                "NOT proved" if each.status == "feasible" else each.status,
                len(own) if each.objective is not None else None,
                money(each.objective),
                money(each.difference, is_change=True),
                None if (share := statement.share_of_base(base, each)) is None else Share(share),
                money(each.saving),
                money.paid(each),
            ]
            for name, each, own in zip(names, results, won, strict=True)
        ],
    )
    yield Table("", (), [list(pair) for pair in statement.scenario_notes(base, money.decimals)])
    rows: list[list[Cell]] = []
    for bidder in sorted({name for own in won for name in own}, key=lambda name: (-won[0].get(name, 0), name)):
        row: list[Cell] = [bidder, None if base.objective is None else money(won[0].get(bidder, 0))]
        for each, own in zip(base.scenarios, won[1:], strict=True):
            change = 0 if each.changes is None else decimal_sum([own.get(bidder, 0), -won[0].get(bidder, 0)])
            row += [
                None if each.objective is None else money(own.get(bidder, 0)),
                money(change or None, is_change=True),
            ]
        rows.append(row)
    header = ["Bidder", names[0], *(text for name in names[1:] for text in (name, "Change"))]
    adjustments = statement.adjustments_in_words(*results)
    note = f"Each bidder's winning bids, added up{adjustments and f' with {adjustments}'}."
    yield Table("Who gains and who loses", header, rows, note)


def _by_scenario(base: Result, table_of: Callable[[Result], Table]) -> Table:
    """The scenarios' tables as one, to be filtered by its first column."""
    tables = {scenario.name: table_of(scenario) for scenario in base.scenarios}
    rows: list[list[Cell]] = [[name, *row] for name, table in tables.items() for row in table.rows]
    return next((Table("", ["Scenario", *table.header], rows) for table in tables.values()), Table("", (), []))


def _alternatives(result: Result, money: Amounts) -> Table:
    rows: list[list[Cell]] = [
        [
            rank,
            money(row["objective"]),
            money(row["difference"] if rank > 1 else None, is_change=True),
            *(listed(statement.bids_by_name(result, row[key])) or None for key in ("bids_gained", "bids_lost")),
        ]
        for rank, row in enumerate(result.alternatives or [], 1)
    ]
    header = ["Rank", "Value" if result.sense == "sell" else "Cost", "Against the award", "Bids in", "Bids out"]
    return Table("", header, rows, "The best distinct awards under the base rules. The first is the one that is made.")


def _losing_bids(result: Result, money: Amounts) -> Table:
    rows: list[list[Cell]] = []
    for row in result.losing_bids or []:
        decimals = places(filter(None, row["winning_level_range"] or ()), money.decimals)
        level = money.in_full(row["winning_level"]) or statement.level_in_words(row, decimals)
        bid = [str(row["bidder"]), str(row["bid"]), listed(bundle_of(row))]
        rows.append([*bid, money(row["price"]), statement.priced_per(row), level, row["reason"]])
    note = (
        "A bid's winning level is the price at which it would tie for winning, if every other bid stayed as it is. "
        "A range stands where the level was not proved in time, and “none” where no price would do."
    )
    header = ["Bidder", "Bid", "Items", "Price", "Per", "Winning level", "Reason"]
    if statement.has_levels(result.losing_bids or []):
        return Table("", header, rows, note)
    return Table("", header, rows).without_empty_columns("Winning level")
