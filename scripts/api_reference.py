"""Write the API reference, from the docstrings, to the file that is named. `make api` runs it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import griffe

MODULES = ("setpack", "setpack.examples", "setpack.graph.export", "setpack.jit")
WIDTH = 120
HEAD = """<!-- `make api` writes this page from the docstrings and scripts/api_reference.py. Edit those. -->

# API reference

This page describes the public names of the Python library. A program makes an `Instance`, solves it, and reads the
`Result`. Here two bidders together outbid a third, and pay core prices:

```python
import setpack

auction = setpack.from_bids([("P", 28, ["A"]), ("Q", 20, ["B"]), ("R", 32, ["A", "B"])])
result = setpack.solve(auction, payments="core", time_limit=10)
print(result.status, result.objective, result.payments)

setpack.write_result(result, "award.json")
print(setpack.verify(auction, "award.json", solve_again=True).unchecked)  # a false claim would raise an error
```

```text printed
optimal 48.0 {'P': 20.0, 'Q': 12.0}
[]
```

[Auctions and payments](auctions.md#in-python) has more examples, and [the award](awards.md#the-json) explains each
field of a result."""


def page() -> str:
    package = griffe.load("setpack", search_paths=[Path(__file__).parent.parent / "src"], docstring_parser="google")
    exports = {name: public(package.modules_collection[name]) for name in MODULES}
    links = [(f"`{name}`", ", ".join(link(one) for one in exports[name])) for name in MODULES]
    blocks = [HEAD, table(("Module", "Names"), links)]
    for name, members in exports.items():
        blocks.append(f"## `{name}`")
        if not package.modules_collection[name].exports:
            blocks += prose(package.modules_collection[name])
        for member in members:
            blocks += [f"### {heading(member)}", *described(member)]
    return "\n\n".join(blocks) + "\n"


def public(module: griffe.Module) -> list[griffe.Object]:
    """Its `__all__`, or else its own functions and classes. Functions come first, and errors last."""
    members = [one.final_target if one.is_alias else one for one in module.members.values() if one.is_public]
    listed = [one for one in members if one.is_function or one.is_class]
    return sorted(listed, key=lambda one: (one.is_class, one.name.endswith(("Error", "Warning")), one.name))


def heading(member: griffe.Object) -> str:
    """The word keeps the links to `estimate` and `Estimate` apart."""
    return ("Class " if member.is_class else "") + code(member.name)


def link(member: griffe.Object) -> str:
    return f"[{code(member.name)}](#{heading(member).lower().replace('`', '').replace(' ', '-')})"


def described(member: griffe.Object) -> Iterator[str]:
    if member.is_function:
        yield f"```py\n{signature(member, WIDTH)}\n```"
    elif bases := [f"`{base}`" for base in member.bases]:
        yield f"A subclass of {' and '.join(bases)}."
    yield from prose(member)
    if member.is_class:
        yield from members_of(member)


def members_of(owner: griffe.Class) -> Iterator[str]:
    """Those that its own docstring has not listed. A method that explains its arguments gets a section."""
    listed = {row.name for section in sections(owner) if section.kind.value == "parameters" for row in section.value}
    members = [one for name, one in owner.members.items() if name[0] != "_" and name not in listed]
    long = [one for one in members if len(sections(one)) > 1]
    if rows := [(code(label(one)), remark(one)) for one in members if remark(one) and one not in long]:
        yield table(("Member", "Meaning"), rows)
    if bare := [code(label(one)) for one in members if not remark(one)]:
        yield f"Its {'other ' if rows else ''}members are {', '.join(bare)}."
    for method in long:
        yield from (f"#### `{owner.name}.{method.name}`", *described(method))


def sections(member: griffe.Object) -> list[griffe.DocstringSection]:
    return member.docstring.parse(warnings=False) if member.docstring else []


def prose(member: griffe.Object) -> Iterator[str]:
    for section in sections(member):
        if section.kind.value == "text":
            yield section.value
        elif section.kind.value == "parameters":
            # A function's signature shows the types already.
            names = [label(member[row.name]) if member.is_class else row.name for row in section.value]
            yield table(
                ("Argument", "Meaning"),
                [(code(name), row.description) for name, row in zip(names, section.value, strict=True)],
            )
        elif section.kind.value == "raises":
            yield table(("Raises", "When"), [(code(row.annotation), row.description) for row in section.value])
        else:
            raise ValueError(f"{member.path}: the reference cannot show a docstring's {section.kind.value} section")


def signature(function: griffe.Function, width: float = float("inf")) -> str:
    parameters = []
    for one in function.parameters:
        stars = {"variadic positional": "*", "variadic keyword": "**"}.get(one.kind.value, "")
        if one.kind.value == "keyword-only" and not any(earlier.startswith("*") for earlier in parameters):
            parameters.append("*")
        if one.name not in ("self", "cls"):
            default = "" if stars or one.default is None else f" = {value(one.default, function)}"
            parameters.append(f"{stars}{one.name}: {one.annotation}{default}")
    line = f"{function.name}({', '.join(parameters)}) -> {function.returns}"
    lines = [f"{function.name}(", *(f"    {one}," for one in parameters), f") -> {function.returns}"]
    return line if len(line) <= width else "\n".join(lines)


def value(default: str | griffe.Expr, function: griffe.Function) -> str | griffe.Expr:
    """A constant's value says more than its name."""
    if isinstance(default, griffe.ExprName | griffe.ExprAttribute) and default.canonical_path.startswith("setpack."):
        return function.modules_collection[default.canonical_path].value
    return default


def label(member: griffe.Object) -> str:
    if member.is_function:
        return (f"{member.parent.name}." if "classmethod" in member.labels else "") + signature(member)
    return f"{member.name}: {member.annotation}" if member.annotation else member.name


def remark(member: griffe.Object) -> str:
    """Its docstring, or the comment beside a field."""
    if member.docstring:
        return member.docstring.value
    comment = member.lines[-1].partition("  # ")[2] if member.is_attribute and "property" not in member.labels else ""
    return comment and f"{comment[0].upper()}{comment[1:]}."


def code(text: object) -> str:
    return f"`{text}`"


def table(titles: tuple[str, str], rows: list[tuple[str, str]]) -> str:
    cells = [[re.sub(r"\s+", " ", cell).replace("|", r"\|") for cell in row] for row in rows]
    return "\n".join([f"| {' | '.join(titles)} |", "|---|---|", *(f"| {' | '.join(row)} |" for row in cells)])


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8")
