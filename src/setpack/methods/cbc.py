"""CBC at full strength: its own presolve, cuts and heuristics, and no gap."""

from types import ModuleType

from setpack.methods.mip import mip_method


def backend() -> ModuleType:
    from setpack.engine.mip import cbc_backend

    cbc_backend.program()
    return cbc_backend


METHOD = mip_method(backend)
