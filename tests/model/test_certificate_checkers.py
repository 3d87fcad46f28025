"""Both formats on models of their own: what the tree writes is accepted, and nothing false ever is."""

import ast
import io
import re
import shutil
import subprocess
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from setpack.engine.exact.tree import ExactTree
from setpack.errors import VerificationError
from setpack.model.certificates import checker
from setpack.model.certificates.files import check_file, writer_for
from setpack.model.certificates.writer import Conclusion
from setpack.model.model import BID, Model
from setpack.model.rows import UNLIMITED
from tests.engine.exact.test_tree import by_brute_force, random_model

# Three bids of 2, of which any two share an item. The LP gives 3, and the optimum is 2.
TRIANGLE = Model(
    gains=np.full(3, 2),
    column_upper=np.ones(3, np.int64),
    column_tags=np.full(3, BID, object),
    starts=np.arange(0, 7, 2),
    rows=np.array([0, 1, 1, 2, 0, 2], np.int32),
    units=np.ones(6, np.int64),
    row_lower=np.full(3, -UNLIMITED),
    row_upper=np.ones(3, np.int64),
    row_tags=np.full(3, "item", object),
)


@pytest.fixture(params=["proof.txt", "proof.vipr"])
def path(request, tmp_path):
    return tmp_path / request.param


def write(model, path, max_nodes=10**6):
    """The bound that the file claims."""
    writer = writer_for(path, model, io.BytesIO())
    tree = ExactTree(model, model.value_of, log=writer)
    below_all = tree.cutoff
    while not tree.done and tree.nodes < max_nodes:
        tree.step()
    tree.give_up()
    bound = None if tree.bound == below_all else tree.bound
    with path.open("wb") as file:
        writer.finish(file, Conclusion(bound, None, "hash", []))
    return bound


def checked(model, path):
    return check_file(path, model, "hash", threading.Event())


@pytest.mark.parametrize(("largest_unit", "largest_gain"), [(1, 10), (10**9, 10**9), (10**9, 10**30)])
def test_a_whole_search_and_one_that_is_given_up_are_both_accepted(path, largest_unit, largest_gain):
    for seed in range(20):
        model = random_model(seed, largest_unit, largest_gain)
        for max_nodes in (seed % 8, 10**6):
            bound = write(model, path, max_nodes)
            assert checked(model, path) == bound, seed
            if path.suffix == ".vipr" and shutil.which("viprchk"):
                assert "Successfully verified" in subprocess.check_output(["viprchk", path], text=True), seed
        assert bound == by_brute_force(model), seed


def test_no_change_to_a_file_makes_it_prove_what_is_false(path):
    rng = np.random.default_rng(0)
    for seed in range(12):
        model = random_model(seed, 1, 10)
        if (optimum := write(model, path)) is None:
            continue
        text = re.sub(rf"(?m)^(bound |RTP range -inf |\w+ L ){optimum}\b", rf"\g<1>{optimum - 1}", path.read_text())
        text = text.replace(f"exceeds G {optimum + 1} ", f"exceeds G {optimum} ")
        numbers = list(re.finditer(r"-?\d+", text))
        for _ in range(40):
            number = numbers[rng.integers(len(numbers))]
            other = [-int(number[0]), int(number[0]) + 1, int(number[0]) - 1, 0, 10**40][rng.integers(5)]
            path.write_text(f"{text[: number.start()]}{other}{text[number.end() :]}")
            with suppress(VerificationError):
                assert checked(model, path) >= optimum, seed


def test_a_file_that_is_cut_short_anywhere_is_refused(path):
    write(TRIANGLE, path)
    whole = path.read_bytes().rstrip()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        with pytest.raises(VerificationError):
            checked(TRIANGLE, path)


def tree_file(tmp_path, bound, steps):
    path = tmp_path / "proof.txt"
    path.write_text("\n".join(["setpack certificate 1", "auction hash", f"bound {bound}", *steps.split("; "), "end"]))
    return path


@pytest.mark.parametrize(
    "steps",
    [
        "branch x0 <= 0; close 1 r2:2; else x0 >= 1; close 1 r0:2 r1:2",
        "row r3 x0:1 x1:1 x2:1; narrow 0 r0:1 r1:1 r2:1 r3:-2; close 1 r3:2",
    ],
)
def test_a_proof_by_hand_is_accepted(tmp_path, steps):
    assert checked(TRIANGLE, tree_file(tmp_path, 2, steps)) == 2


@pytest.mark.parametrize(
    ("bound", "steps", "why"),
    [
        (2, "close 1 r0:1 r1:1 r2:1", "do not close"),
        (2, "close 1 r0:-2 r1:-2 r2:-2", "do not close"),
        (1, "close 0", "do not close"),
        (-9, "close -1", "negative"),
        (1, "branch x0 >= 2; empty x0", "x0 <= 1 must come next"),
        (1, "branch x0 >= 2; empty x0; else x0 <= -1; empty x0", "must come next"),
        (1, "branch x0 >= 2; empty x0; else x0 <= 1; empty x0", "still has a value"),
        (1, "branch x0 >= 2; row r3 x0:1; empty r3; else x0 <= 1; empty r3", "for the whole tree"),
        (1, "row r3 r0:1", "of columns"),
        (1, "row r0 x0:1", "the next row is r3"),
        (1, "branch x0 <= 0.5", "damaged"),
        (1, "close 1 x0:9", "damaged"),
        (1, "close 1 r9:1", "damaged"),
        pytest.param(1, f"close 1 r0:{'9' * 10**6}", "damaged", id="a huge number"),
        pytest.param(1, "; ".join(["branch x0 <= 0"] * 10**5), "left open", id="deep nesting"),
        ("infeasible", "close 1 r0:1 r1:1 r2:1", "do not close"),
        (3, "close 1 r0:1 r1:1 r2:1; close 1", "only `end` may follow"),
    ],
)
def test_a_false_step_is_refused(tmp_path, bound, steps, why):
    with pytest.raises(VerificationError, match=why):
        checked(TRIANGLE, tree_file(tmp_path, bound, steps))


@pytest.mark.parametrize(
    ("derivations", "why"),
    [
        (["L 1 OBJ { asm }"], "not what was to be proved"),
        (["L 1 OBJ { sol }"], "not one of"),
        (["L 1 OBJ { lin 1 9 1 }"], "damaged"),
        (["L 1 OBJ { lin 3 0 2 2 2 4 2 }"], "do not give"),
        (["L 1 OBJ { lin 3 6 1 7 1 8 1 }"], "do not give"),
        (["L 1 OBJ { lin 2 6 2 2 2 }"], "wrong sign"),
        (["L 0 1 0 1/2 { rnd 1 1 1/2 }"], "cannot be rounded"),
        (["L 1 OBJ { lin 1 6 1/0 }"], "damaged"),
        (["L -1/2 1 0 1 { asm }", "G 1/2 1 0 1 { asm }", "G 1 0 { uns 9 9 10 10 }"], "leave out"),
        (["L -1 1 0 1 { asm }", "G 2 1 0 1 { asm }", "G 1 0 { uns 9 9 10 10 }"], "leave out"),
        (["G 1 0 { asm }", "L 0 1 0 1 { asm }", "G 1 1 0 1 { asm }", "G 1 0 { uns 9 10 9 11 }"], "not what was to be"),
    ],
)
def test_a_false_derivation_is_refused(tmp_path, derivations, why):
    write(TRIANGLE, path := tmp_path / "proof.vipr")
    problem = path.read_text().partition("RTP")[0]
    lines = ["RTP range -inf 1", "SOL 0", f"DER {len(derivations)}", *(f"d {each} -1" for each in derivations)]
    path.write_text(problem + "\n".join(lines))
    with pytest.raises(VerificationError, match=why):
        checked(TRIANGLE, path)


def test_a_row_whose_bounds_cross_is_proved_infeasible(path):
    crossed = replace(TRIANGLE, row_lower=np.array([2, 0, 0]))
    assert write(crossed, path) is checked(crossed, path) is None


def test_the_checker_imports_the_model_and_no_arithmetic():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text())))
    assert not any(isinstance(node, ast.Import) for node in nodes)
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert modules == {"collections.abc", "setpack.errors", "setpack.model.model", "setpack.model.rows"}
