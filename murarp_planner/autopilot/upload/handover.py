"""The handover: the moment at which a flying vehicle is to change from its old mission to the new one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol


class Wait(Protocol):
    def __call__(self, timeout: float, items_left: int = 0, /) -> bool:
        """Wait at most `timeout` seconds for the handover, and say whether it has come.

        With `items_left`, wait instead for the time to begin sending that many items, so that the last one arrives at
        the handover. Raise RefusedError if the mission is no longer wanted.
        """


def _no_wait(timeout: float, items_left: int = 0) -> bool:
    return True


@dataclass(frozen=True)
class Handover:
    ahead: float = 0.0  # s by which the vehicle may be short of the mission's start when the upload begins
    wait: Wait = _no_wait


AT_ONCE = Handover()
