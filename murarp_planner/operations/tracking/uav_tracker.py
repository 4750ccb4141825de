"""One UAV, followed through its reports: which route it is flying, and how far along that it is."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from murarp_planner.model.environment import Wind
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route, Waypoint
from murarp_planner.model.uav import Uav
from murarp_planner.operations.tracking import route_parts
from murarp_planner.operations.tracking.battery import Battery
from murarp_planner.operations.tracking.earlier_routes import EarlierRoute, still_possible
from murarp_planner.operations.tracking.landing import (
    distance,
    in_landing_area,
    is_on_final,
    landed_at_home,
    same_site,
    was_hop,
)
from murarp_planner.operations.tracking.overrun import route_overrun, wind_delay_of
from murarp_planner.operations.tracking.route_matching import (
    BETTER_FIT,
    ON_ROUTE,
    match_report,
    misfit,
    routes_part_soon,
)

_LONGEST_DOUBT = 10.0  # s of waiting for two routes to part; a UAV that hovers would never show its own
_MISSED_REPORTS = 3  # usual intervals without a report, which show that the link is down
_INTERVAL_GROWTH = 1.5  # most times by which one gap lengthens the usual interval
_FRESH_FIX = 5.0  # s; two reports farther apart say nothing about speed
_JUST_BEFORE = 1e-6  # s


class FlownVisit(NamedTuple):
    waypoint: Waypoint
    time: float  # on the mission's clock


@dataclass(slots=True)
class UavTracker:
    """`progress` is a time of the route, counted from its plan's time zero. Other times are on the mission's clock.

    The names of the fields are keys of the state file.
    """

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
    claimed: bool = False  # the endurance in `uav` is a scenario's, and `battery` has not taken it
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
    def battery_left(self) -> float:
        """Seconds, as of `heard`. A scenario may say that there is less than telemetry has shown, but not more."""
        return min(self.battery.left, self.uav.battery_left) if self.claimed else self.battery.left

    @property
    def flies_route(self) -> bool:
        return self.airborne and self.route is not None and self.on_route

    @property
    def has_route_ahead(self) -> bool:
        return self.route is not None and not self.landing()

    @property
    def in_doubt(self) -> bool:
        """Whether it may be on any of several routes, which part within seconds."""
        return not self.missed_plan and any(each.suspected for each in self.earlier)

    def age(self, now: float) -> float:
        return max(0.0, now - self.heard) if self.stamped else 0.0

    def link_down(self, now: float, gap: float) -> bool:
        """Whether its reports have paused for more than `gap` seconds, and for longer than is usual."""
        return self.age(now) > max(gap, _MISSED_REPORTS * self.interval)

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
        tracker.progress_at = earlier.progress_at
        tracker.launch_at = earlier.progress_at
        if self.airborne:
            tracker._follow()
        return tracker

    def report(
        self, uav: Uav, stamp: float | None, now: float, gap: float = math.inf, *, claimed: bool = False
    ) -> list[FlownVisit]:
        """Take a report. Return the visits that the UAV has made since the last one.

        An unusual pause of more than `gap` seconds between two reports shows that the link was down. An endurance that
        is only `claimed` by a scenario charges no battery.
        """
        stamped = stamp is not None
        time = now if stamp is None else stamp
        repeated = stamp in (None, self.heard) and self.stamped == stamped and uav == self.uav
        confirms_claim = self.claimed and not claimed
        overtaken = self.stamped and time < self.heard <= now  # by a newer report, and the clock was not set back
        if (repeated and not confirms_claim) or overtaken:
            return []
        before = self.uav
        elapsed = max(0.0, time - self.heard)
        down_since = self.heard if self.link_down(time, gap) else math.inf
        # A report from the ground with no stamp does not say for how long the UAV stayed there.
        launch_due = self._first_launch_due() if before.airborne or self.stamped else None
        if self.stamped and elapsed <= gap:
            self.steady_for += elapsed
        if elapsed:
            self.interval = min(elapsed, _INTERVAL_GROWTH * self.interval) if self.interval else elapsed
        self.uav = uav
        self.heard = time
        self.stamped = stamped
        self.claimed = claimed
        self.ground_speed = None
        if uav.airborne:
            return self._report_from_air(before, elapsed, down_since, launch_due)
        self._report_from_ground(before, elapsed)
        return []

    def _report_from_air(
        self, before: Uav, elapsed: float, down_since: float, launch_due: float | None
    ) -> list[FlownVisit]:
        took_off = before.airborne is None
        if took_off and self.progress_at <= self.launch_at <= self.heard:  # as far as the reports show, it was on time
            self.progress_at = self.launch_at
        if not took_off and 0 < elapsed <= _FRESH_FIX:
            self.ground_speed = distance(before.start, self.uav.start) / elapsed
        self.stranded = False
        visits = self._follow(just_launched=launch_due is None)
        if self._choose_route(down_since):
            visits = []
        flown = self._time_aloft(launch_due) if took_off else elapsed
        self._update_battery(flown, took_off=took_off)
        return visits

    def _update_battery(self, flown: float, *, took_off: bool = False) -> bool:
        """Return whether the battery is a fresh one."""
        if self.claimed:
            self.battery.count_down(flown, airborne=self.airborne)
            return False
        return self.battery.update(self.uav, flown, took_off=took_off)

    def _report_from_ground(self, before: Uav, elapsed: float) -> None:
        fresh_battery = self._update_battery(elapsed if before.airborne else 0.0)
        if before.airborne:
            self._land(before.start)
        if fresh_battery or distance(before.home, self.uav.home) > ON_ROUTE:  # its crew has been to it
            self.stranded = False
        self.progress_at = self.heard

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
        may_be_back = same_site(self.uav.start, self.uav.end)  # a late climb looks like a descent on time
        return since_due if may_be_back else min(since_due, along_route)

    def _follow(self, *, just_launched: bool = False) -> list[FlownVisit]:
        """Move `progress` to where the newest report, which is from the air, shows the UAV to be."""
        if self.route is None:
            return []
        elapsed = self.heard - self.progress_at
        expected = self.progress + (0.0 if just_launched else elapsed)
        match = match_report(
            self.route, self.uav, progress=self.progress, elapsed=elapsed, expected=expected, was_on_route=self.on_route
        )
        self.on_route = match.on_route
        if not match.on_route:
            return []
        passed = route_parts.visits_between(self.route, self.progress, match.time) if match.unbroken else []
        self.progress = match.time
        self.progress_at = self.heard
        return [FlownVisit(waypoint, self.heard - (match.time - waypoint.eta)) for waypoint in passed]

    def _choose_route(self, down_since: float) -> bool:
        """Follow the route that best fits the newest report. Return whether that is an earlier one than was followed.

        A UAV whose link was down since `down_since` may have missed a plan. Routes that fit about as well as the best
        stay suspected. Unless they part within seconds, `missed_plan` is set, which calls for a new plan.
        """
        off_route = not (self.route and self.on_route)
        suspects = [each for each in self.earlier if each.suspected or off_route or down_since < each.replaced_at]
        if not suspects:
            return False
        was_in_doubt = self.in_doubt
        self.earlier = ()
        followed = replace(self)
        trials = [*map(self.on_route_of, suspects), followed]
        misfits = [trial._misfit() for trial in trials]
        fitting = [trial for trial, metres in zip(trials, misfits, strict=True) if metres < min(misfits) + BETTER_FIT]
        if all(trial is followed for trial in fitting):
            if was_in_doubt:  # the route being followed may by now be an earlier one
                self.missed_plan = True
            return False
        best = trials[misfits.index(min(misfits))]
        assert best.route
        self.earlier = tuple(
            EarlierRoute(trial.route, trial.progress, trial.progress_at, replaced_at=0.0, suspected=True)
            for trial in fitting
            if trial.route and trial is not best
        )
        self.route = best.route
        self.progress = best.progress
        self.progress_at = best.progress_at
        self.on_route = True
        if not was_in_doubt:
            self.doubt_since = self.heard
        parting = (routes_part_soon(best.route, best.progress, each.route, each.progress) for each in self.earlier)
        if not (self.heard < self.doubt_since + _LONGEST_DOUBT and any(parting)):
            self.missed_plan = True
        return best is not followed

    def _misfit(self) -> float:
        state = self.uav.airborne
        return misfit(self.route, self.progress, state) if state and self.route and self.on_route else math.inf

    def _land(self, last_seen: Point) -> None:
        self.earlier = ()
        flown = self.route if self.on_route else None
        if flown and was_hop(self.uav, flown, self.progress, last_seen):
            return
        finished_route = flown is not None and not self.visits_left()
        self.stranded = not landed_at_home(self.uav, last_seen, finished_route=finished_route)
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
        self.missed_plan = False
        self.near_new_zone = False
        self.wind_delay = 0.0
        if lead_in is None:
            self.route = route if route.waypoints else None
            self.progress = route.launch_delay - _JUST_BEFORE  # a target at home is still ahead
            self.progress_at = time_zero + self.progress
            self.launch_at = time_zero + route.launch_delay if self.route else 0.0
            return
        self.route = route_parts.led_into(lead_in, route)
        self.progress = -lead_in.duration
        self.progress_at = time_zero - lead_in.duration
        if self.airborne and self.stamped and self.heard > self.progress_at:
            self._follow()  # the passes made during the search are in the log already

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
        self.wind_delay = wind_delay_of(self.route, self.progress, measured) if self.route else 0.0

    def allow_to_join(self, lead: float, time_zero: float) -> None:
        """Its new route begins straight ahead, which is a guess: it may have to fly back there, and turn."""
        self.joins_by = time_zero + 2 * lead + math.tau * self.uav.turn_radius / self.uav.speed

    def joining(self, now: float) -> bool:
        return self.airborne and self.joins_by > 0 and now < self.joins_by

    def overrun(self, now: float) -> float:
        """Seconds by which the rest of the route is too long for the battery; 0 while that is within the noise."""
        if self.route is None or not self.on_route:
            return 0.0
        unreported = max(0.0, now - self.heard) if self.airborne and not self.stamped else 0.0
        reserve = self.uav.reserve * self.battery.full
        return route_overrun(self.route, self.progress, self.wind_delay, self.battery_left - unreported, reserve)

    def landing(self, ahead: float = 0.0) -> bool:
        """Whether the UAV is, after `ahead` seconds more, too far into its landing to be given another route."""
        if not (self.airborne and self.route):
            return False
        if not self.on_route:
            return not self.visits_left() and in_landing_area(self.uav, self.uav.start)
        return is_on_final(self.uav, self.route, self.progress + ahead)
