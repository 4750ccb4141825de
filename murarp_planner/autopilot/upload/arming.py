"""Arming a vehicle after its launch delay, and knowing afterwards whether it is on its way."""

from __future__ import annotations

import time
from collections.abc import Callable

from murarp_planner.autopilot.mission.items import Command, Firmware, Mission
from murarp_planner.autopilot.preflight.vehicle import require_set_up, require_suited
from murarp_planner.autopilot.upload.ardupilot_list import adapt_to_vehicle
from murarp_planner.autopilot.upload.read_back import difference_on_board, set_current_on_ground
from murarp_planner.autopilot.vehicle.geofence import Geofence
from murarp_planner.autopilot.vehicle.link import Link, LinkError, RefusedError, UnverifiedError, with_retries
from murarp_planner.autopilot.vehicle.state import FlightMode, VehicleState

_LONGEST_LATENESS = (
    3.0  # s after its time at which a launch is given up, since it was timed to keep clear of the others
)
_POLL = 0.02  # s


class MissionStart:
    """Starts the mission that is on board a vehicle on the ground: call `prepare`, then `launch`.

    The launch delay is waited out here, disarmed: PX4 and ArduCopter disarm during it, and ArduPlane skips it.

    After RefusedError or a plain LinkError the vehicle stays on the ground. After UnverifiedError it may not.
    """

    def __init__(
        self, link: Link, mission: Mission, check: Callable[[VehicleState], None], fence: Geofence | None = None
    ) -> None:
        """`mission` is as on board. `check` is called up to the moment of arming, and may raise RefusedError."""
        self.warnings: list[str] = []  # of the pre-flight check, which is made again
        self._link = link
        self._fence = fence
        self._mission = mission
        self._check = check
        # ArduCopter cannot be armed in its mission mode, and there waits for a pilot's throttle.
        copter = mission.firmware is Firmware.ARDUPILOT and not mission.fixed_wing
        self._mode = FlightMode.GUIDED if copter else FlightMode.MISSION
        self._verifying_time = 0.0
        self._prepared_at = time.monotonic()
        self._due = 0.0  # on the vehicle's clock
        self._fault = ""  # why the command to arm or to start failed, if it did

    def prepare(self) -> None:
        """Do all that takes an unknown time, so that several vehicles can then count down together."""
        with_retries(self._prepare)

    def launch(self) -> str:
        """Count down, arm, and return what `confirm` does."""
        link = self._link
        began = time.monotonic()
        state = link.await_position()
        waited = time.monotonic() - began  # a fade now must not put this vehicle's count behind the others'
        due = state.time + state.age - waited + self._mission.launch_delay
        self._due = due
        # During a long wait someone may change the mission, so it is read again shortly before the launch.
        time_to_verify = 2 * self._verifying_time + _LONGEST_LATENESS
        long_wait = self._mission.launch_delay > 2 * time_to_verify
        if long_wait and not self._wait_until(due - time_to_verify).armed:
            self._verify()
        state = self._wait_until(due)
        if not state.armed:
            late = state.time - due
            if late > _LONGEST_LATENESS:
                raise RefusedError(f"the link held up the launch by {late:.0f} s, too long to keep it clear of others")
            self._fault = self._error_of(lambda: link.set_armed(True))
            if self._mode is FlightMode.GUIDED and not self._fault:
                self._fault = self._error_of(link.start_mission)
        return self.confirm()

    def confirm(self) -> str:
        """Say how the vehicle shows that it has started, or raise. After UnverifiedError it may be called again."""
        try:
            state = self._final_state(lambda state: state.armed and state.mode is FlightMode.MISSION)
            # An ArduCopter may have armed, and yet not started.
            if state.armed and state.mode is FlightMode.GUIDED and not state.airborne:
                self._error_of(lambda: self._link.set_armed(False))
                state = self._final_state(lambda state: not state.armed)
        except LinkError as error:
            raise UnverifiedError(f"the vehicle was told to arm, and has not been heard since: {error}") from error
        late = state.time - self._due
        if state.armed and self._fault and late > _LONGEST_LATENESS:
            self.warnings.append(f"the link may have held up the launch by {late:.0f} s: plan again if others fly near")
        if state.armed and state.mode is FlightMode.MISSION:
            return "armed in mission mode"
        if state.airborne:
            return "in the air, but no longer in mission mode"
        shown = "the vehicle is ARMED on the ground, outside mission mode" if state.armed else "the vehicle is disarmed"
        raise RefusedError(self._with_status_text(f"{self._fault}, and {shown}" if self._fault else shown))

    def _prepare(self) -> None:
        link = self._link
        mission = self._mission
        state = link.await_position()
        if state.airborne:
            raise RefusedError("the vehicle is already in the air")
        require_suited(mission, state)
        self._check(state)
        self.warnings = require_set_up(link, mission, self._fence)
        if len(adapt_to_vehicle(link, mission).items) != len(mission.items):
            raise RefusedError(
                "RTL_AUTOLAND is not as it was at the upload, and the mission must match it: send it anew"
            )
        began = link.await_position().time
        self._verify()
        self._verifying_time = link.await_position().time - began
        fault = self._error_of(lambda: link.set_mode(self._mode))
        if self._settled_state(lambda state: state.mode is self._mode).mode is not self._mode:
            raise LinkError(self._with_status_text(fault or f"the vehicle did not enter {self._mode.value} mode"))

    def _verify(self) -> None:
        """Read the mission back, and point the vehicle at its beginning."""
        mission = self._mission
        if difference := difference_on_board(self._link, mission):
            raise RefusedError(f"the vehicle's mission was changed after the upload: {difference}")
        first = mission.first_index
        if mission.items[0].command == Command.DELAY:  # it is waited out here instead
            first += 1
        set_current_on_ground(self._link, first)

    def _wait_until(self, due: float) -> VehicleState:
        """Wait by the vehicle's clock, which a simulator may run faster, or until someone else arms it."""
        last = -1.0
        while True:
            state = self._link.await_position()
            if state.armed:
                return state
            self._check(state)
            if state.time < last:
                raise RefusedError("the vehicle rebooted before the launch")
            if state.mode is not self._mode:
                raise RefusedError(f"the vehicle left {self._mode.value} mode before the launch")
            if state.time + state.age >= due:
                return state
            last = state.time
            time.sleep(_POLL)

    def _final_state(self, wanted: Callable[[VehicleState], bool]) -> VehicleState:
        """The state once it is as wanted, or else once no command of ours can still be on its way."""
        state = self._link.await_heartbeat()
        if wanted(state):
            return state
        self._link.await_round_trip()
        return self._settled_state(wanted)

    def _settled_state(self, wanted: Callable[[VehicleState], bool]) -> VehicleState:
        """The state as soon as it is as wanted, or else once the vehicle has had time to show that."""
        state = self._link.await_heartbeat()
        deadline = time.monotonic() + self._link.timing.settling
        while not wanted(state) and time.monotonic() < deadline:
            state = self._link.await_heartbeat()
        return state

    def _error_of(self, command: Callable[[], None]) -> str:
        """Run it, and return what went wrong, if anything. It may still take effect, if only its answer was lost."""
        try:
            command()
        except LinkError as error:
            return str(error)
        return ""

    def _with_status_text(self, text: str) -> str:
        status_warnings = self._link.status_warnings(self._prepared_at)
        return f"{text}. It says: {'; '.join(status_warnings)}" if status_warnings else text
