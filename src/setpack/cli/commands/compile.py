"""`setpack compile`."""

from importlib import import_module

from setpack.cli.terminal import printable
from setpack.errors import InputError
from setpack.support.compiled.ahead_of_time import kernel_modules
from setpack.support.compiled.cache_folders import cache_folders, writable_cache


def command() -> None:
    """Compile every search for this machine now, so that the first solve has them. It takes a minute or two, once."""
    if (cache := writable_cache()) is None:
        folders = " or ".join(map(str, cache_folders()))
        raise InputError(f"compiled code cannot be written to {folders}; set SETPACK_CACHE to a folder that you own")
    for module in kernel_modules():
        import_module(module)
    print(f"Every search is compiled, in {printable(cache)}.")
