"""Only the aircraft or `reset_mission` gives a UAV more endurance than telemetry has shown."""

import json
import random
from dataclasses import replace

import pytest

from murarp_planner import Airborne, GeoPoint, Point
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.reports import FleetEntry
from murarp_planner.operations.replanning.problem import prepare_problem

FULL = 900.0
LEFT = 300.0
TIMEOUT = 5.0
WARNING = "a scenario does not recharge plane"

# How each kind of source sends a status, and whether it has a gauge or repeats the data sheet's figure.
SOURCES = {
    "stamped": ({}, True),
    "partial": ({"stamp": 0.0, "partial": True}, True),
    "unstamped": ({"stamp": 0.0}, True),
    "no gauge": ({}, False),
}


def pass_time(desk, seconds):
    desk.fly(seconds, lambda uavs: None, step=seconds)


def tell(desk, source, **state):
    desk.send(replace(desk.scenario.fleet[0], **state), **SOURCES[source][0])
    desk.monitor.follow()


def publish(desk, **state):
    plane, spare = desk.scenario.fleet
    desk.planner.publish_scenario(replace(desk.scenario, fleet=(replace(plane, **state), spare)), desk.wall)
    pass_time(desk, 0.5)


def planned_endurance(desk):
    """What a plan would count on for the plane; 0 if it is left out."""
    desk.monitor.follow()
    problem = prepare_problem(desk.mission, desk.now, 0, requested=True)
    return sum(uav.battery_left for uav in problem.scenario.fleet if uav.id == "plane") if problem else 0.0


@pytest.fixture
def landed(station, line, tmp_path):
    """`landed(source)` is a station whose plane has flown, is home with LEFT seconds, and is out of touch since."""

    def make(source):
        desk = station(line, tmp_path / "state.json", fleet_timeout=TIMEOUT)
        gauge = SOURCES[source][1]
        pass_time(desk, 1)
        tell(desk, source, airborne=Airborne(Point(10, 0), 0))
        pass_time(desk, FULL - LEFT)
        tell(desk, source, airborne=Airborne(Point(20, 0), 0), endurance_left=LEFT if gauge else None)
        tell(desk, source, endurance_left=LEFT if gauge else None)
        pass_time(desk, 2 * TIMEOUT)
        assert desk.mission.trackers["plane"].battery.left == LEFT
        return desk

    return make


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("source", SOURCES)
def test_a_scenario_does_not_recharge_a_uav_that_is_out_of_touch(landed, source, restart):
    desk = landed(source)
    if restart:
        desk.restart()
    publish(desk)
    assert planned_endurance(desk) == (0 if source == "stamped" else LEFT)
    assert any(WARNING in warning for warning in desk.request().warnings)


@pytest.mark.parametrize("source", SOURCES)
def test_no_run_of_scenarios_and_restarts_recharges_it(landed, source):
    desk = landed(source)
    rng = random.Random(source)
    spare = desk.scenario.fleet[1]
    acts = [
        lambda: publish(desk),
        lambda: publish(desk, endurance=rng.uniform(100, 2000)),
        lambda: publish(desk, endurance_left=rng.uniform(0, FULL)),
        lambda: publish(desk, airborne=Airborne(Point(rng.uniform(0, 50), 0), 0), endurance_left=FULL - 1),
        lambda: desk.planner.publish_scenario(replace(desk.scenario, fleet=[spare]), desk.wall),
        lambda: desk.monitor.save() or desk.restart(),
    ]
    planned = []
    for act in rng.choices(acts, k=60):
        act()
        pass_time(desk, 1)
        planned.append(planned_endurance(desk))
    assert 0 < max(planned) <= LEFT


@pytest.mark.parametrize("source", SOURCES)
def test_the_aircraft_tells_of_a_fresh_battery(landed, source):
    desk = landed(source)
    publish(desk, endurance_left=100)
    assert planned_endurance(desk) == 100
    publish(desk, endurance_left=880)
    tell(desk, source, endurance_left=880)
    assert planned_endurance(desk) == 880
    assert desk.monitor.warnings() == []


def test_a_figure_that_stands_still_is_no_news_after_a_scenario_has_given_another(landed):
    desk = landed("no gauge")
    publish(desk, endurance=850)
    tell(desk, "no gauge")
    assert planned_endurance(desk) == LEFT


@pytest.mark.parametrize("position_is_good", [False, True])
def test_a_bad_entry_at_the_take_off_does_not_vouch_for_the_scenarios_figure(landed, position_is_good):
    desk = landed("no gauge")
    publish(desk, endurance_left=850)
    flying = replace(desk.scenario.fleet[0], airborne=Airborne(Point(10, 0), 0)) if position_is_good else None
    entry = FleetEntry("plane", PlannerError(Code.INVALID_INPUT, "bad"), desk.now, True, flying)
    desk.inputs.take_fleet([entry], None, MessageInfo(desk.now, desk.wall), partial=True)
    assert planned_endurance(desk) == LEFT
    assert desk.mission.airborne() == {"plane"}


@pytest.mark.parametrize("source", SOURCES)
def test_a_scenario_in_another_frame_does_not_recharge_it(landed, source):
    desk = landed(source)
    entries = [FleetEntry(uav.id, uav) for uav in desk.scenario.fleet]
    for frame in (LocalFrame(GeoPoint(33, 104)), None):
        assert desk.inputs.take_fleet(entries, frame, MessageInfo(sent=desk.wall, from_scenario=True))
        pass_time(desk, 1)
    assert planned_endurance(desk) == LEFT


@pytest.mark.parametrize("source", SOURCES)
def test_after_a_reset_a_scenario_recharges_it(landed, source):
    desk = landed(source)
    publish(desk)
    assert desk.monitor.reset()
    desk.restart()
    publish(desk, endurance=1200)
    assert planned_endurance(desk) == 1200
    assert desk.monitor.warnings() == []


def test_a_fleet_that_stays_stale_is_told_why(landed):
    desk = landed("stamped")
    desk.send(desk.scenario.fleet[0], stamp=0.0)  # as a scenario that is published without the client
    with pytest.raises(PlannerError, match=f"{WARNING}.*reset_mission") as refusal:
        desk.request()
    assert refusal.value.code == Code.STALE_FLEET


def test_a_state_file_that_does_not_name_the_sources_protects_the_battery_too(landed, tmp_path):
    desk = landed("stamped")
    file = tmp_path / "state.json"
    state = json.loads(file.read_text())
    del state["inputs"]["stamped_telemetry"]
    file.write_text(json.dumps(state))
    desk.restart()
    publish(desk)
    assert planned_endurance(desk) == 0


def test_without_telemetry_each_scenario_sets_the_endurance(station, line, tmp_path):
    desk = station(line, tmp_path / "state.json")
    publish(desk, airborne=Airborne(Point(500, 0), 0), endurance_left=200)
    publish(desk, airborne=Airborne(Point(10, 0), 0), endurance_left=150)
    publish(desk, endurance_left=100)
    assert planned_endurance(desk) == 100
    desk.restart()
    for endurance in (FULL, 1500):
        publish(desk, endurance=endurance)
        assert planned_endurance(desk) == endurance
    assert desk.monitor.warnings() == []
