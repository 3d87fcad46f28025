"""Exact search of the conflict graph, bounded by a clique cover that splits prices."""

from dataclasses import dataclass

from setpack.graph.conflict import ConflictGraph
from setpack.methods.run import Run


@dataclass(frozen=True)
class Options:
    pass


def prepare() -> None:
    import setpack.graph.conflict_kernel  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    conflicts = [int.from_bytes(row.tobytes(), "little") for row in ConflictGraph.of(run.problem).rows]
    weights = run.problem.weights.tolist()
    run.nodes = 0

    def explore(candidates: int, winners: list[int], value: int) -> None:
        run.nodes = (run.nodes or 0) + 1
        if value > run.value:
            run.offer(winners)
        left, uncovered, total, order = weights.copy(), candidates, value, []
        while uncovered:
            clique, joinable = [], uncovered
            while joinable:
                clique.append((joinable & -joinable).bit_length() - 1)
                joinable &= conflicts[clique[-1]]
            share = min(left[bid] for bid in clique)
            total += share
            for bid in clique:
                left[bid] -= share
                if not left[bid]:
                    uncovered ^= 1 << bid
                    order.append((bid, total))
        for bid, bound in reversed(order):
            if bound <= run.value or run.over:
                return
            candidates ^= 1 << bid
            explore(candidates & ~conflicts[bid], [*winners, bid], value + weights[bid])

    explore((1 << len(weights)) - 1, [], 0)
    if not run.over:
        run.prove()
    return None
