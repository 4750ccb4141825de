from dataclasses import replace

import pytest

from murarp_planner import GeoPoint, LocalFrame, NoFlyZone, Point
from murarp_planner.operations.inputs.packed_zones import digest
from murarp_planner.operations.inputs.zone_shapes import moved_zones, not_covered, with_held_objects

WEDGE = NoFlyZone(id="wedge", polygon=(Point(0, 0), Point(900, 0), Point(0, 700)), floor=300, kinds=["CTR"])
RING = NoFlyZone(id="ring", center=Point(5000, -200), radius=300, clearance=20)
BOX = NoFlyZone(id="box", polygon=(Point(-9, -9), Point(-9, -90), Point(-90, -90), Point(-90, -9)))
ZONES = (WEDGE, RING, BOX)


def test_zones_keep_their_places_on_the_earth_in_another_frame():
    old = LocalFrame(GeoPoint(42, 13))
    new = LocalFrame(GeoPoint(44, 9))
    for before, after in zip(ZONES, moved_zones(ZONES, old, new), strict=True):
        assert replace(after, polygon=before.polygon, center=before.center) == before
        for place, moved in zip(before.polygon or [before.center], after.polygon or [after.center], strict=True):
            expected = new.to_local(old.to_geo(place))
            assert (moved.x, moved.y) == pytest.approx((expected.x, expected.y), abs=1e-6)
    assert moved_zones((), old, new) == ()


def test_only_unchanged_zones_are_replaced_by_the_held_ones():
    lower = replace(WEDGE, floor=50)
    first, second = with_held_objects([lower, replace(RING)], ZONES)
    assert first is lower
    assert second is RING


@pytest.mark.parametrize(
    "changed", [replace(WEDGE, floor=50), replace(WEDGE, polygon=(Point(0, 0), Point(900, 0), Point(0, 701)))]
)
def test_a_zone_that_closes_more_is_told_from_its_namesake(changed):
    copies = [changed, replace(RING), replace(BOX)]
    assert not_covered(copies, ZONES) == [changed]
    assert digest(copies, in_degrees=True) != digest(ZONES, in_degrees=True)
    assert digest([replace(WEDGE), *copies[1:]], in_degrees=True) == digest(ZONES, in_degrees=True)
