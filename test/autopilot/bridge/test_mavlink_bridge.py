"""`murarp bridge mavlink` in its own process, between real ROS and MAVSDK's servers."""

import math
import time
from dataclasses import replace

import pytest

ARM = 400


@pytest.fixture
def start_bridge(start_node, operator, radio):
    def start(**systems):
        parameters = {"scenario": operator.scenario_file}
        for uav, system in systems.items():
            parameters |= {f"vehicles.{uav}.link": radio.url, f"vehicles.{uav}.system": system}
        return start_node("bridge", "mavlink", **parameters)

    return start


def armed(radio):
    return {m.target_system for m in radio.sent if m.get_type() == "COMMAND_LONG" and m.command == ARM}


def test_missions_go_to_their_vehicles_and_start_only_on_request(
    start_bridge, operator, add_vehicle, radio, make_mission
):
    first, second = add_vehicle(4), add_vehicle(9)
    bridge = start_bridge(a=4, b=9)
    assert not operator.status("a").airborne
    assert "no mission" in operator.start("a").message

    operator.publish(a=make_mission(3), b=make_mission(5, delay=2.0))
    operator.result("a", "LOADED"), operator.result("b", "LOADED")
    assert [len(vehicle.missions[-1]) for vehicle in (first, second)] == [10, 13]
    assert not operator.start().accepted
    assert "c: this bridge has no such UAV" in operator.start("a", "c").message
    assert not armed(radio)

    asked = time.monotonic()
    answer = operator.start("*")
    assert (answer.accepted, answer.message) == (True, "starting a, b after 2 s")
    operator.result("a", "STARTED"), operator.result("b", "STARTED")
    assert time.monotonic() - asked > 2.0
    assert armed(radio) == {4, 9}
    assert bridge.interrupt() == 0
    assert "Traceback" not in bridge.output


def test_a_new_plan_cancels_a_launch_that_is_waiting(start_bridge, operator, add_vehicle, radio, make_mission):
    add_vehicle(1)
    start_bridge(a=1)
    operator.status("a")
    operator.publish(a=make_mission(delay=600.0))
    operator.result("a", "LOADED")
    assert operator.start("a").accepted
    operator.publish(a=make_mission())
    operator.result("a", "NOT_STARTED"), operator.result("a", "LOADED")
    assert not armed(radio)


def test_telemetry_becomes_status_and_a_cut_link_is_loud(start_bridge, operator, add_vehicle, radio, make_mission):
    vehicle = add_vehicle(1)
    bridge = start_bridge(a=1)
    operator.status("a")
    vehicle.battery = 0.6
    vehicle.fly(200)
    status = operator.status("a", lambda status: status.airborne and status.height)
    assert (status.position_latitude, status.position_longitude) == pytest.approx(vehicle.position, abs=2e-7)
    assert (status.height, status.heading) == pytest.approx((100, math.pi / 2))
    assert (status.endurance, status.full_endurance) == pytest.approx((600, 1000))
    assert operator.fleet[-1].partial

    radio.cut = True
    operator.publish(a=make_mission(airborne=True))
    assert "keeps its old mission" in operator.result("a", "FAILED").message
    assert "[ERROR]" in bridge.output
    assert operator.fleet[-1].header.stamp.sec - operator.status("a").stamp.sec >= 4
    assert not vehicle.missions


def test_a_restarted_bridge_never_sends_an_old_plan_to_a_flying_vehicle(
    start_bridge, operator, add_vehicle, radio, make_mission
):
    holding, other = add_vehicle(1), add_vehicle(2)
    bridge = start_bridge(a=1)
    operator.publish(a=make_mission(), b=make_mission(airborne=True))
    operator.result("a", "LOADED")
    bridge.kill()
    holding.fly(300), other.fly(100)
    operator.results.clear(), radio.sent.clear()

    start_bridge(a=1, b=2)
    assert "flying this mission already" in operator.result("a", "LOADED").message
    assert "too old" in operator.result("b", "REFUSED").message
    assert radio.count("MISSION_COUNT") == radio.count("MISSION_SET_CURRENT") == 0
    assert not operator.start("a").accepted

    operator.publish(b=make_mission(airborne=True))
    operator.result("b", "LOADED")
    assert len(other.missions) == 1


def test_two_uavs_with_one_system_id_are_refused(start_bridge):
    bridge = start_bridge(a=1, b=1)
    assert bridge.wait(240) == 2
    assert "a and b are both system 1" in bridge.output


def test_a_mission_that_would_outlast_the_battery_is_not_started(
    start_bridge, operator, add_vehicle, radio, make_mission
):
    vehicle = add_vehicle(1)
    vehicle.battery = 0.6
    start_bridge(a=1)
    operator.status("a", lambda status: status.endurance < 1000)
    operator.publish(a=replace(make_mission(delay=5.0), flight_time=700.0))
    operator.result("a", "LOADED")
    answer = operator.start("a")
    assert not answer.accepted
    assert "takes 700.0 s as flown, and the vehicle has 600.0 s left" in answer.message

    vehicle.battery = 0.8
    operator.status("a", lambda status: status.endurance > 700)
    assert operator.start("a").accepted
    vehicle.battery = 0.69  # while it waits for its launch
    assert "outlast the battery" in operator.result("a", "NOT_STARTED").message
    assert not armed(radio)
