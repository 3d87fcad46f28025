"""Random auctions in random layouts, read back. `-m slow -s` prints how the guesses fared."""

import os
from collections import Counter

import pytest

from setpack import InputError, read
from tests.formats.random_sheets import random_case

FIRST, LAST = map(int, os.environ.get("SETPACK_SEEDS", "0-1300").split("-"))
RIGHT, WARNED, DOUBTED, REFUSED = "right", "right, with a warning", "wrong, with a warning", "refused"


def difference(instance, case):
    """What was misread, if anything. An item is known by the bids for it, and must bear one of its names."""
    if instance.n_bids != len(case.bids):
        return f"{instance.n_bids} bids for {len(case.bids)}"
    found, wanted = {item: [] for item in range(instance.n_items)}, {}
    for bid, (bidder, price, items) in enumerate(case.bids):
        if (instance.units_of(bid) != instance.item_quantities[instance.items_of(bid)]).any():
            return f"bid {bid} is not for the whole quantity"
        for item in instance.items_of(bid):
            found[item].append((instance.bidder(bid), float(instance.prices[bid])))
        for item in items:
            wanted.setdefault(item, []).append((bidder, price))
    if len(found) != len(wanted):
        return f"{len(found)} items for {len(wanted)}"
    for item, bids in found.items():
        name = str(instance.item_name(item))
        lines = [line for line in wanted if sorted(wanted[line]) == sorted(bids) and any(text in name for text in line)]
        if not lines:
            return f"{name!r} has the bids {bids}"
        if instance.baselines is not None:
            baseline = instance.baselines[item] * instance.in_units(item, instance.item_quantities[item])
            if baseline != pytest.approx(case.estimates.get(lines[0], -1)):
                return f"{name!r} has the baseline {baseline}"
    return None


def check_true_layout(case):
    instance = read(case.paths, layout=case.layout, **case.options)
    assert difference(instance, case) is None
    assert (instance.baselines is not None) == bool(case.estimates)


def outcome_of_guess(case):
    try:
        instance = read(case.paths, **case.options)
    except InputError as error:
        refusal = error.cause
    else:
        doubts, fault = instance.account.doubts, difference(instance, case)
        assert not fault or any("--save-layout" in doubt for doubt in doubts), (fault, doubts)
        read(case.paths, save_layout=(saved := case.paths[0].with_name("layout.yaml")), **case.options)
        again = read(case.paths, layout=saved, **case.options)
        assert again.content_hash() == instance.content_hash(), "the saved guess reads otherwise"
        assert (again.bidder_names, again.item_attributes) == (instance.bidder_names, instance.item_attributes)
        return DOUBTED if fault else WARNED if doubts else RIGHT
    assert "--save-layout" in refusal
    return REFUSED


@pytest.mark.parametrize("seed", range(39))
def test_a_sheet_is_read_by_its_layout_and_never_silently_misguessed(seed, tmp_path):
    case = random_case(seed, tmp_path)
    check_true_layout(case)
    outcome_of_guess(case)


@pytest.mark.slow
def test_most_of_many_sheets_need_no_layout(tmp_path):
    outcomes, faults = Counter(), {}
    for seed in range(FIRST, LAST):
        case = random_case(seed, tmp_path)
        try:
            check_true_layout(case)
            outcomes[outcome_of_guess(case)] += 1
        except (AssertionError, InputError) as error:
            outcomes["a fault"] += 1
            faults[seed] = str(error)
    print({outcome: f"{count / outcomes.total():.1%}" for outcome, count in outcomes.most_common()})
    assert faults == {}
    assert outcomes[RIGHT] + outcomes[WARNED] >= 0.6 * outcomes.total()
