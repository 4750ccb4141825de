"""What an autopilot's return-to-launch would meet: it flies straight home from wherever it is on its route."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.obstacles import without_permitted
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.geometry.zone_heights import closed_heights, has_band
from murarp_planner.geometry.zones import box_around, overlapping, zone_bounds, zone_core
from murarp_planner.model.environment import NoFlyZone
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.terrain import Terrain

_SPACING = 20.0  # m between the places on a route that a return is tried from
_MAX_PLACES = 1000
_MAX_STEPS = 1000  # at which the ground is looked up along one return

_Array = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Crossing:
    """A stretch of the route from which a straight, level return would cross a zone or hit the ground."""

    zone: str | None  # None for the ground
    begin: float  # s after the plan takes effect
    end: float


@dataclass(frozen=True, slots=True)
class StraightReturn:
    crossings: tuple[Crossing, ...] = ()
    safe_height: float = 0.0  # m above home at which every return keeps the terrain's clearance; 0 without terrain

    @property
    def zones(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(crossing.zone for crossing in self.crossings if crossing.zone is not None))

    @property
    def hits_ground(self) -> bool:
        return any(crossing.zone is None for crossing in self.crossings)


def straight_return(scenario: Scenario, route: Route, home: Point) -> StraightReturn:
    """Try a straight, level return to `home` from places all along the route, and report what it would meet."""
    if not route.segments or not (scenario.no_fly_zones or scenario.terrain):
        return StraightReturn()
    track = sample_route(route)
    count = min(_MAX_PLACES, math.ceil(route.length / _SPACING) + 1)
    last = route.segments[-1]
    times = np.linspace(route.segments[0].time, last.time + last.duration, count)
    x, y, z = (np.interp(times, track.t, values) for values in (track.x, track.y, track.z))

    crossings = [
        Crossing(zone, *stretch)
        for zone, crosses in _zones_crossed(scenario, route, x, y, home)
        for stretch in _stretches(times, crosses)
    ]
    terrain = scenario.terrain
    if terrain is None or route.home_elevation is None:
        return StraightReturn(tuple(crossings))
    highest = _highest_ground(terrain, x, y, home) - route.home_elevation
    # Nearer the ground it is taking off or landing, and a return begins with a climb.
    cruising = z + route.home_elevation - terrain.elevation(x, y) >= terrain.clearance / 2
    crossings += [Crossing(None, *stretch) for stretch in _stretches(times, cruising & (highest >= z))]
    return StraightReturn(tuple(crossings), float(math.ceil(highest.max(initial=0.0) + terrain.clearance)))


def _zones_crossed(
    scenario: Scenario, route: Route, x: _Array, y: _Array, home: Point
) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    """Each zone, with whether the return from each place crosses it. One that holds home cannot be avoided."""
    near = overlapping(zone_bounds(scenario.no_fly_zones), box_around(np.append(x, home.x), np.append(y, home.y), 0.0))
    zones = without_permitted(list(itertools.compress(scenario.no_fly_zones, near)), scenario.permissions)
    if not zones:
        return
    import shapely

    starts = np.column_stack([x, y])
    returns = shapely.linestrings(np.stack([starts, np.broadcast_to((home.x, home.y), starts.shape)], axis=1))
    for zone in zones:
        if has_band(zone) and not _at_its_heights(scenario, zone, route):
            continue
        core = zone_core(zone)
        shapely.prepare(core)
        if not shapely.dwithin(core, shapely.Point(home.x, home.y), zone.radius or 0.0):
            yield zone.id, shapely.dwithin(core, returns, zone.radius) if zone.radius else core.intersects(returns)


def _at_its_heights(scenario: Scenario, zone: NoFlyZone, route: Route) -> bool:
    """Whether a level return from some height of the route may be between the zone's floor and its top."""
    heights = [height.z for height in route.heights]
    lowest = min(heights)
    highest = max(heights)
    ground = np.array([scenario.ground_elevation], float)  # NaN if it is not given
    above_ground = np.zeros(1)  # of home
    if scenario.terrain and route.home_elevation is not None:
        ground = np.array([np.nanmin(scenario.terrain.elevations), np.nanmax(scenario.terrain.elevations)])
        above_ground = route.home_elevation - ground
    low, high = closed_heights(zone, ground)
    return bool((highest + above_ground > low).any() and (lowest + above_ground < high).any())


def _highest_ground(terrain: Terrain, x: _Array, y: _Array, home: Point) -> _Array:
    """The greatest elevation under the return from each place. Gaps in the DEM are passed over."""
    longest = float(np.hypot(x - home.x, y - home.y).max())
    shares = np.linspace(0.0, 1.0, min(_MAX_STEPS, math.ceil(2 * longest / terrain.spacing) + 2))
    ground = terrain.elevation(home.x + np.outer(x - home.x, shares), home.y + np.outer(y - home.y, shares))
    return np.asarray(np.nan_to_num(ground, nan=-math.inf).max(axis=1))


def _stretches(times: _Array, marked: NDArray[np.bool_]) -> Iterator[tuple[float, float]]:
    """Yield the first and last time of each run of marked samples."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    for first, after in edges.reshape(-1, 2).tolist():
        yield float(times[first]), float(times[after - 1])
