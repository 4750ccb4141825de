"""A plane is in the air and a multirotor is parked when something comes that no whole plan can be made for."""

from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import InputError, NoFlyZone, Point, Target, Wind
from murarp_planner.model.terrain import Terrain
from murarp_planner.operations.replanning.decision import decide
from murarp_planner.operations.replanning.fallback import with_fallback
from murarp_planner.operations.replanning.problem import prepare_problem
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.driver import SimulatedMission

FLAT = Terrain(elevations=np.zeros((140, 140)), corner=Point(-6000, -6000), spacing=100)
NEW = Target("new", Point(0, 1500), 1000)
BEYOND = Target("beyond", Point(50_000, 0))
OVER_THE_COPTER = NoFlyZone(id="heliport", center=Point(300, 0), radius=20)


@pytest.fixture
def answer(site, first_plan, search, from_file):
    def run(*more_targets, search=search, **changes):
        scenario = from_file(site(terrain=FLAT))
        scenario = replace(scenario, fleet=[scenario.fleet[0], replace(scenario.fleet[1], endurance_left=0)])
        flown = SimulatedMission(scenario, ControllerSettings()).launch(first_plan(scenario)).fly(until=60)
        mission = flown.planner.monitor.mission
        changed = replace(
            mission.scenario, **{"terrain": scenario.terrain, "targets": (*scenario.targets, *more_targets), **changes}
        )
        mission.update(changed, {"plane": flown.now, "copter": flown.now}, flown.now)
        replan = prepare_problem(mission, flown.now, 4)

        def solve(problem):
            return decide(problem, search(problem)).plan

        return with_fallback(replan, solve)

    return run


def test_a_zone_over_a_parked_uav_does_not_stop_the_one_in_the_air(answer):
    plan = answer(NEW, no_fly_zones=[OVER_THE_COPTER])
    assert [route.uav for route in plan.routes] == ["plane"]
    assert "new" in plan.routes[0].visits
    assert "copter: its home is inside the no-fly zone 'heliport'" in plan.warnings[0]


def test_a_target_off_the_terrain_model_does_not_hold_up_a_change_of_wind(answer):
    plan = answer(BEYOND, wind=Wind(3, 0))
    assert plan.routes[0].visits
    assert plan.routes[0].wind == pytest.approx((0, -3))
    assert "to the earlier targets" in plan.warnings[0]


def test_a_target_whose_position_was_rounded_is_still_one_of_the_earlier_ones(answer, site):
    rounded = [replace(t, position=Point(round(t.position.x, 2), round(t.position.y, 2))) for t in site().targets]
    assert len(answer(targets=[*rounded, BEYOND], wind=Wind(3, 0)).targets) == len(rounded)


def test_when_every_search_for_targets_fails_it_is_sent_back(answer, search):
    def broken(replan):
        if replan.scenario.targets:
            raise ZeroDivisionError("a fault")
        return search(replan)

    plan = answer(search=broken, wind=Wind(3, 0))
    assert [(w.target, w.x, w.y) for w in plan.routes[0].waypoints[1:]] == [(None, 0, 0)]
    assert "straight back, because a whole plan failed: a fault" in plan.warnings[0]


def test_while_the_routes_are_safe_bad_input_is_only_an_error(answer):
    with pytest.raises(InputError, match="beyond"):
        answer(BEYOND)
