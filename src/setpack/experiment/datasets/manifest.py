"""`data/manifest.yaml`: the public files, where to get them, and their best-known values."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, JsonValue

from setpack.errors import InputError
from setpack.experiment.documents import MisplacedError, Section, read_yaml

MANIFEST_FORMAT_VERSION = 1
FileName = Annotated[str, Field(pattern=r"^\w[\w .+()-]*$")]


class PublicFile(Section):
    sha256: str = Field(pattern=r"^[0-9a-f]{64}$")
    urls: list[str] = Field(default_factory=list)
    best_known: float | None = None
    proven_optimal: bool = False
    value_source: str | None = None
    options: dict[str, JsonValue] = Field(default_factory=dict)  # for reading it, where it does not say what it is


class Dataset(Section):
    credit: str
    page: str | None = None
    files: dict[FileName, PublicFile]


class Manifest(Section):
    format_version: int
    datasets: dict[FileName, Dataset]


def load_manifest(path: Path) -> Manifest:
    content = read_yaml(path)
    if isinstance(version := content.get("format_version"), int) and version > MANIFEST_FORMAT_VERSION:
        raise InputError(f"its format version {version} is newer than {MANIFEST_FORMAT_VERSION}; upgrade setpack", path)
    try:
        return Manifest.checked(content)
    except MisplacedError as error:
        raise error.located_in(path) from None
