"""A printable sheet for each UAV's team."""

import math
from collections.abc import Iterator

import numpy as np

from murarp_planner.formats.export.briefing import Briefing, PlannedFlight
from murarp_planner.formats.export.wording import (
    escape,
    format_amount,
    format_distance,
    format_heights,
    format_percent,
    format_time,
)
from murarp_planner.geometry.flown_heights import USUAL_LIMIT, flown_heights
from murarp_planner.geometry.straight_return import straight_return
from murarp_planner.model.flight_model import hovers
from murarp_planner.model.place import Point
from murarp_planner.model.plan import Waypoint
from murarp_planner.model.terrain import Terrain
from murarp_planner.report.alerts import Alert
from murarp_planner.report.html_parts import (
    alert_line,
    plan_time,
    position,
    position_heading,
    table,
    target_link,
    uav_name,
)
from murarp_planner.report.profile import profile_figure
from murarp_planner.report.summary import conditions


def team_sheets(briefing: Briefing, alerts: list[Alert]) -> str:
    about = escape(" · ".join([briefing.title, *conditions(briefing)]))
    sheets = [_sheet(briefing, flight, about, alerts) for flight in briefing.flying]
    for flight in briefing.flights:
        if not flight.waypoints:
            sheets.append(
                f'<p class="stays" id="sheet-{flight.number}">{uav_name(flight)} stays on the ground: '
                f"{escape(flight.route.reason or flight.route.status)}.</p>"
            )
    return "\n".join(sheets)


def _sheet(briefing: Briefing, flight: PlannedFlight, about: str, alerts: list[Alert]) -> str:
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
        f"{_return_note(briefing, flight)}{profile_figure(flight, briefing.scenario)}{visits}</article>"
    )


def _facts(briefing: Briefing, flight: PlannedFlight) -> Iterator[tuple[str, str]]:
    uav = flight.uav
    route = flight.route
    yield "Aircraft", f"{uav.type.replace('_', ' ')}, {uav.speed:.3g} m/s"
    if uav.airborne:
        yield "Launch", "already in the air"
    elif route.launch_delay:
        yield "Launch", f'{plan_time(route.launch_delay)} <b class="flag">wait</b> for separation'
    else:
        yield "Launch", plan_time(0)
    yield "Landing", plan_time(flight.waypoints[-1].eta) + ("" if uav.end == uav.home else " <b>not at home</b>")
    if not hovers(uav):
        if not uav.airborne:
            yield "Take-off track", _bearing(briefing, route.waypoints[0])
        yield "Landing track", _bearing(briefing, route.waypoints[-1])
    yield "Flight", f"{format_time(route.duration)}, {format_distance(route.length)}"
    yield "Visits", str(len(flight.visits))
    yield "Endurance at start", format_time(flight.endurance)
    yield "Left on landing", format_time(flight.endurance_left)
    yield "Reserve, of that", format_time(uav.reserve * uav.endurance) if uav.reserve else "none set"
    if route.margin_time:
        yield "Wind margin, of that", format_time(route.margin_time)
    yield "Highest above home", f"{flight.track.z.max():,.0f} m"
    heights = flown_heights(briefing.scenario, uav, route)
    if heights and briefing.scenario.terrain:
        yield "Above the ground", format_heights(heights.lowest, heights.highest)
    if heights and heights.share_above_usual:
        yield f"Above {USUAL_LIMIT:g} m", f"{format_percent(heights.share_above_usual)} of the flight"
    if route.lift:
        yield "Separation layer", f"+{route.lift:,.0f} m, included"


def _return_note(briefing: Briefing, flight: PlannedFlight) -> str:
    """Where on the route an autopilot's return-to-launch is dangerous, since it knows neither zones nor ground."""
    way_back = straight_return(briefing.scenario, flight.route, flight.uav.home)
    if not (way_back.crossings or way_back.outside_area):
        return ""
    stretches: dict[str | None, list[str]] = {}
    for crossing in way_back.crossings:
        stretches.setdefault(crossing.zone, []).append(f"{plan_time(crossing.begin)} to {plan_time(crossing.end)}")
    dangers = []
    for zone, times in stretches.items():
        danger = "hit the ground" if zone is None else f"cross {escape(zone)}"
        dangers.append(f"{danger} if begun from {' or '.join(times)}")
    if way_back.outside_area:
        times = [f"{plan_time(begin)} to {plan_time(end)}" for begin, end in way_back.outside_area]
        dangers.append(f"leave the operating area if begun from {' or '.join(times)}")
    height = f" At {way_back.safe_height:,.0f} m above home it clears the ground." if way_back.hits_ground else ""
    return (
        f'<p class="alert return"><b>Return-to-launch</b> Flown straight and level, it would {"; ".join(dangers)}.'
        f"{height}</p>"
    )


def _bearing(briefing: Briefing, waypoint: Waypoint) -> str:
    if briefing.frame:
        return f"{round(briefing.frame.bearing(waypoint.heading, Point(waypoint.x, waypoint.y))) % 360:03}° true"
    return f"{round(90 - math.degrees(waypoint.heading)) % 360:03}° grid"


def _height_cells(flight: PlannedFlight, terrain: Terrain | None) -> list[str]:
    """Return each waypoint's cells: its height above home, and with terrain its height AGL."""
    waypoints = flight.waypoints
    above_home = np.array([waypoint.z for waypoint in waypoints])
    columns = [above_home]
    if terrain:
        ground = terrain.elevation([waypoint.x for waypoint in waypoints], [waypoint.y for waypoint in waypoints])
        columns.append(above_home + (flight.route.home_elevation or 0.0) - ground)
    return ["".join(map(_height_cell, row)) for row in np.column_stack(columns).tolist()]


def _height_cell(height: float) -> str:
    return f"<td>{round(height):,} m</td>" if math.isfinite(height) else "<td></td>"


def _rows(briefing: Briefing, flight: PlannedFlight) -> Iterator[str]:
    passed: set[int] = set()
    heights = _height_cells(flight, briefing.scenario.terrain)
    start_name = "In the air" if flight.uav.airborne else "Launch"
    for order, waypoint in enumerate(flight.waypoints):
        if waypoint.target_index is None:
            name = "Landing" if order else start_name
            start = f'<tr class="end"><td></td><td>{name}</td>'
            worth = "<td></td><td></td>"
        else:
            target = briefing.targets[waypoint.target_index]
            again = " <i>again</i>" if waypoint.target_index in passed else ""
            passed.add(waypoint.target_index)
            start = f"<tr><td>{order}</td><td>{target_link(waypoint.target_index, target)}{again}</td>"
            worth = f"<td>{format_amount(target.weight)}</td><td>{format_percent(target.chance_seen)}</td>"
        yield (
            f"{start}<td>{plan_time(waypoint.eta)}</td><td>{format_time(waypoint.endurance_left)}</td>"
            f"{heights[order]}{worth}<td>{position(waypoint)}</td><td></td></tr>"
        )
