"""Cutting routes at a time, and joining them."""

import math
from dataclasses import replace

from murarp_planner.geometry.trajectory import Trajectory, route_at
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Height, Route, RouteStatus, Segment, Waypoint
from murarp_planner.model.uav import Airborne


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
    poses = route_at(route, [start, end, *(visit.eta for visit in visits), *(corner.time for corner in corners)])
    _, length, *distances = (poses.distance - poses.distance[0]).tolist()
    first = _waypoint_at(poses, 0, distance=0.0)
    waypoints = [first]
    for visit, distance in zip(visits, distances[: len(visits)], strict=True):
        waypoints.append(replace(visit, distance=distance))
    waypoints.append(_waypoint_at(poses, 1, distance=length))
    heights = [Height(start, 0.0, float(poses.z[0]))]
    for corner, distance in zip(corners, distances[len(visits) :], strict=True):
        heights.append(replace(corner, distance=distance))
    heights.append(Height(end, length, float(poses.z[1])))
    segments = [
        _clipped(route, segment, start, end)
        for segment in route.segments
        if segment.time < end and segment.time + segment.duration > start
    ]
    if not segments:  # it stays on the spot
        segments = [Segment(first.x, first.y, first.heading, 0.0, 0.0, start, 0.0)]
    shift = starting_at - start
    return replace(
        route,
        duration=end - start,
        margin_time=route.margin_time * length / route.length if route.length else 0.0,
        length=length,
        launch_delay=0.0,
        waypoints=tuple(replace(waypoint, eta=waypoint.eta + shift) for waypoint in waypoints),
        segments=tuple(replace(segment, time=segment.time + shift) for segment in segments),
        heights=tuple(replace(height, time=height.time + shift) for height in heights),
    )


def _waypoint_at(poses: Trajectory, index: int, distance: float) -> Waypoint:
    x = float(poses.x[index])
    y = float(poses.y[index])
    return Waypoint(None, x, y, float(poses.heading[index]), float(poses.t[index]), distance)


def rest_from(route: Route, time: float, seconds: float = math.inf) -> Route:
    """The next `seconds` of a route, from its `time` on, which becomes 0. A wait for the launch stays one."""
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
