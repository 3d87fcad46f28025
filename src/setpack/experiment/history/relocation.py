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
        self._folders = {path.parent for path in self._files} - {self._project, *self._project.parents}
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
                if isinstance(entry.get("path"), list):
                    entry["path"] = list(map(self._pattern, entry["path"]))
                elif entry.get("path"):
                    entry["path"] = self._pattern(entry["path"])
                if entry.get("options"):
                    entry["options"] = self._argument(entry["options"])
        for method in config.get("methods", {}).values():
            if method.get("function"):
                file, colon, name = method["function"].rpartition(":")
                method["function"] = self._pattern(file) + colon + name
            for key in {"command", "build", "options", "sweep", "env"} & method.keys():
                method[key] = self._argument(method[key])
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
        """Only text that names a stored file or its folder, alone or after `=`, is a path."""
        if isinstance(value, list):
            return [self._argument(inner) for inner in value]
        if isinstance(value, dict):
            return {key: self._argument(inner) for key, inner in value.items()}
        if not isinstance(value, str) or not value:
            return value
        if self._absolute(value) in self._files or self._absolute(value) in self._folders:
            return self._pattern(value)
        flag, equals, rest = value.partition("=")
        return flag + equals + self._argument(rest) if equals else value
