"""Which format a file is in, judged by its content."""

import re

from setpack.errors import InputError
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
    b"%PDF-": "a PDF; export the bids as CSV or .xlsx",
    b"BZh9": "a bzip2 archive; unpack it, or use gzip",
    b"\xfd7zXZ": "an xz archive; unpack it, or use gzip",
}
_DIMACS_MEANINGS = {
    **dict.fromkeys((".clq", ".wclq", ".grf"), "dimacs-clique"),
    **dict.fromkeys((".mwvc", ".mvc", ".mis", ".mwis"), "dimacs-conflict"),
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")


def detect(source: Source) -> str:
    if source.workbook_kind:
        return source.workbook_kind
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
        from setpack.formats.benchmarks.telling_apart import numeric_format

        return numeric_format(source)
    # With no signature, the suffix says whose complaint will help most.
    kind = kind or {".json": "json", ".lp": "lp", ".mps": "mps"}.get(source.suffix)
    return kind or _kind_of_table(source)


def _kind_of_table(source: Source) -> str:
    from setpack.formats.tables.files.delimited import find_delimiter

    return "tsv" if find_delimiter(source) == "\t" else "csv"


def _dimacs_meaning(suffix: str) -> str:
    if suffix not in _DIMACS_MEANINGS:
        raise InputError(
            "a DIMACS graph does not say what its edges mean: pass --format dimacs-clique if they join compatible "
            "bids, or --format dimacs-conflict if they join conflicting ones"
        )
    return _DIMACS_MEANINGS[suffix]
