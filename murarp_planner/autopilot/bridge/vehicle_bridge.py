"""The core of both bridges: keeps one vehicle on the newest mission that is safe to give it."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from murarp_planner.autopilot.bridge.assignments import Assignment, AssignmentQueue
from murarp_planner.autopilot.bridge.report import BridgeReport, UploadOutcome
from murarp_planner.autopilot.mission.feasibility import check_mission
from murarp_planner.autopilot.mission.items import MOST_ITEMS, Mission, MissionError
from murarp_planner.autopilot.preflight.vehicle import OLDEST_PLAN
from murarp_planner.autopilot.upload.arming import MissionStart
from murarp_planner.autopilot.upload.handover import Handover
from murarp_planner.autopilot.upload.read_back import LoadedMission, being_flown
from murarp_planner.autopilot.upload.upload import Upload
from murarp_planner.autopilot.vehicle.endurance import EnduranceGauge, require_endurance
from murarp_planner.autopilot.vehicle.geofence import Geofence
from murarp_planner.autopilot.vehicle.link import Link, LinkError, RefusedError, UnverifiedError
from murarp_planner.autopilot.vehicle.state import VehicleState

_RETRY_PERIOD = 2.0  # s
_POLL = 0.02  # s
_TOO_OLD = "the plan is too old for a vehicle in the air; plan again"


@dataclass
class _Delivery:
    """An assignment that is due, and not yet settled."""

    assignment: Assignment
    upload: Upload | None = None  # remembers between attempts what the vehicle may hold
    next_attempt: float = 0.0  # by time.monotonic


class _OnBoard(NamedTuple):
    """A mission that is verified on the vehicle, and has not been started."""

    assignment: Assignment
    mission: Mission


class VehicleBridge:
    """Talks to its vehicle on a thread of its own, so that a dead link delays no other vehicle."""

    def __init__(
        self,
        link: Link,
        report: Callable[[BridgeReport], None],
        clock: Callable[[], float],
        gauge: EnduranceGauge,
        *,
        send_geofence: bool = False,
    ) -> None:
        self._link = link
        self._gauge = gauge
        self._report = report
        self._clock = clock
        self._fence = Geofence(link, keep_inclusions=True) if send_geofence else None
        self._assignments = AssignmentQueue(link, clock)
        self._created_at = clock()
        self._grounded_since = self._created_at
        self._delivery: _Delivery | None = None
        self._on_board: _OnBoard | None = None
        self._launch: Callable[[], None] | None = None  # the next step of a start that is under way
        self._last_report: BridgeReport | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._run, name="vehicle bridge", daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def offer(self, assignment: Assignment) -> None:
        """Have it sent when it is due."""
        self._assignments.offer(assignment)

    @property
    def has_route(self) -> bool:
        assignment = self._assignments.newest
        return assignment is not None and bool(assignment.missions or assignment.problem)

    @property
    def launch_delay(self) -> float:
        """That of the mission on board, s."""
        on_board = self._on_board
        return on_board.mission.launch_delay if on_board else 0.0

    def prepare_start(self) -> Callable[[threading.Barrier], None]:
        """Return the function that takes off after the launch delay. Only an operator's request may call it.

        Vehicles that are given the same barrier count their delays from the same moment.
        Raises RefusedError unless the newest plan's mission is on a vehicle that waits on the ground, with the
        battery to fly it.
        """
        on_board = self._on_board
        state = self._link.telemetry()
        if state is None:
            raise RefusedError(self._link.why_silent())
        if state.airborne or self._launch:
            raise RefusedError("the vehicle has been started already")
        if on_board is None or on_board.assignment is not self._assignments.newest:
            raise RefusedError("the newest plan has no mission that is verified on the vehicle")
        assignment, mission = on_board
        if assignment.plan_time < self._grounded_since:
            raise RefusedError("the vehicle may have flown since this plan counted on its battery; plan again")

        def check(state: VehicleState) -> None:
            if assignment is not self._assignments.newest:
                raise RefusedError("a new plan came before the launch; start again to fly it")
            if self._closed.is_set():
                raise RefusedError("the bridge was stopped before the launch")
            require_endurance(mission, self._gauge.left(state))  # the battery drains during the wait

        def start(together: threading.Barrier) -> None:
            mission_start = MissionStart(self._link, mission, check, self._fence)
            self._launch = partial(self._start, mission_start, assignment, together)

        check(state)
        return start

    def _run(self) -> None:
        while not self._closed.wait(_POLL):
            state = self._link.telemetry()
            if state and state.airborne:
                self._grounded_since = self._clock()
            if self._launch:
                self._launch()
                continue
            if assignment := self._assignments.take():
                self._delivery = _Delivery(assignment) if assignment.missions or assignment.problem else None
            delivery = self._delivery
            if delivery and time.monotonic() >= delivery.next_attempt:
                self._deliver(delivery)
                delivery.next_attempt = time.monotonic() + _RETRY_PERIOD

    def _deliver(self, delivery: _Delivery) -> None:
        """Make one attempt, and report it. The delivery stays pending if another attempt could do better."""
        assignment = delivery.assignment
        try:
            loaded, message = self._load(delivery)
        except (MissionError, RefusedError) as error:
            state = self._link.telemetry()
            if state and state.airborne:  # on the ground the operator can mend the cause, so it is tried again
                self._delivery = None
            report = BridgeReport(assignment, UploadOutcome.REFUSED, f"{error}. The vehicle keeps its old mission.")
        except LinkError as error:
            if delivery.upload and delivery.upload.in_doubt:
                message = f"{error}. Check which mission the vehicle holds."
                report = BridgeReport(assignment, UploadOutcome.UNVERIFIED, message)
            else:
                report = BridgeReport(assignment, UploadOutcome.FAILED, f"{error}. The vehicle keeps its old mission.")
        except Exception as error:  # this thread must live to deliver the next plan, which may be the way home
            self._delivery = None
            message = f"internal error: {error!r}. Check which mission the vehicle holds."
            report = BridgeReport(assignment, UploadOutcome.UNVERIFIED, message)
        else:
            self._delivery = None
            self._on_board = _OnBoard(assignment, loaded.mission)
            self._assignments.on_board = loaded.mission
            message += f", at item {loaded.index} of its list"
            report = BridgeReport(assignment, UploadOutcome.LOADED, message, loaded.warnings)
        if report != self._last_report:  # an attempt that only repeats the one before is no news
            self._publish(report)

    def _load(self, delivery: _Delivery) -> tuple[LoadedMission, str]:
        assignment = delivery.assignment
        state = self._link.telemetry()
        if state is None:
            raise LinkError(self._link.why_silent())
        if delivery.upload is None:
            mission = assignment.missions.get(state.identity.firmware)
            if mission is None:
                raise MissionError(assignment.problem or f"the plan has no mission for {state.identity.firmware}")
            check_mission(mission, MOST_ITEMS)  # the planner has kept to the autopilots' own limit
            if state.airborne and self._is_old(assignment):
                if loaded := being_flown(self._link, mission):
                    return loaded, "the vehicle is flying this mission already"
                raise RefusedError(_TOO_OLD)
            wait = partial(self._await_handover, assignment)
            handover = Handover(self._assignments.sending_time(assignment), wait)
            delivery.upload = Upload(self._link, mission, self._fence, handover)
        loaded = delivery.upload.run()
        return loaded, f"{len(loaded.mission.as_stored())} items sent and read back"

    def _is_old(self, assignment: Assignment) -> bool:
        """A plan from before this bridge was started may have been flown in part, however recent it is."""
        return assignment.plan_time < self._created_at or self._clock() - assignment.plan_time > OLDEST_PLAN

    def _await_handover(self, assignment: Assignment, timeout: float, items_left: int = 0) -> bool:
        """This is `Handover.wait` for an assignment."""
        deadline = time.monotonic() + timeout
        while True:
            if self._is_old(assignment):
                raise RefusedError(_TOO_OLD)
            if self._assignments.superseded:
                raise RefusedError("a newer plan has taken effect")
            if items_left:
                has_come = self._assignments.is_due(assignment, items_left)
            else:
                has_come = self._assignments.in_effect(assignment)
            if has_come:
                return True
            if time.monotonic() >= deadline:
                return False
            if self._closed.wait(_POLL):
                raise RefusedError("the bridge was stopped")

    def _start(self, start: MissionStart, assignment: Assignment, together: threading.Barrier) -> None:
        def run() -> str:
            try:
                start.prepare()
            finally:
                with suppress(threading.BrokenBarrierError):
                    together.wait()
            return start.launch()

        self._run_start_step(run, start, assignment)

    def _run_start_step(self, step: Callable[[], str], start: MissionStart, assignment: Assignment) -> None:
        """Run a step of the start, and report how it ends. While the vehicle is silent, there is another step."""
        next_step = None
        try:
            report = BridgeReport(assignment, UploadOutcome.STARTED, step(), start.warnings)
            self._on_board = None  # the battery that this plan counted on is now in use
        except UnverifiedError as error:
            report = BridgeReport(assignment, UploadOutcome.UNVERIFIED, f"{error}. It may be taking off.")
            next_step = partial(self._run_start_step, start.confirm, start, assignment)
        except (RefusedError, LinkError) as error:
            report = BridgeReport(assignment, UploadOutcome.NOT_STARTED, str(error))
        except Exception as error:  # this thread must live to deliver the next plan
            message = f"internal error: {error!r}. It may be taking off."
            report = BridgeReport(assignment, UploadOutcome.UNVERIFIED, message)
        self._launch = next_step  # before the report, on which the operator may ask again
        if next_step is None or report != self._last_report:
            self._publish(report)

    def _publish(self, report: BridgeReport) -> None:
        self._last_report = report
        self._report(report)
