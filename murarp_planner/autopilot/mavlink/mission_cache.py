"""Reading and writing parts of ArduPilot's list of items, so that a replan costs no more than its own length."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mavlink.channel import Channel
from murarp_planner.autopilot.mavlink.mission_protocol import ListUpload, read_count, read_item
from murarp_planner.autopilot.mission.items import Item
from murarp_planner.autopilot.vehicle.link import LinkError, UnconfirmedError

_MISSION = mav.MAV_MISSION_TYPE_MISSION


class MissionCache:
    """Remembers each item as it was read, until we overwrite it."""

    def __init__(self, channel: Channel, items: Sequence[Item] = ()) -> None:
        self._channel = channel
        self._known = dict(enumerate(items))
        self._count = len(items)
        self._longest = len(items)  # counting the items that we have tried to append

    def read(self, sample: int) -> list[Item]:
        """The list. All of it is read again if its length, or item `sample`, shows that someone else has changed it."""
        count = read_count(self._channel, _MISSION)
        remembered = self._known.pop(sample, None)
        resized = not self._count <= count <= self._longest
        if resized or (remembered and not remembered.matches(self._item(sample))):
            self._known.clear()
        self._count = count
        self._longest = count
        return [self._item(index) for index in range(count)]

    def write(self, start: int, items: Sequence[Item]) -> None:
        """Overwrite or append items, after a `read`. Only the next `read` tells what has arrived."""
        overwriting = max(0, self._count - start)
        if items[:overwriting]:
            self._send(start, items[:overwriting])
        for index, item in enumerate(items[overwriting:], start + overwriting):  # ArduPilot appends one item at a time
            self._send(index, [item])

    def _item(self, index: int) -> Item:
        if index not in self._known:
            self._known[index] = read_item(self._channel, index, _MISSION)
        return self._known[index]

    def _send(self, start: int, items: Sequence[Item]) -> None:
        end = start + len(items)
        self._longest = max(self._longest, end)
        for index in range(start, end):
            self._known.pop(index, None)
        try:
            with suppress(UnconfirmedError):
                ListUpload(self._channel, items, None, _MISSION, start).run()
        except LinkError as error:
            full = "; if the link is sound, its list may be full" if end > self._count else ""
            raise LinkError(f"{error}{full}") from error
