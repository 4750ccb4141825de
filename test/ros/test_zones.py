"""Heights, permissions and limits over ROS."""

from dataclasses import replace

import pytest
from rclpy.serialization import deserialize_message, serialize_message

from murarp_planner import (
    GeoPoint,
    InputError,
    LocalFrame,
    NoFlyZone,
    OperatingArea,
    Permissions,
    Point,
    Scenario,
    Target,
    Uav,
    msg,
)
from murarp_planner.ros.client import PlannerError
from murarp_planner.ros.conversion import zones as conversion
from murarp_planner.ros.conversion.inputs import zones_from
from murarp_planner.ros.conversion.plan import plan_from

ORIGIN = GeoPoint(46.8, 9.8)
TRIANGLE = (Point(900, -200), Point(1200, 0), Point(900, 200))


@pytest.mark.parametrize("origin", [None, ORIGIN])
@pytest.mark.parametrize("as_numbers", [False, True])
def test_a_zone_comes_through_a_message_whole(origin, as_numbers, monkeypatch):
    monkeypatch.setattr(conversion, "_MOST_PLACES", 2 if as_numbers else 3)
    frame = origin and LocalFrame(origin)
    zone = NoFlyZone(id="R1", polygon=TRIANGLE, floor=0, floor_datum="amsl", top=90, name="Town", kinds=["CTR"])
    message = deserialize_message(serialize_message(conversion.zones_message([zone], frame)), msg.NoFlyZoneArray)
    assert bool(message.zones[0].corners) == as_numbers
    [received] = zones_from(message, frame)
    assert replace(received, polygon=TRIANGLE) == zone
    assert received.bounds == pytest.approx(zone.bounds)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"radius": 5.0, "floor": 300.0}, "has_floor is false"),
        ({"radius": 5.0, "top_datum": 7}, "top_datum must be AGL or AMSL"),
        ({"corners": [1.0, 2.0, 3.0]}, "pairs of numbers"),
    ],
)
def test_a_bad_zone_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        conversion.zone_from(msg.NoFlyZone(id="zone", **fields), None)


def test_the_node_keeps_to_a_published_scenario(start_node, client):
    places = {"permitted": (1000, 0), "under": (0, 1000), "outside": (-1500, 0), "far": (2500, 0)}
    scenario = Scenario(
        [Uav("uav", Point(0, 0), 20, 50, 900, 0.0, radio_range=2000)],
        [Target(name, Point(*place), 1) for name, place in places.items()],
        origin=ORIGIN,
        no_fly_zones=[
            NoFlyZone(id="camp", polygon=TRIANGLE),
            NoFlyZone(id="airway", center=Point(0, 0), radius=9000, floor=500, floor_datum="amsl"),
        ],
        permissions=Permissions(zones=["CAMP"]),
        operating_area=OperatingArea(center=Point(1000, 0), radius=2000),
        ground_elevation=0,
    )
    start_node("node", workers=1, iterations=50)
    client.publish_scenario(scenario)
    reasons = [outcome.skipped for outcome in plan_from(client.plan()).targets]
    assert reasons == [None, None, "outside_operating_area", "beyond_radio_range"]
    client.publish_scenario(replace(scenario, permissions=None))
    assert plan_from(client.plan()).targets[0].skipped == "in_no_fly_zone"
    with pytest.raises(PlannerError, match="operating_area"):
        client.set_parameters({"operating_area": "{radius: 5}"})
