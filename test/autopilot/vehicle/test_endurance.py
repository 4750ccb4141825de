import pytest

from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.vehicle.endurance import EnduranceGauge, require_endurance
from murarp_planner.autopilot.vehicle.link import RefusedError
from murarp_planner.autopilot.vehicle.state import VehicleIdentity, VehicleState

GROUND, AIR = False, True


@pytest.mark.parametrize(
    ("history", "left"),
    [
        pytest.param([(0, GROUND, None), (500, GROUND, None), (600, AIR, None)], 900, id="only time in the air counts"),
        pytest.param([(0, GROUND, 1.0), (100, AIR, 0.5)], 500, id="a weak battery outranks the clock"),
        pytest.param([(0, GROUND, 1.0), (700, AIR, 0.9)], 300, id="the clock outranks a hopeful battery"),
        pytest.param([(300, AIR, 0.6), (400, AIR, None)], 500, id="after a restart it counts on from the battery"),
        pytest.param([(300, AIR, None)], 0, id="with nothing to go by the vehicle is called home"),
        pytest.param([(0, GROUND, 1.0), (600, AIR, 0.5), (601, GROUND, 0.55)], 399, id="landing charges nothing"),
        pytest.param([(0, GROUND, 1.0), (200, AIR, 0.87), (201, GROUND, 1.0)], 799, id="nor does a rest, even to full"),
        pytest.param([(0, GROUND, 1.0), (600, AIR, 0.5), (900, GROUND, 0.95)], 950, id="a new battery does"),
        pytest.param([(0, GROUND, None), (600, AIR, None), (5, GROUND, None)], 1000, id="so does a power cycle"),
    ],
)
def test_endurance_left(history, left):
    gauge = EnduranceGauge(1000)
    readings = [
        gauge.update(
            VehicleState(time, 33.0, 104.0, 0.0, 0.0, flying, flying, battery, VehicleIdentity(Firmware.PX4, True))
        )
        for time, flying, battery in history
    ]
    assert readings[-1] == pytest.approx(left)


def test_a_mission_that_gives_no_flight_time_is_judged_by_its_length(make_mission):
    mission = make_mission()  # 1,910 m at 20 m/s
    require_endurance(mission, 96)
    with pytest.raises(RefusedError, match=r"takes 95\.5 s"):
        require_endurance(mission, 95)
