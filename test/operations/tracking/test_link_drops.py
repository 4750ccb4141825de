"""A link goes down while a plan is on its way or a launch is due, so that the planner cannot know what is flown."""

from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import Airborne, NoFlyZone, Point, Separation, Target, Uav
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.store import ReceivedList
from murarp_planner.operations.replanning.problem import prepare_problem

FIRE = NoFlyZone(id="fire", center=Point(3500, 0), radius=200)
RELIEF = Uav("relief", Point(2500, 0), 20, 50, 900, 0.0)


def without(desk, name):
    """Telemetry from all but one UAV."""
    return lambda uavs: desk.send(*(uav for uav in uavs if uav.id != name), partial=True)


def only_targets(desk, *targets):
    desk.inputs.take_targets(ReceivedList(targets), MessageInfo(sent=desk.wall))


def least_distance(one, other):
    time = np.arange(max(one[0, 0], other[0, 0]), min(one[-1, 0], other[-1, 0]), 0.2)
    east, north = (np.interp(time, one[:, 0], one[:, i]) - np.interp(time, other[:, 0], other[:, i]) for i in (1, 2))
    return np.hypot(east, north).min(initial=np.inf)


def test_a_launch_waits_for_a_silent_uav_that_is_flying_on(station, line):
    plane = line.fleet[0]
    scenario = replace(line, fleet=[plane], separation=Separation(layers=1))
    desk = station(scenario, auto_replan=True)
    desk.fly(40)
    relief = replace(RELIEF, home=Point(1500, 0))
    desk.fly(13, lambda uavs: desk.send(relief, partial=True) if desk.now > 1051 else None)

    old = desk.paths[0].paths["plane"]
    new = desk.paths[-1].paths["relief"]
    assert desk.paths[-1].plan.route("relief").launch_delay > 0
    assert least_distance(old, new) > 60


@pytest.fixture
def turned_unheard(station, line):
    """The plane is told to turn north, just after its link has gone down. It may well be flying on to the east."""
    desk = station(replace(line, separation=Separation(layers=1)), auto_replan=True, replan_interval=1)
    desk.fly(40)
    only_targets(desk, Target("north", Point(800, 3000), 10))
    desk.fly(1, without(desk, "plane"))
    assert [published.plan.route("plane").visits[0] for published in desk.paths] == ["t1", "north"]
    return desk


def test_a_launch_keeps_clear_of_both_routes_that_a_silent_uav_may_be_flying(turned_unheard):
    desk = turned_unheard
    desk.fly(11, without(desk, "plane"))
    only_targets(desk, Target("west", Point(1200, 0), 10))
    desk.fly(2, lambda uavs: desk.send(uavs[1], RELIEF, partial=True))

    assert desk.paths[-1].plan.route("relief").visits == ("west",)
    for earlier in desk.paths[:2]:
        assert least_distance(earlier.paths["plane"], desk.paths[-1].paths["relief"]) > 60


@pytest.mark.parametrize(("heard", "rings"), [(False, True), (True, False)])
def test_the_route_from_before_a_plan_is_watched_unless_the_uav_was_heard_on_the_new_one(turned_unheard, heard, rings):
    desk = turned_unheard
    desk.planner.settings = replace(desk.planner.settings, auto_replan=False)
    if heard:
        desk.fly(10)
    oncoming = replace(RELIEF, home=Point(1500, 0), airborne=Airborne(Point(3000, 0), np.pi, 120))
    only_targets(desk)
    desk.fly(11, lambda uavs: desk.send(uavs[1], partial=True))
    desk.send(oncoming, partial=True)
    desk.request()
    desk.wait(1.5)
    assert any(kind == "CONFLICT" for kind, _ in desk.alarms) == rings


def test_no_plan_builds_on_one_that_may_not_have_arrived(turned_unheard):
    desk = turned_unheard
    del desk.paths[1:]  # it never arrived
    desk.fly(5, without(desk, "plane"))
    desk.zones(NoFlyZone(id="flood", center=Point(800, 2000), radius=200))
    desk.fly(2, without(desk, "plane"))
    assert [(list(p.paths), set(p.airborne)) for p in desk.paths[1:]] == [(["spare"], {"plane"})]

    desk.fly(2)
    time, x, y, _, _ = desk.paths[-1].paths["plane"][0]
    assert (x, y) == pytest.approx((20 * (time - desk.paths[0].time_zero), 0), abs=1)


def test_a_missed_plan_rings_until_another_is_asked_for(station, line):
    desk = station(line)
    desk.request()
    desk.fly(40)
    desk.zones(FIRE)
    desk.wait(2)
    desk.request()
    desk.wait(6)
    del desk.paths[1:]
    desk.fly(15)
    assert desk.alarms == {("OUTDATED", "plane")}
    desk.request()
    assert desk.alarms == set()


def test_a_uav_that_hovers_where_two_routes_part_is_not_waited_for(station, line):
    copter = Uav("copter", Point(0, 0), 10, 0, 1100, 0.0, reserve=0.1, type="multirotor")
    desk = station(replace(line, fleet=[copter]), auto_replan=True)
    desk.fly(40)
    desk.zones(NoFlyZone(id="fire", center=Point(700, 0), radius=200))
    desk.wait(4)
    hovering = desk.where(copter)
    desk.fly(5, lambda _: desk.send(hovering))
    assert (len(desk.paths), desk.mission.trackers["copter"].in_doubt) == (2, True)
    desk.fly(7, lambda _: desk.send(hovering))
    assert desk.monitor.decision == "new plan: copter may not have received the plan"


@pytest.fixture
def second_waits(station, line):
    """Two planes at one depot. The second has its Path, and 6 s to wait, when its link goes down."""
    fleet = [line.fleet[0], replace(line.fleet[0], id="second")]
    targets = [*line.targets, Target("far", Point(0, 7000), 50)]
    desk = station(replace(line, fleet=fleet, targets=targets, separation=Separation(layers=1)), auto_replan=True)
    desk.fly(1)
    assert desk.paths[0].plan.route("second").launch_delay == 6
    return desk


def test_a_uav_that_falls_silent_before_its_launch_keeps_its_path_and_is_kept_clear_of(second_waits):
    desk = second_waits
    desk.fly(15, without(desk, "second"))
    assert desk.alarms == {("SILENT", "second")}
    assert ("second" in desk.paths[-1].paths, "second" in desk.paths[-1].airborne) == (False, True)
    ((_, route),) = desk.mission.current.traffic
    flown = desk.paths[0].paths["second"]
    assert route.waypoints[0].x == pytest.approx(np.interp(desk.paths[-1].time_zero, flown[:, 0], flown[:, 1]))
    assert desk.paths[-1].time_zero + route.waypoints[-1].eta == pytest.approx(flown[-1, 0])


@pytest.mark.parametrize("launched", [False, True])
def test_it_is_planned_again_from_wherever_it_is_then_heard(second_waits, launched):
    desk = second_waits
    desk.fly(30, without(desk, "second"))
    parked = desk.scenario.fleet[1]
    desk.fly(2, lambda uavs: desk.send(uavs[0], uavs[1] if launched else parked))
    assert (desk.paths[-1].paths["second"][0, 1] > 400) == launched
    assert ("SILENT", "second") not in desk.alarms


def test_a_uav_that_was_silent_before_it_had_a_route_is_not_taken_to_be_flying(station, line):
    desk = station(line)
    desk.fly(3)
    desk.fly(20, without(desk, "plane"))
    assert desk.request().route("plane").visits
    desk.fly(70, without(desk, "plane"))
    assert desk.alarms == set()


def test_a_station_that_sends_statuses_only_before_its_requests_raises_no_alarm(station, line):
    desk = station(line)
    for _ in range(4):
        desk.fly(0.5, lambda _: desk.send(*line.fleet))
        desk.request()
        desk.wait(10)
    desk.wait(40)
    plan = desk.request()
    assert (len(plan.route("plane").visits), plan.warnings, desk.alarms) == (4, (), set())


def test_when_all_links_go_down_at_the_launch_only_a_request_plans_from_home(station, line):
    desk = station(replace(line, no_fly_zones=[FIRE]))
    desk.fly(5)
    desk.request()
    desk.planner.settings = replace(desk.planner.settings, auto_replan=True)
    desk.wait(20)
    desk.planner.publish_scenario(line, desk.wall)
    desk.wait(5)
    assert (desk.alarms, desk.inputs.zones.items) == ({("SILENT", "plane")}, (FIRE,))
    assert all("plane" not in later.paths and "plane" in later.airborne for later in desk.paths[1:])
    assert "plane is planned from home, but may have launched unheard" in desk.request().warnings


@pytest.mark.parametrize("heard_before", [True, False])
@pytest.mark.parametrize("late", [0, 100])
def test_the_time_flown_before_the_first_report_from_the_air_is_charged(station, line, heard_before, late):
    desk = station(line)
    if heard_before:
        desk.fly(1)
    desk.request()
    desk.wait(150)
    plane = replace(desk.where(line.fleet[0]), endurance_left=None)  # its source repeats the data sheet
    desk.wait(late)
    desk.fly(0.5, lambda uavs: desk.send(plane, uavs[1]))
    assert desk.mission.trackers["plane"].battery.left == pytest.approx(900 - 150, abs=1)


def test_a_uav_that_fits_no_route_is_charged_from_the_first_launch_that_it_may_have_made(station, line):
    desk = station(line)
    desk.fly(4)
    desk.request()
    only_targets(desk)
    desk.wait(1)
    assert not desk.request().route("plane").waypoints
    desk.wait(598.5)
    desk.fly(0.5, lambda uavs: desk.send(replace(uavs[0], airborne=Airborne(Point(0, 3000), 0)), uavs[1]))
    assert desk.mission.trackers["plane"].battery.left == pytest.approx(300, abs=1)


def test_a_new_zone_on_the_route_of_a_lost_uav_rings(station, line):
    desk = station(line, auto_replan=True)
    desk.fly(40)
    desk.fly(5, lambda uavs: desk.send(uavs[1]))
    desk.zones(FIRE)
    desk.fly(5, lambda uavs: desk.send(uavs[1]))
    assert desk.alarms == {("LOST", "plane"), ("OUTDATED", "plane")}


@pytest.mark.parametrize("pause", [0, 2])
def test_a_uav_whose_link_dies_as_its_first_route_goes_out_may_have_launched(station, line, pause):
    desk = station(line)
    desk.fly(3)
    desk.wait(pause)
    desk.request()
    desk.fly(70, without(desk, "plane"))
    desk.request()
    assert desk.alarms == {("SILENT", "plane")}
    assert "plane" in desk.paths[-1].airborne


@pytest.mark.parametrize("message", ["a scenario", "a whole list"])
def test_no_list_parks_or_drops_a_uav_that_may_have_launched_or_lifts_its_protections(station, line, message):
    desk = station(replace(line, no_fly_zones=[FIRE], separation=Separation()), auto_replan=True)
    desk.fly(1)
    desk.fly(30, without(desk, "plane"))
    if message == "a scenario":
        desk.planner.publish_scenario(line, desk.wall)
    desk.fly(15, lambda uavs: desk.send(uavs[1], partial=message == "a scenario"))
    assert desk.alarms == {("SILENT", "plane")}
    assert (desk.inputs.zones.items, desk.planner.settings.separation) == ((FIRE,), True)
    assert [uav.id for uav, _ in prepare_problem(desk.mission, desk.now, 4).traffic] == ["plane"]


def test_it_gets_no_path_from_home_when_the_whole_fleet_in_the_air_falls_silent(second_waits):
    desk = second_waits
    desk.fly(1, lambda uavs: desk.send(uavs[0], desk.scenario.fleet[1]))
    desk.wait(20)
    assert desk.alarms == {("SILENT", "plane"), ("SILENT", "second")}
    assert len(desk.paths) == 1


def test_a_silent_uav_that_may_be_on_its_earlier_route_rings_also_after_the_clock_jumps_back(turned_unheard):
    desk = turned_unheard
    desk.fly(11, without(desk, "plane"))
    before = prepare_problem(desk.mission, desk.now, 4).traffic
    desk.mission.shift(-500)
    after = prepare_problem(desk.mission, desk.now - 500, 4).traffic
    assert desk.alarms == {("SILENT", "plane"), ("OUTDATED", "plane")}
    assert [route.duration for _, route in after] == pytest.approx([route.duration for _, route in before])
    assert len(after) == 2


@pytest.mark.parametrize("late", [30, 500, 600])
def test_a_multirotor_that_launches_late_is_not_taken_to_be_landing(station, line, late):
    copter = Uav("copter", Point(0, 0), 10, 0, 900, 0.0, type="multirotor", climb_rate=3, sink_rate=2)
    desk = station(replace(line, fleet=[copter], targets=line.targets[:2]))
    desk.send(copter)
    assert desk.request().routes[0].duration == pytest.approx(500, abs=10)
    desk.now += late
    desk.fly(0.5, lambda _: desk.send(replace(copter, airborne=Airborne(Point(0, 0), 0, 30))))
    tracker = desk.mission.trackers["copter"]
    assert tracker.progress == pytest.approx(10, abs=0.5)
    assert tracker.battery.left == pytest.approx(900 - late, abs=1)  # it might be coming down after a launch on time
    assert not desk.mission.pass_log.passes


def test_a_route_stays_possible_through_two_gaps_and_two_plans(station, line):
    """It received the first new plan unheard. That parts from the old route only after the second has been missed."""
    desk = station(replace(line, separation=Separation()), auto_replan=True)
    desk.fly(40)
    desk.zones(FIRE)
    desk.wait(1)
    received = desk.paths[-1]
    desk.wait(4)
    desk.send(*map(desk.where, line.fleet))
    only_targets(desk, Target("north", Point(800, 3000), 10))
    assert desk.request().route("plane").visits == ("north",)
    del desk.paths[2:]
    desk.fly(11, without(desk, "plane"))
    ends = [desk.mission.current.time_zero + route.duration for _, route in desk.mission.current.traffic]
    for flown in (desk.paths[0], received):
        assert min(abs(end - flown.paths["plane"][-1, 0]) for end in ends) < 0.1
