"""The terrain under a mission. Every replan gets the same grid, also after a restart, so that their heights agree."""

import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from murarp_planner.formats.elevation.reading import files_near, read_terrain
from murarp_planner.formats.elevation.sources import files_of, source_exists
from murarp_planner.formats.files import located
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.terrain import Terrain

_ROOM = 2000.0  # m that places may spread by before the file is read again; the reader covers over twice this
_BLOCK = 1 << 20  # bytes


@dataclass(frozen=True, slots=True)
class TerrainSource:
    """An elevation model as the settings name it."""

    file: str  # or a folder, or several of them joined by colons
    clearance: float
    ceiling: float | None = None
    sea_level: float | None = None

    @classmethod
    def of(cls, terrain: Terrain | None) -> "TerrainSource | None":
        return cls(terrain.source, terrain.clearance, terrain.ceiling, terrain.sea_level) if terrain else None

    def has_ground_of(self, other: "TerrainSource") -> bool:
        return self.file == other.file and self.sea_level == other.sea_level


@dataclass(frozen=True, slots=True)
class TerrainWindow:
    """All that it takes to read the same grid again, and to know that it is the same."""

    file: str
    sha256: str
    around: tuple[Point, ...]
    origin: GeoPoint | None = None
    tiles: tuple[str, ...] = ()  # the files that were read, unless that is just `file`

    @property
    def files(self) -> tuple[str, ...]:
        return self.tiles or (self.file,)

    def spans(self, places: Sequence[Point]) -> bool:
        inner = _coordinates(places)
        outer = _coordinates(self.around)
        return bool(((inner >= outer.min(axis=0) - _ROOM) & (inner <= outer.max(axis=0) + _ROOM)).all())


class TerrainCache:
    """Keeps the grid that was read last, since a replan has no time to read the file again."""

    def __init__(self) -> None:
        self._last: tuple[TerrainWindow, Terrain] | None = None
        self._listed: list[Path] = []  # all files that its source had, since a folder may gain a tile
        self.warnings: list[str] = []  # about that grid

    def under(self, scenario: Scenario, source: TerrainSource) -> tuple[TerrainWindow, Terrain]:
        """The part of the elevation model that covers the scenario: the last one if it will do."""
        depots = [place for uav in scenario.fleet for place in (uav.home, uav.end)]
        fixed = depots + [target.position for target in scenario.targets]
        places = fixed + [uav.start for uav in scenario.fleet]
        if self._last:
            window, terrain = self._last
            same_site = (window.file, terrain.sea_level, window.origin) == (
                source.file,
                source.sea_level,
                scenario.origin,
            )
            # A file that has vanished in flight is no reason to stop planning over the ground that it showed.
            gone = not all(Path(file).is_file() for file in window.files)
            if same_site and (gone or (self._is_unchanged(window) and _covers(window, terrain, places, fixed))):
                return window, _with_limits(terrain, source)
        return self._read(source, scenario.origin, places, tuple(dict.fromkeys(depots)))

    def _is_unchanged(self, window: TerrainWindow) -> bool:
        gained_a_file = source_exists(window.file) and not set(files_of(window.file)) <= set(self._listed)
        return not gained_a_file and digest(window.files) == window.sha256

    def _read(
        self, source: TerrainSource, origin: GeoPoint | None, places: Sequence[Point], depots: tuple[Point, ...]
    ) -> tuple[TerrainWindow, Terrain]:
        x, y = _coordinates(places).T
        outermost = (places[index] for index in (x.argmin(), x.argmax(), y.argmin(), y.argmax()))
        around = (*depots, *outermost)
        with located("terrain"):
            files = tuple(map(str, files_near(source.file, origin, around)))
        window = TerrainWindow(source.file, digest(files), around, origin, () if files == (source.file,) else files)
        return window, self.read_window(window, source)

    def read_window(self, window: TerrainWindow, source: TerrainSource) -> Terrain:
        """Read a window of the file, or raise InputError if the file is no longer what it was."""
        if digest(window.files) != window.sha256:
            raise InputError(f"{window.file}: its content has changed")
        warnings: list[str] = []
        terrain = read_terrain(
            window.file,
            window.origin,
            window.around,
            clearance=source.clearance,
            ceiling=source.ceiling,
            sea_level=source.sea_level,
            files=[Path(file) for file in window.files],
            warn=warnings.append,
        )
        self._listed = files_of(window.file) if source_exists(window.file) else []
        self.warnings = warnings
        self._last = window, terrain
        return terrain


def digest(files: Sequence[str]) -> str:
    """One file's own SHA-256, or for several that of theirs."""
    digests = [_file_digest(file) for file in files]
    return digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest()


def _file_digest(file: str) -> str:
    try:
        status = Path(file).stat()
        return _digest(file, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        raise InputError(f"terrain: {file}: {error.strerror}") from None


@functools.lru_cache(maxsize=1024)
def _digest(file: str, *_version: int) -> str:
    hashed = hashlib.sha256()
    with Path(file).open("rb") as content:
        while block := content.read(_BLOCK):
            hashed.update(block)
    return hashed.hexdigest()


def _covers(window: TerrainWindow, terrain: Terrain, places: Sequence[Point], fixed: Sequence[Point]) -> bool:
    """The reader leaves out what only a place off the file asked for, so the grid may be smaller than the window."""
    wanted = _coordinates([*fixed, *window.around])
    return window.spans(places) and bool(np.isfinite(terrain.elevation(*wanted.T)).all())


def _with_limits(terrain: Terrain, source: TerrainSource) -> Terrain:
    if TerrainSource.of(terrain) == source:
        return terrain
    return replace(terrain, clearance=source.clearance, ceiling=source.ceiling)


def _coordinates(places: Sequence[Point]) -> np.ndarray:
    return np.array([(place.x, place.y) for place in places])
