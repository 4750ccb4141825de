"""Question and answer with one vehicle, on a link that loses packets."""

from __future__ import annotations

import queue
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mavlink.connection import Connection, Message, command
from murarp_planner.autopilot.vehicle.link import LinkError, LinkTiming

MessageQueue = queue.SimpleQueue[Message]

_ANY_QUESTION = mav.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES  # changes nothing, and we have no other use for it


class SilenceError(LinkError):
    """A message was repeated to the limit with no answer."""


@dataclass(frozen=True)
class Channel:
    connection: Connection
    system: int
    timing: LinkTiming

    def inbox(self, *kinds: str) -> AbstractContextManager[MessageQueue]:
        return self.connection.inbox(self.system, *kinds)

    def send(self, message: Message) -> None:
        if self.connection.closed.is_set():
            raise LinkError("the link was closed")
        self.connection.send(message)

    def ask(
        self,
        inbox: MessageQueue,
        question: Message,
        answers: Callable[[Message], bool],
        about: str,
        *,
        tries: int | None = None,
        timeout: float | None = None,
    ) -> Message:
        """Repeat `question` until a message `answers` it."""
        tries = tries or self.timing.tries
        for _ in range(tries):
            self.send(question)
            for message in arrivals(inbox, timeout or self.timing.answer):
                if answers(message):
                    return message
        raise SilenceError(f"system {self.system} did not answer {about} in {tries} tries")

    def round_trip(self) -> None:
        """A link keeps packets in order, so an answer shows that nothing sent before is still queued in it."""
        question = command(self.system, _ANY_QUESTION, 1)
        with self.inbox("COMMAND_ACK") as inbox:
            self.ask(inbox, question, lambda message: message.command == _ANY_QUESTION, "a test of the link")

    def rounds(self, count: int) -> Iterator[None]:
        """Loop over this to repeat a question that a vehicle may ignore.

        A round trip follows each round, and raises if the silence is due to the link instead.
        """
        for _ in range(count):
            yield
            self.round_trip()


def arrivals(inbox: MessageQueue, seconds: float) -> Iterator[Message]:
    """The messages that are in the inbox, or arrive within so many seconds."""
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        try:
            yield inbox.get(timeout=left)
        except queue.Empty:
            return


def name_of(enum: str, value: int) -> str:
    """The name of a value in one of MAVLink's enumerations."""
    entry = mav.enums[enum].get(value)
    return str(entry.name if entry else value)
