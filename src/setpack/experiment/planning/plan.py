"""What one run of the workflow consists of: the config, checked and resolved, as plain data.

Jobs and a cluster's nodes read the plan from its file and never the config, which the user may have edited since.
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, Self

from setpack.errors import unknown_name
from setpack.experiment import layout
from setpack.experiment.job_files import load_record, save_record
from setpack.experiment.own_solver.placeholders import with_options
from setpack.support.checksums import key_of

Settings = dict[str, Any]
_PROVENANCE = (
    *("base_method", "options", "code_fingerprint", "versions"),
    *("time_limit", "threads", "memory_limit", "pieces"),
)


@dataclass(frozen=True, kw_only=True)
class PlannedInstance:
    """Its file is fetched if it has a `download`, generated if it has a `recipe`, and otherwise the user's."""

    name: str
    path: str
    about: dict[str, Any]  # for the report: its data set, its credit and its published value
    reading: dict[str, Any]
    file_hashes: dict[str, str]  # of the user's files, as they were when the run was planned
    download: dict[str, Any] | None = None
    recipe: dict[str, Any] | None = None
    is_unobtainable: bool = False  # no job could get its file, so it is reported as missing and gets no solves

    @property
    def receipt(self) -> str | None:
        """The pattern of the record of the job that supplies its file."""
        return layout.FETCHED if self.download else layout.GENERATED if self.recipe else None


@dataclass(frozen=True, kw_only=True)
class MethodConfiguration:
    """A method with its settings. The label is no part of its key, so renaming one re-solves nothing."""

    label: str
    base_method: str
    options: dict[str, Any]
    code_fingerprint: str
    versions: dict[str, str]
    time_limit: float
    threads: int
    memory_limit: float | None
    pieces: int | None = None
    division: str | None = None  # with pieces, the key of the search's state, which outlasts a change of the limits
    artifacts: dict[str, str] = field(default_factory=dict)  # the keys of the graph and the cliques, if it reads them
    own: dict[str, Any] | None = None
    takes_any_auction: bool = False
    takes_programs: bool = False

    def takes(self, facts: Mapping[str, Any]) -> bool:
        """Whether it can solve the instance with these facts."""
        return facts["plain"] or (self.takes_any_auction if facts.get("sums_whole_bids", True) else self.takes_programs)

    @cached_property
    def key(self) -> str:
        key = key_of(self.provenance, self.artifacts, self.own, self.division)
        return f"{'divided-' if self.pieces else ''}{self.base_method}-{key}"

    @property
    def provenance(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _PROVENANCE}

    @cached_property
    def settings(self) -> Settings:
        return {**(self.own or {}), **self.provenance, "key": self.key}

    @property
    def build_settings(self) -> Settings | None:
        if not self.own or "build" not in self.own:
            return None
        return {"build": with_options(self.own["build"], self.options), "env": self.own.get("env", {})}


def build_record(methods: dict[str, MethodConfiguration], name: str) -> str | None:
    """Of the job that builds this method's solver, if any. Methods with the same build share the first one's."""
    if (settings := methods[name].build_settings) is None:
        return None
    return layout.BUILT.format(method=next(other for other in methods if methods[other].build_settings == settings))


class Solve(NamedTuple):
    """The wildcards of a solve's paths."""

    instance: str
    method: str
    seed: int

    def path(self, pattern: str = layout.RESULT, **more: str) -> str:
        return pattern.format(instance=self.instance, method=self.method, seed=self.seed, **more)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Instances and methods go by their names in paths."""

    config: dict[str, Any]
    instances: dict[str, PlannedInstance]
    methods: dict[str, MethodConfiguration]
    code: dict[str, str]  # by rule, a fingerprint of the code that its outputs depend on
    file_hashes: dict[str, str]  # of the config, the manifest and the project's own rules
    mirror: str | None = None
    offline: bool = False
    prefix: str = ""  # what a workflow that uses this one as a module puts before the rules' paths
    # The rest is settled as the run starts.
    started_at: str = ""
    forced: list[str] = field(default_factory=list)  # the rules and files that are not to be taken from the store
    failures: dict[str, int] = field(default_factory=dict)  # by result, how many runs in a row have failed at it

    def save(self) -> None:
        save_record(self.prefix + layout.PLAN, asdict(self))

    @classmethod
    def load(cls, path: str) -> Self:
        fields = load_record(path)
        fields["instances"] = {name: PlannedInstance(**one) for name, one in fields["instances"].items()}
        fields["methods"] = {name: MethodConfiguration(**one) for name, one in fields["methods"].items()}
        return cls(**fields)

    def method(self, name: str) -> MethodConfiguration:
        if name not in self.methods:
            raise unknown_name("method of the plan", name, self.methods)
        return self.methods[name]

    @property
    def obtainable(self) -> list[str]:
        return [name for name, instance in self.instances.items() if not instance.is_unobtainable]

    def solves(self, *instances: str) -> Iterator[Solve]:
        """Of these instances, or else of all."""
        return map(Solve._make, product(instances or self.obtainable, self.methods, self.config["seeds"]))

    @cached_property
    def artifacts(self) -> list[str]:
        """The patterns of what is cached for each instance. The report describes the graph, read or not."""
        needed = {"graph"}.union(*(method.artifacts for method in self.methods.values()))
        return [pattern for kind, pattern in layout.ARTIFACTS.items() if kind in needed]

    def input_hashes(self) -> dict[str, str]:
        """Of every file of the user's that the run is known to read."""
        hashes = dict(self.file_hashes)
        for instance in self.instances.values():
            hashes |= instance.file_hashes
        return hashes

    def build_of(self, method: str) -> str | None:
        return build_record(self.methods, method)

    def may_reuse(self, rule: str, output: str) -> bool:
        return rule not in self.forced and output not in self.forced

    # What a job's record must have been made with to be up to date.

    def settings(self, rule: str, **settings: Any) -> Settings:
        return {"code": self.code[rule], **settings}

    def supply_settings(self, instance: str) -> Settings:
        planned = self.instances[instance]
        if planned.download:
            return {"path": planned.path, "sha256": planned.download["sha256"]}
        return self.settings("generate_file", path=planned.path, recipe=planned.recipe)

    def import_settings(self, instance: str) -> Settings:
        planned = self.instances[instance]
        return self.settings("import_instance", path=planned.path, options=planned.reading, files=planned.file_hashes)

    def clique_settings(self) -> Settings:
        return self.settings("list_cliques", clique_limit=self.config["clique_limit"])

    def compile_settings(self, base_method: str) -> Settings:
        users = (method for method in self.methods.values() if method.base_method == base_method)
        return {"code": key_of(sorted({key_of(method.code_fingerprint, method.versions) for method in users}))}

    def verify_settings(self) -> Settings:
        return self.settings("verify_results", methods=sorted(self.methods), seeds=self.config["seeds"])

    def gather_settings(self) -> Settings:
        # The order of instances and methods is the report's, and keys do not see the order of a mapping.
        instances = [(name, one.name, one.about) for name, one in self.instances.items()]
        methods = [(name, one.label) for name, one in self.methods.items()]
        study = key_of(self.config, instances, methods)
        return self.settings("gather_run", files=self.input_hashes(), study=study)
