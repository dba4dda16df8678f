# SPDX-License-Identifier: GPL-3.0-or-later
"""No module of the package imports itself by way of others, even inside a function."""

import ast
import graphlib
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[3] / "python" / "stbc"


def imported_by(path, package, modules):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            for each in node.names:
                inner = f"{source}.{each.name}"
                yield inner if inner in modules else source


def import_order(folder):
    """Raises CycleError, which names the modules of a circle."""
    modules = {}
    for path in [*folder.rglob("*.pyi"), *folder.rglob("*.py")]:
        package = ".".join(["gnuradio.stbc", *path.relative_to(folder).parent.parts])
        modules[f"{package}.{path.stem}".removesuffix(".__init__")] = path, package
    graph = {name: set(imported_by(*place, modules)) for name, place in modules.items()}
    return list(graphlib.TopologicalSorter(graph).static_order())


def test_the_package_has_no_import_circle():
    order = import_order(PACKAGE)
    assert order.index("gnuradio.stbc.cli.ber") > order.index("gnuradio.stbc.stbc_python")


@pytest.mark.parametrize("statement", [
    "from ..a import name", "from .. import a", "import gnuradio.stbc.a"])
def test_a_circle_is_found_even_inside_a_function(tmp_path, statement):
    (tmp_path / "a.py").write_text("from .b import late")
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "__init__.py").write_text(f"def late():\n    {statement}")
    with pytest.raises(graphlib.CycleError):
        import_order(tmp_path)
