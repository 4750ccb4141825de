"""What an autopilot's return-to-launch would meet: it flies straight home from wherever it is on its route."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.obstacles import without_permitted
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.geometry.zone_heights import closed_heights, ground_at, has_band, step_shapes
from murarp_planner.geometry.zones import box_around, enclosed, overlapping, zone_bounds, zone_core
from murarp_planner.model.environment import VERTICAL_MARGIN, NoFlyZone
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario

_SPACING = 20.0  # m between the places on a route that a return is tried from
_MAX_PLACES = 1000
_MAX_STEPS = 1000  # at which the ground is looked up along one return
_ROUNDING = 0.1  # m by which a route on the edge of the operating area may seem to be outside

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
    ceiling: float = 0.0  # m above home up to which every return keeps under `max_height`; 0 without that
    outside_area: tuple[tuple[float, float], ...] = ()  # the times between which it would leave the operating area

    @property
    def zones(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(crossing.zone for crossing in self.crossings if crossing.zone is not None))

    @property
    def hits_ground(self) -> bool:
        return any(crossing.zone is None for crossing in self.crossings)


def straight_return(scenario: Scenario, route: Route, home: Point) -> StraightReturn:
    """Try a straight, level return to `home` from places all along the route, and report what it would meet."""
    if not route.segments or not (scenario.no_fly_zones or scenario.terrain or scenario.operating_area):
        return StraightReturn(ceiling=scenario.max_height or 0.0)
    track = sample_route(route)
    count = min(_MAX_PLACES, math.ceil(route.length / _SPACING) + 1)
    last = route.segments[-1]
    times = np.linspace(route.segments[0].time, last.time + last.duration, count)
    x, y, z = (np.interp(times, track.t, values) for values in (track.x, track.y, track.z))

    ground = _ground_under_returns(scenario, x, y, home)
    terrain = scenario.terrain if route.home_elevation is not None else None
    rise = ground - (route.home_elevation or 0.0) if terrain else np.zeros(ground.shape)  # above home

    crossings = [
        Crossing(zone.id, *stretch)
        for zone, crosses in _zones_crossed(scenario, x, y, home, ground, z[:, None] - rise)
        for stretch in _stretches(times, crosses)
    ]
    outside = tuple(_stretches(times, _leaves_area(scenario, x, y, home)))
    if terrain is None:
        return StraightReturn(tuple(crossings), ceiling=scenario.max_height or 0.0, outside_area=outside)
    highest = np.nan_to_num(rise, nan=-math.inf).max(axis=1)  # gaps in the DEM are passed over
    # Nearer the ground it is taking off or landing, and a return begins with a climb.
    cruising = z - rise[:, -1] >= terrain.clearance / 2
    crossings += [Crossing(None, *stretch) for stretch in _stretches(times, cruising & (highest >= z))]
    safe_height = math.ceil(highest.max(initial=0.0) + terrain.clearance)
    ceiling = 0 if scenario.max_height is None else math.floor(np.nan_to_num(rise).min() + scenario.max_height)
    return StraightReturn(tuple(crossings), float(safe_height), float(ceiling), outside)


def _zones_crossed(
    scenario: Scenario, x: _Array, y: _Array, home: Point, ground: _Array, agl: _Array
) -> Iterator[tuple[NoFlyZone, NDArray[np.bool_]]]:
    """Each zone, with whether the return from each place crosses it. One that is closed over home cannot be avoided.

    `ground` and `agl` have a row for each return. One that crosses a zone with a floor or a top counts if it is at
    those heights anywhere on its way.
    """
    box = box_around(np.append(x, home.x), np.append(y, home.y), 0.0)
    near = compress(scenario.no_fly_zones, overlapping(zone_bounds(scenario.no_fly_zones), box))
    zones = without_permitted(list(near), scenario.permissions)
    if not zones:
        return
    import shapely

    returns = _returns(x, y, home)
    tree = shapely.STRtree(returns)
    for zone in zones:
        core = zone_core(zone)
        crosses = np.zeros(len(returns), bool)
        crosses[tree.query(core, "dwithin", zone.radius) if zone.radius else tree.query(core, "intersects")] = True
        if has_band(zone):
            low, high = closed_heights(zone, ground[crosses])
            is_open = (agl[crosses] < low + VERTICAL_MARGIN) | (agl[crosses] > high - VERTICAL_MARGIN)
            crosses[crosses] = ~is_open.all(axis=1)
        elif shapely.dwithin(core, shapely.Point(home.x, home.y), zone.radius or 0.0):
            continue
        yield zone, crosses


def _leaves_area(scenario: Scenario, x: _Array, y: _Array, home: Point) -> NDArray[np.bool_]:
    """Which returns begin in the operating area and leave it. None can leave a circle, such as a radio range."""
    area = scenario.operating_area
    if area is None or not area.polygon:
        return np.zeros(len(x), bool)
    import shapely

    shape = enclosed(area.polygon).buffer(_ROUNDING, join_style="mitre")
    shapely.prepare(shape)
    return np.asarray(shapely.contains_xy(shape, x, y) & ~shapely.covers(shape, _returns(x, y, home)))


def _returns(x: _Array, y: _Array, home: Point) -> NDArray[np.object_]:
    starts = np.column_stack([x, y])
    return step_shapes(np.stack([starts, np.broadcast_to((home.x, home.y), starts.shape)], axis=1))


def _ground_under_returns(scenario: Scenario, x: _Array, y: _Array, home: Point) -> _Array:
    """A row of elevations for the return from each place, from home outwards. Flat ground needs only one."""
    steps = 1
    if scenario.terrain:
        longest = float(np.hypot(x - home.x, y - home.y).max())
        steps = min(_MAX_STEPS, math.ceil(2 * longest / scenario.terrain.spacing) + 2)
    shares = np.linspace(0.0, 1.0, steps)
    return ground_at(scenario, home.x + np.outer(x - home.x, shares), home.y + np.outer(y - home.y, shares))


def _stretches(times: _Array, marked: NDArray[np.bool_]) -> Iterator[tuple[float, float]]:
    """Yield the first and last time of each run of marked samples."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    for first, after in edges.reshape(-1, 2).tolist():
        yield float(times[first]), float(times[after - 1])
