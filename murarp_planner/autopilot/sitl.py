"""Running PX4's own simulator (SIH) as the aircraft of a scenario."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from murarp_planner.geometry.frame import LocalFrame
from murarp_planner.model.errors import InputError
from murarp_planner.model.flight_model import is_plane
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

_MOST_INSTANCES = 10  # that have a port of their own; later ones all send to the same


@dataclass(frozen=True)
class SitlProcess:
    """A process to run in an empty directory. Instance i has system id i + 1 and sends to UDP port 14540 + i."""

    uav: str
    command: list[str]
    environment: dict[str, str]


def simulators(scenario: Scenario, build: Path, speed: float = 1.0) -> list[SitlProcess]:
    """One PX4 per UAV, parked at its home. `build` is PX4's SITL build directory; `speed` multiplies real time."""
    binary = build.resolve() / "bin" / "px4"
    if not binary.is_file():
        raise InputError(f"{build} is no PX4 SITL build directory: it has no bin/px4")
    if scenario.origin is None:
        raise InputError("PX4 needs a scenario in latitude and longitude")
    if len(scenario.fleet) > _MOST_INSTANCES:
        raise InputError(f"PX4 SITL has ports for {_MOST_INSTANCES} vehicles, and the fleet has {len(scenario.fleet)}")
    frame = LocalFrame(scenario.origin)
    result = []
    for instance, uav in enumerate(scenario.fleet):
        home = frame.to_geo(uav.home)
        environment = {
            "PX4_SIMULATOR": "sihsim",
            "PX4_SIM_MODEL": "sihsim_airplane" if is_plane(uav) else "sihsim_quadx",
            "PX4_SIM_SPEED_FACTOR": f"{speed:g}",
            "PX4_HOME_LAT": f"{home.lat:.7f}",
            "PX4_HOME_LON": f"{home.lon:.7f}",
            "PX4_HOME_ALT": "0",  # where indicated airspeed, which PX4 holds, is true airspeed
        }
        environment |= {f"PX4_PARAM_{name}": f"{value:g}" for name, value in _parameters(uav).items()}
        command = [str(binary), "-d", "-i", str(instance), str(binary.parent.parent / "etc")]
        result.append(SitlProcess(uav.id, command, environment))
    return result


def _parameters(uav: Uav) -> dict[str, float]:
    """The stock airframes are slow, and their battery is half empty within a minute. Guidance is left as it is."""
    battery = {"SIM_BAT_DRAIN": 1.25 * uav.endurance, "SIM_BAT_MIN_PCT": 20}
    if is_plane(uav):
        return battery | {"SIH_KDV": 0.05, "SIH_T_MAX": 10, "FW_AIRSPD_MAX": uav.speed + 5}
    return battery | {"SIH_KDV": 0.2, "MPC_XY_VEL_MAX": 20}
