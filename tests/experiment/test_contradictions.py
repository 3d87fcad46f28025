import pytest

from setpack.experiment.contradictions import find_contradictions


def run(method, objective, bound):
    status = "error" if objective is None else "optimal" if objective == bound else "feasible"
    return {"method": method, "seed": 0, "status": status, "objective": objective, "bound": bound}


@pytest.mark.parametrize(
    ("runs", "optimum", "expected"),
    [
        ([run("a", 10, 10), run("b", 12, 12)], None, "a (seed 0) gives the optimum 10, but b (seed 0) gives the"),
        ([run("a", 9, 11), run("b", 12, 20)], None, "a (seed 0) gives the bound 11, but b (seed 0) found 12"),
        ([run("a", 13, 20)], 12, "a (seed 0) found 13, above the manifest's optimum 12"),
        ([run("a", 11, 11)], 12, "a (seed 0) gives the optimum 11, below the manifest's optimum 12"),
    ],
)
def test_a_contradiction_names_the_instance_and_both_sides(runs, optimum, expected):
    (found,) = find_contradictions("toy", runs, optimum)
    assert found.startswith(f"toy: {expected}")


@pytest.mark.parametrize(
    ("runs", "optimum"),
    [
        ([run("a", 12, 12), run("b", 5, 12 - 1e-11), run("c", None, None)], 12),
        ([run("a", 285.8113024, 285.8113024)], 285.811302),
        ([run("a", 285.8113016, 285.8113016)], 285.811302),
        ([run("c", None, None)], 12),
    ],
)
def test_rounding_and_errors_contradict_nothing(runs, optimum):
    assert find_contradictions("toy", runs, optimum) == []


INFEASIBLE = {"method": "a", "seed": 0, "status": "infeasible", "objective": None, "bound": None}
UNKNOWN = INFEASIBLE | {"status": "unknown", "bound": 11}


@pytest.mark.parametrize(
    ("runs", "optimum", "expected"),
    [
        ([run("a", 14, 9), run("b", 12, 12), UNKNOWN, run("c", 20, None)], 12, None),
        ([INFEASIBLE, UNKNOWN], None, None),
        ([run("a", 14, 13), run("b", 12, 5)], None, "a (seed 0) gives the bound 13, but b (seed 0) found 12"),
        ([UNKNOWN, run("b", 10, 5)], None, "a (seed 0) gives the bound 11, but b (seed 0) found 10"),
        ([run("a", 11, 5)], 12, "a (seed 0) found 11, below the manifest's optimum 12"),
        ([run("a", 13, 13)], 12, "a (seed 0) gives the optimum 13, above the manifest's optimum 12"),
        ([INFEASIBLE, run("b", 12, 5)], None, "a (seed 0) says that no award is possible, but b (seed 0) found 12"),
        ([INFEASIBLE], 12, "a (seed 0) says that no award is possible, but the manifest's optimum is 12"),
    ],
)
def test_in_a_tender_lower_is_better_and_an_award_refutes_infeasible(runs, optimum, expected):
    assert find_contradictions("toy", runs, optimum, "buy") == ([f"toy: {expected}"] if expected else [])
