"""The acceptance radius of each waypoint: how early a vehicle turns onto the next leg."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from murarp_planner.autopilot.building.polyline import FindIntrusions, Tolerance, Vertex
from murarp_planner.autopilot.building.time_allowance import flyable
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.model.environment import Wind
from murarp_planner.model.flight_model import is_plane
from murarp_planner.model.uav import Uav

TARGET_RADIUS = 5.0  # m within which a waypoint on a target counts as reached
_WIDEST_RADIUS = 25.0  # m; the wider a multirotor may round a corner, the less it slows
_LARGEST_SHRINK = 2.0  # times by which a multirotor's radius may shrink from one waypoint to the next
_ARDUPLANE_LEAD = 3.0  # s before a corner at which it turns; about as far as its guidance looks ahead
_ARDUPLANE_WIDEST = 255.0  # m; it stores whole metres in a byte
_NARROWEST_RADIUS = 1.0  # m
_DEFAULT_RADIUS = 0.0  # leaves the radius to the autopilot's parameters


@dataclass(frozen=True)
class AcceptanceRadii:
    uav: Uav
    firmware: Firmware
    tolerance: Tolerance
    intrusions: FindIntrusions
    wind: Wind | None

    def radii(self, line: Sequence[Vertex]) -> list[float]:
        """One for each vertex of `line`, in metres."""
        if not is_plane(self.uav):
            return self._multirotor_radii(line)
        if self.firmware is Firmware.PX4:  # its planes choose for themselves, and well
            return [_DEFAULT_RADIUS] * len(line)
        edges = [(line[0], line[1]), *pairwise(line[:-1])]  # the edge into each vertex; for the first, the one out
        widest = min(flyable(self.uav).turn_radius, _ARDUPLANE_WIDEST)
        return [*(self._arduplane_radius(*edge, widest) for edge in edges), _DEFAULT_RADIUS]

    def _arduplane_radius(self, start: Vertex, corner: Vertex, widest: float) -> float:
        """Left to itself, ArduPlane turns late at a slight corner, and so flies outside an arc that is made of them."""
        length = start.distance(corner)
        east, north = self.wind.velocity if self.wind else (0.0, 0.0)
        tailwind = (east * (corner.x - start.x) + north * (corner.y - start.y)) / length if length else 0.0
        radius = min(_ARDUPLANE_LEAD * (self.uav.speed + tailwind), widest)
        return float(max(_NARROWEST_RADIUS, round(radius)))

    def _multirotor_radii(self, line: Sequence[Vertex]) -> list[float]:
        corners = zip(line, line[1:], line[2:], strict=False)
        widest = _WIDEST_RADIUS if self.uav.turn_radius else TARGET_RADIUS
        radii = [widest, *(min(widest, self._multirotor_radius(*corner)) for corner in corners), _DEFAULT_RADIUS]
        # After a wide radius, PX4 may enter a leg too fast for the narrow one at its end, and weave for minutes.
        for index in reversed(range(len(line) - 1)):
            following = max(radii[index + 1], TARGET_RADIUS)
            limit = TARGET_RADIUS if line[index].fixed else _LARGEST_SHRINK * following
            radii[index] = min(radii[index], limit)
        return radii

    def _multirotor_radius(self, start: Vertex, corner: Vertex, end: Vertex) -> float:
        """How early a multirotor may turn, so that it cuts the corner no deeper than a tangent polygon bulges."""
        if corner.fixed:
            return TARGET_RADIUS
        before = start.distance(corner)
        after = corner.distance(end)
        if not before or not after:
            return _DEFAULT_RADIUS
        turn = abs(_turn(start, corner, end))
        depth_per_metre = max(math.tan(turn / 4), 1e-9)  # how far inside the corner it passes, per metre of radius
        radius = min(_WIDEST_RADIUS, before / 2, after / 2, self.tolerance.bulge / depth_per_metre)
        shortcut = [corner.towards(start, radius / before), corner.towards(end, radius / after)]
        if self.intrusions(shortcut):
            return _NARROWEST_RADIUS
        return round(max(radius, _NARROWEST_RADIUS), 1)


def _turn(start: Vertex, corner: Vertex, end: Vertex) -> float:
    """Radians to the left."""
    before = math.atan2(corner.y - start.y, corner.x - start.x)
    after = math.atan2(end.y - corner.y, end.x - corner.x)
    return math.remainder(after - before, math.tau)
