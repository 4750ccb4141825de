import math

import numpy as np
import pytest

from murarp_planner import NoFlyZone, Point, Scenario, SkipReason, Target, Uav, Wind, plan
from murarp_planner.airspace.airspace import Airspace
from murarp_planner.solver.headings import best_headings, node_grids, refine_headings, route_nodes


def uav(**changes):
    settings = {"home": Point(0, 0), "speed": 10, "turn_radius": 100, "endurance": 205, "sensor_error": 0}
    return Uav(**{"id": "uav", **settings, **changes})


def reason(aircraft, x, **environment):
    scenario = Scenario([aircraft], [Target("t", Point(x, 0))], **environment)
    return plan(scenario, iterations=20, workers=1).targets[0].skipped


def ring(gap=0, **band):
    """Eight discs about (600, 0), which overlap unless there is a gap."""
    radius = 200 * math.sin(math.pi / 8) + (-gap / 2 if gap else 10)
    centres = [Point(600 + 200 * math.cos(i * math.pi / 4), 200 * math.sin(i * math.pi / 4)) for i in range(8)]
    return [NoFlyZone(id=f"z{i}", center=centre, radius=radius, **band) for i, centre in enumerate(centres)]


def test_straight_lines_and_fixed_waits_are_a_proof_in_any_air():
    assert reason(uav(), 1100, wind=Wind(2, 0)) == SkipReason.OUT_OF_REACH
    assert reason(uav(takeoff_time=20, landing_time=20), 900, wind=Wind(2, 0)) == SkipReason.OUT_OF_REACH


def test_a_turn_that_does_not_fit_is_a_proof_only_in_still_air_and_far_from_the_depots():
    assert reason(uav(), 1000) == SkipReason.OUT_OF_REACH
    assert reason(uav(), 1000, wind=Wind(1, 0)) == SkipReason.NO_WAY_FOUND
    assert reason(uav(endurance=45), 200) == SkipReason.NO_WAY_FOUND


def test_a_trip_that_fits_only_off_the_callers_grid_is_not_out_of_reach():
    scenario = Scenario([uav(endurance=220)], [Target("t", Point(1000, 0))])
    assert plan(scenario, iterations=20, workers=1).routes[0].visits == ("t",)
    assert plan(scenario, iterations=20, workers=1, headings=1).targets[0].skipped == SkipReason.NO_WAY_FOUND


def test_zones_are_a_proof_only_if_they_close_the_ring_at_every_height():
    assert reason(uav(), 600, no_fly_zones=ring()) == SkipReason.OUT_OF_REACH
    assert reason(uav(), 600, no_fly_zones=ring(gap=1)) == SkipReason.NO_WAY_FOUND
    assert reason(uav(), 600, no_fly_zones=ring(top=5000)) == SkipReason.NO_WAY_FOUND


@pytest.mark.parametrize("seed", range(6))
def test_a_target_is_never_out_of_reach_of_a_budget_that_a_refined_trip_fits(seed):
    random = np.random.default_rng(seed)
    landing, place = (Point(*random.uniform(-900, 900, 2)) for _ in range(2))
    settings = {"landing": landing, "takeoff_heading": random.uniform(-3, 3) if seed % 2 else None}
    targets = [Target("t", place)]
    legs = Airspace(Scenario([uav(**settings)], targets)).leg_costs()
    nodes = route_nodes(legs, 0, [0])
    on_grid = best_headings(legs, 0, nodes, node_grids(legs, 120)[nodes])
    seconds = refine_headings(legs, 0, nodes, on_grid.headings).seconds
    result = plan(Scenario([uav(endurance=seconds, **settings)], targets), iterations=5, workers=1, headings=2)
    assert result.targets[0].skipped != SkipReason.OUT_OF_REACH
