"""YAML files checked against pydantic models, with errors that name the file, the line and the nearest valid key."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from setpack.errors import InputError, unknown_name

Place = Sequence[str | int]


class Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Safe YAML in which `1e-4` is a number. PyYAML by itself wants `1.0e-4`."""


Loader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"^[-+]?\d+(\.\d*)?[eE][-+]?\d+$"), "-+0123456789")


class Section(BaseModel):
    """A mapping that refuses keys it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        given = {} if given is None else given
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise MisplacedError(unknown_name("key", str(key), cls.model_fields).cause, [key])
        return given

    @classmethod
    def checked(cls, content: Any) -> Self:
        try:
            return cls.model_validate(content)
        except ValidationError as errors:
            first = errors.errors()[0]
            cause = first.get("ctx", {}).get("error")
            if cause is None:
                found = "" if first["type"] == "missing" else f", not {first['input']!r}"
                cause = first["msg"].partition(" or instance of")[0].lower() + found
            raise MisplacedError(str(cause), [*first["loc"], *getattr(cause, "place", [])]) from None


class MisplacedError(ValueError):
    """A fault at `place`, the keys and list positions that lead to it."""

    def __init__(self, cause: str, place: Place) -> None:
        super().__init__(cause)
        self.place = place

    def located_in(self, origin: Path | str) -> InputError:
        """`origin` is a YAML file, or the name of a flag."""
        line = _line_of(self.place, origin) if isinstance(origin, Path) else None
        keys = ".".join(key for key in self.place if isinstance(key, str))
        return InputError(f"{keys}: {self}" if keys else str(self), origin, line)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        text = path.read_bytes()
        _refuse_repeated_keys(yaml.compose(text, Loader), path, set())
        content = yaml.load(text, Loader)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"not valid YAML: {error.problem}", path, line) from None
    except yaml.YAMLError:
        raise InputError("not valid YAML: save it as UTF-8 text", path) from None
    if not isinstance(content, dict | None):
        raise InputError("must hold lines of the form `key: value`", path)
    return content or {}


def _refuse_repeated_keys(node: yaml.Node | None, path: Path, visited: set[int]) -> None:
    """YAML keeps the last of two equal keys, which would drop a method in silence."""
    if not isinstance(node, yaml.MappingNode) or id(node) in visited:
        return
    visited.add(id(node))
    seen = set()
    for key, value in node.value:
        if str(key.value) in seen:
            raise InputError(f"the key {key.value!r} is given twice", path, key.start_mark.line + 1)
        seen.add(str(key.value))
        _refuse_repeated_keys(value, path, visited)


def _line_of(place: Place, path: Path) -> int | None:
    """The line of the deepest part of `place` that the file spells out."""
    node, line = yaml.compose(path.read_bytes(), Loader), None
    for step in place:
        if isinstance(node, yaml.MappingNode):
            children = {str(key.value): (key, value) for key, value in node.value}
        elif isinstance(node, yaml.SequenceNode):
            children = {str(position): (value, value) for position, value in enumerate(node.value)}
        else:
            break
        if str(step) not in children:
            break
        start, node = children[str(step)]
        line = start.start_mark.line + 1
    return line
