"""Why the controller refuses a message or a request."""

from enum import IntEnum

from murarp_planner.model.errors import InputError, InvalidPlanError, MurarpError


class Code(IntEnum):
    """The values are those of ErrorCode.msg."""

    NONE = 0
    NO_TARGETS = 1
    NO_FLEET = 2
    STALE_FLEET = 3
    INVALID_INPUT = 4
    MIXED_FRAMES = 5
    BUSY = 6
    CANCELLED = 7
    INVALID_PLAN = 8
    INTERNAL_ERROR = 9
    NO_CLOCK = 10
    NOT_RESTORED = 11


class MixedFramesError(InputError):
    """Metres and degrees were given where one kind is needed."""


class PlannerError(MurarpError):
    """The planner node refuses a message or a request. `code` is a constant of `ErrorCode`."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = int(code)

    @classmethod
    def of(cls, error: Exception) -> "PlannerError":
        if isinstance(error, cls):
            return error
        if isinstance(error, MixedFramesError):
            return cls(Code.MIXED_FRAMES, str(error))
        if isinstance(error, InputError):
            return cls(Code.INVALID_INPUT, str(error))
        if isinstance(error, InvalidPlanError):
            return cls(Code.INVALID_PLAN, str(error))
        return cls(Code.INTERNAL_ERROR, f"{type(error).__name__}: {error}")
