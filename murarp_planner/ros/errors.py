"""The errors of the ROS interface."""

from murarp_planner.model.errors import MurarpError
from murarp_planner.operations.errors import MixedFramesError, PlannerError

__all__ = ["MixedFramesError", "PlannerError", "PlannerTimeoutError"]


class PlannerTimeoutError(MurarpError, TimeoutError):
    """The planner node did not answer in time."""
