"""plan.png: the plan at a glance, for a message or a slide."""

import math

import numpy as np
from numpy.typing import ArrayLike

from murarp_planner.formats.export.briefing import Array, Briefing, PlannedFlight, zone_outline
from murarp_planner.formats.export.palette import DANGER, INK, MUTED, route_colour
from murarp_planner.formats.export.wording import SKIP_TITLES, format_distance, format_time, round_step
from murarp_planner.formats.text import count
from murarp_planner.model.plan import RouteStatus, SkipReason
from murarp_planner.report.alerts import find_alerts
from murarp_planner.report.canvas import Canvas
from murarp_planner.report.hillshade import HILLSHADE_SIZE, hillshade
from murarp_planner.report.summary import conditions, key_figures

# Lengths are in px. Where a point is a complex number, it is x + iy, so that multiplying turns and scales it.
_WIDTH = 1200
_HEIGHT = 860
_LEFT = 16  # this and the next three are the edges of the map
_TOP = 112
_RIGHT = 880
_BOTTOM = 844
_PANEL = 898  # the left edge of the fleet's list and the legend
_ARROW_GAP = 70  # the least distance between two arrows along a route
_LEG_WITH_ARROW = 22  # a shorter leg gets none
_ARROW = np.array([1, -1 + 0.85j, -0.45, -1 - 0.85j])  # the corners of one that points right
_WIND_ARROW = np.array([14, 3 + 7j, 3 + 2j, -14 + 2j, -14 - 2j, 3 - 2j, 3 - 7j])
_FULL_SIZE_TARGETS = 250  # with more, the symbols shrink
_LISTED_UAVS = 24
_ZONE_FILL = "#f2d9d9"
_THIN = 0.8  # pixels, for an outline with nothing to fly round inside it
_BARRED = (SkipReason.IN_NO_FLY_ZONE, SkipReason.OUTSIDE_OPERATING_AREA, SkipReason.BEYOND_RADIO_RANGE)
_WARNING_FILL = "#ffe49a"


def draw_picture(briefing: Briefing) -> Canvas:
    canvas = Canvas(_WIDTH, _HEIGHT)
    _Chart(canvas, briefing).draw()
    # Paint over whatever was drawn beyond the map's edges.
    canvas.box((0, 0, _WIDTH, _TOP), "white")
    canvas.box((0, 0, _LEFT, _HEIGHT), "white")
    canvas.box((_RIGHT, 0, _WIDTH, _HEIGHT), "white")
    canvas.box((0, _BOTTOM, _WIDTH, _HEIGHT), "white")
    canvas.box((_LEFT, _TOP, _RIGHT, _BOTTOM), None, MUTED)
    _draw_heading(canvas, briefing)
    _draw_fleet(canvas, briefing.flights)
    _draw_legend(canvas, briefing)
    return canvas


class _Chart:
    """The map, in the local frame."""

    def __init__(self, canvas: Canvas, briefing: Briefing) -> None:
        self.canvas = canvas
        self.briefing = briefing
        low, high = briefing.extent()
        self.centre = (low + high) / 2
        padded_size = (_RIGHT - _LEFT - 80, _BOTTOM - _TOP - 90)
        self.scale = float((padded_size / np.maximum(high - low, 1.0)).min())  # px per m
        shrinkage = math.sqrt(_FULL_SIZE_TARGETS / max(len(briefing.targets), 1))
        self.symbol_scale = min(1.0, max(0.3, shrinkage))

    def pixels(self, x: ArrayLike, y: ArrayLike) -> Array:
        offsets = (np.column_stack([x, y]) - self.centre) * (self.scale, -self.scale)
        return offsets + np.array([_LEFT + _RIGHT, _TOP + _BOTTOM]) / 2

    def draw(self) -> None:
        canvas = self.canvas
        briefing = self.briefing
        self._ground()
        crowded = self.symbol_scale < 0.5  # targets on top would bury the routes
        if crowded:
            self._targets()
        badges = [self._route(flight) for flight in briefing.flying]
        if not crowded:
            self._targets()
        for flight in briefing.flights:
            for letter, place in (("L", flight.uav.landing), ("H", flight.uav.home)):
                if place:
                    x, y = self.pixels([place.x], [place.y])[0]
                    _draw_depot(canvas, x, y, letter, route_colour(flight.number))
        for flight, badge in zip(briefing.flying, badges, strict=True):
            _draw_badge(canvas, badge.real, badge.imag, flight.number)
        for conflict in briefing.plan.conflicts:
            x, y = self.pixels([conflict.x], [conflict.y])[0]
            canvas.polygon([(x, y - 14), (x + 13, y + 10), (x - 13, y + 10)], DANGER)
            canvas.text(x, y + 1, "!", 16, "white", anchor="mm")
        self._scale_and_wind()

    def _ground(self) -> None:
        scenario = self.briefing.scenario
        width = _RIGHT - _LEFT
        height = _BOTTOM - _TOP
        if scenario.terrain:
            steps = np.linspace(-0.5, 0.5, HILLSHADE_SIZE) / self.scale
            x, y = np.meshgrid(self.centre[0] + width * steps, self.centre[1] - height * steps)
            image, _ = hillshade(scenario.terrain, x, y)
            self.canvas.paste(image, _LEFT, _TOP, width, height)
        for drawn in self.briefing.zones:
            # Pillow's coordinates overflow far off the image.
            outline = self.pixels(*zone_outline(drawn.zone).T).clip(-1e6, 1e6)
            if drawn.is_obstacle:
                self.canvas.polygon(outline, _ZONE_FILL)
            self.canvas.line(np.vstack([outline, outline[:1]]), DANGER, 1.5 if drawn.is_obstacle else _THIN)
        for limit in self.briefing.limits:
            outline = self.pixels(*limit.outline.T).clip(-1e6, 1e6)
            self.canvas.line(np.vstack([outline, outline[:1]]), INK, _THIN)

    def _route(self, flight: PlannedFlight) -> complex:
        """Draw the track, with arrows in the middle of its legs, and return a place on the longest for its number."""
        colour = route_colour(flight.number)
        track = flight.track
        pixels = self.pixels(track.x, track.y)
        self.canvas.line(pixels, colour, 1.5 + 1.5 * self.symbol_scale)
        points = pixels @ (1, 1j)
        # From here on, a place on the route is its distance from the start, in px.
        along = track.distance * self.scale
        waypoints = np.array([waypoint.distance for waypoint in flight.waypoints]) * self.scale
        legs = np.diff(waypoints)
        longest = int(legs.argmax())
        arrows = waypoints[:-1] + legs / 2
        arrows[longest] += legs[longest] / 4  # out of the number's way
        last_drawn = -math.inf
        for arrow in arrows[legs >= min(_LEG_WITH_ARROW, legs[longest])]:
            behind, ahead = np.interp([arrow - 1, arrow + 1], along, points)
            if arrow - last_drawn > _ARROW_GAP and ahead != behind:
                direction = (ahead - behind) / abs(ahead - behind)
                corners = ahead + direction * _ARROW * (4 + 3 * self.symbol_scale)
                self.canvas.polygon(np.column_stack([corners.real, corners.imag]), colour)
                last_drawn = arrow
        return complex(np.interp(waypoints[longest] + 0.4 * legs[longest], along, points))

    def _targets(self) -> None:
        # Visited targets go over skipped ones, and small over large.
        targets = sorted(self.briefing.targets, key=lambda target: (target.skipped is None, -target.weight))
        weights = np.array([target.weight for target in targets])
        weights_differ = len(set(weights)) > 1
        radii = 3 + 5.5 * np.sqrt(weights / weights.max()) if weights_differ else np.full(len(targets), 5.5)
        places = self.pixels([target.x for target in targets], [target.y for target in targets]).tolist()
        for target, (x, y), radius in zip(targets, places, (radii * self.symbol_scale).tolist(), strict=True):
            _draw_target(self.canvas, x, y, radius, target.chance_seen, target.skipped)

    def _scale_and_wind(self) -> None:
        canvas = self.canvas
        wind = self.briefing.scenario.wind
        metres = round_step(70 / self.scale)
        x = _LEFT + 14
        y = _BOTTOM - 12
        end = x + metres * self.scale
        canvas.line([(x, y - 7), (x, y), (end, y), (end, y - 7)], INK, 1.5)
        canvas.text(x + 6, y - 11, format_distance(metres), 14)
        canvas.polygon([(_RIGHT - 22, _TOP + 10), (_RIGHT - 16, _TOP + 30), (_RIGHT - 28, _TOP + 30)], INK)
        canvas.text(_RIGHT - 22, _TOP + 40, "N", 14, anchor="mm")
        if wind and wind.speed:
            east, north = wind.velocity
            corners = complex(_RIGHT - 26, _BOTTOM - 22) + _WIND_ARROW * complex(east, -north) / wind.speed
            canvas.polygon(np.column_stack([corners.real, corners.imag]), INK)
            canvas.text(_RIGHT - 46, _BOTTOM - 22, f"Wind {wind.speed:g} m/s", 14, anchor="rm")


def _draw_target(canvas: Canvas, x: float, y: float, radius: float, chance: float, skipped: SkipReason | None) -> None:
    colour = MUTED if skipped else INK
    if skipped == SkipReason.OUT_OF_REACH:
        canvas.cross(x, y, 0.8 * radius, colour, min(1.5, radius / 2.5 + 0.2))
    elif skipped == SkipReason.NO_WAY_FOUND:
        left = (x - radius, y + 0.7 * radius)
        right = (x + radius, y + 0.7 * radius)
        canvas.line([left, (x, y - radius), right, left], colour, min(1.5, radius / 2.5 + 0.2))
    elif skipped in _BARRED:
        diamond = [(x, y - radius), (x + radius, y), (x, y + radius), (x - radius, y), (x, y - radius)]
        canvas.line(diamond, DANGER if skipped == SkipReason.IN_NO_FLY_ZONE else MUTED, 1.5)
    else:
        as_pie = radius > 2.5 and chance < 0.995
        fill = "white" if as_pie or chance < 0.5 else colour
        canvas.disc(x, y, radius, fill, colour, 1 if radius > 3 else 0.5)
        if as_pie and chance > 0:
            canvas.pie(x, y, radius, chance, colour)


def _draw_depot(canvas: Canvas, x: float, y: float, letter: str, colour: str) -> None:
    canvas.box((x - 9, y - 9, x + 9, y + 9), "white", colour, 2.5)
    canvas.text(x, y, letter, 12, anchor="mm")


def _draw_badge(canvas: Canvas, x: float, y: float, number: int) -> None:
    canvas.disc(x, y, 10.5, "white", route_colour(number), 2.5)
    canvas.text(x, y, str(number), 12, anchor="mm")


def _draw_heading(canvas: Canvas, briefing: Briefing) -> None:
    max_width = _WIDTH - 2 * _LEFT
    canvas.text(_LEFT, 26, briefing.title, 24, max_width=max_width)
    canvas.text(_LEFT, 54, ";  ".join(" ".join(figure) for figure in key_figures(briefing)), 16, max_width=max_width)
    canvas.text(_LEFT, 75, ";  ".join(conditions(briefing)), 13, MUTED, max_width=max_width)
    if alerts := find_alerts(briefing):
        first = alerts[0]
        more = f" (1 of {len(alerts)}; see the report)" if len(alerts) > 1 else ""
        canvas.box((_LEFT, 86, _WIDTH - _LEFT, 107), DANGER if first.urgent else _WARNING_FILL)
        text = f"{first.kind.upper()}{more}: {first.text}"
        canvas.text(_LEFT + 6, 97, text, 14, "white" if first.urgent else INK, max_width=max_width - 12)


def _draw_fleet(canvas: Canvas, flights: list[PlannedFlight]) -> None:
    two_lines_each = len(flights) <= _LISTED_UAVS // 2
    step = 46 if two_lines_each else 23
    max_width = _WIDTH - _PANEL - 40
    for row, flight in enumerate(flights[:_LISTED_UAVS]):
        route = flight.route
        y = _TOP + 12 + step * row
        detail = count(len(flight.visits), "visit") if route.status == RouteStatus.FLYING else str(route.status)
        _draw_badge(canvas, _PANEL + 10, y, flight.number)
        canvas.text(_PANEL + 28, y, flight.uav.id, 15, max_width=max_width if two_lines_each else max_width - 80)
        if not two_lines_each:
            canvas.text(_WIDTH - _LEFT, y, detail, 13, MUTED, anchor="rm")
            continue
        if flight.waypoints:
            times = f"{format_time(route.launch_delay)} to {format_time(flight.waypoints[-1].eta)}"
            detail += f", {format_distance(route.length)}, {times}"
        canvas.text(_PANEL + 28, y + 19, detail, 13, MUTED, max_width=max_width)
    if len(flights) > _LISTED_UAVS:
        canvas.text(_PANEL + 28, _TOP + 12 + step * _LISTED_UAVS, f"and {len(flights) - _LISTED_UAVS} more", 13, MUTED)


def _draw_legend(canvas: Canvas, briefing: Briefing) -> None:
    x = _PANEL + 10
    y = _BOTTOM - 10
    _draw_depot(canvas, x, y, "H", MUTED)
    canvas.text(x + 18, y, "Home (L: landing elsewhere)", 13)
    for shown, title, fill, colour, width in (
        (any(drawn.is_obstacle for drawn in briefing.zones), "No-fly zone", _ZONE_FILL, DANGER, 1.5),
        (any(not drawn.is_obstacle for drawn in briefing.zones), "Zone that is no obstacle", "white", DANGER, _THIN),
        (bool(briefing.limits), "Operating area or radio range", "white", INK, _THIN),
    ):
        if shown:
            y -= 21
            canvas.box((x - 8, y - 7, x + 8, y + 7), fill, colour, width)
            canvas.text(x + 18, y, title, 13)
    present = {target.skipped for target in briefing.targets}
    for reason, title in SKIP_TITLES.items():
        if reason in present:
            y -= 21
            chance = 1.0 if reason == SkipReason.ALREADY_SEEN else 0.0
            _draw_target(canvas, x, y, 7, chance, reason)
            canvas.text(x + 18, y, title, 13)
    y -= 21
    _draw_target(canvas, x, y, 7, 0.75, None)
    canvas.text(x + 18, y, "Size: weight. Dark share: chance seen", 13)
