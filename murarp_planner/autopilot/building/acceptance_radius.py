"""The acceptance radius of each waypoint: how early a vehicle turns onto the next leg."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from murarp_planner.autopilot.building.duration import flyable
from murarp_planner.autopilot.building.keep_out import KeepOutZones
from murarp_planner.autopilot.building.polyline import Tolerance, Vertex
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.model.environment import Wind
from murarp_planner.model.uav import Uav, UavType

TARGET_RADIUS = 5.0  # m within which a waypoint on a target counts as reached
_WIDEST_RADIUS = 25.0  # m; the wider a multirotor may round a corner, the less it slows
_STEEPEST_DROP = 2.0  # times by which a multirotor's radius may shrink from one waypoint to the next
_ARDUPLANE_LEAD = 3.0  # s before a corner at which it turns; about as far as its guidance looks ahead
_ARDUPLANE_WIDEST = 255.0  # m; it stores whole metres in a byte
_AUTOPILOTS_OWN = 0.0


@dataclass(frozen=True)
class AcceptanceRadii:
    uav: Uav
    firmware: Firmware
    tolerance: Tolerance
    keep_out: KeepOutZones
    wind: Wind | None

    def radii(self, line: Sequence[Vertex]) -> list[float]:
        """One for each node of `line`."""
        if self.uav.type is not UavType.FIXED_WING:
            return self._multirotor_radii(line)
        if self.firmware is Firmware.PX4:  # its planes choose for themselves, and well
            return [_AUTOPILOTS_OWN] * len(line)
        edges = [(line[0], line[1]), *pairwise(line[:-1])]  # that to each node; for the first, that from it
        widest = min(flyable(self.uav).turn_radius, _ARDUPLANE_WIDEST)
        return [*(self._lead(*edge, widest) for edge in edges), _AUTOPILOTS_OWN]

    def _lead(self, start: Vertex, corner: Vertex, widest: float) -> float:
        """Left to itself, ArduPlane turns late at a slight corner, and so flies outside an arc that is made of them."""
        length = start.distance(corner)
        east, north = self.wind.velocity if self.wind else (0.0, 0.0)
        tailwind = (east * (corner.x - start.x) + north * (corner.y - start.y)) / length if length else 0.0
        lead = min(_ARDUPLANE_LEAD * (self.uav.speed + tailwind), widest)
        return float(max(1, round(lead)))

    def _multirotor_radii(self, line: Sequence[Vertex]) -> list[float]:
        """After a wide radius, PX4 may enter a leg too fast for the narrow one at its end, and weave for minutes."""
        corners = zip(line, line[1:], line[2:], strict=False)
        widest = _WIDEST_RADIUS if self.uav.turn_radius else TARGET_RADIUS
        radii = [widest, *(min(widest, self._rounding(*corner)) for corner in corners), _AUTOPILOTS_OWN]
        for index in reversed(range(len(line) - 1)):
            following = max(radii[index + 1], TARGET_RADIUS)
            radii[index] = min(radii[index], TARGET_RADIUS if line[index].fixed else _STEEPEST_DROP * following)
        return radii

    def _rounding(self, start: Vertex, corner: Vertex, end: Vertex) -> float:
        """How early a multirotor may turn, so that it cuts the corner no deeper than a tangent polygon bulges."""
        before = start.distance(corner)
        after = corner.distance(end)
        if corner.fixed:
            return TARGET_RADIUS
        if not before or not after:
            return _AUTOPILOTS_OWN
        turn = abs(_turn(start, corner, end))
        radius = min(_WIDEST_RADIUS, before / 2, after / 2, self.tolerance.bulge / max(math.tan(turn / 4), 1e-9))
        cut = [corner.towards(start, radius / before), corner.towards(end, radius / after)]
        return 1.0 if self.keep_out.blocked(cut) else round(max(radius, 1.0), 1)


def _turn(start: Vertex, corner: Vertex, end: Vertex) -> float:
    """Radians to the left."""
    before = math.atan2(corner.y - start.y, corner.x - start.x)
    after = math.atan2(end.y - corner.y, end.x - corner.x)
    return math.remainder(after - before, math.tau)
