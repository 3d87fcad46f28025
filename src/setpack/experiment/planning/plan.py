"""What one run of the workflow consists of. The rules only look their jobs up here.

Planning writes nothing, so a dry run is safe beside a live one.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.config.settings import load_settings
from setpack.experiment.datasets.manifest import load_manifest
from setpack.experiment.datasets.suites import Source, list_sources
from setpack.experiment.planning.contenders import artifact_keys, list_contenders
from setpack.experiment.planning.import_jobs import plan_intake
from setpack.experiment.planning.solve_jobs import Workload
from setpack.experiment.project import CONFIG, MANIFEST, workflow_folder
from setpack.experiment.stages.protocol import Job, load_record
from setpack.support.checksums import file_sha256, key_of
from setpack.support.fingerprints import fingerprint, source_file


class Plan:
    """For the project in the working folder. `jobs` fills up, by output path, as the targets are asked for."""

    def __init__(self, config_files: Sequence[Path] = (), overrides: Mapping[str, Any] | None = None) -> None:
        self.config_files = [*([CONFIG] if CONFIG.is_file() else []), *config_files]
        settings = load_settings([workflow_folder() / CONFIG, *self.config_files], overrides)
        self.config = settings.config
        self.contenders = list_contenders(settings)
        self.artifact_keys = artifact_keys(self.config)
        self.jobs: dict[str, Job] = {}
        self.workload = Workload(
            specs={contender.id: contender.spec for contender in self.contenders.values()},
            names={contender.id: label for label, contender in self.contenders.items()},
        )
        keys = self.artifact_keys
        self.workload.specs[keys["cliques"]] = {"graph": keys["graph"], "limit": self.config.clique_limit}
        manifest = load_manifest(MANIFEST if MANIFEST.is_file() else workflow_folder() / MANIFEST)
        # Each source with the outputs of its jobs, of which the import's comes last.
        self.sources = [
            (source, [self._add(job) for job in plan_intake(source, self.config, manifest)])
            for source in list_sources(settings, manifest)
        ]
        receipts = [outputs[-1] for _, outputs in self.sources]
        arguments = {"receipts": receipts, "strict": self.config.strict}
        self.catalogue = self._add(Job(layout.CATALOGUE.format(key=key_of(arguments)), receipts, arguments))

    def _add(self, job: Job) -> str:
        self.jobs[job.output] = job
        return job.output

    def summary(self) -> str:
        counts = (len(self.sources), len(self.contenders), len(self.config.seeds))
        left_out = [label for label in self.config.methods if label not in self.contenders]
        note = f" Left out, as gurobipy is not installed: {', '.join(left_out)}." if left_out else ""
        return "Suite {}: instances × methods × seeds = {} × {} × {}.".format(self.config.suite, *counts) + note

    @cached_property
    def gathered(self) -> Job:
        """The gather job, and with it every job that it waits for. The catalogue must exist by now."""
        instances: dict[str, Any] = {}
        missing = []
        for (source, _), facts in zip(self.sources, load_record(self.catalogue)["instances"], strict=True):
            if "reason" in facts:
                missing.append({"instance": source.name, **facts})
            else:
                instances[source.name] = self._plan_instance(source, facts)
        arguments = {
            "config": self.config.model_dump(mode="json", exclude={"mirror", "offline"}, exclude_none=True),
            "methods": {label: contender.provenance for label, contender in self.contenders.items()},
            "instances": instances,
            "missing": missing,
            "files": self._files(instances),
        }
        inputs = [path for one in instances.values() for path in (one["verified"], *one["artifact_facts"])]
        # The order of instances and methods is the report's, and keys do not see the order of a mapping.
        order = [*instances, *self.contenders]
        key = key_of(arguments, order, self.catalogue, list(map(file_sha256, self.config_files)), _reporting_code())
        job = Job(layout.GATHERED.format(key=key), list(dict.fromkeys(inputs)), arguments)
        self._add(job)
        return job

    def _plan_instance(self, source: Source, facts: dict[str, Any]) -> dict[str, Any]:
        instance = Path(facts["canonical"]).stem
        self.workload.names[instance] = source.name
        runs = [
            {"method": label, "seed": seed, "result": _current_result(instance, contender.id, seed)}
            for label, contender in self.contenders.items()
            for seed in self.config.seeds
        ]
        results = list(dict.fromkeys(str(run["result"]) for run in runs))
        key = key_of(results, fingerprint("setpack.experiment.stages.check_results"))
        arguments = {"canonical": facts["canonical"], "results": results}
        verified = self._add(Job(layout.VERIFIED.format(instance=instance, key=key), results, arguments, source.name))
        kinds = {"graph"}.union(*(contender.artifacts for contender in self.contenders.values()))
        about = {
            "dataset": source.dataset,
            "source": source.path,
            **{name: facts[name] for name in ("canonical", "instance_hash", "bids", "items")},
            **source.known_value,
            "credit": source.credit,
        }
        artifact_facts = [
            layout.facts_of(layout.artifact(kind, instance, self.artifact_keys[kind])) for kind in sorted(kinds)
        ]
        return {"about": about, "runs": runs, "verified": verified, "artifact_facts": artifact_facts}

    def _files(self, solved: Mapping[str, Any]) -> list[str]:
        files = [str(path) for path in (*self.config_files, MANIFEST) if path.is_file()]
        files += [path for source, _ in self.sources if source.name in solved for path in source.files]
        files += [path for contender in self.contenders.values() for path in contender.files]
        return list(dict.fromkeys(map(_from_project, files)))

    def targets(self) -> list[str]:
        """Snakemake remakes a deleted file only if it is asked for by name, so this names them all."""
        finished = layout.FINISHED.format(key=Path(self.gathered.output).stem)
        return list(dict.fromkeys([finished, *(path for job in self.jobs.values() for path in job.inputs)]))


def _current_result(instance: str, method: str, seed: int) -> str:
    path_of = partial(layout.RESULT.format, instance=instance, method=method, seed=seed)
    trial = layout.current_try(lambda trial: path_of(trial=trial), lambda path: not layout.failure_mark(path).exists())
    return path_of(trial=trial)


def _from_project(path: str) -> str:
    absolute = Path(path).absolute()
    inside = absolute.is_relative_to(Path.cwd()) and ".." not in absolute.parts
    return str(absolute.relative_to(Path.cwd()) if inside else absolute)


def _reporting_code() -> list[str | None]:
    builder = source_file("setpack.report.build")
    templates = sorted(builder.with_name("templates").glob("[!.]*")) if builder else []
    stages = (f"setpack.experiment.stages.{stage}" for stage in ("gather", "tabulate"))
    return [fingerprint("setpack.report.build", *stages), *map(file_sha256, templates)]
