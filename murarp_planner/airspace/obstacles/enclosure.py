"""Proves that zones shut one place off from another."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from murarp_planner.airspace.obstacles.zones import ZoneShapes
from murarp_planner.geometry.limits import Outside
from murarp_planner.model.environment import NoFlyZone

_SURELY_INSIDE = 0.98  # of a clearance or radius; GEOS draws a buffer only to within 1% of it
_LIMIT_ERROR = 1e-3  # of its size; a round operating area or radio range is drawn as a polygon inside it
_TOUCHING = 1e-6  # m


class Enclosures:
    """The regions that zones surround. The zones are taken a little smaller than they are, so a wall is a true one."""

    def __init__(self, zones: Sequence[NoFlyZone]) -> None:
        self._regions: list[shapely.Polygon] = []
        if zones:
            shapes = ZoneShapes(zones)
            distances = np.maximum(_SURELY_INSIDE * shapes.keep, _TOUCHING)
            is_limit = np.array([isinstance(zone, Outside) for zone in zones])
            distances[is_limit] = -_LIMIT_ERROR * shapes.sizes[is_limit]
            walls = shapely.union_all(shapely.buffer(shapes.shapes, distances))
            self._regions = [shapely.Polygon(hole) for wall in shapely.get_parts(walls) for hole in wall.interiors]

    def shut_off(self, places: ArrayLike, goal: tuple[float, float]) -> NDArray[np.bool_]:
        """For each place, whether every way from it to `goal` enters a zone. All must be outside the zones."""
        x, y = np.reshape(places, (-1, 2)).T
        result = np.zeros(len(x), bool)
        for region in self._regions:
            result |= shapely.contains_xy(region, x, y) != shapely.contains_xy(region, *goal)
        return result
