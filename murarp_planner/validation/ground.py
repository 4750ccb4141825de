"""Terrain: a route stays on the elevation model, and keeps its clearance but to take off and to land."""

import math

import numpy as np

from murarp_planner.geometry.trajectory import Trajectory, route_at, sample_route
from murarp_planner.model.plan import Route, Segment
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.terrain import Terrain
from murarp_planner.model.uav import Uav, UavType
from murarp_planner.validation.faults import require, require_all

_SLACK = 0.01  # m
_SAMPLES_PER_CELL = 4
_TAKEOFF_RUN = 200.0  # m
_GLIDE_SLOPE = math.tan(math.radians(4.8))


def check_ground(terrain: Terrain | None, uav: Uav, route: Route, *, terrain_known: bool = True) -> None:
    """Unless `terrain_known`, the route was laid over terrain that is not at hand."""
    first = route.heights[0].z
    last = route.heights[-1].z
    if uav.airborne and uav.airborne.height is not None:
        require(abs(first - uav.airborne.height) <= _SLACK, f"it starts at a height of {first:.2f} m, where it is not")
    elif uav.climb_rate and not uav.airborne:
        require(abs(first) <= _SLACK, f"it starts {first:.2f} m off the ground")
    landing_height = 0.0
    if terrain is None and not terrain_known:
        require(route.home_elevation is not None and math.isfinite(route.home_elevation), "it has no home elevation")
        if uav.end != uav.home:
            return  # only the ground can tell how high the landing point is
    elif terrain is None:
        require(route.home_elevation is None, "it has a home elevation, but the scenario has no terrain")
        lowest = min(height.z for height in route.heights)
        require(lowest >= min(first if uav.airborne else 0.0, 0.0) - _SLACK, f"it flies {-lowest:.2f} m below home")
    else:
        home, landing = terrain.elevation([uav.home.x, uav.end.x], [uav.home.y, uav.end.y])
        true = route.home_elevation is not None and abs(route.home_elevation - home) <= _SLACK
        require(true, f"its home elevation is {route.home_elevation} m, but the terrain's is {home:.2f} m")
        landing_height = landing - home
        if not route.relaxation(RelaxationKind.GROUND_CONTACT):
            _check_clearance(terrain, uav, route, home)
    if uav.sink_rate:
        require(abs(last - landing_height) <= _SLACK, f"it ends {last - landing_height:.2f} m off the ground")


def _check_clearance(terrain: Terrain, uav: Uav, route: Route, home: float) -> None:
    samples = _samples(terrain, uav, route)
    height = samples.z + home - terrain.elevation(samples.x, samples.y)

    def place(i: int) -> str:
        return f"at {samples.t[i]:.1f} s near ({samples.x[i]:.1f}, {samples.y[i]:.1f})"

    require_all(np.isfinite(height), lambda i: f"the elevation model has no ground {place(i)}")
    clearance = terrain.clearance
    if (lowered := route.relaxation(RelaxationKind.LOW_CLEARANCE)) and lowered.limit is not None:
        clearance = min(clearance, lowered.limit)
    clear = height >= clearance - _SLACK
    # Only the first climb and the last descent may be lower: until clear, or above a ramp of half the rate.
    climb, sink = uav.rates
    straights = uav.type == UavType.FIXED_WING and uav.turn_radius > 0
    first = route.segments[0]
    last = route.segments[-1]
    excused = np.zeros(len(clear), bool)
    if uav.climb_rate or uav.airborne:
        excused |= ~np.logical_or.accumulate(clear)
        if straights or uav.airborne:
            run = 0 if uav.airborne else _straight_time(first, _TAKEOFF_RUN, uav.turn_height / climb)
            climbs_from = first.time + run
            excused |= height >= climb / 2 * (samples.t - climbs_from) - _SLACK
    if uav.sink_rate:
        excused |= ~np.logical_or.accumulate(clear[::-1])[::-1]
        if straights:
            final = _straight_time(last, uav.turn_height / _GLIDE_SLOPE, uav.turn_height / sink)
            sinks_until = last.time + last.duration - (0 if route.relaxation(RelaxationKind.FINAL_APPROACH) else final)
            excused |= height >= sink / 2 * (sinks_until - samples.t) - _SLACK
    require_all(
        clear | excused,
        lambda i: f"it is {height[i]:.2f} m above the ground, with a clearance of {clearance:g} m, {place(i)}",
    )
    passes = route_at(route, [waypoint.eta for waypoint in route.waypoints[1:-1]])
    over = passes.z + home - terrain.elevation(passes.x, passes.y)
    require_all(
        over >= terrain.clearance - _SLACK, lambda i: f"it passes {route.visits[i]} {over[i]:.2f} m above the ground"
    )
    lowest = min(height[0], 0.0) if uav.airborne else 0.0
    require_all(height >= lowest - _SLACK, lambda i: f"it is {-height[i]:.2f} m under the ground {place(i)}")


def _samples(terrain: Terrain, uav: Uav, route: Route) -> Trajectory:
    """Sample a route a few times in each cell, and where it crosses the grid's lines, on which crests lie."""
    fastest = uav.speed + math.hypot(*route.wind)
    even = sample_route(route, max_interval=terrain.spacing / _SAMPLES_PER_CELL / fastest, max_error=math.inf)
    times = [even.t]
    for offset in (even.x - terrain.corner.x, even.y - terrain.corner.y):
        cells = offset / terrain.spacing
        before = np.flatnonzero(np.diff(np.floor(cells)))
        after = before + 1
        line = np.floor(np.maximum(cells[before], cells[after]))
        share = (line - cells[before]) / (cells[after] - cells[before])
        times.append(even.t[before] + share * (even.t[after] - even.t[before]))
    return route_at(route, np.unique(np.concatenate(times)))


def _straight_time(segment: Segment, length: float, seconds: float) -> float:
    """How much of a segment a take-off or final straight of at least this length and duration takes up."""
    return min(segment.duration, max(seconds, segment.duration * length / max(segment.length, length)))
