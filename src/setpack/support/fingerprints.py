"""Fingerprints of source code, derived from what each module imports. Nothing is imported to find out."""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_IMPORT_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^ *(import .*|from \S+ import (?:\([^)]*\)|.*))", re.MULTILINE)
_FOR_TYPE_CHECKING = re.compile(rb"^if TYPE_CHECKING:.*\n(?:(?: .*)?\n)*", re.MULTILINE)


@cache
def source_file(module: str) -> Path | None:
    """Where one of setpack's own modules lives; None for any other name."""
    if module.partition(".")[0] != "setpack":
        return None
    stem = _IMPORT_ROOT.joinpath(*module.split("."))
    return next((path for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()), None)


def imports_in(source: bytes, package: str = "") -> Iterator[str]:
    """The modules that this source imports at any depth, except for type checking alone.

    Only the import statements are parsed, which is ten times as fast. Our style gives each a line of its own.
    """
    for statement in _IMPORT.findall(_FOR_TYPE_CHECKING.sub(b"", source)):
        try:
            node = ast.parse(statement).body[0]
        except SyntaxError:  # a line of prose
            continue
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            base = ".".join(filter(None, [*parents, node.module]))
            for alias in node.names:
                submodule = f"{base}.{alias.name}"
                yield submodule if source_file(submodule) else base


@cache
def _scan(module: str) -> tuple[bytes, frozenset[str]]:
    path = source_file(module)
    if path is None:
        return b"", frozenset()
    source = path.read_bytes().replace(b"\r\n", b"\n")
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    return source, frozenset(imports_in(source, package))


def import_closure(*modules: str) -> set[str]:
    """These modules and all that they import, followed through setpack's own and not into libraries."""
    found, pending = set(modules), list(modules)
    while pending:
        new = _scan(pending.pop())[1] - found
        found |= new
        pending += new
    return found


@cache
def fingerprint(*modules: str) -> str:
    """Changes when, and only when, the text of these modules or of a setpack module that they import changes."""
    digest = hashlib.sha256()
    for module in sorted(filter(source_file, import_closure(*modules))):
        digest.update(module.encode() + b"\0" + hashlib.sha256(_scan(module)[0]).digest())
    return digest.hexdigest()


def source_hashes(*modules: str) -> dict[str, str]:
    """The SHA-256 of each file that their fingerprint covers, by its path in the package."""
    files = {module: path for module in sorted(import_closure(*modules)) if (path := source_file(module))}
    package = _IMPORT_ROOT / "setpack"
    return {str(path.relative_to(package)): hashlib.sha256(_scan(name)[0]).hexdigest() for name, path in files.items()}
