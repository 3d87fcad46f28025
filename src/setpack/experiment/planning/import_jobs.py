"""The first half of a run's plan: the jobs that turn each source into a canonical instance."""

import re
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.config.settings import Config
from setpack.experiment.datasets.manifest import Manifest
from setpack.experiment.datasets.suites import Source
from setpack.experiment.stages.protocol import Job, load_record
from setpack.support.checksums import file_sha256, key_of
from setpack.support.fingerprints import fingerprint


def plan_intake(source: Source, config: Config, manifest: Manifest) -> list[Job]:
    """The fetch or generate job, unless the file is the user's, and then the import job."""
    if source.public is not None:
        supply = _plan_fetch(source, source.public.sha256, source.public.urls, config, manifest)
    elif source.recipe is not None:
        supply = _plan_generate(source)
    else:
        return [_plan_import(source, {"sha256": file_sha256(source.path)}, [])]
    return [supply, _plan_import(source, {"receipt": supply.output}, [supply.output])]


def _plan_fetch(source: Source, sha256: str, urls: list[str], config: Config, manifest: Manifest) -> Job:
    arguments = {
        "path": source.path,
        "sha256": sha256,
        "page": manifest.datasets[source.dataset].page,
        "urls": urls,
        "mirror": config.mirror,
        "offline": config.offline,
    }
    return Job(_supply_receipt(layout.FETCHED, source, sha256), [], arguments, source.name)


def _plan_generate(source: Source) -> Job:
    receipt = _supply_receipt(layout.GENERATED, source, fingerprint("setpack.experiment.stages.generate"))
    return Job(receipt, [], {"path": source.path, "recipe": source.recipe}, source.name)


def _supply_receipt(pattern: str, source: Source, origin: str) -> str:
    def still_there(receipt: str) -> bool:
        sha256 = load_record(receipt).get("sha256")
        return sha256 is not None and sha256 == file_sha256(source.path)

    stem = _stem(source, origin)
    trial = layout.current_try(lambda trial: pattern.format(source=f"{stem}.{trial}"), still_there)
    return pattern.format(source=f"{stem}.{trial}")


def _plan_import(source: Source, origin: dict[str, Any], inputs: list[str]) -> Job:
    def still_there(receipt: str) -> bool:
        canonical = load_record(receipt).get("canonical")
        return canonical is None or (Path(canonical).exists() and Path(layout.facts_of(canonical)).exists())

    arguments = {"path": source.path, "reading": source.reading, **origin}
    companions = [file_sha256(path) for path in source.files[1:]]
    stem = _stem(source, arguments, companions, fingerprint("setpack.experiment.stages.import_instance"))
    trial = layout.current_try(lambda trial: layout.IMPORTED.format(source=f"{stem}.{trial}"), still_there)
    return Job(layout.IMPORTED.format(source=f"{stem}.{trial}"), inputs, arguments, source.name)


def _stem(source: Source, *parts: Any) -> str:
    """The user's name for a file may hold anything, so only a plain likeness of it goes into a path."""
    return f"{re.sub(r'[^A-Za-z0-9_.-]+', '_', Path(source.path).stem)[:60]}-{key_of(source.path, parts)}"
