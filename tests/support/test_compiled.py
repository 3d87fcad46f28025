"""The compiler's cache, and the instructions that the searches rely on."""

import os
import platform
import subprocess
import sys

import numba
import numpy as np
import pytest

from setpack.engine.bitset.sets import barely_meeting
from setpack.methods.registry import METHODS
from setpack.support.compiled.bits import lowest_bit, popcount
from setpack.support.compiled.simd import add_to_members, at

LOAD = "from setpack.graph.conflict_kernel import conflict_rows"


def test_compiling_is_announced_once_and_a_damaged_cache_is_rebuilt(tmp_path):
    def announces():
        settings = os.environ | {"SETPACK_CACHE": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", LOAD], env=settings, check=True, capture_output=True, text=True)
        return "compiling" in done.stderr

    assert [announces(), announces()] == [True, False]
    for cached in tmp_path.rglob("*.nbc"):
        cached.write_bytes(b"damaged")
    assert [announces(), announces()] == [True, False]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 instructions")
def test_the_machines_own_instructions_are_emitted():
    @numba.njit
    def uses_all(words, totals):
        add_to_members(at(totals, 0), at(words, 0), 1, 3)
        return popcount(words[0]), lowest_bit(words[1]), barely_meeting(at(words, 0), 0, 8, (words[2],))

    totals = np.zeros(64, np.int32)
    assert uses_all(np.array([5, 8, 3, 1, 0, 2, 7, 4], np.uint64), totals) == (2, 3, (0b10010010, 0b10111011))
    assert totals[:4].tolist() == [3, 0, 3, 0]
    assembly, features = uses_all.inspect_asm(uses_all.signatures[0]), uses_all.targetctx.codegen().magic_tuple()[2]
    for feature, instruction in {
        "popcnt": "popcnt",
        "bmi": "tzcnt",
        "avx2": "vpaddd",
    }.items():
        assert f"+{feature}" not in features.split(",") or instruction in assembly


FIRST_SOLVE = """
import sys, setpack
from setpack.methods.registry import load_method

auction = setpack.Instance.from_bundles(range(50, 90), [[bid % 7, 7 + bid % 9, 16 + bid % 11] for bid in range(40)])
load_method(sys.argv[1]).prepare()
solve, before = setpack.solve, set(sys.modules)
solve(auction, sys.argv[1], time_limit=0.05)
print(*sorted(set(sys.modules) - before))
"""


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"gurobi"}))
def test_a_method_imports_nothing_on_its_clock(method):
    done = subprocess.run([sys.executable, "-c", FIRST_SOLVE, method], check=True, capture_output=True, text=True)
    assert done.stdout.split() == []


@pytest.mark.parametrize("module", ["engine.schedules.mixed", "reoptimise.warm_tree"])
def test_a_module_that_joins_a_solve_brings_the_conflict_graph_s_kernel(module):
    code = f"import sys, setpack.{module}; assert 'setpack.graph.conflict_kernel' in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
