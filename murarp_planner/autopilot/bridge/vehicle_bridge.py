"""The core of both bridges: keeps one vehicle on the newest mission that is safe to give it."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

from murarp_planner.autopilot.bridge.assignments import Assignment, AssignmentQueue
from murarp_planner.autopilot.mission.feasibility import check_mission
from murarp_planner.autopilot.mission.items import MOST_ITEMS, MissionError
from murarp_planner.autopilot.preflight.vehicle import OLDEST_PLAN
from murarp_planner.autopilot.upload.arming import MissionStart
from murarp_planner.autopilot.upload.read_back import LoadedMission, being_flown
from murarp_planner.autopilot.upload.upload import Handover, Upload
from murarp_planner.autopilot.vehicle.endurance import EnduranceGauge, require_endurance
from murarp_planner.autopilot.vehicle.geofence import Geofence
from murarp_planner.autopilot.vehicle.link import Link, LinkError, RefusedError, UnverifiedError
from murarp_planner.autopilot.vehicle.state import VehicleState

_RETRY_PERIOD = 2.0
_POLL = 0.02
_TOO_OLD = "the plan is too old for a vehicle in the air; plan again"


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
    order: Assignment
    outcome: UploadOutcome
    message: str
    warnings: Sequence[str] = ()  # about the vehicle that holds the mission


@dataclass
class _Delivery:
    """An order that is due, and not yet settled."""

    order: Assignment
    upload: Upload | None = None  # remembers between attempts what the vehicle may hold
    next_attempt: float = 0.0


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
        self._orders = AssignmentQueue(link, clock)
        self._born = self._grounded_since = clock()
        self._delivery: _Delivery | None = None
        self._loaded: tuple[Assignment, LoadedMission] | None = None
        self._launch: Callable[[], None] | None = None  # asked for, and not yet over
        self._last_result: BridgeReport | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._run, name="vehicle bridge", daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def offer(self, order: Assignment) -> None:
        """Have it sent when it is due."""
        self._orders.offer(order)

    @property
    def has_route(self) -> bool:
        order = self._orders.newest
        return order is not None and bool(order.missions or order.problem)

    @property
    def launch_delay(self) -> float:
        """That of the mission on board, s."""
        loaded = self._loaded
        return loaded[1].mission.launch_delay if loaded else 0.0

    def prepare_start(self) -> Callable[[threading.Barrier], None]:
        """Return the function that takes off after the launch delay. Only an operator's request may call it.

        Vehicles that are given the same barrier count their delays from the same moment.
        Raises RefusedError unless the newest plan's mission is on a vehicle that waits on the ground, with the
        battery to fly it.
        """
        loaded = self._loaded
        state = self._link.telemetry()
        if state is None:
            raise RefusedError(self._link.why_silent())
        if state.airborne or self._launch:
            raise RefusedError("the vehicle has been started already")
        if loaded is None or loaded[0] is not self._orders.newest:
            raise RefusedError("the newest plan has no mission that is verified on the vehicle")
        order = loaded[0]
        mission = loaded[1].mission
        if order.plan_time < self._grounded_since:
            raise RefusedError("the vehicle may have flown since this plan counted on its battery; plan again")

        def check(state: VehicleState) -> None:
            if order is not self._orders.newest:
                raise RefusedError("a new plan came before the launch; start again to fly it")
            if self._closed.is_set():
                raise RefusedError("the bridge was stopped before the launch")
            require_endurance(mission, self._gauge.left(state))  # the battery drains during the wait

        def start(together: threading.Barrier) -> None:
            self._launch = partial(self._start, MissionStart(self._link, mission, check, self._fence), order, together)

        check(state)
        return start

    def _run(self) -> None:
        while not self._closed.wait(_POLL):
            if (state := self._link.telemetry()) and state.airborne:
                self._grounded_since = self._clock()
            if self._launch:
                self._launch()
                continue
            if order := self._orders.take():
                self._delivery = _Delivery(order) if order.missions or order.problem else None
            if (delivery := self._delivery) and time.monotonic() >= delivery.next_attempt:
                self._deliver(delivery)
                delivery.next_attempt = time.monotonic() + _RETRY_PERIOD

    def _deliver(self, delivery: _Delivery) -> None:
        order = delivery.order
        try:
            loaded, message = self._load(delivery)
        except (MissionError, RefusedError) as error:
            state = self._link.telemetry()
            if state and state.airborne:  # on the ground the operator can mend the cause, so it is tried again
                self._delivery = None
            result = BridgeReport(order, UploadOutcome.REFUSED, f"{error}. The vehicle keeps its old mission.")
        except LinkError as error:
            if delivery.upload and delivery.upload.in_doubt:
                result = BridgeReport(
                    order, UploadOutcome.UNVERIFIED, f"{error}. Check which mission the vehicle holds."
                )
            else:
                result = BridgeReport(order, UploadOutcome.FAILED, f"{error}. The vehicle keeps its old mission.")
        except Exception as error:  # this thread must live to deliver the next plan, which may be the way home
            self._delivery = None
            message = f"internal error: {error!r}. Check which mission the vehicle holds."
            result = BridgeReport(order, UploadOutcome.UNVERIFIED, message)
        else:
            self._delivery = None
            self._loaded = (order, loaded)
            self._orders.flown = loaded.mission
            result = BridgeReport(
                order, UploadOutcome.LOADED, f"{message}, at item {loaded.index} of its list", loaded.warnings
            )
        if result != self._last_result:  # an attempt that only repeats the one before is no news
            self._tell(result)

    def _load(self, delivery: _Delivery) -> tuple[LoadedMission, str]:
        order = delivery.order
        state = self._link.telemetry()
        if state is None:
            raise LinkError(self._link.why_silent())
        if delivery.upload is None:
            mission = order.missions.get(state.identity.firmware)
            if mission is None:
                raise MissionError(order.problem or f"the plan has no mission for {state.identity.firmware}")
            check_mission(mission, MOST_ITEMS)  # the planner has kept to the autopilots' own limit
            if state.airborne and self._is_old(order):
                if loaded := being_flown(self._link, mission):
                    return loaded, "the vehicle is flying this mission already"
                raise RefusedError(_TOO_OLD)
            wait = partial(self._await_handover, order)
            handover = Handover(self._orders.sending_time(order), wait, pace=wait)
            delivery.upload = Upload(self._link, mission, self._fence, handover)
        loaded = delivery.upload.run()
        return loaded, f"{len(loaded.mission.as_stored())} items sent and read back"

    def _is_old(self, order: Assignment) -> bool:
        return order.plan_time < self._born or self._clock() - order.plan_time > OLDEST_PLAN

    def _await_handover(self, order: Assignment, patience: float, items: int = 0) -> bool:
        """Wait for the handover, or for the time to send the last `items` before it."""
        deadline = time.monotonic() + patience
        while True:
            if self._is_old(order):
                raise RefusedError(_TOO_OLD)
            if self._orders.overtaken:
                raise RefusedError("a newer plan has taken effect")
            if self._orders.is_due(order, items) if items else self._orders.in_effect(order):
                return True
            if time.monotonic() >= deadline:
                return False
            if self._closed.wait(_POLL):
                raise RefusedError("the bridge was stopped")

    def _start(self, start: MissionStart, order: Assignment, together: threading.Barrier) -> None:
        def run() -> str:
            try:
                start.prepare()
            finally:
                with suppress(threading.BrokenBarrierError):
                    together.wait()
            return start.launch()

        self._conclude_start(run, start, order)

    def _conclude_start(self, step: Callable[[], str], start: MissionStart, order: Assignment) -> None:
        """Run a step of the start, and report how it ends. While the vehicle is silent, there is another step."""
        following = None
        try:
            result = BridgeReport(order, UploadOutcome.STARTED, step(), start.warnings)
            self._loaded = None  # the battery that this plan counted on is now in use
        except UnverifiedError as error:
            result = BridgeReport(order, UploadOutcome.UNVERIFIED, f"{error}. It may be taking off.")
            following = partial(self._conclude_start, start.confirm, start, order)
        except (RefusedError, LinkError) as error:
            result = BridgeReport(order, UploadOutcome.NOT_STARTED, str(error))
        except Exception as error:  # this thread must live to deliver the next plan
            result = BridgeReport(order, UploadOutcome.UNVERIFIED, f"internal error: {error!r}. It may be taking off.")
        self._launch = following  # before the report, on which the operator may ask again
        if following is None or result != self._last_result:
            self._tell(result)

    def _tell(self, result: BridgeReport) -> None:
        self._last_result = result
        self._report(result)
