"""The bridge's core with each firmware: starts, replans and the geofence."""

import threading
import time
from dataclasses import replace
from itertools import groupby

import pytest
from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.bridge.assignments import Assignment
from murarp_planner.autopilot.bridge.report import UploadOutcome
from murarp_planner.autopilot.bridge.vehicle_bridge import VehicleBridge
from murarp_planner.autopilot.mission.fence import fence_item
from murarp_planner.autopilot.mission.items import Command, Firmware, Item, Needs
from murarp_planner.autopilot.upload.handover import Handover
from murarp_planner.autopilot.upload.upload import Upload
from murarp_planner.autopilot.vehicle.endurance import EnduranceGauge
from murarp_planner.autopilot.vehicle.link import UnverifiedError

PX4, ARDUPILOT = Firmware
HOME = (33.26, 103.92)
METRE = 1 / 110_900


def zone(north, east=0.0, radius=30):
    return fence_item(Command.EXCLUSION_CIRCLE, radius, round(HOME[0] + north * METRE, 7), HOME[1] + east / 93_000)


class Bridged:
    def __init__(self, controller, link, port, wait_until, **options):
        self.controller, self.link, self.port, self.results, self._wait = controller, link, port, [], wait_until
        wait_until(link.telemetry)
        self.bridge = VehicleBridge(link, self.results.append, lambda: controller.now, EnduranceGauge(1e4), **options)

    def offer(self, mission, after=0.0):
        self.results.clear()
        self.bridge.offer(Assignment(self.controller.now + after, {mission.firmware: mission}))

    def load(self, mission, after=0.0):
        self.offer(mission, after)
        return self.result(UploadOutcome.LOADED)

    def fly(self, mission):
        self.controller.hold(mission, flying=True)
        self.await_flight()

    def await_flight(self):
        self._wait(lambda: (state := self.link.telemetry()) and state.airborne and state.height)

    def result(self, outcome):
        return self._wait(lambda: next((result for result in self.results if result.outcome is outcome), None), 30)

    def start(self):
        self.bridge.prepare_start()(threading.Barrier(1))


@pytest.fixture
def bridged(connect, wait_until):
    made = []

    def make(firmware, plane=True, speed=4, **options):
        made.append(Bridged(*connect(firmware, plane, speed), wait_until, **options))
        return made[-1]

    yield make
    for entry in made:
        entry.bridge.close()


def test_launch_delays_count_from_one_moment_though_one_vehicle_is_slow_to_get_ready(bridged, northbound):
    first, second = bridged(ARDUPILOT, plane=False), bridged(ARDUPILOT)
    first.load(northbound(ARDUPILOT, False))
    second.load(northbound(ARDUPILOT, True, start_delay=6.0))
    first.port.plan(lambda number, _: number == 0, fade=1.0)
    together = threading.Barrier(2)
    for start in [vehicle.bridge.prepare_start() for vehicle in (first, second)]:
        start(together)
    first.result(UploadOutcome.STARTED), second.result(UploadOutcome.STARTED)
    assert (second.controller.launched_at - first.controller.launched_at) * 4 > 4  # else it would be 2 s


def test_a_refusal_to_arm_comes_with_the_vehicles_own_words(bridged, northbound):
    vehicle = bridged(PX4)
    vehicle.controller.arming_refusal = "Compass not calibrated"
    vehicle.load(northbound(PX4, True))
    vehicle.start()
    assert "It says: Compass not calibrated" in vehicle.result(UploadOutcome.NOT_STARTED).message
    vehicle.controller.arming_refusal = ""
    vehicle.start()
    vehicle.result(UploadOutcome.STARTED)


def test_a_vehicle_that_falls_silent_as_it_arms_is_unverified_until_it_is_heard(bridged, northbound):
    vehicle = bridged(PX4)
    vehicle.load(northbound(PX4, True))
    vehicle.port.plan(lambda _, message: message.get_type() == "COMMAND_ACK" and message.command == 400, fade=1e3)
    vehicle.start()
    assert "may be taking off" in vehicle.result(UploadOutcome.UNVERIFIED).message
    vehicle.port.plan(lambda *_: False)
    vehicle.result(UploadOutcome.STARTED)
    assert UploadOutcome.NOT_STARTED not in [result.outcome for result in vehicle.results]


def test_an_operator_cancels_a_waiting_launch_by_changing_the_mode(bridged, northbound, wait_until):
    vehicle = bridged(ARDUPILOT)
    vehicle.load(northbound(ARDUPILOT, True, start_delay=1000.0))
    vehicle.start()
    wait_until(lambda: vehicle.link.telemetry().mode.name == "MISSION")
    vehicle.controller.mode = 0
    assert "mission mode" in vehicle.result(UploadOutcome.NOT_STARTED).message
    assert not vehicle.controller.armed


@pytest.mark.parametrize("autoland", [0, 1])
def test_an_arduplane_file_of_the_first_release_is_made_fit_to_fly(bridged, northbound, autoland):
    vehicle, mission = bridged(ARDUPILOT), northbound(ARDUPILOT, True)
    vehicle.controller.parameters["RTL_AUTOLAND"] = autoland
    delay = Item(Command.DELAY, params=(2.0, -1.0, -1.0, -1.0))
    vehicle.load(replace(mission, items=(delay, *mission.items[:-2], Item(Command.LAND_START), *mission.items[-2:])))
    commands = [item.command for item in vehicle.controller.mission]
    assert (commands.count(Command.DELAY), commands.count(Command.LAND_START)) == (0, autoland)
    assert vehicle.bridge.launch_delay == 2
    vehicle.start()
    vehicle.result(UploadOutcome.STARTED)


def test_ardupilots_list_does_not_grow_from_replan_to_replan(bridged, northbound):
    vehicle = bridged(ARDUPILOT)
    vehicle.fly(northbound(ARDUPILOT, True, 100, spacing=1000))
    for height in (61.0, 62.0, 63.0, 64.0, 65.0):
        mission = northbound(ARDUPILOT, True, vehicle.controller.north + 100, height=height, spacing=1000)
        vehicle.load(mission)
        assert vehicle.controller.goal[1] == height
        assert len(vehicle.controller.mission) <= 1 + 2 * len(mission.items)


@pytest.mark.parametrize("firmware", Firmware)
def test_a_mission_is_sent_ahead_and_takes_effect_at_its_start(bridged, northbound, wait_until, firmware):
    vehicle = bridged(firmware)
    vehicle.fly(northbound(firmware, True, 5000))
    entry = vehicle.controller.north + 200
    vehicle.offer(northbound(firmware, True, entry, height=70.0, spacing=1000), after=10.0)
    wait_until(lambda: vehicle.controller.goal[1] == 70)
    assert vehicle.controller.north > entry - 60


@pytest.mark.parametrize("firmware", Firmware)
def test_a_late_vehicle_is_not_sent_through_a_zone_to_join_its_mission(bridged, northbound, firmware):
    vehicle = bridged(firmware)
    vehicle.fly(northbound(firmware, True, 5000))
    mission = northbound(firmware, True, -100, height=70.0, spacing=-300, fence=(zone(-250, radius=120),))
    vehicle.offer(mission)
    assert "crosses a zone" in vehicle.result(UploadOutcome.REFUSED).message
    assert vehicle.controller.goal == (5000, 60)


@pytest.mark.parametrize("firmware", Firmware)
def test_the_geofence_follows_the_plan_and_keeps_the_operators_boundary(bridged, northbound, firmware):
    vehicle = bridged(firmware, send_geofence=True)
    controller = vehicle.controller
    controller.parameters |= {"FENCE_ENABLE": 1, "FENCE_TYPE": 4}
    boundary = (0, 0, 0, 0, mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, 0, 1, 9000, 0, 0, 0, 332600000, 1039200000, 0, 1)
    controller.fence.append(mav.MAVLink_mission_item_int_message(*boundary))
    lifted, kept, added = zone(-300, radius=10), zone(500, -500, 20), zone(500, -500, 30)
    vehicle.load(northbound(firmware, True, fence=(lifted, kept)))
    assert [item.param1 for item in controller.fence] == [9000, 10, 20]

    vehicle.fly(northbound(firmware, True, 5000))
    controller.heard.clear()
    vehicle.load(northbound(firmware, True, controller.north + 100, height=70.0, spacing=-200, fence=(kept, added)))
    assert [item.param1 for item in controller.fence] == [9000, 20, 30]
    sent = (message.mission_type for message in controller.heard if message.get_type() == "MISSION_ITEM_INT")
    assert [kind for kind, _ in groupby(sent)] == [1, 0, 1]  # neither mission ever meets the other's zones


@pytest.mark.parametrize("firmware", Firmware)
def test_a_wider_area_takes_the_place_of_ours_and_never_of_the_operators(bridged, northbound, firmware):
    def area(radius):
        return fence_item(Command.INCLUSION_CIRCLE, radius, *HOME)

    vehicle = bridged(firmware, send_geofence=True)
    controller = vehicle.controller
    controller.parameters |= {"FENCE_ENABLE": 1, "FENCE_TYPE": 4, "FENCE_OPTIONS": 0}
    vehicle.link.push_fence([area(20_000)])
    vehicle.load(northbound(firmware, True, fence=(area(1700),)))
    assert [item.param1 for item in controller.fence] == [20_000, 1700]

    vehicle.fly(northbound(firmware, True, 5000))
    controller.heard.clear()
    vehicle.load(northbound(firmware, True, controller.north + 100, height=70.0, spacing=500, fence=(area(15_000),)))
    assert [item.param1 for item in controller.fence] == [20_000, 15_000]
    sent = (message.mission_type for message in controller.heard if message.get_type() == "MISSION_ITEM_INT")
    assert [kind for kind, _ in groupby(sent)] == [1, 0, 1]  # the narrow area goes before the mission that leaves it


def test_by_default_the_geofence_is_left_alone_and_we_are_no_ground_station(bridged, northbound):
    vehicle = bridged(PX4)
    vehicle.load(northbound(PX4, True, fence=(zone(500, -500),)))
    assert not vehicle.controller.fence
    beats = [message.type for message in vehicle.controller.heard if message.get_type() == "HEARTBEAT"]
    assert set(beats) == {mav.MAV_TYPE_ONBOARD_CONTROLLER}


def test_a_fade_as_the_countdown_begins_does_not_shift_a_launch(bridged, northbound, wait_until):
    vehicle = bridged(PX4, speed=1)
    vehicle.load(northbound(PX4, True, start_delay=4.0))
    together = threading.Barrier(2)
    vehicle.bridge.prepare_start()(together)
    wait_until(lambda: together.n_waiting)
    vehicle.port.fade(4.5)
    time.sleep(1.5)
    together.wait()
    began = time.monotonic()
    vehicle.result(UploadOutcome.STARTED)
    assert 3.5 < vehicle.controller.launched_at - began < 6  # else it would be 7 s


def test_a_start_checks_the_vehicle_as_it_now_is(bridged, northbound):
    vehicle, mission = bridged(ARDUPILOT), northbound(ARDUPILOT, True, needs=Needs(reserve=0.2))
    assert "RTL_AUTOLAND is 0" in vehicle.load(mission).warnings[0]
    vehicle.controller.parameters["RTL_AUTOLAND"] = 1
    vehicle.start()
    assert "send it anew" in vehicle.result(UploadOutcome.NOT_STARTED).message
    assert not vehicle.load(mission).warnings
    vehicle.controller.parameters |= {"BATT_FS_LOW_ACT": 1, "BATT_LOW_MAH": 3000}
    vehicle.start()
    assert "BATT_LOW_MAH is 3000" in vehicle.result(UploadOutcome.STARTED).warnings[0]


def test_a_jump_that_is_stuck_in_the_link_is_not_reported_as_refused(bridged, northbound):
    vehicle = bridged(ARDUPILOT)
    vehicle.fly(northbound(ARDUPILOT, True, 5000))
    vehicle.bridge._created_at = -100.0
    vehicle.port.plan(lambda _, message: message.get_type() == "MISSION_SET_CURRENT", 7 / 4, queued=True)
    vehicle.load(northbound(ARDUPILOT, True, vehicle.controller.north + 300, height=70.0), after=-15.0)
    assert UploadOutcome.REFUSED not in [result.outcome for result in vehicle.results]  # though the plan grew too old


def test_an_ardupilot_replan_costs_its_own_length_and_leaves_one_landing(bridged, northbound):
    vehicle = bridged(ARDUPILOT)
    controller = vehicle.controller
    controller.parameters["RTL_AUTOLAND"] = 1
    vehicle.load(northbound(ARDUPILOT, True, waypoints=100))
    vehicle.start()
    vehicle.result(UploadOutcome.STARTED)
    vehicle.await_flight()
    controller.heard.clear()
    vehicle.load(northbound(ARDUPILOT, True, controller.north + 300, height=70.0, waypoints=1, spacing=900))
    assert sum(message.get_type().startswith("MISSION_") for message in controller.heard) < 50
    landings = [index for index, item in enumerate(controller.mission) if item.command == Command.LAND_START]
    assert landings == [len(controller.mission) - 3]


@pytest.mark.parametrize("waypoints", [5, 9], ids=["as long", "longer"])
def test_a_mission_that_a_ground_station_has_put_on_ardupilot_is_not_overwritten(bridged, northbound, waypoints):
    vehicle = bridged(ARDUPILOT)
    vehicle.load(northbound(ARDUPILOT, True))
    theirs = northbound(ARDUPILOT, True, 5000, waypoints=waypoints)
    vehicle.fly(theirs)
    new = northbound(ARDUPILOT, True, vehicle.controller.north + 300, height=70.0)
    vehicle.load(new)
    assert vehicle.link.pull_changes(0) == vehicle.link.pull()
    assert len(vehicle.controller.mission) == 1 + len(theirs.items) + len(new.items)


def test_a_replan_that_ardupilot_has_no_room_for_leaves_it_on_its_mission(bridged, northbound):
    vehicle = bridged(ARDUPILOT)
    vehicle.fly(northbound(ARDUPILOT, True, 5000))
    vehicle.controller.capacity = 14
    vehicle.offer(northbound(ARDUPILOT, True, vehicle.controller.north + 300, height=70.0))
    assert "may be full" in vehicle.result(UploadOutcome.FAILED).message
    assert vehicle.controller.goal == (5000, 60)


def test_px4_does_not_change_missions_early_when_the_link_is_faster_than_it_was(bridged, northbound, wait_until):
    vehicle = bridged(PX4)
    vehicle.fly(northbound(PX4, True, 5000))
    vehicle.link._item_times.extend([0.5] * 50)
    entry = vehicle.controller.north + 240
    vehicle.offer(northbound(PX4, True, entry, height=70.0, waypoints=30), after=12.0)
    wait_until(lambda: vehicle.controller.goal[1] == 70)
    assert vehicle.controller.north > entry - 60
    counts = [message for message in vehicle.controller.heard if message.get_type() == "MISSION_COUNT"]
    assert len(counts) == 1  # a second transfer would make it late on a slow link


def test_px4_skips_no_waypoint_for_having_flown_away_from_the_start_first(bridged, northbound, wait_until):
    vehicle = bridged(PX4, plane=False, speed=2)
    vehicle.fly(northbound(PX4, False, 50, waypoints=1, spacing=-2000))
    vehicle.link._item_times.extend([0.5] * 50)
    there_and_back = (50 - vehicle.controller.north + 90) / 12
    vehicle.offer(northbound(PX4, False, -40, height=70.0, waypoints=20, spacing=-15), after=there_and_back)
    vehicle.result(UploadOutcome.LOADED)
    assert next(north for north, height in vehicle.controller.goals if height == 70) >= -55


@pytest.mark.parametrize(
    ("parameters", "fence", "reason"),
    [
        ({"MIS_TKO_LAND_REQ": 3}, None, "MIS_TKO_LAND_REQ is 3"),
        ({"GF_MAX_VER_DIST": 65.0}, None, "GF_MAX_VER_DIST is 65"),
        ({}, (mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, 30), "forbids item 2"),
        ({}, (mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, 150), "forbids item 4"),
    ],
)
def test_px4_keeps_its_way_home_rather_than_get_a_replan_that_it_rejects(
    bridged, northbound, parameters, fence, reason
):
    vehicle, replan = bridged(PX4), northbound(PX4, True, 300, height=70.0)
    controller, before = vehicle.controller, dict(vehicle.controller.parameters)
    controller.parameters |= parameters
    vehicle.link.pull_fence()  # the geofence is set after the bridge has read it
    if fence:
        centre = (round((HOME[0] + 400 * METRE) * 1e7), round(HOME[1] * 1e7), 0, 1)
        controller.fence.append(
            mav.MAVLink_mission_item_int_message(0, 0, 0, 0, fence[0], 0, 1, fence[1], 0, 0, 0, *centre)
        )
    vehicle.fly(northbound(PX4, True, 5000))
    vehicle.offer(replan)
    assert reason in vehicle.result(UploadOutcome.REFUSED).message
    assert controller.goal == (5000, 60)
    controller.parameters = before
    controller.fence.clear()
    vehicle.load(replan)


def test_a_refused_replan_leaves_a_zone_that_has_grown_on_the_geofence(bridged, northbound):
    vehicle = bridged(PX4, send_geofence=True)
    vehicle.load(northbound(PX4, True, fence=(zone(-250, 110, radius=100),)))
    vehicle.fly(northbound(PX4, True, 5000))
    vehicle.offer(northbound(PX4, True, -100, height=70.0, spacing=-300, fence=(zone(-250, 110, radius=160),)))
    vehicle.result(UploadOutcome.REFUSED)
    assert [item.param1 for item in vehicle.controller.fence] == [100]


def test_a_replan_is_not_written_over_one_whose_jump_was_stuck_in_the_link(bridged, northbound):
    vehicle = bridged(ARDUPILOT)
    controller = vehicle.controller
    vehicle.fly(northbound(ARDUPILOT, True, 5000))
    vehicle.port.plan(lambda _, message: message.get_type() == "MISSION_SET_CURRENT", 1e3, queued=True)
    first = northbound(ARDUPILOT, True, 3000, height=70.0)
    with pytest.raises(UnverifiedError):
        Upload(vehicle.link, first, handover=Handover(ahead=200.0)).run()
    vehicle.port.fade(3 / 4)
    Upload(vehicle.link, northbound(ARDUPILOT, True, 3100, height=80.0), handover=Handover(ahead=200.0)).run()
    assert [item.z for item in controller.mission].count(70) == 6


def test_a_late_item_does_not_end_an_append_to_ardupilots_list(bridged, northbound):
    vehicle = bridged(ARDUPILOT)
    vehicle.fly(northbound(ARDUPILOT, True, 5000))
    start, items = len(vehicle.link.pull()), northbound(ARDUPILOT, True, 300).items
    vehicle.port.plan(lambda _, message: message.get_type() == "MISSION_ITEM_INT", 1.5 / 4, queued=True)
    vehicle.link.push_part(start, items)
    assert len(vehicle.controller.mission) == start + len(items)


def test_arduplanes_drift_before_its_first_fix_is_no_position(connect, wait_until):
    controller, link, _ = connect(ARDUPILOT)
    controller.north = -HOME[0] / METRE + 35
    controller.longitude = 0.0
    wait_until(lambda: link.why_silent() == "the vehicle has no position" and controller.now > 2)
    assert link.telemetry() is None
