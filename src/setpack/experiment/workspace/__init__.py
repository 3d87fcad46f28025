"""Keeping a project folder in order: its lock, the snapshots of its inputs, and its derived files."""
