"""When to search, which of two requests gets its turn, and putting the result in force."""

import contextlib
import traceback
from functools import partial
from typing import Generic

from murarp_planner.operations.clock import Instant
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.monitor import MissionMonitor
from murarp_planner.operations.persistence.recovery import fit_to_publish_again
from murarp_planner.operations.replanning.adoption import adopt_plan, keep_plan
from murarp_planner.operations.replanning.interfaces import (
    BackgroundRunner,
    Messages,
    PlanOutput,
    PlanRequest,
    ProblemSolver,
    Publication,
)
from murarp_planner.operations.replanning.search import SearchOutcome, SearchRunner
from murarp_planner.operations.status import SearchResult
from murarp_planner.operations.summary import describe

_URGENT_INTERVAL = 1.0  # s of wall time between automatic searches while the plan is unsafe


class Replanner(Generic[Messages]):
    def __init__(
        self, monitor: MissionMonitor, background: BackgroundRunner, output: PlanOutput[Messages], solver: ProblemSolver
    ) -> None:
        self._monitor = monitor
        self._clock = monitor.clock
        self._background = background
        self._output = output
        self._runner = SearchRunner(monitor, background, output, solver)
        self.request: PlanRequest | None = None  # that is being worked on
        self.published: Publication[Messages] | None = None
        self.fault: PlannerError | None = None  # of the planner itself, until a search succeeds
        self.closing = False
        self._searched_at: Instant | None = None  # when the last search ended
        self._search_failed = False

    async def publish_resumed(self) -> None:
        """With its old stamp, so that the fleet knows it for the plan that it is flying."""
        if current := fit_to_publish_again(self._monitor.mission):
            self._publish(Publication(current, await self._background.run(partial(self._output.build, current))))

    async def plan_if_due(self) -> None:
        """Call this after each tick of the controller, also while an earlier call is still at work."""
        self._runner.hurry_in_emergency()
        if self._due():
            with contextlib.suppress(PlannerError):  # it has been logged
                await self.plan(PlanRequest(automatic=True))

    def _due(self) -> bool:
        now = self._clock.now()
        if not self._monitor.settings().auto_replan or self.request or self.closing or not now:
            return False
        if not self._monitor.mission.needs_search(now) or self._too_soon(now):
            return False
        try:
            self._require_inputs()
        except PlannerError:  # the diagnostics or an alarm say what is missing
            return False
        return True

    def _too_soon(self, now: float) -> bool:
        """A search for a better plan waits for `replan_interval`. One for a safe plan waits only a moment."""
        if self._searched_at is None:
            return False
        within_interval = 0 <= now - self._searched_at.mission_time < self._monitor.settings().replan_interval
        if self._clock.wall() - self._searched_at.wall_time < _URGENT_INTERVAL:
            return within_interval or self._search_failed
        return within_interval and not self._monitor.mission.urgent(now)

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
            outcome = await self._runner.search(request)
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
            self._searched_at = Instant(self._clock.now(), self._clock.wall())
            if self.request is request:
                self.request = None
                self._runner.note_idle()
        request.kept = "" if outcome.publication else outcome.reason
        self.fault = None
        self._search_failed = False
        return publication

    def _admit(self, request: PlanRequest) -> None:
        """Raise if the request cannot be served with the present inputs."""
        monitor = self._monitor
        monitor.follow()
        if not request.automatic:
            monitor.inputs.report_refusals()
            monitor.recovery.retry(monitor.mission, monitor.settings().terrain_source)
        self._require_inputs()
        monitor.settings().search(request.time_limit)  # raises for a bad time limit

    def _conclude(self, outcome: SearchOutcome[Messages]) -> None:
        monitor = self._monitor
        publication = outcome.publication
        monitor.note_search(SearchResult.NEW_PLAN if publication else SearchResult.PLAN_KEPT, outcome.reason)
        if outcome.replan and publication:
            in_force = publication.in_force
            adopt_plan(monitor.mission, outcome.replan, in_force.plan, in_force.time_zero)
            monitor.follow()
            monitor.save()  # before it goes out
            self._publish(publication)
            monitor.record()  # the status tells of no plan that has not gone out
            monitor.log.info(f"Published, since {outcome.reason}: {describe(in_force.plan)}")
        elif outcome.replan:
            keep_plan(monitor.mission, outcome.replan)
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
