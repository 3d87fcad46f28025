import codecs
import gzip
import tracemalloc

import pytest

from setpack.errors import InputError
from setpack.formats import limits
from setpack.formats.registry import read
from tests.formats.helpers import bids_of

TABLE = "licitante;preço;produtos\nJoão;28,5;Seção A\nConceição;€ 20;B\n"
SAVINGS = {
    "utf-8 with mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "windows line ends": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "old mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("text", [TABLE, "2 2\n1.5 1\n2.5 1 2\n", "% leilão\ngoods 1\nbids 1\n0 2 0 #\n"])
def test_how_a_file_was_saved_changes_nothing(load, text, saving):
    assert load(SAVINGS[saving](text)).content_hash() == load(text).content_hash()


@pytest.mark.parametrize(
    ("name", "encoding"), [("Газпром", "cp1251"), ("中国电力", "gbk"), ("Małopolska", "cp1250"), ("霧コゲ", "cp932")]
)
def test_another_code_page_asks_for_the_flag(load, refusal, name, encoding):
    content = f"bidder,price,items\n{name},1,A\n".encode(encoding)
    assert refusal(content).startswith("line 2") and "--encoding" in refusal(content)
    assert bids_of(load(content, encoding=encoding)) == [(name, 1, {"A"})]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (gzip.compress(TABLE.encode(), mtime=0)[:-9], {}, "damaged or cut off"),
        (b"\xd0\xcf\x11\xe0rest", {}, "old .xls"),
        (b"price,items\n1,A\n\x00\x01", {}, "line 3: this is not text"),
        (b"price,items\n1,\xff\n", {"encoding": "utf-8"}, "line 2: the text is not valid utf-8"),
        (TABLE, {"encoding": "hex"}, "'hex' is not an encoding"),
    ],
)
def test_what_is_not_text_is_refused(refusal, content, options, message):
    assert message in refusal(content, **options)


def test_a_missing_file_or_a_folder_is_bad_input(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read(path)


def test_an_archive_beyond_the_limit_is_refused_in_little_memory(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 32 * 2**20)
    bomb = gzip.compress(b" " * 2**20, mtime=0) * 40
    tracemalloc.start()
    message = refusal(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert message == "the file unpacks to more than the limit of 32 MiB"
    assert peak < 8 * 2**20


def test_the_name_is_the_files_without_its_suffixes(load):
    assert load(gzip.compress(TABLE.encode(), mtime=0), "round.2.csv.gz").name == "round.2"
