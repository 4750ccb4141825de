"""Warnings of routes that are higher than their crew may expect."""

from collections.abc import Iterator, Sequence

from murarp_planner.airspace.trajectory.ceiling import ceiling_warnings
from murarp_planner.geometry.flown_heights import USUAL_LIMIT, flown_heights, heights_above_ground
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.model.cruise import cruise_agl
from murarp_planner.model.plan import Route
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.uav import Uav

# A pass is far above the cruise height if it exceeds that by both of these.
_FAR_ABOVE = 50.0  # m
_FAR_ABOVE_SHARE = 0.5
_MAX_LISTED = 5


def height_warnings(scenario: Scenario, routes: Sequence[Route]) -> tuple[str, ...]:
    """A scenario that sets `max_height` or a ceiling has chosen its own level, in place of the usual limit."""
    fleet = {uav.id: uav for uav in scenario.fleet}
    has_own_level = scenario.max_height or (scenario.terrain and scenario.terrain.ceiling)
    warnings = list(ceiling_warnings(scenario, routes))
    for route in routes:
        if not has_own_level:
            warnings += _above_usual_limit(scenario, fleet[route.uav], route)
        warnings += _high_passes(scenario, fleet[route.uav], route)
    return tuple(warnings)


def _above_usual_limit(scenario: Scenario, uav: Uav, route: Route) -> Iterator[str]:
    heights = flown_heights(scenario, uav, route)
    if heights and heights.share_above_usual:
        share = f"{heights.share_above_usual:.0%}" if heights.share_above_usual >= 0.01 else "under 1%"
        yield (
            f"{uav.id} is more than {USUAL_LIMIT:g} m above {'the ground' if scenario.terrain else 'its home'} for "
            f"{share} of its flight, up to {heights.highest:.0f} m: set max_height to the height that you may fly at"
        )


def _high_passes(scenario: Scenario, uav: Uav, route: Route) -> Iterator[str]:
    visits = [waypoint for waypoint in route.waypoints if waypoint.target is not None]
    if not (scenario.terrain and visits):
        return
    cruise = cruise_agl(scenario, uav) + route.lift
    far_above = cruise + max(_FAR_ABOVE, _FAR_ABOVE_SHARE * cruise)
    heights = heights_above_ground(scenario.terrain, route, route_at(route, [visit.eta for visit in visits]))
    # A target that is passed several times is named once, with its highest pass.
    passes = sorted(zip(heights.tolist(), visits, strict=True), key=lambda each: each[0])
    highest = {visit.target: agl for agl, visit in passes if agl > far_above}
    if not highest:
        return
    listed = [f"{name!r} from {agl:.0f} m" for name, agl in sorted(highest.items(), key=lambda each: -each[1])]
    more = f", and {len(listed) - _MAX_LISTED} more" if len(listed) > _MAX_LISTED else ""
    yield (
        f"{uav.id} passes far above its altitude of {uav.altitude:g} m, yet each pass counts in full: "
        f"{', '.join(listed[:_MAX_LISTED])}{more}"
    )
