"""Hearing each system call that names a file, from a process and all its descendants.

Linux's seccomp holds the call until a listener has looked at it. That needs no privilege and no debugger, sees static
binaries too, and leaves every other call at full speed.
"""

import ctypes
import errno
import fcntl
import os
import select
import struct
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

READ, PROBE, EXECUTE, LIST, OVERWRITE, WRITE, UNSEEN = (
    "read",
    "probe",
    "execute",
    "list",
    "overwrite",
    "write",
    "unseen",
)
_OPEN, _OPEN_HOW = "open", "open how"  # a read or a write, as the flags after the path say
Hear = Callable[[str, str], None]


class _Path(NamedTuple):
    """What a call does to a file, and which of its arguments hold the path and the folder that it starts from."""

    access: str
    path: int | None
    folder: int | None = None


_AT = {"path": 1, "folder": 0}
_MOVE, _MOVE_AT = (_Path(READ, 0), _Path(OVERWRITE, 1)), (_Path(READ, **_AT), _Path(OVERWRITE, 3, 2))
# Each call's numbers on x86-64 and on 64-bit Arm, and its paths.
_CALLS: dict[str, tuple[int, int | None, tuple[_Path, ...]]] = {
    "open": (2, None, (_Path(_OPEN, 0),)),
    "openat": (257, 56, (_Path(_OPEN, **_AT),)),
    "openat2": (437, 437, (_Path(_OPEN_HOW, **_AT),)),
    "creat": (85, None, (_Path(OVERWRITE, 0),)),
    "stat": (4, None, (_Path(PROBE, 0),)),
    "lstat": (6, None, (_Path(PROBE, 0),)),
    "access": (21, None, (_Path(PROBE, 0),)),
    "chdir": (80, 49, (_Path(PROBE, 0),)),
    "mkdir": (83, None, (_Path(PROBE, 0),)),
    "mkdirat": (258, 34, (_Path(PROBE, **_AT),)),
    "newfstatat": (262, 79, (_Path(PROBE, **_AT),)),
    "statx": (332, 291, (_Path(PROBE, **_AT),)),
    "faccessat": (269, 48, (_Path(PROBE, **_AT),)),
    "faccessat2": (439, 439, (_Path(PROBE, **_AT),)),
    "execve": (59, 221, (_Path(EXECUTE, 0),)),
    "execveat": (322, 281, (_Path(EXECUTE, **_AT),)),
    "getdents": (78, None, (_Path(LIST, None, 0),)),
    "getdents64": (217, 61, (_Path(LIST, None, 0),)),
    "rename": (82, None, _MOVE),
    "link": (86, None, _MOVE),
    "symlink": (88, None, _MOVE),
    "renameat": (264, 38, _MOVE_AT),
    "renameat2": (316, 276, _MOVE_AT),
    "linkat": (265, 37, _MOVE_AT),
    "symlinkat": (266, 36, (_Path(READ, 0), _Path(OVERWRITE, 2, 1))),
}
# The argument that holds the flags. With AT_EMPTY_PATH these ask about a file that is open already.
_ALSO_FOR_OPEN_FILES = {"newfstatat": 3, "statx": 2}
# No folder has this descriptor, which an absolute path does not need. A call that gives it is not held: that is how
# startup/sitecustomize.py reads what no solver depends on.
UNHEARD = -7357
# By processor: its column above, its name to seccomp, and the number of the call `seccomp`.
_PROCESSORS = {"x86_64": (0, 0xC000003E, 317), "aarch64": (1, 0xC00000B7, 277)}
_IO_URING_SETUP, _AT_EMPTY_PATH, _AT_FDCWD, _PATH_MAX, _MOST_OPEN = 425, 0x1000, 2**32 - 100, 4096, 64
_LOAD, _JUMP_IF_EQUAL, _JUMP_IF_SET, _RETURN = 0x20, 0x15, 0x45, 0x06
_ALLOW, _NOTIFY, _FAIL = 0x7FFF0000, 0x7FC00000, 0x00050000
_RECEIVE, _SEND, _SET_FLAGS = 0xC0502100, 0xC0182101, 0x40082104
_NOTIFICATION, _CONTINUE = struct.Struct("QIIiIQ6Q"), struct.Struct("QqiI")
_OLDEST_KERNEL = (5, 5)  # the first that lets a held call go on
_libc = ctypes.CDLL(None, use_errno=True)


def hold_calls() -> int:
    """From now on, in this process and its descendants. Returns the listener, or raises OSError."""
    release = tuple(int(part) for part in os.uname().release.replace("-", ".").split(".")[:2] if part.isdecimal())
    if os.uname().sysname != "Linux" or os.uname().machine not in _PROCESSORS or release < _OLDEST_KERNEL:
        raise OSError(errno.ENOSYS, "it needs Linux 5.5 or later, on x86-64 or 64-bit Arm")
    instructions = _filter()
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *one) for one in instructions))
    program = struct.pack("HP", len(instructions), ctypes.addressof(code))
    no_new_privileges, set_filter, new_listener, leave_speculation = 38, 1, 8, 4
    _libc.prctl(no_new_privileges, 1, 0, 0, 0)
    listener = _libc.syscall(_PROCESSORS[os.uname().machine][2], set_filter, new_listener | leave_speculation, program)
    if listener < 0:
        raise OSError(ctypes.get_errno(), f"seccomp is refused: {os.strerror(ctypes.get_errno())}")
    return listener


def _numbered() -> dict[int, str]:
    column = _PROCESSORS[os.uname().machine][0]
    return {number: name for name, call in _CALLS.items() if isinstance(number := call[column], int)}


def _filter() -> list[tuple[int, int, int, int]]:
    """Classic BPF: an operation, how far to jump if true and if false, and a constant."""
    notify, allow = (_RETURN, 0, 0, _NOTIFY), (_RETURN, 0, 0, _ALLOW)
    program = [(_LOAD, 0, 0, 4), (_JUMP_IF_EQUAL, 1, 0, _PROCESSORS[os.uname().machine][1]), notify, (_LOAD, 0, 0, 0)]
    # Files that io_uring opens pass no filter. Its users fall back on plain calls when it is absent.
    program += [(_JUMP_IF_EQUAL, 0, 1, _IO_URING_SETUP), (_RETURN, 0, 0, _FAIL | errno.ENOSYS)]
    for number, name in _numbered().items():
        verdict = [notify]
        if name in _ALSO_FOR_OPEN_FILES:
            flags = 16 + 8 * _ALSO_FOR_OPEN_FILES[name]
            verdict = [(_LOAD, 0, 0, flags), (_JUMP_IF_SET, 0, 1, _AT_EMPTY_PATH), allow, notify]
        if _CALLS[name][2][0].folder == 0:
            verdict = [(_LOAD, 0, 0, 16), (_JUMP_IF_EQUAL, 0, 1, UNHEARD % 2**32), allow, *verdict]
        program += [(_JUMP_IF_EQUAL, 0, len(verdict), number), *verdict]
    return [*program, allow]


def listen(listener: int, hear: Hear, ignored: Callable[[bytes], object]) -> None:
    """Tell `hear` of each access and its absolute path, before the call goes on. It returns once no caller is left.

    The caller waits while this runs, so it does as little as it can for a path that is `ignored`.
    """
    paths_of = {number: _CALLS[name][2] for number, name in _numbered().items()}
    processor, memory, empty = _PROCESSORS[os.uname().machine][1], _Memory(), bytes(_NOTIFICATION.size)
    with suppress(OSError):  # from Linux 6.6, the caller and the listener hand one processor back and forth
        fcntl.ioctl(listener, _SET_FLAGS, 1)
    while True:
        try:
            fcntl.ioctl(listener, _RECEIVE, notification := bytearray(empty))
        except OSError:  # a signal has cut the call short, or the last caller has ended
            if _has_hung_up(listener):
                return
            continue
        call, pid, _, number, caller, _, *arguments = _NOTIFICATION.unpack(notification)
        try:
            if caller != processor:
                hear(UNSEEN, "it runs a program for another kind of processor")
            for access, position, folder in paths_of[number] if caller == processor else ():
                path = b"" if position is None else memory.text(pid, arguments[position])
                if not path.startswith(b"/"):
                    path = _folder_of(pid, None if folder is None else arguments[folder]) + b"/" + path
                if access == EXECUTE:
                    memory.forget()
                if not ignored(path):
                    if position is not None and access in (_OPEN, _OPEN_HOW):
                        flags = arguments[position + 1]
                        access = _access_by_flags(flags if access == _OPEN else memory.number(pid, flags))
                    hear(access, os.fsdecode(path))
        except PermissionError:
            hear(UNSEEN, "this system does not let a process read its child's memory")
        except OSError:  # the caller is gone, or its call is about to fail for the same cause
            pass
        try:  # noqa: SIM105  (suppress is slower)
            fcntl.ioctl(listener, _SEND, _CONTINUE.pack(call, 0, 0, 1))
        except OSError:
            pass


def _has_hung_up(listener: int) -> bool:
    (poll := select.poll()).register(listener)
    return any(events & (select.POLLHUP | select.POLLNVAL) for _, events in poll.poll(0))


def _folder_of(pid: int, descriptor: int | None) -> bytes:
    """The one that a relative path starts from."""
    is_working_folder = descriptor is None or descriptor & 0xFFFFFFFF == _AT_FDCWD
    return os.readlink(
        b"/proc/%d/cwd" % pid if is_working_folder else b"/proc/%d/fd/%d" % (pid, (descriptor or 0) & 0xFFFFFFFF)
    )


def _access_by_flags(flags: int) -> str:
    if flags & os.O_ACCMODE == os.O_RDONLY:
        return READ
    return OVERWRITE if flags & (os.O_TRUNC | os.O_EXCL) else WRITE if flags & os.O_WRONLY else f"{READ} {WRITE}"


class _Memory:
    """That of other processes. An open file shows the memory that a process had then, which an exec replaces."""

    def __init__(self) -> None:
        self._files: dict[int, int] = {}

    def forget(self) -> None:
        while self._files:
            os.close(self._files.popitem()[1])

    def number(self, pid: int, address: int) -> int:
        return int.from_bytes(self._read(pid, address, 8), "little")

    def text(self, pid: int, address: int) -> bytes:
        text, ended, _ = self._read(pid, address, 256).partition(b"\0")
        return text if ended else self._read(pid, address, _PATH_MAX).partition(b"\0")[0]

    def _read(self, pid: int, address: int, size: int) -> bytes:
        if address >= 2**63:
            raise OSError(errno.EFAULT, "not an address")
        if pid in self._files and (found := os.pread(self._files[pid], size, address)):
            return found
        if pid in self._files or len(self._files) > _MOST_OPEN:
            self.forget()
        self._files[pid] = os.open(f"/proc/{pid}/mem", os.O_RDONLY)
        return os.pread(self._files[pid], size, address)
