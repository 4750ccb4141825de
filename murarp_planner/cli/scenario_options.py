"""The arguments of every command that reads a scenario or a file of targets."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from murarp_planner.cli.terminal import print_warning
from murarp_planner.formats.text import Warn
from murarp_planner.model.place import GeoPoint
from murarp_planner.model.scenario import Scenario

# Each key is a field of formats.gis.layer.SourceFile, with its option's placeholder and help.
_TARGET_OPTIONS = {
    "weight_column": ("COLUMN", "the column of weights, by name or number; `none` for equal weights"),
    "id_column": ("COLUMN", "the column of ids"),
    "name_column": ("COLUMN", "the column of names"),
    "lat_column": ("COLUMN", "the column of latitudes"),
    "lon_column": ("COLUMN", "the column of longitudes"),
    "x_column": ("COLUMN", "the column of eastings"),
    "y_column": ("COLUMN", "the column of northings"),
    "crs": ("CRS", "the coordinate system of the file, such as EPSG:32653"),
    "layer": ("NAME", "the sheet, layer or KML folder to read"),
    "encoding": ("NAME", "the code page of the file, such as shift_jis"),
    "default_weight": ("W", "the weight of a row that has none"),
}


def add_scenario_arguments(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        type=Path,
        nargs="?" if optional else None,
        help="a YAML or JSON scenario, or a TOP file",
    )
    add_target_arguments(parser)
    add = parser.add_argument_group("weights from the earthquake").add_argument
    add("--shakemap", metavar="FILE", help="a USGS ShakeMap grid.xml")
    add("--epicenter", "--epicentre", metavar=("LAT", "LON"), nargs=2, help="where there is no ShakeMap yet")
    add("--magnitude", metavar="M", help="with --epicenter")
    add("--depth-km", metavar="KM", help="with --epicenter (default: 10)")


def add_target_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-v", "--verbose", action="store_true", help="print long lists in warnings in full")
    add = parser.add_argument_group("targets").add_argument
    add("--targets", metavar="FILE", help="CSV, xlsx, GeoJSON, KML, KMZ, GPX, Shapefile or GeoPackage")
    for key, (metavar, summary) in _TARGET_OPTIONS.items():
        add(f"--{key.replace('_', '-')}", metavar=metavar, help=summary)
    add("--skip-bad-rows", action="store_true", default=None, help="leave out and list rows that cannot be read")


def target_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options given, as the keys of a scenario's `targets`."""
    options = {"file": arguments.targets, **_given(arguments, *_TARGET_OPTIONS, "skip_bad_rows")}
    return {key: value for key, value in options.items() if value is not None}


def warning_printer(arguments: argparse.Namespace, notes: list[str] | None = None) -> Warn:
    """Return a `warn` that prints, with whole lists under --verbose, and adds what it prints to `notes`."""

    def warn(message: str) -> None:
        in_full = getattr(message, "in_full", message)
        shown = in_full if arguments.verbose else message
        print_warning(shown if shown == in_full else f"{shown} (--verbose lists all)")
        if notes is not None:
            notes.append(str(shown))

    return warn


def scenario_from_arguments(
    arguments: argparse.Namespace,
    notes: list[str] | None = None,
    *,
    origin: GeoPoint | None = None,
    files: list[Path] | None = None,
) -> Scenario:
    """Load the scenario, printing every warning. `notes` collects those, and `files` all that was read."""
    from murarp_planner.formats.scenario.context import ScenarioContext
    from murarp_planner.formats.scenario_file import read_scenario

    context = ScenarioContext(warn=warning_printer(arguments, notes), files=[] if files is None else files)
    earthquake = _given(arguments, "shakemap", "magnitude", "depth_km")
    if arguments.epicenter:
        earthquake["epicenter"] = place_argument(arguments.epicenter)
    targets = target_options(arguments)
    return read_scenario(
        arguments.scenario, context, targets=targets or None, earthquake=earthquake or None, origin=origin
    )


def place_argument(pair: Sequence[str]) -> dict[str, str]:
    """LAT LON as a scenario's position. Map programs copy them with a comma between."""
    return {"lat": pair[0].rstrip(","), "lon": pair[1]}


def _given(arguments: argparse.Namespace, *keys: str) -> dict[str, Any]:
    return {key: getattr(arguments, key) for key in keys if getattr(arguments, key) is not None}
