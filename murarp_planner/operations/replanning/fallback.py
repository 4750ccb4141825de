"""What the UAVs in the air get when their routes are unsafe and the whole problem cannot be planned."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from murarp_planner.model.errors import InputError
from murarp_planner.model.target import Target
from murarp_planner.model.uav import Uav
from murarp_planner.operations.replanning.problem import ReplanProblem
from murarp_planner.operations.tracking.airspace_changes import same_airspace
from murarp_planner.operations.tracking.changes import is_lower, same_settings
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
        for problem in _fallbacks(replan, error):
            with contextlib.suppress(Exception):
                return solve(problem)
        raise


def _fallbacks(replan: ReplanProblem, error: Exception) -> Iterator[ReplanProblem]:
    """A height limit is given up before the terrain, which is what keeps a UAV off the ground."""
    limits = list(_limits(replan))
    for limited in limits:
        yield from _smaller_problems(limited, error)
    for limited in limits:
        if over_earlier := _over_earlier_terrain(limited):
            yield from _smaller_problems(over_earlier, error)


def _limits(replan: ReplanProblem) -> Iterator[ReplanProblem]:
    """The problem under the height limit that is set. In an emergency, then under the last plan's, and under none."""
    yield replan
    limit = replan.scenario.max_height
    if not (replan.current and replan.urgent):
        return
    for higher in dict.fromkeys((replan.current.scenario.max_height, None)):
        if is_lower(limit, higher):
            yield replace(
                replan, scenario=replace(replan.scenario, max_height=higher), set_aside=SetAside(max_height=limit)
            )


def _over_earlier_terrain(replan: ReplanProblem) -> ReplanProblem | None:
    """The problem over the last plan's terrain, for when the terrain that is set is itself the trouble."""
    current = replan.current
    if not (current and replan.terrain) or (current.over_terrain and current.scenario.terrain is None):
        return None
    try:
        scenario = replace(replan.scenario, terrain=current.scenario.terrain)  # whatever has become of its file
    except InputError:  # its clearance does not fit under this limit
        return None
    return replace(
        replan,
        scenario=scenario,
        terrain=current.terrain,
        window=current.window,
        set_aside=replace(replan.set_aside, terrain=replan.terrain),
    )


def _smaller_problems(replan: ReplanProblem, error: Exception) -> Iterator[ReplanProblem]:
    """Ever smaller problems for the UAVs in the air: with all targets, with the earlier ones, and with none."""
    aloft = tuple(uav for uav in replan.scenario.fleet if uav.airborne)
    if not (replan.current and aloft):
        return
    known = replan.current.scenario
    # A zone that touches no route is no emergency. If it covers a parked UAV, it must still not end all replanning.
    if not replan.urgent and same_airspace(known, replan.scenario):
        return
    earlier = _also_among(known.targets, replan.scenario.targets)
    scopes = [(replan.scenario.targets, ""), (earlier, ", to the earlier targets"), ((), ", straight back")]
    if replan.set_aside.max_height:  # only the way back excuses flight above the limit
        scopes = [((), f", straight back and not under the max_height of {replan.set_aside.max_height:g} m")]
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
