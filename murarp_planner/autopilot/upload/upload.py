"""Putting a mission on a vehicle, and knowing afterwards which mission it flies. Nothing here arms or changes mode."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

from murarp_planner.autopilot.mission.items import Firmware, Mission
from murarp_planner.autopilot.preflight.vehicle import findings, require_not_rejected, require_set_up, require_suited
from murarp_planner.autopilot.upload.ardupilot_list import adapt_to_vehicle, remove_old_land_starts
from murarp_planner.autopilot.upload.handover import AT_ONCE, Handover
from murarp_planner.autopilot.upload.in_flight import go_to_entry, put_on_board
from murarp_planner.autopilot.upload.read_back import LoadedMission, set_current_on_ground
from murarp_planner.autopilot.upload.transfer import Transfer
from murarp_planner.autopilot.vehicle.geofence import Geofence
from murarp_planner.autopilot.vehicle.link import Link, LinkError, RefusedError, UnverifiedError, with_retries
from murarp_planner.autopilot.vehicle.state import FlightMode, VehicleState

_FENCE_LOADING_TIME = 0.1  # s for each item, by the vehicle's clock
_POLL = 0.02  # s


def upload(link: Link, mission: Mission, fence: Geofence | None = None) -> LoadedMission:
    return Upload(link, mission, fence).run()


class Upload:
    """One checked mission on its way to one vehicle, with its geofence if `fence` is given."""

    def __init__(
        self, link: Link, mission: Mission, fence: Geofence | None = None, handover: Handover = AT_ONCE
    ) -> None:
        self._link = link
        self._fence = fence
        self._transfer = Transfer(link, mission, handover)

    @property
    def in_doubt(self) -> bool:
        """Whether the vehicle may no longer have its old mission."""
        return self._transfer.in_doubt

    def run(self) -> LoadedMission:
        """Send it, read it back, and see the vehicle at the right item.

        After RefusedError or a plain LinkError the vehicle keeps its old mission. After UnverifiedError nobody knows.
        It may be run again after any of them.
        """
        try:
            return with_retries(self._attempt)
        except (LinkError, RefusedError) as error:
            if self.in_doubt:
                raise UnverifiedError(str(error)) from error
            raise

    def _attempt(self) -> LoadedMission:
        state = self._link.await_position()
        if not (self.in_doubt and state.airborne):  # else it may be far along this very mission
            require_suited(self._transfer.mission, state, self._transfer.handover.ahead)
        return self._in_the_air(state) if state.airborne else self._on_the_ground()

    def _on_the_ground(self) -> LoadedMission:
        link = self._link
        transfer = self._transfer
        warnings = require_set_up(link, transfer.mission, self._fence)
        mission = adapt_to_vehicle(link, transfer.mission)
        transfer.mission = mission
        if self._fence:
            self._fence.replace(mission.fence)
        state = link.await_position()
        require_suited(mission, state)  # it may have been armed meanwhile
        transfer.send(mission.first_index)
        transfer.read_back()
        index = set_current_on_ground(link, mission.first_index)
        if self._fence and mission.firmware is Firmware.PX4:
            self._await_fence_loaded(state.time)
        return LoadedMission(mission, index, tuple(warnings))

    def _await_fence_loaded(self, sent_at: float) -> None:
        """PX4 loads a new geofence slowly, and refuses to arm until it has checked the mission against it."""
        loaded_at = sent_at + _FENCE_LOADING_TIME * len(self._link.pull_fence(cached=True))
        while sent_at <= self._link.await_position().time < loaded_at:  # its clock starts again at a reboot
            time.sleep(_POLL)

    def _in_the_air(self, state: VehicleState) -> LoadedMission:
        began = time.monotonic()
        transfer = self._transfer
        mission = adapt_to_vehicle(self._link, transfer.mission)
        transfer.mission = mission
        if not self.in_doubt:
            transfer.handover.wait(0.0)  # only to refuse a mission that is no longer wanted
            require_not_rejected(self._link, mission, self._fence)
            if self._fence:
                self._fence.remove_shapes_in_the_way(mission, state)
        start = put_on_board(transfer)
        index = go_to_entry(transfer, start)
        return LoadedMission(mission, index, tuple(self._after_handover(start, began)))

    def _after_handover(self, start: int, since: float) -> Iterator[str]:
        """Do what must not delay a change of missions in the air, nor undo it by failing. Yield the warnings."""
        link = self._link
        mission = self._transfer.mission
        state = link.telemetry()
        if state and state.mode is not FlightMode.MISSION and not state.identity.firmware_assumed:
            yield "the vehicle is not in mission mode, and flies this only once it is put back"
        try:
            if self._fence:
                self._fence.replace(mission.fence)
        except LinkError as error:
            yield f"the vehicle may lack some of the zones: {error}"
        try:
            if mission.firmware is Firmware.ARDUPILOT and mission.fixed_wing:
                with_retries(partial(remove_old_land_starts, link, mission, start))
        except LinkError as error:
            yield f"a return-to-launch may land by an older plan's approach: {error}"
        try:
            yield from (finding.text for finding in findings(link, mission, self._fence, cached=True))
        except LinkError as error:
            yield f"its parameters were not checked: {error}"
        yield from (f"the vehicle says: {text}" for text in link.status_warnings(since))
