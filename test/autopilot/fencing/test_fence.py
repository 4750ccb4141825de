"""Geofences as the .plan files hold them, judged in longitude and latitude as an autopilot judges them."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely

from murarp_planner import GeoPoint, NoFlyZone, OperatingArea, Permissions, Point, Scenario, Target, Uav, plan
from murarp_planner.autopilot.building.missions import build_missions
from murarp_planner.autopilot.files.qgc_plan import parse_plan, plan_text
from murarp_planner.autopilot.mission.items import Firmware

ORIGIN = GeoPoint(60.2, 10.4)
PROJECT = pyproj.Proj(proj="aeqd", lat_0=ORIGIN.lat, lon_0=ORIGIN.lon, ellps="WGS84")
COPTER = Uav("a", Point(0, 0), 15, 0, 7200, 0, type="multirotor", altitude=80, climb_rate=3, sink_rate=2)
TOUR = [Target("east", Point(2000, 0), 1), Target("north", Point(2000, 2000), 1)]


def open_sky(targets=TOUR):
    scenario = Scenario([COPTER], targets, origin=ORIGIN)
    return scenario, plan(scenario, iterations=5, workers=1)


def built_among(targets=TOUR, uav=COPTER, **environment):
    """The mission of a route that was planned without this environment, so that the tests can place shapes about it."""
    scenario, result = open_sky(targets)
    [built] = build_missions(replace(scenario, fleet=[uav], **environment), result)
    return built


def ragged(seed, x, y, radius, corners):
    """A star-shaped outline with bays of every size, at most `radius` from its middle."""
    chance = np.random.default_rng(seed)
    angles = np.linspace(0, math.tau, corners, endpoint=False)
    waves = sum(np.sin(2**k * angles + chance.uniform(0, 7)) / 1.7**k for k in range(1, 9))
    radii = radius * (1 - 0.3 * (waves.max() - waves) / np.ptp(waves))
    return [Point(x + r * math.cos(a), y + r * math.sin(a)) for r, a in zip(radii, angles, strict=True)]


def square(name, x, y, half, **settings):
    corners = [Point(x + dx * half, y + dy * half) for dx, dy in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return NoFlyZone(id=name, polygon=corners, **settings)


def shape_of(corners):
    return shapely.Polygon([(corner.x, corner.y) for corner in corners])


class Fence:
    """In the scenario's metres, with edges that are straight in degrees."""

    def __init__(self, built):
        assert not built.problem
        document = json.loads(plan_text(built.missions[Firmware.PX4]))
        polygons, circles = (document["geoFence"][kind] for kind in ("polygons", "circles"))
        vertices = sum(len(entry["polygon"]) for entry in polygons)
        assert vertices + len(circles) <= 64  # PX4
        assert 4 + 2 * len(polygons) + 8 * vertices + 13 * len(circles) < 560  # ArduCopter's bytes
        self.keep_in, self.keep_out = [], []
        for entry in polygons:
            in_degrees = shapely.Polygon([corner[::-1] for corner in entry["polygon"]])
            assert in_degrees.is_valid
            shape = shapely.transform(in_degrees.segmentize(0.002), lambda xy: np.column_stack(PROJECT(*xy.T)))
            (self.keep_in if entry["inclusion"] else self.keep_out).append(shape)
        for entry in circles:
            shape = shapely.Point(PROJECT(*entry["circle"]["center"][::-1])).buffer(entry["circle"]["radius"], 256)
            (self.keep_in if entry["inclusion"] else self.keep_out).append(shape)
        self.forbidden = shapely.union_all(self.keep_out)
        places = [item["params"][5:3:-1] for item in document["mission"]["items"] if item["frame"] == 3]
        self.line = shapely.LineString([(0, 0), *(PROJECT(*place) for place in places)])

    def holds(self, shape):
        return self.forbidden.buffer(0.1).covers(shape)


@pytest.mark.parametrize("seed", range(4))
def test_ragged_zones_are_held_whole_and_leave_the_mission_and_its_ways_home_their_room(seed):
    places = [(1000, -520, 500), (2830, 1000, 800), (200, 1500, 700), (-900, -300, 600)]
    zones = [NoFlyZone(id=f"z{i}", polygon=ragged([seed, i], *place, 1500)) for i, place in enumerate(places)]
    built = built_among(no_fly_zones=zones)
    fence = Fence(built)
    assert not [warning for warning in built.warnings if "geofence" in warning]
    shapes = [shape_of(zone.polygon) for zone in zones]
    assert all(map(fence.holds, shapes))
    assert fence.forbidden.area < 1.35 * sum(shape.area for shape in shapes)
    assert fence.line.distance(fence.forbidden) > min(0.69 * fence.line.distance(shapes).min(), 99)
    assert not fence.forbidden.intersects(fence.line.convex_hull)


def test_of_a_countrys_zones_the_nearest_are_kept_and_the_rest_that_matter_are_named():
    chance = random.Random(1)
    far = [square(f"far{i}", chance.uniform(6e3, 3e5), chance.uniform(-3e5, 3e5), 500) for i in range(5000)]
    near = [square(f"near{i}", 2100 + 50 * i, 1000, 20) for i in range(30)]
    built = built_among(no_fly_zones=chance.sample(far + near, 5030))
    fence = Fence(built)
    assert [fence.holds(shape_of(zone.polygon)) for zone in near] == [True] * 16 + [False] * 14
    assert fence.forbidden.area == pytest.approx(16 * 40**2, rel=0.01)
    [warning] = [warning for warning in built.warnings if "geofence" in warning]
    assert "no room for 'near16', 'near17', 'near18', 'near19', 'near20' and 9 more" in warning


def test_circles_are_limited_by_arducopters_storage():
    zones = [NoFlyZone(id=f"z{i}", center=Point(2100 + 20 * i, 1000), radius=5) for i in range(60)]
    assert len(Fence(built_among(no_fly_zones=zones)).keep_out) == 42


def test_a_zone_the_size_of_a_province_is_cut_down_and_its_long_edge_stays_in_place():
    zone = square("province", 0, -200_020, 200_000)
    fence = Fence(built_among([Target("far", Point(20_000, 0), 1)], no_fly_zones=[zone]))
    assert fence.holds(shapely.box(-5000, -5000, 25_000, -20))
    assert fence.line.distance(fence.forbidden) > 14
    assert fence.forbidden.bounds[1] > -20_000


def test_a_wide_circle_that_an_autopilot_would_misjudge_becomes_a_polygon():
    zone = NoFlyZone(id="control", center=Point(11_020, 0), radius=9000)  # on a sphere, east is 0.3% nearer
    built = built_among(TOUR[:1], no_fly_zones=[zone])
    fence = Fence(built)
    assert len(built.missions[Firmware.PX4].fence) > 1
    assert fence.holds(shapely.Point(11_020, 0).buffer(9000, 256).intersection(shapely.box(0, -9000, 9000, 9000)))
    assert fence.line.distance(fence.forbidden) > 13


@pytest.mark.parametrize("y", [0, -300])
@pytest.mark.parametrize("heights", [{"floor": 150}, {"top": 40}, {"kinds": ["NATURE"]}])
def test_a_zone_that_is_no_obstacle_is_no_fence_and_no_danger_to_a_return(heights, y):
    zones = [square("open", 1000, y, 100, **heights), square("closed", 1500, -300, 100, floor=50, top=100)]
    built = built_among(no_fly_zones=zones, permissions=Permissions(kinds=["nature"]))
    assert Fence(built).forbidden.bounds == pytest.approx((1400, -400, 1600, -200), abs=0.1)
    assert built.missions[Firmware.PX4].needs.return_zones == ()


@pytest.mark.parametrize(
    ("environment", "text"),
    [
        ({"no_fly_zones": [square("layer", 1000, 0, 100, floor=70, top=90)]}, "enter the no-fly zone 'layer'"),
        ({"operating_area": OperatingArea(polygon=square("area", 0, 0, 1990).polygon)}, "leave the operating area"),
        ({"uav": replace(COPTER, radio_range=2800)}, "leave its radio range"),
    ],
)
def test_a_polyline_that_breaks_a_limit_makes_no_mission(environment, text):
    built = built_among(**environment)
    assert not built.missions
    assert text in built.problem


@pytest.mark.parametrize("seed", range(3))
def test_the_operating_area_shrinks_and_the_radio_range_is_a_circle_about_home(seed):
    area = OperatingArea(polygon=ragged(seed, 1000, 1000, 2100, 2000))
    zone = NoFlyZone(id="lake", polygon=ragged(seed, 1000, -250, 200, 500))
    built = built_among(uav=replace(COPTER, radio_range=3500), operating_area=area, no_fly_zones=[zone])
    fence = Fence(built)
    inner, circle = fence.keep_in
    outer = shape_of(area.polygon)
    assert outer.buffer(0.1).covers(inner)
    assert inner.area > 0.85 * outer.area
    assert inner.contains(fence.line)
    assert inner.exterior.distance(fence.line) > min(0.69 * outer.exterior.distance(fence.line), 99)
    assert circle.bounds == pytest.approx((-3500, -3500, 3500, 3500), abs=0.1)
    assert fence.holds(shape_of(zone.polygon))
    mission = built.missions[Firmware.ARDUPILOT]
    read = parse_plan(plan_text(mission))
    assert set(read.fence) == set(mission.fence)


def test_a_planes_polyline_rounds_the_corner_of_an_area_that_a_straight_return_would_leave():
    corners = [(-400, -400), (2400, -400), (2400, 2400), (1600, 2400), (1600, 400), (-400, 400)]
    area = OperatingArea(polygon=[Point(*corner) for corner in corners])
    plane = Uav("a", Point(0, 0), 20, 80, 3000, 0, climb_rate=3, sink_rate=2, turn_height=20, radio_range=2900)
    scenario = Scenario([plane], TOUR[1:], origin=ORIGIN, operating_area=area)
    [built] = build_missions(scenario, plan(scenario, iterations=5, workers=1))
    fence = Fence(built)
    assert len(fence.keep_in) == 2
    assert all(shape.buffer(0.1).covers(fence.line) for shape in (*fence.keep_in, shapely.Polygon(corners)))
    mission = built.missions[Firmware.PX4]
    assert mission.needs.return_leaves_area
    assert parse_plan(plan_text(mission)).needs == mission.needs
