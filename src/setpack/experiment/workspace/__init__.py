"""Keeping a project folder in order: its lock, and the checksums and snapshots of its inputs."""
