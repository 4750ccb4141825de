"""What the UAVs in the air get when their routes are unsafe and the whole problem cannot be planned."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from murarp_planner.model.uav import Uav
from murarp_planner.operations.changes import same_airframe
from murarp_planner.operations.decision import PlanInForce, Replan

Result = TypeVar("Result")


def with_fallback(replan: Replan, whole: Callable[[], Result], smaller: Callable[[Replan], Result]) -> Result:
    """Return `whole()`. If that fails in an emergency, return what `smaller` makes of the most that it can plan.

    A zone over a parked UAV, a target or a home off the terrain model, or a fault in the search must not keep another
    UAV on a route that it cannot finish.
    """
    try:
        return whole()
    except Exception as error:
        for problem in _smaller_problems(replan, error):
            with contextlib.suppress(Exception):
                return smaller(problem)
        raise


def _smaller_problems(replan: Replan, error: Exception) -> Iterator[Replan]:
    aloft = tuple(uav for uav in replan.scenario.fleet if uav.airborne)
    if not (replan.current and aloft):
        return
    known = replan.current.scenario  # its terrain was read, whatever has become of the file
    # A zone that touches no route is no emergency. If it covers a parked UAV, it must still not end all replanning.
    if not replan.urgent and known.no_fly_zones == replan.scenario.no_fly_zones:
        return
    places = {(target.id, target.position) for target in known.targets}
    earlier = tuple(target for target in replan.scenario.targets if (target.id, target.position) in places)
    scopes = ((replan.scenario.targets, ""), (earlier, ", to the earlier targets"), ((), ", straight back"))
    for fleet, who in _fleets(aloft, replan.current):
        names = {uav.id for uav in fleet}
        left_out = [replan.forecasts[uav.id] for uav in aloft if uav.id not in names]
        traffic = (*replan.traffic, *((each.uav, each.rest) for each in left_out if each.rest and each.rest.duration))
        for targets, scope in scopes:
            yield replace(
                replan,
                scenario=replace(replan.scenario, fleet=fleet, targets=targets, terrain=known.terrain),
                traffic=traffic,
                window=replan.current.window,
                set_aside=tuple(uav for uav in aloft if uav not in fleet),
                warnings=(*replan.warnings, f"{who}{scope}, because a whole plan failed: {error}"),
            )


def _fleets(aloft: tuple[Uav, ...], current: PlanInForce) -> Iterator[tuple[tuple[Uav, ...], str]]:
    """The UAVs in the air as they report themselves, and then with ever less that the last plan did not know."""
    yield aloft, "only the UAVs in the air are planned"
    as_before = tuple(_with_settings_of(current.fleet.get(uav.id, uav), uav) for uav in aloft)
    if as_before != aloft:
        yield as_before, "only the UAVs in the air are planned, with their earlier settings"
    known = tuple(uav for uav in as_before if uav.id in current.fleet)
    if known and known != as_before:
        yield known, "only the UAVs in the air that the last plan knew are planned"


def _with_settings_of(earlier: Uav, uav: Uav) -> Uav:
    if same_airframe(earlier, uav):
        return uav
    return replace(earlier, airborne=uav.airborne, endurance=uav.endurance, endurance_left=uav.endurance_left)
