"""The files that hold tables."""
