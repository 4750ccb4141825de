"""The scenario file, in YAML or JSON."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from murarp_planner.formats import values
from murarp_planner.formats.document import parse_document
from murarp_planner.formats.elevation.reading import read_terrain
from murarp_planner.formats.elevation.sources import join_paths, split_paths
from murarp_planner.formats.encoding import decode
from murarp_planner.formats.files import MEGABYTE, located, read_bytes
from murarp_planner.formats.gis.layer import SourceFile
from murarp_planner.formats.records import check_version, keys_of, read_geo_point, read_keys, to_data
from murarp_planner.formats.scenario.context import ScenarioContext
from murarp_planner.formats.scenario.fleet import read_fleet
from murarp_planner.formats.scenario.operating_area import read_operating_area
from murarp_planner.formats.scenario.targets import apply_earthquake, read_target_section
from murarp_planner.formats.scenario.zones import read_zones
from murarp_planner.formats.text import Warn, log_warning, prefixed
from murarp_planner.formats.top import is_top, parse_top
from murarp_planner.model.errors import InputError
from murarp_planner.model.place import GeoPoint, Point
from murarp_planner.model.scenario import Scenario
from murarp_planner.model.terrain import Terrain

VERSION = 1
MAX_SCENARIO_SIZE = 20 * MEGABYTE

FilePath = str | os.PathLike[str]

_FILE_KEYS = ("version", "aircraft_types", "earthquake")  # not in the model
_TARGET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".geojson", ".kml", ".kmz", ".gpx", ".shp", ".zip", ".gpkg")


def load_scenario(
    path: FilePath,
    *,
    targets: FilePath | Mapping[str, object] | None = None,
    earthquake: Mapping[str, object] | None = None,
    origin: GeoPoint | None = None,
    warn: Warn = log_warning,
) -> Scenario:
    """Read a scenario from YAML, JSON or a TOP benchmark file.

    `targets` and `earthquake` replace the file's keys of those names, with paths relative to the working directory.
    `targets` without a `file` sets options for the scenario's own. `origin` fixes the frame of a WGS84 scenario, such
    as to a saved plan's. `warn` hears of everything that was assumed or left out.
    """
    return read_scenario(Path(path), ScenarioContext(warn=warn), targets=targets, earthquake=earthquake, origin=origin)


def read_scenario(
    path: Path,
    context: ScenarioContext,
    *,
    targets: FilePath | Mapping[str, object] | None = None,
    earthquake: Mapping[str, object] | None = None,
    origin: GeoPoint | None = None,
) -> Scenario:
    """As `load_scenario`, leaving in `context` the files that it read."""
    context.folder = path.parent
    context.files.append(path)
    with located(path):
        if path.suffix.lower() in _TARGET_SUFFIXES:
            raise InputError("this is not a scenario; `murarp init --targets FILE` makes one for a file of targets")
        text = decode(read_bytes(path, MAX_SCENARIO_SIZE), prefixed(context.warn, path))
        data = scenario_to_data(parse_top(text)) if is_top(text) else parse_document(text)
        given = _sections(data)
        if targets is not None:
            given["targets"] = _replaced_targets(given.get("targets"), targets)
        if earthquake is not None:
            given["earthquake"] = {key: _absolute(key, value) for key, value in earthquake.items()}
        return _scenario(given, origin, context)


def scenario_to_data(scenario: Scenario) -> dict[str, Any]:
    """Return a scenario file's content, in local metres, from which `scenario_from_data` makes the scenario again.

    Terrain is kept as the paths of its files.
    """
    data = {"version": VERSION, **to_data(replace(scenario, terrain=None))}
    for uav in data["fleet"]:
        for record, key in ((uav, "takeoff_heading"), (uav, "landing_heading"), (uav.get("airborne", {}), "heading")):
            if abs(record.get(key, 0)) > math.tau:  # a file takes a larger one for degrees
                record[key] = math.remainder(record[key], math.tau)
    if terrain := scenario.terrain:
        if not terrain.source:
            raise InputError("terrain that did not come from a file cannot be saved")
        paths = split_paths(terrain.source)
        file = paths if len(paths) > 1 else terrain.source
        data["terrain"] = {"file": file, "clearance": terrain.clearance, "ceiling": terrain.ceiling}
        if terrain.sea_level is not None:
            data["terrain"]["sea_level"] = terrain.sea_level
    return data


def scenario_from_data(data: object) -> Scenario:
    """Make a scenario of what `scenario_to_data` gave, with no second-guessing of its positions."""
    return _scenario(_sections(data), None, ScenarioContext(warn=lambda _message: None, diagnose=False))


def _sections(data: object) -> dict[str, Any]:
    if data is None:
        raise InputError("the file is empty; `murarp init` writes a scenario to start from")
    if isinstance(data, Mapping) and "routes" in data and "fleet" not in data:
        raise InputError("this is a plan, not a scenario")
    if isinstance(data, Mapping) and "version" in data:  # before the keys, which a later version may add to
        check_version(data, VERSION)
    given = read_keys(data, (*_FILE_KEYS, *keys_of(Scenario)))
    check_version(given, VERSION)
    return given


def _replaced_targets(own: object, new: FilePath | Mapping[str, object]) -> dict[str, object]:
    """Return the `targets` section: a new file with its options, or the scenario's `own` file with new options."""
    options = {key: _absolute(key, value) for key, value in _file_section(new).items()}
    if "file" in options:
        return options
    if own is None or isinstance(own, list):
        raise InputError(f"{', '.join(options)}: there is no file of targets to apply this to")
    with located("targets"):
        return {**read_keys(_file_section(own), keys_of(SourceFile)), **options}


def _file_section(data: object) -> Mapping[str, object]:
    """A section that names a file may be the path alone."""
    return data if isinstance(data, Mapping) else {"file": data}


def _absolute(key: str, value: object) -> object:
    if key in ("file", "shakemap") and isinstance(value, str | os.PathLike):
        return str(Path(value).absolute())
    return value


def _scenario(given: dict[str, Any], origin: GeoPoint | None, context: ScenarioContext) -> Scenario:
    with located("origin"):
        own_origin = None if given.get("origin") is None else read_geo_point(given["origin"])
    fleet = read_fleet(given.get("fleet"), given.get("aircraft_types"), own_origin, origin, context)
    frame = context.converter.frame
    targets = read_target_section(given.get("targets"), fleet, context)
    if given.get("earthquake") is not None:
        targets = apply_earthquake(given["earthquake"], targets, context)
    zones = read_zones(given.get("no_fly_zones"), fleet, context)
    if zones.operating_area and given.get("operating_area") is not None:
        raise InputError("operating_area is given, but a file of no_fly_zones has an inclusion fence too; remove one")
    if isinstance(given.get("separation"), str | bool):
        given["separation"] = {} if values.yes_or_no("separation", given["separation"]) else None
    scenario = context.reader.record(
        Scenario,
        {key: value for key, value in given.items() if key not in _FILE_KEYS},
        fleet=fleet,
        targets=targets,
        no_fly_zones=zones.zones,
        operating_area=zones.operating_area or read_operating_area(given.get("operating_area"), fleet, context),
        origin=frame.origin if frame else None,
        terrain=None,
    )
    if scenario.permissions:
        scenario = replace(scenario, permissions=zones.for_all_pieces(scenario.permissions))
    if given.get("terrain") is None:
        return scenario
    places = [point for uav in fleet for point in (uav.home, uav.start, uav.end)]
    places += [target.position for target in targets]
    with located("terrain"):
        return replace(scenario, terrain=_terrain(given["terrain"], scenario.origin, places, context))


def _terrain(data: object, origin: GeoPoint | None, places: Sequence[Point], context: ScenarioContext) -> Terrain:
    given = read_keys(_file_section(data), ("file", "clearance", "ceiling", "sea_level"))
    written = given.pop("file", None)
    if written == []:
        raise InputError("the list of files is empty")
    source = join_paths(map(context.file, written if isinstance(written, list) else [written]))
    for optional in ("ceiling", "sea_level"):
        if given.get(optional) is None:
            given.pop(optional, None)
    heights: dict[str, Any] = {key: values.number(key, value) for key, value in given.items()}
    return read_terrain(source, origin, places, warn=context.warn, **heights)
