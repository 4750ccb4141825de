"""Reads the maps and the published results, and turns a cell of their table into a scenario."""

import cmath
import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from murarp_planner import NoFlyZone, Point, Scenario, Target, Uav

Places = NDArray[np.complex128]  # x + iy

_SPEED = 10.0  # m/s; the published budgets are lengths, so any speed will do
_WALL = 200.0  # m, the thickness of the zones that stand for the border


@dataclass(frozen=True)
class Cell:
    """One row of the published table."""

    name: str
    turn_radius: float
    budget: float  # m
    best: float  # reward, of 50 runs


@dataclass(frozen=True)
class ObstacleMap:
    border: Places  # convex
    obstacles: tuple[Places, ...]
    places: Places  # the start, the end, and then the targets
    rewards: NDArray[np.float64]  # for each place

    def turned(self, degrees: float, mirror: bool) -> "ObstacleMap":
        """The same map mirrored north to south, if asked, and then rotated anticlockwise."""
        rotation = cmath.rect(1, math.radians(degrees))

        def move(places: Places) -> Places:
            return rotation * (places.conj() if mirror else places)

        return ObstacleMap(move(self.border), tuple(map(move, self.obstacles)), move(self.places), self.rewards)


def read_cells(folder: Path) -> list[Cell]:
    with (folder / "best_known.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return [Cell(row["instance"], float(row["turn_radius"]), float(row["budget"]), float(row["best"])) for row in rows]


def read_map(path: Path) -> ObstacleMap:
    """The file has sections with names in brackets. Outlines list the ids of rows in MAP_POINTS."""
    sections: dict[str, list[list[str]]] = {}
    for section in path.read_text().split("[")[1:]:
        name, _, body = section.partition("]")
        sections.setdefault(name, []).append(body.split())
    corner_rows = np.array(sections["MAP_POINTS"][0], float).reshape(-1, 3)
    corners = {int(number): complex(x, y) for number, x, y in corner_rows}

    def outline(numbers: list[str]) -> Places:
        return np.array([corners[int(number)] for number in numbers])

    _, x, y, rewards = np.array(sections["CITY_POINTS"][0], float).reshape(-1, 4).T
    obstacles = tuple(map(outline, sections["MAP_OBSTACLE"]))
    return ObstacleMap(outline(sections["MAP_BORDER"][0]), obstacles, x + 1j * y, rewards)


def scenario_of(cell: Cell, site: ObstacleMap) -> Scenario:
    """One UAV with a perfect sensor. The obstacles are zones with no clearance, and so are walls along the border."""
    start, end, *places = map(_point, site.places)
    uav = Uav(
        "uav",
        start,
        landing=end,
        speed=_SPEED,
        turn_radius=cell.turn_radius,
        endurance=cell.budget / _SPEED,
        sensor_error=0,
    )
    rewards = site.rewards[2:].tolist()
    targets = [Target(str(index + 2), place, rewards[index]) for index, place in enumerate(places)]
    outlines = [*site.obstacles, *_walls(site.border)]
    zones = [NoFlyZone(id=str(index), polygon=tuple(map(_point, ring))) for index, ring in enumerate(outlines)]
    return Scenario((uav,), tuple(targets), no_fly_zones=tuple(zones))


def _walls(border: Places) -> list[Places]:
    """A rectangle outside each side, long enough to overlap its neighbours."""
    walls = []
    for first, second in zip(border, np.roll(border, -1), strict=True):
        along = _WALL * (second - first) / abs(second - first)
        centre_is_left = ((border.mean() - first) / along).imag > 0
        outwards = along * (-1j if centre_is_left else 1j)
        walls.append(np.array([first - along, second + along, second + along + outwards, first - along + outwards]))
    return walls


def _point(place: complex) -> Point:
    return Point(float(place.real), float(place.imag))
