"""From a polyline to mission items, as suits each kind of aircraft and each firmware."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from murarp_planner.autopilot.building.acceptance_radius import TARGET_RADIUS, AcceptanceRadii
from murarp_planner.autopilot.building.condition_distance import defer_late_photos, trigger_distances
from murarp_planner.autopilot.building.detail import LevelOfDetail
from murarp_planner.autopilot.building.pace import Pace
from murarp_planner.autopilot.building.polyline import FindIntrusions, Vertex
from murarp_planner.autopilot.building.simplify import longest_edges, simplify
from murarp_planner.autopilot.building.slope_stops import HOLD_TIME, slope_stops
from murarp_planner.autopilot.mission.items import Command, Firmware, Frame, Item, SpeedType
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.geometry.wind import ground_speed
from murarp_planner.model.environment import Wind
from murarp_planner.model.flight_model import is_plane
from murarp_planner.model.uav import Uav

_CLEARANCE_HEIGHT = 20.0  # m at which a plane's take-off ends
_OFF_THE_GROUND = 1.0  # m
_LONGEST_TAKEOFF = 0.8  # share of the way to the first waypoint in the air, so that the take-off ends before it
_SHORTEST_FINAL = 10.0  # m; a way back without a final approach may end in an arc too short to give a glide slope
_TAKEOFF_PITCH = 15.0  # degrees; ArduPilot's least pitch in the climb-out
_GATE_SPACING = 1.0  # m between a gate and its neighbours; PX4 takes its direction from the next waypoint
_JOINING_TIME = 25.0  # s from the start within which a vehicle that is late may join a mission
_LEAST_HEIGHT = 0.01  # m; ArduCopter takes a height of exactly 0 to mean the height that it has
_SPEED_STEP = 0.1  # m/s to which a ground speed is rounded, and the least one
_THROTTLE_UNCHANGED = -1.0
_NO_TIME_OF_DAY = (-1.0, -1.0, -1.0)  # hour, minute and second; a delay lasts so long, and not until then

_PHOTO = Item(Command.PHOTO, lat=1.0)  # `lat` is param5


@dataclass(frozen=True)
class ItemBuilder:
    """Writes one route's items, for one firmware and at one level of detail."""

    uav: Uav
    firmware: Firmware
    detail: LevelOfDetail
    frame: LocalFrame
    intrusions: FindIntrusions
    wind: Wind | None
    over_terrain: bool  # without it, a waypoint at the height of home is a fault, and is left for the checks
    pace: Pace | None = None  # of a multirotor that slows on slopes

    @property
    def _plane(self) -> bool:
        return is_plane(self.uav)

    @property
    def _top_ground_speed(self) -> float:
        return self.uav.speed + (self.wind.speed if self.wind else 0.0)

    @property
    def _photos_on_edges(self) -> bool:
        """Whether a photo waits for its place on an edge. If not, each target must be a waypoint."""
        if self.firmware is Firmware.ARDUPILOT:
            return self.detail.photos_on_edges and self._plane
        has_arcs = self._plane or self.uav.turn_radius > 0  # without them, each target is a corner anyway
        return self.detail.photos_on_edges and has_arcs

    def build(self, polyline: Sequence[Vertex], launch_delay: float) -> tuple[list[Item], list[Vertex]]:
        """Simplify a route's polyline, and return the items that fly it and the line that they describe."""
        line, targets_by_edge = self._simplified(polyline)
        radii = AcceptanceRadii(self.uav, self.firmware, self.detail.tolerance, self.intrusions, self.wind).radii(line)
        if self._photos_on_edges and self.firmware is Firmware.ARDUPILOT:
            targets_by_edge = defer_late_photos(line, radii, targets_by_edge, self._top_ground_speed)
        speeds = [self._speed(start, end) for start, end in pairwise(line)]
        must_stop = self.over_terrain and self.firmware is Firmware.PX4 and not self._plane
        stops = slope_stops(line, speeds, self.uav) if must_stop else set()

        items = []
        if launch_delay > 0 and self.firmware is Firmware.PX4:
            items.append(Item(Command.DELAY, params=(launch_delay, *_NO_TIME_OF_DAY)))
        items += self._start(line, radii[0])
        speed = math.nan  # the last one commanded
        # A vehicle in the air may join at any early edge. It then skips the speeds before, so each of these gets one.
        joinable = self.uav.airborne and not line[0].photos
        for index, (start, end) in enumerate(pairwise(line[:-1]), 1):
            targets = targets_by_edge[index - 1]
            wanted = speeds[index - 1]
            near_enough = (1 - self.detail.speed_lag) * wanted <= speed <= wanted + _SPEED_STEP
            if (joinable or not near_enough) and start.distance(end):
                speed = wanted if wanted == self.uav.speed else round(wanted, 1)
                items.append(self._speed_item(speed))
            items += self._edge(line, index, targets, radii[index], items[-1], HOLD_TIME if index in stops else 0.0)
            joinable = joinable and not targets and end.time - line[0].time < _JOINING_TIME
        if math.isnan(speed):  # there is no edge before the landing
            items.insert(0 if self.uav.airborne else len(items), self._speed_item(self.uav.speed))
        items += _photos(targets_by_edge[-1])
        items.append(self._positioned(Command.LAND, line[-1]))
        return self._in_degrees(items), line

    def _simplified(self, polyline: Sequence[Vertex]) -> tuple[list[Vertex], list[list[Vertex]]]:
        """The vertices to fly to, and the targets that each edge between them passes or ends at."""
        vertices = [vertex._replace(fixed=vertex.photos > 0 and not self._photos_on_edges) for vertex in polyline]
        if self._plane:
            touchdown = vertices[-1]
            while len(vertices) > 2 and not vertices[-2].photos and vertices[-2].distance(touchdown) < _SHORTEST_FINAL:
                del vertices[-2]
            vertices[-2] = vertices[-2]._replace(fixed=True)  # the top of the glide slope
        choose = longest_edges if self.detail.longest_edges else simplify
        kept = choose(vertices, self.detail.tolerance, self.intrusions)
        line = [vertices[index] for index in kept]
        targets_by_edge = []
        for start, end in pairwise(kept):
            targets_by_edge.append([vertex for vertex in vertices[start + 1 : end + 1] if vertex.photos])
        return line, targets_by_edge

    def _start(self, line: Sequence[Vertex], radius: float) -> Iterator[Item]:
        """The first waypoint of a UAV in the air, or else the take-off. A multirotor's flies the first edge."""
        start = line[0]
        if self.uav.airborne:
            yield self._waypoint(start, radius)
            yield from _photos([start])
        elif self._plane:
            aloft = next(vertex for vertex in line if vertex.z > _OFF_THE_GROUND)
            share = min(_LONGEST_TAKEOFF, _CLEARANCE_HEIGHT / aloft.z)
            pitch = _TAKEOFF_PITCH if self.firmware is Firmware.ARDUPILOT else 0.0
            yield self._positioned(Command.TAKEOFF, start.towards(aloft, share), param1=pitch)
        else:
            yield self._positioned(Command.TAKEOFF, line[1])

    def _edge(
        self, line: Sequence[Vertex], index: int, targets: Sequence[Vertex], radius: float, previous: Item, hold: float
    ) -> Iterator[Item]:
        """The items that fly to vertex `index`, with the photos of `targets`. They follow the item `previous`."""
        start, end = line[index - 1 : index + 1]
        at_waypoint: Sequence[Vertex] = ()
        if self._photos_on_edges and self.firmware is Firmware.ARDUPILOT:
            yield from self._photos_by_distance(end, targets, radius, previous)
        elif self._photos_on_edges and start.distance(end) > 2 * _GATE_SPACING:
            yield from self._photos_by_gate(start, end, targets)
        else:
            at_waypoint = targets
        if self._plane and index == len(line) - 2 and self.firmware is Firmware.PX4:
            yield Item(Command.LAND_START)
        if index > 1 or self._plane or self.uav.airborne:  # else the take-off has flown it
            yield self._waypoint(end, min(radius, TARGET_RADIUS) if at_waypoint else radius, hold)
        yield from _photos(at_waypoint)

    def _photos_by_distance(
        self, end: Vertex, targets: Sequence[Vertex], radius: float, previous: Item
    ) -> Iterator[Item]:
        if targets and previous.command != Command.SPEED:
            # ArduPlane judges the first command after a waypoint by the distance to the waypoint just reached.
            # A speed that changes nothing takes that place.
            yield self._speed_item(self.uav.speed)
        distances = trigger_distances(end, radius, targets, self._top_ground_speed)
        for target, distance in zip(targets, distances, strict=True):
            yield Item(Command.WITHIN_DISTANCE, params=(distance, 0.0, 0.0, 0.0))
            yield from _photos([target])

    def _photos_by_gate(self, start: Vertex, end: Vertex, targets: Sequence[Vertex]) -> Iterator[Item]:
        """Targets that are too close together for a gate each share one."""
        length = start.distance(end)
        last_gate = 0.0  # m along the edge
        for target in targets:
            along = min(max(target.share_along(start, end) * length, _GATE_SPACING), length - _GATE_SPACING)
            if along >= last_gate + _GATE_SPACING:
                last_gate = along
                yield self._positioned(Command.GATE, start.towards(end, along / length))
            yield from _photos([target])

    def _speed(self, start: Vertex, end: Vertex) -> float:
        """A plane holds its airspeed. A multirotor holds a ground speed, so it gets the one that its route has."""
        if self._plane or not start.distance(end):
            return self.uav.speed
        speed = self.uav.speed
        if self.wind:
            heading = math.atan2(end.y - start.y, end.x - start.x)
            speed = float(ground_speed(heading, speed, self.wind.velocity))
        if self.pace:
            speed *= self.pace.share(start, end)
        return max(_SPEED_STEP, speed)

    def _speed_item(self, speed: float) -> Item:
        kind = SpeedType.AIRSPEED if self._plane else SpeedType.GROUND_SPEED
        return Item(Command.SPEED, params=(float(kind), speed, _THROTTLE_UNCHANGED, 0.0))

    def _waypoint(self, vertex: Vertex, radius: float, hold: float = 0.0) -> Item:
        return self._positioned(Command.WAYPOINT, vertex, param1=hold, param2=radius)

    def _positioned(self, command: Command, vertex: Vertex, param1: float = 0.0, param2: float = 0.0) -> Item:
        """Its `lat` and `lon` hold metres north and east until `_in_degrees`, which converts all at once for speed."""
        free_yaw = self.firmware is Firmware.PX4 and command is not Command.GATE
        yaw = math.nan if free_yaw else 0.0
        height = math.ceil(vertex.z * 100 - 1e-6) / 100  # up to a whole centimetre
        if height == 0 and command is Command.WAYPOINT and self.over_terrain:
            height = _LEAST_HEIGHT
        return Item(command, Frame.ABOVE_HOME, (param1, param2, 0.0, yaw), vertex.y, vertex.x, height)

    def _in_degrees(self, items: Sequence[Item]) -> list[Item]:
        lats, lons = self.frame.unproject([item.lon for item in items], [item.lat for item in items])
        converted = []
        for item, lat, lon in zip(items, lats.tolist(), lons.tolist(), strict=True):
            if item.frame is Frame.ABOVE_HOME:
                item = Item(item.command, item.frame, item.params, round(lat, 7), round(lon, 7), item.height)
            converted.append(item)
        return converted


def _photos(targets: Sequence[Vertex]) -> list[Item]:
    return [_PHOTO] * sum(target.photos for target in targets)
