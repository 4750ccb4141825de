"""Measures a plan from samples of time and position alone, as a radar would."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from benchmarks.airspace.synthetic import zone_shape
from murarp_planner import Plan, RouteStatus, Scenario, Trajectory, Uav, sample_route

_STEP = 0.1  # s


def sample(plan: Plan) -> dict[str, Trajectory]:
    return {
        route.uav: sample_route(route, max_interval=_STEP, max_error=0.01) for route in plan.routes if route.waypoints
    }


def time_in_wind(track: Trajectory, speed: float, wind: complex) -> float:
    """Return the seconds that following the same ground track, with the same stops, takes in `wind`."""
    steps = np.diff(track.x + 1j * track.y)
    moving = np.abs(steps) > 1e-6
    relative = wind * np.abs(steps[moving]) / steps[moving]
    flying = np.abs(steps[moving]) / (relative.real + np.sqrt(speed**2 - relative.imag**2))
    return float(flying.sum() + np.diff(track.t)[~moving].sum())


def breaches(scenario: Scenario, plan: Plan) -> list[str]:
    """Return a line for each rule of wind, zones, terrain or separation that the samples break."""
    tracks = sample(plan)
    found = []
    for uav, route in zip(scenario.fleet, plan.routes, strict=True):
        if route.waypoints:
            track = tracks[uav.id]
            alarm = route.status == RouteStatus.ALARM
            lines = [*_places(scenario, uav, route.visits, track), *_motion(scenario, uav, track, alarm)]
            lines += [*_zones(scenario, uav, track), *_terrain(scenario, uav, track)]
            found += [f"{uav.id}: {line}" for line in lines]
    return found + list(_separation(scenario, plan, tracks))


def _places(scenario: Scenario, uav: Uav, visits: tuple[str, ...], track: Trajectory) -> Iterator[str]:
    for index, place in ((0, uav.start), (-1, uav.end)):
        if math.hypot(track.x[index] - place.x, track.y[index] - place.y) > 0.05:
            yield "an end is off its place"
    for target in scenario.targets:
        if target.id in visits and np.hypot(track.x - target.position.x, track.y - target.position.y).min() > 0.05:
            yield f"misses {target.id}"


def _motion(scenario: Scenario, uav: Uav, track: Trajectory, alarm: bool) -> Iterator[str]:
    """Check rates, airspeed, turns and endurance. Vectors are complex numbers."""
    wind = complex(*scenario.wind.velocity) if scenario.wind else 0j
    margin = scenario.wind.margin if scenario.wind else 0.0
    climb_rate, sink_rate = uav.rates
    spans = np.diff(track.t)
    steps = np.diff(track.x + 1j * track.y)
    long = spans > _STEP / 10
    rise = np.diff(track.z)[long] / spans[long]
    if ((rise > climb_rate * 1.001) | (rise < -sink_rate * 1.001)).any():
        yield f"climbs at {rise.max():.2f} m/s and sinks at {-rise.min():.2f} m/s"
    if alarm and abs(wind) >= uav.speed:
        return
    moving = long & (np.abs(steps) > 1e-3 * spans)
    air = steps[moving] / spans[moving] - wind
    moments = (track.t[:-1] + spans / 2)[moving]
    error = np.abs(np.abs(air) / uav.speed - 1).max(initial=0)
    if error > 0.005:
        yield f"airspeed is {error:.1%} off"
    rate = np.abs(np.angle(air[1:] / air[:-1])) / np.diff(moments)
    share = rate.max(initial=0) * uav.turn_radius / uav.speed
    if share > 1.01:
        yield f"turns at {share:.1%} of its rate"
    if not alarm:
        winds = wind + margin * np.exp(1j * np.linspace(0, math.tau, 16 if margin else 1, endpoint=False))
        longest = max(track.t[-1] - track.t[0], *(time_in_wind(track, uav.speed, each) for each in winds))
        if longest > uav.budget * (1 + 1e-4):
            yield f"needs {longest:.1f} s of {uav.budget:.1f} s"


def _zones(scenario: Scenario, uav: Uav, track: Trajectory) -> Iterator[str]:
    inside = np.zeros(len(track), bool)
    for zone in scenario.no_fly_zones:
        shape, keep = zone_shape(zone)
        inside |= shapely.contains_xy(shape.buffer(keep - 0.02, quad_segs=64), track.x, track.y)
    # A UAV in the air may be caught in a zone, or be too near to turn away. It must be out by the shortest sure way.
    allowed = -1.0
    if uav.airborne and scenario.no_fly_zones:
        extent = sum(shape.length / 2 + 2 * keep for shape, keep in map(zone_shape, scenario.no_fly_zones))
        allowed = extent + 4 * math.tau * uav.turn_radius
    travelled = np.append(0, np.cumsum(np.hypot(np.diff(track.x), np.diff(track.y))))
    late = inside & (travelled > allowed)
    if late.any():
        yield f"is in a zone at {track.t[late][0]:.1f} s"


def _heights(scenario: Scenario, uav: Uav, track: Trajectory) -> np.ndarray:
    return track.z + (scenario.terrain.elevation(uav.home.x, uav.home.y) if scenario.terrain else 0.0)


def _terrain(scenario: Scenario, uav: Uav, track: Trajectory) -> Iterator[str]:
    if scenario.terrain is None:
        return
    height = _heights(scenario, uav, track) - scenario.terrain.elevation(track.x, track.y)
    if not (height >= -0.05).all():
        yield f"is {height.min():.1f} m above the ground"
    # The climb-out and the approach are low for no longer than a few times what gaining the clearance takes.
    climb, sink = (3 * scenario.terrain.clearance / rate + 60 for rate in uav.rates)
    begins = track.t[0] + (uav.takeoff_time + climb if uav.climb_rate or uav.airborne else 0)
    ends = track.t[-1] - (uav.landing_time + sink if uav.sink_rate else 0)
    lowest = height[(track.t >= begins) & (track.t <= ends)].min(initial=math.inf)
    if lowest < scenario.terrain.clearance - 0.05:
        yield f"clears the ground by {lowest:.1f} m"


def _separation(scenario: Scenario, plan: Plan, tracks: dict[str, Trajectory]) -> Iterator[str]:
    if scenario.separation is None:
        return
    for pair in combinations([uav for uav in scenario.fleet if uav.id in tracks], 2):
        both = [tracks[uav.id] for uav in pair]
        times = np.arange(max(track.t[0] for track in both), min(track.t[-1] for track in both), _STEP)
        one, two = (
            np.array(
                [np.interp(times, track.t, values) for values in (track.x, track.y, _heights(scenario, uav, track))]
            )
            for uav, track in zip(pair, both, strict=True)
        )
        east, north, up = np.abs(one - two)
        near = (np.hypot(east, north) < scenario.separation.horizontal) & (up < scenario.separation.vertical - 1e-6)
        for conflict in plan.conflicts:
            if {conflict.uav, conflict.other} == {uav.id for uav in pair if uav.airborne}:
                near &= (times < conflict.time - _STEP) | (times > conflict.until + _STEP)
        if near.any():
            yield f"{pair[0].id} and {pair[1].id} are too near at {times[near][0]:.1f} s"
