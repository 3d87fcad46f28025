"""Run numbers, which belong to one copy of a history: a run keeps its number there, and a newcomer gets the next.

So two people can each have a run 3, and still merge their histories by adding files. Ids and tags are what they share.
"""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from setpack.errors import InputError
from setpack.experiment.run_data import load_versioned
from setpack.support import atomic

FORMAT_VERSION = 1
FILE_NAME = ".numbers.json"
# git must neither share the numbers, nor change the line ends of files that are known by their hash.
_FOR_GIT = {".gitignore": f"{FILE_NAME}\n.partial-*\n", ".gitattributes": "* -text\n"}


class Numbering:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.numbers: dict[str, int] = {}
        self.made_here: set[str] = set()
        with suppress(InputError, KeyError, TypeError, ValueError, AttributeError):  # the records give them again
            stored = load_versioned(folder / FILE_NAME, FORMAT_VERSION)
            self.made_here = set(stored["made_here"])
            self.numbers = {run: int(number) for run, number in stored["numbers"].items()}

    def cover(self, wished: Mapping[str, int], recorded_here: Callable[[str], bool]) -> None:
        """Number the runs that have no number yet. `wished` has the number in each record's name."""
        self.numbers = {run: number for run, number in self.numbers.items() if run in wished}
        new = sorted(wished.keys() - self.numbers.keys(), key=lambda run: (wished[run], run))
        if not (self._folder / FILE_NAME).exists():  # the first release kept no such file
            self.made_here.update(filter(recorded_here, new))
        last = max(self.numbers.values(), default=0)
        for run in sorted(new, key=lambda run: run not in self.made_here):
            self.numbers[run] = last = max(last + 1, wished[run] if run in self.made_here else 0)
        if new:
            with suppress(OSError):  # a history that is read-only gets the same numbers each time
                self.save()

    def save(self) -> None:
        for name, text in _FOR_GIT.items():
            if not (self._folder / name).exists():
                atomic.write_text(self._folder / name, text)
        fields = {"format_version": FORMAT_VERSION, "numbers": self.numbers, "made_here": sorted(self.made_here)}
        atomic.write_text(self._folder / FILE_NAME, json.dumps(fields))
