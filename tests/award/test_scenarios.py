from dataclasses import replace

import pytest

import setpack
from setpack.reoptimise.budget import SolveBudget
from tests.general_oracle import best_total
from tests.subproblems import contested_auction, seeds

BIDS = [("U", 50, ["A"]), ("V", 61, ["B"]), ("W", 58, ["A"]), ("X", 70, ["B"]), ("Y", 115, ["A", "B"])]
SCENARIOS = {"one": {"max_winners": 1}, "no U": {"exclude": ["U"], "min_winners": 2}, "six": {"min_winners": 6}}


def tender():
    return setpack.from_bids(BIDS, buy=True, rules={"scenarios": SCENARIOS})


def test_each_scenario_has_its_award_its_payments_and_who_gains_and_loses():
    result = setpack.solve(tender(), payments="pay-as-bid")
    one, no_u, six = result.to_dict()["scenarios"]
    assert (result.objective, one["name"], one["objective"], one["difference"]) == (111, "one", 115, 4)
    assert [(row["bidder"], row["difference"]) for row in no_u["changes"]] == [("W", 58), ("U", -50)]
    assert no_u["payments"] == {"V": 61, "W": 58}
    assert (six["status"], six["difference"], six["no_award"]["rules"]) == ("infeasible", None, ["`min_winners: 6`"])


def test_scenarios_agree_with_brute_force_and_verify():
    for seed in seeds(15):
        instance = contested_auction(seed)
        scenarios = {"two": {"max_winners": 2}, "free": dict.fromkeys(["max_units", "exclude", "require"])}
        instance = replace(
            instance, rules=(instance.rules.to_dict() if instance.rules else {}) | {"scenarios": scenarios}
        )
        result = setpack.solve(instance, payments="core", tie_break="lottery", explain=True)
        assert [each.objective for each in result.scenarios] == [
            pytest.approx(best_total(instance.scenario(name))) for name in scenarios
        ]
        assert setpack.verify(instance, result, solve_again=True).unchecked == [], seed


def test_a_sale_whose_only_rules_are_scenarios_is_still_solved_as_a_packing():
    sale = setpack.from_bids(BIDS, rules={"scenarios": {"same": {}}})
    assert setpack.solve(sale, "bitset").scenarios[0].difference == 0
    with pytest.raises(setpack.InputError, match="plain set packing only"):
        setpack.solve(replace(sale, rules={"scenarios": SCENARIOS}), "bitset")


def test_time_is_shared_and_what_is_left_goes_to_the_solves_that_ran_out(monkeypatch):
    winners, shares = SolveBudget.winners, []

    def slow_at_first(self, *arguments, **settings):
        shares.append(self.remaining)
        result = winners(self, *arguments, **settings)
        if len(shares) > 1:
            return result
        self.clock.discount(-self.remaining)
        return replace(result, status="feasible", stop_reason="time_limit", bound=100)

    monkeypatch.setattr(SolveBudget, "winners", slow_at_first)
    result = setpack.solve(tender(), time_limit=120_000)
    assert shares == pytest.approx([30_000, 30_000, 45_000, 90_000, 90_000], rel=0.01)
    assert result.status == "optimal"


def test_a_start_is_checked_and_never_lost():
    assert setpack.solve(tender(), start=[3, 4], time_limit=1e-9).objective <= 128
    assert setpack.solve(tender(), start=setpack.solve(tender()), time_limit=1e-9).objective == 111
    with pytest.raises(setpack.InputError, match="start is not an award of this auction: bids 1 and 3 both supply"):
        setpack.solve(tender(), start=[1, 3])
