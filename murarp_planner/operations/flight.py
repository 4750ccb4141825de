"""One UAV, followed through its reports: how far along its route it is, and where it will be."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from murarp_planner.geometry.trajectory import route_at
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Route, Waypoint
from murarp_planner.model.sky import Wind
from murarp_planner.model.uav import Airborne, Uav, UavType
from murarp_planner.operations import course, wind
from murarp_planner.operations.battery import Battery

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
_MISSED = 3  # usual intervals without a report, which show that the link is down
_LEAVING = 20.0  # m from a target, after which coming back is a new pass
_FRESH_FIX = 5.0  # s; two reports farther apart say nothing about speed


@dataclass(frozen=True, slots=True)
class Forecast:
    """A UAV at the moment when a new plan takes effect."""

    uav: Uav
    lead_in: Route | None = None  # what it flies until then; None on the ground
    rest: Route | None = None  # what is then left of its route; None if it has none, or is not flying it
    landing: bool = False  # too far into its landing to be given another route


@dataclass(frozen=True, slots=True)
class Handover:
    """A route that a new plan has replaced. A UAV that did not receive the plan is still flying it."""

    route: Route
    progress: float
    progress_at: float
    last_heard: float  # before the new plan was sent
    time_zero: float  # of the new plan
    in_doubt: bool = False  # its link was down, and both routes still fit; this is the one that fits less well


@dataclass(slots=True)
class Flight:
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
    near_new_zone: bool = False  # a zone that came after its route was made lies on it
    written_off: bool = False  # it was silent in the air when the mission was reset
    missed_plan: bool = False  # it may not have received the current plan
    handover: Handover | None = field(default=None, compare=False)
    interval: float = field(default=0.0, compare=False)  # s that are usual between two reports
    wind_delay: float = field(default=0.0, compare=False)  # s that the wind now adds to the rest of its route

    @classmethod
    def of(cls, uav: Uav, stamp: float | None, now: float) -> "Flight":
        return cls(uav, now if stamp is None else stamp, stamp is not None, Battery.of(uav))

    @property
    def airborne(self) -> bool:
        return self.uav.airborne is not None

    @property
    def flies_route(self) -> bool:
        return self.airborne and self.route is not None and self.on_route

    @property
    def in_doubt(self) -> bool:
        """Whether it may be on either of two routes, which part within seconds."""
        return self.handover is not None and self.handover.in_doubt

    def age(self, now: float) -> float:
        return max(0.0, now - self.heard) if self.stamped else 0.0

    def cut_off_at_launch(self, now: float) -> bool:
        """Whether steady reports from the ground ended just as it was due to take off, so that it may be in the air."""
        missed_by = self.heard + _MISSED * self.interval
        return self.stamped and not self.airborne and self.heard <= self.launch_at < missed_by < now

    def report(self, uav: Uav, stamp: float | None, now: float, gap: float = math.inf) -> list[tuple[Waypoint, float]]:
        """Take a report. Return the visits that the UAV has made since the last one, with their times.

        An unusual pause of more than `gap` seconds between two reports shows that the link was down.
        """
        time = now if stamp is None else stamp
        if (stamp is None or stamp == self.heard) and self.stamped == (stamp is not None) and uav == self.uav:
            return []
        if self.stamped and time < self.heard <= now:  # overtaken by a newer one, and the clock was not set back
            return []
        before, elapsed = self.uav, max(0.0, time - self.heard)
        waiting = not (before.airborne or self.stamped)  # for how long, a report that holds does not say
        down_since = self.heard if self.stamped and elapsed > max(gap, _MISSED * self.interval) else math.inf
        self.uav, self.heard, self.stamped = uav, time, stamp is not None
        if elapsed:  # one gap does not make the usual interval long
            self.interval = min(elapsed, 1.5 * self.interval or elapsed)
        took_off = uav.airborne is not None and before.airborne is None
        fresh = self.battery.update(uav, elapsed if before.airborne else 0.0, took_off=took_off)
        self.ground_speed = None
        if took_off and self.progress_at <= self.launch_at <= time:  # as far as the reports show, it was on time
            self.progress_at = self.launch_at
        if uav.airborne:
            self.stranded = False
            if before.airborne and 0 < elapsed <= _FRESH_FIX:
                self.ground_speed = _distance(before.start, uav.start) / elapsed
            passes = self._follow(uav.airborne, launched=waiting)
            return [] if self._fall_back(uav.airborne, down_since) else passes
        if before.airborne:
            self._land(before.start)
        if fresh or _distance(before.home, uav.home) > ON_ROUTE:
            self.stranded = False
        self.progress_at = time
        return []

    def _follow(self, state: Airborne, *, launched: bool = False) -> list[tuple[Waypoint, float]]:
        if self.route is None:
            return []
        elapsed = self.heard - self.progress_at
        expected = self.progress + (0.0 if launched else elapsed)
        latest = self.progress + _FASTEST * max(0.0, elapsed) + _CATCH_UP + self.uav.corner_time
        time, offset = course.locate(self.route, state, self.uav.speed, self.progress, latest, expected)
        unbroken = self.on_route and offset <= ON_ROUTE
        if offset > ON_ROUTE:
            time, offset = course.locate(self.route, state, self.uav.speed, self.progress, math.inf, expected)
        # Crossing a later leg is not joining it.
        along = unbroken or math.cos(course.state_at(self.route, time).heading - state.heading) > math.cos(math.pi / 4)
        self.on_route = unbroken or (offset <= ON_ROUTE and along)
        if not self.on_route:
            return []
        passed = course.visits_between(self.route, self.progress, time) if unbroken else []
        self.progress, self.progress_at = time, self.heard
        return [(waypoint, self.heard - (time - waypoint.eta)) for waypoint in passed]

    def _fall_back(self, state: Airborne, down_since: float) -> bool:
        """Follow the route from before the last plan again, if that is the one that the UAV may be flying."""
        old = self.handover
        if old is None or not (old.in_doubt or down_since < old.time_zero or not (self.route and self.on_route)):
            return False
        trial = replace(self, route=old.route, progress=old.progress, progress_at=old.progress_at, on_route=True)
        trial._follow(state)
        advantage = self._misfit(state) - trial._misfit(state)
        if not trial.on_route or advantage < -_BETTER_FIT:
            self.missed_plan |= old.in_doubt  # the route being followed may by now be the older one
            self.handover = None
            return False
        undecided = advantage < _BETTER_FIT and self._parts_from(trial)  # it will soon show
        likelier, other = (self, trial) if undecided and advantage < 0 else (trial, self)
        self.handover = None
        if undecided and other.route:
            self.handover = Handover(
                other.route, other.progress, other.progress_at, old.last_heard, old.time_zero, True
            )
        self.route = likelier.route
        self.progress = likelier.progress
        self.progress_at = likelier.progress_at
        self.on_route = True
        self.missed_plan = not undecided
        return likelier is trial

    def _misfit(self, state: Airborne) -> float:
        return course.misfit(self.route, self.progress, state) if self.route and self.on_route else math.inf

    def _parts_from(self, other: "Flight") -> bool:
        """Whether two routes that fit the UAV now would put it in different places by the time of another plan."""
        assert self.route and other.route
        here, there = (route_at(flight.route, flight.progress + _SOON) for flight in (self, other) if flight.route)
        return bool(np.linalg.norm([here.x - there.x, here.y - there.y, here.z - there.z], axis=0).max() > _BETTER_FIT)

    def _land(self, last_seen: Point) -> None:
        self.handover = None
        at_home = _distance(last_seen, self.uav.home) <= _AT_HOME
        if self.route and self.on_route:
            first = self.route.waypoints[0]
            if at_home and first.eta >= 0 and course.portion(self.route, 0.0, self.progress).length < ON_ROUTE:
                return  # a hop at take-off: the route is still to be flown
            if not self.visits_left():
                at_home = _distance(self.uav.end, self.uav.home) <= _AT_HOME
        self.stranded = not (at_home or (self._near_landing(last_seen) and self.uav.end == self.uav.home))
        self.route = None

    def visits_left(self) -> list[Waypoint]:
        return course.visits_between(self.route, self.progress, math.inf) if self.route else []

    def assign(self, route: Route, lead_in: Route | None, time_zero: float, now: float) -> None:
        """Follow `route` from now on. An airborne UAV first flies `lead_in`, which ends at `time_zero`."""
        unconfirmed = self.handover is not None and self.handover.last_heard == self.heard
        if self.handover and unconfirmed:
            self.handover = replace(self.handover, time_zero=time_zero, in_doubt=False)
        elif self.route and self.on_route and self.stamped:
            self.handover = Handover(self.route, self.progress, self.progress_at, self.heard, time_zero)
        else:
            self.handover = None
        self.on_route = True
        self.missed_plan = self.near_new_zone = False
        self.wind_delay = 0.0
        if lead_in is None:
            self.route = route if route.waypoints else None
            self.progress = route.launch_delay - 1e-6  # a target at home is still ahead
            self.progress_at = time_zero + self.progress
            if not self.cut_off_at_launch(now):
                self.launch_at = time_zero + route.launch_delay if self.route else 0.0
            return
        self.route = course.led_into(lead_in, route)
        self.progress, self.progress_at = -lead_in.duration, time_zero - lead_in.duration
        if self.uav.airborne and self.stamped and self.heard > self.progress_at:
            self._follow(self.uav.airborne)  # the passes made during the search are in the ledger already

    def shift(self, seconds: float) -> None:
        """Follow a jump of the clock."""
        self.heard += seconds
        self.progress_at += seconds
        self.launch_at = self.joins_by = 0.0
        self.handover = None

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
        route, reserve = self.route, self.uav.reserve * self.battery.full
        needed = course.end_time(route) - self.progress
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
        last, time = self.route.segments[-1], self.progress + ahead
        glides = self.uav.type == UavType.FIXED_WING and self.uav.sink_rate is not None
        final = last.time if glides else last.time + last.duration
        return time >= final and not course.visits_between(self.route, time, math.inf)

    def climbing_out(self, now: float, *, urgent: bool = False) -> float:
        """Seconds until the UAV has finished its take-off, before which it cannot be turned.

        An `urgent` plan waits for a multirotor's vertical climb only up to its `turn_height`.
        """
        if not (self.airborne and self.route and self.on_route and self.route.waypoints[0].eta >= 0):
            return 0.0
        times, heights = zip(*((height.time, height.z) for height in self.route.heights), strict=True)
        safe = min(self.uav.turn_height, max(heights))
        above = next(index for index, z in enumerate(heights) if z >= safe)
        pair = slice(max(above - 1, 0), above + 1)
        clear = float(np.interp(safe, heights[pair], times[pair]))
        if not (urgent and self.uav.climb_rate):
            clear = max(clear, self.route.segments[0].time)
        return max(0.0, clear - self.progress - self.age(now))

    def lingering(self, ahead: float) -> float:
        """Seconds more than `ahead` until it has left the target that it is over, where a new pass would be free."""
        if not (self.airborne and self.route and self.on_route):
            return 0.0
        time, stay = self.progress + ahead, self.uav.corner_time + _LEAVING / self.uav.speed
        return max((w.eta + stay - time for w in course.visits_between(self.route, time - stay, time)), default=0.0)

    def forecast(self, now: float, lead: float, measured: Wind | None) -> Forecast:
        """Predict the UAV `lead` seconds from now."""
        uav, state = replace(self.uav, endurance=self.battery.full), self.uav.airborne
        if state is None:
            left = 0.0 if self.stranded else self.battery.left
            untouched = left == uav.endurance and uav.endurance_left is None
            return Forecast(uav if untouched else replace(uav, endurance_left=left), rest=self.route)
        ahead = self.age(now) + lead
        uav = replace(uav, endurance_left=max(0.0, self.battery.left - (max(0.0, now - self.heard) + lead)))
        if not (self.route and self.on_route):
            z = uav.altitude if state.height is None else state.height
            lead_in = course.straight_on(uav.id, state, self._speed_along(state.heading, measured), ahead, z)
            then = replace(course.state_at(lead_in, ahead), height=state.height)
            return Forecast(replace(uav, airborne=then), lead_in, landing=self.landing())
        time = self.progress + ahead
        then, planned = course.state_at(self.route, time), course.state_at(self.route, self.progress)
        if state.height is not None and then.height is not None and planned.height is not None:
            then = replace(then, height=then.height + state.height - planned.height)
        lead_in, rest = course.portion(self.route, self.progress, time), course.portion(self.route, time)
        return Forecast(replace(uav, airborne=then), lead_in, rest, self.landing(ahead))

    def _near_landing(self, place: Point) -> bool:
        reach = _APPROACH + 4 * self.uav.turn_radius if self.uav.type == UavType.FIXED_WING else _AT_HOME
        return _distance(place, self.uav.end) <= reach

    def _speed_along(self, heading: float, measured: Wind | None) -> float:
        east, north = measured.velocity if measured else (0.0, 0.0)
        behind = east * math.cos(heading) + north * math.sin(heading)
        across = north * math.cos(heading) - east * math.sin(heading)
        cruise = max(0.0, behind + math.sqrt(max(0.0, self.uav.speed**2 - across**2)))
        may_hover = self.uav.type == UavType.MULTIROTOR and self.ground_speed is not None
        return min(cruise, self.ground_speed or 0.0) if may_hover else cruise


def _distance(a: Point, b: Point) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)
