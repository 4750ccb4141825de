"""The package's public names, and the examples of docs/python.md."""

import ast
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import murarp_planner

ROOT = Path(__file__).parents[1]
MANUAL = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


def test_every_public_name_is_documented_and_declared_for_type_checkers():
    stub = ast.parse((ROOT / "murarp_planner" / "__init__.pyi").read_text())
    declared = {
        name.asname: line.module for line in stub.body if isinstance(line, ast.ImportFrom) for name in line.names
    }
    assert declared == {name: getattr(murarp_planner, name).__module__ for name in murarp_planner.__all__}
    assert [name for name in declared if not re.search(rf"`{name}[`(]", MANUAL)] == []


def test_the_version_is_the_distributions():
    assert f'version = "{murarp_planner.__version__}"' in (ROOT / "pyproject.toml").read_text().splitlines()


def test_reading_a_scenario_loads_neither_the_compiler_nor_ros():
    script = "import sys; from murarp_planner import load_scenario; sys.exit(bool({'numba', 'rclpy'} & {*sys.modules}))"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_the_examples_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", MANUAL)), names)
    assert murarp_planner.load_plan("out").expected_profit > 0
    assert Path("out/report.html").is_file()
    assert names["again"].expected_profit >= names["result"].expected_profit


def test_a_plan_that_does_not_fit_its_scenario_is_not_exported(tmp_path):
    frozen = ROOT / "test" / "formats" / "version_1"
    scenario = murarp_planner.load_scenario(frozen / "scenario.yaml")
    tired = replace(scenario, fleet=[replace(uav, endurance=100) for uav in scenario.fleet])
    with pytest.raises(murarp_planner.InvalidPlanError):
        murarp_planner.export_plan(tired, murarp_planner.load_plan(frozen), tmp_path / "out")
    assert not (tmp_path / "out").exists()
