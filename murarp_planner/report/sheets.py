"""A printable sheet for each UAV's team."""

import math
from collections.abc import Iterator

import numpy as np

from murarp_planner.formats.export.briefing import Briefing, Flight
from murarp_planner.formats.export.wording import amount, clock, distance, escape, percent
from murarp_planner.geometry.straight_return import straight_return
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Waypoint
from murarp_planner.model.terrain import Terrain
from murarp_planner.model.uav import UavType
from murarp_planner.report.alerts import Alert
from murarp_planner.report.markup import alert_line, moment, position, position_heading, table, target_link, uav_name
from murarp_planner.report.profile import profile_figure
from murarp_planner.report.summary import conditions


def team_sheets(briefing: Briefing, alerts: list[Alert]) -> str:
    about = escape(" · ".join([briefing.title, *conditions(briefing)]))
    sheets = [_sheet(briefing, flight, about, alerts) for flight in briefing.flying]
    for flight in briefing.flights:
        if not flight.stops:
            sheets.append(
                f'<p class="stays" id="sheet-{flight.number}">{uav_name(flight)} stays on the ground: '
                f"{escape(flight.route.reason or flight.route.status)}.</p>"
            )
    return "\n".join(sheets)


def _sheet(briefing: Briefing, flight: Flight, about: str, alerts: list[Alert]) -> str:
    facts = "".join(f"<dt>{name}</dt><dd>{value}</dd>" for name, value in _facts(briefing, flight))
    time = '<span class="time-heading">After start</span>'
    heights = ("Above home", "Above ground") if briefing.scenario.terrain else ("Above home",)
    visits = table(
        "visits",
        (
            "No.",
            "Target",
            time,
            "Endurance left",
            *heights,
            "Weight",
            "Chance seen",
            position_heading(briefing),
            "Done",
        ),
        _rows(briefing, flight),
        banner=f"Visits of {uav_name(flight)} in plan {briefing.code}",
    )
    return (
        f'<article class="sheet" id="sheet-{flight.number}"><header><h3>{uav_name(flight)}</h3>'
        f'<button data-print="{flight.number}">Print this sheet</button></header><p class="note">{about}</p>'
        + "".join(alert_line(alert) for alert in alerts if flight.uav.id in alert.uavs)
        + f'<div class="sheet-top"><dl>{facts}</dl><canvas data-flight="{flight.number}" width="0" height="0" '
        f'role="img" aria-label="Map of the route"></canvas></div>'
        f"{_return_note(briefing, flight)}{profile_figure(flight, briefing.scenario.terrain)}{visits}</article>"
    )


def _facts(briefing: Briefing, flight: Flight) -> Iterator[tuple[str, str]]:
    uav = flight.uav
    route = flight.route
    yield "Aircraft", f"{uav.type.replace('_', ' ')}, {uav.speed:.3g} m/s"
    if uav.airborne:
        yield "Launch", "already in the air"
    elif route.launch_delay:
        yield "Launch", f'{moment(route.launch_delay)} <b class="flag">wait</b> for separation'
    else:
        yield "Launch", moment(0)
    yield "Landing", moment(flight.stops[-1].eta) + ("" if uav.end == uav.home else " <b>not at home</b>")
    if uav.type == UavType.FIXED_WING and uav.turn_radius:
        if not uav.airborne:
            yield "Take-off track", _bearing(briefing, route.waypoints[0])
        yield "Landing track", _bearing(briefing, route.waypoints[-1])
    yield "Flight", f"{clock(route.duration)}, {distance(route.length)}"
    yield "Visits", str(len(flight.visits))
    yield "Endurance at start", clock(flight.endurance)
    yield "Left on landing", clock(flight.endurance_left)
    yield "Reserve, of that", clock(uav.reserve * uav.endurance) if uav.reserve else "none set"
    if route.margin_time:
        yield "Wind margin, of that", clock(route.margin_time)
    yield "Highest above home", f"{flight.track.z.max():,.0f} m"
    if route.lift:
        yield "Separation layer", f"+{route.lift:,.0f} m, included"


def _return_note(briefing: Briefing, flight: Flight) -> str:
    """Where on the route an autopilot's return-to-launch is dangerous, since it knows neither zones nor ground."""
    way_back = straight_return(briefing.scenario, flight.route, flight.uav.home)
    if not way_back.crossings:
        return ""
    stretches: dict[str | None, list[str]] = {}
    for crossing in way_back.crossings:
        stretches.setdefault(crossing.zone, []).append(f"{moment(crossing.begin)} to {moment(crossing.end)}")
    dangers = [
        f"{'hit the ground' if zone is None else f'cross {escape(zone)}'} if begun from {' or '.join(times)}"
        for zone, times in stretches.items()
    ]
    height = f" At {way_back.safe_height:,.0f} m above home it clears the ground." if way_back.hits_ground else ""
    return (
        f'<p class="alert return"><b>Return-to-launch</b> Flown straight and level, it would {"; ".join(dangers)}.'
        f"{height}</p>"
    )


def _bearing(briefing: Briefing, waypoint: Waypoint) -> str:
    if briefing.frame:
        return f"{round(briefing.frame.bearing(waypoint.heading, Point(waypoint.x, waypoint.y))) % 360:03}° true"
    return f"{round(90 - math.degrees(waypoint.heading)) % 360:03}° grid"


def _heights(flight: Flight, terrain: Terrain | None) -> list[str]:
    """Return each stop's cells: above home, and above the ground where that is known."""
    columns = [np.array([stop.z for stop in flight.stops])]
    if terrain:
        ground = terrain.elevation([stop.x for stop in flight.stops], [stop.y for stop in flight.stops])
        columns.append(columns[0] + (flight.route.home_elevation or 0.0) - ground)
    rows = np.column_stack(columns).tolist()
    return ["".join(f"<td>{round(z):,} m</td>" if math.isfinite(z) else "<td></td>" for z in row) for row in rows]


def _rows(briefing: Briefing, flight: Flight) -> Iterator[str]:
    passed: set[int] = set()
    heights = _heights(flight, briefing.scenario.terrain)
    for order, stop in enumerate(flight.stops):
        if stop.site is None:
            name = "Landing" if order else "In the air" if flight.uav.airborne else "Launch"
            start = f'<tr class="end"><td></td><td>{name}</td>'
            worth = "<td></td><td></td>"
        else:
            site = briefing.sites[stop.site]
            again = " <i>again</i>" if stop.site in passed else ""
            passed.add(stop.site)
            start = f"<tr><td>{order}</td><td>{target_link(stop.site, site)}{again}</td>"
            worth = f"<td>{amount(site.weight)}</td><td>{percent(site.chance_seen)}</td>"
        yield (
            f"{start}<td>{moment(stop.eta)}</td><td>{clock(stop.endurance_left)}</td>{heights[order]}"
            f"{worth}<td>{position(stop)}</td><td></td></tr>"
        )
