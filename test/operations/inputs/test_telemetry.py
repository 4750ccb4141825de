"""Fleet messages as they really come: bad in part, repeated, and stamped by other clocks."""

import contextlib
from dataclasses import replace

import pytest

from murarp_planner import Airborne, NoFlyZone, Point, Separation
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.replanning.problem import prepare_problem

ON_THE_WAY = NoFlyZone(id="fire", center=Point(3500, 0), radius=200)


@pytest.fixture
def flying(station, line):
    desk = station(line, auto_replan=True)
    desk.fly(40)
    assert len(desk.paths) == 1 and desk.mission.airborne() == {"plane"}
    return desk


def test_a_bad_entry_costs_only_its_own_uav(flying):
    flying.fly(20, lambda uavs: flying.send(uavs[0], "spare"))
    assert flying.alarms == set()
    flying.zones(ON_THE_WAY)
    flying.fly(3, lambda uavs: flying.send(uavs[0], "spare"))

    plan = flying.paths[-1].plan
    assert len(flying.paths) == 2
    assert [route.uav for route in plan.routes] == ["plane"]
    assert any("endurance must be a finite number" in warning for warning in plan.warnings)
    flying.fly(1)
    assert flying.inputs.errors() == []


def test_a_partial_message_of_only_a_bad_entry_fails_no_request(flying):
    flying.send("spare", partial=True)
    assert flying.request().routes[0].visits


def test_a_parked_uav_is_not_launched_on_the_status_before_a_bad_one(station, line):
    desk = station(line)
    desk.send(*line.fleet)
    assert desk.request().route("plane").visits
    desk.send("plane", line.fleet[1])
    assert [route.uav for route in desk.request().routes] == ["spare"]


def test_an_endurance_above_the_full_one_buys_no_longer_route(station, line):
    far = replace(line.targets[0], id="far", position=Point(60_000, 0), weight=1000)
    desk = station(replace(line, targets=(*line.targets, far)))
    desk.send(replace(line.fleet[0], endurance_left=22_376))
    plan = desk.request()
    assert 0 < plan.routes[0].duration <= 810
    assert any("22376 s, more than its battery can hold" in warning for warning in plan.warnings)


@pytest.mark.parametrize("ahead", [120, 15, -15, -50])
def test_a_clock_offset_is_named_before_the_launch_and_costs_nothing_after_it(station, line, ahead):
    desk = station(line)

    def report(uavs):
        desk.send(*uavs, stamp=desk.now + ahead)

    desk.fly(2, report)
    side = "ahead of" if ahead > 0 else "behind"
    assert (
        f"plane has a clock offset: its stamps are {abs(ahead)} s {side} the planner's clock" in desk.request().warnings
    )
    desk.fly(60, report)
    assert desk.alarms == {("CLOCK", "plane"), ("CLOCK", "spare")}
    (uav, _) = prepare_problem(desk.mission, desk.now, 0).scenario.fleet
    assert uav.start.x == pytest.approx(desk.where(line.fleet[0]).start.x, abs=1)

    desk.wait(9.5)
    assert ("SILENT", "plane") not in desk.alarms
    desk.wait(1)
    assert ("SILENT", "plane") in desk.alarms


def test_a_status_that_is_repeated_with_its_stamp_from_the_future_is_no_sign_of_life(flying):
    last = flying.where(flying.scenario.fleet[0])
    stamp = flying.now + 120
    flying.fly(11.5, lambda uavs: flying.send(last, stamp=stamp, partial=True))
    assert ("SILENT", "plane") in flying.alarms


def test_a_fleet_whose_stamps_are_behind_by_more_than_the_timeout_is_not_launched(station, line):
    desk = station(line)
    for _ in range(5):
        desk.wait(1)
        with pytest.raises(PlannerError, match="120 s behind the planner's clock") as refusal:
            desk.send(*line.fleet, stamp=desk.now - 120)
        assert refusal.value.code == Code.STALE_FLEET


@pytest.mark.parametrize(("before", "after"), [(120, 0), (0, -15), (0, -120), (-15, 120)])
def test_a_clock_that_is_set_in_flight_silences_nobody(flying, before, after):
    for ahead in (before, after):
        for _ in range(30):
            flying.fly(0.5, lambda uavs, ahead=ahead: flying.send(*uavs, stamp=flying.now + ahead))
            assert ("SILENT", "plane") not in flying.alarms
    assert flying.mission.trackers["plane"].on_route


def test_a_message_from_before_a_clock_was_set_back_is_still_an_old_one(flying, line):
    flying.fly(5, lambda uavs: flying.send(*uavs, stamp=flying.now + 120))
    old = [flying.where(uav) for uav in line.fleet]
    stamp = flying.now + 120
    flying.fly(5)
    assert not flying.send(*old, stamp=stamp)


def test_one_stamp_from_the_far_future_does_not_block_those_that_follow(flying):
    flying.fly(0.5, lambda uavs: flying.send(*uavs, stamp=flying.now + 1e6))
    flying.fly(0.5)
    assert flying.alarms == set()
    assert flying.mission.trackers["plane"].heard == flying.now


def test_a_recording_of_old_telemetry_neither_lands_a_uav_nor_stands_in_for_its_link(station, line):
    desk = station(line)
    recording = []
    desk.fly(15, lambda uavs: recording.append(desk.now) or desk.send(*uavs))
    desk.request()
    desk.fly(40)
    desk.fly(11, lambda uavs: desk.send(*line.fleet, stamp=recording.pop(0)))
    assert desk.alarms == {("SILENT", "plane")}


def test_an_old_list_drops_nobody_and_brings_nobody_back(flying, line):
    plane, spare = line.fleet
    assert not flying.send(spare, stamp=flying.now - 30)
    flying.fly(1, lambda uavs: flying.send(uavs[0]))
    assert not flying.send(plane, spare, stamp=flying.now - 30)
    assert [report.uav.id for report in flying.inputs.telemetry.fleet()] == ["plane"]


@pytest.mark.parametrize("alarm", ["SILENT", "LOST"])
def test_a_lost_uav_stays_lost_until_it_is_heard(flying, line, alarm):
    flying.fly(100, lambda uavs: flying.send(uavs[1], partial=alarm == "SILENT"))
    flying.planner.publish_scenario(line, flying.wall)
    assert [route.uav for route in flying.request().routes] == ["spare"]
    assert (alarm, "plane") in flying.alarms
    flying.fly(3)
    assert flying.alarms == set()
    assert flying.paths[-1].plan.route("plane").waypoints[0].x > 2000


def test_a_new_mission_takes_a_lost_uav_back(flying, line):
    flying.wait(100)
    assert flying.mission.trackers["plane"].uav.start.x > 500
    assert flying.monitor.reset()
    flying.planner.publish_scenario(line, flying.wall)
    route = flying.request().route("plane")
    assert (route.waypoints[0].x, len(route.visits)) == (0, 4)


def test_a_scenario_that_leaves_a_flying_uav_out_does_not_drop_it(flying, line):
    flying.planner.publish_scenario(replace(line, fleet=line.fleet[1:]), flying.wall)
    flying.wait(1)
    assert flying.alarms == set()
    assert flying.mission.airborne() == {"plane"}


def test_a_uav_whose_status_goes_bad_as_it_takes_off_is_not_taken_for_parked(station, line):
    desk = station(line, auto_replan=True)
    desk.fly(1, lambda uavs: desk.send(*line.fleet))
    desk.fly(15, lambda uavs: desk.send("plane", uavs[1], airborne=True))
    assert desk.alarms == {("SILENT", "plane")}
    assert all(len(published.paths.get("plane", ())) or "plane" in published.airborne for published in desk.paths)
    assert "plane" in desk.paths[-1].airborne


def test_a_route_whose_parked_uav_has_a_bad_status_rings(station, line):
    desk = station(line)
    desk.request()
    desk.fly(1, lambda uavs: desk.send("plane", partial=True))
    assert desk.alarms == {("ENDURANCE", "plane")}


def test_a_scenario_that_has_a_silent_uav_in_the_air_does_not_move_it(flying, line):
    flying.wait(30)
    elsewhere = replace(line.fleet[0], airborne=Airborne(Point(0, 5000), 0))
    flying.planner.publish_scenario(replace(line, fleet=[elsewhere]), flying.wall)
    flying.wait(1)
    assert flying.alarms == {("SILENT", "plane")}


def test_a_uav_that_was_last_heard_ages_ago_holds_up_nobodys_emergency(station, line):
    desk = station(replace(line, separation=Separation()), auto_replan=True)
    desk.now += 1.8e9
    desk.fly(40)
    desk.send(replace(line.fleet[0], id="ghost", airborne=Airborne(Point(0, 5000), 0)), stamp=50.0, partial=True)
    desk.zones(ON_THE_WAY)
    desk.fly(2, lambda uavs: desk.send(*uavs, partial=True))
    assert desk.monitor.decision == "new plan: the no-fly zones changed"


def test_a_list_of_zones_from_the_future_does_not_block_the_next(flying):
    flying.zones(stamp=flying.now + 3600)
    flying.fly(10)
    assert flying.zones(ON_THE_WAY, stamp=flying.now - 3)


def test_a_uav_whose_reports_end_as_it_is_due_to_take_off_keeps_its_path(station, line):
    desk = station(line, auto_replan=True)
    desk.fly(1)
    assert len(desk.paths) == 1
    desk.fly(62, lambda uavs: desk.send(uavs[1], partial=True))
    assert desk.alarms == {("SILENT", "plane")}
    assert [set(published.airborne) for published in desk.paths] == [set(), {"plane"}]


@pytest.mark.parametrize("behind", [15, 120])
def test_the_first_late_status_from_the_ground_is_named_at_once(station, line, behind):
    desk = station(line)
    with contextlib.suppress(PlannerError):
        desk.send(line.fleet[0], stamp=desk.now - behind)
    desk.monitor.tick()
    assert [str(alarm) for alarm in desk.monitor.alarms] == [
        f"plane may have a clock offset: its status came {behind} s after its stamp"
    ]


def test_a_list_from_a_clock_that_is_behind_adds_its_zones_and_a_repeat_adds_none(flying):
    lifted, held = (replace(ON_THE_WAY, id=name, center=Point(0, y)) for name, y in (("lifted", 3000), ("held", 4000)))
    flying.zones(lifted, stamp=flying.now - 1)
    first = flying.now - 1
    flying.zones(held, stamp=flying.now)
    flying.fly(3)
    flying.zones(lifted, stamp=first)
    flying.zones(ON_THE_WAY, stamp=flying.now - 15)
    flying.fly(2)
    assert flying.inputs.zones.items == (held, ON_THE_WAY)
    assert any("its zones are added" in warning for warning in flying.paths[-1].plan.warnings)


def test_a_new_zone_on_the_route_of_a_silent_uav_rings_on(flying):
    flying.zones(ON_THE_WAY)
    flying.planner.settings = replace(flying.planner.settings, silence_timeout=0.1)
    flying.fly(5, lambda uavs: flying.send(uavs[1], partial=True))
    assert flying.alarms == {("SILENT", "plane"), ("OUTDATED", "plane")}


def test_an_old_message_that_never_arrived_is_not_taken_for_news_once_its_clock_was_set_back(flying, line):
    before = flying.now - 30.2
    flying.fly(5, lambda uavs: flying.send(*uavs, stamp=flying.now - 120))
    flying.send(*line.fleet, stamp=before)
    flying.monitor.follow()
    assert flying.mission.airborne() == {"plane"}


def test_a_uav_that_is_listed_twice_as_it_takes_off_is_not_taken_for_parked(station, line):
    desk = station(line, auto_replan=True)
    desk.fly(1, lambda uavs: desk.send(*line.fleet))
    desk.fly(15, lambda uavs: desk.send(uavs[0], *uavs))
    assert desk.alarms == {("SILENT", "plane")}
    assert "plane" in desk.paths[-1].airborne


def test_a_source_without_stamps_is_heard_again_after_a_bad_entry_at_the_take_off(station, line):
    desk = station(line, auto_replan=True)
    desk.fly(1, lambda uavs: desk.send(*uavs, stamp=0.0))
    desk.fly(0.5, lambda uavs: desk.send("plane", uavs[1], stamp=0.0, airborne=True))
    desk.fly(40, lambda uavs: desk.send(*uavs, stamp=0.0))
    assert desk.alarms == set()
    assert desk.mission.trackers["plane"].uav.start.x == pytest.approx(810)


def test_a_zone_that_returns_under_a_stamp_that_stands_still_counts(flying):
    stamp = flying.now
    for zones in ([ON_THE_WAY], [], [ON_THE_WAY]):
        flying.zones(*zones, stamp=stamp)
        flying.fly(3)
        assert flying.inputs.zones.items == tuple(zones)
