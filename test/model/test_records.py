"""Every record refuses a bad value when it is made, and names the field."""

import math
import re
from dataclasses import fields, replace

import numpy as np
import pytest

from murarp_planner import (
    Airborne,
    GeoPoint,
    InputError,
    LimitError,
    NoFlyZone,
    Plan,
    Point,
    Scenario,
    Separation,
    Target,
    Terrain,
    Uav,
    UavType,
    Wind,
)
from murarp_planner.model.objective import revisit_floor, same_place_radius
from murarp_planner.model.scenario import MAX_UAVS
from murarp_planner.model.search import SearchSettings

HERE = Point(0, 0)
UAV = Uav("uav", HERE, speed=20, turn_radius=80, endurance=1000, sensor_error=0.1)
TARGET = Target("school", Point(5, 5))
CIRCLE = NoFlyZone(id="zone", center=HERE, radius=10)
GROUND = Terrain(elevations=[[0, 10, 20], [100, 130, math.nan]], corner=Point(-10, 50), spacing=10)
SCENARIO = Scenario([UAV], [TARGET])
RECORDS = HERE, GeoPoint(0, 0), UAV, Airborne(HERE, 0), TARGET, CIRCLE, GROUND, Wind(5, 0), Separation(), SCENARIO
NUMBERS = [
    pytest.param(record, field.name, id=f"{type(record).__name__}.{field.name}")
    for record in (*RECORDS, SearchSettings())
    for field in fields(record)
    if field.type in (float, float | None, int, int | None)
]


@pytest.mark.parametrize(("record", "name"), NUMBERS)
def test_every_number_must_be_a_finite_number(record, name):
    for value in (math.nan, math.inf, -math.inf, "5", True, [1]):
        with pytest.raises(InputError, match=f"^{name} must be a"):
            replace(record, **{name: value})


@pytest.mark.parametrize(
    ("record", "changes", "message"),
    [
        (HERE, {"x": 10**400}, "x must be a finite number"),
        (GeoPoint(0, 0), {"lat": 103.9}, "lat must be at most 90, not 103.9"),
        (GeoPoint(0, 0), {"lon": -181}, "lon must be at least -180"),
        (UAV, {"id": " "}, "id must be text that is not empty"),
        (UAV, {"speed": 0}, "speed must be above 0, not 0"),
        (UAV, {"turn_radius": -1}, "turn_radius must be at least 0"),
        (UAV, {"sensor_error": 1}, "sensor_error must be below 1"),
        (UAV, {"reserve": 10}, "reserve must be below 1"),
        (UAV, {"climb_rate": 0}, "climb_rate must be above 0"),
        (UAV, {"type": "blimp"}, "type must be one of fixed_wing, multirotor, not 'blimp'"),
        (UAV, {"home": GeoPoint(0, 0)}, "home must be a Point"),
        (TARGET, {"weight": -1}, "weight must be at least 0"),
        (TARGET, {"missed": 1.1}, "missed must be at most 1"),
        (Wind(5, 0), {"from_deg": 361}, "from_deg must be at most 360"),
        (Wind(5, 0), {"margin": -1}, "margin must be at least 0"),
        (CIRCLE, {"radius": None}, "either polygon, or center and radius"),
        (CIRCLE, {"polygon": [HERE, Point(1, 0), Point(0, 1)]}, "either polygon, or center and radius"),
        (CIRCLE, {"center": None, "radius": None, "polygon": [HERE, Point(1, 0), HERE]}, "3 different corners"),
        (Separation(), {"layers": 0}, "layers must be at least 1"),
        (GROUND, {"ceiling": 50}, "ceiling must be above 50"),
        (GROUND, {"elevations": [[1, 2]]}, "at least 2 rows and 2 columns"),
        (GROUND, {"elevations": [[1, 2], [3]]}, "a table of numbers"),
        (GROUND, {"elevations": [[1, 2], [3, -32768]]}, "holds -32768, which is no height"),
        (GROUND, {"peaks": np.zeros((2, 2))}, "peaks must have the shape of elevations"),
        (SCENARIO, {"fleet": []}, "fleet has no UAV"),
        (SCENARIO, {"fleet": UAV}, "fleet must be a list of Uav"),
        (SCENARIO, {"targets": None}, "targets must be a list of Target"),
        (SCENARIO, {"targets": [TARGET] * 3}, "targets: the id 'school' is used 3 times"),
        (SCENARIO, {"targets": [HERE]}, "an entry of targets must be a Target"),
        (SCENARIO, {"wind": 5}, "wind must be a Wind"),
        (SearchSettings(), {"algorithm": "sisr"}, "algorithm must be one of hgsa, hgsa-paper"),
    ],
)
def test_a_bad_value_is_refused_by_name(record, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        replace(record, **changes)


def test_a_limit_is_stated_and_keeps_its_type_when_located():
    with pytest.raises(LimitError) as caught:
        Scenario([UAV] * (MAX_UAVS + 1), [])
    located = caught.value.within("a.yaml")
    assert (type(located), str(located)) == (LimitError, "a.yaml: fleet has 201 entries; the limit is 200")


def test_numpy_numbers_lists_and_plain_strings_are_stored_in_one_form():
    uav = replace(UAV, speed=np.float32(20), endurance=np.int64(1000), type="fixed_wing")
    assert (type(uav.speed), type(uav.endurance), type(uav.type)) == (float, float, UavType)
    assert {Scenario([uav], iter([TARGET])), SCENARIO} == {SCENARIO}


@pytest.mark.parametrize(("left", "budget"), [(None, 800), (500, 300), (150, 0)])
def test_the_reserve_is_a_share_of_the_full_battery(left, budget):
    assert replace(UAV, reserve=0.2, endurance_left=left).budget == budget


def test_a_battery_holds_no_more_than_a_full_one():
    assert replace(UAV, reserve=0.2, endurance_left=22_376).budget == 800


def test_a_route_runs_from_where_the_uav_is_to_its_landing_point():
    flying = replace(UAV, airborne=Airborne(Point(1, 2), 0), landing=Point(3, 4))
    assert (UAV.start, UAV.end, flying.start, flying.end) == (HERE, HERE, Point(1, 2), Point(3, 4))


@pytest.mark.parametrize(("from_deg", "velocity"), [(0, (0, -5)), (90, (-5, 0)), (270, (5, 0))])
def test_a_wind_is_named_for_where_it_comes_from(from_deg, velocity):
    assert Wind(5, from_deg).velocity == pytest.approx(velocity)


def test_the_ground_is_interpolated_and_is_unknown_beside_a_gap_and_off_the_grid():
    found = GROUND.elevation([-10, -5, -10, 5, -10.1, -5, math.nan], [50, 55, 60, 55, 55, 60.1, 55])
    assert found == pytest.approx([0, 60, 100, *[math.nan] * 4], nan_ok=True)


def test_terrain_keeps_a_frozen_copy_of_its_grid():
    grid = np.zeros((2, 2), np.float32)
    terrain = replace(GROUND, elevations=grid)
    grid += 1
    assert not terrain.elevations.any() and not terrain.elevations.flags.writeable


def test_a_chance_equal_to_the_threshold_allows_one_more_pass():
    assert 0.008 < revisit_floor(0.0081) <= 0.3**4


def test_one_place_is_ten_metres_wide_but_less_in_small_units():
    assert (same_place_radius(UAV), same_place_radius(replace(UAV, speed=1, endurance=30))) == (10, 0.03)


@pytest.mark.parametrize(
    ("given", "seconds"), [({}, 5), ({"iterations": 9}, None), ({"iterations": 9, "time_limit": 2}, 2)]
)
def test_the_default_time_limit_gives_way_to_a_count_of_iterations(given, seconds):
    assert SearchSettings(**given).seconds == seconds


def test_asking_a_plan_for_an_unknown_uav_names_it():
    with pytest.raises(InputError, match="no UAV 'ghost'"):
        Plan(expected_profit=0, routes=(), targets=()).route("ghost")
