"""Changing the mission of a vehicle in the air, at the handover and at the right item.

PX4 keeps flying its old mission until the last item of the new one arrives, so that item is held until the handover.
ArduPilot gets the new mission early, beside the old one (see ardupilot_list.py), and is pointed at it at the handover.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial

from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.upload.ardupilot_list import free_place
from murarp_planner.autopilot.upload.entry_point import entry_index, on_course, require_clear_join
from murarp_planner.autopilot.upload.read_back import starts_of
from murarp_planner.autopilot.upload.transfer import ActiveMission, MismatchError, Transfer
from murarp_planner.autopilot.vehicle.link import LinkError, RefusedError

_HELD_ITEMS = 8  # PX4 waits only seconds for each, so a transfer that is early is held up over its last few


class _TooSoonError(RefusedError):
    """A transfer was given up before its last item, and is to be begun again."""


def put_on_board(transfer: Transfer) -> int:
    """Send the mission and read it back. Return the index at which it begins in the vehicle's list."""
    if transfer.mission.firmware is Firmware.ARDUPILOT:
        return _stage_on_ardupilot(transfer)
    _replace_on_px4(transfer)
    return 0


def go_to_entry(transfer: Transfer, start: int) -> int:
    """Bring the vehicle to the right item of the mission that begins at `start`, and return its index."""
    link = transfer.link
    mission = transfer.mission
    for _ in range(link.timing.tries):
        if transfer.in_doubt:
            if transfer.active is ActiveMission.EITHER:
                link.await_round_trip()  # the request for the item may be late rather than lost
            index = link.current_index()
            if index is not None:
                if on_course(mission, index - start, link.await_position()):
                    return index
                in_new_mission = start <= index < start + len(mission.items)
                if transfer.active is ActiveMission.EITHER and not in_new_mission:
                    transfer.active = ActiveMission.OLD  # the request was lost
        state = transfer.state_at_handover(0.0 if transfer.in_doubt else math.inf)
        if not transfer.in_doubt:
            require_clear_join(mission, state)
            transfer.active = ActiveMission.EITHER
        index = transfer.set_current(start, entry_index(mission, state))
        if index is not None:
            return index
    raise LinkError("the vehicle holds the mission, but does not go to the right item of it")


def _replace_on_px4(transfer: Transfer) -> None:
    link = transfer.link
    if transfer.in_doubt:
        with suppress(MismatchError):
            transfer.read_back()
            return  # sending it again would turn the vehicle back to photos that it has taken since
    marked = _send_for_handover(transfer)
    # If the vehicle has passed the marked item meanwhile, it would have time to turn round during the read-back.
    state = link.telemetry()
    if state and state.age <= link.timing.fresh:
        entry = entry_index(transfer.mission, state)
        if transfer.active is ActiveMission.NEW and entry > marked:
            transfer.set_current(0, entry)
    transfer.read_back()


def _send_for_handover(transfer: Transfer) -> int:
    """Send the mission so that its last item arrives at the handover. Return the index that is marked as current."""
    while True:
        marked = 0  # before the handover, a vehicle that is heading away from the start has not passed it
        if transfer.handover.wait(0.0):
            marked = entry_index(transfer.mission, transfer.state_at_handover(0.0))
        with suppress(_TooSoonError):
            transfer.send(marked, partial(_hold_item, transfer, marked))
            return marked


def _hold_item(transfer: Transfer, marked: int, following: int) -> None:
    """Runs before each item goes to PX4, with the number that follow it. The last goes only if changing is safe."""
    longest = transfer.link.timing.hold
    if following:
        transfer.handover.wait(longest if following < _HELD_ITEMS else 0.0, following)
        return
    if not transfer.handover.wait(longest):
        raise _TooSoonError("PX4 does not wait this long for an item")
    state = transfer.state_at_handover(0.0)
    if marked > entry_index(transfer.mission, state):
        raise _TooSoonError("the vehicle has yet to reach the item that was marked")
    require_clear_join(transfer.mission, state)


def _stage_on_ardupilot(transfer: Transfer) -> int:
    """Put the mission beside the one that ArduPilot flies, unless it is there. Return where it begins."""
    link = transfer.link
    mission = transfer.mission
    link.await_round_trip()  # a request for an item, even an earlier plan's, may still be queued in the link
    current = link.current_index()
    if current is None:
        raise LinkError("the vehicle does not tell which item it is flying to")
    stored = link.pull_changes(current)
    starts = starts_of(mission, stored)
    for start in starts:
        if start <= current < start + len(mission.items):
            transfer.active = ActiveMission.NEW
            return start
    transfer.active = ActiveMission.OLD
    if starts:
        return starts[0]
    transfer.state_at_handover(0.0)  # only to refuse a mission that no longer suits
    if not stored:
        stored = [mission.home_item]
        link.push_part(0, stored)
    start = free_place(stored, min(current, len(stored)), mission)
    link.push_part(start, mission.items)
    if start not in starts_of(mission, link.pull_changes(current)):
        raise LinkError("the mission did not come back as it was sent, and the vehicle's list may be full")
    return start
