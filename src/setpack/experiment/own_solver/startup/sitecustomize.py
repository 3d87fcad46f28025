"""Python runs this as it starts, in a user's solver and in every Python that the solver starts.

It logs the project's files that are opened, and then gives way to the environment's own `sitecustomize`.
It imports only what is loaded already, and suits any Python from 3.8.
"""

import os
import sys


def _watch(project: str, log: str) -> None:
    seen = {(log, True)}

    def note(event: str, arguments: tuple) -> None:
        if event != "open" or isinstance(arguments[0], int):
            return
        try:
            path = os.path.abspath(os.fsdecode(arguments[0]))
            writes = bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
            if path.startswith(project) and (path, writes) not in seen:
                seen.add((path, writes))
                stamp = os.stat(path).st_ctime_ns if os.path.exists(path) else None
                with open(log, "a") as file:
                    file.write(ascii((path, writes, stamp)) + "\n")
        except (OSError, TypeError, ValueError):
            pass  # the solver's own call says what is wrong

    sys.addaudithook(note)


def _give_way() -> None:
    sys.path[:] = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    ours = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        sys.modules[__name__] = ours


if hasattr(sys, "addaudithook") and "SETPACK_READS_LOG" in os.environ:
    _watch(os.path.join(os.environ["SETPACK_READS_BELOW"], ""), os.environ["SETPACK_READS_LOG"])
_give_way()
