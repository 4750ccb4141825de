"""Reads the part of an elevation model that lies round a scenario."""

import importlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from murarp_planner.formats.elevation.geotiff import geotiff_tile
from murarp_planner.formats.elevation.grid import SURROUND, Grid, lay_out_grid
from murarp_planner.formats.elevation.mosaic import join_tiles
from murarp_planner.formats.elevation.placement import ToPixels, squares_near
from murarp_planner.formats.elevation.sampling import HIGHEST_SHORE, SampledHeights, sample_mosaics
from murarp_planner.formats.elevation.sources import files_of, join_paths, split_paths
from murarp_planner.formats.elevation.srtm import SRTM_SUFFIXES, named_corner, srtm_tiles
from murarp_planner.formats.elevation.tile import Array, Tile
from murarp_planner.formats.files import located
from murarp_planner.formats.text import Warn, log_warning
from murarp_planner.geometry.frame import describe_place
from murarp_planner.model.checks import number
from murarp_planner.model.errors import InputError, LimitError
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.terrain import DEFAULT_CLEARANCE, HIGHEST_GROUND, LOWEST_GROUND, Terrain


def read_terrain(
    source: str | Path,
    origin: GeoPoint | None,
    around: Sequence[Point],
    *,
    clearance: float = DEFAULT_CLEARANCE,
    ceiling: float | None = None,
    sea_level: float | None = None,
    files: Sequence[Path] = (),
    warn: Warn = log_warning,
) -> Terrain:
    """Read what surrounds the places `around`. `files` are those of the source to use; by default all.

    Without an `origin`, the files' own coordinates are the scenario's x and y.
    """
    source = str(source)
    if sea_level is not None:
        number("sea_level", sea_level, at_least=LOWEST_GROUND, at_most=HIGHEST_GROUND)
    places = _coordinates(around)
    tiles = _tiles_near(source, files or files_of(source), origin, places)
    with located(source):
        grid = lay_out_grid(join_tiles(tiles), origin, places, beyond_tiles=sea_level is not None)
    samples = _sampled(source, grid, sea_level)
    for doubt in _doubts(tiles, grid, samples, origin):
        warn(f"terrain: {doubt}")
    return Terrain(
        elevations=samples.elevations,
        peaks=samples.peaks,
        deviations=samples.deviations,
        corner=grid.corner,
        spacing=grid.spacing,
        clearance=clearance,
        ceiling=ceiling,
        source=join_paths(split_paths(source)),
        sea_level=sea_level,
    )


def files_near(source: str, origin: GeoPoint | None, around: Sequence[Point]) -> list[Path]:
    """The files that `read_terrain` takes its heights from."""
    return list(
        dict.fromkeys(tile.file for tile in _tiles_near(source, files_of(source), origin, _coordinates(around)))
    )


def _coordinates(places: Sequence[Point]) -> Array:
    if not places:
        raise InputError("terrain needs at least one place to be read around")
    return np.array([(place.x, place.y) for place in places])


def _tiles_near(source: str, files: Sequence[Path], origin: GeoPoint | None, places: Array) -> list[Tile]:
    """No pixel is read, and an SRTM file whose name puts it far away is not even opened."""
    try:
        importlib.import_module("rasterio")
    except ImportError:
        raise InputError(f"{source}: reading terrain needs rasterio: pip install 'murarp_planner[terrain]'") from None

    low = places.min(axis=0) - SURROUND
    high = places.max(axis=0) + SURROUND
    squares = squares_near(origin, low, high) if origin else None

    def is_near(tile: Tile) -> bool:
        return ToPixels(tile, origin).may_meet(low, high)

    tiles: list[Tile] = []
    for file in files:
        with located(file):
            if not file.name.lower().endswith(SRTM_SUFFIXES):
                tiles += filter(is_near, [geotiff_tile(file)])
            elif squares is None or (corner := named_corner(file.name)) is None or corner in squares:
                tiles += filter(is_near, srtm_tiles(file))
    if not tiles:
        raise InputError(f"{source}: it covers none of the scenario's places")
    return tiles


def _sampled(source: str, grid: Grid, sea_level: float | None) -> SampledHeights:
    try:
        return sample_mosaics(grid.mosaics, sea_level)
    except LimitError as error:  # any other error names its own file
        raise error.within(source) from None


def _doubts(tiles: Sequence[Tile], grid: Grid, samples: SampledHeights, origin: GeoPoint | None) -> Iterator[str]:
    known = samples.elevations[np.isfinite(samples.elevations) & ~samples.sea]
    for tile in tiles:
        if tile.is_8_bit and known.size:
            yield (
                f"{tile.file} has only 8 bits to a pixel, as a picture such as a hillshade has. The heights read run "
                f"from {known.min():.0f} to {known.max():.0f} m: make sure that they are the ground's"
            )
    no_shore = np.argwhere(samples.sea & np.isnan(samples.peaks))
    if len(no_shore):
        row, column = no_shore[len(no_shore) // 2]
        place = Point(grid.corner.x + column * grid.spacing, grid.corner.y + row * grid.spacing)
        yield (
            f"a gap borders on ground over {HIGHEST_SHORE:g} m above sea_level, at {describe_place(place, origin)}, so "
            "it may be a void or a missing tile of land. No route crosses that border, but the rest counts as sea"
        )
