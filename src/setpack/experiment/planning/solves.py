"""The second half of a run's plan: its solves, which are known once the instances have been read."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.datasets.suites import Source
from setpack.experiment.job_files import load_record
from setpack.experiment.planning.contenders import Contender
from setpack.support.checksums import file_sha256, key_of
from setpack.support.fingerprints import fingerprint

_FACTS = ("canonical", "instance_hash", "bids", "items", "sense", "kind", "warnings")


@dataclass(frozen=True)
class PlannedSolve:
    label: str
    contender: str
    seed: int
    result: str


@dataclass(frozen=True)
class PlannedInstance:
    about: dict[str, Any]
    solves: list[PlannedSolve]  # of the methods that can take it
    artifacts: list[str]
    verified: str

    @property
    def canonical(self) -> str:
        return self.about["canonical"]

    @property
    def key(self) -> str:
        return Path(self.canonical).stem

    @property
    def results(self) -> list[str]:
        return list(dict.fromkeys(solve.result for solve in self.solves))

    def to_dict(self) -> dict[str, Any]:
        runs = [{"method": solve.label, "seed": solve.seed, "result": solve.result} for solve in self.solves]
        facts = [layout.facts_of(path) for path in self.artifacts]
        return {"about": self.about, "runs": runs, "verified": self.verified, "artifact_facts": facts}


@dataclass(frozen=True)
class Study:
    instances: dict[str, PlannedInstance]
    missing: list[dict[str, str]]

    def solves(self) -> Iterator[tuple[PlannedInstance, PlannedSolve]]:
        return ((instance, solve) for instance in self.instances.values() for solve in instance.solves)


def plan_instance(
    source: Source,
    facts: Mapping[str, Any],
    contenders: Mapping[str, Contender],
    seeds: Sequence[int],
    artifact_keys: Mapping[str, str],
) -> PlannedInstance:
    instance = Path(facts["canonical"]).stem
    able = {label: one for label, one in contenders.items() if facts["plain"] or one.takes_any_auction}
    solves = [
        PlannedSolve(label, contender.id, seed, _current_result(instance, contender, seed))
        for label, contender in able.items()
        for seed in seeds
    ]
    kinds = sorted({"graph"}.union(*(contender.artifacts for contender in able.values())))
    about = {"dataset": source.dataset, "source": source.path, **{name: facts[name] for name in _FACTS}}
    key = key_of([solve.result for solve in solves], fingerprint("setpack.experiment.stages.check_results"))
    return PlannedInstance(
        about | source.known_value | {"credit": source.credit},
        solves,
        [layout.artifact(kind, instance, artifact_keys[kind]) for kind in kinds],
        layout.VERIFIED.format(instance=instance, key=key),
    )


def _current_result(instance: str, contender: Contender, seed: int) -> str:
    def usable(result: str) -> bool:
        if layout.failure_mark(result).exists():
            return False
        return _is_proved(result) if contender.pieces else contender.own is None or _reads_hold(result)

    path_of = partial(layout.RESULT.format, instance=instance, method=contender.id, seed=seed)
    return layout.current_try(lambda trial: path_of(trial=trial), usable)


def _is_proved(result: str) -> bool:
    """Until it is, every run takes a divided solve one round further."""
    with suppress(InputError, KeyError):
        return load_record(result)["status"] == "optimal"
    return False


def _reads_hold(result: str) -> bool:
    mark = layout.reads_mark(result)
    with suppress(InputError, KeyError):
        return not mark.exists() or are_unchanged(load_record(str(mark))["reads"])
    return False


def are_unchanged(hashes: Mapping[str, str | None]) -> bool:
    """None stands for a file that was looked for and not found."""
    return all(_sha256(name) == sha256 for name, sha256 in hashes.items())


_known_hashes: dict[tuple[str, int, int], str | None] = {}


def _sha256(name: str) -> str | None:
    """Every solve of a solver asks about the same files."""
    try:
        status = Path(name).stat()
        if (key := (name, status.st_ino, status.st_ctime_ns)) not in _known_hashes:
            _known_hashes[key] = file_sha256(name)
    except OSError:
        return None
    return _known_hashes[key]
