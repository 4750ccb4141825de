"""`murarp upload`: one mission file onto one vehicle, without ROS."""

import argparse
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from murarp_planner.model.checks import number
from murarp_planner.model.errors import InputError, MurarpError

if TYPE_CHECKING:
    from murarp_planner.autopilot.mission.items import Mission
    from murarp_planner.autopilot.upload.read_back import LoadedMission
    from murarp_planner.autopilot.vehicle.link import Link
    from murarp_planner.autopilot.vehicle.state import VehicleState


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "upload",
        help="send a mission file to a vehicle over MAVLink",
        description="Check a mission and the vehicle, send it and read it back. Nothing is armed without --start.",
    )
    parser.add_argument("mission", type=Path, help="a .plan or .waypoints file from `murarp plan`")
    parser.add_argument(
        "--link", required=True, help="udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or serial:DEVICE:BAUD"
    )
    parser.add_argument("--system", type=int, metavar="ID", help="the system id; needed if several vehicles are heard")
    parser.add_argument("--wait", type=float, default=10.0, metavar="S", help="how long to wait for it (default 10)")
    parser.add_argument("--max-items", type=int, metavar="N", help="items that the autopilot holds (default 500)")
    parser.add_argument("--below-home", action="store_true", help="allow waypoints below home, as over terrain")
    parser.add_argument("--fence", action="store_true", help="replace the vehicle's geofence by that of the .plan")
    parser.add_argument("--start", action="store_true", help="then ARM and TAKE OFF, after the launch delay")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from murarp_planner.autopilot.mavlink.connection import Connection
    from murarp_planner.autopilot.mavlink.mavlink_link import find_vehicle

    mission = _checked_mission(arguments)
    if arguments.system is not None:
        number("--system", arguments.system, at_least=1, at_most=255)
    with closing(Connection(arguments.link)) as connection:
        link = find_vehicle(connection, arguments.system, number("--wait", arguments.wait, above=0))
        loaded = _upload(link, mission, with_fence=arguments.fence)
        count = len(loaded.mission.as_stored())
        print(f"System {link.system} holds the mission: {count} items sent and read back, at item {loaded.index}.")
        if arguments.fence:
            print(f"Its geofence is replaced: {len(mission.fence)} items sent and read back.")
        elif mission.fence:
            _warn("the file's geofence was not sent; --fence sends it")
        for warning in loaded.warnings:
            _warn(warning)
        if arguments.start:
            _start(link, loaded.mission)
        elif loaded.mission.start_delay:
            _warn(f"the mission does not wait by itself: launch it {mission.launch_delay:.0f} s after the plan's start")
    return 0


def _checked_mission(arguments: argparse.Namespace) -> "Mission":
    from murarp_planner.autopilot.files.reading import read_mission
    from murarp_planner.autopilot.mission.feasibility import check_mission
    from murarp_planner.autopilot.mission.items import DEFAULT_MAX_ITEMS

    try:
        mission = replace(read_mission(arguments.mission), over_terrain=arguments.below_home)
        check_mission(mission, DEFAULT_MAX_ITEMS if arguments.max_items is None else arguments.max_items)
        if arguments.fence and not mission.fence:
            raise InputError("--fence would erase the vehicle's geofence, since this file has none")
    except InputError as error:
        raise error.within(str(arguments.mission)) from None
    return mission


def _upload(link: "Link", mission: "Mission", *, with_fence: bool) -> "LoadedMission":
    from murarp_planner.autopilot.upload.upload import upload
    from murarp_planner.autopilot.vehicle.geofence import Geofence
    from murarp_planner.autopilot.vehicle.link import LinkError, RefusedError, UnverifiedError

    try:
        return upload(link, mission, Geofence(link, keep_inclusions=False) if with_fence else None)
    except UnverifiedError as error:
        raise MurarpError(f"UPLOAD UNVERIFIED: {error}. Check which mission the vehicle holds.") from None
    except (LinkError, RefusedError) as error:
        raise MurarpError(f"UPLOAD FAILED: {error}. The vehicle keeps its old mission.") from None


def _start(link: "Link", mission: "Mission") -> None:
    from murarp_planner.autopilot.upload.arming import MissionStart
    from murarp_planner.autopilot.vehicle.link import LinkError, RefusedError, UnverifiedError

    if mission.endurance is None:
        _warn("the file gives no endurance, so the battery is not checked")
    start = MissionStart(link, mission, lambda state: _check_battery(mission, state))
    try:
        start.prepare()
        if delay := mission.launch_delay:
            print(f"Waiting out the launch delay of {delay:.0f} s. Ctrl-C cancels the start.", flush=True)
        print(f"{start.launch().capitalize()}.")
    except UnverifiedError as error:
        raise MurarpError(f"START UNVERIFIED: {error}. It may be taking off.") from None
    except (LinkError, RefusedError) as error:
        raise MurarpError(f"NOT STARTED: {error}") from None


def _check_battery(mission: "Mission", state: "VehicleState") -> None:
    from murarp_planner.autopilot.vehicle.endurance import EnduranceGauge, require_endurance

    if mission.endurance is None:
        return
    left = EnduranceGauge(mission.endurance).left(state)
    if mission.endurance_left is not None:  # this gauge has not seen the flights before
        left = min(left, mission.endurance_left)
    require_endurance(mission, left)


def _warn(text: str) -> None:
    print(f"murarp: warning: {text}", file=sys.stderr)
