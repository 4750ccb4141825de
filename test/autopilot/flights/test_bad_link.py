"""A lost packet, or a fade of 7 s, at each kind of step of a real autopilot's uploads and starts."""

import time

import numpy as np
import pytest

from murarp_planner.autopilot.mavlink.ports import open_port
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.upload.arming import MissionStart
from murarp_planner.autopilot.upload.handover import Handover
from murarp_planner.autopilot.upload.read_back import difference_on_board
from murarp_planner.autopilot.upload.upload import Upload
from murarp_planner.autopilot.vehicle.link import LinkError, RefusedError, UnverifiedError

HOME = (47.3977, 8.5456)
FADES = (0, 7)


def step_of(message):
    """Packets that differ in no more than this are the same step."""
    place = getattr(message, "seq", None) if "ITEM" in message.get_type() or "REQUEST" in message.get_type() else None
    return message.get_srcSystem(), message.get_type(), getattr(message, "command", None) if place is None else None


def faults_in(packets):
    """For the first and the last packet of each kind of step: what picks it out of a like exchange."""
    steps = list(map(step_of, packets))
    for step in dict.fromkeys(steps):
        for occurrence in sorted({1, steps.count(step)}):
            for fade in FADES:
                yield step, occurrence, fade


class Rig:
    def __init__(self, airfield, airframe, faulty_link, northbound):
        self.firmware, self.plane = Firmware(airfield.name.lower()), airframe == "plane"
        [self.aircraft] = airfield.park(airfield.scenario_file([airfield.uav(airframe, endurance=9000)], [(0, 500)]))
        self.link, self.port = faulty_link(open_port(self.aircraft.url), airfield.speed)
        self.speed, self.wait, self._northbound, self.struck = airfield.speed, airfield.wait, northbound, 0
        self.wait(self.link.telemetry)

    def mission(self, north=None, **options):
        return self._northbound(self.firmware, self.plane, north, home=HOME, **options)

    def strike(self, step, occurrence, fade):
        self.struck += bool(self.port.struck)
        self.port.plan(
            lambda _, message: step_of(message) == step and [*map(step_of, self.port.seen)].count(step) == occurrence,
            fade / self.speed,
        )

    def pause(self, seconds):
        until = self.aircraft.time + seconds
        self.wait(lambda: self.aircraft.time > until)


@pytest.fixture
def rig(airfield, faulty_link, northbound):
    return lambda airframe: Rig(airfield, airframe, faulty_link, northbound)


def test_uploads_on_the_ground_arrive_whole_and_at_their_first_item(rig):
    rig = rig("plane")
    Upload(rig.link, rig.mission()).run()
    for number, fault in enumerate(faults_in(rig.port.seen)):
        mission = rig.mission(height=61.0 + number)
        rig.wait(lambda: rig.link.set_current(4))  # as if left over from a flight
        rig.strike(*fault)
        loaded = Upload(rig.link, mission).run()
        rig.pause(2 + fault[-1])
        assert difference_on_board(rig.link, mission) is None, fault
        assert rig.aircraft.index == loaded.index == mission.first_index, fault
    print(f"\nFIGURES {rig.firmware}: {rig.struck} faults in uploads on the ground")
    assert rig.struck > 20


def test_a_start_is_reported_as_the_vehicle_then_is(rig):
    rig = rig("copter")
    mission = Upload(rig.link, rig.mission()).run().mission

    def start():
        attempt = MissionStart(rig.link, mission, lambda state: None)
        try:
            attempt.prepare()
            try:
                attempt.launch()
            except UnverifiedError:
                attempt.confirm()
        except (LinkError, RefusedError):
            rig.pause(2)
            return False, rig.aircraft.armed
        rig.wait(lambda: rig.aircraft.track[-1][3] > rig.aircraft.track[0][3] + 1)
        shown = rig.aircraft.armed
        rig.aircraft.command(21)  # land
        rig.wait(lambda: not rig.aircraft.armed)
        rig.pause(8)
        return True, shown

    rig.port.plan(lambda *_: False)
    assert start() == (True, True)
    outcomes = []
    for fault in faults_in([packet for packet in rig.port.seen if not packet.get_type().startswith("PARAM")]):
        rig.strike(*fault)
        reported, shown = start()
        assert reported == shown, fault
        assert reported or fault[-1], fault  # one lost packet costs no start
        outcomes.append(reported)
    print(f"\nFIGURES {rig.firmware}: {rig.struck} faults in starts, {outcomes.count(False)} of them NOT_STARTED")
    assert rig.struck > 20


def test_replans_in_the_air_never_take_the_plane_off_its_line(rig):
    """Every mission runs north for a minute and then turns east, so a wrong item shows as a turn."""
    rig = rig("plane")
    start = MissionStart(rig.link, Upload(rig.link, rig.mission(spacing=300.0)).run().mission, lambda state: None)
    start.prepare(), start.launch()
    rig.wait(lambda: rig.aircraft.north() > 600)
    began = rig.aircraft.time

    def replan(number):
        entry = rig.aircraft.north() + 160

        def wait(timeout, items_left=0):
            if items_left:  # only the last item is held
                return True
            deadline = time.monotonic() + timeout
            while rig.aircraft.north() < entry - 40 and time.monotonic() < deadline:
                time.sleep(0.005)
            return rig.aircraft.north() >= entry - 40

        mission = rig.mission(entry, height=60.0 + number % 2, waypoints=6, spacing=200.0)
        upload = Upload(rig.link, mission, handover=Handover(8.0, wait))
        for _ in range(3):
            try:
                return upload.run()
            except LinkError:
                continue
        pytest.fail("the replan was lost")

    rig.port.plan(lambda *_: False)
    replan(0)
    for number, fault in enumerate(faults_in([p for p in rig.port.seen if not p.get_type().startswith("PARAM")]), 1):
        rig.strike(*fault)
        loaded = replan(number)
        rig.pause(1.5)
        assert loaded.index <= rig.aircraft.index <= loaded.index + 4, fault
    track = rig.aircraft.flown()
    _, east, north, _ = track[track[:, 0] > began - rig.aircraft.armed_at].T
    print(f"\nFIGURES {rig.firmware}: {rig.struck} faults in replans; farthest off the line {abs(east).max():.1f} m")
    assert rig.struck > 20
    assert abs(east).max() < 10
    assert (np.diff(north) >= 0).all()
