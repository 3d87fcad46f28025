"""The config's methods, checked and resolved to all that their results depend on."""

import dataclasses
import json
from collections.abc import Collection
from itertools import count
from typing import Any

from setpack.errors import InputError, unknown_name
from setpack.experiment.config.settings import Config, Method, Settings
from setpack.experiment.config.sweeps import variants
from setpack.experiment.own_solver.solver import OwnSolver
from setpack.experiment.planning.plan import MethodConfiguration
from setpack.experiment.project import OWN_RULES
from setpack.experiment.provenance import installed_version, library_versions, method_fingerprint, method_modules
from setpack.experiment.run_data import OWN
from setpack.graph import store
from setpack.methods.divided import MOST_PIECES, searches_of
from setpack.methods.registry import METHODS, load_method, method_options, resumes, takes_any_auction, takes_programs
from setpack.support.checksums import key_of
from setpack.support.fingerprints import fingerprint
from setpack.support.validation import check_whole


def artifact_keys(config: Config) -> dict[str, str]:
    def key(module: str, *settings: Any) -> str:
        return key_of(fingerprint(module), library_versions([module]), store.FORMAT_VERSION, settings)

    return {"graph": key("setpack.graph.conflict"), "cliques": key("setpack.graph.cliques", config.clique_limit)}


def list_methods(settings: Settings) -> list[MethodConfiguration]:
    """One for each label, and for each combination of a sweep. `gurobi` is left out where it is not installed."""
    config, methods = settings.config, dict[str, MethodConfiguration]()
    for label, defined in config.methods.items():
        limits = {
            key: getattr(defined, key) or getattr(config, key) for key in ("time_limit", "threads", "memory_limit")
        }
        try:
            for variant, options in variants(label, defined.options, defined.sweep or {}):
                if variant in methods:
                    raise InputError(f"two methods would have the label {variant!r}")
                method = defined.model_copy(update={"options": options})
                code = _own(method, config) if method.is_own else _built_in(method.method or label, method, settings)
                configured = MethodConfiguration(label=variant, **limits, **code)
                methods[variant] = _with_division(configured, methods.values()) if method.pieces else configured
        except InputError as error:
            raise settings.refusal(error, "methods", label) from None
    usable = [method for method in methods.values() if method.base_method != "gurobi" or _has_gurobi()]
    if not usable:
        raise settings.refusal(InputError("gurobi is the only method, and gurobipy is not installed"), "methods")
    return usable


def _with_division(method: MethodConfiguration, earlier: Collection[MethodConfiguration]) -> MethodConfiguration:
    """Labels that differ only in their limits would both write to one search's state, so each gets its own."""
    search = method.base_method, method.options, method.code_fingerprint, method.versions
    taken = {other.division for other in earlier}
    keys = (key_of(search, number) for number in count())
    return dataclasses.replace(method, division=next(key for key in keys if key not in taken))


def _has_gurobi() -> bool:
    return installed_version("gurobipy") is not None


def _built_in(name: str, method: Method, settings: Settings) -> dict[str, Any]:
    if name not in METHODS:
        raise unknown_name("method", name, {*METHODS, *([] if method.method else settings.labels - {name})})
    if divided := method.pieces is not None:
        _check_divisible(name, method)
    return {
        "base_method": name,
        "options": json.loads(json.dumps(dataclasses.asdict(method_options(name, method.options)))),  # as stored
        "code_fingerprint": method_fingerprint(name, divided=divided),
        "versions": library_versions(method_modules(name, divided=divided)),
        "artifacts": {kind: artifact_keys(settings.config)[kind] for kind in load_method(name).needs},
        "pieces": method.pieces,
        "takes_any_auction": takes_any_auction(name) and not divided,
        "takes_programs": takes_programs(name) and not divided,
    }


def _check_divisible(name: str, method: Method) -> None:
    if not resumes(name):
        raise InputError(f"pieces need the method {' or '.join(filter(resumes, METHODS))}, not {name}")
    check_whole("pieces", method.pieces, 1, MOST_PIECES)
    searches_of(name, method.options)


def own_settings(method: Method) -> dict[str, Any]:
    keys = {"function", "command", "options", "files", "format", "env", "build", "warm_up", "any_auction"}
    return method.model_dump(include=keys, exclude_defaults=True)


def _own(method: Method, config: Config) -> dict[str, Any]:
    """A user's solver. Its files are not in its key: they are observed as it runs, and stored with each result."""
    solver = OwnSolver(**own_settings(method))
    solver.check(may_be_made=OWN_RULES.is_file())
    return {
        "base_method": OWN,
        "options": method.options,
        "code_fingerprint": method_fingerprint(OWN),
        "versions": {},
        "artifacts": {kind: artifact_keys(config)[kind] for kind in solver.artifacts()},
        "own": own_settings(method),
        "takes_any_auction": solver.any_auction,
        "takes_programs": solver.any_auction,
    }
