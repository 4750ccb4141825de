"""A simulator's clock that is missing, paused, or jumps back."""

import pytest

from murarp_planner import NoFlyZone, Point
from murarp_planner.operations.errors import Code, PlannerError


def stand_still(desk, seconds):
    for _ in range(seconds * 2):
        desk.wall += 0.5
        desk.planner.step()


def test_a_missing_clock_is_named_and_telemetry_is_not_judged_by_it(station, line):
    desk = station(line, simulated=True, auto_replan=True)
    desk.now = 0.0
    stand_still(desk, 4)
    assert (desk.alarms, desk.paths) == ({("CLOCK", "")}, [])
    assert "no time has arrived on /clock" in desk.request().warnings[0]

    desk.send(*line.fleet, stamp=5000.0)
    with pytest.raises(PlannerError, match="/clock") as refusal:
        desk.request()
    assert refusal.value.code == Code.NO_CLOCK
    desk.now = 5000.0
    desk.fly(2)
    assert desk.alarms == set()


def test_a_pause_is_named_silences_nobody_and_holds_up_no_emergency(station, line):
    desk = station(line, simulated=True, auto_replan=True, replan_interval=1000)
    desk.fly(40)
    stand_still(desk, 60)
    assert desk.alarms == {("CLOCK", "")}
    desk.zones(NoFlyZone(id="fire", center=Point(3500, 0), radius=200))
    stand_still(desk, 2)
    assert len(desk.paths) == 2
    desk.fly(20)
    assert desk.alarms == set()


def test_a_pause_does_not_lower_the_rate_of_a_fast_clock(station, line):
    desk = station(line, simulated=True)
    for _ in range(10):
        desk.now += 10
        stand_still(desk, 1)
    stand_still(desk, 30)
    desk.now += 1
    desk.planner.step()
    assert desk.monitor.clock.rate == pytest.approx(10)


@pytest.mark.parametrize("restarted", [False, True])
def test_after_a_jump_back_the_fleet_is_still_followed_and_gets_paths_on_the_new_clock(
    station, line, tmp_path, restarted
):
    desk = station(line, tmp_path / "state.json", simulated=True, auto_replan=True)
    desk.fly(70)
    for published in desk.paths:  # the aircraft fly on
        object.__setattr__(published, "time_zero", published.time_zero - 900)
        published.paths["plane"][:, 0] -= 900
    desk.now -= 900
    if restarted:
        desk.restart()
    desk.fly(20)

    newest = desk.paths[-1]
    assert desk.monitor.clock_jumps == 1
    assert 170 < newest.time_zero < 180
    assert newest.plan.route("plane").waypoints[0].x > 1000
    assert desk.alarms == set()
    desk.wait(11)
    assert desk.alarms == {("SILENT", "plane")}


def test_telemetry_is_still_followed_when_only_the_clock_has_died(station, line):
    desk = station(line, simulated=True, auto_replan=True)
    desk.fly(40)
    frozen = desk.now
    for step in range(1, 41):
        desk.now = frozen + step / 2
        uav = desk.where(line.fleet[0])
        stamp = desk.now
        desk.now = frozen
        desk.wall += 0.5
        desk.send(uav, stamp=stamp, partial=True)
        desk.planner.step()
    assert desk.mission.trackers["plane"].uav == uav
    assert ("CLOCK", "") in desk.alarms
