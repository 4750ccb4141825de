"""What package.xml and pyproject.toml declare, against what the code imports and what rosdep can install.

To add a key to package.xml, add it below too, and run these tests with ROSDISTRO set to a clone of ros/rosdistro.
"""

import ast
import os
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib  # pytest brings it

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
MANIFEST = ElementTree.parse(ROOT / "package.xml").getroot()

ROS_KEYS = {
    "action_msgs",
    "ament_cmake",
    "ament_cmake_pytest",
    "ament_cmake_python",
    "ament_index_python",
    "builtin_interfaces",
    "diagnostic_msgs",
    "geometry_msgs",
    "launch",
    "launch_pytest",
    "launch_ros",
    "nav_msgs",
    "rcl_interfaces",
    "rclpy",
    "ros2action",
    "ros2launch",
    "ros2service",
    "ros2topic",
    "rosgraph_msgs",
    "rosidl_default_generators",
    "rosidl_default_runtime",
    "sensor_msgs",
    "std_msgs",
    "std_srvs",
    "visualization_msgs",
}
# With pip's name for each. rosdep's python3-numba is left out on purpose: Ubuntu 24.04 has no such package.
SYSTEM_KEYS = {
    "python3-defusedxml": "defusedxml",
    "python3-numpy": "numpy",
    "python3-openpyxl": "openpyxl",
    "python3-pil": "pillow",
    "python3-pyproj": "pyproj",
    "python3-pytest": "pytest",
    "python3-serial": "pyserial",
    "python3-shapely": "shapely",
    "python3-transforms3d": "transforms3d",
    "python3-yaml": "pyyaml",
}
PIP_NAMES = {"PIL": "pillow", "serial": "pyserial", "shapefile": "pyshp", "yaml": "pyyaml"}  # where not the module's
UNDECLARED_IMPORTS = {
    "llvmlite",  # Numba pins its own
    "mavros_msgs",  # whoever uses that bridge has MAVROS
}


def keys(*tags: str) -> set[str]:
    return {str(element.text) for tag in tags for element in MANIFEST.findall(tag)}


def requirements(*extras: str) -> dict[str, Requirement]:
    lines = list(PROJECT["dependencies"])
    for extra in extras:
        lines += PROJECT["optional-dependencies"][extra]
    return {canonicalize_name(requirement.name): requirement for requirement in map(Requirement, lines)}


def imported_modules() -> set[str]:
    names = set()
    for file in [*ROOT.glob("murarp_planner/**/*.py"), *ROOT.glob("launch/*.py")]:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                names.add(node.module)
    return {name.split(".")[0] for name in names} - sys.stdlib_module_names - {"murarp_planner"}


def read_rosdistro(path: str) -> Any:
    if not os.environ.get("ROSDISTRO"):
        pytest.skip("set ROSDISTRO to a clone of ros/rosdistro")
    return yaml.safe_load(Path(os.environ["ROSDISTRO"], path).read_bytes())


def test_package_xml_has_only_keys_that_were_checked_against_rosdistro() -> None:
    tags = {element.tag for element in MANIFEST if element.tag.endswith("depend")}
    assert keys(*tags) == ROS_KEYS | SYSTEM_KEYS.keys(), __doc__


@pytest.mark.parametrize("distribution", ["jazzy", "kilted"])
def test_the_ros_keys_are_released_for_ubuntu_24_04(distribution: str) -> None:
    index = read_rosdistro(f"{distribution}/distribution.yaml")
    assert "noble" in index["release_platforms"]["ubuntu"]
    released = set()
    for name, repository in index["repositories"].items():
        release = repository.get("release", {})
        if "version" in release:
            released.update(release.get("packages", [name]))
    assert ROS_KEYS - released == set()


def test_the_system_keys_give_apt_packages_on_ubuntu_24_04() -> None:
    """A key that gives a pip package would not do: Ubuntu refuses to let pip install outside an environment."""
    rules = read_rosdistro("rosdep/base.yaml") | read_rosdistro("rosdep/python.yaml")
    for key in SYSTEM_KEYS:
        rule = rules[key]["ubuntu"]
        if isinstance(rule, dict):
            rule = rule.get("noble", rule.get("*"))
        assert rule == [key]


def test_ubuntu_24_04_has_versions_that_we_accept() -> None:
    lines = (ROOT / ".ci" / "ubuntu-24.04.txt").read_text().splitlines()
    versions = dict(line.split("==") for line in lines if not line.startswith("#"))
    assert versions.keys() == set(SYSTEM_KEYS.values())
    accepted = requirements("dev")
    assert [name for name, version in versions.items() if version not in accepted[name].specifier] == []


def test_every_import_is_a_dependency() -> None:
    declared = requirements("terrain").keys()
    from_ros = keys("depend", "exec_depend")

    def is_declared(module: str) -> bool:
        return module in from_ros or canonicalize_name(PIP_NAMES.get(module, module)) in declared

    assert {module for module in imported_modules() if not is_declared(module)} == UNDECLARED_IMPORTS
