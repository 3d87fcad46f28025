"""Applying a layout to a table's cells. Nothing here guesses."""
