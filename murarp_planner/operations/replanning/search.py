"""One search: forecast the fleet, plan in the background, judge the result, and try again if events overtook it."""

import threading
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic

from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Plan
from murarp_planner.model.search import Progress
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.monitor import MissionMonitor
from murarp_planner.operations.replanning.adoption import is_outdated, is_overtaken
from murarp_planner.operations.replanning.decision import decide
from murarp_planner.operations.replanning.fallback import with_fallback
from murarp_planner.operations.replanning.interfaces import (
    BackgroundRunner,
    Messages,
    PlanOutput,
    PlanRequest,
    ProblemSolver,
    Publication,
)
from murarp_planner.operations.replanning.problem import ReplanProblem, prepare_problem
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.planner import plan

_ATTEMPTS = 3  # a fleet that keeps overtaking its forecast still needs a plan
# The overhead is the time that an attempt takes beyond its time limit. The forecast must look that much further ahead.
_LEAST_OVERHEAD = 0.2  # s
_OVERHEAD_ALLOWANCE = 1.5  # times the last overhead, since a late plan costs a whole attempt
_OVERHEAD_DECAY = 0.8  # share of the allowance that is kept after a quicker attempt


def solve_problem(problem: ReplanProblem, /, **options: Any) -> Plan:
    return plan(problem.scenario, **options)


@dataclass(frozen=True)
class SearchOutcome(Generic[Messages]):
    reason: str
    replan: ReplanProblem | None = None  # None: nothing was searched
    publication: Publication[Messages] | None = None  # None keeps the current plan


@dataclass(frozen=True)
class _Attempt:
    wind: Wind | None
    hurried: bool = False  # it takes no longer than `replan_time_limit`, whatever the request asks for
    start: Plan | None = None  # what the attempt before it found
    abandon: threading.Event = field(default_factory=threading.Event)


class SearchRunner(Generic[Messages]):
    """Finds a plan and builds its messages. It publishes nothing, and leaves the plan in force as it is."""

    def __init__(
        self, monitor: MissionMonitor, background: BackgroundRunner, output: PlanOutput[Messages], solver: ProblemSolver
    ) -> None:
        self._monitor = monitor
        self._clock = monitor.clock
        self._background = background
        self._output = output
        self._solver = solver
        self._overhead = _LEAST_OVERHEAD
        self._long_attempt: _Attempt | None = None  # the one under way, if it may take more than `replan_time_limit`

    def hurry_in_emergency(self) -> None:
        """A UAV in danger cannot wait for a long search, which is ended and starts again as a short one."""
        if self._long_attempt and self._emergency():
            self._long_attempt.abandon.set()

    def note_idle(self) -> None:
        self._long_attempt = None

    async def search(self, request: PlanRequest) -> SearchOutcome[Messages]:
        """Search until a plan is found that events have not overtaken, or the attempts are used up."""
        monitor = self._monitor
        settings = monitor.settings()
        attempt = _Attempt(monitor.inputs.wind.mean if request.automatic else monitor.inputs.wind.for_request())
        attempts_left = _ATTEMPTS
        while True:
            clock_jumps = monitor.clock_jumps
            outcome = await self._attempt(request, settings, attempt)
            monitor.follow()
            if attempt.abandon.is_set() and not request.cancelled:
                attempt = _Attempt(monitor.inputs.wind.mean, hurried=True)  # too short to be abandoned again
                continue
            if outcome.publication is None or outcome.replan is None or request.dropped:
                return outcome
            found = outcome.publication.in_force.plan
            jumped = monitor.clock_jumps != clock_jumps
            outdated = jumped or is_outdated(monitor.mission, outcome.replan, found)
            if not (outdated or is_overtaken(monitor.mission, outcome.replan, self._clock.now())):
                return outcome
            attempts_left -= 1
            if not attempts_left:
                if jumped:
                    raise PlannerError(Code.NO_CLOCK, "the clock keeps jumping back")
                # A plan for the inputs of a moment ago is better than none only if the present routes are unsafe too.
                if outdated and not self._emergency():
                    raise PlannerError(Code.INVALID_INPUT, "the inputs changed under the routes of every search")
                return outcome
            wind = monitor.inputs.wind.mean if outdated else attempt.wind
            attempt = _Attempt(wind, hurried=attempt.hurried or outdated or request.cancelled, start=found)

    def _emergency(self) -> bool:
        mission = self._monitor.mission
        now = self._clock.now()
        return mission.in_the_air(now) and mission.urgent(now)

    def _time_limit(self, request: PlanRequest, settings: ControllerSettings, *, hurried: bool) -> float:
        limit: float = settings.search(request.time_limit)["time_limit"]
        default_in_flight = not request.time_limit and self._monitor.mission.in_the_air(self._clock.now())
        if default_in_flight or hurried or self._emergency():
            return min(limit, settings.replan_time_limit)
        return limit

    async def _attempt(
        self, request: PlanRequest, settings: ControllerSettings, attempt: _Attempt
    ) -> SearchOutcome[Messages]:
        monitor = self._monitor
        limit = self._time_limit(request, settings, hurried=attempt.hurried)
        self._long_attempt = attempt if limit > settings.replan_time_limit else None
        started = self._clock.wall()
        now = self._clock.now()
        lead = (limit + self._overhead + settings.upload_time) * self._clock.rate
        replan = prepare_problem(monitor.mission, now, lead, requested=not request.automatic)
        if replan is None:
            return self._nobody_to_plan_for(now, limit)
        replan = replace(
            replan,
            scenario=replace(replan.scenario, wind=attempt.wind),
            mean_wind=monitor.inputs.wind.mean,
            warnings=(*monitor.warnings(), *replan.warnings),
        )
        solve = partial(self._solve, request, settings, attempt, limit)
        outcome = await self._background.run(partial(with_fallback, replan, solve))
        overhead = self._clock.wall() - started - limit
        self._overhead = max(_LEAST_OVERHEAD, _OVERHEAD_ALLOWANCE * overhead, _OVERHEAD_DECAY * self._overhead)
        return outcome

    def _nobody_to_plan_for(self, now: float, limit: float) -> SearchOutcome[Messages]:
        """A fleet that is landing keeps its plan. Anything else is an error."""
        mission = self._monitor.mission
        if mission.current and mission.in_the_air(now):
            return SearchOutcome(f"every UAV that can be heard is landing, or will be after a search of {limit:g} s")
        if errors := self._monitor.inputs.errors():
            raise PlannerError(errors[0].code, f"no UAV can be planned: {errors[0]}")
        raise PlannerError(Code.STALE_FLEET, "the fleet's status is stale: every UAV is silent")

    def _solve(
        self,
        request: PlanRequest,
        settings: ControllerSettings,
        attempt: _Attempt,
        limit: float,
        problem: ReplanProblem,
    ) -> SearchOutcome[Messages]:
        """The part of an attempt that runs in the background."""

        def report(progress: Progress) -> None:
            if request.progress:
                self._background.post(partial(request.progress, progress))

        if not problem.set_aside.terrain:
            problem = self._over_terrain(problem)
        found = self._solver(
            problem,
            **settings.search(limit),
            warm_start=attempt.start if attempt.start and problem.time_zero is None else problem.warm_start,
            progress=report,
            cancel=lambda: request.cancelled or attempt.abandon.is_set(),
        )
        decision = decide(problem, found, min_gain=settings.min_gain, requested=not request.automatic)
        if decision.plan is None:
            return SearchOutcome(decision.reason, problem)
        in_force = problem.in_force(decision.plan, problem.time_zero or self._clock.now())
        return SearchOutcome(decision.reason, problem, Publication(in_force, self._output.build(in_force)))

    def _over_terrain(self, replan: ReplanProblem) -> ReplanProblem:
        """Read the terrain that the settings name, which takes a moment the first time."""
        window = None
        terrain = None
        if replan.terrain:
            window, terrain = self._monitor.terrain.under(replan.scenario, replan.terrain)
            replan = replace(replan, warnings=(*replan.warnings, *self._monitor.terrain.warnings))
        return replace(replan, scenario=replace(replan.scenario, terrain=terrain), window=window)
