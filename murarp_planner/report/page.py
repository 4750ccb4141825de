"""report.html. Its text and tables are plain HTML, so they also show in a preview that runs no script."""

import json
from pathlib import Path
from string import Template

from murarp_planner.formats.export.briefing import Briefing, PlannedFlight
from murarp_planner.formats.export.wording import escape, format_distance, format_time
from murarp_planner.formats.text import count
from murarp_planner.model.plan import RouteStatus
from murarp_planner.report.alerts import Alert, find_alerts
from murarp_planner.report.base_map import BaseMap
from murarp_planner.report.html_parts import alert_line, plan_time, uav_name
from murarp_planner.report.map_data import MapData
from murarp_planner.report.sheets import team_sheets
from murarp_planner.report.skipped import skipped_targets
from murarp_planner.report.summary import conditions, key_figures
from murarp_planner.report.zone_table import zone_table

_ASSETS = Path(__file__).parent / "assets"
# These are joined into one script, in this order, so each can use the names of the others.
_SCRIPTS = ("plan.js", "symbols.js", "occupancy.js", "painter.js", "map.js", "timeline.js", "printing.js")
_NEARLY_EMPTY = 0.05  # a UAV with no reserve is flagged if it lands with less than this share of its endurance
_WARNINGS_SHOWN = 5  # more would push the map off the screen; alarms are never folded away
_LONG_WARNING = 280  # characters


def page_text(briefing: Briefing, base_map: BaseMap | None = None) -> str:
    alerts = find_alerts(briefing)
    map_data = MapData(briefing)
    if base_map and not map_data.geographic:
        alerts.append(Alert("Warning", "The base map is left out: it needs a WGS84 scenario away from the poles"))
        base_map = None
    data = json.dumps(map_data.content(base_map), check_circular=False, separators=(",", ":"))
    # The library's own icons and source map are not shipped, and nothing here asks for them.
    leaflet = _asset("leaflet/leaflet.js").partition("//# sourceMappingURL")[0]
    return Template(_asset("page.html")).substitute(
        title=escape(briefing.title),
        image_sources=escape(base_map.sources) if base_map else "",
        style=_asset("leaflet/leaflet.css") + _asset("report.css"),
        figures="".join(f"<li><b>{value}</b> {caption}</li>" for value, caption in key_figures(briefing)),
        conditions=" · ".join(conditions(briefing)),
        alerts=_alerts(alerts),
        fleet="\n".join(_fleet_entry(flight) for flight in briefing.flights),
        skipped=skipped_targets(briefing),
        zones=zone_table(briefing),
        sheets=team_sheets(briefing, alerts),
        data=data.replace("<", "\\u003c"),
        leaflet=f"/*\n{_asset('leaflet/LICENSE')}*/\n{leaflet}",
        script="\n".join(_asset(name) for name in _SCRIPTS),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _alerts(alerts: list[Alert]) -> str:
    shown = sum(alert.urgent for alert in alerts) + _WARNINGS_SHOWN
    lines = [_shortened(alert) for alert in alerts]
    if len(lines) <= shown + 1:
        return "".join(lines)
    summary = f'<summary class="alert"><b>{len(lines) - shown} more warnings</b></summary>'
    return "".join([*lines[:shown], '<details id="more-alerts">', summary, *lines[shown:], "</details>"])


def _shortened(alert: Alert) -> str:
    """A long warning shows its first line until it is tapped."""
    if alert.urgent or len(alert.text) <= _LONG_WARNING:
        return alert_line(alert)
    return f'<details class="long"><summary>{alert_line(alert)}</summary></details>'


def _fleet_entry(flight: PlannedFlight) -> str:
    route = flight.route
    if not flight.waypoints:
        detail = f"{route.status.capitalize()}: {escape(route.reason)}"
    else:
        detail = (
            f"{count(len(flight.visits), 'visit')}, {format_distance(route.length)}, "
            f"lands {plan_time(flight.waypoints[-1].eta)} with {format_time(flight.endurance_left)} left"
        )
    flags = '<b class="flag urgent">alarm</b>' if route.status == RouteStatus.ALARM else ""
    if flight.waypoints and not flight.uav.reserve and flight.endurance_left < _NEARLY_EMPTY * flight.uav.endurance:
        flags += '<b class="flag">no reserve</b>'
    if route.launch_delay:
        flags += f'<b class="flag">wait {format_time(route.launch_delay)}</b>'
    return (
        f'<li><button data-focus="{flight.number}" aria-pressed="false"><span class="name">{uav_name(flight)} {flags}'
        f'</span><span class="note">{detail}</span><span class="now"></span></button>'
        f'<a href="#sheet-{flight.number}">Sheet</a></li>'
    )
