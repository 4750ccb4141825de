"""The direct link against MAVSDK's mission, telemetry, action and parameter servers."""

import math
from contextlib import closing
from dataclasses import replace

import pytest

from murarp_planner import GeoPoint, Point, Scenario, Target, Uav, plan
from murarp_planner.autopilot.building.missions import build_missions
from murarp_planner.autopilot.files.export import save_missions
from murarp_planner.autopilot.files.qgc_plan import plan_text
from murarp_planner.autopilot.files.waypoints import waypoints_text
from murarp_planner.autopilot.mavlink.connection import Connection
from murarp_planner.autopilot.mavlink.mavlink_link import MavlinkLink
from murarp_planner.autopilot.mission.items import Firmware
from murarp_planner.autopilot.upload.read_back import difference_on_board
from murarp_planner.autopilot.upload.upload import upload
from murarp_planner.autopilot.vehicle.link import LinkError, LinkTiming, RefusedError, UnverifiedError
from murarp_planner.cli.main import main

ARM, SET_MODE = 400, 176


@pytest.fixture
def connect(radio, wait_until):
    with closing(Connection(radio.url)) as connection:

        def connect(system=1, tries=30):
            link = MavlinkLink(connection, system, LinkTiming(answer=0.05, tries=tries, fade=1.0))
            wait_until(lambda: (state := link.telemetry()) and state.battery)
            return link

        yield connect


def commands(radio):
    return {message.command for message in radio.sent if message.get_type() == "COMMAND_LONG"}


def test_the_vehicle_gets_every_item_and_is_not_armed(radio, add_vehicle, connect, make_mission, wait_until):
    vehicle, mission = add_vehicle(), make_mission()
    upload(connect(), mission)
    received = wait_until(lambda: vehicle.missions)[0]
    assert [item.command for item in received] == [item.command for item in mission.items]
    assert [(item.x, item.y, item.z) for item in received[:1]] == [(332604509, 1039200000, 20.0)]
    assert [item.x for item in received if item.command == 203] == [1]
    assert [item.seq for item in received if item.current] == [0]
    assert not commands(radio) & {ARM, SET_MODE}


def test_an_upload_survives_a_fifth_of_all_packets_being_lost(radio, add_vehicle, connect, make_mission):
    vehicle, mission = add_vehicle(), make_mission(10)
    link = connect()
    radio.loss = 0.2
    upload(link, mission)
    assert radio.count("MISSION_ITEM_INT") > len(mission.items)
    assert len(vehicle.missions[-1]) == len(mission.items)


def test_a_link_cut_in_mid_upload_fails_and_delivers_no_mission(radio, add_vehicle, connect, make_mission):
    vehicle, link = add_vehicle(), connect(tries=8)
    upload(link, make_mission(4))

    def cut_at_the_tenth_item(message):
        radio.cut |= message.get_type() == "MISSION_ITEM_INT" and message.seq == 10

    radio.drops = cut_at_the_tenth_item
    with pytest.raises(LinkError, match=r"did not answer|is silent") as failure:
        upload(link, make_mission(20))
    assert not isinstance(failure.value, UnverifiedError)
    assert [len(items) for items in vehicle.missions] == [len(make_mission(4).items)]


def test_a_lost_acknowledgement_is_settled_by_reading_back(radio, add_vehicle, connect, make_mission):
    add_vehicle()
    link = connect(tries=8)
    radio.drops = lambda message: message.get_type() == "MISSION_ACK" and message.get_srcSystem() == 1
    upload(link, make_mission())
    assert radio.lost
    assert not difference_on_board(link, make_mission())
    assert "item 2 came back as" in difference_on_board(link, make_mission(height=101.0))


def test_a_mission_that_cannot_be_read_back_is_unverified(radio, add_vehicle, connect, make_mission):
    add_vehicle()
    link = connect(tries=6)
    radio.drops = lambda message: message.get_type() == "MISSION_REQUEST_LIST" and message.mission_type == 0
    with pytest.raises(UnverifiedError, match="not read back"):
        upload(link, make_mission())


def test_vehicles_on_one_radio_each_get_their_own_mission(add_vehicle, connect, make_mission):
    vehicles = {system: add_vehicle(system) for system in (3, 7)}
    for system in vehicles:
        upload(connect(system), make_mission(height=10.0 * system))
    assert {system: [items[2].z for items in v.missions] for system, v in vehicles.items()} == {3: [30.0], 7: [70.0]}


def test_telemetry_has_the_height_above_home_and_the_ground_track(add_vehicle, connect, wait_until):
    vehicle, link = add_vehicle(), connect()
    assert link.telemetry().heading == pytest.approx(math.radians(45))  # at rest: the nose
    vehicle.battery = 0.4
    vehicle.fly()
    state = wait_until(lambda: (state := link.telemetry()).airborne and state.height and state)
    assert (state.height, state.heading, state.battery) == pytest.approx((100, math.pi / 2, 0.4))


def test_a_mission_that_does_not_suit_the_vehicles_state_is_not_sent(radio, add_vehicle, connect, make_mission):
    vehicle, link = add_vehicle(), connect()

    def refused(mission, reason):
        with pytest.raises(RefusedError, match=reason):
            upload(link, mission)

    refused(make_mission(airborne=True), "vehicle is on the ground")
    refused(replace(make_mission(), home=(33.3, 103.92, 0.0)), r"44\d\d m from the mission's home")
    refused(replace(make_mission(), firmware=Firmware.ARDUPILOT), "the vehicle runs px4")
    vehicle.parameters.provide_param_float("FW_LND_ANG", 4.0)
    refused(make_mission(), "FW_LND_ANG is 4")
    vehicle.parameters.provide_param_float("FW_AIRSPD_MAX", 18.0)
    refused(make_mission(), "needs 20 m/s")
    vehicle.fly(3000)
    refused(make_mission(), "vehicle is in the air")
    refused(make_mission(airborne=True), "from where the mission begins")
    assert not radio.count("MISSION_COUNT")


def test_a_vehicle_armed_on_the_ground_gets_no_mission(add_vehicle, connect, make_mission, wait_until):
    vehicle, link = add_vehicle(), connect()
    vehicle.action.set_armed_state(True)
    wait_until(lambda: link.telemetry().armed)
    with pytest.raises(RefusedError, match="could launch it"):
        upload(link, make_mission())


@pytest.mark.parametrize(("north", "entry"), [(-60, 0), (30, 1), (130, 3), (330, 4)])
def test_passed_waypoints_are_skipped_but_never_a_photo(radio, add_vehicle, connect, make_mission, north, entry):
    vehicle, link = add_vehicle(), connect()
    vehicle.fly(north)
    upload(link, make_mission(airborne=True))
    assert [m.seq for m in radio.sent if m.get_type() == "MISSION_ITEM_INT" and m.current] == [entry]


@pytest.mark.parametrize(("text", "start"), [(plan_text, False), (waypoints_text, True)])
def test_the_command_uploads_a_file_and_arms_only_if_asked(radio, add_vehicle, make_mission, tmp_path, text, start):
    vehicle = add_vehicle(5)
    (file := tmp_path / "mission").write_text(text(make_mission()))
    assert main(["upload", str(file), "--link", radio.url, "--system", "5", *["--start"] * start]) == 0
    assert len(vehicle.missions) == 1
    assert commands(radio) & {ARM, SET_MODE} == ({ARM, SET_MODE} if start else set())


@pytest.mark.parametrize(("flight_time", "starts"), [(490.0, True), (510.0, False)])
def test_the_command_starts_only_a_mission_that_the_battery_lasts_for(
    radio, add_vehicle, make_mission, tmp_path, capsys, flight_time, starts
):
    add_vehicle().battery = 0.5
    mission = replace(make_mission(), flight_time=flight_time, endurance=1000.0)
    (file := tmp_path / "a.plan").write_text(plan_text(mission))
    assert main(["upload", str(file), "--link", radio.url, "--start"]) == (0 if starts else 1)
    assert (ARM in commands(radio)) == starts
    assert ("would outlast the battery" in capsys.readouterr().err) != starts


@pytest.mark.parametrize(("endurance_left", "starts"), [(360.0, True), (220.0, False)])
def test_the_command_believes_no_more_battery_than_the_scenario_gave(
    radio, add_vehicle, tmp_path, capsys, endurance_left, starts
):
    """The plan charges 200 s for the trip. With its climb and landing, the mission takes 356 s."""
    vehicle = add_vehicle()
    copter = Uav("a", Point(0, 0), 20, 0, 1000, 0, type="multirotor", endurance_left=endurance_left)
    scenario = Scenario([copter], [Target("t", Point(2000, 0))], origin=GeoPoint(*vehicle.position))
    save_missions(build_missions(scenario, plan(scenario, iterations=10, workers=1)), tmp_path)
    assert main(["upload", str(tmp_path / "a.plan"), "--link", radio.url, "--start"]) == (0 if starts else 1)
    assert (ARM in commands(radio)) == starts
    assert ("the vehicle has 220.0 s left" in capsys.readouterr().err) != starts


def test_the_command_will_not_choose_between_vehicles(radio, add_vehicle, make_mission, tmp_path, capsys):
    add_vehicle(1), add_vehicle(2)
    (file := tmp_path / "a.plan").write_text(plan_text(make_mission()))
    assert main(["upload", str(file), "--link", radio.url]) == 2
    assert "systems 1, 2 are on this link" in capsys.readouterr().err


def test_the_command_names_what_is_wrong(radio, make_mission, tmp_path, capsys):
    def fails(mission, link, status, message):
        (file := tmp_path / "a.plan").write_text(plan_text(mission))
        assert main(["upload", str(file), "--link", link, "--wait", "0.2"]) == status
        assert message in capsys.readouterr().err

    fails(make_mission(height=-5.0), radio.url, 2, "a.plan: item 2: its height of -5 m is not above home")
    fails(make_mission(), "127.0.0.1", 2, "is no link address")
    fails(make_mission(), radio.url, 1, "no vehicle answered within 0.2 s")
