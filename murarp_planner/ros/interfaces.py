"""Generates murarp_planner.msg, .srv and .action on first use, where colcon has not built them."""

import ctypes
import fcntl
import hashlib
import importlib
import importlib.util
import os
import pkgutil
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import murarp_planner
from murarp_planner.model.errors import MurarpError
from murarp_planner.ros.installation import PACKAGE, share_directory

_SOURCES = ("CMakeLists.txt", "package.xml", "msg/*.msg", "srv/*.srv", "action/*.action")
_INSTALL_HINT = "Install this package with its [ros] extra, or source a ROS 2 installation."


class RosUnavailableError(MurarpError, ImportError):
    """ROS is not installed, or this package's interfaces cannot be generated."""


def require_ros() -> None:
    """Make sure that rclpy and this package's interfaces can be imported."""
    _ros_prefix()
    importlib.import_module(f"{PACKAGE}.msg")


def load_generated(module: str) -> None:
    """Replace the stand-in `module`, which is being imported, by the generated package of the same name."""
    generated = _built_by_colcon() or _built_on_demand()
    murarp_planner.__path__.insert(0, str(generated))
    del sys.modules[module]
    importlib.import_module(module)


def _built_by_colcon() -> Path | None:
    """Find a sourced workspace's generated modules, which a checkout earlier on sys.path hides."""
    folders = map(Path, pkgutil.extend_path(list[str](), PACKAGE))
    return next((folder for folder in folders if (folder / "msg" / "__init__.py").is_file()), None)


def _built_on_demand() -> Path:
    prefix = _cache_directory() / _fingerprint()
    if not prefix.is_dir():
        prefix.parent.mkdir(parents=True, exist_ok=True)
        with prefix.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # nodes that start together wait for one build
            if not prefix.is_dir():
                _build(prefix)
    # The middleware asks for these by bare name, which finds a library that is already loaded.
    for library in sorted(prefix.glob("lib/*_typesupport_*.so")):
        ctypes.CDLL(str(library))
    return next(prefix.glob(f"lib/python*/*-packages/{PACKAGE}"))


def _cache_directory() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / PACKAGE / "interfaces"


def _source_files() -> list[Path]:
    return [file for pattern in _SOURCES for file in sorted(share_directory().glob(pattern))]


def _ros_prefix() -> Path:
    """Return the folder that ROS is installed in: a virtual environment, or one like /opt/ros/jazzy."""
    rclpy = importlib.util.find_spec("rclpy")
    if rclpy is None or rclpy.origin is None:
        raise RosUnavailableError(f"ROS 2 was not found. {_INSTALL_HINT}")
    return Path(rclpy.origin).parents[4]


def _fingerprint() -> str:
    """Name a build by everything that it depends on, so that equal installs share it and none gets a stale one."""
    import numpy

    digest = hashlib.sha256(f"{sysconfig.get_config_var('SOABI')} {numpy.__version__.split('.')[0]}".encode())
    ros_manifests = sorted(_ros_prefix().glob("share/rosidl_*/package.xml"))
    for file in _source_files() + ros_manifests:
        digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()[:16]


def _build(prefix: Path) -> None:
    print("Generating the ROS interfaces. This is done once and can take a minute.", file=sys.stderr, flush=True)
    environment = _build_environment()
    _require_tools(environment["PATH"])
    log = prefix.with_suffix(".log")
    with tempfile.TemporaryDirectory(dir=prefix.parent) as scratch, log.open("w") as output:
        build = Path(scratch, "build")
        staged = Path(scratch, "install")
        options = {
            "BUILD_TESTING": "OFF",
            "CMAKE_INSTALL_PREFIX": staged,
            "MURARP_INTERFACES_ONLY": "ON",
            "Python3_EXECUTABLE": sys.executable,
        }
        definitions = [f"-D{name}={value}" for name, value in options.items()]
        for command in (
            ["cmake", "-G", "Ninja", "-S", str(share_directory()), "-B", str(build), *definitions],
            ["cmake", "--build", str(build), "--target", "install"],
        ):
            if subprocess.run(command, env=environment, stdout=output, stderr=subprocess.STDOUT).returncode:
                raise RosUnavailableError(f"Generating the ROS interfaces failed. The build's output is in {log}.")
        staged.rename(prefix)  # an interrupted build leaves nothing that looks finished
    log.unlink()


def _build_environment() -> dict[str, str]:
    environment = dict(os.environ)
    ros = str(_ros_prefix())
    for name, first in (
        ("PATH", sysconfig.get_path("scripts")),
        ("AMENT_PREFIX_PATH", ros),
        ("CMAKE_PREFIX_PATH", ros),
    ):
        environment[name] = os.pathsep.join(filter(None, [first, environment.get(name)]))
    return environment


def _require_tools(path: str) -> None:
    tools = ("cmake", "ninja", os.environ.get("CXX", "c++").split()[0])
    missing = [tool for tool in tools if shutil.which(tool, path=path) is None]
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        missing.append("Python.h")
    if missing:
        raise RosUnavailableError(
            f"Generating the ROS interfaces needs {', '.join(missing)}. "
            "On Debian or Ubuntu: sudo apt install g++ cmake ninja-build python3-dev"
        )
