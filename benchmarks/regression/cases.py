"""Seeded scenarios that reach every part of the planner. They use public names only, so any release can run them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.airspace import synthetic
from murarp_planner import Airborne, Plan, Point, Scenario, Separation, Uav, UavType, Wind, plan, sample_route

_HALF_WIDTH = 4000.0  # m


@dataclass(frozen=True)
class Case:
    build: Callable[[np.random.Generator], Scenario]
    iterations: int = 3000
    workers: int = 1
    headings: int | None = None
    algorithm: str = "hgsa"
    replanned_after: float | None = None  # share of each flight after which it is planned again, from the air

    def run(self, seed: int) -> Plan:
        scenario = self.build(np.random.default_rng(seed))
        first = self._plan(scenario, seed, None)
        if self.replanned_after is None:
            return first
        return self._plan(_in_flight(scenario, first, self.replanned_after), seed, first)

    def _plan(self, scenario: Scenario, seed: int, warm_start: Plan | None) -> Plan:
        return plan(
            scenario,
            iterations=self.iterations,
            seed=seed,
            workers=self.workers,
            headings=self.headings,
            algorithm=self.algorithm,
            warm_start=warm_start,
        )


def _in_flight(scenario: Scenario, earlier: Plan, share: float) -> Scenario:
    """Every other UAV has also lost most of its battery, so that some must get home in trouble."""
    fleet = []
    for index, (uav, route) in enumerate(zip(scenario.fleet, earlier.routes, strict=True)):
        if route.waypoints:
            track = sample_route(route)
            sample = int(share * len(track.t))
            state = Airborne(Point(track.x[sample], track.y[sample]), track.heading[sample], track.z[sample])
            left = uav.endurance - share * route.duration
            uav = replace(uav, airborne=state, endurance_left=left / 8 if index % 2 else left)
        fleet.append(uav)
    return replace(scenario, fleet=fleet)


def _plain(rng: np.random.Generator) -> Scenario:
    return synthetic.region(rng, 150, 3, _HALF_WIDTH)


def _straight(rng: np.random.Generator) -> Scenario:
    scenario = _plain(rng)
    return replace(scenario, fleet=[replace(uav, turn_radius=0, sensor_error=0) for uav in scenario.fleet])


def _large_fleet(rng: np.random.Generator) -> Scenario:
    return synthetic.region(rng, 1200, 20, 4 * _HALF_WIDTH)


def _mixed_fleet(rng: np.random.Generator) -> Scenario:
    """Two planes and a multirotor, all of which take off and land."""
    scenario = synthetic.region(rng, 50, 3, 0.7 * _HALF_WIDTH, climb_rate=3, sink_rate=2, reserve=0.3)
    *planes, last = scenario.fleet
    multirotor: Uav = replace(last, type=UavType.MULTIROTOR, turn_radius=0, corner_time=4, takeoff_time=10)
    return replace(scenario, fleet=[*planes, multirotor])


def _windy(rng: np.random.Generator) -> Scenario:
    return replace(_mixed_fleet(rng), wind=Wind(rng.uniform(3, 7), rng.uniform(0, 360), margin=1.5))


def _zoned(rng: np.random.Generator, base: Callable[[np.random.Generator], Scenario] = _mixed_fleet) -> Scenario:
    scenario = base(rng)
    homes = [uav.home for uav in scenario.fleet]
    return replace(scenario, no_fly_zones=synthetic.zones(rng, 6, 0.6 * _HALF_WIDTH, 400, homes, 500))


def _mountain(rng: np.random.Generator) -> Scenario:
    return replace(_mixed_fleet(rng), terrain=synthetic.terrain(rng, 1.2 * _HALF_WIDTH, 600, spacing=60))


def _everything(rng: np.random.Generator) -> Scenario:
    return replace(
        _zoned(rng, _windy),
        terrain=synthetic.terrain(rng, 1.2 * _HALF_WIDTH, 400, spacing=60),
        separation=Separation(200, 30, layers=int(rng.choice([1, 8]))),
    )


CASES = {
    "straight": Case(_straight, iterations=20_000),
    "plain": Case(_plain, iterations=10_000),
    "grid": Case(_plain, headings=5, workers=2),
    "large fleet": Case(_large_fleet, workers=2),
    "paper": Case(_plain, algorithm="hgsa-paper"),
    "windy": Case(_windy),
    "zoned": Case(_zoned, iterations=1000),
    "mountain": Case(_mountain, iterations=1000),
    "airborne": Case(_windy, iterations=500, replanned_after=0.4),
    "all, just after take-off": Case(_everything, iterations=200, replanned_after=0.01),
    "all, in flight": Case(_everything, iterations=200, replanned_after=0.5),
    "all, on final approach": Case(_everything, iterations=200, replanned_after=0.99),
}
