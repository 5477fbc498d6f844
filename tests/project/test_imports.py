import ast
from graphlib import TopologicalSorter

from support import ROOT


def imported_by(path):
    """Also inside functions, and for type checkers only."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            place = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for each in (place, *(place / alias.name for alias in node.names)):
                if each.with_suffix(".py").is_file():
                    yield each.with_suffix(".py")


def test_no_modules_import_each_other():
    graph = {path: set(imported_by(path)) for path in (ROOT / "src/thermcond").rglob("*.py")}
    order = [path.name for path in TopologicalSorter(graph).static_order()]
    assert order.index("dispatch.py") < order.index("_caller.py")
