"""Certificates from `solve` to `verify`."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import setpack
from setpack import Instance, VerificationError
from setpack.award import certification
from setpack.methods.runner import solve as run_method
from setpack.reoptimise.budget import SolveBudget
from tests.general_oracle import best_total, enlarged, random_general_auction


@pytest.fixture(params=["proof.txt", "proof.vipr"])
def path(request, tmp_path):
    return tmp_path / request.param


def unsolved(instance):
    """A result that leaves everything to the certifying search."""
    nothing = {"objective": None, "bound": None, "winner_positions": (), "seconds": 0.0}
    return setpack.Result(instance=instance, method="none", status="unknown", stop_reason="time_limit", **nothing)


def certified(result, path, **limits):
    return certification.certified(result, path, SolveBudget(**limits))


def with_close_prices(instance, seed):
    """Quantities to 10⁹, and prices that are equal or a cent apart."""
    rng = np.random.default_rng(seed)
    units = instance.entry_units * 2 * 10**8 + rng.integers(0, 2, len(instance.bid_items))
    prices = np.round(np.diff(instance.bid_starts) * 10**7 + rng.integers(0, 3, instance.n_bids) / 100, 2)
    return replace(instance, prices=prices, bid_units=units, quantities=instance.item_quantities * 2 * 10**8)


def hard_sale():
    rng = np.random.default_rng(1)
    bundles = [rng.choice(60, 4, replace=False).tolist() for _ in range(400)]
    return Instance.from_bundles(rng.integers(900, 1000, 400), bundles, 60)


@pytest.mark.parametrize("change", [lambda instance, _: instance, enlarged, with_close_prices])
def test_auctions_of_every_kind_are_proved(path, change):
    proved = set()
    for seed in range(50):
        instance = change(random_general_auction(seed), seed)
        result = certified(unsolved(instance), path)
        assert (result.objective, result.warnings) == (best_total(instance), []), seed
        assert setpack.verify(instance, result, certificate=path).unchecked == [], seed
        proved.add(result.certificate["proves"])
    assert proved == {"optimality", "infeasibility"}


def test_a_changed_price_or_rule_fails_although_the_hash_is_forged(path):
    rng, refuted = np.random.default_rng(0), []
    for seed in range(70):
        instance = random_general_auction(seed)
        result, text = certified(unsolved(instance), path), path.read_text()
        prices = instance.prices.copy()
        if losers := sorted({*range(instance.n_bids)} - {*result.winner_positions}):
            prices[rng.choice(losers)] += (1 if instance.sense == "sell" else -1) * np.abs(prices).max()
        for what, changed in {"price": replace(instance, prices=prices), "rule": replace(instance, rules=None)}.items():
            if best_total(changed) != result.objective:
                path.write_text(text.replace(instance.content_hash(), changed.content_hash()))
                with pytest.MonkeyPatch.context() as patch, pytest.raises(VerificationError) as refusal:
                    patch.setattr("setpack.award.verification.findings.check_exchanges", lambda *_: None)
                    setpack.verify(changed, {"winners": result.winners, "status": result.status}, certificate=path)
                refuted += [what] if "the certificate" in str(refusal.value) else []
    assert min(refuted.count("price"), refuted.count("rule")) >= 5


@pytest.mark.parametrize("status", ["optimal", "infeasible"])
def test_a_better_award_overrules_the_method_and_is_paid_for(path, monkeypatch, status):
    instance = Instance.from_bundles([5, 4, 3], [[0, 1], [0], [1]], 2)
    wrong = {"objective": 5.0, "bound": 5.0, "winner_positions": (0,)} if status == "optimal" else {}

    def misled(auction, method, **settings):
        return replace(unsolved(auction), status=status, **wrong) if method == "highs" else run_method(auction)

    monkeypatch.setattr("setpack.reoptimise.budget.solve", misled)
    result = setpack.solve(instance, "highs", certificate=path, payments="pay-as-bid", tie_break="lottery")
    assert (result.status, result.winners, result.revenue, result.tied) == ("optimal", [2, 3], 7, False)
    assert result.proof == "exact"
    assert "certifying found this one, of 7" in result.warnings[0]


@pytest.mark.parametrize("cause", ["time limit", "interrupted", "limit of 0.02 MB"])
def test_a_search_that_is_cut_short_certifies_its_bound(path, monkeypatch, cause):
    instance, stop = hard_sale(), threading.Event()
    if cause == "interrupted":
        stop.set()
    monkeypatch.setattr(certification, "MAX_BYTES", 20_000 if "MB" in cause else 10**9)
    result = certified(unsolved(instance), path, deadline=0.3 if cause == "time limit" else 60, stop=stop)
    assert (result.certificate["proves"], result.certificate["bound"]) == ("bound", result.bound)
    assert result.bound < 15_000
    assert cause in result.warnings[0]
    assert setpack.verify(instance, result, certificate=path).unchecked == []
    assert list(path.parent.iterdir()) == [path]


def test_a_weaker_bound_leaves_optimality_unchecked_only_if_the_result_declares_it(path, monkeypatch):
    instance = Instance.from_bundles([10, 11, 12], [[0, 1], [1, 2], [0, 2]], 3)
    monkeypatch.setattr(certification, "MAX_BYTES", 1)
    result = setpack.solve(instance, certificate=path, tie_break="none")
    assert (result.status, result.bound, result.certificate["bound"]) == ("optimal", 12, 16)
    verdict = setpack.verify(instance, result, certificate=path)
    assert verdict.unchecked == ["that no allocation is worth more"]
    assert "no allocation is worth more than 16, by the certificate" in verdict.checked
    for stated in (None, result.certificate | {"proves": "optimality"}, result.certificate | {"bound": 15}):
        with pytest.raises(VerificationError, match="proves less than the result claims"):
            setpack.verify(instance, result.to_dict() | {"certificate": stated}, certificate=path)


def test_only_the_base_rules_are_certified(path):
    rules = {"scenarios": {"one": {"max_winners": 1}}}
    instance = Instance.from_bundles([5, 4, 3], [[0, 1], [0], [1]], 2, bidders=["a", "b", "c"], rules=rules)
    result = setpack.solve(instance, certificate=path, tie_break="none")
    assert (result.certificate["proves"], result.scenarios[0].certificate) == ("optimality", None)
    unchecked = setpack.verify(instance, result, certificate=path).unchecked
    assert unchecked == ["scenario one: that no allocation is worth more"]
