"""Decide who wins a combinatorial auction. What this module exports is the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from setpack.errors import InputError, InputWarning, SolverError, VerificationError

if TYPE_CHECKING:
    from setpack.api import estimate, solve, verify
    from setpack.auction.instance import Instance
    from setpack.auction.result import Result
    from setpack.auction.rules import Rules
    from setpack.award.documents.result_file import write_result
    from setpack.award.verification.audit import Verdict
    from setpack.experiment.datasets.generators import generate
    from setpack.experiment.project import snakefile
    from setpack.formats.frames import from_bids, from_frame
    from setpack.formats.registry import guess_layout, read, write
    from setpack.formats.tables.layout import Layout
    from setpack.methods.estimation import Estimate

__version__ = "0.2.0"
__all__ = [
    "Estimate",
    "InputError",
    "InputWarning",
    "Instance",
    "Layout",
    "Result",
    "Rules",
    "SolverError",
    "Verdict",
    "VerificationError",
    "estimate",
    "from_bids",
    "from_frame",
    "generate",
    "guess_layout",
    "read",
    "snakefile",
    "solve",
    "verify",
    "write",
    "write_result",
]
# Every process imports this module, and a command or a job needs few of these, so each is loaded on first use.
_HOMES = {
    "Estimate": "methods.estimation",
    "Instance": "auction.instance",
    "Layout": "formats.tables.layout",
    "Result": "auction.result",
    "Rules": "auction.rules",
    "Verdict": "award.verification.audit",
    "estimate": "api",
    "from_bids": "formats.frames",
    "from_frame": "formats.frames",
    "generate": "experiment.datasets.generators",
    "guess_layout": "formats.registry",
    "read": "formats.registry",
    "snakefile": "experiment.project",
    "solve": "api",
    "verify": "api",
    "write": "formats.registry",
    "write_result": "award.documents.result_file",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'setpack' has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(f"setpack.{_HOMES[name]}"), name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
