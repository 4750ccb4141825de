"""Where and when a UAV's landing begins, and whether it has left the UAV where routes start."""

import math

from murarp_planner.model.flight_model import is_plane
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route
from murarp_planner.model.uav import Uav
from murarp_planner.operations.tracking.route_matching import ON_ROUTE
from murarp_planner.operations.tracking.route_parts import portion, visits_between

_SAME_SITE = 200.0  # m; a landing this near to home leaves the UAV where it can be launched again
_APPROACH = 600.0  # m from the landing point that an autopilot's own approach may go, besides two turning circles


def distance(a: Point, b: Point) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)


def same_site(a: Point, b: Point) -> bool:
    return distance(a, b) <= _SAME_SITE


def in_landing_area(uav: Uav, place: Point) -> bool:
    """Whether a UAV that is off its route here may be flying its autopilot's own approach."""
    radius = _APPROACH + 4 * uav.turn_radius if is_plane(uav) else _SAME_SITE
    return distance(place, uav.end) <= radius


def is_on_final(uav: Uav, route: Route, time: float) -> bool:
    """Whether at this time of its route a plane is on its final approach, or any UAV is over its landing point."""
    last = route.segments[-1]
    glides = is_plane(uav) and uav.sink_rate is not None
    final = last.time if glides else last.time + last.duration
    return time >= final and not visits_between(route, time, math.inf)


def was_hop(uav: Uav, route: Route, progress: float, last_seen: Point) -> bool:
    """Whether a UAV that has landed only lifted off at home, so that its route is still to be flown."""
    starts_on_the_ground = route.waypoints[0].eta >= 0
    return same_site(last_seen, uav.home) and starts_on_the_ground and portion(route, 0.0, progress).length < ON_ROUTE


def landed_at_home(uav: Uav, last_seen: Point, *, finished_route: bool) -> bool:
    """A status from the ground has no position. The place is the route's end, or where it was last seen in the air."""
    place = uav.end if finished_route else last_seen
    return same_site(place, uav.home) or (uav.end == uav.home and in_landing_area(uav, last_seen))
