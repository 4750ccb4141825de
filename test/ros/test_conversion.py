import dataclasses
import math

import pytest
from builtin_interfaces.msg import Time
from rclpy.serialization import deserialize_message, serialize_message

from murarp_planner import msg
from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.environment import NoFlyZone, Wind
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.plan import (
    Conflict,
    Height,
    Plan,
    Route,
    RouteStatus,
    Segment,
    SkipReason,
    TargetOutcome,
    Waypoint,
)
from murarp_planner.model.relaxations import Relaxation
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Airborne, Uav, UavType
from murarp_planner.ros.conversion.inputs import scenario_from, scenario_messages
from murarp_planner.ros.conversion.plan import plan_from, plan_message
from murarp_planner.ros.conversion.stamps import later
from murarp_planner.ros.conversion.uav import uav_from, uav_message
from murarp_planner.ros.errors import MixedFramesError
from murarp_planner.ros.names import path_topic

FULL_UAV = Uav(
    "full", Point(9000, 20), 21, 90, 1800, 0.1,
    type=UavType.MULTIROTOR, landing=Point(-8000, 50), reserve=0.2, altitude=95,
    airborne=Airborne(Point(7000, 3000), 2.0, 80), endurance_left=900, takeoff_time=11, landing_time=12,
    climb_rate=2.5, sink_rate=1.5, turn_height=25, corner_time=4, takeoff_heading=0.0, landing_heading=-1.0,
    radio_range=20000,
)  # fmt: skip
FULL_TARGET = Target("s1", Point(5e3, -7), 3, missed=0.25, name="学校")
FULL_ROUTE = Route(
    uav="full", status=RouteStatus.ALARM, reason="late", duration=1.0, margin_time=2.0, length=3.0, airspeed=4.0,
    wind=(5.0, 6.0), home_elevation=0.0, launch_delay=7.0, lift=8.0,
    waypoints=(Waypoint(None, 1, 2, 3, 4, 5), Waypoint("学校", 0, 0, 1, 2, 3)),
    segments=(Segment(1, 2, 3, 4, 5, 6, 7),), heights=(Height(1, 2, 3),),
    relaxations=(Relaxation("zone_exit", "学校"), Relaxation("low_clearance", limit=0), Relaxation("ground_contact")),
)  # fmt: skip
FULL_PLAN = Plan(
    expected_profit=1.5,
    routes=(FULL_ROUTE, *(Route(uav=status.value, status=status) for status in RouteStatus)),
    targets=(TargetOutcome("学校", 2, 0.9), *(TargetOutcome(reason.value, 0, 0.0, reason) for reason in SkipReason)),
    origin=GeoPoint(33, 104),
    warnings=("careful",),
    conflicts=(Conflict("a", "b", 1, 2, 3, 4, 5),),
)


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def leaves(value):
    value = dataclasses.astuple(value) if dataclasses.is_dataclass(value) else value
    return [leaf for part in value for leaf in leaves(part)] if isinstance(value, tuple) else [value]


@pytest.mark.parametrize(
    "record", [FULL_UAV, FULL_ROUTE, FULL_PLAN, FULL_TARGET], ids=["uav", "route", "plan", "target"]
)
def test_the_examples_set_every_field_so_that_a_new_one_cannot_be_left_out_of_the_messages(record):
    assert [field.name for field in dataclasses.fields(record) if getattr(record, field.name) == field.default] == []


@pytest.mark.parametrize("origin", [None, GeoPoint(33.2, 103.8), GeoPoint(78, 179.99)])
def test_a_scenario_survives_the_topics(origin):
    zones = (
        NoFlyZone(id="wedge", polygon=(Point(0, 500), Point(300, 500), Point(300, 800)), clearance=20),
        NoFlyZone(id="disc", center=Point(-900, 40), radius=150),
    )
    fleet = (FULL_UAV, Uav("plain", Point(0, 0), 20, 0, 600, 0))
    scenario = Scenario(fleet, (FULL_TARGET,), origin=origin, wind=Wind(6, 270, 1), no_fly_zones=zones)
    messages = {topic: sent(message) for topic, message in scenario_messages(scenario).items()}
    assert leaves(scenario_from(messages, origin and LocalFrame(origin))) == pytest.approx(leaves(scenario), abs=1e-5)


def test_a_plan_survives_its_message():
    message = sent(plan_message(FULL_PLAN, Time(sec=5)))
    assert plan_from(message) == FULL_PLAN
    at_origin = message.routes[0].waypoints[1]
    assert (at_origin.latitude, at_origin.longitude) == pytest.approx((33, 104))


def test_a_wgs84_heading_is_measured_from_true_east():
    frame = LocalFrame(GeoPoint(80, 0))
    status = uav_message(FULL_UAV, frame)
    status.position_latitude = 80.0
    status.position_longitude = 3.0
    status.heading = math.pi / 2
    pole = frame.to_local(GeoPoint(90, 0))
    flying = uav_from(status, frame).airborne
    assert flying.heading == pytest.approx(math.atan2(pole.y - flying.position.y, -flying.position.x), abs=1e-3)


def test_an_airborne_uav_with_an_empty_battery_is_accepted():
    assert uav_from(msg.UavStatus(id="a", speed=20.0, airborne=True), None).budget == 0


def test_a_position_of_the_wrong_kind_is_never_read_as_zero():
    status = msg.UavStatus(id="a", speed=20.0, endurance=60.0)
    with pytest.raises(InputError, match="both 0"):
        uav_from(status, LocalFrame(GeoPoint(33, 104)))
    status.latitude = 33.0
    with pytest.raises(MixedFramesError):
        uav_from(status, None)


@pytest.mark.parametrize("uav", ["", "uav-1", "1st", "_hidden", "a__b", "a/b", "~", "é", "a b", "a\n", "x" * 101])
def test_an_id_that_cannot_name_a_topic_is_refused(uav):
    with pytest.raises(InputError, match="cannot name a topic"):
        path_topic(uav)


def test_stamps_keep_their_nanoseconds():
    assert later(Time(sec=1_800_000_000, nanosec=999_999_999), 1.000000002) == Time(sec=1_800_000_002, nanosec=1)
