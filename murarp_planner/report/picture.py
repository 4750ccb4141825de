"""plan.png: the plan at a glance, for a message or a slide."""

import math

import numpy as np
from numpy.typing import ArrayLike

from murarp_planner.formats.export.briefing import Array, Briefing, Flight, zone_outline
from murarp_planner.formats.export.palette import DANGER, INK, MUTED, route_colour
from murarp_planner.formats.export.wording import SKIP_TITLES, clock, counted, distance, round_step
from murarp_planner.model.plan import RouteStatus, SkipReason
from murarp_planner.report.alerts import find_alerts
from murarp_planner.report.easel import Easel
from murarp_planner.report.relief import RELIEF_SAMPLES, shaded_relief
from murarp_planner.report.summary import conditions, key_figures

_WIDTH, _HEIGHT = 1200, 860  # px, as are the rest
_LEFT = 16
_TOP = 112
_RIGHT = 880
_BOTTOM = 844
_PANEL = 898
_ARROW_GAP = 70
_LEG_WITH_ARROW = 22
_ARROW = np.array([1, -1 + 0.85j, -0.45, -1 - 0.85j])
_WIND_ARROW = np.array([14, 3 + 7j, 3 + 2j, -14 + 2j, -14 - 2j, 3 - 2j, 3 - 7j])
_LISTED_UAVS = 24
_ZONE_FILL = "#f2d9d9"


def draw_picture(briefing: Briefing) -> Easel:
    easel = Easel(_WIDTH, _HEIGHT)
    _Chart(easel, briefing).draw()
    # The margins are painted over whatever reaches beyond the chart.
    for margin in ((0, 0, _WIDTH, _TOP), (0, 0, _LEFT, _HEIGHT), (_RIGHT, 0, _WIDTH, _HEIGHT)):
        easel.box(margin, "white")
    easel.box((0, _BOTTOM, _WIDTH, _HEIGHT), "white")
    easel.box((_LEFT, _TOP, _RIGHT, _BOTTOM), None, MUTED)
    _draw_heading(easel, briefing)
    _draw_fleet(easel, briefing.flights)
    _draw_legend(easel, briefing)
    return easel


class _Chart:
    """The map, in the local frame."""

    def __init__(self, easel: Easel, briefing: Briefing) -> None:
        self.easel = easel
        self.briefing = briefing
        low, high = briefing.extent()
        self.centre = (low + high) / 2
        self.scale = float(((_RIGHT - _LEFT - 80, _BOTTOM - _TOP - 90) / np.maximum(high - low, 1.0)).min())
        self.size = min(1.0, max(0.3, math.sqrt(250 / max(len(briefing.sites), 1))))

    def pixels(self, x: ArrayLike, y: ArrayLike) -> Array:
        offsets = (np.column_stack([x, y]) - self.centre) * (self.scale, -self.scale)
        return offsets + np.array([_LEFT + _RIGHT, _TOP + _BOTTOM]) / 2

    def draw(self) -> None:
        easel = self.easel
        briefing = self.briefing
        self._ground()
        crowded = self.size < 0.5  # targets on top would bury the routes
        if crowded:
            self._targets()
        badges = [self._route(flight) for flight in briefing.flying]
        if not crowded:
            self._targets()
        for flight in briefing.flights:
            for letter, place in (("L", flight.uav.landing), ("H", flight.uav.home)):
                if place:
                    x, y = self.pixels([place.x], [place.y])[0]
                    _draw_depot(easel, x, y, letter, route_colour(flight.number))
        for flight, badge in zip(briefing.flying, badges, strict=True):
            _draw_badge(easel, badge.real, badge.imag, flight.number)
        for conflict in briefing.plan.conflicts:
            x, y = self.pixels([conflict.x], [conflict.y])[0]
            easel.polygon([(x, y - 14), (x + 13, y + 10), (x - 13, y + 10)], DANGER)
            easel.text(x, y + 1, "!", 16, "white", anchor="mm")
        self._scale_and_wind()

    def _ground(self) -> None:
        scenario = self.briefing.scenario
        width = _RIGHT - _LEFT
        height = _BOTTOM - _TOP
        if scenario.terrain:
            steps = np.linspace(-0.5, 0.5, RELIEF_SAMPLES) / self.scale
            x, y = np.meshgrid(self.centre[0] + width * steps, self.centre[1] - height * steps)
            self.easel.paste(shaded_relief(scenario.terrain, x, y)[0], _LEFT, _TOP, width, height)
        for zone in scenario.no_fly_zones:
            # Pillow's coordinates overflow far off the image.
            outline = self.pixels(*zone_outline(zone).T).clip(-1e6, 1e6)
            self.easel.polygon(outline, _ZONE_FILL)
            self.easel.line(np.vstack([outline, outline[:1]]), DANGER, 1.5)

    def _route(self, flight: Flight) -> complex:
        """Draw the track, with arrows in the middle of its legs, and return a place on the longest for its number."""
        colour = route_colour(flight.number)
        track = flight.track
        pixels = self.pixels(track.x, track.y)
        self.easel.line(pixels, colour, 1.5 + 1.5 * self.size)
        ends = np.array([stop.distance for stop in flight.stops]) * self.scale
        legs = np.diff(ends)
        along = track.distance * self.scale
        points = pixels @ (1, 1j)
        marks = ends[:-1] + legs / 2
        longest = int(legs.argmax())
        marks[longest] += legs[longest] / 4
        drawn = -math.inf
        for mark in marks[legs >= min(_LEG_WITH_ARROW, legs[longest])]:
            behind, ahead = np.interp([mark - 1, mark + 1], along, points)
            if mark - drawn > _ARROW_GAP and ahead != behind:
                corners = ahead + (ahead - behind) / abs(ahead - behind) * _ARROW * (4 + 3 * self.size)
                self.easel.polygon(np.column_stack([corners.real, corners.imag]), colour)
                drawn = mark
        return complex(np.interp(ends[longest] + 0.4 * legs[longest], along, points))

    def _targets(self) -> None:
        sites = sorted(self.briefing.sites, key=lambda site: (site.skipped is None, -site.weight))
        weights = np.array([site.weight for site in sites])
        radii = 3 + 5.5 * np.sqrt(weights / weights.max()) if len(set(weights)) > 1 else np.full(len(sites), 5.5)
        places = self.pixels([site.x for site in sites], [site.y for site in sites]).tolist()
        for site, (x, y), radius in zip(sites, places, (radii * self.size).tolist(), strict=True):
            _draw_target(self.easel, x, y, radius, site.chance_seen, site.skipped)

    def _scale_and_wind(self) -> None:
        easel = self.easel
        wind = self.briefing.scenario.wind
        metres = round_step(70 / self.scale)
        x = _LEFT + 14
        y = _BOTTOM - 12
        end = x + metres * self.scale
        easel.line([(x, y - 7), (x, y), (end, y), (end, y - 7)], INK, 1.5)
        easel.text(x + 6, y - 11, distance(metres), 14)
        easel.polygon([(_RIGHT - 22, _TOP + 10), (_RIGHT - 16, _TOP + 30), (_RIGHT - 28, _TOP + 30)], INK)
        easel.text(_RIGHT - 22, _TOP + 40, "N", 14, anchor="mm")
        if wind and wind.speed:
            east, north = wind.velocity
            corners = complex(_RIGHT - 26, _BOTTOM - 22) + _WIND_ARROW * complex(east, -north) / wind.speed
            easel.polygon(np.column_stack([corners.real, corners.imag]), INK)
            easel.text(_RIGHT - 46, _BOTTOM - 22, f"Wind {wind.speed:g} m/s", 14, anchor="rm")


def _draw_target(easel: Easel, x: float, y: float, radius: float, chance: float, skipped: SkipReason | None) -> None:
    colour = MUTED if skipped else INK
    if skipped == SkipReason.OUT_OF_REACH:
        easel.cross(x, y, 0.8 * radius, colour, min(1.5, radius / 2.5 + 0.2))
    elif skipped == SkipReason.IN_NO_FLY_ZONE:
        diamond = [(x, y - radius), (x + radius, y), (x, y + radius), (x - radius, y), (x, y - radius)]
        easel.line(diamond, DANGER, 1.5)
    else:
        sliced = radius > 2.5 and chance < 0.995
        easel.disc(x, y, radius, "white" if sliced or chance < 0.5 else colour, colour, 1 if radius > 3 else 0.5)
        if sliced and chance > 0:
            easel.pie(x, y, radius, chance, colour)


def _draw_depot(easel: Easel, x: float, y: float, letter: str, colour: str) -> None:
    easel.box((x - 9, y - 9, x + 9, y + 9), "white", colour, 2.5)
    easel.text(x, y, letter, 12, anchor="mm")


def _draw_badge(easel: Easel, x: float, y: float, number: int) -> None:
    easel.disc(x, y, 10.5, "white", route_colour(number), 2.5)
    easel.text(x, y, str(number), 12, anchor="mm")


def _draw_heading(easel: Easel, briefing: Briefing) -> None:
    room = _WIDTH - 2 * _LEFT
    easel.text(_LEFT, 26, briefing.title, 24, room=room)
    easel.text(_LEFT, 54, ";  ".join(" ".join(figure) for figure in key_figures(briefing)), 16, room=room)
    easel.text(_LEFT, 75, ";  ".join(conditions(briefing)), 13, MUTED, room=room)
    if alerts := find_alerts(briefing):
        first = alerts[0]
        more = f" (1 of {len(alerts)}; see the report)" if len(alerts) > 1 else ""
        easel.box((_LEFT, 86, _WIDTH - _LEFT, 107), DANGER if first.urgent else "#ffe49a")
        text = f"{first.kind.upper()}{more}: {first.text}"
        easel.text(_LEFT + 6, 97, text, 14, "white" if first.urgent else INK, room=room - 12)


def _draw_fleet(easel: Easel, flights: list[Flight]) -> None:
    roomy = len(flights) <= _LISTED_UAVS // 2
    step = 46 if roomy else 23
    room = _WIDTH - _PANEL - 40
    for row, flight in enumerate(flights[:_LISTED_UAVS]):
        route = flight.route
        y = _TOP + 12 + step * row
        detail = counted(len(flight.visits), "visit") if route.status == RouteStatus.FLYING else str(route.status)
        _draw_badge(easel, _PANEL + 10, y, flight.number)
        easel.text(_PANEL + 28, y, flight.uav.id, 15, room=room if roomy else room - 80)
        if not roomy:
            easel.text(_WIDTH - _LEFT, y, detail, 13, MUTED, anchor="rm")
            continue
        if flight.stops:
            detail += f", {distance(route.length)}, {clock(route.launch_delay)} to {clock(flight.stops[-1].eta)}"
        easel.text(_PANEL + 28, y + 19, detail, 13, MUTED, room=room)
    if len(flights) > _LISTED_UAVS:
        easel.text(_PANEL + 28, _TOP + 12 + step * _LISTED_UAVS, f"and {len(flights) - _LISTED_UAVS} more", 13, MUTED)


def _draw_legend(easel: Easel, briefing: Briefing) -> None:
    x = _PANEL + 10
    y = _BOTTOM - 10
    _draw_depot(easel, x, y, "H", MUTED)
    easel.text(x + 18, y, "Home (L: landing elsewhere)", 13)
    if briefing.scenario.no_fly_zones:
        y -= 21
        easel.box((x - 8, y - 7, x + 8, y + 7), _ZONE_FILL, DANGER, 1.5)
        easel.text(x + 18, y, "No-fly zone", 13)
    present = {site.skipped for site in briefing.sites}
    entries: list[tuple[SkipReason | None, float, str]] = [
        (reason, reason == SkipReason.ALREADY_SEEN, title) for reason, title in SKIP_TITLES.items() if reason in present
    ]
    for reason, chance, title in [*entries, (None, 0.75, "Size: weight. Dark share: chance seen")]:
        y -= 21
        _draw_target(easel, x, y, 7, chance, reason)
        easel.text(x + 18, y, title, 13)
