"""Pieces of HTML that several parts of the page use."""

from collections.abc import Iterable, Sequence

from murarp_planner.formats.export.briefing import Briefing, PlannedFlight, PlannedTarget, PlannedWaypoint
from murarp_planner.formats.export.palette import route_colour
from murarp_planner.formats.export.wording import escape, format_time
from murarp_planner.report.alerts import Alert


def uav_name(flight: PlannedFlight) -> str:
    badge = f'<span class="badge" style="border-color:{route_colour(flight.number)}">{flight.number}</span>'
    return f"{badge} <bdi>{escape(flight.uav.id)}</bdi>"


def target_link(index: int, target: PlannedTarget) -> str:
    link = f'<a href="#map" data-target="{index}" dir="auto">{escape(target.name or target.id)}</a>'
    return f"{link} <small>{escape(target.id)}</small>" if target.name else link


def plan_time(seconds: float) -> str:
    """A time of the plan, which the page turns into a time of day once it is told the start."""
    return f'<span data-time="{seconds:.2f}">{format_time(seconds)}</span>'


def position_heading(briefing: Briefing) -> str:
    return "Latitude, longitude" if briefing.frame else "x, y (m)"


def position(place: PlannedTarget | PlannedWaypoint) -> str:
    if place.lat is None:
        return f"{place.x:.1f}, {place.y:.1f}"
    return f"{place.lat:.5f}, {place.lon:.5f}"


def table(kind: str, headings: Sequence[str], rows: Iterable[str], banner: str = "") -> str:
    """`banner` is repeated with the headings on every printed page."""
    top = f'<tr class="banner"><th colspan="{len(headings)}">{banner}</th></tr>' if banner else ""
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "\n".join(rows)
    return (
        f'<div class="scroll"><table class="{kind}"><thead>{top}<tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def alert_line(alert: Alert) -> str:
    link = "" if alert.conflict is None else f' <a href="#map" data-conflict="{alert.conflict}">Show on the map</a>'
    style = 'class="alert urgent" role="alert"' if alert.urgent else 'class="alert"'
    return f"<p {style}><b>{alert.kind}</b> {escape(alert.text)}{link}</p>"
