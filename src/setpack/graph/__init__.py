"""The conflict graph, its cliques, and exact reductions."""
