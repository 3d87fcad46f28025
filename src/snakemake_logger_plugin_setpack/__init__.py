"""`--logger setpack`: Snakemake's logger plugin for setpack's console. Snakemake finds it by this package's name."""

import logging
import sys

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent


class LogHandler(LogHandlerBase):
    """While a workflow runs, the console gets its events in place of its messages, which still reach the log file."""

    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True

    def __post_init__(self) -> None:
        # Every call of snakemake imports this package, and only those that ask for it get here.
        from setpack.cli.study.console import CONSOLE

        self._console, self._has_started, self._held = CONSOLE, False, list[str]()
        CONSOLE.is_alone = self.writes_to_stream

    @property
    def writes_to_stream(self) -> bool:
        """If not, Snakemake prints its own account."""
        asked = self.common_settings
        is_dry_run = asked.dryrun and self._console.foreseen is None
        return not (is_dry_run or asked.verbose or asked.printshellcmds or asked.debug_dag)

    def emit(self, record: logging.LogRecord) -> None:
        self._has_started |= getattr(record, "event", None) == LogEvent.WORKFLOW_STARTED
        if self.common_settings.dryrun and not self.writes_to_stream:
            return
        if self._has_started:
            self._console.hear(record)
        elif self.writes_to_stream and record.levelno >= logging.WARNING:
            print(record.getMessage(), file=sys.stderr)
        elif self.writes_to_stream:
            self._held.append(record.getMessage())

    def close(self) -> None:
        """If no workflow started, what Snakemake said is the answer to a flag such as --unlock."""
        while self._held and not self._has_started:
            print(self._held.pop(0), file=sys.stderr)
        self._console.stop()
        super().close()
