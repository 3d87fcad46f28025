"""`kernel`, under the import that the first release documented."""

from setpack.support.compiled.jit import kernel

__all__ = ["kernel"]
