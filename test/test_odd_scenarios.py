"""Odd but legal scenarios. `plan` validates what it returns, so each must come back as a plan."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.airspace import synthetic
from murarp_planner import Airborne, Point, Scenario, Separation, Target, Uav, Wind, plan, validate


def odd_scenario(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    has_terrain = rng.random() < 0.25
    unit = 1.0 if has_terrain else pick(1.0, 1.0, 1.0, 1e-3, 0.02, 100.0)
    lattice = rng.random() < 0.4  # gives coincident places, and turns that just touch

    def place():
        return Point(*unit * (rng.integers(-3, 4, 2) * 200.0 if lattice else rng.uniform(-1500, 1500, 2)))

    def angle():
        return pick(0.0, math.pi / 2, -math.pi, rng.uniform(-7, 7))

    depots, fleet = [place(), place()], []
    for k in range(pick(1, 2, 4)):
        uav = Uav(
            f"u{k}",
            pick(*depots),
            unit * pick(8, 20, 35),
            unit * pick(0, 0, 1, 50, 100, 400),
            pick(20, 300, 900, 2000),
            pick(0, 0.1, 0.95),
            type=pick("fixed_wing", "fixed_wing", "multirotor"),
            landing=pick(None, None, *depots),
            reserve=pick(0, 0, 0.2),
            altitude=pick(120, 120, 10, 400),
            takeoff_time=pick(0, 0, 20),
            landing_time=pick(0, 0, 20),
            corner_time=pick(0, 0, 5),
            climb_rate=pick(None, None, 0.5, 4),
            sink_rate=pick(None, None, 0.5, 3),
            takeoff_heading=pick(None, None, angle()),
            landing_heading=pick(None, None, angle()),
        )
        if rng.random() < 0.4:
            state = Airborne(pick(place(), place(), uav.end), angle(), pick(None, None, 0.0, 5.0, 120.0, 700.0))
            uav = replace(uav, airborne=state, endurance_left=pick(None, 0, 1, uav.endurance / 2))
        fleet.append(uav)
    spots = [*depots, *(uav.start for uav in fleet), *(place() for _ in range(12))]
    targets = [
        Target(f"t{i}", pick(*spots), pick(0, 1, 1, 7, 1e-3, 1e6), missed=pick(1, 1, 1, 0.1, 0.001, 0))
        for i in range(pick(0, 1, 2, 8, 20))
    ]
    return Scenario(
        fleet,
        targets,
        wind=pick(None, None, Wind(unit * pick(0, 3, 7.9, 8, 25), pick(0, 90, 360, 217), unit * pick(0, 0, 2))),
        no_fly_zones=synthetic.zones(rng, pick(0, 0, 1, 6), 1500 * unit, 400 * unit, depots, unit * pick(10, 300)),
        separation=pick(None, Separation(60 * unit, layers=pick(1, 8))),
        terrain=synthetic.terrain(rng, pick(1600, 4000), pick(0, 300, 1500), spacing=80) if has_terrain else None,
        revisit_threshold=pick(0.001, 0.001, 0.5, 1),
    )


@pytest.mark.parametrize("seed", range(60))
def test_an_odd_scenario_gets_a_valid_plan_in_which_every_uav_in_the_air_lands(seed):
    scenario = odd_scenario(seed)
    result = plan(scenario, iterations=30, workers=1)
    validate(scenario, result)
    assert all(route.waypoints for uav, route in zip(scenario.fleet, result.routes, strict=True) if uav.airborne)
