"""From the config's suite and `instances` to the list of files to solve."""

import glob
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from setpack.errors import InputError, unknown_name
from setpack.examples import EXAMPLES
from setpack.experiment import layout
from setpack.experiment.config.settings import NO_SUITE, Entry, Grid, Settings
from setpack.experiment.datasets.manifest import Manifest, PublicFile
from setpack.formats.options import FILE_OPTIONS, ReadOptions
from setpack.formats.registry import FORMATS

EXAMPLES_CREDIT = "A. C. N. de Oliveira, D. A. F. da Costa and D. A. Monteiro"


@dataclass(frozen=True)
class Source:
    """One raw file: `public` if it is fetched, with a `recipe` if it is generated, and otherwise the user's."""

    name: str
    dataset: str
    path: str
    credit: str | None = None
    public: PublicFile | None = None
    recipe: dict[str, Any] | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    named: bool = False  # by the user, who can so have one file read in several ways

    @property
    def files(self) -> list[str]:
        return [self.path, *self.further_files, *self.side_files]

    @property
    def further_files(self) -> tuple[str, ...]:
        """Of bids, where the auction has several."""
        return tuple(self.reading.get("further_files", ()))

    @property
    def side_files(self) -> list[str]:
        """Those of reserves, items, bidders, rules and the layout, which its reading options name."""
        return [file for key in FILE_OPTIONS if isinstance(file := self.reading.get(key), str)]

    @property
    def known_value(self) -> dict[str, Any]:
        """Reading options can make another auction of a public file, and its published value then says nothing."""
        if self.public is None or self.reading != self.public.options:
            return {"best_known": None, "proven_optimal": None}
        return {"best_known": self.public.best_known, "proven_optimal": self.public.proven_optimal}


def list_sources(settings: Settings, manifest: Manifest) -> list[Source]:
    config = settings.config
    if config.suite != NO_SUITE and config.suite not in config.suites:
        raise settings.refusal(unknown_name("suite", config.suite, [*config.suites, NO_SUITE]), "suite")
    library = _Library(manifest)
    found: list[Source] = []
    in_suite = config.suites.get(config.suite, [])
    for place, entries in ((("suites", config.suite), in_suite), (("instances",), config.instances)):
        for position, entry in enumerate(entries):
            try:
                found += library.sources_of(entry)
            except InputError as error:
                raise settings.refusal(error, *place, position) from None
    # A wide glob would take another entry's items or reserves for bids.
    side_files = {Path(file) for source in found for file in source.side_files if Path(file) != Path(source.path)}
    found = [source for source in found if Path(source.path) not in side_files]
    if not found:
        raise settings.refusal(InputError("there is nothing to solve; choose a suite or list instances"), "suite")
    try:
        return _named_apart(found)
    except InputError as error:
        raise settings.refusal(error, "instances") from None


class _Library:
    """The instances that are known by name."""

    def __init__(self, manifest: Manifest) -> None:
        self.datasets = {
            dataset: [
                Source(
                    Path(file.removesuffix(".gz")).stem,
                    dataset,
                    f"{layout.RAW}/{dataset}/{file}",
                    about.credit,
                    public,
                    reading=public.options,
                )
                for file, public in about.files.items()
            ]
            for dataset, about in manifest.datasets.items()
        }
        self.named = {
            name: Source(name, "example", f"{layout.RAW}/example/{name}.txt", EXAMPLES_CREDIT, recipe={"example": name})
            for name in EXAMPLES
        }
        for sources in self.datasets.values():
            for source in sources:
                self.named.setdefault(source.name, source)
                self.named[f"{source.dataset}/{source.name}"] = source
        self.by_path = {source.path: source for source in self.named.values()}

    def sources_of(self, entry: Entry) -> list[Source]:
        if entry.generate is not None:
            return list(_generated(entry.generate, _reading_options(entry)))
        if entry.dataset is not None:
            if entry.dataset not in self.datasets:
                raise unknown_name("dataset", entry.dataset, self.datasets)
            return self.datasets[entry.dataset]
        if isinstance(entry.path, list):
            return [_joined(entry.path, entry.name, _reading_options(entry))]
        pattern = str(entry.path)
        reading = _reading_options(entry)
        paths = _matching_files(pattern)
        if pattern in self.named and not (reading and paths):
            paths = [self.named[pattern].path]
        if not paths:
            hint = unknown_name("instance", pattern, self.named).cause.partition("; ")[2].partition(" Choose")[0]
            looks_like_path = "/" in pattern or Path(pattern).suffix[1:].isalpha()
            raise InputError(f"no file or instance matches {pattern!r}" + ("" if looks_like_path else f"; {hint}"))
        # A public file stays under its checksum even when it is asked for by path.
        sources = [self.by_path.get(path) or Source(Path(path).stem, "user", path) for path in paths]
        if entry.name and len(sources) > 1:
            raise InputError(f"a name goes with one file, and {pattern!r} matches {len(sources)}")
        naming: dict[str, Any] = {"name": entry.name, "named": True} if entry.name else {}
        return [replace(source, reading=source.reading | reading, **naming) for source in sources]


def _reading_options(entry: Entry) -> dict[str, Any]:
    for file in ReadOptions.of(entry.options).files():
        if not file.is_file():
            raise InputError("there is no such file", file)
    if entry.format is not None and entry.format not in FORMATS:
        raise unknown_name("format", entry.format, FORMATS)
    return entry.options | ({"format": entry.format} if entry.format else {})


def _joined(patterns: list[str], name: str | None, reading: dict[str, Any]) -> Source:
    """One auction from all the files that match, but for the side files that a glob takes in."""
    side_files = ReadOptions.of({key: reading.get(key) for key in FILE_OPTIONS}).files()
    paths: list[str] = []
    for pattern in patterns:
        matches = [path for path in _matching_files(pattern) if Path(pattern).is_file() or Path(path) not in side_files]
        if not matches:
            raise InputError(f"no file matches {pattern!r}")
        paths += matches
    first, *others = dict.fromkeys(paths)
    return Source(
        name or Path(first).stem, "user", first, reading=reading | {"further_files": others}, named=bool(name)
    )


def _generated(grid: Grid, reading: dict[str, Any]) -> Iterator[Source]:
    for recipe in grid.recipes():
        path = f"{layout.RAW_GENERATED}/{recipe.name}.{'json' if recipe.format == 'json' else 'txt'}"
        yield Source(recipe.name, "generated", path, recipe=asdict(recipe), reading=reading)


def _matching_files(pattern: str) -> list[str]:
    literal = Path(pattern).expanduser()
    if literal.is_file():
        return [str(literal)]
    matches = map(Path, glob.glob(str(literal), recursive=True))  # noqa: PTH207
    # Or `**/*.csv` would take the first run's results for bids in the second.
    return sorted(str(path) for path in matches if path.is_file() and not any(map(path.is_relative_to, layout.OUTPUTS)))


def _named_apart(sources: list[Source]) -> list[Source]:
    """Each file once, read as its last entry says. Files that would share a name go by their paths."""
    distinct = {(one.path, one.further_files, one.named and one.name): one for one in sources}.values()
    uses = Counter(source.name for source in distinct)
    apart = [one if uses[one.name] == 1 or one.named else replace(one, name=one.path) for one in distinct]
    for name, count in Counter(source.name for source in apart).items():
        if count > 1:
            raise InputError(f"{count} instances have the name {name!r}")
    return apart
