"""The workflow's settings: the shipped `config.yaml`, then the project's, then the command line's."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Self

import yaml
from pydantic import AfterValidator, BeforeValidator, Field, JsonValue, model_validator

from setpack.errors import InputError
from setpack.experiment.datasets.generators import PBP, WITH_BIDDERS, Recipe
from setpack.experiment.documents import Loader, MisplacedError, Section, read_yaml
from setpack.graph.cliques import DEFAULT_LIMIT

CONFIG_FORMAT_VERSION = 1
NO_SUITE = "none"
MAX_RANGE = 10_000


def _as_list(value: Any) -> Any:
    return [] if value is None else value if isinstance(value, list) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    if not values:
        raise ValueError("needs at least one value")
    return list(dict.fromkeys(values))


def _with_ranges(given: Any) -> list[Any]:
    """`0-2` stands for 0, 1 and 2."""
    seeds: list[Any] = []
    for part in given.split(",") if isinstance(given, str) else _as_list(given):
        if ends := re.fullmatch(r"\s*(\d+)\s*-\s*(\d+)\s*", str(part)):
            first, last = map(int, ends.groups())
            if not 0 <= last - first < MAX_RANGE:
                raise ValueError(f"the range {part} must go upwards, and hold at most {MAX_RANGE:,} seeds")
            seeds += range(first, last + 1)
        else:
            seeds.append(part)
    return seeds


_SEVERAL = (BeforeValidator(_as_list), AfterValidator(_distinct))
Seeds = Annotated[list[Annotated[int, Field(ge=0, lt=2**31)]], BeforeValidator(_with_ranges), AfterValidator(_distinct)]
Megabytes = Annotated[float, Field(gt=0, le=1e9)]
Sweep = dict[str, Annotated[list[JsonValue], Field(min_length=1), BeforeValidator(_as_list)]]
Seconds = Annotated[float, Field(gt=0, le=1e7)]
Threads = Annotated[int, Field(ge=1, le=1024)]
Options = Annotated[dict[str, JsonValue], BeforeValidator(lambda given: given or {})]


class Grid(Section):
    """A generated auction for every combination."""

    kind: Annotated[list[str], *_SEVERAL] | None = None
    items: Annotated[list[int], *_SEVERAL]
    bids: Annotated[list[int], *_SEVERAL] | None = None
    density: Annotated[list[float], *_SEVERAL] | None = None
    bidders: Annotated[list[int], *_SEVERAL] | None = None
    seeds: Seeds = Field(default=[0])

    def recipes(self) -> list[Recipe]:
        """Among several kinds, `density` and `bidders` vary only those that take them."""
        kinds = self.kind or [PBP]
        recipes = []
        for kind in kinds:
            densities: Sequence[Any] = self.density if self.density and (kind == PBP or PBP not in kinds) else [None]
            varies_bidders = kind in WITH_BIDDERS or set(kinds).isdisjoint(WITH_BIDDERS)
            bidders: Sequence[Any] = self.bidders if self.bidders and varies_bidders else [None]
            sizes: Sequence[Any] = self.bids or [None]
            for items, bids, density, count, seed in product(self.items, sizes, densities, bidders, self.seeds):
                recipes.append(Recipe(kind, items, bids, seed, density, count))
        return recipes

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.recipes()
        return self


class Entry(Section):
    """Some instances. Bare text stands for `path`, which may also be the name of a built-in or public instance.

    A list of paths is one auction.
    """

    path: str | list[str] | None = None
    name: str | None = Field(None, min_length=1)
    format: str | None = None
    options: Options = Field(default_factory=dict)
    dataset: str | None = None
    generate: Grid | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.path, self.dataset, self.generate].count(None) != 2:
            raise ValueError("give exactly one of path, dataset and generate")
        if self.path == []:
            raise ValueError("path needs at least one file")
        if self.path is None and (self.format or self.name):
            raise ValueError("format and name go with a path")
        if self.dataset is not None and self.options:
            raise ValueError("options go with a path or with generate")
        return self


Entries = Annotated[
    list[Annotated[Entry, BeforeValidator(lambda given: given if isinstance(given, dict) else {"path": given})]],
    BeforeValidator(_as_list),
]


class Method(Section):
    """A built-in method, which is the label's own unless `method` names one, or the user's solver."""

    method: str | None = None
    function: str | None = None
    command: list[str] | None = None
    files: Annotated[list[str], BeforeValidator(_as_list)] = Field(default_factory=list)
    format: str | None = None
    options: Options = Field(default_factory=dict)
    time_limit: Seconds | None = None
    threads: Threads | None = None
    memory_limit: Megabytes | None = None
    sweep: Sweep | None = None
    pieces: int | None = Field(None, ge=1)
    env: dict[Annotated[str, Field(pattern=r"^[^=\x00]+$")], Annotated[str, Field(pattern=r"^[^\x00]*$")]] | None = None
    build: Annotated[str, Field(min_length=1)] | Annotated[list[str], Field(min_length=1)] | None = None
    warm_up: bool | None = None
    any_auction: bool | None = None

    @property
    def is_own(self) -> bool:
        return self.function is not None or self.command is not None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.method, self.function, self.command].count(None) < 2:
            raise ValueError("give only one of method, function and command")
        if not self.is_own and (self.files or self.format or self.env or self.build or self.warm_up):
            raise ValueError("files, format, env, build and warm_up go with a function or a command")
        if not self.is_own and self.any_auction:
            raise ValueError("any_auction goes with a function or a command")
        if self.is_own and self.pieces:
            raise ValueError("your own solver cannot be divided into pieces")
        return self


class Config(Section):
    format_version: int = CONFIG_FORMAT_VERSION
    suite: Annotated[str, BeforeValidator(lambda name: NO_SUITE if name is None else name)] = "paper"
    instances: Entries = Field(default_factory=list)
    methods: dict[str, Method] = Field(min_length=1)
    seeds: Seeds = Field(default=[0])
    time_limit: Seconds = 30
    threads: Threads = 1
    memory_limit: Megabytes | None = None
    clique_limit: int = Field(DEFAULT_LIMIT, ge=1)
    strict: bool = False
    mirror: str | None = None
    offline: bool = False
    suites: dict[str, Entries] = Field(default_factory=dict)


@dataclass(frozen=True)
class Settings:
    """A checked config, and which file or flag gave each of its top-level keys."""

    config: Config
    origins: Mapping[str, Path | str]
    labels: frozenset[str]  # of the methods that any file defines, chosen or not

    def refusal(self, error: InputError, *place: str | int) -> InputError:
        return MisplacedError(str(error), place).located_in(self.origins.get(str(place[0]), "config.yaml"))


def load_settings(
    files: Sequence[Path], overrides: Mapping[str, Any] | None = None, overridden_by: str = "--config"
) -> Settings:
    """A later key replaces an earlier one whole, but `suites` add up and a list of `methods` picks among them."""
    layers: list[tuple[Path | str, Mapping[str, Any]]] = [(path, read_yaml(path)) for path in files]
    layers += [("the environment", _from_environment()), (overridden_by, _from_command_line(overrides or {}))]
    merged: dict[str, Any] = {}
    origins: dict[str, Path | str] = {}
    defined: dict[str, Any] = {}
    for origin, layer in layers:
        if isinstance(version := layer.get("format_version"), int) and version > CONFIG_FORMAT_VERSION:
            raise InputError(f"format version {version} is newer than {CONFIG_FORMAT_VERSION}; upgrade setpack", origin)
        if isinstance(layer.get("methods"), dict):
            defined |= {str(label): method for label, method in layer["methods"].items()}
        for key, value in layer.items():
            earlier = defined if key == "methods" else merged.get(key)
            merged[key], origins[str(key)] = _combined(key, earlier, value), origin
    try:
        return Settings(Config.checked(merged), origins, frozenset(defined))
    except MisplacedError as error:
        raise error.located_in(origins.get(str(error.place[0]), files[-1])) from None


def _combined(key: str, earlier: Any, later: Any) -> Any:
    known = earlier if isinstance(earlier, dict) else {}
    if key == "methods" and isinstance(later, list | str):
        return {str(label): known.get(str(label)) for label in _as_list(later)}
    if key == "suites" and isinstance(later, dict | None):
        return known | (later or {})
    return later


def _from_environment() -> dict[str, str]:
    return {key: value for key in ("mirror", "offline") if (value := os.environ.get(f"SETPACK_{key.upper()}"))}


def _from_command_line(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Allows `seeds=0,1` for `seeds=[0,1]`."""
    layer = {key: _typed_options(value) for key, value in overrides.items()}
    for key in ("methods", "seeds", "instances"):
        if isinstance(layer.get(key), str):
            layer[key] = [part.strip() for part in layer[key].split(",") if part.strip()]
    return layer


def _typed_options(value: Any, in_options: bool = False) -> Any:
    """Snakemake leaves nested values as text. The models convert their own fields, but not free-form options."""
    if isinstance(value, dict):
        return {key: _typed_options(inner, in_options or key in ("options", "sweep")) for key, inner in value.items()}
    if isinstance(value, list):
        return [_typed_options(inner, in_options) for inner in value]
    if in_options and isinstance(value, str):
        with suppress(yaml.YAMLError):
            if isinstance(typed := yaml.load(value, Loader), int | float):
                return typed
    return value
