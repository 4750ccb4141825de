"""What a bridge tells the operator about an upload or a start."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from murarp_planner.autopilot.bridge.assignments import Assignment


class UploadOutcome(IntEnum):
    """The values are those of UploadResult.msg."""

    LOADED = 0
    STARTED = 1
    REFUSED = 2
    FAILED = 3
    UNVERIFIED = 4
    NOT_STARTED = 5


@dataclass(frozen=True)
class BridgeReport:
    assignment: Assignment
    outcome: UploadOutcome
    message: str
    warnings: Sequence[str] = ()  # about the vehicle that holds the mission
