"""The bridge's core with each firmware: starts, replans and the geofence."""

import threading
from dataclasses import replace

import pytest
from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.bridge import Outcome, VehicleBridge
from murarp_planner.autopilot.endurance import EnduranceGauge
from murarp_planner.autopilot.items import Command, Firmware, Item, fence_item
from murarp_planner.autopilot.orders import Order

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
        self.bridge.offer(Order(self.controller.now + after, {mission.firmware: mission}))

    def load(self, mission, after=0.0):
        self.offer(mission, after)
        return self.result(Outcome.LOADED)

    def fly(self, mission):
        self.controller.hold(mission, flying=True)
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
    first.result(Outcome.STARTED), second.result(Outcome.STARTED)
    assert (second.controller.launched_at - first.controller.launched_at) * 4 > 4  # else it would be 2 s


def test_a_refusal_to_arm_comes_with_the_vehicles_own_words(bridged, northbound):
    vehicle = bridged(PX4)
    vehicle.controller.arming_refusal = "Compass not calibrated"
    vehicle.load(northbound(PX4, True))
    vehicle.start()
    assert "It says: Compass not calibrated" in vehicle.result(Outcome.NOT_STARTED).message
    vehicle.controller.arming_refusal = ""
    vehicle.start()
    vehicle.result(Outcome.STARTED)


def test_a_vehicle_that_falls_silent_as_it_arms_is_unverified_until_it_is_heard(bridged, northbound):
    vehicle = bridged(PX4)
    vehicle.load(northbound(PX4, True))
    vehicle.port.plan(lambda _, message: message.get_type() == "COMMAND_ACK" and message.command == 400, fade=1e3)
    vehicle.start()
    assert "may be taking off" in vehicle.result(Outcome.UNVERIFIED).message
    vehicle.port.plan(lambda *_: False)
    vehicle.result(Outcome.STARTED)
    assert Outcome.NOT_STARTED not in [result.outcome for result in vehicle.results]


def test_an_operator_cancels_a_waiting_launch_by_changing_the_mode(bridged, northbound, wait_until):
    vehicle = bridged(ARDUPILOT)
    vehicle.load(northbound(ARDUPILOT, True, start_delay=1000.0))
    vehicle.start()
    wait_until(lambda: vehicle.link.telemetry().mode.name == "MISSION")
    vehicle.controller.mode = 0
    assert "mission mode" in vehicle.result(Outcome.NOT_STARTED).message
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
    vehicle.result(Outcome.STARTED)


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
    assert "crosses a zone" in vehicle.result(Outcome.REFUSED).message
    assert vehicle.controller.goal == (5000, 60)


@pytest.mark.parametrize("firmware", Firmware)
def test_the_geofence_follows_the_plan_and_keeps_the_operators_boundary(bridged, northbound, firmware):
    vehicle = bridged(firmware, send_geofence=True)
    controller = vehicle.controller
    controller.parameters |= {"FENCE_ENABLE": 1, "FENCE_TYPE": 4}
    boundary = (0, 0, 0, 0, mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, 0, 1, 9000, 0, 0, 0, 332600000, 1039200000, 0, 1)
    controller.fence.append(mav.MAVLink_mission_item_int_message(*boundary))
    lifted, kept, added = (zone(500, -500, radius) for radius in (10, 20, 30))
    vehicle.load(northbound(firmware, True, fence=(lifted, kept)))
    assert [item.param1 for item in controller.fence] == [9000, 10, 20]

    vehicle.fly(northbound(firmware, True, 5000))
    controller.heard.clear()
    vehicle.load(northbound(firmware, True, controller.north + 100, height=70.0, fence=(kept, added)))
    assert [item.param1 for item in controller.fence] == [9000, 20, 30]
    counts = [(m.mission_type, m.count) for m in controller.heard if m.get_type() == "MISSION_COUNT"]
    assert [kind for kind, _ in dict.fromkeys(counts)] == [1, 0, 1]  # neither mission ever meets the other's zones


def test_by_default_the_geofence_is_left_alone_and_we_are_no_ground_station(bridged, northbound):
    vehicle = bridged(PX4)
    vehicle.load(northbound(PX4, True, fence=(zone(500, -500),)))
    assert not vehicle.controller.fence
    beats = [message.type for message in vehicle.controller.heard if message.get_type() == "HEARTBEAT"]
    assert set(beats) == {mav.MAV_TYPE_ONBOARD_CONTROLLER}
