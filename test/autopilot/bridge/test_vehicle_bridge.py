"""When the core sends a plan to a flying vehicle, on a clock that the test sets."""

import time
from contextlib import closing
from dataclasses import replace

import pytest

from murarp_planner.autopilot.bridge.assignments import Assignment
from murarp_planner.autopilot.bridge.report import UploadOutcome
from murarp_planner.autopilot.bridge.vehicle_bridge import VehicleBridge
from murarp_planner.autopilot.mavlink.connection import Connection
from murarp_planner.autopilot.mavlink.mavlink_link import MavlinkLink
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.vehicle.endurance import EnduranceGauge
from murarp_planner.autopilot.vehicle.link import LinkError, LinkTiming, RefusedError


class Flying:
    """A plane that is 400 m short of the missions' start at time 100."""

    def __init__(self, connection, vehicle, mission):
        self.now, self.reports, self.vehicle, self._mission = 100.0, [], vehicle, mission
        self.link = MavlinkLink(connection, 1, LinkTiming(answer=0.1))
        self.bridge = VehicleBridge(self.link, self._report, lambda: self.now, EnduranceGauge(1000))
        vehicle.fly(-400)

    def offer(self, plan_time):
        self.bridge.offer(Assignment(plan_time, {Firmware.PX4: replace(self._mission)}))

    def _report(self, result):
        self.reports.append((result.assignment.plan_time, result.outcome))


@pytest.fixture
def flying(radio, add_vehicle, make_mission, wait_until):
    with closing(Connection(radio.url)) as connection:
        flying = Flying(connection, add_vehicle(), make_mission(airborne=True))
        wait_until(lambda: (state := flying.link.telemetry()) and state.airborne and state.height)
        yield flying
        flying.bridge.close()


def test_each_plan_is_held_back_until_it_takes_effect(flying, radio, wait_until):
    flying.offer(120.0), flying.offer(130.0)
    time.sleep(0.3)
    assert not radio.count("MISSION_COUNT")
    flying.now = 119.5
    assert wait_until(lambda: flying.reports) == [(120.0, UploadOutcome.LOADED)]
    flying.now = 129.5
    assert wait_until(lambda: flying.reports[1:]) == [(130.0, UploadOutcome.LOADED)]


def test_a_vehicle_that_is_early_gets_its_mission_at_the_start(flying, wait_until):
    flying.offer(120.0)
    flying.vehicle.fly(-5)
    assert wait_until(lambda: flying.reports) == [(120.0, UploadOutcome.LOADED)]


def test_a_fault_in_one_upload_is_reported_and_the_next_plan_still_arrives(flying, wait_until, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(flying.link, "push", lambda *_: 1 / 0)
        flying.offer(100.0)
        assert wait_until(lambda: flying.reports) == [(100.0, UploadOutcome.UNVERIFIED)]
    flying.offer(100.1)
    assert wait_until(lambda: flying.reports[1:]) == [(100.1, UploadOutcome.LOADED)]


def test_a_mission_that_arrived_unverified_is_not_sent_to_a_flying_vehicle_again(flying, wait_until, monkeypatch):
    def deaf():
        raise LinkError("no answer")

    with monkeypatch.context() as patch:
        patch.setattr(flying.link, "pull", deaf)
        flying.offer(100.0)
        assert wait_until(lambda: flying.reports) == [(100.0, UploadOutcome.UNVERIFIED)]
    assert wait_until(lambda: flying.reports[1:]) == [(100.0, UploadOutcome.LOADED)]
    assert len(flying.vehicle.missions) == 1


def test_a_plan_from_before_the_last_flight_is_not_started(flying, make_mission, wait_until):
    flying.now = 200.0
    time.sleep(0.3)
    flying.vehicle.fly(0)
    flying.vehicle.airborne = False
    wait_until(lambda: not flying.link.telemetry().airborne)
    flying.bridge.offer(Assignment(150.0, {Firmware.PX4: make_mission()}))
    assert wait_until(lambda: flying.reports) == [(150.0, UploadOutcome.LOADED)]
    with pytest.raises(RefusedError, match="may have flown since"):
        flying.bridge.prepare_start()
    flying.bridge.offer(Assignment(201.0, {Firmware.PX4: make_mission()}))
    wait_until(lambda: flying.reports[1:])
    assert flying.bridge.prepare_start()
