"""The plan's key figures and conditions, in plain text."""

from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.formats.export.wording import format_amount, format_distance, format_percent, format_time
from murarp_planner.formats.text import count
from murarp_planner.model.objective import available_profit


def key_figures(briefing: Briefing) -> list[tuple[str, str]]:
    """Return each value with its caption."""
    targets = briefing.targets
    profit = briefing.plan.expected_profit
    available = available_profit(briefing.scenario.targets)
    share = profit / available if available else 0
    visited = sum(1 for target in targets if target.visits > 0)
    return [
        (f"{visited:,} of {len(targets):,}", "targets visited"),
        (format_percent(share), f"of weight expected seen ({format_amount(profit)} of {format_amount(available)})"),
        (f"{len(briefing.flying)} of {len(briefing.flights)}", "UAVs fly"),
        (format_time(briefing.end_time), "until the last landing"),
    ]


def conditions(briefing: Briefing) -> list[str]:
    """Say which plan this is, what it allows for, and also what it does not."""
    scenario = briefing.scenario
    wind = scenario.wind
    terrain = scenario.terrain
    separation = scenario.separation
    lines = [f"Plan {briefing.code}"]
    lines.append(f"Wind {wind.speed:g} m/s from {wind.from_deg:03.0f}°" if wind and wind.speed else "Still air")
    if wind and wind.margin:
        lines[-1] += f", margin {wind.margin:g} m/s"
    lines.append(count(len(scenario.no_fly_zones), "no-fly zone") if scenario.no_fly_zones else "No zones given")
    in_reach = len({drawn.zone.id for drawn in briefing.zones})
    if in_reach < len(scenario.no_fly_zones):
        lines[-1] += f", {in_reach:,} in reach"
    if scenario.operating_area:
        lines.append("Inside an operating area")
    if any(uav.radio_range for uav in scenario.fleet):
        lines.append("Within radio range")
    lines.append(f"Terrain clearance {format_distance(terrain.clearance)}" if terrain else "Terrain not checked")
    if terrain and terrain.ceiling:
        lines[-1] += f", ceiling {format_distance(terrain.ceiling)} above ground"
    if scenario.max_height:
        lines.append(f"At most {format_distance(scenario.max_height)} above {'ground' if terrain else 'home'}")
    if separation:
        horizontal = format_distance(separation.horizontal)
        vertical = format_distance(separation.vertical)
        lines.append(f"Separation {horizontal} across or {vertical} up")
    elif len(briefing.flying) > 1:
        lines.append("Separation not checked")
    return lines
