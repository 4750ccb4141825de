"""When the controller searches, and when a search replaces the plan."""

import random
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import NoFlyZone, Point, Target, Uav, Wind
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.store import ReceivedList
from murarp_planner.operations.replanning.interfaces import PlanRequest
from murarp_planner.operations.summary import describe
from murarp_planner.operations.tracking.pass_log import Observation, Verdict

ON_THE_WAY = NoFlyZone(id="fire", center=Point(3500, 0), radius=200)


def nearest(published, zone):
    _, x, y, _, _ = published.paths["plane"].T
    steps = np.linspace(0, len(x) - 1, 20 * len(x))
    x, y = (np.interp(steps, range(len(x)), column) for column in (x, y))
    return np.hypot(x - zone.center.x, y - zone.center.y).min()


@pytest.fixture
def flying(station, line):
    desk = station(replace(line, wind=Wind(5, 200)), auto_replan=True, replan_interval=45)
    desk.fly(40)
    assert len(desk.paths) == 1
    return desk


def test_noise_in_the_home_and_the_wind_replaces_no_plan(flying):
    rng = random.Random(1)

    def report(uavs):
        flying.inputs.take_wind(Wind(rng.gauss(5, 0.5), rng.gauss(200, 5)), MessageInfo(sent=flying.wall))
        flying.send(*(replace(uav, home=Point(uav.home.x + rng.gauss(0, 0.5), uav.home.y)) for uav in uavs))

    flying.fly(120, report)
    assert (len(flying.paths), flying.alarms) == (1, set())


def test_a_home_that_creeps_away_is_noticed(flying):
    flying.fly(60, lambda uavs: flying.send(replace(uavs[0], home=Point(0, (flying.now - 1040) / 8)), uavs[1]))
    assert len(flying.paths) == 2
    assert 5 < flying.paths[-1].paths["plane"][-1, 2] < 6


@pytest.mark.parametrize(("wind", "within"), [(Wind(9, 200), 2), (Wind(6.5, 200), 10), (Wind(5, 200, 2), 2)])
def test_a_real_change_in_a_stream_of_winds_is_acted_on(flying, wind, within):
    def blowing(wind):
        return lambda uavs: flying.inputs.take_wind(wind, MessageInfo(sent=flying.wall)) and flying.send(*uavs)

    flying.fly(15, blowing(Wind(5, 200)))
    flying.fly(within, blowing(wind))
    assert len(flying.paths) == 2
    assert flying.monitor.decision == "new plan: the wind changed"


def test_a_small_change_of_wind_counts_when_it_costs_the_way_home(station, line):
    plane = replace(line.fleet[0], reserve=0, endurance=420)
    desk = station(replace(line, fleet=[plane], targets=line.targets[3:]), auto_replan=True)
    desk.fly(220)
    desk.send(replace(desk.where(plane), endurance_left=desk.paths[0].paths["plane"][-1, 0] - desk.now))
    desk.planner.step()
    assert desk.alarms == set()
    desk.inputs.take_wind(Wind(0.9, 270), MessageInfo(sent=desk.wall))
    desk.wait(0.5)
    assert desk.alarms == {("ENDURANCE", "plane")}


@pytest.mark.parametrize("centre", [Point(2000, 2000), Point(0, -9000)], ids=["aside", "over the spare"])
def test_a_zone_that_touches_no_route_replaces_no_plan(flying, centre):
    flying.zones(NoFlyZone(id="aside", center=centre, radius=300))
    flying.fly(20)
    assert (len(flying.paths), flying.alarms) == (1, set())
    assert flying.monitor.decision.startswith("plan kept")


@pytest.mark.parametrize("change", [{"center": Point(3500 + 1e-7, 0)}, {"radius": 150}, {"id": "renamed"}])
def test_a_zone_that_closes_no_more_than_before_touches_no_route_around_it(flying, change):
    flying.zones(ON_THE_WAY)
    flying.fly(10)
    flying.zones(replace(ON_THE_WAY, **change))
    flying.fly(10)
    assert (len(flying.paths), flying.alarms) == (2, set())


def test_a_change_to_a_uav_with_no_route_replaces_no_plan(flying):
    flying.fly(20, lambda uavs: flying.send(uavs[0], replace(uavs[1], speed=12, home=Point(0, -8000))))
    assert (len(flying.paths), flying.alarms) == (1, set())


def test_separation_that_is_turned_on_in_flight_outdates_the_routes(flying):
    flying.planner.settings = replace(flying.planner.settings, separation=True)
    flying.fly(2)
    assert flying.monitor.decision == "new plan: the separation changed"


def test_a_failed_request_does_not_delay_an_emergency(flying):
    with pytest.raises(PlannerError, match="time_limit"):
        flying.request(-1.0)
    flying.zones(ON_THE_WAY)
    flying.fly(1)
    assert nearest(flying.paths[-1], ON_THE_WAY) > 199


def test_a_failed_search_delays_an_emergency_by_a_second(station, line):
    closed = NoFlyZone(id="heliport", center=line.fleet[1].home, radius=50)
    desk = station(line, auto_replan=True, replan_interval=45)
    desk.fly(40)
    desk.zones(closed)
    desk.fly(1, lambda uavs: desk.send(uavs[0]))
    desk.inputs.take_targets(
        ReceivedList((*line.targets, Target("new", Point(900, 900), 99))), MessageInfo(sent=desk.wall)
    )
    desk.send(desk.where(line.fleet[0]))
    desk.request()
    desk.fly(1)  # the spare is back, inside a zone that the routes were made for
    with pytest.raises(PlannerError, match="heliport"):
        desk.request()
    desk.zones(closed, ON_THE_WAY)
    desk.fly(2)
    assert nearest(desk.paths[-1], ON_THE_WAY) > 199


def test_a_zone_that_comes_during_a_search_is_in_the_plan_that_goes_out(station, line):
    desk = station(line)
    desk.monitor.tick()
    desk.planner.begin(desk.planner.controller.plan(PlanRequest()))
    desk.zones(ON_THE_WAY)
    desk.fly(2)
    assert [nearest(published, ON_THE_WAY) > 199 for published in desk.paths] == [True]


def test_an_operator_can_end_anyones_search(station, line):
    desk = station(line)
    desk.monitor.tick()
    controller = desk.planner.controller
    desk.planner.begin(controller.plan(PlanRequest(2000, publish_if_cancelled=True)))
    with pytest.raises(PlannerError, match="cancel_plan") as refusal:
        desk.request()
    assert refusal.value.code == Code.BUSY
    assert controller.cancel()
    desk.request()
    desk.fly(1)
    assert (len(desk.paths), controller.cancel()) == (1, False)


def test_a_uav_that_missed_a_plan_while_its_link_was_down_gets_another(flying):
    flying.zones(ON_THE_WAY)
    flying.wait(1)
    missed = flying.paths.pop()
    flying.wait(7)
    assert missed.time_zero < flying.now
    flying.fly(1.5)
    assert flying.monitor.decision == "new plan: plane may not have received the plan"
    assert nearest(flying.paths[-1], ON_THE_WAY) > 199


@pytest.mark.parametrize("way", ["off the list", "in small steps"])
def test_a_target_that_moves_far_is_unseen_however_it_got_there(station, line, way):
    desk = station(line)
    first, *others = line.targets
    seen = Observation("t1", Verdict.CONFIRMED, "plane", desk.now)
    desk.monitor.observe(seen)
    places = [None, Point(1000, 5000)] if way == "off the list" else [Point(1000, 40 * i) for i in range(1, 5)]
    for place in places:
        desk.wait(1)
        listed = (*others, replace(first, position=place)) if place else tuple(others)
        desk.inputs.take_targets(ReceivedList(listed), MessageInfo(sent=desk.wall))
    desk.wait(1)
    desk.monitor.observe(seen)  # a repeat, about the old place
    assert "t1" in desk.request().route("plane").visits


def test_a_target_that_returns_to_its_place_is_still_seen(station, line, tmp_path):
    desk = station(line, tmp_path / "state.json")
    desk.monitor.observe(Observation("t1", Verdict.CONFIRMED))
    for listed in (line.targets[1:], line.targets):
        desk.inputs.take_targets(ReceivedList(listed), MessageInfo(sent=desk.wall))
        desk.wait(1)
        desk.restart()
    assert sorted(desk.request().route("plane").visits) == ["t2", "t3", "t4"]


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"targets": ()}, "the list of targets is empty"),
        ({"targets": [Target("far", Point(90_000, 0))]}, "1 target is out of reach"),
        ({"targets": [Target(name, Point(900, 0), missed=0) for name in "ab"]}, "2 targets are already seen"),
        ({"wind": Wind(25, 0)}, "plane: the wind of 25 m/s is at or above its airspeed"),
    ],
)
def test_an_empty_plan_says_why(station, line, change, why):
    assert why in describe(station(replace(line, **change)).request())


def test_requests_succeed_in_a_gusty_wind_and_a_sweep_of_winds_is_taken_exactly(station, line):
    desk = station(line)
    rng = random.Random(0)

    def gusts(uavs):
        desk.inputs.take_wind(Wind(rng.gauss(6, 1.5), 200), MessageInfo(sent=desk.wall))

    desk.fly(10, gusts)
    for _ in range(8):
        desk.planner.begin(desk.planner.controller.plan(PlanRequest()))
        desk.fly(2, gusts)
    assert len(desk.paths) == 8
    for speed in (5.0, 5.5, 6.0, 6.5, 7.0, 7.5):
        desk.inputs.take_wind(Wind(speed, 270), MessageInfo(sent=desk.wall))
        assert desk.request().routes[0].wind == pytest.approx((speed, 0))


def test_a_long_request_gives_way_to_an_emergency(flying):
    flying.planner.begin(flying.planner.controller.plan(PlanRequest(600)))
    flying.zones(ON_THE_WAY)
    flying.fly(2)
    assert flying.paths[-1].time_zero < flying.now + 10
    assert nearest(flying.paths[-1], ON_THE_WAY) > 199


def test_a_slow_and_noisy_anemometer_replaces_no_plan(station, line):
    desk = station(replace(line, wind=Wind(4, 200, 1)))
    rng = random.Random(2)
    for step in range(60):
        desk.inputs.take_wind(Wind(rng.gauss(4, 0.5), rng.gauss(200, 5), 1), MessageInfo(sent=desk.wall))
        desk.planner.settings = replace(desk.planner.settings, auto_replan=step >= 4)  # once there is a mean
        desk.fly(4)
    assert len(desk.paths) == 1


def test_an_emergency_does_not_wait_for_the_whole_climb_of_a_multirotor(station, line):
    copter = Uav("copter", Point(0, -500), 10, 0, 900, 0.0, type="multirotor", climb_rate=2)
    near = Target("near", Point(0, -4000), 50)
    desk = station(
        replace(line, fleet=[replace(line.fleet[0], endurance=460), copter], targets=(*line.targets, near)),
        auto_replan=True,
    )
    desk.fly(3)
    assert desk.mission.airborne() == {"plane", "copter"}
    desk.zones(NoFlyZone(id="fire", center=Point(700, 0), radius=100))
    desk.fly(2)
    assert desk.paths[-1].time_zero - desk.paths[0].time_zero == pytest.approx(15, abs=0.5)
