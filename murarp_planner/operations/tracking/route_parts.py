"""Cutting and joining routes, and finding a UAV on one."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.trajectory import Trajectory, route_at
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Height, Route, RouteStatus, Segment, Waypoint
from murarp_planner.model.uav import Airborne

_SAMPLE_SPACING = 5.0  # m between the places that are tried first
_MAX_SAMPLES = 20_000
_WRONG_WAY = 30.0  # m; what a place on the route counts as being off by, if the route runs the other way there
_WRONG_TIME = 0.05  # the same for each metre that it lies ahead of or behind where the UAV is expected


def end_time(route: Route) -> float:
    return route.waypoints[-1].eta


def state_at(route: Route, time: float) -> Airborne:
    here = route_at(route, time)
    return Airborne(Point(here.x[0], here.y[0]), here.heading[0], here.z[0])


def visits_between(route: Route, start: float, end: float) -> list[Waypoint]:
    """The visits after `start`, up to and with `end`."""
    return [waypoint for waypoint in route.waypoints if waypoint.target is not None and start < waypoint.eta <= end]


def portion(route: Route, start: float, end: float = math.inf, *, starting_at: float = 0.0) -> Route:
    """The part of a route between two of its times, as a route of its own that begins at the time `starting_at`."""
    end = max(start, min(end, end_time(route)))
    visits = visits_between(route, start, end)
    corners = [height for height in route.heights if start < height.time < end]
    # Distances are measured again, since those of a route that was `led_into` leave out its lead-in.
    at = route_at(route, [start, end, *(visit.eta for visit in visits), *(corner.time for corner in corners)])
    distances = (at.distance - at.distance[0]).tolist()
    first, last = (
        Waypoint(None, float(at.x[i]), float(at.y[i]), float(at.heading[i]), float(at.t[i]), distances[i])
        for i in (0, 1)
    )
    waypoints = (first, *(replace(w, distance=d) for w, d in zip(visits, distances[2:], strict=False)), last)
    heights = (
        Height(start, 0.0, float(at.z[0])),
        *(replace(h, distance=d) for h, d in zip(corners, distances[2 + len(visits) :], strict=True)),
        Height(end, last.distance, float(at.z[1])),
    )
    segments = [_clipped(route, s, start, end) for s in route.segments if s.time < end and s.time + s.duration > start]
    segments = segments or [Segment(first.x, first.y, first.heading, 0.0, 0.0, start, 0.0)]
    length = last.distance
    shift = starting_at - start
    return replace(
        route,
        duration=end - start,
        margin_time=route.margin_time * length / route.length if route.length else 0.0,
        length=length,
        launch_delay=0.0,
        waypoints=tuple(replace(w, eta=w.eta + shift) for w in waypoints),
        segments=tuple(replace(segment, time=segment.time + shift) for segment in segments),
        heights=tuple(replace(height, time=height.time + shift) for height in heights),
    )


def rest_from(route: Route, time: float, seconds: float = math.inf) -> Route:
    """The next `seconds` of a route, on a clock that starts at its `time`. A wait for the launch stays one."""
    wait = max(0.0, route.waypoints[0].eta - time)
    return replace(portion(route, time + wait, time + seconds, starting_at=wait), launch_delay=wait)


def _clipped(route: Route, segment: Segment, start: float, end: float) -> Segment:
    start = max(start, segment.time)
    end = min(end, segment.time + segment.duration)
    if start == segment.time and end == segment.time + segment.duration:
        return segment
    # Alone on its route, so that the heading at its end is not taken from the next segment.
    ends = route_at(replace(route, segments=(segment,)), [start, end])
    length = float(ends.distance[1] - ends.distance[0])
    return Segment(
        float(ends.x[0]), float(ends.y[0]), float(ends.heading[0]), length, segment.curvature, start, end - start
    )


def straight_on(uav: str, state: Airborne, speed: float, seconds: float, z: float) -> Route:
    """A level straight from `state`, at a speed over the ground."""
    x = state.position.x
    y = state.position.y
    heading = state.heading
    length = speed * seconds
    goal = Waypoint(None, x + length * math.cos(heading), y + length * math.sin(heading), heading, seconds, length)
    return Route(
        uav=uav,
        status=RouteStatus.FLYING,
        duration=seconds,
        length=length,
        airspeed=speed,
        waypoints=(Waypoint(None, x, y, heading, 0.0, 0.0), goal),
        segments=(Segment(x, y, heading, length, 0.0, 0.0, seconds),),
        heights=(Height(0.0, 0.0, z), Height(seconds, length, z)),
    )


def led_into(lead_in: Route, route: Route) -> Route:
    """`route`, with what is flown before it takes effect put in front of it, at negative times."""
    before = portion(lead_in, 0.0, starting_at=-lead_in.duration)
    return replace(
        route,
        waypoints=before.waypoints[:-1] + route.waypoints[1:],
        segments=before.segments + route.segments,
        heights=before.heights[:-1] + route.heights,
    )


def misfit(route: Route, time: float, state: Airborne) -> float:
    """How badly a route's place, height and heading at a time fit `state`, in metres."""
    return float(_misfits(route, route_at(route, time), state)[0])


def _misfits(route: Route, samples: Trajectory, state: Airborne) -> NDArray[np.float64]:
    across = np.hypot(samples.x - state.position.x, samples.y - state.position.y)
    # Added to it, so that a UAV which is low on a gentle climb is not moved back along its route.
    above = 0.0 if state.height is None else np.abs(samples.z - state.height)
    wrong_way = (1 - np.cos(samples.heading - state.heading)) / 2
    # While it waits on the spot, as for a climb, a UAV may face any way. Only its height shows how far it has come.
    return np.asarray(across + above + _WRONG_WAY * wrong_way * _is_moving(route, samples.t))


def _is_moving(route: Route, times: NDArray[np.float64]) -> NDArray[np.bool_]:
    starts, ends = np.array([(segment.time, segment.time + segment.duration) for segment in route.segments]).T
    index = np.searchsorted(starts, times, side="right") - 1
    return np.asarray((index >= 0) & (times <= ends[index]))


def locate(
    route: Route, state: Airborne, speed: float, earliest: float, latest: float, expected: float
) -> tuple[float, float]:
    """Return the time between `earliest` and `latest` at which the route best fits `state`, and the metres off.

    A route may cross itself, or come back along the same line. Heading, height and `expected` then decide.
    """
    latest = max(earliest, min(latest, end_time(route)))
    expected = min(max(expected, earliest), latest)

    def best(times: NDArray[np.float64]) -> tuple[float, float]:
        samples = route_at(route, np.append(expected, np.clip(times, earliest, latest)))
        wrong_time = np.minimum(_WRONG_TIME * speed * np.abs(samples.t - expected), _WRONG_WAY)
        index = np.argmin(_misfits(route, samples, state) + wrong_time)
        offset = math.hypot(samples.x[index] - state.position.x, samples.y[index] - state.position.y)
        return float(samples.t[index]), offset

    count = min(_MAX_SAMPLES, 2 + int((latest - earliest) * speed / _SAMPLE_SPACING))
    time, _ = best(np.linspace(earliest, latest, count))
    return best(time + np.linspace(-1, 1, 201) * (latest - earliest) / (count - 1))
