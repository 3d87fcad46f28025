"""The model's transformations, each against trying every set of bids."""

from dataclasses import replace
from itertools import combinations

import highspy
import numpy as np
import pytest

from setpack.auction.modelling import general_problem_of
from setpack.formats.models import lp, mps
from setpack.formats.models.statement import Statement
from setpack.model.cover_cuts import cover_cuts
from setpack.model.disaggregation import disaggregated
from setpack.model.formulation import Formulation
from setpack.model.rounding import favouring_all, rounded
from tests.engine.exact.test_tree import by_brute_force, random_model
from tests.general_oracle import random_general_auction
from tests.methods.test_large_numbers import delicate_auction


def sets_of(problem):
    sizes = range(problem.n_bids + 1)
    return [np.array(bids, np.int64) for size in sizes for bids in combinations(range(problem.n_bids), size)]


def delicate_problems():
    return (problem for seed in range(90) if (problem := general_problem_of(delicate_auction(seed))).n_bids <= 7)


def test_every_row_has_the_tag_of_its_term():
    auction = next(
        each
        for each in map(random_general_auction, range(500))
        if each.xor_groups is not None and each.rules and each.rules.require and each.rules.max_winners == 1
    )
    model = Formulation.of(general_problem_of(auction), keep_rows=True)
    assert (
        {"item", "xor_groups", "require"}
        <= set(model.row_tags)
        <= {"item", "winners", *(t.name for t in auction.terms)}
    )
    assert (len(model.row_tags), len(model.column_tags)) == (model.n_rows, model.n_columns)


def test_disaggregating_rows_keeps_the_value_of_every_set():
    n_changed = 0
    for problem in delicate_problems():
        smaller = disaggregated(problem)
        n_changed += smaller.n_rows > problem.n_rows
        assert all(smaller.value_of(bids) == problem.value_of(bids) for bids in sets_of(problem))
    assert n_changed > 10


def test_rounding_favours_every_award_but_the_one_that_it_is_against():
    for number, problem in enumerate(delicate_problems()):
        problem = replace(problem, fees=problem.fees + np.arange(problem.n_bidders) * 37 - 50)
        values = {tuple(bids): value for bids in sets_of(problem) if (value := problem.value_of(bids)) is not None}
        narrow, step = favouring_all(problem)
        assert not narrow.is_wide
        assert all(narrow.value_of(np.array(bids, np.int64)) * step >= value for bids, value in values.items())
        for award in list(values)[number % 3 :: 7]:
            against, step = np.array(award, np.int64), 10**7
            worst_case = rounded(problem, step, against)
            for rival, value in values.items():
                lead = worst_case.value_of(np.array(rival, np.int64)) - worst_case.value_of(against)
                assert lead * step >= value - values[award]


def test_a_cover_cut_rules_out_its_set_and_no_award():
    n_cut = 0
    for seed in range(40):
        problem = general_problem_of(random_general_auction(seed, 6, kind="signed"))
        awards = [bids for bids in sets_of(problem) if problem.value_of(bids) is not None]
        for bids in sets_of(problem)[::5]:
            for cut in cover_cuts(problem, bids):
                n_cut += 1
                assert not cut.lower <= (np.isin(cut.bids, bids) * cut.units).sum() <= cut.upper
                assert all(problem.with_rows([cut]).value_of(award) is not None for award in awards)
    assert n_cut > 100


@pytest.mark.parametrize(("suffix", "writer"), [("lp", lp), ("mps", mps)])
def test_a_model_with_general_columns_is_written_as_it_is(suffix, writer, tmp_path):
    for seed in range(20):
        model, path, highs = random_model(seed, 3, 10), tmp_path / f"model.{suffix}", highspy.Highs()
        model = replace(model, row_tags=np.full(model.n_rows, "row", object))
        names = [f"x{at}" for at in range(model.n_columns)]
        statement = Statement(model, True, names, model.gains.tolist(), model.n_columns)
        path.write_text("\n".join(writer.lines_of(statement)) + "\n")
        highs.silent()
        highs.readModel(str(path))
        highs.run()
        is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert (round(highs.getObjectiveValue()) if is_solved else None) == by_brute_force(model), seed
