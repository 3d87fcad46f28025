import ast

from setpack.support.fingerprints import imports_in, source_file
from tests.workflow.project import REPOSITORY


def imported_by_the_parser(node):
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (name if source_file(name := f"{node.module}.{one.name}") else node.module for one in node.names)
    elif not (isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported_by_the_parser(child)


def test_the_quick_scan_finds_the_imports_that_python_s_parser_finds():
    for path in [*REPOSITORY.glob("src/**/*.py"), *REPOSITORY.glob("workflow/scripts/*.py")]:
        source = path.read_bytes()
        assert set(imports_in(source)) == set(imported_by_the_parser(ast.parse(source))), path
