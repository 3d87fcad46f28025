"""What one run of the workflow consists of. The rules only look their jobs up here.

Planning writes nothing, so a dry run is safe beside a live one.
"""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.config.settings import NO_SUITE, load_settings
from setpack.experiment.datasets.manifest import load_manifest
from setpack.experiment.datasets.suites import list_sources
from setpack.experiment.job_files import load_record
from setpack.experiment.planning.contenders import artifact_keys, list_contenders
from setpack.experiment.planning.imports import plan_import
from setpack.experiment.planning.solves import PlannedInstance, Study, plan_instance
from setpack.experiment.planning.specs import JobSpecs
from setpack.experiment.project import CONFIG, MANIFEST, OWN_RULES, workflow_folder
from setpack.support.checksums import file_sha256, key_of
from setpack.support.fingerprints import fingerprint, source_file


class Plan:
    """For the project in the working folder. `study`, and what follows from it, needs every source to be imported."""

    def __init__(self, config_files: Sequence[Path] = (), overrides: Mapping[str, Any] | None = None) -> None:
        config_files = [*([CONFIG] if CONFIG.is_file() else []), *config_files]
        # Hashed before they are read, so that an edit in between fails the snapshot.
        hashed = ((str(path), file_sha256(path)) for path in (*config_files, MANIFEST, OWN_RULES))
        self._project_hashes = {name: sha256 for name, sha256 in hashed if sha256}
        self.settings = load_settings([workflow_folder() / CONFIG, *config_files], overrides)
        self.config = self.settings.config
        self.contenders = list_contenders(self.settings)
        self.artifact_keys = keys = artifact_keys(self.config)
        self.specs = JobSpecs(
            by_key={contender.id: contender.spec for contender in self.contenders.values()},
            names={contender.id: label for label, contender in self.contenders.items()},
        )
        self.specs.by_key[keys["cliques"]] = {"graph": keys["graph"], "limit": self.config.clique_limit}
        self.manifest = load_manifest(MANIFEST if MANIFEST.is_file() else workflow_folder() / MANIFEST)
        self.sources = [(source, plan_import(source)) for source in list_sources(self.settings, self.manifest)]
        # By the wildcard in the paths of their receipts.
        self.imports = {
            Path(path).stem: one for _, one in self.sources for path in (one.supplied, one.imported) if path
        }
        self.receipts = [planned.imported for _, planned in self.sources]
        self.catalogue = layout.CATALOGUE.format(key=key_of(self.receipts, self.config.strict))

    def summary(self) -> str:
        counts = (len(self.sources), len(self.contenders), len(self.config.seeds))
        planned = {contender.label for contender in self.contenders.values()}
        left_out = [label for label in self.config.methods if label not in planned]
        note = f" Left out, as gurobipy is not installed: {', '.join(left_out)}." if left_out else ""
        subject = "Your study" if self.config.suite == NO_SUITE else f"Suite {self.config.suite}"
        return "{}: instances × methods × seeds = {} × {} × {}.".format(subject, *counts) + note

    def has_read_all(self) -> bool:
        return all(map(os.path.exists, self.receipts))

    def input_hashes(self, left_out: Sequence[str] = ()) -> dict[str, str]:
        """Every file that the run reads, as far as it is there, but for the instances named in `left_out`."""
        hashes = dict(self._project_hashes)
        for source, planned in self.sources:
            hashes |= {} if source.name in left_out else planned.all_hashes()
        for contender in self.contenders.values():
            hashes |= contender.file_hashes
        return {_from_project(name): sha256 for name, sha256 in hashes.items()}

    @cached_property
    def study(self) -> Study:
        study = Study({}, [])
        for source, planned in self.sources:
            if "reason" in (facts := load_record(planned.imported)):
                study.missing.append({"instance": source.name, **facts})
                continue
            instance = plan_instance(source, facts, self.contenders, self.config.seeds, self.artifact_keys)
            study.instances[source.name] = instance
            self.specs.names[instance.key] = source.name
        return study

    @cached_property
    def by_key(self) -> dict[str, PlannedInstance]:
        return {instance.key: instance for instance in self.study.instances.values()}

    @cached_property
    def outline(self) -> dict[str, Any]:
        """All that gathering needs, beside the results."""
        hashes = self.input_hashes([entry["instance"] for entry in self.study.missing])
        return {
            "config": self.config.model_dump(mode="json", exclude={"mirror", "offline"}, exclude_none=True),
            "methods": {label: one.provenance | {"key": one.id} for label, one in self.contenders.items()},
            "instances": {name: instance.to_dict() for name, instance in self.study.instances.items()},
            "missing": self.study.missing,
            "file_hashes": hashes,
            "executables": [name for name in hashes if os.access(name, os.X_OK)],
        }

    @cached_property
    def gathered(self) -> str:
        # The order of instances and methods is the report's, and keys do not see the order of a mapping.
        order = [*self.study.instances, *self.contenders]
        return layout.GATHERED.format(key=key_of(self.outline, order, self.catalogue, _reporting_code()))

    @property
    def finished(self) -> str:
        return layout.FINISHED.format(key=Path(self.gathered).stem)

    def verdicts(self) -> list[str]:
        return [instance.verified for instance in self.by_key.values()]

    def artifact_facts(self) -> list[str]:
        return [layout.facts_of(path) for instance in self.by_key.values() for path in instance.artifacts]

    def results(self) -> list[str]:
        return [path for instance in self.by_key.values() for path in instance.results]

    def targets(self) -> list[str]:
        """Snakemake remakes a deleted file only if it is asked for by name, so this names them all."""
        supplied = [planned.supplied for _, planned in self.sources if planned.supplied]
        reports = (*layout.REPORT_FILES, layout.FIGURES, layout.TABLES)
        derived = [*supplied, *self.receipts, *self.results(), *self.verdicts(), *self.artifact_facts()]
        return list(dict.fromkeys([self.finished, self.gathered, *reports, *derived]))

    def is_finished(self) -> bool:
        """Tells at once what Snakemake would find out job by job."""
        if not (self.has_read_all() and all(map(os.path.exists, self.targets()))):
            return False
        finished_at = Path(self.finished).stat().st_mtime_ns
        return all(Path(path).stat().st_mtime_ns <= finished_at for path in self.results())


def _from_project(path: str) -> str:
    absolute = Path(path).absolute()
    inside = absolute.is_relative_to(Path.cwd()) and ".." not in absolute.parts
    return str(absolute.relative_to(Path.cwd()) if inside else absolute)


def _reporting_code() -> list[str | None]:
    builder = source_file("setpack.report.build")
    templates = sorted(builder.with_name("templates").glob("[!.]*")) if builder else []
    stages = (f"setpack.experiment.stages.{stage}" for stage in ("gather", "tabulate"))
    return [fingerprint("setpack.report.build", *stages), *map(file_sha256, templates)]
