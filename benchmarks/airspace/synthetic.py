"""Seeded, synthetic mountains, zones and scenarios."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from murarp_planner import NoFlyZone, Point, Scenario, Target, Terrain, Uav

SPEED = 20.0  # m/s, of every benchmark UAV, so that one wind is the same share of each airspeed


def valley(x: ArrayLike) -> NDArray:
    """Return the y of the valley's floor."""
    return 700 * np.sin(np.divide(x, 2200))


def mountains(rng: np.random.Generator, x: NDArray, y: NDArray, relief: float) -> NDArray:
    """Return elevations: a winding valley along y = 0 at about 2,000 m, between ridges `relief` metres higher."""
    across = y - valley(x)
    walls = 1 - np.exp(-((across / 2500) ** 2))
    ridges = np.zeros(x.shape)
    for wavelength in (7000, 5000, 3100, 1900, 1200, 700):
        bearing, phase = rng.uniform(0, math.tau, 2)
        along = x * math.cos(bearing) + y * math.sin(bearing)
        ridges += wavelength / 25_000 * np.sin(math.tau * along / wavelength + phase)
    return 2000 + 0.005 * x + relief * walls * (0.7 + ridges / 2)


def terrain(rng: np.random.Generator, half_width: float, relief: float, spacing: float = 30.0) -> Terrain:
    axis = np.arange(-half_width, half_width + spacing, spacing)
    elevations = mountains(rng, *np.meshgrid(axis, axis), relief)
    return Terrain(elevations=elevations, corner=Point(axis[0], axis[0]), spacing=spacing)


def zone_shape(zone: NoFlyZone) -> tuple[shapely.Geometry, float]:
    """Return a shape, and the distance to keep from it."""
    if zone.center and zone.radius:
        return shapely.Point(zone.center.x, zone.center.y), zone.radius + zone.clearance
    return shapely.make_valid(shapely.Polygon([(corner.x, corner.y) for corner in zone.polygon])), zone.clearance


def zones(
    rng: np.random.Generator, count: int, half_width: float, size: float, depots: Sequence[Point], room: float
) -> tuple[NoFlyZone, ...]:
    """Return circles and concave stars, about `size` in radius, that may overlap and leave `room` about the depots."""
    found: list[NoFlyZone] = []
    while len(found) < count:
        centre = rng.uniform(-half_width, half_width, 2)
        radius = size * rng.uniform(0.6, 1.4)
        name = f"zone{len(found) + 1}"
        clearance = size * rng.choice([0, 0.05])
        if len(found) % 3 == 2:
            zone = NoFlyZone(id=name, center=Point(*centre), radius=radius * 0.8, clearance=clearance)
        else:
            bearings = (np.arange(8) + rng.uniform(0, 0.9, 8)) * math.tau / 8
            corners = complex(*centre) + radius * rng.uniform(0.35, 1.4, 8) * np.exp(1j * bearings)
            zone = NoFlyZone(id=name, polygon=tuple(Point(c.real, c.imag) for c in corners), clearance=clearance)
        shape, keep = zone_shape(zone)
        if all(shape.distance(shapely.Point(depot.x, depot.y)) > keep + room for depot in depots):
            found.append(zone)
    return tuple(found)


def region(rng: np.random.Generator, targets: int, uavs: int, half_width: float, **settings: float) -> Scenario:
    """Return planes of two kinds, at depots along the valley, and more targets than they can visit."""
    fleet = []
    for k, x in enumerate(np.linspace(-0.6, 0.6, uavs) * half_width):
        turn_radius, endurance, sensor_error = ((80, 1500, 0.1), (50, 1100, 0.2))[k % 2]
        home = Point(x, float(valley(x)))
        fleet.append(Uav(f"uav{k + 1}", home, SPEED, turn_radius, endurance, sensor_error, **settings))
    places = rng.uniform(-half_width, half_width, (targets, 2))
    return Scenario(
        tuple(fleet), tuple(Target(f"t{i}", Point(*at), rng.integers(1, 11)) for i, at in enumerate(places))
    )
