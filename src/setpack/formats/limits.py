"""How large an input may be. A claim beyond these is refused before anything is allocated for it."""

from setpack.errors import InputError

MAX_BYTES = 512 * 2**20
MAX_BIDS = 20_000_000
MAX_ITEMS = 20_000_000


def check_counts(n_bids: float, n_items: float, line: int | None = None) -> None:
    for count, limit, kind in ((n_bids, MAX_BIDS, "bids"), (n_items, MAX_ITEMS, "items")):
        if count > limit:
            raise InputError(f"{int(count):,} {kind} are more than the limit of {limit:,}", line=line)


def check_bytes(size: int, verb: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the file {verb} more than the limit of {MAX_BYTES // 2**20} MiB")
