"""A solver that is a program. Its arguments reach it as they are, through no shell."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from setpack.errors import InputError, unknown_name
from setpack.experiment.own_solver.launching import Launch, Task
from setpack.experiment.own_solver.placeholders import PLACEHOLDER, filled, spelt
from setpack.experiment.own_solver.signatures import ARTIFACTS
from setpack.formats.models import lp, mps
from setpack.formats.models.statement import Statement
from setpack.formats.registry import FORMATS, WRITABLE, write
from setpack.graph.conflict import ConflictGraph

_OUR_PLACEHOLDERS = ("instance", "time_limit", "seed", "threads")
_MODEL_WRITERS = {"lp": lp.lines_of, "mps": mps.lines_of}
FORMATS_OF_ANY_AUCTION = ("json", *_MODEL_WRITERS)


class CommandSolver:
    def __init__(self, command: Sequence[str], options: Mapping[str, Any], format: str) -> None:
        if isinstance(command, str) or not command or not all(isinstance(word, str) for word in command):
            raise InputError('command must be a list of texts, such as [./solver, "{instance}"]; no shell splits it')
        if format not in WRITABLE:
            raise unknown_name("format for a command", format, WRITABLE)
        self._used = {name for word in command for name in PLACEHOLDER.findall(word)}
        _check_placeholders(self._used, options)
        self._command, self._options, self._format = command, options, format
        self.files: list[str] = []

    def artifacts(self) -> list[str]:
        return [name for name in ARTIFACTS if name in self._used and name not in self._options]

    def check_present(self) -> None:
        if "/" in self._command[0] and not Path(self._command[0]).is_file():
            raise InputError("there is no such program", self._command[0])

    def launch(self, task: Task, folder: Path) -> Launch:
        first_bid = 0 if self._format == "cats" else 1
        paths = {"instance": folder / f"instance{FORMATS[self._format].suffixes[0]}"}
        statement = None
        if task.any_auction and self._format in _MODEL_WRITERS:  # the model is kept, to read the answers by
            statement = Statement.of(task.instance)[0]
            _written(paths["instance"], (line + "\n" for line in _MODEL_WRITERS[self._format](statement)))
        else:
            write(task.instance, paths["instance"], self._format)
        if task.graph is not None and "graph" in self.artifacts():
            paths["graph"] = _written(folder / "graph.dimacs", _dimacs_lines(task.graph, task.instance.prices.tolist()))
        if task.cliques is not None:
            cliques = ((task.cliques[clique] + first_bid).tolist() for clique in range(len(task.cliques)))
            paths["cliques"] = _written(folder / "cliques.txt", (" ".join(map(str, one)) + "\n" for one in cliques))
        values = {name: spelt(value) for name, value in {**self._options, **task.limits}.items()}
        values |= {name: str(path) for name, path in paths.items()}
        words = [filled(word, values) for word in self._command]
        return Launch(words, first_bid, statement=statement)


def _written(path: Path, lines: Iterator[str]) -> Path:
    with path.open("w") as file:
        file.writelines(lines)
    return path


def _dimacs_lines(graph: ConflictGraph, prices: list[float]) -> Iterator[str]:
    yield f"p edge {graph.n_bids} {graph.n_edges}\n"
    yield from (f"n {bid} {spelt(price)}\n" for bid, price in enumerate(prices, 1))
    for bid in range(graph.n_bids):
        yield "".join(f"e {bid + 1} {rival + 1}\n" for rival in graph.neighbours(bid).tolist() if rival > bid)


def _check_placeholders(used: set[str], options: Mapping[str, Any]) -> None:
    """Braces around any other word are the program's own business, unless it looks like a slip."""
    known = {*_OUR_PLACEHOLDERS, *ARTIFACTS, *options}
    for name in sorted(used - known):
        if get_close_matches(name, known, cutoff=0.8):
            raise unknown_name("placeholder", name, known)
    if used.isdisjoint({"instance", "graph"} - {*options}):
        raise InputError('the command must be told where the auction is: give it "{instance}" as an argument')
    for name in options:
        if name in _OUR_PLACEHOLDERS:
            raise InputError(f"{name} is not an option: it is set for you")
        if name not in used:
            raise InputError(f'the option {name} would not reach the command: give it "{{{name}}}" as an argument')
