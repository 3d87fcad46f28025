"""Damaging a valid file at random."""

import re

from setpack.errors import InputError
from setpack.formats.registry import read

INTRUDERS = [
    *(
        text.encode()
        for text in [
            "-1",
            "0",
            "1",
            "1e999",
            "nan",
            "1e12",
            "99999999999999999999999",
            "0.5",
            "null",
            "[]",
            "{}",
            "price",
            "items",
            "²",
            "é",
        ]
    ),
    *(bytes([byte]) for byte in b"\"',;\t\n\r #%\\[]{}:=\x00\x1b\x0c\x1c\xff"),
    b"",
    b"9" * 5000,
    b'"\\ud800"',
]


def mutated(content, rng):
    for _ in range(rng.randint(1, 3)):
        parts = re.findall(rng.choice([rb"[\w.]+|[^\w.]", rb"[^\n]*\n?", rb"(?s:.)"]), content) or [b""]
        here, there = rng.randrange(len(parts)), rng.randrange(len(parts))
        changes = [b"", parts[here] * 2, parts[there], rng.choice(INTRUDERS), parts[here] + rng.choice(INTRUDERS)]
        parts[here] = rng.choice(changes)
        content = b"".join(parts[: here + 1] if rng.random() < 0.1 else parts)
    return content


def is_read(path):
    """False for a refusal that names the file and is safe to print. Any other error fails the test."""
    try:
        return read(path, buy=path.name == "grid.csv").n_bids >= 0
    except InputError as error:
        assert error.path == path and str(error).isprintable(), path.read_bytes()
        return False
