"""The files of an elevation model.

A source is one text, so that it can be a parameter of the node: a file or a folder, or absolute paths joined by colons.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from murarp_planner.formats.elevation.srtm import SRTM_SUFFIXES
from murarp_planner.model.errors import InputError

_SUFFIXES = (".tif", ".tiff", *SRTM_SUFFIXES)  # of the files that count in a folder
_BETWEEN_PATHS = re.compile(":(?=/)")  # any other colon is part of a name


def join_paths(paths: Iterable[str | Path]) -> str:
    return ":".join(str(Path(path).absolute()) for path in paths)


def split_paths(source: str) -> list[str]:
    return _BETWEEN_PATHS.split(source)


def source_exists(source: str) -> bool:
    return all(Path(path).exists() for path in split_paths(source))


def files_of(source: str) -> list[Path]:
    """Each file once, with a folder replaced by the tiles that lie directly in it."""
    files = []
    for name in split_paths(source):
        path = Path(name).absolute()
        if path.is_dir():
            files += _tiles_in(path)
        elif path.is_file():
            files.append(path)
        else:
            raise InputError(f"{name}: no such file")
    return list(dict.fromkeys(files))


def _tiles_in(folder: Path) -> list[Path]:
    try:
        names = sorted(path.name for path in folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    tiles = [folder / name for name in names if name.lower().endswith(_SUFFIXES) and not name.startswith(".")]
    if not tiles:
        raise InputError(f"{folder}: the folder holds no file that ends in {', '.join(_SUFFIXES)}")
    return tiles
