"""The oracle is the geodesic on the ellipsoid."""

import math

import numpy as np
import pyproj
import pytest

from murarp_planner import GeoPoint, LocalFrame, Point
from murarp_planner.geometry.frame import describe_place

EARTH = pyproj.Geod(ellps="WGS84")
SITES = {
    "Jiuzhaigou": GeoPoint(33.2, 103.9),
    "equator": GeoPoint(0, 0),
    "antimeridian": GeoPoint(-16.8, 180),
    "Aleutians": GeoPoint(51.9, -179.95),
    "Svalbard": GeoPoint(78.2, 15.6),
    "beside the pole": GeoPoint(-89.9, 40),
    "pole": GeoPoint(90, 0),
}
at_every_site = pytest.mark.parametrize("site", SITES.values(), ids=SITES)


def away(site, bearing, distance):
    lon, lat, _ = EARTH.fwd(site.lon, site.lat, bearing, distance)
    return GeoPoint(lat, lon)


def scattered(site, radius, count=30):
    rng = np.random.default_rng(0)
    return [away(site, rng.uniform(0, 360), radius * math.sqrt(rng.random())) for _ in range(count)]


def geodesic(one, two):
    return EARTH.inv(one.lon, one.lat, two.lon, two.lat)[2]


@at_every_site
def test_distances_within_100_km_are_never_short_and_at_most_four_in_100_000_long(site):
    frame = LocalFrame(site)
    for one in scattered(site, 99_000):
        for two in (away(one, 30, 1000), away(one, 120, 1000), away(site, 0, 50_000)):
            a = frame.to_local(one)
            b = frame.to_local(two)
            assert 1 - 1e-9 <= math.hypot(a.x - b.x, a.y - b.y) / geodesic(one, two) <= 1 + 4.1e-5


@at_every_site
def test_a_position_comes_back_to_a_millimetre_singly_and_in_bulk(site):
    frame = LocalFrame(site)
    points = [site, *scattered(site, 200_000)]
    assert max(geodesic(point, frame.to_geo(frame.to_local(point))) for point in points) < 1e-3
    back = frame.unproject(*frame.project([p.lat for p in points], [p.lon for p in points]))
    assert max(geodesic(point, GeoPoint(lat, lon)) for point, lat, lon in zip(points, *back, strict=True)) < 1e-3


@at_every_site
def test_the_frame_around_some_points_is_in_their_midst(site):
    ring = [away(site, bearing, 20_000) for bearing in range(0, 360, 45)]
    assert geodesic(LocalFrame.around(ring).origin, site) < 5


@pytest.mark.parametrize("site", [site for site in SITES.values() if site.lat < 90])
def test_x_is_east_and_y_is_north(site):
    east, north = (LocalFrame(site).to_local(away(site, bearing, 5000)) for bearing in (90, 0))
    assert (east.x, east.y, north.x, north.y) == pytest.approx((5000, 0, 0, 5000), abs=1e-3)


@at_every_site
def test_a_compass_bearing_is_true_at_its_own_place(site):
    frame = LocalFrame(site)
    for bearing, place in zip(range(5, 360, 12), scattered(site, 50_000), strict=True):
        here = frame.to_local(place)
        ahead = frame.to_local(away(place, bearing, 10))
        heading = math.atan2(ahead.y - here.y, ahead.x - here.x)
        assert math.remainder(frame.heading(bearing, here) - heading, math.tau) == pytest.approx(0, abs=1e-4)
        assert frame.bearing(heading, here) == pytest.approx(bearing, abs=0.01)


def test_a_place_is_named_as_the_scenario_gave_it():
    assert describe_place(Point(1200.4, -3), None) == "x 1200, y -3"
    assert describe_place(Point(1113.2, 0), GeoPoint(0, 180)) == "lat 0.00000, lon -179.99000"
