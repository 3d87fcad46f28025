"""A view of the project in which a solver reads the real files at their real paths, but writes only for itself.

It is an overlay in a mount namespace, so it costs the same for any size of project and needs no privilege.
"""

import ctypes
import errno
import os
import sys

_NEW_MOUNTS, _NEW_USERS, _RECURSIVE, _FOLLOWER = 0x00020000, 0x10000000, 0x4000, 0x80000


def enter_private_view(written: str, work: str) -> None:
    """Of the working folder, for this process and its descendants. What they write there goes to `written`.

    `work` is an empty folder on the same file system. Where this system allows no view, it raises OSError.
    """
    if sys.platform != "linux":
        raise OSError(errno.ENOSYS, "it needs Linux")
    libc, project, user, group = ctypes.CDLL(None, use_errno=True), os.getcwd(), os.geteuid(), os.getegid()
    options = ""
    if libc.unshare(_NEW_MOUNTS) != 0:  # only root may, so the others first get a namespace of users
        owner = os.stat(".")
        if (owner.st_uid, owner.st_gid) != (user, group):  # the solver could not write into its subfolders
            raise OSError(errno.EPERM, "the project belongs to another user or group")
        _check(libc.unshare(_NEW_USERS | _NEW_MOUNTS))
        for name, text in (("setgroups", "deny"), ("uid_map", f"{user} {user} 1"), ("gid_map", f"{group} {group} 1")):
            with open(f"/proc/self/{name}", "w") as setting:
                setting.write(text)
        options = ",userxattr"
    with open("/proc/self/mounts", "rb") as mounts:
        inside = os.fsencode(os.path.join(project, "")).replace(b" ", rb"\040")
        if any(line.split()[1].startswith(inside) for line in mounts):
            raise OSError(errno.EINVAL, "a view would hide a file system that is mounted inside the project")
    _check(libc.mount(None, b"/", None, _RECURSIVE | _FOLLOWER, None))
    # By descriptor, since a comma or a colon in a path would end an option.
    lower, upper, scratch = (f"/proc/self/fd/{os.open(path, os.O_PATH)}" for path in (".", written, work))
    layers = f"lowerdir={lower},upperdir={upper},workdir={scratch},volatile{options}"
    _check(libc.mount(b"overlay", os.fsencode(project), b"overlay", 0, layers.encode()))
    os.chdir(project)


def _check(status: int) -> None:
    if status != 0:
        raise OSError(ctypes.get_errno(), f"this system refuses it: {os.strerror(ctypes.get_errno())}")
