"""The energy auction's conflict graph, after the paper's Figure 1."""

from collections.abc import Collection
from itertools import combinations

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from setpack.examples import energy
from setpack.report.figures.style import INK, MUTED, Looks, Plot, add_legend, new_axes
from setpack.report.results import Results, Solve
from setpack.report.wording import amount, listed

PAPER_CLIQUE = frozenset({1, 3, 8, 9})
PLACES = {
    **{1: (-0.9, 1.6), 3: (0.9, 1.6), 8: (-0.62, 0.3), 9: (0.62, 0.3), 2: (-2.0, -0.9), 7: (2.0, -0.9)},
    **{6: (0.0, -1.35), 4: (2.9, 1.6), 5: (4.5, 1.6), 10: (3.7, 0.3)},
}
WINNER, CUT = "#0072B2", "#009E73"


def energy_plot(results: Results, looks: Looks) -> Plot | None:
    content = energy().content_hash()
    name = next((name for name in results.best_found if results.fact(name, "instance_hash") == content), None)
    if name is None:
        return None
    solves = [solve for solve in results.solves if solve.instance == name and solve.has_award]
    best = max(solves, key=lambda solve: (solve.objective, solve.proved))
    winners = sorted(map(int, best.winners))
    clique, story = _cut(solves)
    outcome = (
        f"Bids {listed(list(map(str, winners)), 10)} win, for {amount(best.objective)}" if winners else "No bid wins"
    )
    caption = (
        f"Each bid with its price; two are joined when they share an item. {outcome}, "
        f"{'which is optimal' if best.proved else 'the best found'}. {story}"
    )
    return Plot("The energy auction", caption, conflict_figure(winners, clique))


def _cut(solves: list[Solve]) -> tuple[frozenset[int], str]:
    """The paper's clique if this run cut it too, or else the first that it cut."""
    cuts = {
        frozenset(bid + 1 for bid in clique): solve.method
        for solve in reversed(solves)
        for clique in reversed(solve.details.get("cut_cliques", []))
    }
    if not cuts:
        return PAPER_CLIQUE, f"This run cut no clique here; the paper's, {_as_set(PAPER_CLIQUE)}, is shown."
    if PAPER_CLIQUE in cuts:
        return PAPER_CLIQUE, f"The clique {_as_set(PAPER_CLIQUE)} was cut by {cuts[PAPER_CLIQUE]}, as in the paper."
    clique = next(reversed(cuts))
    return clique, f"The clique {_as_set(clique)} was cut by {cuts[clique]}; the paper cut {_as_set(PAPER_CLIQUE)}."


def _as_set(bids: Collection[int]) -> str:
    return "{" + ", ".join(map(str, sorted(bids))) + "}"


def conflict_figure(winners: Collection[int], clique: Collection[int]) -> Figure:
    """Bids are numbered from 1."""
    auction = energy()
    bundles = {bid + 1: set(auction.items_of(bid).tolist()) for bid in range(auction.n_bids)}
    graph = nx.Graph((a, b) for a, b in combinations(bundles, 2) if bundles[a] & bundles[b])
    figure, axes = new_axes(2.9)
    nx.draw_networkx_edges(graph, PLACES, ax=axes, edge_color="#9aa3ae", width=1.1)
    nx.draw_networkx_edges(graph, PLACES, list(combinations(sorted(clique), 2)), ax=axes, edge_color=CUT, width=3.2)
    nx.draw_networkx_nodes(
        graph,
        PLACES,
        ax=axes,
        node_size=1050,
        node_color=[WINNER if bid in winners else "white" for bid in graph],
        edgecolors=[CUT if bid in clique else WINNER if bid in winners else MUTED for bid in graph],
        linewidths=[3.2 if bid in clique else 1.1 for bid in graph],
    )
    for bid, (x, y) in PLACES.items():
        ink = "white" if bid in winners else INK
        axes.text(x, y + 0.1, str(bid), color=ink, size=10, weight="bold", ha="center", va="center")
        axes.text(x, y - 0.14, f"{auction.prices[bid - 1]:.2f}", color=ink, size=7, ha="center", va="center")
    axes.set(xlim=(-2.55, 5.05), ylim=(-1.85, 2.1))
    axes.set_axis_off()
    keys = [
        Line2D([], [], color=WINNER, marker="o", markersize=9, linestyle="", label="winning bid"),
        Line2D([], [], color="#9aa3ae", linewidth=1.1, label="shared item"),
        Line2D([], [], color=CUT, linewidth=3.2, label="clique cut"),
    ]
    add_legend(figure, keys)
    return figure
