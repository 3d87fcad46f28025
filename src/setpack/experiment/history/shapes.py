"""What the history's files must look like. They may come from anyone, so nothing in them is used before this check."""

from datetime import datetime
from functools import cache
from pathlib import PurePath
from typing import Annotated, Any, NotRequired

from pydantic import AfterValidator, ConfigDict, Field, TypeAdapter, ValidationError, with_config
from typing_extensions import TypedDict

from setpack.errors import InputError


def _absolute(path: str) -> str:
    if not PurePath(path).is_absolute():
        raise ValueError("must be an absolute path")
    return path


def _time(text: str) -> str:
    if not 1970 < datetime.fromisoformat(text).year < 9999:
        raise ValueError("must be a time of our age")
    return text


Hash = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
FileName = Annotated[str, Field(pattern=r"^[^\x00]+$")]
Number = float | None
_strict = with_config(ConfigDict(strict=True, allow_inf_nan=False))
Reports = TypedDict("Reports", {"run.json": Hash, "results.csv": Hash})


@_strict
class Summary(TypedDict):
    suite: str
    instances: int
    methods: int
    solves: int
    proved: int
    errors: int


@_strict
class StoredRecord(TypedDict):
    recorded_at: Annotated[str, AfterValidator(_time)]
    project: Annotated[FileName, AfterValidator(_absolute)]
    summary: Summary
    reports: Reports
    inputs: dict[FileName, Hash | None]
    executables: list[str]


@_strict
class StoredTag(TypedDict):
    name: str
    run: str | None
    replaces: list[str]


@_strict
class Details(TypedDict, total=False):
    reads: dict[FileName, Hash | None]
    untracked_reads: list[str]
    unobserved: str
    no_private_view: str
    idle_build: str
    answered_late: float
    metrics: dict[str, float]
    cut_cliques: list[list[int]]
    pieces: int
    open_pieces: list[str]
    cuts_into_pieces: int
    failed_jobs: list[str]


@_strict
class Line(TypedDict):
    bid: int | str
    units: list[int | float]


@_strict
class Measures(TypedDict, total=False):
    objective: Number
    bound: Number
    gap: Number
    seconds: Number
    preprocessing_seconds: Number
    seconds_to_best: Number
    wall_seconds: Number
    cpu_seconds: Number
    peak_memory_mb: Number
    nodes: int | None
    cuts: int | None
    iterations: int | None
    stop_reason: str | None
    proof: str | None
    error: str | None
    instance_hash: str | None
    host: str | None
    cpu: str | None
    winners: list[int | str] | None
    allocation: list[Line] | None
    trace: list[Annotated[list[Number], Field(min_length=3, max_length=3)]] | None
    steps: list[str] | None
    details: Details | None


@_strict
class Row(Measures):
    instance: str
    method: str
    seed: int
    status: str


@_strict
class Method(TypedDict):
    code_fingerprint: str
    versions: dict[str, str] | None
    key: NotRequired[str]
    sources: NotRequired[dict[str, str]]
    dependencies: NotRequired[dict[FileName, str | None]]
    build_dependencies: NotRequired[dict[FileName, str | None]]


@_strict
class StoredRun(TypedDict):
    config: dict[str, Any]
    instances: dict[str, dict[str, Any]]
    methods: dict[str, Method]
    missing: list[dict[str, str]]
    runs: list[Row]


def checked(shape: Any, content: Any, what: str) -> Any:
    """`content`, less what the shape does not name."""
    try:
        return _adapter(shape).validate_python(content)
    except ValidationError as errors:
        first = errors.errors()[0]
        raise InputError(f"{what} is malformed at {'.'.join(map(str, first['loc']))}: {first['msg']}") from None


@cache
def _adapter(shape: Any) -> TypeAdapter:
    return TypeAdapter(shape)
