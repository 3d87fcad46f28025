"""What differs between two runs: in data, code and config, and in each method's results."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

from setpack.auction.checks import beats
from setpack.auction.instance import Sense
from setpack.experiment.observation import dependencies
from setpack.experiment.run_data import AWARDED, NOT_APPLICABLE, PROVED

MOST_CAUSES = 5
Run = dict[str, Any]
Row = dict[str, Any]


class Shift(NamedTuple):
    """A method's value on an instance, as the mean over the seeds compared. None is no award at all."""

    old: float | None
    new: float | None


@dataclass(frozen=True)
class MethodChanges:
    """Instances by name. `proved` and `lost` are about proofs; `failed` and `mended` are about errors."""

    better: dict[str, Shift] = field(default_factory=dict)
    worse: dict[str, Shift] = field(default_factory=dict)
    proved: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    mended: list[str] = field(default_factory=list)

    @property
    def regressed(self) -> bool:
        return bool(self.worse or self.lost or self.failed)

    def __bool__(self) -> bool:
        return any(vars(self).values())


@dataclass(frozen=True)
class Changes:
    """`data`, `code`, `config` and `machine` hold a phrase per change; `methods`, only those whose results changed."""

    data: list[str]
    code: list[str]
    config: list[str]
    machine: list[str]
    methods: dict[str, MethodChanges]
    compared: int  # pairs of instance and method that both runs have, with the same instance content

    @property
    def regressed(self) -> bool:
        return any(method.regressed for method in self.methods.values())


def compare(old: Run, new: Run) -> Changes:
    """Compare two run.json objects. Results are compared only where the instance's content is the same."""
    before, after = _rows_by_pair(old), _rows_by_pair(new)
    methods: dict[str, MethodChanges] = defaultdict(MethodChanges)
    compared = 0
    for (method, instance), rows in after.items():
        earlier = before.get((method, instance))
        if earlier and _hash(old, instance) == _hash(new, instance):
            compared += 1
            _compare_rows(instance, earlier, rows, methods[method], _sense(new, instance))
        elif any(row["status"] == "error" for row in rows):
            methods[method].failed.append(instance)
    return Changes(
        data=list(_data_changes(old, new)),
        code=list(_code_changes(old["methods"], new["methods"])),
        config=list(differences(old["config"], new["config"])),
        machine=list(_machine_changes(old, new)),
        methods={method: changes for method, changes in methods.items() if changes},
        compared=compared,
    )


def _rows_by_pair(run: Run) -> dict[tuple[str, str], list[Row]]:
    rows = defaultdict(list)
    for row in run["runs"]:
        if row["status"] != NOT_APPLICABLE:
            rows[row["method"], row["instance"]].append(row)
    return rows


def _hash(run: Run, instance: str) -> str | None:
    return run["instances"].get(instance, {}).get("instance_hash")


def _sense(run: Run, instance: str) -> Sense:
    return "buy" if run["instances"].get(instance, {}).get("sense") == "buy" else "sell"


def _compare_rows(instance: str, old: list[Row], new: list[Row], changes: MethodChanges, sense: Sense) -> None:
    old_errors, new_errors = ({row["seed"] for row in rows if row["status"] == "error"} for rows in (old, new))
    old_seeds, new_seeds = ({row["seed"] for row in rows} for rows in (old, new))
    if new_errors - old_errors:
        changes.failed.append(instance)
    elif old_errors & new_seeds - new_errors:
        changes.mended.append(instance)

    # An added seed must not move the mean, so only the seeds that both runs have count, where there are any.
    if old_seeds & new_seeds:
        old, new = ([row for row in rows if row["seed"] in old_seeds & new_seeds] for rows in (old, new))
    was_proved, is_proved = (fmean(row["status"] in PROVED for row in rows) for rows in (old, new))
    if is_proved != was_proved:
        (changes.proved if is_proved > was_proved else changes.lost).append(instance)

    errors = {row["seed"] for row in (*old, *new) if row["status"] == "error"}
    old, new = ([row for row in rows if row["seed"] not in errors] for rows in (old, new))
    if not (old and new):
        return
    values = [[row["objective"] for row in rows if row["status"] in AWARDED] for rows in (old, new)]
    before, after = (fmean(each) if each else None for each in values)
    more_awards = len(values[1]) / len(new) - len(values[0]) / len(old)
    if more_awards:  # any award beats none
        (changes.better if more_awards > 0 else changes.worse)[instance] = Shift(before, after)
    elif before is not None and after is not None and (beats(after, before, sense) or beats(before, after, sense)):
        (changes.better if beats(after, before, sense) else changes.worse)[instance] = Shift(before, after)


def _data_changes(old: Run, new: Run) -> Iterator[str]:
    missing = {entry["instance"] for entry in new.get("missing", [])}
    for name in sorted(old["instances"].keys() | new["instances"].keys()):
        if name not in old["instances"]:
            yield f"{name}: added"
        elif name not in new["instances"]:
            yield f"{name}: {'missing' if name in missing else 'removed'}"
        elif _hash(old, name) != _hash(new, name):
            yield f"{name}: content changed, so its results are not compared"


def _code_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    for label in sorted(old.keys() | new.keys()):
        if label not in old or label not in new:
            yield f"{label}: {'added' if label in new else 'removed'}"
            continue
        if causes := list(dict.fromkeys(_changed_dependencies(old[label], new[label]))):
            more = [f"and {len(causes) - MOST_CAUSES} more changes"] if len(causes) > MOST_CAUSES else []
            yield from (f"{label}: {cause}" for cause in (*causes[:MOST_CAUSES], *more))
        elif old[label]["code_fingerprint"] != new[label]["code_fingerprint"]:
            # An own solver's fingerprint also covers its command and options.
            yield f"{label}: {'source or settings' if new[label].get('base_method') == 'own' else 'source'} changed"
        if "dependencies" not in old[label] or "dependencies" not in new[label]:  # those name their packages
            versions = differences(old[label]["versions"] or {}, new[label]["versions"] or {})
            yield from (f"{label}: {change}" for change in versions)


def _changed_dependencies(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """In the words of `setpack status`."""
    for kind in ("build_dependencies", "dependencies", "sources"):
        yield from dependencies.changes(old.get(kind, {}), new.get(kind, {}))


def _machine_changes(old: Run, new: Run) -> Iterator[str]:
    before, after = (sorted({row["cpu"] for row in run["runs"] if row.get("cpu")}) for run in (old, new))
    if before and after and before != after:
        yield f"CPU: {', '.join(before)} -> {', '.join(after)}"


def differences(old: dict[str, Any], new: dict[str, Any], prefix: str = "") -> Iterator[str]:
    """A phrase per setting that differs, named by its dotted path."""
    for key in sorted(old.keys() | new.keys()):
        if key not in old or key not in new:
            yield f"{prefix}{key}: {'added' if key in new else 'removed'}"
        elif isinstance(old[key], dict) and isinstance(new[key], dict):
            yield from differences(old[key], new[key], f"{prefix}{key}.")
        elif (
            isinstance(old[key], list)
            and isinstance(new[key], list)
            and (prefix == "suites." or prefix + key == "instances")
        ):
            yield from (f"{prefix}{key}: removed {_entry(one)}" for one in old[key] if one not in new[key])
            yield from (f"{prefix}{key}: added {_entry(one)}" for one in new[key] if one not in old[key])
        elif old[key] != new[key]:
            yield f"{prefix}{key}: {plain_text(old[key])} -> {plain_text(new[key])}"


def _entry(entry: Any) -> str:
    """One entry of a list of instances, as its user would write it."""
    if not isinstance(entry, dict):
        return plain_text(entry)
    given = {key: value for key, value in entry.items() if value}
    return plain_text(given["path"] if given.keys() == {"path"} else given)


def plain_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
