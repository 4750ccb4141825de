"""The rules of CONTRIBUTING.md that no linter has."""

import ast
import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "murarp_planner"
TREES = {path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def nodes(kind):
    return [(file, node) for file, tree in TREES.items() for node in ast.walk(tree) if isinstance(node, kind)]


def test_no_two_classes_share_a_name():
    files = defaultdict(set)
    for file, node in nodes(ast.ClassDef):
        files[node.name.lstrip("_")].add(file)
    assert {name: places for name, places in files.items() if len(places) > 1} == {}


def test_a_line_assigns_one_value_unless_it_is_a_swap():
    def assigns_several(node):
        target, *chained = node.targets
        if isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple):
            return sorted(map(ast.unparse, target.elts)) != sorted(map(ast.unparse, node.value.elts))
        return bool(chained)

    assert [f"{file}:{node.lineno}" for file, node in nodes(ast.Assign) if assigns_several(node)] == []


def test_only_the_flight_model_tests_the_type_of_a_uav():
    files = {file for file, node in nodes(ast.Compare) if "UavType." in ast.unparse(node)}
    assert files == {"model/flight_model.py"}


def test_the_files_that_the_maintainers_pages_name_exist():
    folders = [ROOT / name for name in ("murarp_planner", "test", "benchmarks", "msg", "docs")]
    files = [path.as_posix() for folder in folders for path in (folder, *folder.rglob("*"))]
    missing = []
    for page in (ROOT / "docs" / "maintainers").glob("*.md"):
        for name in re.findall(r"`([a-z_][\w/]*(?:\.py|\.msg|\.md|/))`", page.read_text("utf-8")):
            if "NAME" not in name and not any(file.endswith("/" + name.rstrip("/")) for file in files):
                missing.append(f"{page.name}: {name}")
    assert missing == []
