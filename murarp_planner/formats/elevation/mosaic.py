"""Tiles that share one lattice of pixels, joined so that the ground runs on across their edges."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from murarp_planner.formats.elevation.tile import Array, Raster, Tile, Window
from murarp_planner.formats.files import located
from murarp_planner.model.errors import LimitError
from murarp_planner.model.terrain import HIGHEST_GROUND, LOWEST_GROUND

MAX_PIXELS = 50_000_000  # in the part that is read

_SAME_PIXEL = 0.01  # pixels by which two lattices may differ, as by rounding in the files' headers


class _Placed(NamedTuple):
    tile: Tile
    column: int  # of its first pixel
    row: int


@dataclass(frozen=True, kw_only=True)
class Mosaic(Raster):
    tiles: tuple[_Placed, ...]

    def read(self, window: Window) -> Array:
        """Return metres, with NaN where no tile has a height. Where tiles overlap, the higher counts."""
        shape = (window.bottom - window.top, window.right - window.left)
        count = shape[0] * shape[1]
        if count > MAX_PIXELS:
            raise LimitError(
                f"the part under the scenario has {count:,} pixels; the limit is {MAX_PIXELS:,}: coarsen it"
            )
        ground = np.full(shape, np.nan, np.float32)
        for tile, column, row in self.tiles:
            left = max(window.left, column)
            right = min(window.right, column + tile.width)
            top = max(window.top, row)
            bottom = min(window.bottom, row + tile.height)
            if left >= right or top >= bottom:
                continue
            with located(tile.file):
                heights = tile.read(Window(left - column, right - column, top - row, bottom - row))
            heights[(heights < LOWEST_GROUND) | (heights > HIGHEST_GROUND)] = np.nan
            part = ground[top - window.top : bottom - window.top, left - window.left : right - window.left]
            np.fmax(part, heights, out=part)
        return ground


def join_tiles(tiles: Iterable[Tile]) -> list[Mosaic]:
    """One mosaic for each lattice."""
    groups: list[list[_Placed]] = []
    for tile in tiles:
        for group in groups:
            if placed := _on_lattice_of(group[0].tile, tile):
                group.append(placed)
                break
        else:
            groups.append([_Placed(tile, 0, 0)])
    return [_mosaic(group) for group in groups]


def _on_lattice_of(first: Tile, tile: Tile) -> _Placed | None:
    if tile.crs != first.crs:
        return None
    corners = np.array([[0, tile.width, 0], [0, 0, tile.height], [1, 1, 1]])  # columns and rows
    places = np.reshape(tile.transform, (3, 3)) @ corners
    if tile.is_geographic:  # neighbours may lie on both sides of the antimeridian
        places[0] -= 360 * round((places[0, 0] - first.transform.c) / 360)
    offsets = (np.reshape(~first.transform, (3, 3)) @ places - corners)[:2]
    whole = offsets[:, :1].round()
    if np.abs(offsets - whole).max() > _SAME_PIXEL:
        return None
    column, row = whole.ravel()
    return _Placed(tile, int(column), int(row))


def _mosaic(group: list[_Placed]) -> Mosaic:
    left = min(each.column for each in group)
    top = min(each.row for each in group)
    first = group[0].tile
    a, b, c, d, e, f = first.transform[:6]
    return Mosaic(
        width=max(each.column + each.tile.width for each in group) - left,
        height=max(each.row + each.tile.height for each in group) - top,
        transform=type(first.transform)(a, b, c + a * left + b * top, d, e, f + d * left + e * top),
        crs=first.crs,
        tiles=tuple(_Placed(each.tile, each.column - left, each.row - top) for each in group),
    )
