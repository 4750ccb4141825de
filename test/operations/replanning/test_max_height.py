"""The height limit in a mission that is under way."""

from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import Airborne, InputError, Point, Relaxation, RouteStatus, Scenario, Target, Uav, Wind, plan
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.model.plan import Height, Route, Segment, Waypoint
from murarp_planner.model.terrain import Terrain
from murarp_planner.operations.replanning.remainder import checked_remainder
from murarp_planner.operations.replanning.risk import is_safer
from murarp_planner.operations.replanning.search import solve_problem
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.driver import SimulatedMission
from murarp_planner.operations.tracking import route_parts
from murarp_planner.operations.tracking.overrun import wind_delay_of

PLANE = Uav("plane", Point(0, 0), 20, 60, 900, 0.0, altitude=110, climb_rate=3, sink_rate=2)
SITE = Scenario([PLANE], [Target(f"t{i}", Point(1000 * i, 0), 10) for i in range(1, 5)], max_height=120)
SETTINGS = ControllerSettings(auto_replan=True, iterations=50, workers=1)


def heights_flown(mission):
    time, _, _, z, _ = mission.fleet.uavs["plane"].track.T
    return lambda start, end: np.interp(np.arange(start, end) + mission.now - mission.elapsed, time, z)


def test_a_lowered_limit_brings_a_uav_down_and_it_works_on():
    mission = SimulatedMission(SITE, SETTINGS).launch().fly(until=80)
    mission.planner.settings = replace(mission.planner.settings, max_height=70.0)
    mission.fly(until=90)
    (route,) = mission.planner.monitor.mission.current.plan.routes
    assert (route.status, route.relaxations) == (RouteStatus.FLYING, (Relaxation("height_exit", limit=110),))
    mission.fly()
    assert heights_flown(mission)(60, 80).min() == pytest.approx(110)
    assert heights_flown(mission)(130, mission.elapsed).max() <= 70.01
    assert mission.fleet.collected == 40


def test_a_multirotor_that_slows_on_a_slope_is_followed_and_replanned_within_the_band(from_file):
    x = np.arange(-1000, 3001, 50.0)
    hill = Terrain(elevations=np.tile(np.clip(x - 400, 0, 300), (41, 1)), corner=Point(-1000, -1000), spacing=50)
    copter = Uav("copter", Point(0, 0), 12, 0, 1500, 0.0, type="multirotor", altitude=60, climb_rate=3, sink_rate=2)
    site = from_file(Scenario([copter], [Target("hut", Point(1200, 0))], terrain=hill, max_height=120))
    mission = SimulatedMission(site, SETTINGS, step=4).launch().fly(until=80)
    mission.planner.settings = replace(mission.planner.settings, max_height=100.0)
    while mission.fleet.busy:
        mission.step()
        _, east, north, z, _ = mission.fleet.uavs["copter"].at(mission.now)
        assert not mission.planner.monitor.alarms
        assert east < 100 or 50 <= z - site.terrain.elevation(east, north) <= 100
    assert (mission.fleet.seen, mission.plan_changes) == ({"hut"}, 1)


def test_a_limit_that_cannot_be_planned_for_sends_the_uav_home_with_an_alarm():
    def solver(problem, **options):
        if problem.scenario.max_height == 70:
            raise ZeroDivisionError("a fault")
        return solve_problem(problem, **options)

    mission = SimulatedMission(SITE, SETTINGS, solver=solver).launch().fly(until=80)
    mission.planner.settings = replace(mission.planner.settings, max_height=70.0)
    for _ in range(10):
        mission.step()
    current = mission.planner.monitor.mission.current
    assert (current.plan.routes[0].visits, current.scenario.max_height, mission.plan_changes) == ((), 120, 1)
    assert ["under the max_height that is set" in str(alarm) for alarm in mission.planner.monitor.alarms] == [True]


def test_neither_a_restart_nor_a_scenario_without_the_limit_lifts_it_in_flight(station, tmp_path):
    desk = station(SITE, tmp_path / "state.json")
    desk.request()
    desk.fly(20, step=2)
    desk.planner.publish_scenario(replace(SITE, max_height=None), desk.wall)
    assert desk.planner.settings.max_height == 120
    desk.restart()
    assert (desk.planner.settings.max_height, desk.mission.current.scenario.max_height) == (120, 120)


def test_a_limit_with_no_room_above_the_clearance_is_refused():
    with pytest.raises(InputError, match="max_height must be at least 10 m above the terrain_clearance of 50 m"):
        ControllerSettings(terrain="dem.tif", max_height=55)


@pytest.mark.parametrize(
    ("limit", "above", "kinds"), [(120, 0, []), (110, 4, ["height_exit"]), (70, 0, ["above_max_height"])]
)
def test_the_rest_of_a_route_is_excused_from_the_limit_as_little_as_it_needs(limit, above, kinds):
    (route,) = plan(SITE, iterations=20, workers=1).routes
    state = route_parts.state_at(route, 80)
    uav = replace(PLANE, airborne=replace(state, height=state.height + above))
    rest = checked_remainder(replace(SITE, fleet=[uav], max_height=limit), uav, route_parts.portion(route, 80))
    assert [entry.kind for entry in rest.relaxations] == kinds
    assert (rest.status == RouteStatus.ALARM) == (kinds == ["above_max_height"])


def test_breaking_the_limit_is_less_grave_than_a_lower_clearance():
    flat = Terrain(elevations=np.zeros((2, 2)), corner=Point(-9000, -9000), spacing=18_000)
    scenario = replace(SITE, terrain=flat)

    def way_back(kind, limit):
        return Route(uav="plane", status=RouteStatus.ALARM, relaxations=(Relaxation(kind, limit=limit),))

    high = way_back("above_max_height", 500)
    assert is_safer(scenario, PLANE, high, way_back("low_clearance", 45))
    assert is_safer(scenario, PLANE, way_back("above_max_height", 150), high)


def test_a_stretch_that_is_slowed_for_a_slope_stays_slow_in_another_wind():
    copter = Uav("copter", Point(1200, 0), 10, 0, 900, 0.0, type="multirotor", airborne=Airborne(Point(0, 0), 0, 60))
    route = Route(
        uav="copter",
        status=RouteStatus.FLYING,
        duration=200,
        length=1200,
        airspeed=10,
        waypoints=(Waypoint(None, 0, 0, 0, 0, 0), Waypoint(None, 1200, 0, 0, 200, 1200)),
        segments=(Segment(0, 0, 0, 200, 0, 0, 100), Segment(200, 0, 0, 1000, 0, 100, 100)),
        heights=(Height(0, 0, 60), Height(200, 1200, 60)),
    )
    headwind = Wind(2, 90)
    assert wind_delay_of(route, 0, headwind) == pytest.approx(1000 / 8 - 100)
    rest = checked_remainder(Scenario([copter], [], wind=headwind, max_height=120), copter, route)
    assert route_at(rest, [50, 100, 225]).x == pytest.approx([100, 200, 1200])
