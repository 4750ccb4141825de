import pytest
import shapely

from murarp_planner import GeoPoint, InputError, LocalFrame

SQUARE = [[41.9, 12.9], [41.9, 13.1], [42.1, 13.1], [42.1, 12.9]]


def plan(polygons=(), circles=()):
    fence = {
        "version": 2,
        "polygons": [{"inclusion": inclusion, "polygon": corners} for inclusion, corners in polygons],
        "circles": [
            {"inclusion": inclusion, "circle": {"center": [42.02, 13], "radius": r}} for inclusion, r in circles
        ],
    }
    return {"fileType": "Plan", "geoFence": fence, "mission": {"items": []}}


def test_exclusions_are_zones_and_an_inclusion_is_the_operating_area(airspace):
    triangle, circle = airspace.read(plan([(False, SQUARE[:3])], [(False, 800), (True, 9000)]), name="site.plan")
    center = LocalFrame(airspace.scenario.origin).to_local(GeoPoint(42.02, 13))
    area = airspace.scenario.operating_area
    assert (triangle.id, circle.id, circle.center, circle.radius) == ("site-polygon-1", "site-circle-1", center, 800)
    assert (area.center, area.radius) == (center, 9000)
    assert airspace.outside_by(13.05, 41.95) == 0


@pytest.mark.parametrize(
    "content",
    [
        plan([(True, SQUARE)]),
        {"fileType": "Plan", "geoFence": {"version": 1, "polygon": SQUARE}},
        {"fileType": "GeoFence", "version": 1, "polygon": SQUARE},
    ],
)
def test_an_inclusion_polygon_errs_inwards(airspace, content):
    assert airspace.read(content) == ()
    area = shapely.Polygon([(corner.x, corner.y) for corner in airspace.scenario.operating_area.polygon])
    frame = LocalFrame(airspace.scenario.origin)
    # A geodesic runs about 5 m north of each parallel.
    inside = [area.contains(shapely.Point(*frame.project(lat, 13))) for lat in (41.90002, 41.9001, 42.09999, 42.10002)]
    assert inside == [False, True, True, False]


@pytest.mark.parametrize(
    ("content", "rest", "cause"),
    [
        (plan([(True, SQUARE)], [(True, 9000)]), "", "several inclusions, polygon 1 and circle 1"),
        (plan([(True, SQUARE)]), "operating_area: {center: {lat: 42, lon: 13}, radius: 5000}", "remove one"),
        (plan([(None, SQUARE)]), "", "polygon 1: inclusion"),
        (plan([(False, SQUARE[:2])]), "", "at least 3 corners"),
        (plan(circles=[(False, 0)]), "", "circle 1: radius"),
        ({"geoFence": {"version": 3}}, "", "version 3"),
    ],
)
def test_a_fence_that_cannot_be_kept_is_refused(airspace, content, rest, cause):
    with pytest.raises(InputError, match=cause):
        airspace.read(content, rest=rest)
