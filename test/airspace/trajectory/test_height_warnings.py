"""What a plan says of its heights, against the same route sampled finely."""

import re
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import Point, Scenario, Target, Terrain, Uav, plan, sample_route
from murarp_planner.cli.terminal import plan_summary

PLANE = Uav("wing", Point(0, 0), 20, 60, 3000, 0.0, altitude=80, climb_rate=3, sink_rate=2)
X = np.arange(-3000, 9001, 50.0)
GORGE = Terrain(
    elevations=np.tile(np.interp(X, [1500, 3800, 4000, 4200], [0, 300, 0, 300]), (121, 1)),
    corner=Point(-3000, -3000),
    spacing=50,
    clearance=40,
)
TARGETS = (Target("field", Point(1200, 0)), Target("gorge", Point(4000, 0)), Target("far", Point(6500, 0)))


def quick(scenario):
    return plan(scenario, iterations=20, workers=1)


def test_flight_above_120_m_and_a_pass_from_far_above_are_named_with_their_figures():
    scenario = Scenario([PLANE], TARGETS, terrain=GORGE)
    result = quick(scenario)
    (route,) = result.routes
    fine = sample_route(route, max_interval=0.02)
    agl = fine.z - GORGE.elevation(fine.x, fine.y)
    too_high, high_pass = result.warnings

    share, highest = map(int, re.search(r"for (\d+)% of its flight, up to (\d+) m: set max_height", too_high).groups())
    assert share == pytest.approx(100 * (agl > 120).mean(), abs=1.5)
    assert highest == pytest.approx(agl.max(), abs=8)
    over_gorge = np.interp(next(each.eta for each in route.waypoints if each.target == "gorge"), fine.t, agl)
    assert f"'gorge' from {over_gorge:.0f} m" in high_pass
    assert "'field'" not in high_pass
    lowest = int(re.search(rf"(\d+) to {highest} m", plan_summary(scenario, result))[1])
    assert 40 <= lowest <= agl[(fine.x > 1000)].min() + 1


@pytest.mark.parametrize(("altitude", "limit", "warned"), [(120, None, False), (150, None, True), (150, 200, False)])
def test_flat_ground_is_warned_of_only_above_120_m_and_without_a_limit(altitude, limit, warned):
    scenario = Scenario([replace(PLANE, altitude=altitude)], TARGETS, max_height=limit)
    result = quick(scenario)
    assert ["up to 150 m: set max_height" in warning for warning in result.warnings] == [True] * warned
    assert f"  {altitude} m  flying" in plan_summary(scenario, result)
