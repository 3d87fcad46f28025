"""Any pure 0-1 model is solved, and any auction is written as a model with its optimum."""

import itertools
import math
from fractions import Fraction

import highspy
import numpy as np
import pytest

import setpack
from tests.general_oracle import best_total, random_general_auction
from tests.subproblems import seeds, take_route

HOLDS = {"<=": lambda a, b: a <= b, ">=": lambda a, b: a >= b, "=": lambda a, b: a == b}


def random_model(rng, size, n_rows):
    """As an LP file, and as its sense, prices and rows. Most are built around a point, and so have a solution."""
    point, rows = rng.integers(0, 2, size), []
    for _ in range(n_rows):
        low = rng.choice([-4, 0, 1])
        factors = rng.integers(low, rng.choice([2, 6]), size) * (rng.random(size) < min(0.6, 8 / size))
        relation, scale = rng.choice(list(HOLDS), p=[0.45, 0.4, 0.15]), Fraction(1, int(rng.choice([1, 1, 10])))
        slack = int(rng.integers(-1 if size < 12 else 0, 3)) * {"<=": 1, ">=": -1, "=": 0}[relation]
        rows.append(([int(one) * scale for one in factors], relation, (int(factors @ point) + slack) * scale))
    prices, sense = rng.integers(-9, 20, size).tolist(), rng.choice(["Maximize", "Minimize"])
    prices[0] = -abs(prices[0]) - 1

    def written(factors):
        return " ".join(f"{float(factor):+} x{at}" for at, factor in enumerate(factors))

    lines = [f" r{at}: {written(factors)} {side} {float(limit)}" for at, (factors, side, limit) in enumerate(rows)]
    names = " ".join(f"x{at}" for at in range(size))
    return "\n".join([sense, written(prices), "Subject To", *lines, "Binary", names, "End\n"]), sense, prices, rows


def by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return None if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible else highs.getObjectiveValue()


def values_of(sense, prices, rows):
    points = itertools.product((0, 1), repeat=len(prices))
    feasible = (x for x in points if all(HOLDS[side](np.dot(a, x), b) for a, side, b in rows))
    return sorted((int(np.dot(prices, x)) for x in feasible), reverse=sense == "Maximize")


def test_small_models_agree_with_brute_force(tmp_path, monkeypatch):
    outcomes = set()
    for seed in (*seeds(60), 168, 224):  # in these two, a row loses the bids that made room in it
        take_route(monkeypatch, seed)
        text, sense, prices, rows = random_model(np.random.default_rng(seed), 3 + seed % 6, 1 + seed % 5)
        (path := tmp_path / "model.lp").write_text(text)
        model, values = setpack.read(path), values_of(sense, prices, rows)
        result = setpack.solve(model, ["auto", "auto", "highs"][seed % 3], alternatives=3, explain=True, payments="vcg")
        # A plain sale or tender may be the same model with the signs of its prices turned.
        sign = 1 if (model.sense == "sell") == (sense == "Maximize") else -1
        assert result.status == ("optimal" if values else "infeasible"), seed
        assert result.objective == (sign * values[0] if values else None), seed
        if model.rules is not None:
            assert [row["objective"] for row in result.alternatives] == values[:3], seed
        setpack.verify(model, result, solve_again=True)
        setpack.write(model, tmp_path / "model.json")
        assert setpack.read(tmp_path / "model.json").content_hash() == model.content_hash()
        outcomes.add((result.status, model.sense, model.rules is not None))
    assert len(outcomes) >= 6


def test_larger_models_agree_with_highs(tmp_path):
    for seed in seeds(8):
        (path := tmp_path / "model.lp").write_text(random_model(np.random.default_rng(seed), 40 + seed % 3 * 10, 25)[0])
        result = setpack.solve(setpack.read(path), options={"searches": ["bitset", "priced"]})
        assert (result.status, result.objective) == ("optimal", round(by_highs(path))), seed


def test_a_variable_that_is_fixed_at_one_wins_and_the_conflict_names_its_rows(load):
    text = "Maximize\n 3 x - 2 y + z\nSubject To\n lot: x + y <= 1\n after: z - x <= 0\nBounds\n y = 1\n"
    text += "Binary\n x y z\nEnd"
    assert setpack.solve(load(text)).winners == ["y"]
    no_award = setpack.solve(load(text.replace("Bounds", " want: z >= 1\nBounds"))).no_award
    assert no_award["items"] == ["lot"]
    assert no_award["rules"] == ["`constraints: after`", "`constraints: bounds of y`", "`constraints: want`"]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_auction_with_rules_is_written_as_a_model_with_its_optimum(tmp_path, suffix):
    auctions = (random_general_auction(seed, kind="signed" if seed % 2 else "whole") for seed in seeds(250))
    with_rules = [one for one in auctions if one.rules is not None and best_total(one) not in (None, 0)]
    for number, auction in enumerate(with_rules):
        setpack.write(auction, path := tmp_path / f"model{suffix}")
        assert math.isclose(by_highs(path), best_total(auction), abs_tol=1e-6), number
    assert len(with_rules) > 30
