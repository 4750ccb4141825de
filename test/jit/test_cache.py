import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import murarp_planner

CALLER = """
from murarp_planner.callee import number
from murarp_planner.jit.kernels import kernel

@kernel
def twice():
    return 2 * number()
"""
CALLEE = "from murarp_planner.jit.kernels import kernel\n\n@kernel\ndef number():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    """A package of the cache's own code and two kernels."""
    folder = tmp_path / "site" / "murarp_planner"
    shutil.copytree(Path(murarp_planner.__file__).parent / "jit", folder / "jit")
    for name, text in (("__init__", ""), ("caller", CALLER), ("callee", CALLEE.format(1))):
        (folder / f"{name}.py").write_text(text)
    return folder


def run(package, cache):
    """Return the kernel's answer, and whether it came from the cache."""
    script = "from murarp_planner.caller import twice; print(twice(), len(twice.stats.cache_hits))"
    settings = {"XDG_CACHE_HOME": str(cache), "TMPDIR": str(package.parent.parent), "PYTHONDONTWRITEBYTECODE": "1"}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=package.parent, env=os.environ | settings)
    return tuple(map(int, output.split()))


def test_the_cache_lies_outside_the_package_and_notices_an_edit_to_a_callee(package, tmp_path):
    files = set(package.rglob("*"))
    assert [run(package, tmp_path / "cache") for _ in range(2)] == [(2, 0), (2, 1)]
    (package / "callee.py").write_text(CALLEE.format(5))
    assert run(package, tmp_path / "cache") == (10, 0)
    assert set(package.rglob("*")) == files


def test_a_cache_folder_that_cannot_be_made_is_replaced_by_a_temporary_one(package):
    assert [run(package, package / "callee.py") for _ in range(2)] == [(2, 0), (2, 1)]
