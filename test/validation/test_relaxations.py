"""A relaxation waives what it names and nothing else, and only a route that may have one carries it."""

import math
from dataclasses import replace

import pytest

from murarp_planner import (
    Airborne,
    InvalidPlanError,
    NoFlyZone,
    Point,
    Relaxation,
    RouteStatus,
    Scenario,
    Target,
    Terrain,
    Uav,
    Wind,
    validate,
)

UAV = Uav("u", Point(5000, 0), 20, 100, 1000, 0.1, airborne=Airborne(Point(0, 0), 0, 120))
START = NoFlyZone(id="start", center=Point(0, 0), radius=300)
BESIDE_START = NoFlyZone(id="beside", center=Point(400, 0), radius=200)
MIDWAY = NoFlyZone(id="midway", center=Point(2500, 0), radius=300)
PAD = NoFlyZone(id="pad", center=Point(5000, 0), radius=300)


def ridge(height):
    rows = [[1000 + (height if x == 2500 else 0) for x in range(-500, 5600, 100)] for _ in range(11)]
    return Terrain(elevations=rows, corner=Point(-500, -500), spacing=100, clearance=50)


@pytest.fixture
def fault(fly, plan_of):
    """What the validator finds wrong with a level, straight way back of 250 s that has these relaxations."""

    def find(*relaxations, uav=UAV, steps=((5000, 0),), timed_in=None, route=None, **environment):
        scenario = Scenario((uav,), (Target("a", Point(100, 0)),), **environment)
        fields = {"status": RouteStatus.ALARM, "home_elevation": 1000.0 if scenario.terrain else None, **(route or {})}
        flown = replace(fly(uav, steps, timed_in), relaxations=relaxations, **fields)
        try:
            validate(scenario, plan_of(scenario, flown))
        except InvalidPlanError as error:
            return str(error)
        return ""

    return find


BREACHES = [
    (Relaxation("zone_exit", "start"), {"no_fly_zones": [START]}, "zone start"),
    (Relaxation("zone_crossing", "midway"), {"no_fly_zones": [MIDWAY]}, "zone midway"),
    (Relaxation("landing_in_zone", "pad"), {"no_fly_zones": [PAD]}, "zone pad"),
    (Relaxation("ground_contact"), {"terrain": ridge(200)}, "above the ground"),
    (Relaxation("landing_heading"), {"uav": replace(UAV, landing_heading=1)}, "landing heading"),
    (Relaxation("endurance_overrun", limit=50), {"uav": replace(UAV, endurance_left=200)}, "on an endurance"),
    (Relaxation("wind_above_airspeed"), {"wind": Wind(20, 33)}, "airspeed"),
    (Relaxation("wind_margin"), {"wind": Wind(5, 270, 15), "timed_in": Wind(5, 270)}, "reaches its airspeed"),
]
OTHERS = (Relaxation("low_clearance", limit=0), Relaxation("final_approach"), Relaxation("off_wind_landing"))


@pytest.mark.parametrize(("needed", "breach", "message"), BREACHES, ids=[case[0].kind for case in BREACHES])
def test_a_breach_passes_with_its_own_relaxation_and_not_with_all_the_others(fault, needed, breach, message):
    assert fault(needed, **breach) == ""
    assert message in fault(*(other for other, _, _ in BREACHES if other != needed), *OTHERS, **breach)


@pytest.mark.parametrize(("breach", "message"), [case[1:] for case in BREACHES])
def test_no_reason_waives_anything(fault, breach, message):
    reason = "landing point is inside; may cross; may hit the ground; above the ground; landing_heading; final approach"
    assert message in fault(route={"reason": reason}, **breach)


def test_a_waived_zone_opens_no_other(fault):
    assert "zone midway" in fault(Relaxation("landing_in_zone", "pad"), no_fly_zones=[MIDWAY, PAD])
    assert "zone pad" in fault(Relaxation("zone_crossing", "midway"), no_fly_zones=[MIDWAY, PAD])
    assert "which is not so" in fault(Relaxation("landing_in_zone", "midway"), no_fly_zones=[MIDWAY])


def test_a_way_out_is_one_stretch_from_the_start_through_the_zones_that_it_names(fault):
    start, beside, midway = (Relaxation("zone_exit", zone.id) for zone in (START, BESIDE_START, MIDWAY))
    assert fault(start, beside, no_fly_zones=[START, BESIDE_START], route={"status": RouteStatus.FLYING}) == ""
    assert "zone beside" in fault(start, no_fly_zones=[START, BESIDE_START])
    assert "zone midway" in fault(start, midway, no_fly_zones=[START, MIDWAY])


def test_a_way_out_has_no_visit_on_it_and_does_get_out(fault):
    leaving = Relaxation("zone_exit", "start")
    visiting = {"steps": [(100, 0), "a", (4900, 0)], "route": {"status": RouteStatus.FLYING}}
    assert "before it has left" in fault(leaving, no_fly_zones=[START], **visiting)
    assert "zone start" in fault(leaving, no_fly_zones=[replace(START, radius=6000)])


def test_a_lower_clearance_is_checked(fault):
    assert fault(Relaxation("low_clearance", limit=25), terrain=ridge(94)) == ""
    assert "with a clearance of 25" in fault(Relaxation("low_clearance", limit=25), terrain=ridge(100))


def test_a_route_that_may_hit_the_ground_must_still_land(fault):
    assert "off the ground" in fault(Relaxation("ground_contact"), uav=replace(UAV, sink_rate=2), terrain=ridge(200))


def test_an_overrun_is_no_longer_than_it_says_in_any_wind_within_the_margin(fault):
    tired = replace(UAV, endurance_left=200)
    assert "overrun of 49" in fault(Relaxation("endurance_overrun", limit=49), uav=tired)
    gusty = {"uav": tired, "wind": Wind(0, 0, 4), "route": {"margin_time": 62.5}}  # 5,000 m at 16 m/s take 312.5 s
    assert fault(Relaxation("endurance_overrun", limit=112.5), **gusty) == ""
    assert "within the margin" in fault(Relaxation("endurance_overrun", limit=112), **gusty)


def test_a_wind_that_can_be_flown_in_cannot_be_set_aside(fault):
    assert "another wind" in fault(Relaxation("wind_above_airspeed"), wind=Wind(19, 270))
    assert "understates" in fault(Relaxation("wind_margin"), wind=Wind(0, 0, 4))


def test_giving_up_the_final_approach_keeps_the_runway(fault):
    assert "landing heading" in fault(Relaxation("final_approach"), uav=replace(UAV, landing_heading=math.pi))


def test_only_a_route_that_may_have_a_relaxation_carries_it(fault):
    flying = {"status": RouteStatus.FLYING}
    parked = replace(UAV, home=Point(0, 0), landing=UAV.home, airborne=None)
    assert "but no alarm" in fault(Relaxation("zone_crossing", "midway"), no_fly_zones=[MIDWAY], route=flying)
    assert "on the ground" in fault(Relaxation("zone_exit", "start"), uav=parked, no_fly_zones=[START], route=flying)
    assert "2 times" in fault(Relaxation("low_clearance", limit=5), Relaxation("low_clearance", limit=25))
    assert "not a relaxation" in fault("ground_contact")
