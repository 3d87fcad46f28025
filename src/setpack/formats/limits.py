"""How large an input may be. A claim beyond these is refused before anything is allocated for it."""

from setpack.errors import InputError

MAX_BYTES = 512 * 2**20
MAX_BIDS = 20_000_000
MAX_ITEMS = 20_000_000
MAX_CELL = 8 * 2**20
_SPARE_LINES = 1000  # for titles, headers and comments


def check_counts(n_bids: float, n_items: float, line: int | None = None) -> None:
    for count, limit, kind in ((n_bids, MAX_BIDS, "bids"), (n_items, MAX_ITEMS, "items")):
        if count > limit:
            raise InputError(f"{int(count):,} {kind} are more than the limit of {limit:,}", line=line)


def check_lines(text: bytes) -> None:
    """For formats that give each bid a line. Counting them takes no memory."""
    lines = text.count(b"\n")
    if lines > MAX_BIDS + _SPARE_LINES and lines - text.count(b"\n\n") > MAX_BIDS + _SPARE_LINES:
        raise InputError(f"{lines:,} lines are more than the limit of {MAX_BIDS:,} bids")


def check_width(n_delimiters: int, line: int) -> None:
    if n_delimiters > MAX_BIDS:
        raise InputError(f"the line's {n_delimiters:,} parts are more than the limit of {MAX_BIDS:,}", line=line)


def check_cell(length: int, line: int | None = None) -> None:
    if length > MAX_CELL:
        raise InputError(f"a cell or a name is longer than the limit of {MAX_CELL:,} characters", line=line)


def check_bytes(size: int, verb: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the file {verb} more than the limit of {MAX_BYTES // 2**20} MiB")
