"""Exact searches of plain set packing that outlast a process: stored, estimated, and divided among machines."""
