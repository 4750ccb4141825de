"""The package as colcon installs it, by copying or with --symlink-install."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_prefix

import murarp_planner

try:
    PREFIX = Path(get_package_prefix("murarp_planner"))
except (LookupError, OSError):
    pytest.skip("needs a sourced colcon workspace that holds this package", allow_module_level=True)

SOURCES = Path(__file__).parents[2]


def run(folder: Path, *command: str | Path) -> str:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("module", ["", ".msg", ".srv", ".action", ".ros.node"])
def test_modules_come_from_the_workspace(module: str, tmp_path: Path) -> None:
    script = f"import murarp_planner{module} as module; print(module.__file__)"
    assert Path(run(tmp_path, sys.executable, "-c", script).strip()).is_relative_to(PREFIX)


@pytest.mark.parametrize("folder", ["bin", "lib/murarp_planner"])  # for PATH, and for ros2 run and launch
def test_the_command_runs(folder: str, tmp_path: Path) -> None:
    assert murarp_planner.__version__ in run(tmp_path, PREFIX / folder / "murarp", "--version")


@pytest.mark.parametrize("pattern", ["config/*.*", "launch/*.py"])
def test_the_shared_files_are_installed(pattern: str) -> None:
    def contents(folder: Path) -> dict[str, bytes]:
        return {file.name: file.read_bytes() for file in folder.glob(pattern)}

    installed = contents(PREFIX / "share" / "murarp_planner")
    assert installed
    assert installed == contents(SOURCES)


def test_the_demo_plans_through_the_installed_node(tmp_path: Path) -> None:
    run(tmp_path, PREFIX / "bin" / "murarp", "demo", "--time-limit", "1", "--out", "demo")
    assert json.loads((tmp_path / "demo" / "plan.json").read_text())["expected_profit"] > 0
    assert (tmp_path / "demo" / "report.html").is_file()
