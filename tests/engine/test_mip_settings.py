"""No setting of a MIP solver turns a gap, a cut-off or a tolerance into a proof or a false bound."""

import pytest

from setpack import InputError, Instance, solve
from setpack.methods.registry import method_options
from tests.oracles import mip_optimum, random_auction

HIDING = [
    ("cbc", {"increment": 40}),
    ("cbc", {"inc": 40}),
    ("cbc", {"cutoff": -1e6}),
    ("cbc", {"maxIterations": 5}),
    ("cbc", {"integerTolerance": 0.45}),
    ("cbc", {"ratioGap": 0.2}),
    ("highs", {"objective_bound": -1e6}),
    ("highs", {"mip_feasibility_tolerance": 0.4}),
    ("highs", {"solve_relaxation": True}),
    ("scip", {"numerics/epsilon": 1e-3, "numerics/feastol": 1e-3}),
    ("branch-and-bound", {"numerics/dualfeastol": 1e-3}),
    ("branch-and-cut", {"numerics/dualfeastol": 1e-3}),
]
LIMITING = [
    ("cbc", {"maxNodes": 1}),
    ("cbc", {"maxSolutions": 1}),
    ("highs", {"objective_target": -100}),
    ("highs", {"mip_rel_gap": 0.2}),
    ("highs", {"mip_abs_gap": 50}),
    ("highs", {"mip_max_improving_sols": 1}),
    ("scip", {"limits/gap": 0.2}),
    ("scip", {"limits/primal": -100.0}),
    ("lp", {"simplex_iteration_limit": 3}),
    ("lp", {"objective_bound": -1e6}),
]


@pytest.fixture(scope="module")
def auctions():
    instances = [random_auction(seed, 70, 40, "whole", bundle=5) for seed in range(3)]
    return [(instance, mip_optimum(instance)) for instance in instances]


@pytest.mark.parametrize(("method", "settings"), HIDING + LIMITING, ids=str)
def test_the_bound_holds_whatever_the_setting(auctions, method, settings):
    for instance, optimum in auctions:
        result = solve(instance, method, options={"settings": settings})
        assert result.objective <= optimum <= result.bound
        assert result.stop_reason in ("solver_limit", "proved", "relaxation_solved")
        if (method, settings) in HIDING:
            assert result.stop_reason == "solver_limit"
            assert next(iter(settings)) in " ".join(result.steps)


@pytest.mark.parametrize(("method", "settings"), [("cbc", {"cutoff": 1}), ("highs", {"objective_bound": 1})])
def test_a_cut_off_does_not_make_a_tender_infeasible(method, settings):
    tender = Instance.from_bundles([1, 9, 9], [[0, 1], [1, 2], [0]], sense="buy")
    assert solve(tender, method, options={"settings": settings}).status in ("unknown", "feasible")


@pytest.mark.parametrize(
    ("method", "settings"),
    [("cbc", {"cutsOnOff": False}), ("highs", {"presolve": "off"}), ("scip", {"presolving/maxrounds": 0})],
)
def test_a_setting_that_only_steers_keeps_the_proof(auctions, method, settings):
    instance, optimum = auctions[0]
    result = solve(instance, method, options={"settings": settings})
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("method", ["lp", "highs", "scip", "cbc", "branch-and-bound", "branch-and-cut"])
def test_a_misspelt_setting_is_refused_before_any_solve(method):
    with pytest.raises(InputError, match="setting"):
        method_options(method, {"settings": {"presolv_": 1}})
