"""Plans are fitted around UAVs that they cannot steer, and whatever a replan does to a plan leaves it valid."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.airspace import synthetic
from benchmarks.airspace.measure import breaches
from murarp_planner import (
    Airborne,
    InvalidPlanError,
    Point,
    RouteStatus,
    Scenario,
    Separation,
    Target,
    Terrain,
    Uav,
    Wind,
    plan,
)
from murarp_planner.airspace import ceiling_warnings
from murarp_planner.operations.replanning.remainder import checked_remainder, with_safer_remainders
from murarp_planner.operations.replanning.traffic import clear_of_traffic
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.driver import SimulatedMission
from murarp_planner.operations.tracking import route_parts
from murarp_planner.operations.tracking.conflicts import conflicts_ahead
from murarp_planner.validation.validate import validate_among

COPTER = Uav("a", Point(0, 0), 10, 0, 900, 0.0, type="multirotor", climb_rate=3, sink_rate=2)
ONE_LAYER = Separation(layers=1)


def quick(scenario, **settings):
    return plan(scenario, iterations=50, workers=1, **settings)


def straight(name, x, y, heading, speed, seconds, z=120):
    """Traffic that flies on, as the forecast of a UAV that is off its route has it."""
    uav = replace(COPTER, id=name, airborne=Airborne(Point(x, y), heading, z))
    return uav, route_parts.straight_on(name, uav.airborne, speed, seconds, z)


def cleared(scenario, traffic):
    """Return the plan before and after. Only the second is valid among the traffic."""
    found = quick(scenario)
    with pytest.raises(InvalidPlanError, match="apart"):
        validate_among(scenario, found, traffic)
    result = clear_of_traffic(scenario, found, traffic)
    validate_among(scenario, result, traffic)
    return found, result


@pytest.mark.parametrize("seconds", [45, 1234])
def test_a_launch_waits_as_long_as_the_traffic_hovers_over_it_and_no_longer(seconds):
    scenario = Scenario([COPTER], [Target("t", Point(1000, 0))], separation=ONE_LAYER)
    _, result = cleared(scenario, [straight("x", 0, 0, 0, 0, seconds, z=45)])
    # It is within 15 m of that height after 10 s of climbing, and 2 s are kept in hand.
    assert result.routes[0].launch_delay == pytest.approx(seconds - 10 + 2, abs=1)
    assert (result.conflicts, result.warnings) == ((), ())


def test_held_launches_stay_apart_and_one_that_waited_for_them_goes_first():
    fleet = [replace(COPTER, id=name, endurance=endurance) for name, endurance in (("a", 520), ("b", 520), ("c", 310))]
    targets = [Target("east", Point(2000, 0)), Target("beside", Point(1000, 1000)), Target("west", Point(-1000, 0))]
    scenario = Scenario(fleet, targets, separation=ONE_LAYER)
    traffic = [straight("x", 500, 0, 0, 0, 700), straight("y", 500, 500, 0, 0, 700)]
    found, result = cleared(scenario, traffic)
    before, after = ({route.visits[0]: route.launch_delay for route in each.routes} for each in (found, result))
    assert before["west"] > 0 == after["west"]
    assert min(after["east"], after["beside"]) > 550
    assert breaches(scenario, result) == []
    assert clear_of_traffic(scenario, result, traffic) == result


def test_traffic_that_is_never_near_changes_nothing_whatever_it_does_to_itself():
    scenario = Scenario([COPTER, replace(COPTER, id="b")], [Target("t", Point(1000, 0))], separation=ONE_LAYER)
    found = quick(scenario)
    colliding = [straight("x", 0, 5000, 0, 10, 300), straight("y", 2000, 5000, math.pi, 10, 300)]
    assert len(conflicts_ahead(scenario, colliding)) == 1
    assert clear_of_traffic(scenario, found, colliding) == found


def test_a_held_launch_takes_its_ceiling_warning_with_it():
    rows = [[900 + 200 * (x == 1000) for x in range(-1000, 3000, 100)] for _ in range(21)]
    terrain = Terrain(elevations=rows, corner=Point(-1000, -1000), spacing=100, ceiling=150)
    scenario = Scenario([COPTER], [Target("t", Point(2000, 0))], separation=ONE_LAYER, terrain=terrain)
    found, result = cleared(scenario, [straight("x", 0, 0, 0, 0, 100, z=45)])
    assert len(found.warnings) == 1
    assert found.warnings != result.warnings == ceiling_warnings(scenario, result.routes)


def test_a_uav_in_the_air_gives_up_its_cheapest_visit_to_avoid_traffic():
    flying = replace(COPTER, airborne=Airborne(Point(0, 0), 0, 120), landing=Point(3000, 0))
    targets = [Target("cheap", Point(1000, 500), 1), Target("dear", Point(2000, 0), 5)]
    scenario = Scenario([flying], targets, separation=ONE_LAYER)
    _, result = cleared(scenario, [straight("x", 1000, 500, 0, 0, 600)])
    assert (result.routes[0].visits, result.expected_profit, result.conflicts) == (("dear",), 5, ())


def test_a_conflict_that_cannot_be_avoided_is_listed_once():
    flying = replace(COPTER, airborne=Airborne(Point(-2000, 0), 0, 120))
    scenario = Scenario([flying], [], separation=ONE_LAYER)
    traffic = [straight("x", 0, 0, math.pi, 10, 300)]
    _, result = cleared(scenario, traffic)
    (conflict,) = result.conflicts
    (warning,) = result.warnings
    assert (conflict.uav, conflict.other, conflict.time) == ("a", "x", pytest.approx(97, abs=0.3))
    assert warning.startswith("a and x lose separation")
    assert clear_of_traffic(scenario, result, traffic) == result


def crowded_valley(rng):
    """Four UAVs with little battery that share a depot, in wind, among zones and over hills."""
    settings = {"climb_rate": 3, "sink_rate": 2, "reserve": 0.05, "landing_time": 10}
    fleet = [
        Uav(f"plane{k}", Point(0, 0), 20, 60, rng.uniform(300, 600), 0.3, **settings)
        if k % 2
        else Uav(
            f"copter{k}", Point(0, 0), 12, 0, rng.uniform(300, 600), 0.3, type="multirotor", corner_time=3, **settings
        )
        for k in range(4)
    ]
    return Scenario(
        fleet,
        [Target(f"t{i}", Point(*rng.uniform(-1500, 1500, 2)), rng.uniform(1, 9)) for i in range(25)],
        wind=Wind(rng.uniform(1, 5), rng.uniform(0, 350), 1),
        no_fly_zones=synthetic.zones(rng, 3, 1400, 250, [Point(0, 0)], 500),
        terrain=replace(synthetic.terrain(rng, 3500, 150, spacing=70), ceiling=170),
        separation=Separation(layers=int(rng.choice([1, 8]))),
    )


def disturbed(rng, scenario):
    """Heights, batteries and the wind are a little off their forecast, and some targets are gone."""

    def off(uav):
        if not uav.airborne:
            return uav
        state = replace(uav.airborne, height=uav.airborne.height + rng.uniform(0, 3))
        return replace(uav, airborne=state, endurance_left=uav.endurance_left * rng.choice([1, 1, 0.5]))

    return replace(
        scenario,
        fleet=[off(uav) for uav in scenario.fleet],
        targets=[target for target in scenario.targets if rng.random() > 0.1],
        wind=replace(scenario.wind, speed=scenario.wind.speed + rng.uniform(-0.3, 0.3)),
    )


@pytest.mark.parametrize("seed", range(4))
def test_whatever_is_done_to_the_replans_of_a_whole_mission_leaves_them_valid(from_file, seed):
    rng = np.random.default_rng(seed)
    first = from_file(crowded_valley(rng))
    replans = []
    usable = []

    def recording_solver(replan, **options):
        replans.append(replan)  # checked afterwards: the controller would answer a failed assertion with its fallback
        return plan(replan.scenario, **options)

    settings = ControllerSettings(
        auto_replan=True, iterations=50, workers=1, replan_interval=25, replan_time_limit=2, upload_time=1.8
    )
    SimulatedMission(first, settings, seed=seed, step=5, solver=recording_solver).launch(quick(first)).fly(until=700)
    for replan in replans:
        scenario = disturbed(rng, replan.scenario)
        remainders = {rest.uav: rest for rest in replan.rest}
        aloft = [uav for uav in scenario.fleet if uav.airborne and uav.id in remainders]
        traffic = list(replan.traffic)
        if aloft and len(scenario.fleet) > 1 and rng.random() < 0.5:  # one falls silent, and flies on
            silent = aloft.pop()
            traffic.append((silent, remainders[silent.id]))
            scenario = replace(scenario, fleet=[uav for uav in scenario.fleet if uav != silent])
        usable.extend(checked_remainder(scenario, uav, remainders[uav.id]) is not None for uav in aloft)

        found = quick(scenario, warm_start=replan.warm_start)
        # The search seldom raises an alarm that a remainder avoids, so call every way back one.
        routes = [replace(r, status=RouteStatus.ALARM) if len(r.waypoints) == 2 else r for r in found.routes]
        result = with_safer_remainders(scenario, replace(found, routes=tuple(routes)), remainders)
        validate_among(scenario, result)
        result = clear_of_traffic(scenario, result, traffic)
        validate_among(scenario, result, traffic)
        if not any(route.relaxation("low_clearance") or route.relaxation("ground_contact") for route in result.routes):
            assert breaches(scenario, result) == []
        assert {*ceiling_warnings(scenario, result.routes)} == {*result.warnings[len(result.conflicts) :]}
    assert len(usable) > 10
    assert np.mean(usable) > 0.7
