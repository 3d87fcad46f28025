"""A folder that holds the best allocation, the bound and the open branches of one auction's search."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from setpack.engine.long_runs.saving import saving
from setpack.engine.long_runs.state_files import Numbering, Record, digest, read_state, write_state
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.search import Search
from setpack.engine.run import Run
from setpack.errors import InputError
from setpack.model.packing import Problem

KIND, FILE = "checkpoint", "checkpoint.json"


class Checkpoint:
    """Parts are keyed by their content, so a stored branch is only ever applied to the problem that it came from."""

    def __init__(self, folder: Path, run: Run, name: str) -> None:
        """`name` is only for telling the user whose checkpoint this is."""
        if folder.exists() and not folder.is_dir():
            raise InputError("a checkpoint needs a folder, and this is a file", folder)
        self._path, self._run, self._lock = folder / FILE, run, threading.Lock()
        self._watched: tuple[Part, Numbering, Sequence[Search]] | None = None
        fresh: Record = {"auction": digest(run.problem), "name": name, "reduced": None, "seconds": 0.0, "parts": {}}
        self._state = read_state(self._path, KIND) or fresh
        if self._state["auction"] != fresh["auction"]:
            made_for = self._state["name"]
            other = "other bids or prices" if made_for == name else f"another auction, {made_for!r}"
            raise InputError(f"this checkpoint was made for {other}; choose another folder", self._path)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Resume the run from the stored state, and save its state from time to time while the block runs."""
        run, state, started = self._run, self._state, time.perf_counter() - self._run.loading_seconds
        earlier = state["seconds"]
        if "winners" in state:
            run.offer(state["winners"])
            run.tighten(state["bound"])
            run.steps.append(f"went on from a checkpoint with {earlier:.1f} s of work in it")

        def save() -> None:
            with self._lock:
                self._store_watched()
                state["seconds"] = earlier + time.perf_counter() - started - run.loading_seconds
                state["bound"], state["winners"] = float(run.bound), run.winners.tolist()
                write_state(self._path, KIND, state)

        def note(error: OSError) -> None:
            run.cautions[:] = [f"The checkpoint could not always be saved, so it may be behind this result: {error}."]

        run.checkpoint = self
        with saving(save, note):
            yield
        run.details["checkpoint_seconds"] = state["seconds"]

    def check_reduced(self, problem: Problem) -> None:
        if self._state["reduced"] not in (None, reduced := digest(problem)):
            raise InputError(
                "this checkpoint was made with other reductions, by another release or another `reduce` option, so its"
                " branches mean nothing here; go on with what made it, or choose another folder",
                self._path,
            )
        self._state["reduced"] = reduced

    def watch(self, part: Part, searches: Sequence[Search]) -> None:
        """Restore the part's incumbent, bound and open nodes, and save them from now on."""
        with self._lock:
            self._store_watched()
            numbering = Numbering(part)
            self._watched = part, numbering, searches
            if (stored := self._state["parts"].get(digest(numbering.problem))) is None:
                return
            part.offer(numbering.bids(stored["winners"]))
            part.tighten(max(stored["bound"], part.value))
            for search in searches:
                if search.name in stored["searches"]:
                    search.earlier_seconds = stored["searches"][search.name]["seconds"]
                    search.confine_to([numbering.task(task) for task in stored["searches"][search.name]["open"]])

    def _store_watched(self) -> None:
        if self._watched is None:
            return
        part, numbering, searches = self._watched
        key, latest = digest(numbering.problem), dict[str, Record]()
        for search in searches:
            if (tasks := search.open_tasks()) is not None:
                seconds = search.earlier_seconds + search.seconds
                latest[search.name] = {"seconds": seconds, "open": [numbering.stored(task) for task in tasks]}
        # The incumbent is read last, so that it is at least as good as any that a node was pruned against.
        self._state["parts"][key] = {
            "searches": {} if part.proved else self._state["parts"].get(key, {}).get("searches", {}) | latest,
            "bound": float(part.bound),
            "winners": numbering.stored_bids(part.winners),
        }
