"""The default method."""

from setpack.methods.bitset import Options, prepare, solve

__all__ = ["Options", "prepare", "solve"]
