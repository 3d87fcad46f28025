"""The files that a user's solver is made of."""

import ast
import glob
from collections.abc import Iterable, Iterator
from pathlib import Path

from setpack.errors import InputError


def listed_files(patterns: Iterable[str]) -> Iterator[Path]:
    """The files at these paths or globs, and below those that are folders."""
    for pattern in patterns:
        matches = [pattern] if Path(pattern).exists() else glob.glob(pattern, recursive=True)  # noqa: PTH207
        if not matches:
            raise InputError("there is no such file, though the solver's `files` list it", pattern)
        for match in map(Path, matches):
            for path in match.rglob("*") if match.is_dir() else [match]:
                hidden = any(part.startswith(".") for part in path.relative_to(match).parts)
                if path.is_file() and not hidden and "__pycache__" not in path.parts:
                    yield path


def with_local_imports(files: list[Path]) -> tuple[list[Path], set[str]]:
    """These files with the local modules that they import at any depth, and the names of all that is imported."""
    roots = {Path(), *(path.parent for path in files if path.suffix == ".py")}
    found: dict[Path, Path] = {}
    imported: set[str] = set()
    pending = list(files)
    while pending:
        path = pending.pop(0)
        if path.resolve() in found:
            continue
        found[path.resolve()] = path
        for level, name in _imports(path):
            if level == 0:
                imported.add(name)
            for root in [path.parent.joinpath(*[".."] * (level - 1))] if level else sorted(roots):
                pending += _module_files(root, name)
    return sorted(_from_here(path) for path in found.values()), imported


def _from_here(path: Path) -> Path:
    real, here = path.resolve(), Path.cwd()
    return real.relative_to(here) if real.is_relative_to(here) else path


def _imports(path: Path) -> Iterator[tuple[int, str]]:
    """The leading dots and the name of each import. A name after `from` may be a module too."""
    try:
        nodes = list(ast.walk(ast.parse(path.read_bytes()))) if path.suffix == ".py" else []
    except (SyntaxError, ValueError):  # running the solver will say what is wrong with it
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((0, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.level, node.module or ""
            yield from ((node.level, f"{node.module or ''}.{alias.name}") for alias in node.names)


def _module_files(root: Path, name: str) -> Iterator[Path]:
    """What importing `name` from this folder runs: the module, and each package on the way to it."""
    for part in filter(None, name.split(".")):
        compiled = sorted([*root.glob(f"{glob.escape(part)}.*.so"), *root.glob(f"{glob.escape(part)}.so")])
        yield from (path for path in (root / f"{part}.py", root / part / "__init__.py", *compiled) if path.is_file())
        root /= part
