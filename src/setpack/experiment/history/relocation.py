"""Where the files that a run read go inside a restored folder, and the config that points at them there."""

import copy
import os
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any


class Relocation:
    """The project's own files keep their places.

    The others keep their layout below `folder`, so that globs and a solver's neighbours still work.
    """

    def __init__(self, project: str, files: Iterable[str]) -> None:
        self._project = Path(project)
        self._files = {self._absolute(file) for file in files}
        inside = [path.relative_to(project) for path in self._files if path.is_relative_to(project)]
        taken = {part for path in inside for part in path.parts[:1]}
        names = ("external" if number == 1 else f"external-{number}" for number in count(1))
        self.folder = Path(next(name for name in names if name not in taken))
        self.has_outside_files = len(inside) < len(self._files)

    def place(self, file: str) -> Path:
        """A relative path with no `..` in it, whatever `file` is."""
        path = self._absolute(file)
        if path.is_relative_to(self._project):
            return path.relative_to(self._project)
        return self.folder.joinpath(*path.parts[1:])

    def applied_to(self, config: dict[str, Any]) -> dict[str, Any]:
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

    def _absolute(self, file: str) -> Path:
        return Path(os.path.normpath(self._project / (Path(file).expanduser() if file.startswith("~/") else file)))

    def _pattern(self, pattern: str) -> str:
        place = self.place(pattern)
        if place == Path(pattern):
            return pattern
        return str(place) if len(place.parts) > 1 else f"./{place}"  # a bare program would be looked for on PATH

    def _argument(self, value: Any) -> Any:
        """Only a value that names a stored file is a path."""
        return self._pattern(value) if isinstance(value, str) and self._absolute(value) in self._files else value
