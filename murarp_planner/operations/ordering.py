"""Which of two messages is the newer, when they come repeated, out of order and from clocks that disagree."""

from dataclasses import dataclass

from murarp_planner.operations.clock import MissionClock

_OVERTAKING = 2.0  # s within which two messages may arrive in the wrong order
_REMEMBERED = 3000  # stamps; five minutes of telemetry at 10 Hz


@dataclass(frozen=True, slots=True)
class Envelope:
    """What is known of a message besides its content. 0 is unknown."""

    stamp: float = 0.0  # when its content was true, by the sender's mission clock
    sent: float = 0.0  # when it was published, by the sender's wall clock
    live: bool = True  # False: it may be a latched message, from before the controller listened


class MessageOrder:
    """Follows one series of messages, each of which replaces the one before."""

    def __init__(self, newest: Envelope | None = None) -> None:
        self.newest = newest or Envelope()  # with the latest stamp of the series, if the last message had none
        self._stamps: dict[float, None] = {self.newest.stamp: None}  # oldest first

    def is_older(self, envelope: Envelope, clock: MissionClock) -> bool:
        if envelope.stamp and envelope.stamp != self.newest.stamp and self.has_seen(envelope.stamp):
            return True
        if envelope.stamp and self.newest.stamp:
            if envelope.stamp != self.newest.stamp:
                return envelope.stamp < self.newest.stamp and not self._corrects(envelope.stamp, clock)
            if envelope.live:
                return False
        if not envelope.sent:
            return False
        behind = self.newest.sent - envelope.sent
        # What is published now is news, however far behind its sender's wall clock is.
        return behind > 0 and (behind < _OVERTAKING or not envelope.live)

    def _corrects(self, stamp: float, clock: MissionClock) -> bool:
        """One stamp from the future must not silence the right ones that follow it."""
        now = clock.now()
        from_the_future = self.newest.stamp > now + clock.tolerance
        return from_the_future and abs(stamp - now) <= clock.tolerance

    def has_seen(self, stamp: float) -> bool:
        return stamp in self._stamps

    def take(self, envelope: Envelope) -> None:
        self._stamps[envelope.stamp] = None
        if len(self._stamps) > _REMEMBERED:
            del self._stamps[next(iter(self._stamps))]
        self.newest = Envelope(envelope.stamp or self.newest.stamp, envelope.sent)

    def allow_earlier_stamps(self) -> None:
        """For when the sender's clock has been set back. A stamp that was seen before is still a repeat."""
        self.newest = Envelope(sent=self.newest.sent)

    def forget_stamps(self) -> None:
        """For when time itself has been set back, and the same stamps may come again."""
        self.allow_earlier_stamps()
        self._stamps.clear()
