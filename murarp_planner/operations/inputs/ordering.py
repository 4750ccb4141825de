"""Which of two messages is the newer, when they come repeated, out of order and from clocks that disagree.

The header's stamp decides where both have one. Otherwise the time of publication does.
"""

import math
from dataclasses import dataclass, replace

from murarp_planner.operations.clock import MissionClock

_OVERTAKING = 2.0  # s within which two messages may arrive in the wrong order
_SAVED = 8  # stamps, and contents, by which a repeat is still known after a restart
_REMEMBERED = 3000  # messages; five minutes of telemetry at 10 Hz


@dataclass(frozen=True, slots=True)
class MessageInfo:
    """What is known of a message besides what it says. 0 is unknown."""

    stamp: float = 0.0  # when its content was true, by the sender's mission clock
    sent: float = 0.0  # when it was published, by the sender's wall clock
    live: bool = True  # False: it may be a latched message, from before the controller listened
    from_scenario: bool = False  # it restates a scenario, so a UAV that has moved in it is no sign of telemetry
    content: int = 0  # a hash. A clock that is set back can give a stamp twice, but hardly to the same content

    @property
    def digest(self) -> int:
        """The content's hash, short enough for a number in a JSON file."""
        return self.content % 2**32


@dataclass(frozen=True, slots=True)
class NewestMessage:
    """How far a series of messages has come."""

    stamp: float = 0.0  # of the last message that had one
    arrived: float = 0.0  # when that stamp first came, by the controller's clock
    sent: float = 0.0  # of the last message
    corrected: tuple[float, ...] = ()  # stamps that an earlier one has replaced, so that a restart knows them for old
    contents: tuple[int, ...] = ()  # the digests of the messages that came under this stamp, the newest last


class MessageOrder:
    """Follows one series of messages, each of which replaces the one before."""

    def __init__(self, newest: NewestMessage | None = None) -> None:
        self.newest = newest or NewestMessage()
        self._seen: dict[tuple[float, int], None] = {}  # stamps and contents, oldest first

    def is_older(self, info: MessageInfo, clock: MissionClock) -> bool:
        """Whether this message is older than the newest one that was taken."""
        newest = self.newest
        if self._has_other_stamp(info):
            if self.is_repeat(info) or info.stamp in newest.corrected:
                return True
            if newest.stamp:
                return info.stamp < newest.stamp and not self._corrects(info.stamp, clock)
        live_under_same_stamp = info.stamp and newest.stamp and info.live
        if not info.sent or live_under_same_stamp:
            return False
        behind = newest.sent - info.sent
        # What is published now is news, however far behind its sender's wall clock is.
        return behind > 0 and (behind < _OVERTAKING or not info.live)

    def _has_other_stamp(self, info: MessageInfo) -> bool:
        return info.stamp not in (0.0, self.newest.stamp)

    def _corrects(self, stamp: float, clock: MissionClock) -> bool:
        """A stamp from the future counts as its time of arrival, so that it does not block the right ones after it."""
        arrived = self.newest.arrived or clock.now()
        from_the_future = self.newest.stamp > arrived + clock.tolerance
        return from_the_future and arrived - clock.tolerance <= stamp <= clock.now() + clock.tolerance

    def is_repeat(self, info: MessageInfo) -> bool:
        return (info.stamp, info.content) in self._seen

    def came_before(self, info: MessageInfo) -> bool:
        """Whether this message came earlier under the newest stamp, and another has followed it under the same."""
        same_stamp = bool(info.stamp) and info.stamp == self.newest.stamp
        return same_stamp and info.digest in self.newest.contents[:-1]

    def _remember(self, info: MessageInfo) -> None:
        self._seen[info.stamp, info.content] = None
        if len(self._seen) > _REMEMBERED:
            del self._seen[next(iter(self._seen))]

    def take(self, info: MessageInfo, now: float) -> None:
        """Make this message the newest."""
        self._remember(info)
        if self._has_other_stamp(info):
            corrected = self.newest.corrected
            if info.stamp < self.newest.stamp:
                corrected = (*corrected, self.newest.stamp)[-_SAVED:]
            self.newest = NewestMessage(info.stamp, now, info.sent, corrected, (info.digest,))
        else:
            others = (digest for digest in self.newest.contents if digest != info.digest)
            contents = (*others, info.digest)[-_SAVED:]
            self.newest = replace(self.newest, sent=info.sent, contents=contents)

    def note_merged(self, info: MessageInfo) -> None:
        """Note that an older message was merged into the newest, which makes a repeat of either of them old."""
        self._remember(info)
        stamp = math.nextafter(self.newest.stamp, math.inf) if self.newest.stamp else 0.0
        self.newest = replace(self.newest, stamp=stamp, sent=info.sent)

    def allow_earlier_stamps(self) -> None:
        """For when the sender's clock has been set back. A message that was seen before is still a repeat."""
        self.newest = NewestMessage(sent=self.newest.sent)

    def forget_stamps(self) -> None:
        """For when time itself has been set back, and the same messages may come again."""
        self.allow_earlier_stamps()
        self._seen.clear()
