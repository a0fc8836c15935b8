"""No module imports itself by way of others, even late or only for its types."""

import ast
import importlib.util
from graphlib import TopologicalSorter
from pathlib import Path

import pytest


def imported(source):
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("depth", [1, 2], ids=["folders", "modules"])
@pytest.mark.parametrize("package", ["vantenna_instruments", "vantenna.workflows.capture"])
def test_no_import_cycles(package, depth):
    root = Path(importlib.util.find_spec(package).origin).parent
    needs = {}
    for source in root.rglob("*.py"):
        name = source.relative_to(root).with_suffix("").parts[:depth]
        inside = [one for one in imported(source) if one.startswith(f"{package}.")]
        for parts in (one.removeprefix(f"{package}.").split(".") for one in inside):
            if not root.joinpath(*parts[:2]).with_suffix(".py").exists():
                parts = [parts[0], "__init__"] if (root / parts[0]).is_dir() else parts[:1]
            needs.setdefault(name, set()).update({tuple(parts[:depth])} - {name})
    assert len(needs) > 5
    TopologicalSorter(needs).prepare()  # raises CycleError, which names the cycle
