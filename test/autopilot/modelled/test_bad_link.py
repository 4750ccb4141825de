"""A lost packet, a fade or a stall at every step in turn: the outcome is true, and no wrong item is flown."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.upload.arming import MissionStart
from murarp_planner.autopilot.upload.upload import Upload
from murarp_planner.autopilot.vehicle.link import LinkError, RefusedError, UnverifiedError

OLD, NEW = 60.0, 70.0  # the two missions' heights, by which their items are told apart
ACCEPTANCE = 40  # m within which a real plane counts a waypoint as reached

FAULTS = {
    "one packet": (0, {}),
    "fade": (7, {}),
    "uplink fade": (7, {"ways": ["up"]}),
    "uplink stall": (7, {"queued": True}),
}

pytestmark = pytest.mark.parametrize(("fade", "kind"), FAULTS.values(), ids=FAULTS)


@pytest.fixture
def sweep(connect, fade, kind):
    """Run `trial(controller, link, strike)` once for each packet after `strike()`, which the fault strikes."""

    def run(firmware, plane, trial):
        def attempt(step):
            controller, link, port = connect(firmware, plane)
            strike = partial(port.plan, lambda number, _: number == step, fade / controller.speed, **kind)
            try:
                trial(controller, link, strike)
            except AssertionError as error:
                raise AssertionError(f"after losing packet {step}, {port.struck}: {error}") from error
            finally:
                link.close()
            return port

        clean = attempt(None).seen
        asked = [number for number, message in enumerate(clean) if message.get_type().startswith("PARAM")]
        steps = [number for number in range(len(clean)) if number not in asked[1:-1]]  # those are all alike
        assert len(steps) > 20
        with ThreadPoolExecutor(8) as pool:
            assert sum(bool(port.struck) for port in pool.map(attempt, steps)) > 0.8 * len(steps)

    return run


def run_as_a_bridge_would(upload, keeps_old):
    for _ in range(5):
        try:
            return upload.run()
        except UnverifiedError:
            continue
        except (LinkError, RefusedError) as error:
            assert keeps_old(), f"it reported {error!r}"
    pytest.fail("the mission never arrived")


def heights(controller):
    return [item.z for item in controller.mission if item.z in (OLD, NEW)]


@pytest.mark.parametrize("firmware", Firmware)
def test_an_upload_on_the_ground(sweep, northbound, firmware):
    old, new = (northbound(firmware, True, height=height, waypoints=2) for height in (OLD, NEW))

    def trial(controller, link, strike):
        controller.hold(old, index=4)  # left over from a flight
        strike()
        loaded = run_as_a_bridge_would(Upload(link, new), lambda: heights(controller) == [OLD] * 2)
        assert heights(controller) == [NEW] * 2
        assert controller.index == loaded.index == new.first_index
        assert not controller.armed

    sweep(firmware, True, trial)


@pytest.mark.parametrize("firmware", Firmware)
def test_a_replan_in_the_air(sweep, northbound, firmware):
    old = northbound(firmware, True, 50, height=OLD, waypoints=2, spacing=1000)
    new = northbound(firmware, True, 80, height=NEW, waypoints=3, spacing=700)

    def trial(controller, link, strike):
        controller.hold(old, flying=True)
        link.await_heartbeat(), link.await_heartbeat()
        strike()
        loaded = run_as_a_bridge_would(Upload(link, new), lambda: controller.goal[1] == OLD)
        assert controller.goal[1] == NEW
        assert controller.mission[loaded.index].z == NEW or controller.mission[loaded.index + 1].z == NEW
        goals = list(dict.fromkeys(controller.goals))
        flown = {height: [north for north, z in goals if z == height] for height in (OLD, NEW)}
        assert [z for _, z in goals] == [OLD] * len(flown[OLD]) + [NEW] * len(flown[NEW])
        assert flown[OLD] in ([50], [50, 1050])
        assert flown[NEW] in ([80], [80, 780], [780])
        assert controller.goal[0] > controller.north - ACCEPTANCE  # it is not flying back

    sweep(firmware, True, trial)


@pytest.mark.parametrize(
    ("firmware", "plane"), [(Firmware.PX4, True), (Firmware.ARDUPILOT, True), (Firmware.ARDUPILOT, False)]
)
def test_a_start(sweep, northbound, firmware, plane, fade):
    mission = northbound(firmware, plane, waypoints=2)

    def trial(controller, link, strike):
        controller.hold(mission, index=4)
        strike()
        start = MissionStart(link, mission, lambda state: None)
        try:
            start.prepare()
            try:
                start.launch()
            except UnverifiedError:
                start.confirm()
        except (LinkError, RefusedError) as error:
            assert fade, "one lost packet cost the start"
            time.sleep((fade + 1) / controller.speed)
            assert not controller.armed, f"it reported {error!r}"
        else:
            assert controller.airborne
            assert controller.goals[0][1] == 20  # the take-off

    sweep(firmware, plane, trial)
