"""New places, inside a restored folder, for the files that a run read from outside its project."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Self


@dataclass(frozen=True)
class Relocation:
    """Outside files keep their layout below `folder`, so that globs and a solver's neighbours still work."""

    folder: Path
    moved: frozenset[Path]

    @classmethod
    def of(cls, files: Iterable[str]) -> Self:
        paths = [Path(file) for file in files]
        taken = {part for path in paths if not _is_outside(path) for part in path.parts[:1]}
        names = ("external" if number == 1 else f"external-{number}" for number in count(1))
        return cls(Path(next(name for name in names if name not in taken)), frozenset(filter(_is_outside, paths)))

    def place(self, file: str) -> Path:
        """A relative path with no `..` in it, whatever `file` is."""
        path = Path(file).expanduser() if file.startswith("~/") else Path(file)
        if not _is_outside(path):
            return path
        return self.folder.joinpath(*("_up" if part == ".." else part for part in path.parts[path.is_absolute() :]))

    def applied_to(self, config: dict[str, Any]) -> dict[str, Any]:
        """The resolved config, pointing at the new places."""
        config = copy.deepcopy(config)
        for entries in (config.get("instances", []), *config.get("suites", {}).values()):
            for entry in entries:
                if entry.get("path"):
                    entry["path"] = self._pattern(entry["path"])
                if entry.get("options"):
                    entry["options"] = {key: self._argument(value) for key, value in entry["options"].items()}
        for method in config.get("methods", {}).values():
            if method.get("function"):
                file, colon, name = method["function"].rpartition(":")
                method["function"] = self._pattern(file) + colon + name
            if method.get("command"):
                method["command"] = [self._argument(argument) for argument in method["command"]]
            if method.get("files"):
                method["files"] = [self._pattern(pattern) for pattern in method["files"]]
        return config

    def _pattern(self, pattern: str) -> str:
        place = self.place(pattern)
        return pattern if place == Path(pattern) else str(place)

    def _argument(self, value: Any) -> Any:
        """Only a value that names a stored file is a path."""
        if isinstance(value, str) and self.place(value) in {self.place(str(path)) for path in self.moved}:
            return self._pattern(value)
        return value


def _is_outside(path: Path) -> bool:
    return path.is_absolute() or ".." in path.parts
