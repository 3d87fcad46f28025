"""Another copy of a history: in a folder, or at any address that fsspec knows."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote, unquote

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.project import CONFIG

# There an upload appears whole or not at all, and a rename would be a second copy.
_OBJECT_STORES = {"s3", "s3a", "gs", "gcs", "az", "abfs"}
_PASSWORD, _QUERY = re.compile(r"(://[^:/]*:)(.+)@", re.DOTALL), re.compile(r"(://[^?]*\?)(.+)", re.DOTALL)
_HIDDEN = "***"
_PARTS = ("objects", "runs", "tags")


class Remote:
    """Files go by their paths below the history's folder, such as `runs/000001-0b5c6d1e22f3.json`."""

    def __init__(self, address: str) -> None:
        from fsspec.core import url_to_fs

        self.address, self._secrets = _without_secrets(address)
        if not address.strip():
            raise InputError("name a folder or an address, such as ../shared or s3://bucket/study")
        try:
            self._files, self._root = url_to_fs(
                address if "://" in address else str(Path(address).expanduser().absolute())
            )
        except (ImportError, ValueError) as error:
            hint = "; pip install 'setpack[s3]'" if address.startswith("s3") else ""
            raise InputError(f"cannot be reached: {self._hidden(error)}{hint}", self.address) from None
        except Exception as error:  # some storage libraries connect at once, and each has errors of its own
            raise OSError(f"{self.address}: {self._hidden(error)}") from None
        protocols = {self._files.protocol} if isinstance(self._files.protocol, str) else set(self._files.protocol)
        self._is_local, self._is_object_store = "file" in protocols, bool(protocols & _OBJECT_STORES)
        self._root = self._root.rstrip("/")
        if self._is_local and Path(self._root).is_file():
            raise InputError("is a file, not a folder", self.address)
        if self._is_local and any(Path(self._root, name).exists() for name in (layout.HISTORY, CONFIG)):
            self._root += f"/{layout.HISTORY}"  # it is someone's project

    def sizes(self) -> dict[str, int]:
        sizes: dict[str, int] = {}
        with self._naming_failures():
            self._files.invalidate_cache()
            for part in _PARTS:
                with suppress(FileNotFoundError):
                    found = self._files.find(f"{self._root}/{part}", detail=True)
                    sizes |= {part + path.rpartition(f"/{part}")[2]: about["size"] for path, about in found.items()}
        return sizes

    def read(self, name: str) -> bytes:
        with self._naming_failures():
            return self._files.cat_file(f"{self._root}/{name}")

    def download(self, name: str, target: Path) -> None:
        with self._naming_failures(), self._files.open(f"{self._root}/{name}") as source, target.open("wb") as file:
            shutil.copyfileobj(source, file, 2**22)

    def upload(self, source: Path, name: str) -> None:
        """The name appears only when the content is all there."""
        target = f"{self._root}/{name}"
        folder = target.rpartition("/")[0]
        with self._naming_failures():
            if self._is_object_store:
                self._files.put_file(str(source), target)
                return
            self._files.makedirs(folder, exist_ok=True)
            scratch = f"{folder}/.partial-{secrets.token_hex(6)}"
            with source.open("rb") as content, self._files.open(scratch, "wb") as file:
                shutil.copyfileobj(content, file, 2**22)
                if self._is_local:
                    file.flush()
                    os.fsync(file.fileno())
            self._files.mv(scratch, target)

    @contextmanager
    def _naming_failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each storage library has errors of its own
            raise OSError(f"{self.address}: {self._hidden(error)}") from None

    def _hidden(self, error: Exception) -> str:
        """A library's message may quote the address, or any part of it."""
        text = str(error) or type(error).__name__
        for secret in self._secrets:
            text = text.replace(secret, _HIDDEN)
        return text


def _without_secrets(address: str) -> tuple[str, list[str]]:
    """The address with its passwords and its query hidden, and each way to spell them, the longest first.

    A password may hold `/`, `@` or `#` unescaped, and a parser then takes its pieces for a host or a port.
    """
    shown, found = [], set()
    for link in address.split("::") if address.count("://") > 1 or "::" in address.partition("://")[0] else [address]:
        for pattern in (_PASSWORD, _QUERY):
            if match := pattern.search(link):
                found |= {match[2], *(piece for piece in re.split("[/@#?&=:]", match[2]) if len(piece) > 2)}
                link = link[: match.start(2)] + _HIDDEN + link[match.end(2) :]
        shown.append(link)
    spellings = {spelt for secret in found for spelt in (secret, unquote(secret), quote(secret), secret.lower())}
    return "::".join(shown), sorted(spellings, key=len, reverse=True)
