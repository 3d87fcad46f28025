"""The one place where a file's bytes become text: unpacked, decoded, and with one kind of line end."""

import codecs
import gzip
import hashlib
import io
import re
import unicodedata
import zlib
from collections.abc import Mapping
from contextlib import nullcontext
from functools import cached_property
from os import PathLike
from pathlib import Path

from setpack.auction.rules import Rules
from setpack.errors import InputError
from setpack.formats.limits import check_bytes
from setpack.formats.messages import line_at, quote
from setpack.formats.notes import Notes
from setpack.formats.numbers import Numbers
from setpack.formats.options import File, ReadOptions, is_file, path_of

_BLOCK = 2**20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
# What other code pages look like when read as Windows-1252: unassigned bytes, long runs of accents, signs inside
# words, UTF-8's own pairs, or Shift JIS's.
_NOT_WESTERN = re.compile(r"\ufffd|[^\x00-\x7f\xa0€–—“”‘’«»…]{3}|[^\W\d_][£¥³¹¼½¾¿±¯‡ˆ‰‹][^\W\d_]|Ã[\xa1-\xbf]|ƒ.ƒ")
_COMMENT = re.compile(rb"(?:#|%|//)[^\n]*")


def plain_name(path: str | PathLike[str]) -> Path:
    """The file's name without `.gz`."""
    name = Path(Path(path).name)
    return name.with_suffix("") if name.suffix.lower() == ".gz" else name


class Source:
    """A file that is being read. Each view of it is made once, and only if it is asked for."""

    def __init__(self, file: File, options: ReadOptions) -> None:
        self.options = options
        self.path = Path(path_of(file) or "unnamed")
        self.suffix = plain_name(self.path).suffix.lower()
        self.notes = Notes()
        # The items that `--items` names, with their quantities. They settle what such as `A:2` or `1-3` means.
        self.listed_items: Mapping[str, float | None] | None = None
        # The rules that a reader finds, and leaves to be put on last.
        self.rules: Rules | None = None
        self.others: list[Source] = []  # further files of the same auction
        stored, self._was_text = _load(file)
        self.sha256 = hashlib.sha256(stored).hexdigest()
        self.raw = _unpack(stored) if stored.startswith(b"\x1f\x8b") else stored

    @property
    def workbook_kind(self) -> str | None:
        if self.raw.startswith(b"PK\x03\x04"):
            is_open = b"opendocument.spreadsheet" in self.raw[:200] or b"META-INF/manifest.xml" in self.raw[-4096:]
            return "ods" if is_open else "xlsx"
        return "xls" if self.raw.startswith(b"\xd0\xcf\x11\xe0") else None

    @cached_property
    def _declared_encoding(self) -> str | None:
        if self._was_text:
            return "utf-8"
        marked = next((name for mark, name in _BYTE_ORDER_MARKS if self.raw.startswith(mark)), None)
        return marked or self.options.encoding or _unmarked_utf16(self.raw[:4096])

    @cached_property
    def _decoded(self) -> tuple[bytes, bool]:
        """The text as UTF-8, and whether Windows-1252 had to be assumed."""
        if self._declared_encoding:
            return _recode(self.raw, self._declared_encoding), False
        try:
            return self.raw if self.raw.isascii() else _recode(self.raw, "utf-8"), False
        except InputError:
            return self.raw.decode(_WESTERN, errors="replace").encode(), True

    @cached_property
    def utf8(self) -> bytes:
        text = self._decoded[0].removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in text:
            raise InputError("this is not text: it holds a NUL byte", line=line_at(text, text.index(b"\0")))
        return text

    @cached_property
    def plain(self) -> bytes:
        """For formats made of numbers and keywords: typographic spaces, digits and signs become ASCII ones."""
        if self.utf8.isascii():
            return self.utf8
        text = unicodedata.normalize("NFKC", self.utf8.decode()).replace("−", "-")
        return re.sub("[\ufeff\u200b]", "", text).encode()

    @cached_property
    def numbers(self) -> Numbers:
        """The file as nothing but numbers and comments."""
        text = self.plain
        if any(mark in text for mark in (b"#", b"%", b"//")):
            text = _COMMENT.sub(b"", text)
        return Numbers.parse(text, self.options.decimal)

    def check_code_page(self) -> None:
        """For formats with names in them: refuse an assumed encoding that the text itself speaks against."""
        if not self._decoded[1]:
            return
        text = self.utf8.decode()
        if odd := _NOT_WESTERN.search(text):
            raise InputError(
                f"the text is not UTF-8, and {quote(odd[0])} does not look like Windows-1252; "
                "name its encoding with --encoding",
                line=text.count("\n", 0, odd.start()) + 1,
            )


def _load(file: File) -> tuple[bytes, bool]:
    """The content, and whether the file was open as text and so gave it decoded. An open file stays open."""
    if not is_file(file):
        raise TypeError(f"a path or an open file is needed, not a {type(file).__name__}")
    blocks, size, is_text = [], 0, False
    try:
        if isinstance(file, str | PathLike):
            check_bytes(Path(file).stat().st_size, "holds")
        with Path(file).open("rb") if isinstance(file, str | PathLike) else nullcontext(file) as opened:
            while block := opened.read(_BLOCK):
                is_text = isinstance(block, str)
                blocks.append(block.encode() if isinstance(block, str) else block)
                check_bytes(size := size + len(blocks[-1]), "holds")  # a pipe has no size to ask for
    except InputError:
        raise
    except UnicodeError as error:
        raise InputError(f"cannot be read as text: {error}; open it in binary mode") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    return b"".join(blocks), is_text


def _unpack(packed: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            # Measure first and keep nothing, so that an oversized archive costs no memory.
            while file.read(_BLOCK):
                check_bytes(file.tell(), "unpacks to")
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip archive is damaged or cut off: {error}") from None


def _unmarked_utf16(head: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 4 or min(even, odd) > len(head) // 20:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _recode(raw: bytes, encoding: str) -> bytes:
    try:
        return raw.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(f"the text is not valid {encoding}: {error.reason}", line=line) from None
    except (LookupError, ValueError):
        raise InputError(f"{quote(encoding)} is not an encoding that can read this text") from None
