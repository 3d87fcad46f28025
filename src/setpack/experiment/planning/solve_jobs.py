"""The jobs that may run on a cluster's nodes: graphs, cliques and solves.

A node reads the Snakefile anew, hours later perhaps. It takes a job's settings from a file named by their key
and never from the config, which the user may have edited since.
"""

from dataclasses import dataclass, field
from typing import Any

from setpack.experiment import layout
from setpack.experiment.stages.protocol import Job, load_record, save_record


@dataclass
class Workload:
    specs: dict[str, dict[str, Any]] = field(default_factory=dict)  # by the key that stands for them in paths
    names: dict[str, str] = field(default_factory=dict)  # of instances and methods, for messages

    def save(self) -> None:
        for key, spec in self.specs.items():
            save_record(layout.SPEC.format(key=key), spec)

    def _spec(self, key: str) -> dict[str, Any]:
        if key not in self.specs:
            self.specs[key] = load_record(layout.SPEC.format(key=key))
        return self.specs[key]

    def _name(self, key: str) -> str:
        return self.names.get(key, key)

    def method(self, method: str) -> dict[str, Any]:
        return self._spec(method)["method"]

    def graph_job(self, instance: str, key: str) -> Job:
        canonical, output = layout.CANONICAL.format(instance=instance), layout.artifact("graph", instance, key)
        return Job(output, [canonical], {"canonical": canonical}, self._name(instance))

    def cliques_job(self, instance: str, key: str) -> Job:
        spec = self._spec(key)
        graph, output = layout.artifact("graph", instance, spec["graph"]), layout.artifact("cliques", instance, key)
        return Job(output, [graph], {"graph": graph, "limit": spec["limit"]}, self._name(instance))

    def compile_job(self, code: str) -> Job:
        name = code.rpartition("-")[0]
        return Job(layout.COMPILED.format(code=code), [], {"name": name}, name)

    def solve_job(self, instance: str, method: str, seed: str, trial: str) -> Job:
        spec = self._spec(method)
        artifacts = {kind: layout.artifact(kind, instance, key) for kind, key in spec["artifacts"].items()}
        compiled = [] if spec["own"] else [layout.COMPILED.format(code=spec["code"])]
        arguments = {
            "canonical": layout.CANONICAL.format(instance=instance),
            "seed": int(seed),
            "method": spec["method"],
            "own": spec["own"],
            "artifacts": artifacts,
        }
        output = layout.RESULT.format(instance=instance, method=method, seed=seed, trial=trial)
        title = f"{self._name(instance)} with {self._name(method)}, seed {seed}"
        return Job(output, [*artifacts.values(), *compiled], arguments, title)
