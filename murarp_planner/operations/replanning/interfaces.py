"""What the replanner needs from its surroundings, and what a caller gives it and gets back."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from murarp_planner.model.plan import Plan
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.search import Progress
from murarp_planner.operations.inputs.store import Inputs
from murarp_planner.operations.replanning.problem import ReplanProblem
from murarp_planner.operations.tracking.plan_in_force import PlanInForce

Result = TypeVar("Result")
Messages = TypeVar("Messages")


class BackgroundRunner(Protocol):
    """Does slow work while the controller's own thread goes on following the fleet."""

    async def run(self, work: Callable[[], Result]) -> Result:
        """Return or raise what `work` does in another thread."""

    def post(self, call: Callable[[], object]) -> None:
        """From that thread, have the controller's thread make a call."""


class PlanOutput(Protocol[Messages]):
    """Where plans go. It is given none that the validator has not passed."""

    def build(self, plan: PlanInForce) -> Messages:
        """Do the slow part of publishing. This is called in the background."""

    def publish(self, messages: Messages, airborne: Collection[str]) -> None:
        """An `airborne` UAV that the plan has no route for keeps the one that it has."""

    def show_inputs(self, inputs: Inputs, scenario: Scenario | None) -> None:
        """Bring up to date whatever is shown between plans. This is called on every tick."""


class ProblemSolver(Protocol):
    def __call__(self, problem: ReplanProblem, /, **options: Any) -> Plan:
        """Return a valid plan for `problem.scenario`. `options` are keyword arguments of `plan`."""


@dataclass
class PlanRequest:
    time_limit: float = 0.0  # s; 0 means the setting
    progress: Callable[[Progress], None] | None = None
    publish_if_cancelled: bool = False
    cancelled: bool = False  # the search's thread watches this
    automatic: bool = False  # nobody asked
    kept: str = ""  # filled in with the answer: why the current plan stays in force, if it does

    @property
    def dropped(self) -> bool:
        """Whether the search's result is to be thrown away."""
        return self.cancelled and not self.publish_if_cancelled


@dataclass(frozen=True)
class Publication(Generic[Messages]):
    """A plan, with what the `PlanOutput` has built from it."""

    in_force: PlanInForce
    messages: Messages
