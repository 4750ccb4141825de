"""A seeded site: hills that are higher than the cruise height, two planes at one depot, and a multirotor."""

import math
import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from murarp_planner import NoFlyZone, Point, Scenario, Separation, Target, Uav, Wind
from murarp_planner.formats.elevation.reading import read_terrain

DEPOTS = (Point(0, 0), Point(500, -200))
HALF_WIDTH = 4000.0  # m of the elevation model
PIXEL = 100.0  # m
_DEPOT_ROOM = 700.0  # m between a depot and a zone: room to take off and to land


@dataclass(frozen=True)
class Site:
    scenario: Scenario
    ground: np.ndarray  # the model's pixels, from the south-west


def make_site(rng: random.Random, folder: Path, max_height: float | None = None) -> Site:
    ground = _hills(rng)
    file = _write(ground, folder / "ground.tif")
    common = {"reserve": 0.2, "altitude": 70, "climb_rate": 3, "sink_rate": 2, "takeoff_time": 4, "landing_time": 4}
    fleet = (
        Uav("plane1", DEPOTS[0], 20, 50, rng.uniform(380, 480), 0.3, **common),
        Uav("plane2", DEPOTS[0], 22, 60, rng.uniform(380, 480), 0.2, **common),
        Uav("copter", DEPOTS[1], 14, 0, rng.uniform(420, 520), 0.2, type="multirotor", corner_time=2, **common),
    )
    targets = tuple(Target(f"t{i}", _random_point(rng, 400, 1700), rng.randint(1, 9)) for i in range(14))
    scenario = Scenario(
        fleet,
        targets,
        wind=Wind(rng.uniform(1, 4), rng.uniform(0, 360), 0.5) if rng.random() < 0.7 else None,
        no_fly_zones=[zone for i in range(2) if (zone := zone_at(rng, f"old{i}", _random_point(rng, 900, 1600)))],
        terrain=read_terrain(file, None, DEPOTS, clearance=40),
        separation=Separation(),
        max_height=max_height,
        revisit_threshold=0.1,
    )
    return Site(scenario, ground)


def zone_at(rng: random.Random, name: str, centre: Point) -> NoFlyZone | None:
    """A circle or a square, unless it would be too near a depot."""
    size = rng.uniform(80, 220)
    if any(math.hypot(centre.x - depot.x, centre.y - depot.y) < size + _DEPOT_ROOM for depot in DEPOTS):
        return None
    if rng.random() < 0.5:
        return NoFlyZone(id=name, center=centre, radius=size, clearance=10)
    angles = rng.uniform(0, math.tau) + np.arange(4) * math.tau / 4
    corners = [Point(centre.x + size * math.cos(angle), centre.y + size * math.sin(angle)) for angle in angles]
    return NoFlyZone(id=name, polygon=tuple(corners), clearance=10)


def _random_point(rng: random.Random, nearest: float, farthest: float) -> Point:
    distance = rng.uniform(nearest, farthest)
    bearing = rng.uniform(0, math.tau)
    return Point(distance * math.cos(bearing), distance * math.sin(bearing))


def _hills(rng: random.Random) -> np.ndarray:
    x, y = np.meshgrid(*[np.arange(PIXEL / 2 - HALF_WIDTH, HALF_WIDTH, PIXEL)] * 2)
    ground = np.full(x.shape, 1000.0)
    for _ in range(3):
        top = _random_point(rng, 1200, 1700)
        ground += rng.uniform(90, 160) * np.exp(-((x - top.x) ** 2 + (y - top.y) ** 2) / 450**2)
    return ground.astype(np.float32)


def _write(ground: np.ndarray, file: Path) -> Path:
    import rasterio

    place = rasterio.Affine(PIXEL, 0, -HALF_WIDTH, 0, -PIXEL, HALF_WIDTH)
    with rasterio.open(file, "w", "GTiff", *ground.shape, 1, None, place, "float32") as model:
        model.write(ground[::-1], 1)
    return file
