"""What the rules need to know of the jobs that may run on a cluster's nodes: graphs, cliques and solves.

A node reads the Snakefile anew, hours later perhaps. It takes a job's settings from a file named by their key
and never from the config, which the user may have edited since.
"""

from dataclasses import dataclass, field
from typing import Any

from setpack.experiment import layout
from setpack.experiment.job_files import load_record, save_record
from setpack.experiment.run_data import OWN

GENERAL = "+general"  # after a method's name, for the worker that also loads what tenders and quantities need


@dataclass
class JobSpecs:
    """Instances, methods and the settings of cliques go by the keys that stand for them in paths."""

    by_key: dict[str, dict[str, Any]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)  # for messages
    _facts: dict[str, dict[str, Any]] = field(default_factory=dict)

    def save(self) -> None:
        for key, spec in self.by_key.items():
            save_record(layout.SPEC.format(key=key), spec)

    def spec(self, key: str) -> dict[str, Any]:
        if key not in self.by_key:
            self.by_key[key] = load_record(layout.SPEC.format(key=key))
        return self.by_key[key]

    def facts(self, instance: str) -> dict[str, Any]:
        if instance not in self._facts:
            self._facts[instance] = load_record(layout.facts_of(layout.CANONICAL.format(instance=instance)))
        return self._facts[instance]

    def name(self, key: str) -> str:
        return self.names.get(key, key)

    def method(self, method: str) -> dict[str, Any]:
        return self.spec(method)["method"]

    def worker(self, method: str, instance: str) -> str:
        return self.method(method)["base_method"] + ("" if self.facts(instance).get("plain", True) else GENERAL)

    def artifact(self, kind: str, method: str, instance: str) -> list[str]:
        """The instance's graph or cliques, if the method reads them."""
        key = self.spec(method)["artifacts"].get(kind)
        return [layout.artifact(kind, instance, key)] if key else []

    def compiled(self, method: str, instance: str) -> list[str]:
        worker = self.worker(method, instance)
        return [] if worker == OWN else [layout.COMPILED.format(worker=worker, key=self.spec(method)["code"])]
