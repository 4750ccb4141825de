"""When to search, and one search: predict, plan in another thread, judge what comes back, and put it in force."""

import contextlib
import threading
import traceback
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Generic, Protocol, TypeVar

from murarp_planner.model.environment import Wind
from murarp_planner.model.plan import Plan
from murarp_planner.model.search import Progress
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.monitor import MissionMonitor, SearchResult
from murarp_planner.operations.persistence.recovery import fit_to_publish_again
from murarp_planner.operations.replanning.decision import PlanInForce, ReplanProblem, decide
from murarp_planner.operations.replanning.fallback import with_fallback
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.summary import describe
from murarp_planner.planner import plan

Result = TypeVar("Result")
Messages = TypeVar("Messages")

_URGENT_INTERVAL = 1.0  # s of wall time between automatic searches while the plan is unsafe
_ATTEMPTS = 3  # a fleet that keeps overtaking its forecast still needs a plan
_LEAST_OVERHEAD = 0.2  # s


class BackgroundRunner(Protocol):
    async def run(self, work: Callable[[], Result]) -> Result:
        """Return or raise what `work` does in another thread."""

    def post(self, call: Callable[[], object]) -> None:
        """From that thread, have the controller's thread make a call."""


class PlanOutput(Protocol[Messages]):
    """Where plans go. It is given none that the validator has not passed."""

    def build(self, plan: PlanInForce) -> Messages:
        """Do the slow part of publishing, in the worker's thread."""

    def publish(self, messages: Messages, airborne: Collection[str]) -> None:
        """An `airborne` UAV that the plan has no route for keeps the one that it has."""


@dataclass
class PlanRequest:
    time_limit: float = 0.0  # s; 0 is the setting
    progress: Callable[[Progress], None] | None = None
    publish_if_cancelled: bool = False
    cancelled: bool = False  # the search's thread watches this
    automatic: bool = False  # nobody asked
    kept: str = ""  # in the answer: why the current plan stays in force

    @property
    def dropped(self) -> bool:
        return self.cancelled and not self.publish_if_cancelled


@dataclass(frozen=True)
class Publication(Generic[Messages]):
    in_force: PlanInForce
    messages: Messages


@dataclass(frozen=True)
class _Outcome(Generic[Messages]):
    reason: str
    replan: ReplanProblem | None = None  # None: nothing was searched
    publication: Publication[Messages] | None = None  # None keeps the current plan


@dataclass(frozen=True)
class _Attempt:
    wind: Wind | None
    hurried: bool = False  # it takes no longer than a replan, whatever the request asks for
    start: Plan | None = None  # what the attempt before it found
    abandon: threading.Event = field(default_factory=threading.Event)


class Replanner(Generic[Messages]):
    def __init__(self, monitor: MissionMonitor, background: BackgroundRunner, output: PlanOutput[Messages]) -> None:
        self._monitor = monitor
        self._clock = monitor.clock
        self._background = background
        self._output = output
        self.request: PlanRequest | None = None  # that is being worked on
        self.published: Publication[Messages] | None = None
        self.fault: PlannerError | None = None  # of the planner itself, until a search succeeds
        self.closing = False
        self._searched_at: tuple[float, float] | None = None  # when the last search ended: mission and wall time
        self._search_failed = False
        self._overhead = _LEAST_OVERHEAD  # s that recent searches took beyond their time limit
        self._abandon: threading.Event | None = None  # ends the search under way, if that is a long one

    async def publish_resumed(self) -> None:
        """With its old stamp, so that the fleet knows it for the plan that it is flying."""
        if current := fit_to_publish_again(self._monitor.mission):
            self._publish(Publication(current, await self._background.run(partial(self._output.build, current))))

    async def plan_if_due(self) -> None:
        """Call this after each tick of the controller, also while an earlier call is still at work."""
        if self._abandon and self._emergency():
            self._abandon.set()  # a UAV in danger cannot wait for a long search, which starts again as a short one
        if self._due():
            with contextlib.suppress(PlannerError):  # it has been logged
                await self.plan(PlanRequest(automatic=True))

    def _due(self) -> bool:
        monitor = self._monitor
        now = self._clock.now()
        settings = monitor.settings()
        if not settings.auto_replan or self.request or self.closing or not now:
            return False
        if not monitor.mission.needs_search(now):
            return False
        if self._searched_at:
            since = now - self._searched_at[0]
            wall_since = self._clock.wall() - self._searched_at[1]
            rested = not 0 <= since < settings.replan_interval
            if monitor.mission.urgent(now):
                rested = rested or wall_since >= _URGENT_INTERVAL
            if not rested or (self._search_failed and wall_since < _URGENT_INTERVAL):
                return False
        try:
            self._require_inputs()
        except PlannerError:  # the diagnostics or an alarm say what is missing
            return False
        return True

    def _require_inputs(self) -> None:
        monitor = self._monitor
        monitor.inputs.check()
        if monitor.recovery.cause:
            raise PlannerError(Code.NOT_RESTORED, monitor.recovery.cause)
        reports = monitor.inputs.telemetry.fleet()
        if not self._clock.now() and any(report.heard is not None or report.uav.airborne for report in reports):
            raise PlannerError(Code.NO_CLOCK, "use_sim_time is set, but no time has arrived on /clock")

    def cancel(self) -> bool:
        """End the search under way, whoever asked for it, and publish nothing of it. Return whether there was one."""
        if self.request is None:
            return False
        self.request.publish_if_cancelled = False
        self.request.cancelled = True
        return True

    async def plan(self, request: PlanRequest) -> Publication[Messages]:
        """Return the plan that is in force after a search, or raise a PlannerError and leave the current one."""
        if self.request and not (self.request.automatic or self.request.dropped):
            raise PlannerError(
                Code.BUSY, "another plan is being made; ask again when it is done, or end it with cancel_plan"
            )
        try:
            self._admit(request)
        except Exception as error:  # before it has cost a search under way, or the time until the next
            raise self._failed(error) from None
        if self.request:
            self.request.cancelled = True  # an automatic search gives way
        self.request = request
        try:
            outcome = await self._search(request)
            if self.closing:
                raise PlannerError(Code.CANCELLED, "the planner is shutting down")
            if not request.dropped:
                self._conclude(outcome)
            publication = outcome.publication or self.published
            if publication is None:
                raise PlannerError(Code.INTERNAL_ERROR, "the resumed plan could not be published")
        except Exception as error:
            self._search_failed = True
            raise self._failed(error) from None
        finally:
            self._searched_at = self._clock.now(), self._clock.wall()
            if self.request is request:
                self.request = self._abandon = None
        request.kept = "" if outcome.publication else outcome.reason
        self.fault = None
        self._search_failed = False
        return publication

    def _admit(self, request: PlanRequest) -> None:
        monitor = self._monitor
        monitor.follow()
        if not request.automatic:
            monitor.inputs.report_refusals()
            monitor.recovery.retry(monitor.mission, monitor.settings().terrain_source)
        self._require_inputs()
        monitor.settings().search(request.time_limit)

    def _emergency(self) -> bool:
        mission = self._monitor.mission
        now = self._clock.now()
        return mission.in_the_air(now) and mission.urgent(now)

    async def _search(self, request: PlanRequest) -> _Outcome[Messages]:
        """Search until a plan is found that events have not overtaken, or the attempts are used up."""
        monitor = self._monitor
        settings = self._monitor.settings()
        chosen_wind = monitor.inputs.wind.mean if request.automatic else monitor.inputs.wind.for_request()
        attempt = _Attempt(chosen_wind)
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
            outdated = jumped or monitor.mission.outdates(outcome.replan, found)
            if not (outdated or monitor.mission.overtaken(outcome.replan, self._clock.now())):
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

    def _time_limit(self, request: PlanRequest, settings: ControllerSettings, *, hurried: bool) -> float:
        limit: float = settings.search(request.time_limit)["time_limit"]
        unspecified = not request.time_limit and self._monitor.mission.in_the_air(self._clock.now())
        return min(limit, settings.replan_time_limit) if unspecified or hurried or self._emergency() else limit

    async def _attempt(
        self, request: PlanRequest, settings: ControllerSettings, attempt: _Attempt
    ) -> _Outcome[Messages]:
        monitor = self._monitor
        mission = self._monitor.mission
        limit = self._time_limit(request, settings, hurried=attempt.hurried)
        self._abandon = attempt.abandon if limit > settings.replan_time_limit else None
        started = self._clock.wall()
        now = self._clock.now()
        lead = (limit + self._overhead + settings.upload_time) * self._clock.rate
        replan = mission.prepare(now, lead, requested=not request.automatic)
        if replan is None:
            if mission.current and mission.in_the_air(now):
                return _Outcome(f"every UAV that can be heard is landing, or will be after a search of {limit:g} s")
            for error in monitor.inputs.errors():
                raise PlannerError(error.code, f"no UAV can be planned: {error}")
            raise PlannerError(Code.STALE_FLEET, "the fleet's status is stale: every UAV is silent")
        replan = replace(
            replan,
            scenario=replace(replan.scenario, wind=attempt.wind),
            mean_wind=monitor.inputs.wind.mean,
            warnings=(*monitor.warnings(), *replan.warnings),
        )

        def report(progress: Progress) -> None:
            if request.progress:
                self._background.post(partial(request.progress, progress))

        def solve(problem: ReplanProblem) -> _Outcome[Messages]:
            found = plan(
                problem.scenario,
                **settings.search(limit),
                warm_start=attempt.start if attempt.start and problem.time_zero is None else problem.warm_start,
                progress=report,
                cancel=lambda: request.cancelled or attempt.abandon.is_set(),
            )
            decision = decide(problem, found, min_gain=settings.min_gain, requested=not request.automatic)
            if decision.plan is None:
                return _Outcome(decision.reason, problem)
            in_force = problem.in_force(decision.plan, problem.time_zero or self._clock.now())
            return _Outcome(decision.reason, problem, Publication(in_force, self._output.build(in_force)))

        def solve_over_terrain(problem: ReplanProblem) -> _Outcome[Messages]:
            return solve(problem if problem.set_aside.terrain else self._over_terrain(problem))

        outcome = await self._background.run(partial(with_fallback, replan, solve_over_terrain))
        overhead = self._clock.wall() - started - limit
        self._overhead = max(_LEAST_OVERHEAD, 1.5 * overhead, 0.8 * self._overhead)
        return outcome

    def _over_terrain(self, replan: ReplanProblem) -> ReplanProblem:
        """Read the terrain that the settings name, which takes a moment the first time."""
        window = terrain = None
        if replan.terrain:
            window, terrain = self._monitor.terrain.under(replan.scenario, replan.terrain)
        return replace(replan, scenario=replace(replan.scenario, terrain=terrain), window=window)

    def _conclude(self, outcome: _Outcome[Messages]) -> None:
        monitor = self._monitor
        publication = outcome.publication
        monitor.note_search(SearchResult.NEW_PLAN if publication else SearchResult.PLAN_KEPT, outcome.reason)
        if outcome.replan and publication:
            in_force = publication.in_force
            monitor.mission.adopt(outcome.replan, in_force.plan, in_force.time_zero)
            monitor.follow()
            monitor.save()  # before it goes out
            self._publish(publication)
            monitor.record()  # the status tells of no plan that has not gone out
            monitor.log.info(f"Published, since {outcome.reason}: {describe(in_force.plan)}")
        elif outcome.replan:
            monitor.mission.keep(outcome.replan)
            monitor.record()

    def _publish(self, publication: Publication[Messages]) -> None:
        self._output.publish(publication.messages, self._monitor.mission.maybe_airborne(self._clock.now()))
        self.published = publication

    def _failed(self, error: Exception) -> PlannerError:
        refusal = PlannerError.of(error)
        if refusal.code in (Code.INVALID_PLAN, Code.INTERNAL_ERROR):
            self.fault = refusal
            self._monitor.log.error("".join(traceback.format_exception(error)))
        else:
            self._monitor.log.warning(f"No new plan: {refusal}")
        self._monitor.note_search(SearchResult.NO_NEW_PLAN, str(refusal))
        return refusal
