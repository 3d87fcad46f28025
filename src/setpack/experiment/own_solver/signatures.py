"""Whether a solver's function is there and takes its options, told from its source where that is plain enough."""

import ast
import inspect
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from setpack.errors import InputError, unknown_name

LIMITS = ("time_limit", "seed", "threads")
ARTIFACTS = ("graph", "cliques")
_BINDS_UNSEEN = {"*", "__getattr__", "globals", "exec", "setattr"}


def check_source(file: Path, name: str, options: Collection[str]) -> bool:
    """Refuses what is surely wrong, running nothing. False if only importing the file could tell."""
    try:
        module = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError) as error:
        cause = f"not valid Python: {getattr(error, 'msg', error)}"
        raise InputError(cause, file, getattr(error, "lineno", None)) from None
    bindings = list(_bindings(module))
    used = {node.id for node in ast.walk(module) if isinstance(node, ast.Name)}
    if _BINDS_UNSEEN & {*used, *(bound for bound, _ in bindings)}:
        return False
    definitions = [node for bound, node in bindings if bound == name]
    if not definitions:
        functions = {bound for bound, node in bindings if isinstance(node, ast.FunctionDef)}
        raise InputError(unknown_name("function", name, functions).cause, file)
    first = definitions[0]
    if len(definitions) > 1 or not isinstance(first, ast.FunctionDef) or first.decorator_list:
        return False
    check_signature(_signature(first.args), file, name, options)
    return True


def parameters_in(file: Path, name: str) -> set[str]:
    """Those after the instance, by the function's definition in this file."""
    try:
        definitions = [node for bound, node in _bindings(ast.parse(file.read_bytes())) if bound == name]
    except (OSError, SyntaxError, ValueError):
        return set()
    signatures = (_signature(node.args) for node in definitions if isinstance(node, ast.FunctionDef))
    return {parameter for signature in signatures for parameter in list(signature.parameters)[1:]}


def check_signature(signature: inspect.Signature, file: Path, name: str, options: Collection[str]) -> None:
    parameters = list(signature.parameters.values())
    named = [one.name for one in parameters[1:] if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)]
    if not any(one.kind is one.VAR_KEYWORD for one in parameters):
        for option in sorted(set(options) - set(named)):
            raise InputError(unknown_name(f"option of {name}", option, set(named) - {*LIMITS, *ARTIFACTS}).cause, file)
    try:
        signature.bind(None, **keywords(signature, dict.fromkeys((*LIMITS, *ARTIFACTS)), dict.fromkeys(options)))
    except TypeError as error:
        raise InputError(f"{name} cannot be called with an instance and its options: {error}", file) from None


def keywords(signature: inspect.Signature, offered: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with those of the limits and artifacts that the function names. `**keywords` takes every limit."""
    takes_any = any(one.kind is one.VAR_KEYWORD for one in signature.parameters.values())
    named = {*list(signature.parameters)[1:], *(LIMITS if takes_any else ())}
    return {**{name: value for name, value in offered.items() if name in named}, **options}


def _bindings(scope: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name, node
            yield from ((name, one) for one in ast.walk(node) if isinstance(one, ast.Global) for name in one.names)
        elif isinstance(node, ast.alias):
            yield node.asname or node.name, node
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id, node
        else:
            yield from _bindings(node)


def _signature(arguments: ast.arguments) -> inspect.Signature:
    parameter = inspect.Parameter
    positional = [(one, parameter.POSITIONAL_ONLY) for one in arguments.posonlyargs]
    positional += [(one, parameter.POSITIONAL_OR_KEYWORD) for one in arguments.args]  # type: ignore[misc]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults
    described = [
        *((one, kind, default) for (one, kind), default in zip(positional, defaults, strict=True)),
        (arguments.vararg, parameter.VAR_POSITIONAL, None),
        *(
            (one, parameter.KEYWORD_ONLY, default)
            for one, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
        ),
        (arguments.kwarg, parameter.VAR_KEYWORD, None),
    ]
    return inspect.Signature(
        [parameter(one.arg, kind, default=default or parameter.empty) for one, kind, default in described if one]
    )
