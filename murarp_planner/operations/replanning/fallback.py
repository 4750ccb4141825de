"""What the UAVs in the air get when their routes are unsafe and the whole problem cannot be planned."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav
from murarp_planner.operations.replanning.problem import ReplanProblem
from murarp_planner.operations.tracking.changes import same_settings
from murarp_planner.operations.tracking.plan_in_force import PlanInForce, SetAside

Result = TypeVar("Result")

_ROUNDING = 1.0  # m by which a target may move when its list is published again, in degrees


def with_fallback(replan: ReplanProblem, solve: Callable[[ReplanProblem], Result]) -> Result:
    """Return `solve(replan)`. If that fails in an emergency, solve the largest part of the problem that can be solved.

    A zone over a parked UAV, a target or a home off the terrain model, or a fault in the search must not keep another
    UAV on a route that it cannot finish.
    """
    try:
        return solve(replan)
    except Exception as error:
        for over_terrain in _terrains(replan):
            for problem in _smaller_problems(over_terrain, error):
                with contextlib.suppress(Exception):
                    return solve(problem)
        raise


def _terrains(replan: ReplanProblem) -> Iterator[ReplanProblem]:
    """The problem over the terrain that is asked for. Only if that is itself the trouble, over the last plan's."""
    yield replan
    current = replan.current
    if not (current and replan.terrain) or (current.over_terrain and current.scenario.terrain is None):
        return
    yield replace(
        replan,
        scenario=replace(replan.scenario, terrain=current.scenario.terrain),  # whatever has become of its file
        terrain=current.terrain,
        window=current.window,
        set_aside=SetAside(terrain=replan.terrain),
    )


def _smaller_problems(replan: ReplanProblem, error: Exception) -> Iterator[ReplanProblem]:
    """Ever smaller problems for the UAVs in the air: with all targets, with the earlier ones, and with none."""
    aloft = tuple(uav for uav in replan.scenario.fleet if uav.airborne)
    if not (replan.current and aloft):
        return
    known = replan.current.scenario
    # A zone that touches no route is no emergency. If it covers a parked UAV, it must still not end all replanning.
    if not replan.urgent and known.no_fly_zones == replan.scenario.no_fly_zones:
        return
    earlier = _also_among(known.targets, replan.scenario.targets)
    scopes = ((replan.scenario.targets, ""), (earlier, ", to the earlier targets"), ((), ", straight back"))
    for fleet, who in _fleets(aloft, replan.current):
        names = {uav.id for uav in fleet}
        left_out = [replan.forecasts[uav.id] for uav in aloft if uav.id not in names]
        flying_on = [(each.uav, each.rest) for each in left_out if each.rest and each.rest.duration]
        traffic = (*replan.traffic, *flying_on)
        for targets, scope in scopes:
            yield replace(
                replan,
                scenario=replace(replan.scenario, fleet=fleet, targets=targets),
                traffic=traffic,
                set_aside=replace(replan.set_aside, uavs=tuple(uav for uav in aloft if uav not in fleet)),
                warnings=(*replan.warnings, f"{who}{scope}, because a whole plan failed: {error}"),
            )


def _also_among(known: Sequence[Target], targets: Sequence[Target]) -> tuple[Target, ...]:
    """Those of `targets` that are `known` under the same id and in the same place."""
    places = {target.id: (target.position.x, target.position.y) for target in known}
    return tuple(
        target
        for target in targets
        if target.id in places and math.dist(places[target.id], (target.position.x, target.position.y)) <= _ROUNDING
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
    if same_settings(earlier, uav):
        return uav
    return replace(earlier, airborne=uav.airborne, endurance=uav.endurance, endurance_left=uav.endurance_left)
