"""What follows an award with rates, limits, discounts or fixed costs, against an oracle that tries every award."""

import math
import re
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import setpack
from setpack.auction.rates import Offer, Rates
from setpack.award.losers import KEPT_OUT
from setpack.award.post_optimal import explained
from setpack.reoptimise.budget import SolveBudget
from tests import part_oracle as oracle
from tests.part_auctions import award_of, instance_of, random_part_auction
from tests.subproblems import seeds

FIELDS = {"the reserve prices": "reserves", "the XOR groups": "xor_groups"}


def drawn(count):
    """Auctions whose limits have names, each with its awards."""
    for seed in seeds(count):
        print("seed", seed)
        auction, awards = random_part_auction(seed)
        for number, limit in enumerate(auction.rules.get("limits", [])):
            limit["name"] = f"L{number}"
        yield auction, awards


def awards_of(auction):
    return [outcome for outcome in oracle.outcomes(auction) if oracle.keeps_to(outcome, auction.rules)]


def named_in(words):
    """The keys of the rules, the names of the limits and the fields that these words mention."""
    return {*re.findall(r"`(\w+):", words), *re.findall(r"'(L\d)'", words), *(one for one in FIELDS if one in words)}


def without(auction, names):
    rules = {key: value for key, value in auction.rules.items() if key not in names}
    rules["limits"] = [limit for limit in rules.get("limits", []) if limit["name"] not in names]
    auction = replace(auction, rules=rules)
    if "the reserve prices" in names:
        auction = replace(auction, items={name: replace(item, reserve=None) for name, item in auction.items.items()})
    return (
        replace(auction, bids=[replace(b, group=None) for b in auction.bids]) if "the XOR groups" in names else auction
    )


def gain(auction, outcomes, over):
    """How much better than `over` the best of these is."""
    return max(((over - each.total) * (1 if auction.buying else -1) for each in outcomes), default=-math.inf)


def gain_at(auction, position, price, over):
    """Of the best award with this bid, if it had this price."""
    bid, bids = auction.bids[position], list(auction.bids)
    moved = bid.bands and [(last, rate + price - bid.bands[0][1]) for last, rate in bid.bands]
    bids[position] = replace(bid, bands=moved) if moved else replace(bid, price=price)
    return gain(auction, [each for each in awards_of(replace(auction, bids=bids)) if each.award[position]], over)


def test_levels_reasons_and_the_costs_of_limits_agree_with_brute_force():
    seen = set()
    for auction, awards in drawn(15):
        result = setpack.solve(instance_of(auction), explain=True, tie_break="earliest")
        if not awards:
            continue
        optima, better = oracle.best(auction, awards), -1 if auction.buying else 1
        total = optima[0].total
        for name, cost in result.limit_costs.items():
            assert cost == float(gain(auction, awards_of(without(auction, {name.split(":")[0]})), total))
            seen.add("cost" if cost else "free")
        for row in result.losing_bids:
            position, reason, level = row["bid"] - 1, row["reason"], row["winning_level"]
            assert reason.startswith("tied") == any(each.award[position] for each in optima)
            if reason.startswith(KEPT_OUT):
                freer = oracle.best(auction, awards_of(without(auction, named_in(reason))))
                assert gain(auction, freer, total) > 0
                assert any(each.award[position] for each in freer)
                seen.add("kept out")
            if row["winning_level_range"] is not None:
                assert row["winning_level_range"] == [None, None]
                assert "No winning level is given" in result.warnings[-1]
                seen.add("left out")
            elif level is None:
                assert gain_at(auction, position, Fraction(better * 10**6), total) == -math.inf
            else:
                level, tick = Fraction(str(level)), Fraction(1, 100 if row.get("divisible") else 10**6)
                assert (
                    gain_at(auction, position, level, total)
                    >= 0
                    > gain_at(auction, position, level - better * tick, total)
                )
                seen.add("rate" if row.get("divisible") else "bundle")
    assert seen == {"cost", "free", "kept out", "left out", "rate", "bundle"}


def test_core_payments_are_the_best_for_the_winners_and_the_nearest_to_vcg():
    n_blocked = 0
    for auction, awards in drawn(30):
        result = setpack.solve(instance_of(auction), payments="core")
        if not result.payments:
            continue
        made = {each.award: each for each in awards}[award_of(auction, result.award)]
        names, vcg = list(result.payments), oracle.vcg(auction, awards, made)
        caps, gains = (np.array([abs(float(due[n] - made.net(n))) for n in names]) for due in (vcg, result.payments))
        rows = np.array([[name not in each.winners for name in names] for each in awards], float)
        limits, bounds = np.array([float(abs(each.total - made.total)) for each in awards]), [(0, cap) for cap in caps]
        assert (rows @ gains <= limits + 1e-5).all()
        most = -linprog(-np.ones(len(names)), rows, limits, bounds=bounds).fun
        assert gains.sum() == pytest.approx(most, abs=1e-5)
        furthest = linprog(gains - caps, rows, limits, np.ones((1, len(names))), [most], bounds=bounds).fun
        assert (gains - caps) @ gains <= furthest + 1e-4
        n_blocked += bool(result.payment_basis["coalitions"])
    assert n_blocked


def test_alternatives_of_whole_bids_agree_with_brute_force_and_those_of_rates_are_refused():
    n_ranked = 0
    for auction, awards in drawn(25):
        if any(bid.bands for bid in auction.bids):
            with pytest.raises(setpack.InputError, match="alternatives are for bids that win whole"):
                setpack.solve(instance_of(auction), alternatives=6)
            continue
        rows = setpack.solve(instance_of(auction), alternatives=6).alternatives
        best = sorted((float(each.total) for each in awards), reverse=not auction.buying)[:6]
        assert [row["objective"] for row in rows] == best
        assert len({tuple(row["winners"]) for row in rows}) == len(rows)
        n_ranked += len(rows)
    assert n_ranked > 10


def with_fallbacks(auction, names):
    items = {name: replace(item, fallback=1) if name in names else item for name, item in auction.items.items()}
    return replace(auction, items=items) if auction.buying else auction


def following(advice, auction):
    for step in advice.split(", and "):
        if step == "pass --allow-surplus":
            auction = replace(auction, surplus=True)
        elif step.startswith("give a `fallback`"):
            auction = with_fallbacks(auction, step.partition(" for ")[2].split(", "))
        elif found := re.fullmatch(r"(?:raise|lower) `(\w+)` to (\d+)", step):
            auction = replace(auction, rules=auction.rules | {found[1]: int(found[2])})
        else:
            auction = without(auction, named_in(step))
    return auction


def test_a_conflict_is_true_and_has_no_rule_to_spare_and_all_advice_leads_to_an_award():
    kinds = set()
    for auction, awards in drawn(15):
        for pair in combinations(auction.bidders, 2):  # two bidders who must each win over half, or nothing
            level = {"at_least": "51%"} if len(awards) % 2 else {"at_most": 0}
            limits = [
                {"name": f"L{8 + n}", "measure": "units", "bidders": [one], **level} for n, one in enumerate(pair)
            ]
            strict = replace(auction, rules=auction.rules | {"limits": auction.rules.get("limits", []) + limits})
            if not awards_of(strict):
                break
        else:
            continue
        why = setpack.solve(instance_of(strict)).no_award
        named = named_in(" ".join(why["rules"]) + " the reserve prices" * ("within the reserve" in why["reason"]))
        others = {*strict.rules, *FIELDS, *(limit["name"] for limit in strict.rules["limits"])} - named - {"limits"}
        conflict = with_fallbacks(without(strict, others), strict.items.keys() - why["items"])
        assert not awards_of(conflict)
        if len(why["items"]) == len(auction.items):  # the oracle cannot pass the quantity of an item that is not named
            assert all(awards_of(without(conflict, {name})) for name in named_in(" ".join(why["rules"])))
        assert why["advice"]
        for advice in why["advice"]:
            assert setpack.solve(instance_of(following(advice, strict))).status == "optimal", advice
            kinds.add(advice.split()[0])
    assert kinds >= {"give", "lift"}


def rate_card(offers, quantity=100, **details):
    """A tender for one item, from each bidder's rate, capacity and minimum."""
    return setpack.Instance.from_bundles(
        [rate for rate, *_ in offers.values()],
        [[0]] * len(offers),
        item_names=["coal"],
        bidders=list(offers),
        sense="buy",
        quantities=[quantity],
        rates=Rates.of([Offer([(capacity, rate)], capacity, *least) for rate, capacity, *least in offers.values()]),
        **details,
    )


CAP = {"name": "spread", "measure": "units", "each": "bidder", "at_most": "60%"}


def test_each_losing_rate_hears_why_and_at_what_rate_it_would_win():
    offers = {"A": (10, 100), "B": (12, 100), "C": (13, 100), "D": (11, 30), "E": (9, 500, 200), "F": (11.5, 100, 70)}
    result = setpack.solve(rate_card(offers, fixed_costs={"D": 100}, rules={"limits": [CAP]}), explain=True)
    assert result.limit_costs == {"spread": 80}
    assert {row["bidder"]: (row["reason"], row["winning_level"]) for row in result.losing_bids} == {
        "C": ("outbid by A on coal; by B on coal", 12),
        "D": (
            "it matches or beats B, but in that place the total would be 70 higher, "
            "with all price breaks, discounts and fixed costs",
            8.66,
        ),
        "E": ("its minimum is more of coal than its quantity of 100", None),
        "F": ("no award that keeps to the quantities and the rules can hold it", None),
    }


def test_a_buyer_whose_items_go_unsold_hears_of_the_fixed_cost():
    sale = setpack.Instance.from_bundles([9, 4, 1], [[0], [1], []], bidders=["P", "Q", "Q"], fixed_costs={"Q": 6})
    row, _ = setpack.solve(sale, explain=True).losing_bids
    assert row["reason"] == "it would not make up for the fixed cost or the discount that comes with it"
    assert row["winning_level"] == 5


def test_what_there_is_no_time_to_prove_is_not_given():
    result = setpack.solve(rate_card({"A": (10, 100), "B": (12, 100), "C": (13, 100)}, rules={"limits": [CAP]}))
    hurried = explained(result, SolveBudget(deadline=0))
    assert hurried.limit_costs == {"spread": None}
    assert hurried.warnings == ["It was not proved in time what lifting these limits would save: spread."]
    assert [row["winning_level_range"] for row in hurried.losing_bids] == [[None, 13]]


def test_a_short_form_has_its_cost_where_bids_win_whole():
    bids = [("U", 50, ["A"]), ("V", 61, ["B"]), ("Y", 115, ["A", "B"])]
    tender = setpack.from_bids(bids, buy=True, rules={"max_winners": 1, "max_units": {"U": 1, "Y": 2}})
    costs = {"max_winners: 1": 4, "max_units: {U: 1}": 0, "max_units: {Y: 2}": 0}
    assert setpack.solve(tender, explain=True).limit_costs == costs


def test_a_payment_is_net_of_the_discount_and_leaves_out_the_fixed_cost():
    rules = {"discounts": [{"bidder": "A", "percent": 10, "from_units": "all"}]}
    tender = rate_card({"A": (10, 100), "B": (12, 100)}, fixed_costs={"A": 50, "B": 20}, rules=rules)
    assert setpack.solve(tender, payments="pay-as-bid").payments == {"A": 900}
    assert setpack.solve(tender, payments="vcg").payments == {"A": 900 + 1220 - 950}


def test_no_payment_is_measured_for_a_bidder_whom_a_limit_calls_for():
    local = {"name": "local", "measure": "units", "bidders": ["B"], "at_least": "10%"}
    result = setpack.solve(
        rate_card({"A": (10, 100), "B": (12, 100)}, reserves=[20], rules={"limits": [local]}), payments="vcg"
    )
    assert result.payments_withheld == "the limit 'local' leaves no award without 'B' to measure a payment against"


def test_too_little_capacity_is_told_in_real_units():
    why = setpack.solve(rate_card({"A": (10, 12), "B": (12, 5)}, 25, quantity_decimals=[1])).no_award
    assert why["reason"] == "all bids together cover too little of coal (1.7 of 2.5)"


def test_minimum_quantities_and_a_number_of_winners_have_their_remedies():
    why = setpack.solve(rate_card({"A": (10, 70, 60), "B": (12, 70, 60)})).no_award
    assert why["reason"] == "no set of bids supplies exactly what is wanted of coal"
    assert why["advice"] == ["pass --allow-surplus", "give a `fallback` price in --items for coal"]
    why = setpack.solve(rate_card(dict.fromkeys("ABCDEF", (10, 40)), rules={"max_winners": 1})).no_award
    assert why["advice"][-1] == "raise `max_winners` to 3"


def test_a_scenario_shows_the_units_and_the_discounts_that_change():
    rebate = {"discounts": [{"bidder": "A", "percent": 10, "from_units": 50}]}
    rules = {"scenarios": {"spread": {"limits": [CAP]}, "rebate": rebate}}
    spread, rebated = setpack.solve(rate_card({"A": (10, 100), "B": (12, 100)}, rules=rules)).scenarios
    assert [(row["bidder"], row["difference"], row["bids_gained"], row["units_changed"]) for row in spread.changes] == [
        ("B", 480, [2], [{"bid": 2, "item": "coal", "base": 0, "scenario": 40}]),
        ("A", -400, [], [{"bid": 1, "item": "coal", "base": 100, "scenario": 60}]),
    ]
    assert [(row["bidder"], row["difference"], row["units_changed"]) for row in rebated.changes] == [("A", -100, [])]
