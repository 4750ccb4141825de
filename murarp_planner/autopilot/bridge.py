"""The core of both bridges: keeps one vehicle on the newest mission that is safe to give it."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum

from murarp_planner.autopilot.checks import check_mission
from murarp_planner.autopilot.endurance import EnduranceGauge, require_endurance
from murarp_planner.autopilot.items import MOST_ITEMS, Firmware, Mission, MissionError, offset
from murarp_planner.autopilot.link import Link, LinkError
from murarp_planner.autopilot.upload import RefusedError, UnverifiedError, holds, launch, upload

OLDEST_PLAN = 20.0  # s; a flying vehicle has left an older plan behind
_RETRY_PERIOD = 2.0
_POLL = 0.02
_USUAL_ITEM_TIME = 0.02  # s to send one item, until an upload has shown this link's own
_HEAD_START = 0.5  # s by which a mission should be on a flying vehicle before it takes effect


class Outcome(IntEnum):
    """The values are those of UploadResult.msg."""

    LOADED = 0
    STARTED = 1
    REFUSED = 2
    FAILED = 3
    UNVERIFIED = 4
    NOT_STARTED = 5


@dataclass(frozen=True, eq=False)
class Order:
    """What one plan asks of one vehicle."""

    plan_time: float  # s, on the bridge's clock
    missions: Mapping[Firmware, Mission] = field(default_factory=dict)
    problem: str = ""  # why a mission is missing, if the plan has a route for the vehicle


Report = Callable[[Order, Outcome, str], None]


class VehicleBridge:
    """Talks to its vehicle on a thread of its own, so that a dead link delays no other vehicle."""

    def __init__(self, link: Link, report: Report, clock: Callable[[], float], gauge: EnduranceGauge) -> None:
        self._link = link
        self._gauge = gauge
        self._report = report
        self._clock = clock
        self._born = self._grounded_since = clock()
        self._order: Order | None = None  # the newest
        self._offered: deque[Order] = deque()  # not yet due, oldest first
        self._unsettled: Order | None = None  # due, and needs another attempt
        self._unverified: Order | None = None  # the vehicle may hold its mission
        self._item_time = _USUAL_ITEM_TIME
        self._loaded: tuple[Order, Mission] | None = None
        self._launch: tuple[Order, Mission, float] | None = None  # the last is a time on the vehicle's clock
        self._last_report: tuple[Order, Outcome, str] | None = None
        self._attempted: tuple[Order | None, float] = (None, 0.0)
        self._closed = threading.Event()
        threading.Thread(target=self._run, name="vehicle bridge", daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def offer(self, order: Order) -> None:
        """Have it sent when it is due. A plan that is merely published again changes nothing."""
        if self._order is None or order.plan_time != self._order.plan_time:
            self._order = order
            self._offered.append(order)

    @property
    def has_route(self) -> bool:
        return self._order is not None and bool(self._order.missions or self._order.problem)

    @property
    def launch_delay(self) -> float:
        """That of the mission on board, s."""
        loaded = self._loaded
        return loaded[1].launch_delay if loaded else 0.0

    def prepare_start(self) -> Callable[[], None]:
        """Return the function that takes off after the launch delay. Only an operator's request may call it.

        Raises RefusedError unless the newest plan's mission is on a vehicle that waits on the ground, with the
        battery to fly it.
        """
        loaded, state = self._loaded, self._link.telemetry()
        if state is None:
            raise RefusedError("the vehicle is silent or has no position")
        if state.airborne or self._launch:
            raise RefusedError("the vehicle has been started already")
        if loaded is None or loaded[0] is not self._order:
            raise RefusedError("the newest plan has no mission that is verified on the vehicle")
        order, mission = loaded
        if order.plan_time < self._grounded_since:
            raise RefusedError("the vehicle may have flown since this plan counted on its battery; plan again")
        require_endurance(mission, self._gauge.left(state))

        def start() -> None:
            self._launch = (order, mission, state.time + mission.launch_delay)

        return start

    def _run(self) -> None:
        while not self._closed.wait(_POLL):
            if (state := self._link.telemetry()) and state.airborne:
                self._grounded_since = self._clock()
            if self._launch:
                self._count_down(*self._launch)
                continue
            # Each plan counts on the one before being flown until it takes effect, so none is dropped sooner.
            for _ in range(self._count_due()):
                self._unsettled = self._offered.popleft()
            order, (attempted, when) = self._unsettled, self._attempted
            if order is not None and (order is not attempted or time.monotonic() - when >= _RETRY_PERIOD):
                self._deliver(order)
                self._attempted = (order, time.monotonic())

    def _count_due(self) -> int:
        return max((count for count, order in enumerate(self._offered.copy(), 1) if self._due(order)), default=0)

    def _due(self, order: Order) -> bool:
        """A vehicle that gets its mission early makes straight for the start, past photos and across zones."""
        state = self._link.telemetry()
        if state is None or not state.airborne:
            return True
        mission = order.missions.get(state.firmware)
        if mission is None or mission.entry is None:
            return self._clock() >= order.plan_time
        ahead = _HEAD_START + self._sending_time(mission)
        return self._clock() >= order.plan_time - ahead or offset(state, mission.entry)[0] <= ahead * mission.top_speed

    def _sending_time(self, mission: Mission) -> float:
        return self._item_time * len(mission.items)

    def _deliver(self, order: Order) -> None:
        if not order.missions and not order.problem:
            self._unsettled = None
            return
        try:
            message = self._load(order)
        except (MissionError, RefusedError) as error:
            state = self._link.telemetry()
            if state and state.airborne:  # on the ground the operator can mend the cause, so it is tried again
                self._unsettled = None
            self._tell(order, Outcome.REFUSED, f"{error}. The vehicle keeps its old mission.")
        except LinkError as error:
            if isinstance(error, UnverifiedError) or order is self._unverified:
                self._unverified = order
                self._tell(order, Outcome.UNVERIFIED, f"{error}. Check which mission the vehicle holds.")
            else:
                self._tell(order, Outcome.FAILED, f"{error}. The vehicle keeps its old mission.")
        except Exception as error:  # this thread must live to deliver the next plan, which may be the way home
            self._unsettled = None
            self._tell(order, Outcome.UNVERIFIED, f"internal error: {error!r}. Check which mission the vehicle holds.")
        else:
            self._unsettled = None
            self._tell(order, Outcome.LOADED, message)

    def _load(self, order: Order) -> str:
        state = self._link.telemetry()
        if state is None:
            raise LinkError("the vehicle is silent or has no position")
        mission = order.missions.get(state.firmware)
        if mission is None:
            raise MissionError(order.problem or f"the plan has no mission for {state.firmware}")
        check_mission(mission, MOST_ITEMS)  # the planner has kept to the autopilots' own limit
        old = order.plan_time < self._born or self._clock() - order.plan_time > OLDEST_PLAN
        if state.airborne and old:
            if not holds(self._link, mission):
                raise RefusedError("the plan is too old for a vehicle in the air; plan again")
            message = "the vehicle is flying this mission already"
        else:
            began = self._clock()
            upload(self._link, mission, self._sending_time(mission), sent_before=order is self._unverified)
            self._item_time = (self._clock() - began) / 2 / len(mission.items)  # half of it was the read-back
            message = f"{len(mission.as_stored())} items sent and read back"
        self._loaded = (order, mission)
        return message

    def _count_down(self, order: Order, mission: Mission, when: float) -> None:
        def require_newest() -> None:
            if order is not self._order:
                raise RefusedError("a new plan came before the launch; start again to fly it")

        state = self._link.telemetry()
        try:
            require_newest()
            if state is None:
                raise RefusedError("the vehicle fell silent before the launch")
            if state.time < when:
                return
            require_endurance(mission, self._gauge.left(state))  # the battery has drained during the wait
            launch(self._link, mission, before_arming=require_newest)
        except (RefusedError, LinkError) as error:
            self._report(order, Outcome.NOT_STARTED, str(error))
        else:
            self._loaded = None  # the battery that this plan counted on is now in use
            self._report(order, Outcome.STARTED, "armed in mission mode")
        self._launch = None

    def _tell(self, order: Order, outcome: Outcome, message: str) -> None:
        """Report an attempt, unless it only repeats the one before."""
        if self._last_report != (order, outcome, message):
            self._last_report = (order, outcome, message)
            self._report(order, outcome, message)
