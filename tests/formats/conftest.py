import pytest

from setpack.errors import InputError
from setpack.formats.registry import read
from setpack.formats.tables.layout import SETTLED


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and gives its path."""

    def save(content, name="auction.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def load(saved):
    return lambda content, name="auction.txt", **options: read(saved(content, name), **options)


@pytest.fixture
def refusal(load):
    """The message with which a file is refused, from just after the file's name."""

    def refuse(content, name="auction.txt", **options):
        with pytest.raises(InputError) as refused:
            load(content, name, **options)
        assert refused.value.path.name == name
        return str(refused.value).removeprefix(str(refused.value.path))[2:].removesuffix(SETTLED)

    return refuse
