"""Which UAVs the planner is in touch with at one moment, and where the others may be."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from murarp_planner.model.traffic import Traffic
from murarp_planner.operations.replanning.forecasting import possible_routes
from murarp_planner.operations.tracking.uav_tracker import UavTracker

GAP = 0.25  # share of the silence timeout without a report, in which a plan may have failed to arrive too
_STREAM = 3.0  # s of steady reports that show a stream. Loading and starting a mission takes a link that long


class Absence(Enum):
    """Why a UAV cannot be planned for."""

    DROPPED = "is no longer in the fleet"
    SILENT = "is silent"
    CUT_OFF = "fell silent on the ground with a route to fly"
    BAD_STATUS = "has a bad status"


@dataclass(frozen=True, kw_only=True)
class FleetContact:
    now: float
    trackers: Mapping[str, UavTracker]  # of every UAV that was ever in the fleet
    fleet: Mapping[str, UavTracker]  # of those that are in it now
    unfit: Collection[str]  # their newest status was refused
    silence_timeout: float
    ground_timeout: float

    @property
    def _gap(self) -> float:
        return GAP * self.silence_timeout

    @cached_property
    def _last_report(self) -> float:
        return max((tracker.heard for tracker in self.trackers.values() if tracker.stamped), default=0.0)

    @cached_property
    def _reports_due(self) -> float:
        """The time up to which a parked UAV should have been heard.

        A station may send statuses only before its requests. So unless telemetry is known to stream, a pause counts
        only for as long as other UAVs were heard.
        """
        stamped = (tracker for tracker in self.trackers.values() if tracker.stamped and not tracker.written_off)
        streams = any(tracker.airborne or tracker.steady_for >= _STREAM for tracker in stamped)
        return self.now if streams else self._last_report

    def _cut_off_by(self, time: float) -> frozenset[str]:
        fit = ((name, tracker) for name, tracker in self.fleet.items() if name not in self.unfit)
        return frozenset(name for name, tracker in fit if tracker.may_have_launched(time, self._gap))

    @cached_property
    def launched_unheard(self) -> frozenset[str]:
        """The UAVs whose reports from the ground stopped while they had a route, which they may now be flying."""
        return self._cut_off_by(self._reports_due)

    @cached_property
    def paused_together(self) -> frozenset[str]:
        """Those of them that a request still plans from home: the whole fleet is parked, unheard, and not yet stale."""
        if any(tracker.airborne for tracker in self.fleet.values()):
            return frozenset()
        paused = self.launched_unheard - self._cut_off_by(self._last_report)
        return frozenset(name for name in paused if self.trackers[name].age(self.now) <= self.ground_timeout)

    @cached_property
    def absences(self) -> dict[str, Absence]:
        absences = {}
        for name, tracker in self.trackers.items():
            if name not in self.fleet:
                absences[name] = Absence.DROPPED
            elif name in self.launched_unheard and tracker.age(self._reports_due) > self.silence_timeout:
                absences[name] = Absence.CUT_OFF
            elif tracker.age(self.now) > (self.silence_timeout if tracker.airborne else self.ground_timeout):
                absences[name] = Absence.SILENT
            elif name in self.unfit and not tracker.airborne:
                absences[name] = Absence.BAD_STATUS
        return absences

    @cached_property
    def silent(self) -> frozenset[str]:
        """The UAVs of the fleet that have no good and recent status."""
        return frozenset(name for name, absence in self.absences.items() if absence != Absence.DROPPED)

    @cached_property
    def unlocated(self) -> frozenset[str]:
        """The UAVs that are not silent yet, but of which it is unknown where a new route would have to start."""
        on_unknown_route = {
            name
            for name, tracker in self.fleet.items()
            if tracker.airborne and tracker.unconfirmed and tracker.link_down(self.now, self._gap)
        }
        return (self.launched_unheard | on_unknown_route) - self.silent

    def traffic(self, names: Iterable[str], lead: float = 0.0, seconds: float = math.inf) -> Traffic:
        """Those of these UAVs that may be in the air, each on every route that it may be flying."""
        aloft = (self.trackers[name] for name in names if name in self.launched_unheard or self.trackers[name].airborne)
        return [each for tracker in aloft for each in possible_routes(tracker, self.now, self._gap, lead, seconds)]
