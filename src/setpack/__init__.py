"""Decide who wins a combinatorial auction. What this module exports is the public API."""

from setpack.api import solve, verify
from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.auction.rules import Rules
from setpack.award.documents.result_file import write_result
from setpack.award.verification.audit import Verdict
from setpack.errors import InputError, InputWarning, SolverError, VerificationError
from setpack.formats.frames import from_bids, from_frame
from setpack.formats.registry import read, write

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Result",
    "Rules",
    "SolverError",
    "Verdict",
    "VerificationError",
    "from_bids",
    "from_frame",
    "read",
    "solve",
    "verify",
    "write",
    "write_result",
]
