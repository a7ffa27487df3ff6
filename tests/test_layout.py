import ast
import doctest
import graphlib
import re
from collections import Counter
from pathlib import Path

import pytest

from rfinfer.saving import Versioned

ROOT = Path(__file__).parents[1]
FILES = {
    path.relative_to(ROOT).with_suffix("").parts: path for path in ROOT.glob("rfinfer/**/*.py")
}


def imports_of(module):
    """The package's files that a file imports anywhere, even late or only for its types."""
    names = []
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.Import):
            names += [tuple(alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = module[: -node.level] if node.level else ()
            base += tuple(node.module.split(".")) if node.module else ()
            names += [(*base, alias.name) for alias in node.names]
    choices = [(name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__")) for name in names]
    return {next(filter(FILES.__contains__, files), None) for files in choices} - {None}


@pytest.mark.parametrize("depth", [None, 2], ids=["files", "packages"])
def test_there_are_no_import_circles(depth):
    graph = {}
    for module in FILES:
        used = {imported[:depth] for imported in imports_of(module)}
        graph.setdefault(module[:depth], set()).update(used - {module[:depth]})
    assert graph["rfinfer", "api"] >= {("rfinfer", "model")}
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, and names the circle


def test_imports_point_down_the_manuals_table():
    table = (ROOT / "docs/architecture.md").read_text().partition("\n## ")[0]
    cells = re.findall(r"(?m)^\| (`.*?) \|", table)
    rows = {name: row for row, cell in enumerate(cells) for name in re.findall(r"`(\w+)", cell)}
    rows |= {"__init__": 0, "version": len(cells)}
    edges = {(module[1], other[1]) for module in FILES for other in imports_of(module)}
    assert [(own, used) for own, used in edges if rows[own] > rows[used]] == []


def test_the_tree_engines_import_nothing_else_of_ours():
    used = {other[1] for module in FILES if module[1] == "trees" for other in imports_of(module)}
    assert used == {"trees"}


def test_estimates_do_not_reach_up_to_the_tests():
    used = {other[1] for own in FILES if own[1] == "estimates" for other in imports_of(own)}
    assert "adjustment" in used
    assert not used & {"session", "calibrated"}


def test_no_class_name_is_used_twice():
    nodes = [node for path in FILES.values() for node in ast.walk(ast.parse(path.read_text()))]
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_folders_of_tests_mirror_the_packages():
    tested = {path.parent.name for path in ROOT.glob("tests/*/test_*.py")} - {"studies"}
    assert tested <= {module[1] for module in FILES}


def test_the_examples_in_public_classes_run():
    """pytest skips them, since a class's `__module__` is not the file that defines it."""
    classes = [cls for cls in family_of(Versioned) if cls.__module__ == "rfinfer"]
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for cls in classes:
        for example in doctest.DocTestFinder().find(cls, module=False, globs={}):
            runner.run(example)
    assert runner.failures == 0 < runner.tries


def family_of(cls):
    return [cls, *(member for child in cls.__subclasses__() for member in family_of(child))]
