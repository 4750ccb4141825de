"""Which UAVs the planner is in touch with at one moment, and where the others may be."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from murarp_planner.model.plan import Route
from murarp_planner.model.traffic import Traffic
from murarp_planner.model.uav import Uav
from murarp_planner.operations.tracking.route_parts import rest_from
from murarp_planner.operations.tracking.uav_tracker import UavTracker

GAP_SHARE = 0.25  # share of the silence timeout without a report, in which a plan may have failed to arrive too
_STREAMING_AFTER = 3.0  # s of steady reports that show a stream. Loading and starting a mission takes a link that long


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
        return GAP_SHARE * self.silence_timeout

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
        streams = any(tracker.airborne or tracker.steady_for >= _STREAMING_AFTER for tracker in stamped)
        return self.now if streams else self._last_report

    def _cut_off_by(self, time: float) -> frozenset[str]:
        cut_off = frozenset(name for name, tracker in self.fleet.items() if tracker.may_have_launched(time, self._gap))
        return cut_off.difference(self.unfit)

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
            timeout = self.silence_timeout if tracker.airborne else self.ground_timeout
            if name not in self.fleet:
                absences[name] = Absence.DROPPED
            elif name in self.launched_unheard and tracker.age(self._reports_due) > self.silence_timeout:
                absences[name] = Absence.CUT_OFF
            elif tracker.age(self.now) > timeout:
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

    @cached_property
    def out_of_touch(self) -> frozenset[str]:
        """The UAVs of the fleet that no plan can be made for."""
        return self.silent | self.unlocated

    def traffic(self, names: Iterable[str], lead: float = 0.0, seconds: float = math.inf) -> Traffic:
        """Those of these UAVs that may be in the air, each on every route that it may be flying.

        The routes begin `lead` seconds from now, and last for at most `seconds`.
        """
        traffic: list[tuple[Uav, Route]] = []
        for name in names:
            if name in self.launched_unheard or self.trackers[name].airborne:
                traffic += self._possible_routes(self.trackers[name], lead, seconds)
        return traffic

    def _possible_routes(self, tracker: UavTracker, lead: float, seconds: float) -> Traffic:
        """A UAV that cannot be heard is taken to fly on, or to launch when it is due.

        If its link went down before a plan took effect, it may be on that plan's route or on an earlier one.
        """
        down_since = tracker.heard if tracker.link_down(self.now, self._gap) else math.inf
        earlier = (each for each in tracker.earlier if each.suspected or down_since < each.replaced_at)
        traffic = []
        for candidate in (tracker, *map(tracker.on_route_of, earlier)):
            if not (candidate.route and candidate.on_route):
                continue
            until_launch = 0.0 if candidate.airborne else max(0.0, candidate.launch_at - candidate.heard)
            route_time = candidate.progress + candidate.age(self.now) + lead - until_launch
            rest = rest_from(candidate.route, route_time, seconds)
            if rest.duration:
                traffic.append((candidate.uav, rest))
        return traffic
