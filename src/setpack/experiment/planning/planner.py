"""From the config to the plan of the project in the working folder. Planning writes nothing."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.config.settings import NO_SUITE, Config, Settings, load_settings
from setpack.experiment.datasets.manifest import Manifest, load_manifest
from setpack.experiment.planning.methods import artifact_keys, list_methods
from setpack.experiment.planning.plan import Plan, PlannedInstance
from setpack.experiment.planning.suites import Source, list_sources
from setpack.experiment.project import CONFIG, MANIFEST, OWN_RULES, script_path, workflow_folder
from setpack.experiment.workspace.checksums import checksum
from setpack.support.checksums import file_sha256, key_of
from setpack.support.fingerprints import fingerprint, imports_in, source_file

# The rules whose outputs are out of date when their script, or any module that it imports, changes.
_SCRIPTED = ("generate_file", "import_instance", "verify_results", "gather_run", "write_tables", "write_report")


def plan_project(
    config_files: Sequence[Path] = (), overrides: Mapping[str, Any] | None = None
) -> tuple[Plan, Settings]:
    """From the project's config.yaml, then these files, then the command line's `overrides`."""
    config_files = [*([CONFIG] if CONFIG.is_file() else []), *config_files]
    # Hashed before they are read, so that an edit in between fails the snapshot.
    hashes = _hashes_of_present([*config_files, MANIFEST, OWN_RULES])
    settings = load_settings([workflow_folder() / CONFIG, *config_files], overrides)
    return _plan(settings, hashes), settings


def plan_module(config: Mapping[str, Any]) -> tuple[Plan, Settings]:
    """From the config that another workflow gives this one. The config.yaml beside it is that workflow's own."""
    hashes = _hashes_of_present([MANIFEST])
    settings = load_settings([workflow_folder() / CONFIG], config, "the module's config")
    return _plan(settings, hashes), settings


def summary(plan: Plan, settings: Settings) -> str:
    config = settings.config
    planned = {method.label.partition("[")[0] for method in plan.methods.values()}
    gurobi = (label for label, method in config.methods.items() if (method.method or label) == "gurobi")
    left_out = [label for label in gurobi if label.partition("[")[0] not in planned]
    note = f" Left out, as gurobipy is not installed: {', '.join(left_out)}." if left_out else ""
    subject = "Your study" if config.suite == NO_SUITE else f"Suite {config.suite}"
    counts = f"{len(plan.instances)} × {len(plan.methods)} × {len(config.seeds)}"
    return f"{subject}: instances × methods × seeds = {counts}.{note}"


def _plan(settings: Settings, hashes: dict[str, str]) -> Plan:
    config, methods = settings.config, list_methods(settings)
    manifest = load_manifest(MANIFEST if MANIFEST.is_file() else workflow_folder() / MANIFEST)
    instances = [_planned(source, manifest, config) for source in list_sources(settings, manifest)]
    instance_names = layout.path_names(one.name for one in instances)
    method_names = layout.path_names(one.label for one in methods)
    return Plan(
        config=config.model_dump(mode="json", exclude={"mirror", "offline"}, exclude_none=True),
        instances={instance_names[one.name]: one for one in instances},
        methods={method_names[one.label]: one for one in methods},
        code=_code_of_rules(config),
        file_hashes=hashes,
        mirror=config.mirror,
        offline=config.offline,
    )


def _planned(source: Source, manifest: Manifest, config: Config) -> PlannedInstance:
    download = None
    if source.public is not None:
        page = manifest.datasets[source.dataset].page
        download = {"sha256": source.public.sha256, "urls": source.public.urls, "page": page}
    is_supplied = download or source.recipe
    return PlannedInstance(
        name=source.name,
        path=source.path,
        about={"dataset": source.dataset, "source": source.path, **source.known_value, "credit": source.credit},
        reading=source.reading,
        file_hashes={path: _hash_of(path) for path in source.files[1 if is_supplied else 0 :]},
        download=download,
        recipe=source.recipe,
        is_unobtainable=source.public is not None and _is_unobtainable(Path(source.path), source.public.sha256, config),
    )


def _is_unobtainable(path: Path, sha256: str, config: Config) -> bool:
    if path.exists():
        return checksum(path) != sha256
    return config.offline and not (config.mirror and Path(config.mirror, *path.parts[-2:]).expanduser().exists())


def _hash_of(path: str) -> str:
    try:
        sha256 = checksum(path)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if sha256 is None:
        raise InputError("there is no such file", path)
    return sha256


def _hashes_of_present(paths: Sequence[Path]) -> dict[str, str]:
    return {str(path): sha256 for path in paths if (sha256 := file_sha256(path))}


def _code_of_rules(config: Config) -> dict[str, str]:
    """Snakemake does not see what a script imports, and takes a script's time for its version."""
    code = {}
    for rule in _SCRIPTED:
        source = script_path(rule).read_bytes()
        code[rule] = key_of(source.decode(), fingerprint(*sorted(set(imports_in(source)))))
    builder = source_file("setpack.report.build")
    templates = sorted(builder.with_name("templates").glob("[!.]*")) if builder else []
    code["write_report"] = key_of(code["write_report"], *map(file_sha256, templates))
    artifacts = artifact_keys(config)
    return code | {"build_graph": artifacts["graph"], "list_cliques": artifacts["cliques"]}
