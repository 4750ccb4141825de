"""Getting a resumed plan's terrain back, and what may be published without it."""

from dataclasses import replace

from murarp_planner.formats.elevation.sources import source_exists
from murarp_planner.model.errors import InputError, InvalidPlanError
from murarp_planner.operations.inputs.terrain import TerrainCache, TerrainSource
from murarp_planner.operations.tracking.mission_state import MissionState
from murarp_planner.operations.tracking.plan_in_force import PlanInForce
from murarp_planner.validation.validate import validate_among


class TerrainRecovery:
    """While there is a `cause`, no plan may be made: it would lead over other ground than the UAVs are flying over."""

    def __init__(self, cache: TerrainCache) -> None:
        self._cache = cache
        self.cause = ""

    def restore(self, mission: MissionState) -> None:
        """Read the terrain of a plan that came from a state file."""
        current = mission.current
        self.cause = ""
        if current is None or current.terrain is None or not current.over_terrain:
            return
        try:
            if current.window:
                terrain = self._cache.read_window(current.window, current.terrain)
            else:  # a version 1 file does not say which part of the model it was
                _, terrain = self._cache.under(current.scenario, current.terrain)
        except InputError as error:
            self.cause = (
                f"the routes are kept, and no new ones are made, because their terrain cannot be had again: {error}. "
                "Put the file back, or set the parameter terrain to another"
            )
            return
        mission.current = replace(current, scenario=replace(current.scenario, terrain=terrain))

    def retry(self, mission: MissionState, wanted: TerrainSource | None) -> None:
        """Try again, or give up if the operator has named other terrain or nobody depends on the old."""
        needed = mission.current.terrain if mission.current else None
        if not (self.cause and needed and wanted and wanted.file == needed.file):
            self.cause = ""
            return
        self.restore(mission)
        if self.cause and not mission.airborne() and source_exists(wanted.file):
            self.cause = ""
            mission.doubt = "the terrain changed"


def fit_to_publish_again(mission: MissionState) -> PlanInForce | None:
    """The resumed plan, if the validator passes it. Otherwise the mission is told that it needs another.

    Its heights were checked before it was saved. They are checked again where the very same grid could be read.
    """
    current = mission.current
    if current is None:
        return None
    scenario = current.scenario
    terrain_known = not current.over_terrain or bool(scenario.terrain and current.window)
    try:
        checked = scenario if terrain_known else replace(scenario, terrain=None)
        validate_among(checked, current.plan, current.traffic, terrain_known=terrain_known)
    except InvalidPlanError as error:
        mission.doubt = f"the saved plan fails validation: {error}"
        return None
    return current
