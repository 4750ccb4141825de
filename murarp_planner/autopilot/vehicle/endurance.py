"""How long a vehicle can still fly, from its telemetry, and whether that is enough for a mission."""

from __future__ import annotations

from itertools import pairwise

from murarp_planner.autopilot.mission.geodesy import offset
from murarp_planner.autopilot.mission.items import FLOWN_TO, Mission
from murarp_planner.autopilot.vehicle.link import RefusedError
from murarp_planner.autopilot.vehicle.state import VehicleState
from murarp_planner.model.flight_model import is_fresh_battery

_ROUNDING = 1e-6  # share by which a route that fills the battery may exceed it


class EnduranceGauge:
    """The lesser of two estimates: full endurance less the time flown, and its share that the battery reports."""

    def __init__(self, full: float) -> None:
        self._full = full
        self._flown: float | None = None  # unknown for a vehicle that was first heard in the air
        self._last: VehicleState | None = None
        self._lowest_charge = 1.0

    def update(self, state: VehicleState) -> float:
        """Record a reading, and return the seconds left. With nothing to go by that is 0, which brings it home."""
        last = self._last
        self._last = state
        if last is None:
            self._flown = None if state.airborne else 0.0
        elif not state.airborne and self._has_new_battery(state, last):
            self._flown = 0.0
            self._lowest_charge = 1.0
        elif self._flown is not None and (state.airborne or last.airborne):
            self._flown += max(0.0, state.time - last.time)

        if state.battery is not None:
            self._lowest_charge = min(self._lowest_charge, state.battery)
            if self._flown is None:
                self._flown = self._full * (1.0 - state.battery)
        return self.left(state)

    def left(self, state: VehicleState) -> float:
        """The seconds left by this reading. It is not recorded, so another thread may ask."""
        flown = 0.0 if self._last is None and not state.airborne else self._flown
        estimates = [] if flown is None else [self._full - flown]
        if state.battery is not None:
            estimates.append(self._full * state.battery)
        return max(0.0, min(estimates, default=0.0))

    def _has_new_battery(self, state: VehicleState, last: VehicleState) -> bool:
        if state.time < last.time:  # it has been switched off
            return True
        return state.battery is not None and is_fresh_battery(self._lowest_charge, state.battery)


def outlasts(flight_time: float, battery_left: float) -> bool:
    """A flight time of NaN outlasts any battery."""
    return not flight_time <= battery_left * (1 + _ROUNDING)


def require_endurance(mission: Mission, battery_left: float) -> None:
    """Raise RefusedError if the mission would outlast the battery, reserve included."""
    needed = mission.flight_time or _time_at_top_speed(mission)
    if outlasts(needed, battery_left):
        raise RefusedError(
            f"the mission would outlast the battery: it takes {needed:.1f} s as flown, and the vehicle has "
            f"{battery_left:.1f} s left. Charge it, or plan again with a reserve and the settings that the plan "
            "warns of"
        )


def _time_at_top_speed(mission: Mission) -> float:
    """What the items alone tell, of a mission that does not say how long it takes."""
    places = [item for item in mission.items if item.command in FLOWN_TO]
    length = sum(offset(start, end).distance for start, end in pairwise(places))
    return length / mission.top_speed if mission.top_speed else 0.0
