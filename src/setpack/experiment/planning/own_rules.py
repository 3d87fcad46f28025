"""The rules in a project's rules.smk: which of them come before its solvers, and which files they are made of."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.workspace.checksums import checksum


class OwnRules:
    """Of Snakemake's rule objects. Those without wildcards are part of every run.

    A rule that needs none of the workflow's files may make a solver, so the user's solvers wait for it.
    """

    def __init__(self, rules: Sequence[Any], prefix: str) -> None:
        self._rules, self._prefix = rules, prefix
        targets = [rule for rule in rules if not rule.has_wildcards()]
        independent = [rule for rule in targets if self._is_independent(rule, ())]
        self.outputs = [path for rule in targets for path in rule.output]
        self.before_solves = [path for rule in independent for path in rule.output]
        self._scripts = {rule.name: path for rule in rules for path in _scripts_of(rule)}
        sources = [str(path) for rule in independent for path in rule.input if not self._makers_of(path)]
        files = [*(os.path.relpath(str(rule.snakefile)) for rule in rules), *self._scripts.values(), *sources]
        self.file_hashes = {name: sha256 for name in files if (sha256 := checksum(name))}

    def _is_independent(self, rule: Any, dependents: tuple[Any, ...]) -> bool:
        """An input function may ask for anything, so a rule with one is not."""
        for path in rule.input:
            if not isinstance(path, str) or path.is_callable():  # type: ignore[attr-defined]
                return False
            if makers := [maker for maker in self._makers_of(path) if maker not in (rule, *dependents)]:
                if not all(self._is_independent(maker, (rule, *dependents)) for maker in makers):
                    return False
            elif any(Path(path).is_relative_to(self._prefix + folder) for folder in (layout.RAW, *layout.OUTPUTS)):
                return False
        return True

    def _makers_of(self, path: str) -> list[Any]:
        return [rule for rule in self._rules if rule.is_producer(str(path))]

    def changed_scripts(self, earlier: Mapping[str, str]) -> dict[str, str]:
        """By rule, the scripts whose hash differs from the earlier run's.

        Snakemake looks only at a script's mtime, so an older version that was moved into place is touched.
        """
        changed = {
            rule: path for rule, path in self._scripts.items() if earlier.get(path) not in (None, checksum(path))
        }
        for path in changed.values():
            with suppress(OSError):
                if Path(path).stat().st_mtime_ns < Path(path).stat().st_ctime_ns:
                    os.utime(path)
        return changed


def _scripts_of(rule: Any) -> Iterator[str]:
    for script in filter(None, (rule.script, rule.notebook)):
        if not callable(script):
            yield os.path.relpath(Path(str(rule.snakefile)).parent / str(script))
