"""The rest of a landing that has begun. It is lower, and nearer to the ground, than any leg may be."""

import math

import numpy as np

from murarp_planner.airspace.contingency.relaxations import relaxed
from murarp_planner.airspace.legs.vehicle import Flight
from murarp_planner.airspace.obstacles.collision import straight_blocked
from murarp_planner.airspace.trajectory.build import lay_route
from murarp_planner.airspace.trajectory.track import Course, Piece
from murarp_planner.geometry.trajectory import sample_route
from murarp_planner.model.plan import Route
from murarp_planner.model.relaxations import Relaxation, RelaxationKind

_LINED_UP = math.radians(10)
_OVER_PAD = 20.0  # m
_ROUNDING = 1e-6  # m


def finish_landing(flight: Flight) -> Route | None:
    """One arc down to the landing point, for a plane that is low and lined up or a multirotor that is over it."""
    uav = flight.uav
    terrain = flight.surroundings.scenario.terrain
    assert uav.airborne
    x = uav.start.x
    y = uav.start.y
    heading = uav.airborne.heading
    dx = uav.end.x - x
    dy = uav.end.y - y
    drop = flight.start_height - flight.end_ground
    distance = math.hypot(dx, dy)
    off = math.remainder(math.atan2(dy, dx) - heading, math.tau) if distance > _ROUNDING else 0.0
    if not flight.radius:
        heading = heading + off
        off = 0.0
    curvature = 2 * math.sin(off) / distance if abs(off) > 1e-9 else 0.0
    begun = distance <= _OVER_PAD if flight.hovers else drop <= 2 * uav.turn_height
    if not (uav.sink_rate and begun and abs(off) <= _LINED_UP and abs(curvature) * flight.radius <= 1):
        return None
    runway = heading if uav.landing_heading is None or flight.hovers else uav.landing_heading
    if abs(math.remainder(heading - runway, math.tau)) > 2 * _LINED_UP:
        return None
    if straight_blocked(flight.flyer.obstacles, x, y, dx, dy, distance * math.tan(abs(off) / 2) / 2):
        return None
    arc = Piece(x, y, heading, distance / float(np.sinc(off / math.pi)), curvature)
    down = Piece(uav.end.x, uav.end.y, heading + 2 * off, pause=uav.landing_time)
    course = Course([arc, down], 0, 1)
    flying = float(course.durations(uav.speed, flight.wind)[0])
    hover = max(0.0, drop / uav.sink_rate - flying, -drop / flight.flyer.climb - flying)
    if hover > _ROUNDING and not flight.hovers:
        return None
    down.pause += hover
    times = np.array([0, flying + hover, flying + down.pause])
    route = lay_route(flight, course, heading, (times, flight.end_ground + np.array([drop, 0, 0])))
    if terrain:
        path = sample_route(route, max_interval=terrain.spacing / uav.speed / 10)
        if not (path.z + flight.home_ground >= terrain.elevation(path.x, path.y) - 1e-3).all():
            return None
    if uav.landing_heading is not None:
        route = relaxed(route, Relaxation(RelaxationKind.LANDING_HEADING))
    return relaxed(route, Relaxation(RelaxationKind.FINAL_APPROACH))
