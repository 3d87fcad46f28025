"""Names for runs. Each giving, moving or removing of a name is a new file, so that histories merge by adding files."""

import json
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from setpack.errors import InputError
from setpack.experiment.history.objects import ID_LENGTH, id_of, parse_stored, write_stored
from setpack.experiment.history.shapes import StoredTag

TAG_FORMAT_VERSION = 1
TAG_FILE = re.compile(rf"([0-9a-f]{{{ID_LENGTH}}})\.json")


def parse_tag(content: bytes, tag_id: str) -> dict[str, Any]:
    tag = parse_stored(content, tag_id, StoredTag, TAG_FORMAT_VERSION, f"the tag {tag_id}")
    check_name(tag["name"])
    return tag


def check_name(name: str) -> None:
    if not name.strip() or not name.isprintable() or name.startswith("-") or len(name) > 100:
        raise InputError(f"a tag is a line of at most 100 characters that does not start with '-', unlike {name!r}")
    if name == "last" or name.isdecimal():
        raise InputError(f"{name!r} cannot be a tag, since it stands for a run already")


class Tags:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def runs_by_name(self) -> dict[str, list[str]]:
        """A name has several runs when two people gave it, each not knowing of the other."""
        runs = defaultdict(set)
        for tag in self._in_force().values():
            if tag["run"]:
                runs[tag["name"]].add(tag["run"])
        return {name: sorted(runs[name]) for name in sorted(runs)}

    def give(self, name: str, run: str | None) -> None:
        """From now on the name stands for this run alone, or for none."""
        check_name(name)
        if self.runs_by_name().get(name, []) != ([run] if run else []):
            replaces = sorted(tag_id for tag_id, tag in self._in_force().items() if tag["name"] == name)
            fields = {"format_version": TAG_FORMAT_VERSION, "name": name, "run": run, "replaces": replaces}
            content = (json.dumps(fields, indent=1) + "\n").encode()
            write_stored(self._folder / f"{id_of(content)}.json", content)

    def _in_force(self) -> dict[str, dict[str, Any]]:
        tags = {}
        for path in self._folder.glob("[!.]*.json"):
            with suppress(InputError, OSError):
                tags[path.stem] = parse_tag(path.read_bytes(), path.stem)
        replaced = {(tag["name"], earlier) for tag in tags.values() for earlier in tag["replaces"]}
        return {tag_id: tag for tag_id, tag in tags.items() if (tag["name"], tag_id) not in replaced}
