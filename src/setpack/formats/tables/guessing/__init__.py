"""Guessing a table's layout: from its own arithmetic first, and then from its words."""
