"""Mission files, sent and started by `murarp upload`, in the cases that have gone wrong on one autopilot or another."""

import math
import re
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
import shapely

from murarp_planner import Airborne, Point, Target, load_scenario, plan
from murarp_planner.autopilot.building.missions import build_missions
from murarp_planner.autopilot.files.export import save_missions
from murarp_planner.autopilot.files.reading import read_mission
from murarp_planner.autopilot.mavlink.connection import Connection
from murarp_planner.autopilot.mavlink.mavlink_link import MavlinkLink
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.upload.handover import Handover
from murarp_planner.autopilot.upload.upload import Upload
from murarp_planner.cli.main import main

RETURN_TO_LAUNCH = 20


def circle(name, x, y, radius, clearance=10):
    return {"id": name, "center": {"x": x, "y": y}, "radius": radius, "clearance": clearance}


def write_mission(airfield, file):
    scenario = load_scenario(file)
    result = plan(scenario, iterations=30, workers=1)
    assert not save_missions(build_missions(scenario, result), airfield.folder)
    return str(airfield.folder / airfield.kind.folder / f"{scenario.fleet[0].id}.plan"), result.routes[0]


def fly(airfield, aircraft, mission, route, *options):
    """Return the worst pass, and the share by which the flight was longer than planned."""
    aircraft.next_flight()
    assert main(["upload", mission, "--link", aircraft.url, "--system", "1", "--start", *options]) == 0
    airfield.wait(lambda: aircraft.landed_at)
    places = [(visit.x, visit.y) for visit in route.waypoints if visit.target]
    miss, overrun = aircraft.worst_pass(places), (aircraft.landed_at - aircraft.armed_at) / route.duration - 1
    print(
        f"\nFIGURES {airfield.name} {aircraft.uav.id}: worst pass {miss:.1f} m, photo "
        f"{aircraft.worst_photo(places):.1f} m, zone {aircraft.nearest_zone():.1f} m, time {overrun:+.1%}"
    )
    assert len(aircraft.photos) == len(places)
    return miss, overrun


def test_a_plane_turns_between_two_zones_inside_its_geofence_and_can_fly_again(airfield):
    zones = [circle("tower", -470, 790, 80), circle("school", -250, 680, 60)]
    file = airfield.scenario_file([airfield.uav("plane")], [(-400, 700), (300, 1000)], no_fly_zones=zones)
    mission, route = write_mission(airfield, file)
    [aircraft] = airfield.park(file, **{"FENCE_ENABLE": 1} if airfield.name == "ArduPilot" else {})
    miss, _ = fly(airfield, aircraft, mission, route, "--fence")
    assert miss < 10
    assert aircraft.nearest_zone() > 0

    airfield.wait(lambda: not aircraft.armed)
    assert main(["upload", mission, "--link", aircraft.url, "--system", "1", "--start"]) == 0
    airfield.wait(lambda: aircraft.track[-1][3] > aircraft.track[0][3] + 15)


def test_a_full_geofence_of_simplified_shapes_is_stored_and_lets_the_mission_fly(airfield):
    def wavy(x, y, radius):
        angles = [math.tau * step / 1000 for step in range(1000)]
        radii = [radius * (1 + 0.08 * math.sin(9 * angle) + 0.01 * math.sin(70 * angle)) for angle in angles]
        return [{"x": x + r * math.cos(a), "y": y + r * math.sin(a)} for r, a in zip(radii, angles, strict=True)]

    zones = [{"id": "lake", "polygon": wavy(250, 0, 80), "clearance": 15}, circle("mast", 0, -200, 30)]
    copter = airfield.uav("copter", radio_range=600)
    file = airfield.scenario_file(
        [copter], [(500, 0)], no_fly_zones=zones, operating_area={"polygon": wavy(200, 0, 500)}
    )
    mission, route = write_mission(airfield, file)
    fence = read_mission(Path(mission)).fence
    assert {item.command for item in fence} == {5001, 5002, 5003, 5004}
    assert len(fence) == 64
    [aircraft] = airfield.park(file, **{"FENCE_ENABLE": 1, "FENCE_TYPE": 4} if airfield.name == "ArduPilot" else {})
    miss, overrun = fly(airfield, aircraft, mission, route, "--fence")  # which reads the geofence back
    assert miss < 5
    assert overrun < 0.1
    assert not [text for text in aircraft.texts if re.search("breach|violat|fence invalid", text, re.IGNORECASE)]


@pytest.mark.parametrize("turn_radius", [0, 40])
def test_a_multirotor_rounds_a_wall_without_weaving(airfield, turn_radius):
    if turn_radius and airfield.name == "ArduPilot":
        pytest.xfail("ArduCopter is slower in arcs than we estimate, and the pre-flight check warns of that")
    wall = [{"x": x, "y": y} for x, y in [(240, -90), (260, -90), (260, 90), (240, 90)]]
    copter = airfield.uav("copter", turn_radius=turn_radius)
    file = airfield.scenario_file([copter], [(500, 0)], no_fly_zones=[{"id": "wall", "polygon": wall, "clearance": 10}])
    mission, route = write_mission(airfield, file)
    [aircraft] = airfield.park(file)
    miss, overrun = fly(airfield, aircraft, mission, route)
    assert miss < 5
    assert aircraft.nearest_zone() > 0
    assert (1 + overrun) * route.duration < 1.03 * read_mission(Path(mission)).flight_time


def test_a_multirotor_does_not_weave_after_a_replan_just_before_a_sharp_turn(airfield):
    file = airfield.scenario_file([airfield.uav("copter")], [(0, 900)])
    mission, _ = write_mission(airfield, file)
    scenario = load_scenario(file)
    turning = replace(scenario.fleet[0], airborne=Airborne(Point(0, 400), math.pi / 2, 60))
    scenario = replace(scenario, fleet=[turning], targets=[Target("behind", Point(250, 100), 1)])
    [replan] = build_missions(scenario, plan(scenario, iterations=30, workers=1))
    [aircraft] = airfield.park(file)
    assert main(["upload", mission, "--link", aircraft.url, "--system", "1", "--start"]) == 0

    def wait(timeout, items_left=0):
        if items_left:  # only the last item is held
            return True
        deadline = time.monotonic() + timeout
        while aircraft.north() < 380 and time.monotonic() < deadline:
            time.sleep(0.005)
        return aircraft.north() >= 380

    with closing(Connection(aircraft.url)) as connection:
        link = MavlinkLink(connection, 1)
        airfield.wait(lambda: aircraft.north() > 345)
        Upload(link, replan.missions[Firmware(airfield.name.lower())], handover=Handover(5.0, wait)).run()
    airfield.wait(lambda: aircraft.landed_at)
    track = aircraft.flown()
    onward = track[track[:, 1] > 50, 1:3]  # clear of the turn itself, and of the way out
    astray = shapely.distance(shapely.LineString([(0, 400), (250, 100), (0, 0)]), shapely.points(onward)).max()
    overshoot = track[:, 2].max() - 400
    print(f"\nFIGURES {airfield.name}: {overshoot:.1f} m beyond the turn, then at most {astray:.1f} m off the legs")
    assert aircraft.worst_pass([(250, 100)]) < 5
    assert astray < 5


def test_a_speed_that_the_plane_would_not_fly_is_refused_by_its_parameter(airfield, capsys):
    file = airfield.scenario_file([airfield.uav("plane", speed=25, turn_radius=160)], [(900, 0)])
    name = {"Px4": "FW_AIRSPD_MAX", "ArduPilot": "AIRSPEED_MAX"}[airfield.name]
    [aircraft] = airfield.park(file, **{name: 22})
    assert main(["upload", write_mission(airfield, file)[0], "--link", aircraft.url, "--system", "1"]) == 1
    assert f"{name} is 22: set it to 25 or more" in capsys.readouterr().err


@pytest.mark.parametrize("airframe", ["plane", "copter"])
def test_the_settings_that_the_check_advises_keep_a_return_out_of_the_zones(airfield, airframe, capsys):
    if (airfield.name, airframe) == ("ArduPilot", "plane"):
        pytest.skip("ArduPlane has no such setting")
    advised = {"RTL_TYPE": 2} if airfield.name == "Px4" else {"OA_TYPE": 2, "FENCE_ENABLE": 1, "FENCE_TYPE": 4}
    far = 1600 if airframe == "plane" else 600
    zones = [circle("heliport", far / 2, 0, far / 8, clearance=20)]
    file = airfield.scenario_file([airfield.uav(airframe)], [(far, 0)], no_fly_zones=zones)
    [aircraft] = airfield.park(file, **advised)
    mission, _ = write_mission(airfield, file)
    assert main(["upload", mission, "--link", aircraft.url, "--system", "1", "--fence", "--start"]) == 0
    assert not capsys.readouterr().err  # nothing left to warn of, and nothing unchecked
    airfield.wait(lambda: aircraft.photos)
    aircraft.command(RETURN_TO_LAUNCH)
    airfield.wait(lambda: aircraft.landed_at)
    print(f"\nFIGURES {airfield.name} {airframe}: the return came within {aircraft.nearest_zone():.1f} m of the zone")
    assert aircraft.returned
    assert aircraft.nearest_zone() > 0
    assert abs(aircraft.flown()[-1, 1:3]).max() < 150
