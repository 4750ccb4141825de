"""`murarp upload`: one mission file onto one vehicle, without ROS."""

import argparse
import sys
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from murarp_planner.model.checks import number
from murarp_planner.model.errors import InputError, MurarpError

if TYPE_CHECKING:
    from murarp_planner.autopilot.items import Mission
    from murarp_planner.autopilot.mavlink.vehicle import MavlinkLink


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "upload",
        help="send a mission file to a vehicle over MAVLink",
        description="Check a mission, send it, read it back and compare. Nothing is armed without --start.",
    )
    parser.add_argument("mission", type=Path, help="a .plan or .waypoints file from `murarp plan`")
    parser.add_argument("--link", required=True, help="udpin:HOST:PORT, udpout:HOST:PORT or serial:DEVICE:BAUD")
    parser.add_argument("--system", type=int, metavar="ID", help="the system id; needed if several vehicles are heard")
    parser.add_argument("--wait", type=float, default=10.0, metavar="S", help="how long to wait for it (default 10)")
    parser.add_argument("--max-items", type=int, metavar="N", help="items that the autopilot holds (default 500)")
    parser.add_argument("--below-home", action="store_true", help="allow waypoints below home, as over terrain")
    parser.add_argument("--fence", action="store_true", help="replace the vehicle's geofence by that of the .plan")
    parser.add_argument("--start", action="store_true", help="then ARM and TAKE OFF, after the launch delay (PX4)")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from murarp_planner.autopilot.mavlink.connection import Connection
    from murarp_planner.autopilot.mavlink.vehicle import find_vehicle

    mission = _checked_mission(arguments)
    if arguments.system is not None:
        number("--system", arguments.system, at_least=1, at_most=255)
    with closing(Connection(arguments.link)) as connection:
        link = find_vehicle(connection, arguments.system, number("--wait", arguments.wait, above=0))
        _upload(link, mission)
        print(f"System {link.system} holds the mission: {len(mission.as_stored())} items sent and read back.")
        if arguments.fence:
            link.replace_fence(mission.fence)
            print(f"Its geofence is replaced: {len(mission.fence)} items sent and read back.")
        elif mission.fence:
            print("murarp: warning: the file's no-fly zones were not sent; --fence sends them", file=sys.stderr)
        if arguments.start:
            _start(link, mission)
    return 0


def _checked_mission(arguments: argparse.Namespace) -> "Mission":
    from murarp_planner.autopilot.checks import check_mission
    from murarp_planner.autopilot.files.reading import read_mission
    from murarp_planner.autopilot.items import DEFAULT_MAX_ITEMS

    try:
        mission = replace(read_mission(arguments.mission), over_terrain=arguments.below_home)
        check_mission(mission, DEFAULT_MAX_ITEMS if arguments.max_items is None else arguments.max_items)
        if arguments.fence and not mission.fence:
            raise InputError("--fence would erase the vehicle's geofence, since this file has none")
    except InputError as error:
        raise error.within(str(arguments.mission)) from None
    return mission


def _upload(link: "MavlinkLink", mission: "Mission") -> None:
    from murarp_planner.autopilot.link import LinkError
    from murarp_planner.autopilot.upload import RefusedError, UnverifiedError, upload

    try:
        upload(link, mission)
    except UnverifiedError as error:
        raise MurarpError(f"UPLOAD UNVERIFIED: {error}. Check which mission the vehicle holds.") from None
    except (LinkError, RefusedError) as error:
        raise MurarpError(f"UPLOAD FAILED: {error}. The vehicle keeps its old mission.") from None


def _start(link: "MavlinkLink", mission: "Mission") -> None:
    from murarp_planner.autopilot.upload import launch

    if mission.endurance is None:
        print("murarp: warning: the file gives no endurance, so the battery is not checked", file=sys.stderr)
    _check_battery(link, mission)
    if mission.launch_delay:
        print(f"Waiting out the launch delay of {mission.launch_delay:.0f} s. Ctrl-C cancels the start.", flush=True)
        time.sleep(mission.launch_delay)
    launch(link, mission, before_arming=lambda: _check_battery(link, mission))
    print("Armed in mission mode.")


def _check_battery(link: "MavlinkLink", mission: "Mission") -> None:
    from murarp_planner.autopilot.endurance import EnduranceGauge, require_endurance
    from murarp_planner.autopilot.upload import telemetry_of

    if mission.endurance is None:
        return
    left = EnduranceGauge(mission.endurance).left(telemetry_of(link))
    if mission.endurance_left is not None:  # this gauge has not seen the flights before
        left = min(left, mission.endurance_left)
    require_endurance(mission, left)
