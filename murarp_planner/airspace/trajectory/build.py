"""Turns a course into a route."""

import math
from collections.abc import Sequence

import numpy as np

from murarp_planner.airspace.contingency.relaxations import relaxations_of, relaxed
from murarp_planner.airspace.legs.vehicle import Flight
from murarp_planner.airspace.trajectory.profile import Line, drop_needless_waits, height_profile
from murarp_planner.airspace.trajectory.track import Course, lay_course
from murarp_planner.geometry.trajectory import track_at
from murarp_planner.model.plan import Height, Route, RouteStatus, Segment, Waypoint


def fly(flight: Flight, visits: Sequence[int], headings: Sequence[float]) -> Route | None:
    """`headings` has two more than `visits`, for start and end. Return None if a leg cannot be flown."""
    first = headings[0] if flight.start_heading is None else flight.start_heading
    course = lay_course(flight, visits, [float(heading) for heading in (first, *headings[1:])])
    if course is None:
        return None
    drop_needless_waits(flight, course)
    return lay_route(flight, course, float(first), height_profile(flight, course))


def lay_route(flight: Flight, course: Course, start_heading: float, profile: Line) -> Route:
    uav = flight.uav
    targets = flight.surroundings.scenario.targets
    durations = course.durations(uav.speed, flight.wind)
    waypoints = [Waypoint(None, uav.start.x, uav.start.y, start_heading, 0.0, 0.0)]
    segments = []
    time = distance = 0.0
    for piece, duration in zip(course.pieces, durations.tolist(), strict=True):
        if piece.target is not None:
            waypoints.append(Waypoint(targets[piece.target].id, piece.x, piece.y, piece.heading, time, distance))
        if piece.length > 0:
            heading = math.remainder(piece.heading, math.tau)
            segments.append(Segment(piece.x, piece.y, heading, piece.length, piece.curvature, time, duration))
        time = time + duration
        distance = distance + piece.length
    waypoints.append(Waypoint(None, uav.end.x, uav.end.y, course.pieces[-1].heading, time, distance))
    if not segments:
        waited = 0.0 if uav.airborne else uav.takeoff_time
        segments.append(Segment(uav.start.x, uav.start.y, start_heading, 0.0, 0.0, waited, 0.0))
    times, heights = profile
    times[-1] = time
    times = np.minimum(times, time)
    distances = track_at(segments, times, uav.speed, flight.wind)[3]
    worst = course.durations(uav.speed - flight.margin, flight.wind).sum() if flight.margin else time
    route = Route(
        uav=uav.id,
        status=RouteStatus.FLYING,
        reason="; ".join(note for note in (flight.escape_note, flight.landing_note) if note),
        duration=time,
        margin_time=max(0.0, float(worst - time)),
        length=distance,
        airspeed=uav.speed,
        wind=flight.wind,
        home_elevation=flight.home_ground if flight.has_terrain else None,
        waypoints=tuple(waypoints),
        segments=tuple(segments),
        heights=tuple(
            Height(*row) for row in np.column_stack([times, distances, heights - flight.home_ground]).tolist()
        ),
    )
    return relaxed(route, *relaxations_of(flight, route)) if uav.airborne else route
