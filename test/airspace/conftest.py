"""Synthetic UAVs, zones and terrain, and a way to hold any tour against the validator without a search."""

import math

import numpy as np
import pytest

from murarp_planner import (
    Airborne,
    NoFlyZone,
    Plan,
    Point,
    Scenario,
    SkipReason,
    Target,
    TargetOutcome,
    Terrain,
    Uav,
    Wind,
)
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.airspace.legs.cost import leg_table
from murarp_planner.airspace.obstacles.zones import ZoneShapes
from murarp_planner.validation.validate import validate


class Helpers:
    grid = np.arange(12) * math.tau / 12

    @staticmethod
    def uav(**changes):
        settings = {"home": Point(0, 0), "speed": 20, "turn_radius": 100, "endurance": 50_000, "sensor_error": 0.5}
        return Uav(**{"id": "uav", **settings, **changes})

    @staticmethod
    def targets(*places):
        return tuple(Target(f"t{i}", Point(x, y)) for i, (x, y) in enumerate(places))

    @staticmethod
    def polygon(*corners, id="zone", clearance=0):
        return NoFlyZone(id=id, polygon=tuple(Point(x, y) for x, y in corners), clearance=clearance)

    @classmethod
    def box(cls, west, south, east, north, **options):
        return cls.polygon((west, south), (east, south), (east, north), (west, north), **options)

    @staticmethod
    def terrain(height, half=8000, spacing=40, **options):
        x, y = np.meshgrid(*[np.arange(-half, half + 1, spacing, dtype=float)] * 2)
        return Terrain(elevations=height(x, y) + 0 * x, corner=Point(-half, -half), spacing=spacing, **options)

    @classmethod
    def random_zone(cls, random, name, half):
        x, y = random.uniform(-half, half, 2)
        size = random.uniform(50, half / 4)
        clearance = random.choice([0, 0, 30, 150])
        if random.random() < 0.3:
            return NoFlyZone(id=name, center=Point(x, y), radius=size, clearance=clearance)
        angles = np.sort(random.uniform(0, math.tau, random.choice([3, 4, 7, 30])))
        corners = x + 1j * y + size * random.uniform(0.3, 1.3, len(angles)) * np.exp(1j * angles)
        return cls.polygon(*zip(corners.real, corners.imag, strict=True), id=name, clearance=clearance)

    @classmethod
    def random_terrain(cls, random, half, height_range):
        waves = [(random.normal(0, 1 / scale, 2), random.uniform(0, 7), scale) for scale in (2000, 1500, 700, 300, 150)]
        return cls.terrain(
            lambda x, y: 1500 + sum(height_range * s / 6000 * np.sin(k[0] * x + k[1] * y + p) for k, p, s in waves),
            half,
        )

    @classmethod
    def random_scenario(cls, seed):
        """One UAV with any mix of settings, in any mix of wind, zones and terrain."""
        random = np.random.default_rng(seed)
        half = 3000

        def maybe(value, chance=0.5):
            return value if random.random() < chance else None

        zones = tuple(cls.random_zone(random, f"z{i}", half) for i in range(random.choice([0, 3, 8])))
        places = random.uniform(-half, half, (60, 2))
        outside_zones = places[~ZoneShapes(zones).contains(places)] if zones else places
        home, landing = (Point(*place) for place in outside_zones[-2:])
        terrain = maybe(cls.random_terrain(random, half + 2000, random.choice([100, 500, 1200])))
        start = Point(*random.uniform(-half, half, 2))
        ground = float(terrain.elevation(start.x, start.y) - terrain.elevation(home.x, home.y)) if terrain else 0
        uav = cls.uav(
            home=home,
            landing=maybe(landing, 0.3),
            type=random.choice(["fixed_wing", "fixed_wing", "multirotor"]),
            turn_radius=random.choice([0, 20, 80, 200]),
            altitude=random.choice([40, 120]),
            airborne=maybe(Airborne(start, random.uniform(-4, 4), maybe(ground + random.uniform(5, 400), 0.8)), 0.4),
            climb_rate=maybe(random.uniform(1, 5)),
            sink_rate=maybe(random.uniform(1, 5)),
            takeoff_time=maybe(20) or 0,
            landing_time=maybe(30) or 0,
            corner_time=maybe(4, 0.3) or 0,
            takeoff_heading=maybe(random.uniform(-4, 4), 0.2),
            landing_heading=maybe(random.uniform(-4, 4), 0.2),
        )
        wind = maybe(Wind(random.uniform(0, 10), random.uniform(0, 360), maybe(2.0) or 0), 0.6)
        return Scenario((uav,), cls.targets(*places[:10]), wind=wind, no_fly_zones=zones, terrain=terrain)

    @staticmethod
    def leg_table(airspace, origin, goal, starts, ends):
        return leg_table(airspace._fleet[0].vehicle.data, origin, goal, starts, ends)

    @classmethod
    def best_tour(cls, airspace, visits, noise=None):
        """The quickest headings on a grid for the first UAV, and their price. `noise` makes them any finite ones."""
        legs = airspace.leg_costs()
        depot = len(airspace.scenario.targets)
        first, last = (cls.grid if math.isnan(heading) else np.array([heading]) for heading in legs.end_headings[0])
        nodes = [depot, *visits, depot + 1]
        grids = [first, *[cls.grid] * len(visits), last]
        labels = np.zeros(len(first))
        tables = []
        choices = []
        for leg in range(len(nodes) - 1):
            tables.append(cls.leg_table(airspace, nodes[leg], nodes[leg + 1], grids[leg], grids[leg + 1]))
            totals = labels[:, None] + tables[-1] + (noise.uniform(0, 1e4, tables[-1].shape) if noise else 0)
            labels = totals.min(axis=0)
            choices.append(totals.argmin(axis=0))
        picks = [labels.argmin()]
        for choice in reversed(choices):
            picks.insert(0, choice[picks[0]])
        price = sum(table[a, b] for table, a, b in zip(tables, picks, picks[1:], strict=False))
        return [float(grid[pick]) for grid, pick in zip(grids, picks, strict=True)], price

    @staticmethod
    def validate(scenario, route):
        passes = [route.visits.count(target.id) for target in scenario.targets]
        chances = [1 - scenario.fleet[0].sensor_error ** count for count in passes]
        outcomes = tuple(
            TargetOutcome(target.id, count, chance, None if count else SkipReason.NOT_WORTH_IT)
            for target, count, chance in zip(scenario.targets, passes, chances, strict=True)
        )
        validate(scenario, Plan(expected_profit=sum(chances), routes=(route,), targets=outcomes))

    @classmethod
    def fly(cls, uav, *places, **environment):
        """The validated route over these places in order, on the quickest headings of a grid."""
        scenario = Scenario((uav,), cls.targets(*places), **environment)
        airspace = Airspace(scenario)
        visits = list(range(len(places)))
        route = airspace.route(0, visits, cls.best_tour(airspace, visits)[0])
        cls.validate(scenario, route)
        return route


@pytest.fixture
def helpers():
    return Helpers
