"""A route's heights against the ground.

- A UAV in the air starts at its height. Any other starts on the ground, if it has a climb rate.
- A UAV with a sink rate ends on the ground.
- Without terrain, a route has no home elevation, and does not descend below home.
- With terrain, the route's home elevation is the DEM's, and the whole route is over the DEM and not under the ground.
- It keeps the terrain clearance, except on its first climb and its last descent, and always at a target.

LOW_CLEARANCE lowers the clearance between targets to its limit. GROUND_CONTACT waives all that concerns the DEM but the
home elevation and the landing height. FINAL_APPROACH takes away the allowance for a final straight.
"""

import math

import numpy as np

from murarp_planner.geometry.trajectory import Trajectory, route_at, sample_route
from murarp_planner.model.flight_model import GLIDE_SLOPE, hovers
from murarp_planner.model.plan import Route, Segment
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.terrain import Terrain
from murarp_planner.model.uav import Uav
from murarp_planner.validation.faults import Flags, Floats, require, require_all

_SLACK = 0.01  # m of height that is forgiven
_SAMPLES_PER_CELL = 4  # of the DEM
_TAKEOFF_RUN = 200.0  # m; a plane's take-off straight is at least this long


def check_ground(terrain: Terrain | None, uav: Uav, route: Route, *, terrain_known: bool = True) -> None:
    """Unless `terrain_known`, the route was planned over terrain that is not at hand."""
    start_z = route.heights[0].z
    end_z = route.heights[-1].z
    if uav.airborne and uav.airborne.height is not None:
        at_its_height = abs(start_z - uav.airborne.height) <= _SLACK
        require(at_its_height, f"it starts at a height of {start_z:.2f} m, where it is not")
    elif uav.climb_rate and not uav.airborne:
        require(abs(start_z) <= _SLACK, f"it starts {start_z:.2f} m off the ground")

    landing_z = 0.0  # the ground at the landing point, above home
    if terrain is None and not terrain_known:
        require(route.home_elevation is not None and math.isfinite(route.home_elevation), "it has no home elevation")
        if uav.end != uav.home:
            return  # only the ground can tell how high the landing point is
    elif terrain is None:
        require(route.home_elevation is None, "it has a home elevation, but the scenario has no terrain")
        lowest = min(height.z for height in route.heights)
        lowest_allowed = min(start_z, 0.0) if uav.airborne else 0.0
        require(lowest >= lowest_allowed - _SLACK, f"it flies {-lowest:.2f} m below home")
    else:
        home_elevation, landing_elevation = terrain.elevation([uav.home.x, uav.end.x], [uav.home.y, uav.end.y])
        require(
            route.home_elevation is not None and abs(route.home_elevation - home_elevation) <= _SLACK,
            f"its home elevation is {route.home_elevation} m, but the terrain's is {home_elevation:.2f} m",
        )
        landing_z = landing_elevation - home_elevation
        if not route.relaxation(RelaxationKind.GROUND_CONTACT):
            _check_clearance(terrain, uav, route, home_elevation)
    if uav.sink_rate:
        require(abs(end_z - landing_z) <= _SLACK, f"it ends {end_z - landing_z:.2f} m off the ground")


def _check_clearance(terrain: Terrain, uav: Uav, route: Route, home_elevation: float) -> None:
    samples = ground_samples(terrain, uav, route)
    agl = samples.z + home_elevation - terrain.elevation(samples.x, samples.y)

    def place(i: int) -> str:
        return f"at {samples.t[i]:.1f} s near ({samples.x[i]:.1f}, {samples.y[i]:.1f})"

    require_all(np.isfinite(agl), lambda i: f"the elevation model has no ground {place(i)}")

    clearance = terrain.clearance
    lowered = route.relaxation(RelaxationKind.LOW_CLEARANCE)
    if lowered and lowered.limit is not None:
        clearance = min(clearance, lowered.limit)
    clear = agl >= clearance - _SLACK
    climbing = _on_first_climb(uav, route, samples.t, agl, clear)
    descending = _on_last_descent(uav, route, samples.t, agl, clear)
    require_all(
        clear | climbing | descending,
        lambda i: f"it is {agl[i]:.2f} m above the ground, with a clearance of {clearance:g} m, {place(i)}",
    )

    passes = route_at(route, [waypoint.eta for waypoint in route.waypoints[1:-1]])
    pass_agl = passes.z + home_elevation - terrain.elevation(passes.x, passes.y)
    require_all(
        pass_agl >= terrain.clearance - _SLACK,
        lambda i: f"it passes {route.visits[i]} {pass_agl[i]:.2f} m above the ground",
    )

    lowest_allowed = min(agl[0], 0.0) if uav.airborne else 0.0
    require_all(agl >= lowest_allowed - _SLACK, lambda i: f"it is {-agl[i]:.2f} m under the ground {place(i)}")


def _on_first_climb(uav: Uav, route: Route, time: Floats, agl: Floats, clear: Flags) -> Flags:
    """Which samples may be below the clearance because the UAV is still climbing to it.

    They are those before it is first clear. A plane, or a UAV in the air, may lose the clearance again over rising
    ground. It need only be above a ramp of half its climb rate, which begins after any take-off straight.
    """
    if not (uav.climb_rate or uav.airborne):
        return np.zeros(len(clear), bool)
    not_yet_clear = ~np.logical_or.accumulate(clear)
    if hovers(uav) and not uav.airborne:
        return not_yet_clear
    climb_rate, _ = uav.rates
    first = route.segments[0]
    takeoff_straight = 0 if uav.airborne else _straight_time(first, _TAKEOFF_RUN, uav.turn_height / climb_rate)
    ramp_begins = first.time + takeoff_straight
    return not_yet_clear | (agl >= climb_rate / 2 * (time - ramp_begins) - _SLACK)


def _on_last_descent(uav: Uav, route: Route, time: Floats, agl: Floats, clear: Flags) -> Flags:
    """Which samples may be below the clearance because the UAV is landing: `_on_first_climb`, backwards in time."""
    if not uav.sink_rate:
        return np.zeros(len(clear), bool)
    never_clear_again = ~np.logical_or.accumulate(clear[::-1])[::-1]
    if hovers(uav):
        return never_clear_again
    _, sink_rate = uav.rates
    last = route.segments[-1]
    ramp_ends = last.time + last.duration
    if not route.relaxation(RelaxationKind.FINAL_APPROACH):
        ramp_ends -= _straight_time(last, uav.turn_height / GLIDE_SLOPE, uav.turn_height / sink_rate)
    return never_clear_again | (agl >= sink_rate / 2 * (ramp_ends - time) - _SLACK)


def ground_samples(terrain: Terrain, uav: Uav, route: Route) -> Trajectory:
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
