"""Clique cuts inside SCIP's plain tree search."""
