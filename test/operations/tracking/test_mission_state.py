"""One UAV on a straight line east, so that every figure can be worked out by hand."""

import math
from dataclasses import replace

import pytest

from murarp_planner import Airborne, InputError, NoFlyZone, Point, RouteStatus, Scenario, Target, Uav, Wind, plan
from murarp_planner.model.relaxations import Relaxation, RelaxationKind
from murarp_planner.operations.alarms import AlarmKind
from murarp_planner.operations.replanning.adoption import adopt_plan, is_overtaken, keep_plan
from murarp_planner.operations.replanning.decision import decide
from murarp_planner.operations.replanning.problem import prepare_problem
from murarp_planner.operations.tracking.mission_state import MissionState
from murarp_planner.operations.tracking.pass_log import Observation, Verdict

UAV = Uav("a", Point(0, 0), 10, 0, 1000, 0.2, type="multirotor", reserve=0.1, landing=Point(4000, 0))
TARGETS = tuple(Target(f"t{i}", Point(1000 * i, 0), 10) for i in (1, 2, 3))


class Desk:
    def __init__(self, uav=UAV):
        self.uav = uav
        self.mission = MissionState()
        self.scenario = Scenario([uav], TARGETS, revisit_threshold=0.5)
        self.mission.update(self.scenario, {"a": 0.0}, 0.0)
        self.replan(0)

    def report(self, time, x=None, y=0, heading=0.0, left=None, **changes):
        airborne = None if x is None else Airborne(Point(x, y), heading)
        uav = replace(self.uav, airborne=airborne, endurance_left=1000 - time if left is None else left)
        self.scenario = replace(self.scenario, fleet=[uav], **changes)
        self.mission.update(self.scenario, {"a": time}, time)

    def replan(self, time, **options):
        replan = prepare_problem(self.mission, time, 5)
        found = plan(replan.scenario, iterations=100, workers=1, warm_start=replan.warm_start)
        decision = decide(replan, found, **options)
        if decision.plan:
            adopt_plan(self.mission, replan, decision.plan, replan.time_zero or time)
        else:
            keep_plan(self.mission, replan)
        return decision

    def missed(self):
        return [target.missed for target in self.mission.targets()]

    def alarms(self, time):
        return [alarm.kind for alarm in self.mission.alarms(time)]


@pytest.fixture
def desk():
    return Desk()


def test_a_plan_that_nobody_flies_sees_nothing(desk):
    desk.report(500, left=1000)
    assert desk.missed() == [1, 1, 1]
    assert prepare_problem(desk.mission, 500, 5).time_zero is None


def test_the_forecast_counts_the_way_and_the_passes_until_the_plan_takes_effect(desk):
    desk.report(195, 1950)
    replan = prepare_problem(desk.mission, 197, 5)
    (uav,) = replan.scenario.fleet
    assert (replan.time_zero, uav.start.x, uav.endurance_left, uav.budget) == pytest.approx((202, 2020, 798, 698))
    assert [target.missed for target in replan.scenario.targets] == [0.2, 0.2, 1]
    assert replan.warm_start.routes[0].visits == ("t3",)
    assert desk.missed() == [0.2, 1, 1]


def test_a_pass_between_a_decision_and_its_time_zero_counts_once(desk):
    desk.report(198, 1980, targets=(*TARGETS, Target("new", Point(3500, 500), 50)))
    assert desk.replan(198).plan.routes[0].visits == ("t3", "new")
    for time in (199, 201, 204, 210):
        desk.report(time, 10 * time)
    assert desk.missed() == [0.2, 0.2, 1, 1]


def test_a_target_that_was_flown_around_is_not_counted(desk):
    desk.report(80, 800)
    desk.report(110, 1000, 200)
    assert desk.alarms(110) == [AlarmKind.OFF_ROUTE]
    assert desk.mission.urgent(110)
    desk.report(140, 1200)
    assert (desk.missed(), desk.alarms(140)) == ([1, 1, 1], [])


def test_a_pass_belongs_to_the_place_and_not_to_the_name(desk):
    desk.report(150, 1500)
    desk.report(160, 1600, targets=[replace(target, position=Point(target.position.x, 300)) for target in TARGETS])
    desk.report(250, 2500)
    assert desk.missed() == [1, 1, 1]


def test_a_small_gain_keeps_the_plan_and_a_new_zone_does_not(desk):
    desk.report(50, 500, targets=(*TARGETS, Target("shed", Point(1500, 100), 1)))
    assert desk.mission.needs_search(50)
    assert desk.replan(50, min_gain=0.04).plan is None  # 0.8 more than 24
    assert not desk.mission.needs_search(50)
    assert "shed" in desk.replan(50, min_gain=0.03).plan.routes[0].visits
    desk.report(51, 510, no_fly_zones=[NoFlyZone(id="z", center=Point(2500, 0), radius=100)])
    assert desk.mission.urgent(51)
    assert desk.replan(51, min_gain=100).reason == "the no-fly zones changed"


def test_a_request_never_keeps_a_visit_to_a_finished_target(desk):
    desk.report(50, 500)
    desk.mission.observe(Observation("t2", Verdict.CONFIRMED), 50)
    assert desk.replan(50).plan is None  # it lies on the way
    assert desk.replan(50, requested=True).plan.routes[0].visits == ("t1", "t3")


def test_a_battery_that_fades_brings_an_alarm_and_the_shortest_way_back(desk):
    desk.report(50, 500, left=445)  # 350 s to go, and 100 s of reserve
    assert desk.alarms(50) == []
    desk.report(51, 510, left=200)
    assert desk.alarms(51) == [AlarmKind.ENDURANCE]
    (route,) = desk.replan(51, min_gain=100).plan.routes
    assert (route.status, route.visits, route.duration) == (RouteStatus.ALARM, (), pytest.approx(344))
    assert desk.alarms(52) == [AlarmKind.ENDURANCE]
    assert not desk.mission.needs_search(52)


def test_a_uav_that_lands_before_a_plan_could_reach_it_is_left_alone(desk):
    desk.report(397, 3970)
    assert prepare_problem(desk.mission, 397, 5) is None


def test_a_uav_that_landed_elsewhere_waits_for_a_fresh_battery(desk):
    desk.report(399, 3990)
    desk.report(401, targets=[Target("near", Point(100, 0))])
    assert desk.replan(401, requested=True).plan.routes[0].waypoints == ()
    desk.report(900, left=1000)
    assert desk.mission.needs_search(900)
    assert desk.replan(900).plan.routes[0].visits == ("near",)


def test_a_uav_back_home_flies_again_only_on_what_it_has_left():
    desk = Desk(replace(UAV, landing=None))
    for time, x, heading in ((1, 10, 0), (299, 2990, 0), (599, 10, math.pi)):
        desk.report(time, x, heading=heading, left=1000)  # a source that only knows the data sheet
    desk.report(601, left=1000, targets=[Target("near", Point(1400, 0)), Target("far", Point(-1600, 0), 100)])
    assert desk.replan(601).plan.routes[0].visits == ("near",)


def test_a_plan_waits_for_a_take_off_to_finish():
    desk = Desk(replace(UAV, takeoff_time=20))
    desk.report(2, 0)
    assert prepare_problem(desk.mission, 2, 5).time_zero == pytest.approx(20, abs=0.1)


def test_a_plan_does_not_begin_over_a_target_just_passed(desk):
    desk.report(95.5, 955)
    assert prepare_problem(desk.mission, 95.5, 5).scenario.fleet[0].start.x == pytest.approx(1020)


def test_a_search_is_overtaken_by_a_launch_or_by_its_own_time_zero(desk):
    on_the_ground = prepare_problem(desk.mission, 0, 5)
    assert not is_overtaken(desk.mission, on_the_ground, 100)
    desk.report(1, 10)
    assert is_overtaken(desk.mission, on_the_ground, 1)
    assert [is_overtaken(desk.mission, prepare_problem(desk.mission, 1, 5), time) for time in (5, 7)] == [False, True]


def test_a_uav_that_drops_out_in_the_air_raises_an_alarm_and_frees_its_targets(desk):
    desk.report(150, 1500)
    desk.mission.update(replace(desk.scenario, fleet=[replace(UAV, id="b")]), {}, 151)
    assert desk.alarms(151) == [AlarmKind.LOST]
    decision = desk.replan(151, min_gain=100)
    assert (decision.reason, decision.plan.routes[0].visits) == ("a is no longer in the fleet", ("t2", "t3"))


def test_a_pass_by_an_unknown_uav_needs_a_verdict(desk):
    with pytest.raises(InputError, match="'ghost' is no UAV"):
        desk.mission.observe(Observation("t1", Verdict.NONE, "ghost"), 0)
    desk.mission.observe(Observation("t1", Verdict.CONFIRMED, "ground team"), 0)
    assert desk.missed() == [0, 1, 1]


def test_routes_that_were_made_for_another_sky_or_aircraft_ring_until_they_are_replaced(desk):
    desk.report(50, 500, wind=Wind(3, 90))
    assert desk.alarms(50) == [AlarmKind.OUTDATED]
    desk.replan(50)
    assert desk.alarms(50) == []
    desk.uav = replace(UAV, landing=Point(3500, 0))
    desk.report(51, 510)
    assert desk.mission.urgent(51)
    assert "the settings of a changed" in str(desk.mission.alarms(51)[0])


def test_a_battery_that_is_too_weak_for_its_route_rings_before_the_launch(desk):
    desk.report(5, left=500)  # 400 s to fly, and 100 s of reserve
    assert desk.alarms(5) == []
    desk.report(6, left=450)
    assert desk.alarms(6) == [AlarmKind.ENDURANCE]
    assert desk.replan(6).plan.routes[0].waypoints == ()
    assert desk.alarms(6) == []


@pytest.mark.parametrize(
    ("height", "left", "kept", "visits"),
    [(120, 950, True, ("t1", "t2", "t3")), (60, 950, False, ()), (120, 200, True, ())],
)
def test_a_route_that_is_still_good_is_preferred_to_a_dangerous_way_back(desk, height, left, kept, visits):
    uav = replace(UAV, airborne=Airborne(Point(500, 0), 0, height), endurance_left=left)
    desk.mission.update(replace(desk.scenario, fleet=[uav]), {"a": 50}, 50)
    replan = replace(prepare_problem(desk.mission, 50, 5), faults=("another UAV is lost",))
    found = plan(replan.scenario, iterations=10, workers=1, cancel=lambda: True)
    (home,) = plan(replace(replan.scenario, targets=()), iterations=10, workers=1).routes
    ground_contact = Relaxation(RelaxationKind.GROUND_CONTACT)
    risky = replace(home, status=RouteStatus.ALARM, relaxations=(*home.relaxations, ground_contact))

    (decided,) = decide(replan, replace(found, routes=(risky,))).plan.routes
    assert (ground_contact not in decided.relaxations, decided.visits) == (kept, visits)


def test_a_way_back_that_comes_to_outlast_the_battery_is_planned_again_once(desk):
    desk.report(50, 500, left=400)  # 350 s to go, which takes half of the reserve
    assert desk.replan(50).plan.routes[0].status == RouteStatus.ALARM
    desk.report(60, 600, left=345)
    assert not desk.mission.urgent(60)
    desk.report(61, 610, left=300)
    assert desk.replan(61).reason == "a lacks the endurance for its route"
    for time in range(62, 71):
        desk.report(time, 10 * time, left=359 - time)
    assert not desk.mission.urgent(70)


def test_a_plan_that_takes_effect_after_a_uavs_landing_still_watches_its_battery():
    mission = MissionState()
    other = replace(UAV, id="b", endurance=9000, landing=Point(0, 50_000))

    def report(time, left):
        flying = replace(UAV, airborne=Airborne(Point(10 * time, 0), 0.0), endurance_left=left)
        fleet = [
            flying,
            replace(other, airborne=Airborne(Point(0, 10 * time), math.pi / 2), endurance_left=9000 - time),
        ]
        mission.update(Scenario(fleet, ()), {"a": time, "b": time}, time)

    for time, lead in ((1, 1), (3, 600)):
        report(time, 1000 - time)
        replan = prepare_problem(mission, time, lead)
        adopt_plan(mission, replan, plan(replan.scenario, iterations=1, workers=1), replan.time_zero)
    assert mission.current.landing == ("a",)
    assert not mission.urgent(3)
    report(4, 300)
    assert mission.urgent(4)


def test_a_launch_long_after_the_plan_is_not_taken_for_its_landing():
    uav = replace(UAV, landing=None)
    mission = MissionState()
    scenario = Scenario([uav], TARGETS, revisit_threshold=0.5)
    mission.update(scenario, {}, 0.0)
    adopt_plan(mission, prepare_problem(mission, 0, 5), plan(scenario, iterations=100, workers=1), 0.0)
    mission.update(replace(scenario, fleet=[replace(uav, airborne=Airborne(Point(1, 0), math.pi / 2 + 0.1))]), {}, 700)
    assert [target.missed for target in mission.targets()] == [1, 1, 1]
    assert len(mission.trackers["a"].visits_left()) == 3
