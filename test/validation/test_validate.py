import math
import subprocess
import sys
from dataclasses import fields, is_dataclass, replace

import pytest

import murarp_planner
from murarp_planner import (
    Airborne,
    Conflict,
    GeoPoint,
    InvalidPlanError,
    NoFlyZone,
    Point,
    Relaxation,
    Route,
    RouteStatus,
    Scenario,
    Separation,
    SkipReason,
    Target,
    Uav,
    Wind,
    validate,
)
from murarp_planner.model.plan import Height
from murarp_planner.model.terrain import Terrain

LAP = 2000 + 400 * math.pi  # m
PENTAGRAM = tuple(Point(9e3 * math.cos(0.4 * k * math.tau), 9e3 * math.sin(0.4 * k * math.tau)) for k in range(5))


def refused(scenario, plan, fault):
    with pytest.raises(InvalidPlanError, match=fault):
        validate(scenario, plan)


def with_uav(scenario, **changes):
    return replace(scenario, fleet=(replace(scenario.fleet[0], **changes),))


def with_route(plan, **changes):
    return replace(plan, routes=(replace(plan.routes[0], **changes),))


def with_profile(plan, corners, **changes):
    """`corners` are (time, z) in still air at 20 m/s; the last height is held until the end."""
    corners = [*corners, (LAP / 20, corners[-1][1])]
    return with_route(plan, heights=tuple(Height(time, 20 * time, z) for time, z in corners), **changes)


def variants(value, damage):
    """Yield the path and a copy for each number inside `value`, with that number damaged."""
    if is_dataclass(value):
        for field in fields(value):
            for path, changed in variants(getattr(value, field.name), damage):
                yield f".{field.name}{path}", replace(value, **{field.name: changed})
    elif isinstance(value, tuple):
        for index, entry in enumerate(value):
            for path, changed in variants(entry, damage):
                yield f"[{index}]{path}", (*value[:index], changed, *value[index + 1 :])
    elif isinstance(value, int | float):
        yield "", damage(value)


@pytest.mark.parametrize("wind", [None, Wind(6, 200), Wind(19.5, 10)])
def test_a_sound_plan_passes(racetrack, wind):
    validate(*racetrack(wind=wind, turn_radius=50, takeoff_time=9, corner_time=2, landing_time=7))


@pytest.mark.parametrize(
    "damage",
    [
        lambda v: v + 0.05,
        lambda v: v - 0.05,
        lambda v: math.nan,
        lambda v: math.inf,
        lambda v: -1e308,
        lambda v: None,
        lambda v: "x",
        lambda v: 10**400,
        lambda v: [v],
    ],
)
def test_a_change_to_any_one_number_is_caught(racetrack, damage):
    scenario, plan = racetrack(wind=Wind(5, 40))
    unnoticed = []
    for path, damaged in variants(plan, damage):
        try:
            validate(scenario, damaged)
        except InvalidPlanError:
            continue
        unnoticed.append(path.rsplit(".")[-1])
    # A slightly different height, or a larger allowance, is still a plan that can be flown.
    assert set(unnoticed) <= ({"z", "lift", "margin_time"} if damage(1.0) in (1.05, 0.95) else set())


@pytest.mark.parametrize("part", ["waypoints", "segments", "heights"])
def test_a_missing_repeated_or_reordered_part_is_caught(racetrack, part):
    scenario, plan = racetrack()
    whole = getattr(plan.routes[0], part)
    for damaged in [
        (),
        None,
        (None,),
        whole[::-1],
        whole * 2,
        *(whole[:i] + whole[i + 1 :] for i in range(len(whole))),
    ]:
        refused(scenario, with_route(plan, **{part: damaged}), ".")


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"home": Point(1, 0)}, "begins 1 m from its start"),
        ({"landing": Point(0, 2)}, "ends 2 m from its landing"),
        ({"turn_radius": 200.1}, "inside its turn radius"),
        ({"speed": 19.99}, "off its airspeed"),
        ({"speed": 20.01}, "off its airspeed"),
        ({"endurance": LAP / 20 - 0.01}, "on an endurance"),
        ({"endurance": LAP / 20, "reserve": 0.001}, "on an endurance"),
        ({"endurance_left": 100}, "on an endurance"),
        ({"takeoff_heading": 0.01}, "start heading"),
        ({"landing_heading": 0.01}, "landing heading"),
        ({"airborne": Airborne(Point(0, 0), 0.01)}, "start heading"),
        ({"airborne": Airborne(Point(0, 0), 0, 100)}, "starts at a height"),
        ({"takeoff_time": 1}, "takeoff_time"),
        ({"landing_time": 1}, "landing_time"),
        ({"corner_time": 1}, "corner_time"),
        ({"climb_rate": 3}, "starts 120.00 m off the ground"),
        ({"sink_rate": 3}, "ends 120.00 m off the ground"),
        ({"sensor_error": 0.2}, "chance"),
        ({"id": "v"}, "one route for each UAV"),
    ],
)
def test_a_plan_for_another_aircraft_is_refused(racetrack, changes, fault):
    scenario, plan = racetrack()
    refused(with_uav(scenario, **changes), plan, fault)


def test_limits_that_are_met_exactly_pass(racetrack):
    validate(*racetrack(turn_radius=200, endurance=LAP / 20, takeoff_heading=math.tau, landing_heading=0))


def test_a_plan_for_other_targets_is_refused(racetrack):
    scenario, plan = racetrack()
    a, b, c = scenario.targets
    refused(replace(scenario, targets=(b, c)), plan, "'a', which is not a target")
    refused(replace(scenario, targets=(a, b)), plan, "not the scenario's")
    refused(replace(scenario, targets=(replace(a, position=Point(1000, 1)), b, c)), plan, r"\(a\) is 1 m off")
    refused(replace(scenario, targets=(replace(a, weight=4), b, c)), plan, "profit")
    refused(replace(scenario, origin=GeoPoint(1, 2)), plan, "origin")


@pytest.mark.parametrize(("index", "reason"), [(0, SkipReason.NOT_WORTH_IT), (2, None), (2, SkipReason.ALREADY_SEEN)])
def test_a_false_reason_for_skipping_is_caught(racetrack, index, reason):
    scenario, plan = racetrack()
    outcomes = list(plan.targets)
    outcomes[index] = replace(outcomes[index], skipped=reason)
    refused(scenario, replace(plan, targets=tuple(outcomes)), "reason")


def test_only_a_uav_without_a_turn_radius_turns_on_the_spot(fly, plan_of):
    uav = Uav("u", Point(0, 0), 20, 0, 1000, 0.1)
    out = fly(uav, [(100, 0), "a", (100, 0)])
    route = replace(
        out,
        segments=(out.segments[0], replace(out.segments[1], heading=math.pi)),
        waypoints=(*out.waypoints[:2], replace(out.waypoints[2], x=0.0)),
    )
    scenario = Scenario((uav,), (Target("a", Point(100, 0)),))
    validate(scenario, plan_of(scenario, route))
    refused(with_uav(scenario, turn_radius=1), plan_of(scenario, route), "heading jumps")


def test_a_uav_in_the_air_needs_a_route_and_an_alarm_to_overrun(fly, plan_of):
    uav = Uav("u", Point(0, 0), 20, 100, 1000, 0.1, airborne=Airborne(Point(-500, 0), 0), endurance_left=10)
    scenario = Scenario((uav,), (Target("a", Point(-100, 0)),))
    back = fly(uav, [(500, 0)])
    late = replace(back, status=RouteStatus.ALARM, relaxations=(Relaxation("endurance_overrun", limit=15),))
    validate(scenario, plan_of(scenario, late))
    refused(scenario, plan_of(scenario, back), "on an endurance")
    refused(scenario, plan_of(scenario, Route(uav="u", status=RouteStatus.IDLE)), "no route to land by")
    refused(scenario, plan_of(scenario, fly(uav, [(500, 0)], delay=5)), "cannot wait")
    greedy = replace(fly(uav, [(400, 0), "a", (100, 0)]), status=RouteStatus.ALARM)
    refused(scenario, plan_of(scenario, greedy), "alarm is only for the way back")


def test_revisits_stop_at_the_threshold(racetrack):
    validate(*racetrack(laps=4))  # 0.1 ** 3 is not below 0.001
    refused(*racetrack(laps=5), "below the threshold")
    refused(*racetrack(laps=2, sensor_error=0), "below the threshold")


def test_visits_are_allowed_if_some_order_of_them_is(fly, plan_of):
    def visited_by(*errors, missed=1.0):
        fleet = [Uav(str(k), Point(0, 0), 20, 0, 99, error, landing=Point(200, 0)) for k, error in enumerate(errors)]
        scenario = Scenario(fleet, (Target("a", Point(100, 0), missed=missed),))
        return scenario, plan_of(scenario, *(fly(uav, [(100, 0), "a", (100, 0)]) for uav in fleet))

    validate(*visited_by(0.0, 0.5, 0.01))
    refused(*visited_by(0.0, 0.05, 0.01), "below the threshold")
    refused(*visited_by(0.5, missed=0.0009), "below the threshold")


@pytest.mark.parametrize(("gap", "allowed"), [(0.0, False), (9.0, False), (11.0, True)])
def test_two_targets_in_one_place_buy_no_revisit(fly, plan_of, gap, allowed):
    uav = Uav("u", Point(0, 0), 20, 1, 1000, 0.1)
    scenario = Scenario((uav,), (Target("a", Point(0, 0)), Target("b", Point(gap, 0))))
    turn = (50 * math.pi, 1 / 50)
    plan = plan_of(scenario, fly(uav, ["a", (gap, 0), "b", turn, (gap, 0), turn, "a"]))
    validate(scenario, plan) if allowed else refused(scenario, plan, "again without having left")


def test_a_still_air_plan_is_refused_in_wind(racetrack):
    scenario, plan = racetrack()
    refused(replace(scenario, wind=Wind(1, 90)), plan, "another wind")
    refused(replace(scenario, wind=Wind(1, 90)), with_route(plan, wind=Wind(1, 90).velocity), "off its airspeed")
    refused(replace(scenario, wind=Wind(20, 90)), plan, "not below its airspeed")


def test_the_downwind_turn_limits_the_turn_rate(racetrack):
    limit = 200 / 1.3**2
    validate(*racetrack(wind=Wind(6, 30), turn_radius=limit))
    refused(*racetrack(wind=Wind(6, 30), turn_radius=limit * 1.001), "turn rate")


def test_the_margin_must_hold_for_the_worst_wind_within_it(racetrack):
    worst = racetrack(wind=Wind(7, 270))[1].routes[0].duration
    scenario, plan = racetrack(wind=Wind(5, 270, margin=2))
    honest = with_route(plan, margin_time=worst - plan.routes[0].duration)
    validate(with_uav(scenario, endurance=worst), honest)
    refused(with_uav(scenario, endurance=worst - 0.1), honest, "within the margin")
    refused(scenario, plan, "understates")
    refused(replace(scenario, wind=Wind(5, 270, margin=15)), honest, "reaches its airspeed")


def test_climb_and_sink_rates_are_kept(racetrack):
    scenario, plan = racetrack(climb_rate=4, sink_rate=2)
    validate(scenario, with_profile(plan, [(0, 0), (30, 120), (90, 120), (150, 0)]))
    refused(scenario, with_profile(plan, [(0, 0), (29.9, 120), (90, 120), (150, 0)]), "climbs at")
    refused(scenario, with_profile(plan, [(0, 0), (30, 120), (90.1, 120), (150, 0)]), "sinks at")
    refused(scenario, with_profile(plan, [(0, 0), (30, -5), (150, 0)]), "below home")


def box(west, south, east, north, **settings):
    corners = ((west, south), (east, south), (east, north), (west, north))
    return NoFlyZone(id="z", polygon=tuple(Point(*corner) for corner in corners), **settings)


@pytest.mark.parametrize(
    ("zone", "allowed"),
    [
        (box(400, 0, 600, 400), True),  # touches both straights
        (box(400, -0.1, 600, 300), False),
        (box(500, -50, 500.001, 50), False),  # thinner than any sampling step
        (box(400, 30, 600, 300, clearance=30), True),
        (box(400, 30, 600, 300, clearance=30.1), False),
        (box(1200, 0, 1300, 400), True),  # touches the arc
        (box(1199.9, 0, 1300, 400), False),
        (box(-5000, -5000, 5000, 5000), False),
        (NoFlyZone(id="z", center=Point(1000, 200), radius=150, clearance=50), True),  # the arc hugs it
        (NoFlyZone(id="z", center=Point(1000.1, 200), radius=200), False),
        (NoFlyZone(id="z", polygon=(Point(0, -90), Point(300, 90), Point(300, -90), Point(0, 90))), False),
        (NoFlyZone(id="z", polygon=PENTAGRAM), False),  # the whole track is in its middle
    ],
)
def test_no_part_of_a_track_enters_a_zone(racetrack, zone, allowed):
    scenario, plan = racetrack(scenario={"no_fly_zones": (zone,)})
    validate(scenario, plan) if allowed else refused(scenario, plan, "no-fly zone z")


def hill(height, west=-500):
    """Ground at 1,000 m, with one raised sample under the first straight, at (500, 0)."""
    rows = [[1000 + (height if (x, y) == (500, 0) else 0) for x in range(west, 1500, 50)] for y in range(-500, 900, 50)]
    return Terrain(elevations=rows, corner=Point(west, -500), spacing=50, clearance=50)


def test_a_route_keeps_its_clearance_over_known_ground(racetrack):
    scenario, plan = racetrack()
    plan = with_route(plan, home_elevation=1000.0)
    validate(replace(scenario, terrain=hill(70)), plan)
    refused(replace(scenario, terrain=hill(72)), plan, "with a clearance of 50")
    refused(replace(scenario, terrain=hill(math.nan)), plan, "no ground")
    refused(replace(scenario, terrain=hill(0, west=-150)), plan, "no ground")
    refused(replace(scenario, terrain=hill(72)), with_route(plan, home_elevation=1010.0), "home elevation")
    refused(scenario, plan, "no terrain")


def test_only_the_first_climb_and_the_last_descent_may_be_low(racetrack):
    scenario, plan = racetrack(climb_rate=3, sink_rate=3)
    sound = with_profile(plan, [(0, 0), (40, 120), (120, 120), (LAP / 20, 0)], home_elevation=1000.0)
    validate(replace(scenario, terrain=hill(20)), sound)
    dip = with_profile(plan, [(0, 0), (30, 60), (60, 40), (90, 60), (LAP / 20, 0)], home_elevation=1000.0)
    refused(replace(scenario, terrain=hill(0)), dip, "with a clearance of 50")
    slow = with_profile(plan, [(0, 0), (30, 20), (60, 90), (LAP / 20, 0)], home_elevation=1000.0)
    refused(replace(scenario, terrain=hill(30)), slow, "under the ground")
    low = with_profile(plan, [(0, 0), (30, 20), (LAP / 20, 0)], home_elevation=1000.0)
    refused(replace(scenario, terrain=hill(0)), low, "passes a 16.99 m above the ground")


def test_climbing_circles_are_timed_in_the_wind_and_kept_out_of_zones(fly, plan_of):
    uav = Uav("u", Point(0, 0), 20, 50, 5000, 0.1)
    wind = Wind(9, 20)
    sweep = -7.3 * math.pi
    route = fly(uav, [(-200 * sweep, -1 / 200)], wind)
    scenario = Scenario((replace(uav, landing=Point(route.waypoints[-1].x, route.waypoints[-1].y)),), (), wind=wind)
    validate(scenario, plan_of(scenario, route))
    refused(replace(scenario, no_fly_zones=(box(-300, -210, -199, -190),)), plan_of(scenario, route), "zone z")


@pytest.fixture
def head_on(fly, plan_of):
    """Two fast UAVs that pass each other after 17 s, within 60 m for under a second."""

    def build(aside=0.0, above=0.0, delay=0.0, airborne=False):
        fleet = [
            Uav(
                name,
                start,
                100,
                0,
                99,
                0,
                landing=Point(3400 - start.x, start.y),
                altitude=altitude,
                airborne=Airborne(start, 0) if airborne else None,
            )
            for name, start, altitude in (("u", Point(0, 0), 120), ("v", Point(3400, aside), 120 + above))
        ]
        scenario = Scenario(fleet, (), separation=Separation())
        back = fly(fleet[1], [(3400, 0)], heading=math.pi, delay=delay)
        return scenario, plan_of(scenario, fly(fleet[0], [(3400, 0)]), back)

    return build


def test_separation_needs_one_of_the_two_distances(head_on):
    for clear in ({"aside": 60.01}, {"above": 15}, {"delay": 35}):
        validate(*head_on(**clear))
    for near in ({"delay": 3}, {"aside": 59.5, "delay": 1.234}, {"above": 14.9, "delay": 7}):
        refused(*head_on(**near), r"u and v are .* m apart")
    scenario, plan = head_on()
    validate(replace(scenario, separation=None), plan)


def test_a_conflict_passes_only_if_it_is_truly_reported_and_no_delay_could_help(head_on):
    true = Conflict("u", "v", 16.7, 17.3, 1670, 0, 120)
    scenario, plan = head_on(airborne=True)
    validate(scenario, replace(plan, conflicts=(true,)))
    refused(scenario, plan, "apart")
    refused(scenario, replace(plan, conflicts=(replace(true, until=17.0),)), "apart")
    refused(scenario, replace(plan, conflicts=(replace(true, x=900),)), "wrong time or place")
    refused(head_on()[0], replace(plan, conflicts=(true,)), "launch delay would resolve")


def test_the_planner_returns_no_plan_that_fails(racetrack, monkeypatch):
    from murarp_planner.airspace import Airspace

    murarp_planner.warm_up()
    build_route = Airspace.draft_route
    monkeypatch.setattr(Airspace, "draft_route", lambda *args: replace(build_route(*args), length=1.0))
    with pytest.raises(InvalidPlanError, match=r"reports 1\.0 m"):
        murarp_planner.plan(racetrack()[0], iterations=10, workers=1)


def test_the_validator_loads_neither_the_search_nor_the_airspace():
    code = "import sys, murarp_planner.validation.validate, murarp_planner.validation.zones; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    layers = {name.split(".")[1] for name in loaded if name.startswith("murarp_planner.")}
    assert layers == {"model", "geometry", "validation"}
