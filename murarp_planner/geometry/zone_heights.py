"""A zone's floor and top as heights above the ground, and the steps of a route that are between them.

The terrain model's datum is taken as sea level. A floor or a top that cannot be resolved counts as not given.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.geometry.zones import keep_away, zone_core
from murarp_planner.model.environment import VERTICAL_MARGIN, Datum, NoFlyZone
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario

Array = NDArray[np.float64]

CHORD_ERROR = 0.005  # m between a route and the straight steps that stand for it
_ROUNDING = 0.01  # m of height
_SAMPLES_PER_CELL = 4  # of the DEM


class ClosedHeights(NamedTuple):
    """Metres above the ground between which a zone is closed, the vertical margin included."""

    low: Array
    high: Array


def has_band(zone: NoFlyZone) -> bool:
    """Whether any height is open."""
    return _has_floor(zone) or zone.top is not None


def uses_sea_level(zone: NoFlyZone) -> bool:
    floor = zone.floor is not None and zone.floor_datum == Datum.AMSL
    return floor or (zone.top is not None and zone.top_datum == Datum.AMSL)


def _has_floor(zone: NoFlyZone) -> bool:
    return zone.floor is not None and (zone.floor > 0 or zone.floor_datum == Datum.AMSL)


def closed_heights(zone: NoFlyZone, ground: ArrayLike) -> ClosedHeights:
    """`ground` is in metres above sea level, and NaN where that is unknown."""
    ground = np.asarray(ground, float)

    def above_ground(height: float | None, datum: Datum, otherwise: float) -> Array:
        if height is None:
            return np.full(ground.shape, otherwise)
        if datum == Datum.AGL:
            return np.full(ground.shape, height)
        return np.where(np.isnan(ground), otherwise, height - ground)

    floor = above_ground(zone.floor if _has_floor(zone) else None, zone.floor_datum, -math.inf)
    top = above_ground(zone.top, zone.top_datum, math.inf)
    return ClosedHeights(floor - VERTICAL_MARGIN, top + VERTICAL_MARGIN)


def ground_at(scenario: Scenario, x: ArrayLike, y: ArrayLike) -> Array:
    """Metres above sea level; NaN where the scenario does not say."""
    if scenario.terrain:
        return scenario.terrain.elevation(x, y)
    return np.full(np.shape(x), math.nan if scenario.ground_elevation is None else scenario.ground_elevation)


class RouteSteps:
    """A route that has waypoints, in short straight steps. Step i runs from sample i to sample i + 1."""

    def __init__(self, scenario: Scenario, route: Route) -> None:
        interval = 1.0
        if scenario.terrain:
            fastest = route.airspeed + math.hypot(*route.wind)
            interval = min(interval, scenario.terrain.spacing / _SAMPLES_PER_CELL / fastest)
        self.samples = sample_route(route, max_interval=interval, max_error=CHORD_ERROR)
        self._ground = ground_at(scenario, self.samples.x, self.samples.y)
        self._agl = self.samples.z
        if route.home_elevation is not None:
            if scenario.terrain is None:  # it was planned over terrain that is not at hand
                self._ground = np.full(len(self.samples), route.home_elevation)
            self._agl = self.samples.z + route.home_elevation - self._ground
        points = np.column_stack([self.samples.x, self.samples.y])
        self._first = np.arange(max(len(points) - 1, 1))  # a route that is over as it begins has one step too
        self._last = np.minimum(self._first + 1, len(points) - 1)
        self.ends = np.stack([points[self._first], points[self._last]], axis=1)  # step, end, and x or y
        self.begin = self.samples.distance[self._first]  # m along the route
        self.end = self.samples.distance[self._last]
        self.end_time = self.samples.t[self._last]

    def in_band(self, zone: NoFlyZone) -> NDArray[np.bool_]:
        """Which steps are neither wholly under the zone's heights nor wholly over them, wherever they lie."""
        low, high = closed_heights(zone, self._ground)
        under = self._agl <= low + _ROUNDING  # over unknown ground, it is neither
        over = self._agl >= high - _ROUNDING
        return np.asarray(~((under[self._first] & under[self._last]) | (over[self._first] & over[self._last])))

    def in_zone(self, zone: NoFlyZone, width: float = CHORD_ERROR) -> NDArray[np.bool_]:
        """Which steps are at the zone's heights, and within `width` metres of it and its clearance."""
        west, south, east, north = zone.bounds
        near = (self.ends.max(axis=1) >= (west - width, south - width)).all(axis=1)
        near &= (self.ends.min(axis=1) <= (east + width, north + width)).all(axis=1)
        if near.any():
            near &= self.in_band(zone)
        if near.any():
            import shapely  # slow to import

            core = zone_core(zone)
            shapely.prepare(core)
            near[near] = shapely.dwithin(core, step_shapes(self.ends[near]), keep_away(zone) + width)
        return np.asarray(near)


def step_shapes(ends: Array) -> NDArray[np.object_]:
    """A shapely line for each step, or a point for one that goes straight up or down."""
    import shapely

    shapes = shapely.linestrings(ends)
    on_the_spot = (ends[:, 0] == ends[:, 1]).all(axis=1)
    shapes[on_the_spot] = shapely.points(ends[on_the_spot, 0])
    return np.asarray(shapes)
