"""What a named worker loads, and compiles if need be, before it forks its first job."""

from importlib import import_module

# After a method's name: it also loads what tenders and quantities need, or what dividing a search does.
GENERAL, DIVIDED = "+general", "+divided"
_KERNELS = {"graph": "setpack.graph.conflict_kernel", "cliques": "setpack.graph.cliques_kernel"}


def start_compiler() -> None:
    """Load numba, which all named workers need and which is most of their start-up time."""
    for module in ("experiment.execution.scripts", "experiment.stages.pieces", "experiment.stages.artifacts"):
        import_module(f"setpack.{module}")
    import_module(_KERNELS["graph"])


def warm_up(worker: str) -> None:
    from setpack.experiment.provenance import method_fingerprint
    from setpack.experiment.run_data import OWN
    from setpack.methods import divided
    from setpack.methods.registry import load_method

    if worker in _KERNELS:
        import_module(_KERNELS[worker])
        return
    if (name := worker.partition("+")[0]) == OWN:
        import_module("setpack.engine.greedy")  # it tests the bounds that a user's solver claims
    else:
        load_method(name).prepare_for(plain=GENERAL not in worker)
    if DIVIDED in worker:
        divided.prepare()
    method_fingerprint(name, divided=DIVIDED in worker)  # it is remembered, and so describes the code that is loaded
