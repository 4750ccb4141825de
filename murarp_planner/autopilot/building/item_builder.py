"""From a polyline to mission items, as suits each kind of aircraft and each firmware."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from murarp_planner.autopilot.building import condition_distance
from murarp_planner.autopilot.building.acceptance_radius import TARGET_RADIUS, AcceptanceRadii
from murarp_planner.autopilot.building.keep_out import KeepOutZones
from murarp_planner.autopilot.building.polyline import Tolerance, Vertex, simplify
from murarp_planner.autopilot.mission.items import Command, Firmware, Frame, Item
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.environment import Wind
from murarp_planner.model.uav import Uav, UavType

_CLEARANCE_HEIGHT = 20.0  # m at which a plane's take-off ends
_OFF_THE_GROUND = 1.0  # m
_SHORTEST_FINAL = 10.0  # m; a way back without a final approach may end in an arc too short to give a glide slope
_TAKEOFF_PITCH = 15.0  # degrees; ArduPilot's least pitch in the climb-out
_GATE_MARGIN = 1.0  # m between a gate and its neighbours; PX4 takes its direction from the next waypoint
_JOINING_TIME = 25.0  # s from the start within which a vehicle that is late may join a mission
_LEAST_HEIGHT = 0.01  # m; ArduCopter takes a height of exactly 0 to mean the height that it has
_AIRSPEED = 0.0
_GROUND_SPEED = 1.0
_UNCHANGED = -1.0
_NO_CLOCK = -1.0  # a delay is not until a time of day

_PHOTO = Item(Command.PHOTO, lat=1.0)


@dataclass(frozen=True, slots=True)
class LevelOfDetail:
    """One trade between accuracy and the number of items."""

    tolerance: Tolerance
    speed_step: float  # share by which a multirotor's ground speed may lag the plan's
    gates: bool  # photos wait for a gate, instead of following a waypoint


@dataclass(frozen=True)
class ItemBuilder:
    uav: Uav
    firmware: Firmware
    detail: LevelOfDetail
    frame: LocalFrame
    keep_out: KeepOutZones
    wind: Wind | None
    over_terrain: bool  # without it, a waypoint at the height of home is a fault, and is left for the checks

    @property
    def _plane(self) -> bool:
        return self.uav.type is UavType.FIXED_WING

    @property
    def _fastest(self) -> float:
        return self.uav.speed + (self.wind.speed if self.wind else 0.0)

    @property
    def _gated(self) -> bool:
        """Whether photos wait for their place on an edge. Without arcs, each target is a corner anyway."""
        if self.firmware is Firmware.ARDUPILOT:
            return self.detail.gates and self._plane
        return self.detail.gates and (self._plane or self.uav.turn_radius > 0)

    def compose(self, nodes: Sequence[Vertex], launch_delay: float) -> tuple[list[Item], list[Vertex]]:
        """Return the items, and the polyline that they describe."""
        nodes = [node._replace(fixed=node.photos > 0 and not self._gated) for node in nodes]
        if self._plane:
            while len(nodes) > 2 and not nodes[-2].photos and nodes[-2].distance(nodes[-1]) < _SHORTEST_FINAL:
                del nodes[-2]
            nodes[-2] = nodes[-2]._replace(fixed=True)  # the top of the glide slope
        kept = simplify(nodes, self.detail.tolerance, self.keep_out.blocked)
        line = [nodes[index] for index in kept]
        passed = [[node for node in nodes[start + 1 : end + 1] if node.photos] for start, end in pairwise(kept)]
        radii = AcceptanceRadii(self.uav, self.firmware, self.detail.tolerance, self.keep_out, self.wind).radii(line)
        if self._gated and self.firmware is Firmware.ARDUPILOT:
            passed = condition_distance.deferred(line, radii, passed, self._fastest)

        waits = launch_delay > 0 and self.firmware is Firmware.PX4
        items = [Item(Command.DELAY, params=(launch_delay, _NO_CLOCK, _NO_CLOCK, _NO_CLOCK))] if waits else []
        items += self._start(line, radii[0])
        speed = math.nan
        joinable = self.uav.airborne and not line[0].photos
        for index, (start, end) in enumerate(pairwise(line[:-1]), 1):
            wanted = self._speed(start, end)
            lags = not (1 - self.detail.speed_step) * wanted <= speed <= wanted + 0.1
            # A vehicle that joins at this edge has jumped past the speeds before it.
            if (lags or joinable) and start.distance(end):
                speed = round(wanted, 1) if self.wind and not self._plane else wanted
                items.append(self._speed_item(speed))
            items += self._edge(line, index, passed[index - 1], radii[index], items[-1])
            joinable = joinable and not passed[index - 1] and end.time - line[0].time < _JOINING_TIME
        if math.isnan(speed):
            items.insert(0 if self.uav.airborne else len(items), self._speed_item(self.uav.speed))
        items += self._landing(line, passed[-1])
        return self._in_degrees(items), line

    def _start(self, line: list[Vertex], radius: float) -> Iterator[Item]:
        """Begin the mission. A vertical climb is taken out of `line`, since the take-off item flies it."""
        start = line[0]
        if self.uav.airborne:
            yield self._waypoint(start, radius)
        elif self._plane:
            aloft = next(node for node in line if node.z > _OFF_THE_GROUND)
            share = min(0.8, _CLEARANCE_HEIGHT / aloft.z)
            pitch = _TAKEOFF_PITCH if self.firmware is Firmware.ARDUPILOT else 0.0
            yield self._placed(Command.TAKEOFF, start.towards(aloft, share), first=pitch)
        else:
            yield self._placed(Command.TAKEOFF, line[1])
        yield from [_PHOTO] * (start.photos if self.uav.airborne else 0)

    def _edge(
        self, line: Sequence[Vertex], index: int, targets: Sequence[Vertex], radius: float, previous: Item
    ) -> Iterator[Item]:
        start, end = line[index - 1 : index + 1]
        if self._gated and self.firmware is Firmware.ARDUPILOT:
            yield from self._countdowns(end, targets, radius, previous)
            targets = ()
        elif self._gated and start.distance(end) > 2 * _GATE_MARGIN:
            yield from self._gates(start, end, targets)
            targets = ()
        if self._plane and index == len(line) - 2 and self.firmware is Firmware.PX4:
            yield Item(Command.LAND_START)
        if index > 1 or self._plane or self.uav.airborne:  # else the take-off has flown it
            yield self._waypoint(end, min(radius, TARGET_RADIUS) if targets else radius)
        yield from [_PHOTO] * sum(target.photos for target in targets)

    def _countdowns(self, end: Vertex, targets: Sequence[Vertex], radius: float, previous: Item) -> Iterator[Item]:
        if targets and previous.command != Command.SPEED:
            # The first command after a waypoint is judged by the distance to that waypoint, so it must be another.
            yield self._speed_item(self.uav.speed)
        for target, distance in zip(
            targets, condition_distance.distances(end, radius, targets, self._fastest), strict=True
        ):
            yield Item(Command.WITHIN_DISTANCE, params=(distance, 0.0, 0.0, 0.0))
            yield from [_PHOTO] * target.photos

    def _gates(self, start: Vertex, end: Vertex, targets: Sequence[Vertex]) -> Iterator[Item]:
        length = start.distance(end)
        last = 0.0
        for target in targets:
            along = min(max(target.share_along(start, end) * length, _GATE_MARGIN), length - _GATE_MARGIN)
            if along >= last + _GATE_MARGIN:
                last = along
                yield self._placed(Command.GATE, start.towards(end, along / length))
            yield from [_PHOTO] * target.photos

    def _landing(self, line: Sequence[Vertex], targets: Sequence[Vertex]) -> Iterator[Item]:
        yield from [_PHOTO] * sum(target.photos for target in targets)
        yield self._placed(Command.LAND, line[-1])

    def _speed(self, start: Vertex, end: Vertex) -> float:
        """A plane holds its airspeed. A multirotor holds a ground speed, so it gets the one of that airspeed."""
        length = start.distance(end)
        if self._plane or self.wind is None or not length:
            return self.uav.speed
        east, north = self.wind.velocity
        tail = (east * (end.x - start.x) + north * (end.y - start.y)) / length
        return max(0.1, tail + math.sqrt(max(0.0, self.uav.speed**2 - self.wind.speed**2 + tail**2)))

    def _speed_item(self, speed: float) -> Item:
        return Item(Command.SPEED, params=(_AIRSPEED if self._plane else _GROUND_SPEED, speed, _UNCHANGED, 0.0))

    def _waypoint(self, node: Vertex, radius: float) -> Item:
        return self._placed(Command.WAYPOINT, node, second=radius)

    def _placed(self, command: Command, node: Vertex, first: float = 0.0, second: float = 0.0) -> Item:
        """Its position is still in metres, since converting all of them at once is far quicker."""
        free_yaw = self.firmware is Firmware.PX4 and command is not Command.GATE
        params = (first, second, 0.0, math.nan if free_yaw else 0.0)
        height = math.ceil(node.z * 100 - 1e-6) / 100
        if height == 0 and command is Command.WAYPOINT and self.over_terrain:
            height = _LEAST_HEIGHT
        return Item(command, Frame.ABOVE_HOME, params, node.y, node.x, height)

    def _in_degrees(self, items: Sequence[Item]) -> list[Item]:
        lats, lons = self.frame.unproject([item.lon for item in items], [item.lat for item in items])
        return [
            Item(item.command, item.frame, item.params, round(lat, 7), round(lon, 7), item.height)
            if item.frame is Frame.ABOVE_HOME
            else item
            for item, lat, lon in zip(items, lats.tolist(), lons.tolist(), strict=True)
        ]
