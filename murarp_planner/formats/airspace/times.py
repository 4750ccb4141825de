"""When a zone applies, and when the fleet flies. The clock is never read, so a plan does not depend on it."""

import math
import re
from datetime import datetime, timezone
from typing import NamedTuple

from murarp_planner.model.errors import InputError

_HOUR = 3600.0  # s
_WIDEST_OFFSET = 14 * _HOUR  # between UTC and any local time
_TIME = re.compile(
    r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)"
    r"(?:[T ](?P<hour>[01]\d|2[0-4]):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:\.\d+)?))?"
    r" ?(?:(?P<utc>Z|UTC)|(?P<sign>[+-])(?P<offset_hours>[01]\d):?(?P<offset_minutes>[0-5]\d)?)?)?",
    re.IGNORECASE,
)


class TimeSpan(NamedTuple):
    """Seconds since 1970, UTC."""

    start: float = -math.inf
    end: float = math.inf
    partly: bool = False  # it applies only at some times in between, or at times that could not be read

    def overlaps(self, other: "TimeSpan") -> bool:
        return self.start <= other.end and other.start <= self.end


UNKNOWN_PERIOD = TimeSpan(partly=True)


def read_period(start: object, end: object, *, scheduled: bool = False) -> TimeSpan:
    """The longest period that two times may mean. One that is missing or cannot be read leaves that side open."""
    first = _span(start) if start else TimeSpan()
    last = _span(end) if end else TimeSpan()
    if first is None or last is None or last.end < first.start:
        return UNKNOWN_PERIOD
    return TimeSpan(first.start, last.end, scheduled)


def read_flight_period(name: str, text: str) -> TimeSpan:
    """Read a day, or two times with a slash between them."""
    spans = [_span(part) for part in text.split("/")]
    first = spans[0]
    last = spans[-1]
    is_instant = len(spans) == 1 and ":" in text
    if first is None or last is None or len(spans) > 2 or is_instant:
        raise InputError(
            f"{name} must be a day such as 2027-05-01, or a start and an end "
            f"such as 2027-05-01T08:00Z/2027-05-01T14:00Z, not {text[:80]!r}"
        )
    if last.end < first.start:
        raise InputError(f"{name} ends before it starts")
    return TimeSpan(first.start, last.end)


def _span(value: object) -> TimeSpan | None:
    """All that a time in ISO 8601 may mean: a date is its whole day, and a time with no offset may be in any zone."""
    parts = _TIME.fullmatch(value.strip()) if isinstance(value, str) else None
    if not parts:
        return None
    try:
        day = datetime(int(parts["year"]), int(parts["month"]), int(parts["day"]), tzinfo=timezone.utc)
    except ValueError:
        return None
    start = day.timestamp() + _seconds(parts["hour"], parts["minute"]) + float(parts["second"] or 0)
    if parts["utc"] or parts["sign"]:
        offset = _seconds(parts["offset_hours"], parts["offset_minutes"])
        start += offset if parts["sign"] == "-" else -offset
        return TimeSpan(start, start)
    end = start if parts["hour"] else start + 24 * _HOUR
    return TimeSpan(start - _WIDEST_OFFSET, end + _WIDEST_OFFSET)


def _seconds(hours: str | None, minutes: str | None) -> float:
    return int(hours or 0) * _HOUR + int(minutes or 0) * 60
