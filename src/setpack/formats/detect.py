"""Which format a file is in, judged by its content."""

import re

import numpy as np

from setpack.errors import InputError
from setpack.formats import bidlist, delimited, orlib
from setpack.formats.limits import MAX_ITEMS
from setpack.formats.numbers import Numbers, outside
from setpack.formats.source import Source

_HEAD = 2**20
_COMMENTS = rb"(?:\s|(?:%|#|//)[^\n]*+)*+"
_NUMBER = rb"[-+]?(?:\d++\.?+\d*+|\.\d++)(?:e[-+]?\d++)?"
_SIGNATURES = {
    "json": rb'\s*+(?:\{\s*+["}]|\[\s*+[\[{\]])',
    "cats": _COMMENTS
    + rb"(?:(?:goods|bids|dummy|maximums)[ \t]+\d++[ \t\d]*+(?:[%\n]|\Z)|\d[\d.e+\- \t]*+#[ \t]*+(?:[%\n]|\Z))",
    "dimacs": rb"(?:\s|(?:c\b|%|#)[^\n]*+)*+p[ \t]+[a-z]+[ \t]+\d",
    "mps": rb"(?:\s|\*[^\n]*+)*+(?:name\b[^\n]*+\s++(?:\*[^\n]*+\s*+)*+)?(?:objsense\b|objname\b|rows[ \t]*\n)",
    "lp": rb"(?:\s|\\\*(?s:.{0,2000}?)\*\\|\\[^\n]*+)*+(?:max|min)(?:imi[sz]e|imum)?[\s:]",
    "numbers": _COMMENTS + _NUMBER + rb"(?:(?:\s++" + _NUMBER + rb")(?:\s|\Z|[#%])|\s*+\Z)",
}
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook; save it as .xlsx or CSV",
    b"%PDF-": "a PDF; export the bids as CSV or .xlsx",
    b"BZh9": "a bzip2 archive; unpack it, or use gzip",
    b"\xfd7zXZ": "an xz archive; unpack it, or use gzip",
}
_DIMACS_MEANINGS = {
    **dict.fromkeys((".clq", ".wclq", ".grf"), "dimacs-clique"),
    **dict.fromkeys((".mwvc", ".mvc", ".mis", ".mwis"), "dimacs-conflict"),
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_PASS_FORMAT = "pass --format orlib or --format bidlist"


def detect(source: Source) -> str:
    if source.raw.startswith(b"PK\x03\x04"):
        return "xlsx"
    for signature, what in _OTHER_FILES.items():
        if source.raw.startswith(signature):
            raise InputError(f"this is {what}")
    head = source.plain[:_HEAD]
    if not source.plain or source.plain.isspace():
        raise InputError("the file is empty")
    kind = next((kind for kind, pattern in _SIGNATURES.items() if re.match(pattern, head, re.IGNORECASE)), None)
    if kind == "dimacs":
        return _dimacs_meaning(source.suffix)
    if kind in ("numbers", "lp") and source.suffix in _TABLE_SUFFIXES and re.search(rb"[,;\t] ?\"?[A-Za-z]", head):
        kind = None  # a table under a title such as "2024 05 auction" or "Maximum bids"
    if kind == "numbers":
        return _orlib_or_bidlist(source)
    # With no signature, the suffix says whose complaint will help most.
    kind = kind or {".json": "json", ".lp": "lp", ".mps": "mps"}.get(source.suffix)
    return kind or ("tsv" if delimited.find_delimiter(source) == "\t" else "csv")


def _dimacs_meaning(suffix: str) -> str:
    if suffix not in _DIMACS_MEANINGS:
        raise InputError(
            "a DIMACS graph does not say what its edges mean: pass --format dimacs-clique if they join compatible "
            "bids, or --format dimacs-conflict if they join conflicting ones"
        )
    return _DIMACS_MEANINGS[suffix]


def _orlib_or_bidlist(source: Source) -> str:
    """Both are nothing but numbers, and a cut-off OR-Library file can happen to be a valid bid list."""
    numbers = source.numbers
    if not bidlist.begins_with_counts(source):
        return "bidlist" if len(numbers.values) > 1 else "orlib"
    if not bidlist.has_header(source):
        return _without_header_line(numbers)
    n_items, n_bids = orlib.header(numbers)
    walked, items = orlib.walk(numbers), numbers.without_first_line().after(1)
    counts_begin_lines = bool(np.isin(walked.counts, numbers.starts).all())
    if len(items.lines) != n_bids or outside(items.values, 1, n_items).any():
        return "orlib" if not walked.fault or _looks_like_orlib(numbers, walked) else "bidlist"
    repeats, all_have_items = items.repeats_within_a_line(), bool(items.sizes.all())
    if n_bids == 0:
        return "bidlist"
    if not walked.fault and (repeats or (counts_begin_lines and not all_have_items)):
        return "orlib"
    if not walked.fault:
        raise InputError(f"the file is valid both as OR-Library and as a bid list; {_PASS_FORMAT}")
    if walked.cut_off and (repeats or counts_begin_lines):
        raise _orlib_unless_told(walked.fault)
    if (repeats or not all_have_items) and _share_of_counted_lines(numbers) > 0.7:
        raise _orlib_unless_told(walked.fault)
    return "bidlist"


def _without_header_line(numbers: Numbers) -> str:
    """Either OR-Library with its lines broken anywhere, or bids with whole prices."""
    items = numbers.after(1)
    is_list = len(items.lines) > 1 and items.sizes.all() and not outside(items.values, 1, MAX_ITEMS).any()
    is_list = is_list and not items.repeats_within_a_line()
    if is_list and numbers.values[0] > MAX_ITEMS:
        return "bidlist"
    walked = orlib.walk(numbers)
    if not walked.fault:
        return "orlib"
    if is_list and not walked.cut_off:
        return "bidlist"
    raise _orlib_unless_told(walked.fault)


def _orlib_unless_told(fault: InputError) -> InputError:
    return InputError(f"{fault.cause} (read as OR-Library; for a bid list, pass --format bidlist)", line=fault.line)


def _looks_like_orlib(numbers: Numbers, walked: orlib.Walk) -> bool:
    """For a file that is valid as neither: which reader's refusal will point at the real fault."""
    if _share_of_counted_lines(numbers) >= 0.5 or len(walked.counts) > 5:
        return True
    has_decimals = numbers.values != np.floor(numbers.values)
    leading = int(has_decimals[numbers.starts[:-1]].sum())
    if has_decimals.any():
        return int(has_decimals.sum()) > 2 * leading or (walked.cut_off and leading <= 1)
    return walked.cut_off


def _share_of_counted_lines(numbers: Numbers) -> float:
    """The share of lines after the first two that count their own numbers, count the next line's, or are counted."""
    sizes, firsts = numbers.sizes[2:], numbers.column(0)[2:]
    counts_next = (sizes == 1) & (firsts == np.append(sizes[1:], -1)[: len(sizes)])
    counted = (firsts == sizes - 1) | counts_next | np.roll(counts_next, 1)
    return float(counted.mean()) if len(counted) else 0.0
