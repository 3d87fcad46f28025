"""Annealing and neighbourhood search."""
