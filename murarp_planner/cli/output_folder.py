"""Replaces one run's outputs with another's, so that no old mission or report ever lies beside a new one."""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from murarp_planner.formats.files import read_bytes, safe_file_name, sync_folder
from murarp_planner.model.errors import InputError
from murarp_planner.report import RESULT_FILES

PLAN_FILE = "plan.json"
TRAJECTORY_FILE = "trajectory.csv"
# Every run writes these two, so they are replaced in one step. The other outputs are removed before, and written after.
_ALWAYS_WRITTEN = (TRAJECTORY_FILE, PLAN_FILE)
_FILES = (*_ALWAYS_WRITTEN, *RESULT_FILES)
_MISSION_FOLDERS = ("missions/ardupilot", "missions")
_MISSION_ENDINGS = (".plan", ".waypoints")


def prepare_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Find out before the search whether the outputs can be written, and that none of them is an input."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"--out {folder}: cannot write to this folder: {cause}") from None
    read = {path.resolve() for path in inputs}
    for output in (folder / name for name in _FILES):
        if output.is_dir() or output.resolve() in read:
            kind = "a folder" if output.is_dir() else "an input"
            raise InputError(f"{output} is {kind}, and an output has that name; choose another --out")


@contextmanager
def replacing(folder: Path, warnings: list[str]) -> Iterator[Path]:
    """Give a draft folder to write in, whose content then takes the place of all earlier outputs."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".murarp-", dir=folder) as name:
        draft = Path(name)
        yield draft
        with _locked(folder):
            warnings += _clear(folder, draft)
            for file_name in _ALWAYS_WRITTEN:
                (draft / file_name).replace(folder / file_name)
            for new in list(filter(Path.is_file, draft.rglob("*"))):
                destination = folder / new.relative_to(draft)
                destination.parent.mkdir(parents=True, exist_ok=True)
                new.replace(destination)
            sync_folder(folder)


def _clear(folder: Path, draft: Path) -> list[str]:
    """Remove the earlier missions and results. A mission that may be someone's own work is only renamed."""
    missions = [
        path for name in _MISSION_FOLDERS for path in (folder / name).glob("*") if path.suffix in _MISSION_ENDINGS
    ]
    leftovers = {path for path in missions if not (draft / path.relative_to(folder)).exists()}
    from_earlier_plan = _mission_names(folder / PLAN_FILE) if leftovers else set()
    for name in RESULT_FILES:
        (folder / name).unlink(missing_ok=True)
    warnings = []
    for path in missions:
        if path in leftovers and path.stem not in from_earlier_plan:
            aside = path.with_name(f"{path.name}.old")
            while aside.exists():
                aside = aside.with_name(f"{aside.name}.old")
            path.rename(aside)
            warnings.append(f"{path} is not of this plan, and was renamed to {aside.name}")
        else:
            path.unlink()
    for name in _MISSION_FOLDERS:
        with suppress(OSError):
            (folder / name).rmdir()
    return warnings


def _mission_names(plan: Path) -> set[str]:
    try:
        return {safe_file_name(route["uav"]) for route in json.loads(read_bytes(plan))["routes"]}
    except (ValueError, LookupError, TypeError, AttributeError):
        return set()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Two runs into one folder take turns, where the system has locks."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
