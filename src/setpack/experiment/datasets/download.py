"""Getting one public file. Nothing takes the file's place until its checksum is right."""

import http.client
import shutil
import socket
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from unicodedata import normalize
from urllib.parse import quote, unquote, urljoin, urlsplit, urlunsplit

from setpack.support.atomic import replacing
from setpack.support.checksums import file_sha256


@dataclass(frozen=True)
class Limits:
    tries: int = 3
    pause_seconds: float = 1.0
    stall_seconds: float = 15.0
    total_seconds: float = 300.0
    max_bytes: int = 2**30
    longest_wait_seconds: float = 120.0  # that a server may ask for


class FetchError(Exception):
    """No source had the file. The message says what each one did."""


class _RefusedError(Exception):
    """A failure that asking again would not mend."""


def fetch(
    target: Path,
    sha256: str,
    *,
    mirrored: Path | None = None,
    page: str | None = None,
    urls: Sequence[str] = (),
    offline: bool = False,
    limits: Limits = Limits(),
) -> str:
    """Try the mirror's copy, then the link of the file's name on `page`, then `urls`. Returns the one that served."""
    failures = ["no mirror is set"] if mirrored is None else []
    sources: list[tuple[str, Callable[[Path], object]]] = []
    if mirrored is not None:
        sources.append((str(mirrored), partial(shutil.copyfile, mirrored)))
    if not offline:
        sources += [(page, partial(_download_linked, page, target.name, limits))] if page else []
        sources += [(url, partial(_download, url, limits)) for url in urls]
    for source, copy_to in sources:
        try:
            with replacing(target) as scratch:
                copy_to(scratch)
                if file_sha256(scratch) != sha256:
                    raise _RefusedError("wrong checksum")
            return source
        except (OSError, _RefusedError) as error:
            failures.append(f"{source}: {getattr(error, 'strerror', None) or error}")
    if offline:
        failures.append("the network is switched off")
    raise FetchError("; ".join(failures))


def _download_linked(page: str, name: str, limits: Limits, scratch: Path) -> None:
    links = _Links()
    address = _download(page, limits, scratch)
    try:
        links.feed(scratch.read_text("utf-8"))
    except UnicodeDecodeError:
        links.feed(scratch.read_text("latin-1"))
    for link in links.found:
        linked = unquote(link.partition("#")[0].partition("?")[0]).rpartition("/")[2]
        if normalize("NFC", linked) == normalize("NFC", name):
            _download(link, limits, scratch, base=address)
            return
    raise _RefusedError(f"no link to {name}")


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found += [value.strip() for name, value in attrs if (tag, name) == ("a", "href") and value]


def _download(url: str, limits: Limits, scratch: Path, base: str = "") -> str:
    """Save `url` to `scratch`, and return its address after redirects."""
    for tries in range(1, limits.tries + 1):
        pause = limits.pause_seconds * tries
        try:
            return _download_once(_as_ascii(urljoin(base, url)), limits, scratch)
        except urllib.error.HTTPError as error:
            cause = f"HTTP {error.code}"
            if error.code < 500 and error.code not in (408, 429):
                raise _RefusedError(cause) from None
            pause = max(pause, _asked_wait(error.headers))
            if pause > limits.longest_wait_seconds:
                raise _RefusedError(f"{cause}, and it asks to be left alone for {pause:.0f} s") from None
        except (ValueError, http.client.InvalidURL):
            raise _RefusedError(f"{url!r} is not a web address") from None
        except (OSError, http.client.HTTPException) as error:
            cause = str(reason := getattr(error, "reason", error))
            if isinstance(reason, socket.gaierror):  # no network, most likely, and dozens of files to go
                raise _RefusedError(cause) from None
        if tries < limits.tries:
            time.sleep(pause)
    raise _RefusedError(f"{cause} ({limits.tries} tries)")


def _asked_wait(headers: Message) -> float:
    """`Retry-After` holds seconds or a date. A date is taken against the server's own clock."""
    asked = headers.get("Retry-After", "").strip()
    with suppress(ValueError, TypeError, OverflowError):
        if asked.isdecimal():
            return float(asked)
        now = parsedate_to_datetime(headers["Date"]) if headers["Date"] else datetime.now(UTC)
        return (parsedate_to_datetime(asked) - now).total_seconds()
    return 0.0


def _as_ascii(url: str) -> str:
    """With spaces and accents escaped as a browser does it. What is escaped already stays."""
    scheme, host, path, query, _ = urlsplit(url.strip())
    path, query = (quote(part, safe="%/:@!$&'()*+,;=?[]~") for part in (path, query))
    return urlunsplit((scheme, host if host.isascii() else host.encode("idna").decode(), path, query, ""))


def _download_once(url: str, limits: Limits, scratch: Path) -> str:
    if urlsplit(url).scheme not in ("http", "https"):
        raise ValueError(url)
    request = urllib.request.Request(url, headers={"User-Agent": "setpack"})
    with urllib.request.urlopen(request, timeout=limits.stall_seconds) as response, scratch.open("wb") as file:
        file.writelines(_chunks(response, limits))
        return response.url


def _chunks(response: http.client.HTTPResponse, limits: Limits) -> Iterator[bytes]:
    deadline, size = time.monotonic() + limits.total_seconds, 0
    while chunk := response.read1(2**16):
        size += len(chunk)
        if size > limits.max_bytes:
            raise _RefusedError(f"larger than {limits.max_bytes} bytes")
        if time.monotonic() > deadline:
            raise _RefusedError(f"not finished after {limits.total_seconds:g} s")
        yield chunk
    if response.length:
        raise ConnectionError(f"cut off after {size} bytes")
