"""One UAV, followed through its reports: which route it is flying, and how far along that it is."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from murarp_planner.geometry.trajectory import route_at
from murarp_planner.model.environment import Wind
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route, Waypoint
from murarp_planner.model.uav import Airborne, Uav, UavType
from murarp_planner.operations.inputs import wind
from murarp_planner.operations.tracking import route_parts
from murarp_planner.operations.tracking.battery import Battery
from murarp_planner.operations.tracking.earlier_routes import EarlierRoute, still_possible

ON_ROUTE = 50.0  # m; farther from its route than this, a UAV is not flying it
_AT_HOME = 200.0  # m; a landing this near leaves the UAV where it can be launched again
_APPROACH = 600.0  # m that an autopilot's own approach may reach out, besides two turning circles
_FASTEST = 1.5  # times the planned pace
_CATCH_UP = 5.0  # s that a UAV may gain on its route between two reports, as by cutting a corner
_NOISE = 1.0  # s of lateness that telemetry cannot tell from none
_SPARE = 0.1  # share of the reserve that lateness may take before the plan must change
_WIND_NOISE = 0.01  # share of the flight time left that a measured wind may add unheeded
_BETTER_FIT = 10.0  # m nearer to one route than to another, which shows that it is the one being flown
_SOON = np.arange(1.0, 11.0)  # s ahead, within which a plan that is begun now takes effect
_LONGEST_DOUBT = 10.0  # s of waiting for two routes to part; a UAV that hovers would never show its own
_MISSED = 3  # usual intervals without a report, which show that the link is down
_FRESH_FIX = 5.0  # s; two reports farther apart say nothing about speed


@dataclass(slots=True)
class UavTracker:
    uav: Uav  # as last reported
    heard: float  # when that was true
    stamped: bool  # False: `heard` is when the report came, and it holds until the next one
    battery: Battery
    route: Route | None = None  # with its lead-in
    progress: float = 0.0  # the time of `route` that it has reached
    progress_at: float = 0.0  # when it did
    on_route: bool = True
    ground_speed: float | None = None  # m/s between the last two reports
    stranded: bool = False  # it landed away from home, where routes begin
    joins_by: float = 0.0  # when it should have reached a route that it was given while off the one before
    launch_at: float = 0.0  # when it was last due to take off
    routed_at: float = 0.0  # when the search began that gave it a route, after it had none
    near_new_zone: bool = False  # a zone that came after its route was made lies on it
    written_off: bool = False  # it was silent in the air when the mission was reset
    missed_plan: bool = False  # it may not have received the current plan
    earlier: tuple[EarlierRoute, ...] = field(default=(), compare=False)  # oldest first
    doubt_since: float = field(default=0.0, compare=False)  # when it was first found to fit several routes
    interval: float = field(default=0.0, compare=False)  # s that are usual between two reports
    steady_for: float = field(default=0.0, compare=False)  # s of reports in all, with the gaps left out
    wind_delay: float = field(default=0.0, compare=False)  # s that the wind now adds to the rest of its route

    @classmethod
    def of(cls, uav: Uav, stamp: float | None, now: float) -> "UavTracker":
        return cls(uav, now if stamp is None else stamp, stamp is not None, Battery.of(uav))

    @property
    def airborne(self) -> bool:
        return self.uav.airborne is not None

    @property
    def flies_route(self) -> bool:
        return self.airborne and self.route is not None and self.on_route

    @property
    def in_doubt(self) -> bool:
        """Whether it may be on any of several routes, which part within seconds."""
        return not self.missed_plan and any(each.suspected for each in self.earlier)

    def age(self, now: float) -> float:
        return max(0.0, now - self.heard) if self.stamped else 0.0

    def link_down(self, now: float, gap: float) -> bool:
        """Whether its reports have paused for more than `gap` seconds, and for longer than is usual."""
        return self.age(now) > max(gap, _MISSED * self.interval)

    @property
    def unconfirmed(self) -> bool:
        """Whether it has not been heard since its newest route took the place of another."""
        return any(self.heard < each.replaced_at for each in self.earlier)

    def may_have_launched(self, now: float, gap: float) -> bool:
        """Whether steady reports from the ground ended when it had a route, which it can set off on by itself."""
        if self.airborne or not (self.route or self.unconfirmed) or not self.interval:
            return False
        return self.link_down(now, gap) and not self.link_down(self.routed_at, gap)

    def on_route_of(self, earlier: EarlierRoute) -> "UavTracker":
        """A copy that flies an earlier route. In the air it is located on that by the newest report."""
        tracker = replace(self, route=earlier.route, progress=earlier.progress, on_route=True)
        tracker.progress_at = tracker.launch_at = earlier.progress_at
        if self.uav.airborne:
            tracker._follow(self.uav.airborne)
        return tracker

    def report(self, uav: Uav, stamp: float | None, now: float, gap: float = math.inf) -> list[tuple[Waypoint, float]]:
        """Take a report. Return the visits that the UAV has made since the last one, with their times.

        An unusual pause of more than `gap` seconds between two reports shows that the link was down.
        """
        time = now if stamp is None else stamp
        if (stamp is None or stamp == self.heard) and self.stamped == (stamp is not None) and uav == self.uav:
            return []
        if self.stamped and time < self.heard <= now:  # overtaken by a newer one, and the clock was not set back
            return []
        before = self.uav
        elapsed = max(0.0, time - self.heard)
        waiting = not (before.airborne or self.stamped)  # for how long, a report that holds does not say
        down_since = self.heard if self.link_down(time, gap) else math.inf
        launch_due = None if waiting else self._first_launch_due()
        if self.stamped and elapsed <= gap:
            self.steady_for += elapsed
        took_off = uav.airborne is not None and before.airborne is None
        self.uav = uav
        self.heard = time
        self.stamped = stamp is not None
        if elapsed:  # one gap does not make the usual interval long
            self.interval = min(elapsed, 1.5 * self.interval or elapsed)
        self.ground_speed = None
        if took_off and self.progress_at <= self.launch_at <= time:  # as far as the reports show, it was on time
            self.progress_at = self.launch_at
        if uav.airborne:
            self.stranded = False
            if before.airborne and 0 < elapsed <= _FRESH_FIX:
                self.ground_speed = _distance(before.start, uav.start) / elapsed
            passes = self._follow(uav.airborne, launched=waiting)
            if self._fall_back(uav.airborne, down_since):
                passes = []
            flown = self._time_aloft(launch_due) if took_off else elapsed
            self.battery.update(uav, flown, took_off=took_off)
            return passes
        fresh = self.battery.update(uav, elapsed if before.airborne else 0.0)
        if before.airborne:
            self._land(before.start)
        if fresh or _distance(before.home, uav.home) > ON_ROUTE:
            self.stranded = False
        self.progress_at = time
        return []

    def _first_launch_due(self) -> float:
        """The earliest time, since it was last heard on the ground, at which it may have set off on a route."""
        due = [each.progress_at for each in self.earlier if self.heard < each.replaced_at]
        if self.route:
            due.append(max(self.heard, self.launch_at))
        return min(due, default=math.inf)

    def _time_aloft(self, launch_due: float | None) -> float:
        """Seconds flown at the first report from the air. `launch_due` is None if no report has dated the launch."""
        since_due = 0.0 if launch_due is None else max(0.0, self.heard - launch_due)
        if not (self.route and self.on_route):
            return since_due
        along_route = max(0.0, self.progress - self.route.waypoints[0].eta)
        if launch_due is None:
            return along_route
        may_be_back = _distance(self.uav.start, self.uav.end) <= _AT_HOME  # a late climb looks like a descent on time
        return since_due if may_be_back else min(since_due, along_route)

    def _follow(self, state: Airborne, *, launched: bool = False) -> list[tuple[Waypoint, float]]:
        if self.route is None:
            return []
        elapsed = self.heard - self.progress_at
        expected = self.progress + (0.0 if launched else elapsed)
        latest = self.progress + _FASTEST * max(0.0, elapsed) + _CATCH_UP + self.uav.corner_time
        time, offset = route_parts.locate(self.route, state, self.uav.speed, self.progress, latest, expected)
        not_begun = self.route.waypoints[0].eta >= max(0.0, self.progress)
        if not_begun and time >= self.route.segments[-1].time:  # after a late launch, its climb looks like its descent
            time, offset = route_parts.locate(self.route, state, self.uav.speed, self.progress, latest, self.progress)
        unbroken = self.on_route and offset <= ON_ROUTE
        if offset > ON_ROUTE:
            time, offset = route_parts.locate(self.route, state, self.uav.speed, self.progress, math.inf, expected)
        # Crossing a later leg is not joining it.
        along = unbroken or math.cos(route_parts.state_at(self.route, time).heading - state.heading) > math.cos(
            math.pi / 4
        )
        self.on_route = unbroken or (offset <= ON_ROUTE and along)
        if not self.on_route:
            return []
        passed = route_parts.visits_between(self.route, self.progress, time) if unbroken else []
        self.progress, self.progress_at = time, self.heard
        return [(waypoint, self.heard - (time - waypoint.eta)) for waypoint in passed]

    def _fall_back(self, state: Airborne, down_since: float) -> bool:
        """Compare the routes that the UAV may be flying with its report. Return whether it is put on another one."""
        off_route = not (self.route and self.on_route)
        suspects = [each for each in self.earlier if each.suspected or off_route or down_since < each.replaced_at]
        if not suspects:
            return False
        was_in_doubt = self.in_doubt
        self.earlier = ()
        trials = [*(self.on_route_of(each) for each in suspects), replace(self)]
        misfits = [trial._misfit(state) for trial in trials]
        fitting = [trial for trial, misfit in zip(trials, misfits, strict=True) if misfit < min(misfits) + _BETTER_FIT]
        if all(trial is trials[-1] for trial in fitting):
            self.missed_plan |= was_in_doubt  # the route being followed may by now be an earlier one
            return False
        best = trials[misfits.index(min(misfits))]
        others = [trial for trial in fitting if trial is not best]
        self.earlier = tuple(EarlierRoute(t.route, t.progress, t.progress_at, 0.0, True) for t in others if t.route)
        self.route = best.route
        self.progress = best.progress
        self.progress_at = best.progress_at
        self.on_route = True
        if not was_in_doubt:
            self.doubt_since = self.heard
        soon_known = self.heard < self.doubt_since + _LONGEST_DOUBT and any(map(self._parts_from, others))
        self.missed_plan |= not soon_known
        return best is not trials[-1]

    def _misfit(self, state: Airborne) -> float:
        return route_parts.misfit(self.route, self.progress, state) if self.route and self.on_route else math.inf

    def _parts_from(self, other: "UavTracker") -> bool:
        """Whether two routes that fit the UAV now would put it in different places by the time of another plan."""
        assert self.route and other.route
        here, there = (route_at(tracker.route, tracker.progress + _SOON) for tracker in (self, other) if tracker.route)
        return bool(np.linalg.norm([here.x - there.x, here.y - there.y, here.z - there.z], axis=0).max() > _BETTER_FIT)

    def _land(self, last_seen: Point) -> None:
        self.earlier = ()
        at_home = _distance(last_seen, self.uav.home) <= _AT_HOME
        if self.route and self.on_route:
            first = self.route.waypoints[0]
            if at_home and first.eta >= 0 and route_parts.portion(self.route, 0.0, self.progress).length < ON_ROUTE:
                return  # a hop at take-off: the route is still to be flown
            if not self.visits_left():
                at_home = _distance(self.uav.end, self.uav.home) <= _AT_HOME
        self.stranded = not (at_home or (self._near_landing(last_seen) and self.uav.end == self.uav.home))
        self.route = None

    def visits_left(self) -> list[Waypoint]:
        return route_parts.visits_between(self.route, self.progress, math.inf) if self.route else []

    def assign(self, route: Route, lead_in: Route | None, time_zero: float, now: float) -> None:
        """Follow `route` from now on. An airborne UAV first flies `lead_in`, which ends at `time_zero`."""
        earlier = still_possible(self.earlier, self.heard, time_zero)
        if self.route and self.on_route and self.stamped:
            progress_at = self.progress_at if self.airborne else max(self.heard, self.launch_at)
            earlier.append(EarlierRoute(self.route, self.progress, progress_at, time_zero))
        self.earlier = tuple(earlier)
        if not earlier:
            self.routed_at = now
        self.on_route = True
        self.missed_plan = self.near_new_zone = False
        self.wind_delay = 0.0
        if lead_in is None:
            self.route = route if route.waypoints else None
            self.progress = route.launch_delay - 1e-6  # a target at home is still ahead
            self.progress_at = time_zero + self.progress
            self.launch_at = time_zero + route.launch_delay if self.route else 0.0
            return
        self.route = route_parts.led_into(lead_in, route)
        self.progress = -lead_in.duration
        self.progress_at = time_zero - lead_in.duration
        if self.uav.airborne and self.stamped and self.heard > self.progress_at:
            self._follow(self.uav.airborne)  # the passes made during the search are in the ledger already

    def shift(self, seconds: float) -> None:
        """Follow a jump of the clock."""
        self.heard += seconds
        self.progress_at += seconds
        self.routed_at += seconds
        self.launch_at = self.launch_at + seconds if self.launch_at else 0.0
        self.joins_by = 0.0
        self.doubt_since += seconds
        self.earlier = tuple(each.shifted(seconds) for each in self.earlier)

    def retime(self, measured: Wind | None) -> None:
        """Time the rest of the route again, in a wind that may differ a little from the planned one."""
        self.wind_delay = wind.delay(self.route, self.progress, measured) if self.route else 0.0

    def allow_to_join(self, lead: float, time_zero: float) -> None:
        """Its new route begins straight ahead, which is a guess: it may have to fly back there, and turn."""
        self.joins_by = time_zero + 2 * lead + math.tau * self.uav.turn_radius / self.uav.speed

    def joining(self, now: float) -> bool:
        return self.airborne and self.joins_by > 0 and now < self.joins_by

    def overrun(self, now: float) -> float:
        """Seconds by which the rest of the route is too long for the battery; 0 while that is within the noise."""
        if self.route is None or not self.on_route:
            return 0.0
        route = self.route
        reserve = self.uav.reserve * self.battery.full
        needed = route_parts.end_time(route) - self.progress
        margin = route.margin_time * min(1.0, needed / route.duration) if route.duration else 0.0
        needed += max(margin, self.wind_delay - _WIND_NOISE * needed)
        left = self.battery.left - (max(0.0, now - self.heard) if self.airborne and not self.stamped else 0.0)
        overrun = needed - (left - reserve)
        return overrun if overrun > max(_NOISE, _SPARE * reserve) else 0.0

    def landing(self, ahead: float = 0.0) -> bool:
        """Whether the UAV is, after `ahead` seconds more, too far into its landing to be given another route."""
        if not (self.airborne and self.route):
            return False
        if not self.on_route:
            return not self.visits_left() and self._near_landing(self.uav.start)
        last = self.route.segments[-1]
        time = self.progress + ahead
        glides = self.uav.type == UavType.FIXED_WING and self.uav.sink_rate is not None
        final = last.time if glides else last.time + last.duration
        return time >= final and not route_parts.visits_between(self.route, time, math.inf)

    def _near_landing(self, place: Point) -> bool:
        reach = _APPROACH + 4 * self.uav.turn_radius if self.uav.type == UavType.FIXED_WING else _AT_HOME
        return _distance(place, self.uav.end) <= reach


def _distance(a: Point, b: Point) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)
