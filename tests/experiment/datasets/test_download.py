import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from setpack.experiment.datasets.download import FetchError, Limits, fetch

BODY = b"1 1\n5\n1 1\n"
SHA256 = hashlib.sha256(BODY).hexdigest()
QUICK = Limits(tries=2, pause_seconds=0, stall_seconds=1, total_seconds=2, max_bytes=1000)
PAGE = b'<a href="elsewhere/not_a.dat">a.dat</a> <A HREF="../good/a.dat">the file</A>'
WAITS = {"seconds": "7", "date": "Wed, 21 Oct 2015 07:28:30 GMT", "soon": "soon", "long": "86400"}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        kind = self.path.split("/")[1]
        if kind == "absent" or (kind == "flaky" and self.server.asked.count(self.path) == 1):
            self.send_error(404 if kind == "absent" else 503)
            return
        if kind in WAITS and self.server.asked.count(self.path) == 1:
            self.send_response_only(429)
            self.send_header("Date", "Wed, 21 Oct 2015 07:28:00 GMT")
            self.send_header("Retry-After", WAITS[kind])
            self.end_headers()
            return
        body = {
            "accents": '<a href="../leilão de março/a.dat">'.encode(),
            "wrong": BODY[::-1],
            "page": PAGE,
            "huge": BODY * 200,
            "drip": BODY * 50,
        }.get(kind, BODY)
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:4] if kind in ("cut", "stall", "drip") else body)
        if kind == "stall":
            self.server.closing.wait()
        while kind == "drip" and not self.server.closing.wait(0.05):
            self.wfile.write(b" ")

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.closing, server.handle_error = [], threading.Event(), lambda *_: None
        server.url = lambda kind: f"http://127.0.0.1:{server.server_port}/{kind}/a.dat"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.closing.set()
        server.shutdown()


@pytest.mark.parametrize(
    ("kind", "cause", "requests"),
    [
        ("absent", "HTTP 404", 1),
        ("cut", "cut off after 4 bytes", 2),
        ("wrong", "wrong checksum", 1),
        ("stall", "timed out", 2),
        ("drip", "not finished after 2 s", 1),
        ("huge", "larger than 1000 bytes", 1),
    ],
)
def test_a_bad_source_is_given_up_and_leaves_no_file(server, tmp_path, kind, cause, requests):
    with pytest.raises(FetchError, match=cause):
        fetch(tmp_path / "a.dat", SHA256, urls=[server.url(kind)], limits=QUICK)
    assert list(tmp_path.iterdir()) == []
    assert len(server.asked) == requests


def test_later_addresses_and_retries_make_up_for_bad_ones(server, tmp_path):
    urls = [server.url(kind) for kind in ("absent", "wrong", "flaky", "good")]
    assert fetch(tmp_path / "a.dat", SHA256, urls=urls, limits=QUICK) == server.url("flaky")
    assert (tmp_path / "a.dat").read_bytes() == BODY


def test_the_mirror_comes_first_then_the_link_on_the_page(server, tmp_path):
    mirrored = tmp_path / "mirrored.dat"
    sources = {"mirrored": mirrored, "page": server.url("page"), "urls": [server.url("pinned")], "limits": QUICK}
    mirrored.write_bytes(BODY)
    fetch(tmp_path / "first/a.dat", SHA256, **sources)
    assert server.asked == []

    mirrored.write_bytes(b"damaged")
    fetch(tmp_path / "second/a.dat", SHA256, **sources)
    assert server.asked == ["/page/a.dat", "/good/a.dat"]
    assert (tmp_path / "second/a.dat").read_bytes() == BODY


def test_no_address_is_guessed_when_the_page_has_no_such_link(server, tmp_path):
    with pytest.raises(FetchError, match=r"no link to b\.dat"):
        fetch(tmp_path / "b.dat", SHA256, page=server.url("page"), limits=QUICK)
    assert server.asked == ["/page/a.dat"]


def test_offline_asks_nobody(server, tmp_path):
    with pytest.raises(FetchError, match="network is switched off"):
        fetch(tmp_path / "a.dat", SHA256, page=server.url("page"), urls=[server.url("good")], offline=True)
    assert server.asked == []


def test_only_web_addresses_are_followed(tmp_path):
    (tmp_path / "local.dat").write_bytes(BODY)
    with pytest.raises(FetchError, match="not a web address"):
        fetch(tmp_path / "a.dat", SHA256, urls=[(tmp_path / "local.dat").as_uri()])


@pytest.mark.parametrize(("kind", "pause"), [("seconds", 7), ("date", 30), ("soon", 0)])
def test_a_retry_waits_as_long_as_the_server_asks(server, tmp_path, monkeypatch, kind, pause):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    fetch(tmp_path / "a.dat", SHA256, urls=[server.url(kind)], limits=QUICK)
    assert pauses == [pause]


def test_a_server_that_asks_for_a_day_is_left_for_the_next_address(server, tmp_path):
    urls = [server.url("long"), server.url("good")]
    assert fetch(tmp_path / "a.dat", SHA256, urls=urls, limits=QUICK) == server.url("good")


@pytest.mark.parametrize("folder", ["leilão de março", "leil%C3%A3o%20de março", None])
def test_spaces_and_accents_are_escaped_once(server, tmp_path, folder):
    source = {"urls": [server.url(folder)]} if folder else {"page": server.url("accents")}
    fetch(tmp_path / "a.dat", SHA256, limits=QUICK, **source)
    assert server.asked[-1] == "/leil%C3%A3o%20de%20mar%C3%A7o/a.dat"
