"""What a plan says about its scenario's zones. Each is one line, however many zones it is about."""

from collections.abc import Iterator

from murarp_planner.geometry.obstacles import SiteZones, unmatched_permissions, without_permitted
from murarp_planner.geometry.zone_heights import uses_sea_level
from murarp_planner.model.scenario import Scenario

_NAMED = 3  # zones in one warning


def zone_warnings(scenario: Scenario) -> Iterator[str]:
    site = SiteZones(scenario)
    if scenario.permissions:
        unmatched = unmatched_permissions(scenario.no_fly_zones, scenario.permissions)
        if unmatched.zones:
            yield f"permissions: no zone has the id or the name {' or '.join(map(repr, unmatched.zones))}"
        if unmatched.kinds:
            yield f"permissions: no zone is of the kind {' or '.join(map(repr, unmatched.kinds))}"
    if scenario.terrain is None and scenario.ground_elevation is None:
        closed = without_permitted(site.in_reach, scenario.permissions)
        if unresolved := [repr(zone.id) for zone in closed if uses_sea_level(zone)]:
            more = f" and {len(unresolved) - _NAMED:,} more" if len(unresolved) > _NAMED else ""
            yield (
                "without terrain or ground_elevation, a floor above sea level counts as the ground, and such a top as "
                f"unlimited: that closes more of {', '.join(unresolved[:_NAMED])}{more}"
            )
    if site.far_count and not any(uav.airborne for uav in scenario.fleet):  # a replan need not say it again
        total = len(scenario.no_fly_zones)
        yield f"no-fly zones that are beyond the reach of every UAV, and are set aside: {site.far_count:,} of {total:,}"
