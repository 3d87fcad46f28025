"""Gurobi at full strength: its own presolve, cuts and heuristics, and no gap."""

from types import ModuleType

from setpack.methods.mip import mip_method


def backend() -> ModuleType:
    from setpack.engine.mip import gurobi_backend

    return gurobi_backend


METHOD = mip_method(backend)
