"""The plan's key figures and conditions, in plain text."""

from murarp_planner.formats.export.briefing import Briefing
from murarp_planner.formats.export.wording import amount, clock, counted, distance, percent


def key_figures(briefing: Briefing) -> list[tuple[str, str]]:
    """Return each value with its caption."""
    sites = briefing.sites
    profit = briefing.plan.expected_profit
    unseen = sum(target.weight * target.missed for target in briefing.scenario.targets)
    return [
        (f"{sum(site.visits > 0 for site in sites):,} of {len(sites):,}", "targets visited"),
        (percent(profit / unseen if unseen else 0), f"of weight expected seen ({amount(profit)} of {amount(unseen)})"),
        (f"{len(briefing.flying)} of {len(briefing.flights)}", "UAVs fly"),
        (clock(briefing.end_time), "until the last landing"),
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
    lines.append(counted(len(scenario.no_fly_zones), "no-fly zone") if scenario.no_fly_zones else "No zones given")
    lines.append(f"Terrain clearance {distance(terrain.clearance)}" if terrain else "Terrain not checked")
    if terrain and terrain.ceiling:
        lines[-1] += f", ceiling {distance(terrain.ceiling)} above ground"
    if separation:
        lines.append(f"Separation {distance(separation.horizontal)} across or {distance(separation.vertical)} up")
    elif len(briefing.flying) > 1:
        lines.append("Separation not checked")
    return lines
