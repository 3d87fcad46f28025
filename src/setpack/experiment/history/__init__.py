"""Every finished run, kept unchangeable with its config, inputs and results."""

from setpack.experiment.history.changes import Changes, compare
from setpack.experiment.history.recording import previous_run, record_run

__all__ = ["Changes", "compare", "previous_run", "record_run"]
