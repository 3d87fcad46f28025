"""The config's methods, checked and resolved to all that their results depend on."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from setpack.errors import InputError, unknown_name
from setpack.experiment.config.settings import Config, Method, Settings
from setpack.experiment.own_solver import OwnSolver
from setpack.experiment.own_solver.files import with_local_imports
from setpack.experiment.provenance import installed_version, library_versions, method_fingerprint, method_modules
from setpack.experiment.run_data import OWN
from setpack.graph import store
from setpack.methods.registry import METHODS, load_method, method_options
from setpack.support.checksums import key_of
from setpack.support.fingerprints import fingerprint, import_closure


@dataclass(frozen=True)
class Contender:
    """A method with its settings. The label is no part of it, so renaming one re-solves nothing."""

    base_method: str
    options: dict[str, Any]
    code_fingerprint: str
    versions: dict[str, str]
    time_limit: float
    threads: int
    artifacts: dict[str, str]  # the keys of the graph and the cliques, where it reads them
    own: dict[str, Any] | None = None

    @cached_property
    def id(self) -> str:
        return f"{self.base_method}-{key_of(dataclasses.asdict(self))}"

    @property
    def spec(self) -> dict[str, Any]:
        """What a solve job needs to know."""
        code = f"{self.base_method}-{key_of(self.code_fingerprint, self.versions)}"
        return {"method": self.provenance, "own": self.own, "artifacts": self.artifacts, "code": code}

    @property
    def files(self) -> list[str]:
        return [] if self.own is None else OwnSolver(**self.own).input_files()

    @property
    def provenance(self) -> dict[str, Any]:
        names = ("base_method", "options", "code_fingerprint", "versions", "time_limit", "threads")
        return {name: getattr(self, name) for name in names}


def artifact_keys(config: Config) -> dict[str, str]:
    def key(module: str, *settings: Any) -> str:
        return key_of(fingerprint(module), library_versions([module]), store.FORMAT_VERSION, settings)

    return {"graph": key("setpack.graph.conflict"), "cliques": key("setpack.graph.cliques", config.clique_limit)}


def list_contenders(settings: Settings) -> dict[str, Contender]:
    """By label. `gurobi` is left out where it is not installed."""
    config, contenders = settings.config, {}
    artifacts = artifact_keys(config)
    for label, method in config.methods.items():
        limits = (method.time_limit or config.time_limit, method.threads or config.threads)
        try:
            if method.is_own:
                contenders[label] = _own(method, *limits)
            else:
                contenders[label] = _built_in(method.method or label, method, *limits, artifacts, settings)
        except InputError as error:
            raise settings.refusal(error, "methods", label) from None
    usable = {label: one for label, one in contenders.items() if one.base_method != "gurobi" or _has_gurobi()}
    if not usable:
        raise settings.refusal(InputError("gurobi is the only method, and gurobipy is not installed"), "methods")
    return usable


def _has_gurobi() -> bool:
    return installed_version("gurobipy") is not None


def _built_in(
    name: str, method: Method, time_limit: float, threads: int, artifacts: dict[str, str], settings: Settings
) -> Contender:
    if name not in METHODS:
        raise unknown_name("method", name, {*METHODS, *([] if method.method else settings.labels - {name})})
    options = dataclasses.asdict(method_options(name, method.options))
    needed = {kind: artifacts[kind] for kind in getattr(load_method(name), "NEEDS", ())}
    versions = library_versions(method_modules(name))
    return Contender(name, options, method_fingerprint(name), versions, time_limit, threads, needed)


def _own(method: Method, time_limit: float, threads: int) -> Contender:
    own = method.model_dump(include={"function", "command", "options", "files", "format"}, exclude_defaults=True)
    solver = OwnSolver(**own)
    imported = with_local_imports([Path(file) for file in solver.input_files()])[1]
    if "setpack.methods.registry" in import_closure(*imported):  # it may call any method by name
        imported |= set(METHODS.values())
    return Contender(
        OWN, method.options, solver.fingerprint(), library_versions(imported), time_limit, threads, {}, own
    )
