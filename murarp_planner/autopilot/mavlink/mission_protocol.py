"""MAVLink's mission protocol: sending and reading a mission or a geofence, item by item."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence

from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mavlink.channel import Channel, MessageQueue, name_of
from murarp_planner.autopilot.mavlink.connection import AUTOPILOT, Connection, Message
from murarp_planner.autopilot.mission.items import Command, Frame, Item
from murarp_planner.autopilot.vehicle.link import DeclinedError, LinkError, UnconfirmedError
from murarp_planner.model.errors import MurarpError

_DEGREES_E7 = 1e7
_AUTOCONTINUE = 1
_BUSY = (mav.MAV_MISSION_ERROR, mav.MAV_MISSION_DENIED)  # PX4's and ArduPilot's answers during another transfer
_LAST_ITEM_TRIES = 2  # it makes PX4 change missions, which should happen on time or not at all


class ListUpload:
    """One transfer to the vehicle, which asks for each item in turn."""

    def __init__(
        self, channel: Channel, items: Sequence[Item], current: int | None, kind: int, start: int | None = None
    ) -> None:
        """The items are the whole list, or with `start` the part of it from that index on.

        `current` is the index to mark as current, and `kind` the MAV_MISSION_TYPE: the mission or the geofence.
        """
        self._channel = channel
        self._items = items
        self._current = current
        self._kind = kind
        self._partial = start is not None
        self._first = start or 0
        self._last = self._first + len(items) - 1
        self._sent = self._first - 1  # the index of the newest item sent

    def run(self, before_item: Callable[[int], None] | None = None) -> None:
        """Raise DeclinedError only if no item was sent, and UnconfirmedError if all may have arrived."""
        with self._channel.inbox("MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK") as inbox:
            try:
                request = self._announce_part(inbox) if self._partial else self._announce(inbox)
                self._serve(inbox, request, before_item)
            except MurarpError as error:
                cancel(self._channel, self._kind)
                if self._sent == self._last and not isinstance(error, DeclinedError):
                    raise UnconfirmedError(str(error)) from error
                raise

    def _announce(self, inbox: MessageQueue) -> Message:
        """Send the count, and return the vehicle's first request."""
        channel = self._channel
        count = mav.MAVLink_mission_count_message(channel.system, AUTOPILOT, len(self._items), self._kind)
        reply = channel.ask(inbox, count, self._is_reply, "the item count")
        # Another reader, such as MAVROS, is soon done. But each count keeps a stalled transfer alive, so then we pause.
        for pause in (channel.timing.answer, 2 * channel.timing.answer, channel.timing.busy):
            if _ack_result(reply) not in _BUSY:
                break
            cancel(channel, self._kind)  # it may be a transfer of ours that was cut off
            channel.connection.closed.wait(pause)
            reply = channel.ask(inbox, count, self._is_reply, "the item count")
        result = _ack_result(reply)
        if result not in (None, mav.MAV_MISSION_ACCEPTED):
            cause = "it is busy with another transfer" if result in _BUSY else name_of("MAV_MISSION_RESULT", reply.type)
            raise DeclinedError(f"system {channel.system} refused {len(self._items)} items: {cause}")
        return reply

    def _announce_part(self, inbox: MessageQueue) -> Message:
        """Offer the part, and return the vehicle's first request.

        No acknowledgement counts as an answer here: it may be a late one, to a repeat in the part before.
        """
        channel = self._channel
        part = mav.MAVLink_mission_write_partial_list_message(
            channel.system, AUTOPILOT, self._first, self._last, self._kind
        )
        return channel.ask(inbox, part, self._is_expected_request, f"the offer of item {self._first}")

    def _serve(self, inbox: MessageQueue, reply: Message, before_item: Callable[[int], None] | None) -> None:
        """Send each item that the vehicle asks for, until it accepts or refuses the list."""
        channel = self._channel
        timing = channel.timing
        # The bound ends a transfer with a vehicle that asks for one item for ever.
        for _ in range(timing.tries * (len(self._items) + 1)):
            if _ack_result(reply) == mav.MAV_MISSION_ACCEPTED:
                return
            if _ack_result(reply) is not None:
                cause = name_of("MAV_MISSION_RESULT", reply.type)
                raise LinkError(f"system {channel.system} refused item {self._sent}: {cause}")
            tries = math.ceil(timing.tries * timing.answer / timing.item)  # as long as for any question
            if before_item:
                before_item(self._last - reply.seq)
                if reply.seq == self._last:
                    tries = _LAST_ITEM_TRIES
                while self._sent < reply.seq and not inbox.empty():  # the requests that came while it was held
                    inbox.get()
            self._sent = reply.seq
            about = f"item {self._sent} of {self._last + 1}"
            reply = channel.ask(
                inbox, self._encode(self._sent), self._is_reply, about, tries=tries, timeout=timing.item
            )
        raise LinkError(f"system {channel.system} keeps asking for item {self._sent}")

    def _is_reply(self, message: Message) -> bool:
        """Whether the message moves the transfer on, or ends it. Any other is late, or caused by a repeat of ours."""
        return self._is_expected_request(message) or self._is_final_ack(message)

    def _is_expected_request(self, message: Message) -> bool:
        """Whether it asks for the next item, or again for the one just sent."""
        if message.mission_type != self._kind or _ack_result(message) is not None:
            return False
        return bool(max(self._first, self._sent) <= message.seq <= min(self._sent + 1, self._last))

    def _is_final_ack(self, message: Message) -> bool:
        result = _ack_result(message)
        if message.mission_type != self._kind or result is None:
            return False
        if result == mav.MAV_MISSION_ACCEPTED:
            return self._sent == self._last  # an earlier one belongs to another transfer
        # When an answer is slow we repeat ourselves, and ArduPilot may get both copies. It rejects the second with one
        # of these two errors, but goes on with the transfer.
        item_came_twice = result == mav.MAV_MISSION_INVALID_SEQUENCE
        offer_came_twice = self._partial and result == mav.MAV_MISSION_DENIED
        return not (item_came_twice or offer_came_twice)

    def _encode(self, index: int) -> Message:
        item = self._items[index - self._first]
        scale = _scale(item.command, item.frame)
        place = (round(item.lat * scale), round(item.lon * scale), item.height)
        address = (self._channel.system, AUTOPILOT, index)
        current = int(index == self._current)
        return mav.MAVLink_mission_item_int_message(
            *address, item.frame, item.command, current, _AUTOCONTINUE, *item.params, *place, self._kind
        )


def download(channel: Channel, kind: int, timed: Callable[[float], None]) -> list[Item]:
    """Read a list from the vehicle. `timed` is told the seconds that each item took."""
    items = []
    for index in range(read_count(channel, kind)):
        began = time.monotonic()
        items.append(read_item(channel, index, kind))
        timed(time.monotonic() - began)
    _acknowledge(channel.connection, channel.system, mav.MAV_MISSION_ACCEPTED, kind)
    return items


def download_length(channel: Channel, kind: int) -> int:
    """A whole transfer that reads no item. PX4 stays busy until it is told that the transfer has ended."""
    count = read_count(channel, kind)
    _acknowledge(channel.connection, channel.system, mav.MAV_MISSION_ACCEPTED, kind)
    return count


def cancel(channel: Channel, kind: int) -> None:
    """End a transfer of ours that the vehicle still waits in. Without one, it is ignored."""
    _acknowledge(channel.connection, channel.system, mav.MAV_MISSION_OPERATION_CANCELLED, kind)


def read_count(channel: Channel, kind: int) -> int:
    with channel.inbox("MISSION_COUNT") as inbox:
        request = mav.MAVLink_mission_request_list_message(channel.system, AUTOPILOT, kind)
        return int(channel.ask(inbox, request, lambda reply: reply.mission_type == kind, "the read-back").count)


def read_item(channel: Channel, index: int, kind: int) -> Item:
    with channel.inbox("MISSION_ITEM_INT") as inbox:
        message = channel.ask(
            inbox,
            mav.MAVLink_mission_request_int_message(channel.system, AUTOPILOT, index, kind),
            lambda reply: reply.seq == index and reply.mission_type == kind,
            f"the read-back of item {index}",
        )
    scale = _scale(message.command, message.frame)
    params = (message.param1, message.param2, message.param3, message.param4)
    return Item.from_values(message.command, message.frame, (*params, message.x / scale, message.y / scale, message.z))


def _scale(command: int, frame: int) -> float:
    """The factor on parameters 5 and 6, which travel as integers.

    ArduPilot hands every item back in a global frame, but does not scale the camera's parameters.
    """
    return 1.0 if frame == Frame.NO_POSITION or command == Command.PHOTO else _DEGREES_E7


def _ack_result(message: Message) -> int | None:
    """The MAV_MISSION_RESULT of an acknowledgement, or None for a request."""
    return int(message.type) if message.get_type() == "MISSION_ACK" else None


def _acknowledge(connection: Connection, system: int, result: int, kind: int) -> None:
    connection.send(mav.MAVLink_mission_ack_message(system, AUTOPILOT, result, kind))
