"""The layout that a read guessed, as a user would save it."""

from contextlib import suppress
from unittest.mock import patch

from setpack import InputError, read
from setpack.formats.source import Source
from setpack.formats.tables.layout_file import layout_lines


def saved_guess(paths, target, **options):
    sources = []
    with patch("setpack.formats.registry.Source", lambda *given: sources.append(Source(*given)) or sources[-1]):
        with suppress(InputError):
            read(paths, **options)
    target.write_text("\n".join(layout_lines(sources[0].notes.layout)), "utf-8")
    return target
