"""Distributed branch and bound: the tree is split into pieces, whose processes share nothing but a folder."""

import math
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.long_runs import splitting
from setpack.engine.long_runs.coverage import Coverage
from setpack.engine.long_runs.forecasts import forecasts, new_search, parts_of, search_for
from setpack.engine.long_runs.incumbent_exchange import IncumbentExchange
from setpack.engine.long_runs.rounds import Rounds
from setpack.engine.long_runs.saving import saving
from setpack.engine.long_runs.state_files import Numbering, Record, digest
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.search import Search, Task
from setpack.engine.portfolio.turns import take_turns
from setpack.engine.run import Run
from setpack.errors import InputError, NotApplicable
from setpack.support.clocks import Stopwatch

# Before splitting, `auto` runs for this long, or for this share of the limit if less. Then the trees are probed.
FIRST_SECONDS, FIRST_SHARE, PROBE_SECONDS = 2.0, 0.2, 1.0
# Then the search for a good allocation gets this share of the time that the proof is expected to take.
ALLOCATION_SHARE, MOST_ALLOCATION_SECONDS = 0.01, 600.0
BOUNDING_SECONDS = 2.0


class Division:
    """Make one for each of `cut`, `solve_piece` and `join`. The run gives the limits, and receives the outcome."""

    def __init__(self, folder: Path, run: Run, searches: Sequence[str]) -> None:
        self._searches = searches
        self._watch, self._run, self._total = Stopwatch(), run, parts_of(run)
        self._rounds = Rounds(folder, digest(run.problem), digest(self._total.reduced.problem))
        self._parts = {str(index): part for index, part in enumerate(self._total.parts)}
        self._numberings = {key: Numbering(part) for key, part in self._parts.items()}
        for cut in self._rounds.cuts:
            self._offer(cut["winners"])
            for key, bound in cut["bounds"].items():
                self._parts[key].tighten(max(bound, self._parts[key].value))

    def cut(self, n_pieces: int) -> list[str]:
        """Split the tree, or what earlier pieces left open if any has run. Returns the pieces still to be solved."""
        rounds = self._rounds
        states = self._states()
        if not rounds.cuts:
            searches = self._prepare()
            self._add_cut([(key, Task.whole(self._parts[key])) for key in searches], n_pieces, searches, states)
        elif any(state["open"] and state["seconds"] for state in states.values()):
            sources = [(branch["part"], self._task(branch)) for each in states.values() for branch in each["open"]]
            # A branch means the same to both searches, so a longer limit may bring a better choice between them.
            self._add_cut(sources, n_pieces, rounds.cuts[-1]["searches"] | self._prepare(), states)
        return [piece for piece in rounds.pieces if rounds.state_of(piece)["open"]]

    def solve_piece(self, piece: str) -> Record:
        """Go on with this piece until it is finished or the run is over. Returns its state."""
        if piece not in self._rounds.pieces:
            raise InputError(f"{piece!r} is not a piece of the latest cut", self._rounds.folder)
        state = self._rounds.state_of(piece)
        self._offer(state["winners"])
        searches = {key: self._search(key) for key in sorted({branch["part"] for branch in state["open"]})}
        for key, search in searches.items():
            search.confine_to(
                [self._task(branch) for branch in state["open"] if branch["part"] == key], only_a_piece=True
            )
        earlier = dict(state)

        def save() -> None:
            left = {key: search.open_tasks() for key, search in searches.items()}
            if None not in left.values():
                unproved = {key: tasks for key, tasks in left.items() if not self._parts[key].proved}
                state["open"] = [self._stored(key, task) for key, tasks in unproved.items() for task in tasks or []]
                # The incumbent is read last, so that it is at least as good as any that a node was pruned against.
                state["winners"] = self._winners(self._rounds.cuts[0]["searches"])
                state.update({name: earlier[name] + amount for name, amount in self._effort().items()})
                self._rounds.save(piece, state)

        with saving(save, lambda error: self._run.cautions.append(f"The piece could not be saved: {error}.")):
            for key, search in searches.items():
                exchange = IncumbentExchange(search.part, self._numberings[key], self._rounds.folder / f"found-{key}")
                exchange.step()
                take_turns(search.part, [search, exchange], exchange.beside(search))
        return state

    def join(self) -> None:
        """Report the best allocation of any piece, and the bound of the branches that are still open."""
        cuts, run = self._rounds.cuts, self._run
        if not cuts:
            raise InputError("this search has not been cut into pieces", self._rounds.folder)
        unproved = {key: part for key, part in self._parts.items() if key in cuts[0]["searches"] or not part.proved}
        self._rounds.check_coverage({key: _coverage(self._numberings[key]) for key in unproved})
        states = self._states()
        left = [branch for state in states.values() for branch in state["open"]]
        bound = self._total.reduced.offset + sum(part.value for key, part in self._parts.items() if key not in unproved)
        for key, part in unproved.items():
            bound += _bound_of(part, [self._task(branch) for branch in left if branch["part"] == key])
        self._total.report()
        run.tighten(max(bound, run.value))
        if left:
            run.withhold_proof()
        rounds = [*(cut["before"].values() for cut in cuts[1:]), states.values()]
        pieces = [state for states_of_round in rounds for state in states_of_round]
        run.nodes = sum(record["nodes"] for record in [*cuts, *pieces])
        longest = [max((state["seconds"] for state in states_of_round), default=0) for states_of_round in rounds]
        run.details = {
            "pieces": len(pieces),
            "open_pieces": [piece for piece, state in states.items() if state["open"]],
            "cuts_into_pieces": len(cuts),
            "cutting_cpu_seconds": sum(cut["cpu_seconds"] for cut in cuts),
            "piece_cpu_seconds": [round(state["cpu_seconds"], 3) for state in pieces],
            "cpu_seconds": sum(record["cpu_seconds"] for record in [*cuts, *pieces]),
            "critical_path_seconds": sum(cut["seconds"] for cut in cuts) + sum(longest),
        }
        finished = len(states) - len(run.details["open_pieces"])
        run.steps.append(f"{finished} of {len(states)} pieces are finished, and together they hold every allocation")

    def _prepare(self) -> dict[str, str]:
        """Find a good allocation. Returns the search for each part that is left open."""
        total, run = self._total, self._run
        search_for(total, min(FIRST_SECONDS, FIRST_SHARE * run.remaining), self._searches)
        expected = forecasts(total, PROBE_SECONDS, self._searches)
        seconds = sum(each.seconds for each in expected.values() if each)
        wanted = min(ALLOCATION_SHARE * seconds, MOST_ALLOCATION_SECONDS, run.remaining / 2)
        if wanted > FIRST_SECONDS and not self._rounds.cuts:
            search_for(total, wanted, self._searches)
        searches = {}
        for key, part in self._parts.items():
            if not part.proved:
                if (chosen := expected[part]) is None:
                    raise NotApplicable(
                        "none of the searches that can be divided is allowed, or takes an auction this large"
                    )
                searches[key] = chosen.search
        return searches

    def _add_cut(self, sources: list[tuple[str, Task]], n_pieces: int, names: dict[str, str], before: Record) -> None:
        searches = {key: new_search(self._parts[key], names[key]) for key in dict(sources)}
        pieces = splitting.cut([(searches[key], task) for key, task in sources], n_pieces, lambda: self._run.over)
        places = {branch[:2]: place for place, branch in enumerate(sorted(each for piece in pieces for each in piece))}
        cut: Record = {"searches": names, "before": before}
        cut["pieces"] = {
            f"{len(self._rounds.cuts) + 1}-{number}": [
                self._stored(sources[source][0], task) | {"source": source, "place": places[source, turns]}
                for source, turns, task in piece
            ]
            for number, piece in enumerate(filter(None, pieces), 1)
        }
        bounds = {key: float(part.bound) for key, part in self._parts.items()}
        self._rounds.add(cut | {"bounds": bounds, "winners": self._winners(self._parts)} | self._effort())

    def _states(self) -> dict[str, Record]:
        states = {piece: self._rounds.state_of(piece) for piece in self._rounds.pieces}
        for state in states.values():
            self._offer(state["winners"])
        return states

    def _search(self, key: str) -> Search:
        return new_search(self._parts[key], self._rounds.cuts[-1]["searches"][key])

    def _offer(self, winners: dict[str, list[int]]) -> None:
        for key, stored in winners.items():
            self._parts[key].offer(self._numberings[key].bids(stored))

    def _winners(self, keys: Iterable[str]) -> dict[str, list[int]]:
        return {key: self._numberings[key].stored_bids(self._parts[key].winners) for key in keys}

    def _stored(self, key: str, task: Task) -> Record:
        return self._numberings[key].stored(task) | {"part": key}

    def _task(self, branch: Record) -> Task:
        return self._numberings[branch["part"]].task(branch)

    def _effort(self) -> Record:
        return {"seconds": self._watch.seconds, "cpu_seconds": self._watch.cpu_seconds, "nodes": self._run.nodes or 0}


def _coverage(numbering: Numbering) -> Coverage:
    return Coverage([numbering.problem.items_of(bid).tolist() for bid in range(numbering.problem.n_bids)])


def _bound_of(part: Part, tasks: list[Task]) -> int:
    """The largest Lagrangian bound of the open tasks, or the part's own if that is lower or time runs out."""
    deadline, bound = time.perf_counter() + BOUNDING_SECONDS, part.value
    for task in sorted(tasks, key=lambda task: -len(task.candidates)):
        if bound >= int(part.bound) or time.perf_counter() > deadline:
            return int(part.bound)
        offset, rest = int(part.problem.weights[task.chosen].sum()), math.inf if len(task.candidates) else 0
        if len(task.candidates):
            dual = PackingDual(part.problem.restricted_to(task.candidates).with_own_items()[0])
            while dual.sweeps < 100 and min(task.bound, offset + dual.bound) > bound:
                dual.improve()
            rest = dual.bound
        bound = max(bound, int(min(task.bound, offset + rest)))
    return min(bound, int(part.bound))
