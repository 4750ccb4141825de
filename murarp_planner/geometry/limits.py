"""The operating area and a UAV's radio range: the two outlines that it stays inside."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from murarp_planner.geometry.zones import Box, Ring, ZonePart, box_around, coordinates, enclosed
from murarp_planner.model.environment import OperatingArea
from murarp_planner.model.place import MAX_COORDINATE, Point
from murarp_planner.model.relaxations import RelaxationKind
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_WORLD = 2000e3  # m around an outline that count as outside it; one flat frame serves no more
_CIRCLE_ERROR = 0.5  # m between a circle and the polygon inside it, where the number of sides allows that
_FEWEST_SIDES = 64
_MOST_SIDES = 512


class LimitKind(Enum):
    """Each value holds the words for it, the relaxation for one stretch back in, and the one that waives it."""

    OPERATING_AREA = ("the operating area", RelaxationKind.AREA_ENTRY, RelaxationKind.OUTSIDE_AREA)
    RADIO_RANGE = ("its radio range", RelaxationKind.RANGE_ENTRY, RelaxationKind.OUTSIDE_RANGE)

    def __init__(self, words: str, entry: RelaxationKind, waiver: RelaxationKind) -> None:
        self.words = words
        self.entry = entry
        self.waiver = waiver


class Limit(NamedTuple):
    kind: LimitKind
    area: OperatingArea  # for a radio range, the circle about the UAV's home

    @property
    def bounds(self) -> Box:
        points = (self.area.center,) if self.area.center else self.area.polygon
        x, y = coordinates(points).T
        return box_around(x, y, self.area.radius or 0.0)

    @property
    def outline(self) -> Ring:
        """The polygon, or one just inside the circle."""
        center = self.area.center
        radius = self.area.radius
        if center is None or radius is None:
            return self.area.polygon
        needed = math.ceil(math.pi * math.sqrt(radius / (2 * _CIRCLE_ERROR)))
        sides = min(max(needed, _FEWEST_SIDES), _MOST_SIDES)
        angles = (math.tau * side / sides for side in range(sides))
        return tuple(_on_map(center.x + radius * math.cos(a), center.y + radius * math.sin(a)) for a in angles)

    def holds(self, places: NDArray[np.float64]) -> NDArray[np.bool_]:
        """For each row of x and y, whether that place is inside."""
        x, y = places.reshape(-1, 2).T
        if self.area.center and self.area.radius:
            return np.asarray(np.hypot(x - self.area.center.x, y - self.area.center.y) < self.area.radius)
        import shapely  # slow to import

        return np.asarray(shapely.contains_xy(enclosed(self.area.polygon).buffer(0), x, y))


@dataclass(frozen=True, slots=True, kw_only=True)
class Outside(ZonePart):
    """All that lies outside a limit, as a zone with one hole. The planner avoids it like any other."""

    limit: LimitKind


def limits_of(scenario: Scenario, uav: Uav) -> list[Limit]:
    limits = []
    if scenario.operating_area:
        limits.append(Limit(LimitKind.OPERATING_AREA, scenario.operating_area))
    if uav.radio_range is not None:
        limits.append(Limit(LimitKind.RADIO_RANGE, OperatingArea(center=uav.home, radius=uav.radio_range)))
    return limits


def outside_of(limit: Limit) -> Outside:
    hole = limit.outline
    x, y = coordinates(hole).T
    west, south, east, north = box_around(x, y, _WORLD)
    world = (_on_map(west, south), _on_map(east, south), _on_map(east, north), _on_map(west, north))
    return Outside(id=limit.kind.words, polygon=world, holes=(hole,), limit=limit.kind)


def _on_map(x: float, y: float) -> Point:
    return Point(min(max(x, -MAX_COORDINATE), MAX_COORDINATE), min(max(y, -MAX_COORDINATE), MAX_COORDINATE))
