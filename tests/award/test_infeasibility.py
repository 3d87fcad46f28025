import re
from dataclasses import replace

import numpy as np
import yaml

import setpack
from tests.general_oracle import all_awards, random_general_auction
from tests.subproblems import seeds, take_route

FIELDS = {"the reserve prices": "reserves", "the XOR groups": "xor_groups"}


def has_award(instance, items, conditions):
    """Under these items' quantities and these conditions alone."""
    rules, fields = {}, dict.fromkeys(FIELDS.values())
    for condition in conditions:
        if condition in FIELDS:
            fields[FIELDS[condition]] = getattr(instance, FIELDS[condition])
        else:
            ((rule, value),) = yaml.safe_load(condition.strip("`")).items()
            merged = {dict: lambda old, new: old | new, list: lambda old, new: old + new}
            rules[rule] = merged[type(value)](rules[rule], value) if rule in rules else value
    free = ~np.isin(np.arange(1, instance.n_items + 1), items)
    if "max_share" in rules:  # a share is of the quantities as they were
        shares = rules.pop("max_share")
        shares = shares if isinstance(shares, dict) else dict.fromkeys(instance.bidder_names, shares)
        old = rules.get("max_units", {})
        units = old if isinstance(old, dict) else dict.fromkeys(instance.bidder_names, old)
        most = {name: int(share * instance.item_quantities.sum() + 1e-9) for name, share in shares.items()}
        rules["max_units"] = units | {name: min(cap, units.get(name, cap)) for name, cap in most.items()}
    if instance.sense == "buy":
        fields["fallbacks"] = np.where(free, 0, np.inf if instance.fallbacks is None else instance.fallbacks)
    return bool(
        all_awards(replace(instance, rules=rules, quantities=np.where(free, 99, instance.item_quantities), **fields))
    )


def following(advice, instance):
    rules = instance.rules.to_dict() if instance.rules else {}
    for step in advice.split(", and "):
        if step == "pass --allow-surplus":
            instance = replace(instance, allow_surplus=True)
        elif found := re.fullmatch(r"give a `fallback` price in --items for (.+)", step):
            fallbacks = np.full(instance.n_items, np.inf) if instance.fallbacks is None else instance.fallbacks.copy()
            fallbacks[[int(item) - 1 for item in found[1].split(", ")]] = 1
            instance = replace(instance, fallbacks=fallbacks)
        elif found := re.fullmatch(r"(?:raise|lower) `(\w+)` to (\d+)", step):
            rules[found[1]] = int(found[2])
        elif (lifted := step.removeprefix("lift ")) in FIELDS:
            instance = replace(instance, **{FIELDS[lifted]: None})
        else:
            ((rule, value),) = yaml.safe_load(lifted.strip("`")).items()
            if isinstance(value, dict):
                rules[rule] = {name: cap for name, cap in rules[rule].items() if name not in value}
            else:
                rules[rule] = [name for name in rules[rule] if name not in value] if isinstance(value, list) else None
    return replace(instance, rules=rules)


def test_the_conflict_is_true_and_smallest_and_all_advice_leads_to_an_award(monkeypatch):
    steps = set()
    for seed in seeds(150):
        take_route(monkeypatch, seed)
        instance = random_general_auction(seed)
        if all_awards(instance):
            continue
        why = setpack.solve(instance).no_award
        items, rules = why["items"], why["rules"]
        if "cover" in why["reason"]:
            within = ["the reserve prices"] * (instance.reserves is not None)
            assert not any(has_award(replace(instance, allow_surplus=True), [item], within) for item in items), seed
        else:
            assert not has_award(instance, items, rules), seed
            assert all(has_award(instance, [*{*items} - {item}], rules) for item in items), seed
            assert all(has_award(instance, items, [*{*rules} - {rule}]) for rule in rules), seed
        assert why["advice"], seed
        for advice in why["advice"]:
            assert all_awards(following(advice, instance)), (seed, advice)
            steps.add(advice.split()[0])
    assert steps >= {"pass", "give", "lift", "lower"}


def why(bids, **options):
    return setpack.solve(setpack.from_bids(bids, buy=True, **options)).no_award


def test_every_item_that_no_bid_can_cover_is_named():
    found = why([("U", 5, ["A"]), ("V", 9, ["D"])], items={"A": {"quantity": 3}, "B": {}, "C": {}, "D": {"reserve": 8}})
    assert found["reason"] == (
        "no bid covers B, C; all bids together cover too little of A (1 of 3); "
        "the bids within the reserve prices do not cover D"
    )
    assert found["advice"] == ["give a `fallback` price in --items for A, D, B, C"]


def test_a_conflict_among_many_items_is_narrowed_to_the_few_that_matter():
    lanes = [(f"firm {lane % 2}", 5, [f"lane {lane}"]) for lane in range(60)]
    overlapping = why([*lanes, ("U", 5, ["A", "B"]), ("V", 5, ["B", "C"])])
    assert (overlapping["items"], overlapping["advice"][0]) == (["A", "B", "C"], "pass --allow-surplus")
    crowded = why([*lanes, ("U", 5, ["A"])], rules={"max_winners": 2, "max_units": 50})
    assert (len(crowded["items"]), crowded["rules"]) == (3, ["`max_winners: 2`"])
    assert crowded["advice"] == ["give a `fallback` price in --items for A", "raise `max_winners` to 3"]
