"""Flights of real PX4 in its own simulator, planned by the planner node and loaded by the bridge.

MURARP_PX4 names PX4's SITL build directory. MURARP_PX4_SPEED multiplies real time (default 5). MURARP_PX4_PLOT names
a PNG file for the picture of planned against flown. Run with -s to see the figures.
"""

import os
import subprocess
import threading
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from murarp_planner import LocalFrame, NoFlyZone, Point, Target, load_scenario, plan, sample_route
from murarp_planner.airspace.separation import delayed
from murarp_planner.autopilot.export import save_missions
from murarp_planner.autopilot.items import Command, Firmware
from murarp_planner.autopilot.link import LinkError
from murarp_planner.autopilot.mavlink.connection import Connection
from murarp_planner.autopilot.mavlink.vehicle import MavlinkLink
from murarp_planner.autopilot.missions import build_missions
from murarp_planner.autopilot.sitl import simulators
from murarp_planner.autopilot.upload import holds, upload
from murarp_planner.cli.main import main

pytestmark = pytest.mark.skipif("MURARP_PX4" not in os.environ, reason="MURARP_PX4 names no PX4 SITL build")

SPEED = float(os.environ.get("MURARP_PX4_SPEED", "5"))
FLEET = yaml.safe_load((Path(__file__).parents[2] / "config" / "px4_sitl_scenario.yaml").read_text())
BRIDGE_LINK, OBSERVER_LINK = "udpin:127.0.0.1:14540", "udpout:127.0.0.1:18570"
# Faster than real time, PX4's telemetry would swamp its readers. These are Hz, by PX4's own port.
UNREAD = """ALTITUDE ATTITUDE ATTITUDE_QUATERNION ATTITUDE_TARGET GLOBAL_POSITION_INT HIGHRES_IMU LOCAL_POSITION_NED
NAV_CONTROLLER_OUTPUT ODOMETRY POSITION_TARGET_GLOBAL_INT POSITION_TARGET_LOCAL_NED SERVO_OUTPUT_RAW_0 TIMESYNC
VFR_HUD"""
STREAMS = {
    14580: {"GLOBAL_POSITION_INT": 10},
    18570: {"ATTITUDE": 25, "HIL_STATE_QUATERNION": 25, "CAMERA_TRIGGER": 25},
}
READY = 20.0  # s after boot, when the estimator has settled
EPOCH = 1000.0  # s added to PX4's clock, since ROS takes a time of 0 for none
LONGEST_FLIGHT = 3000 / SPEED + 600  # s of waiting


class Px4:
    """A simulator, and an observer on its ground station port that logs where the aircraft truly is."""

    def __init__(self, scenario, folder, on_time):
        from pymavlink import mavutil

        [simulator] = simulators(scenario, Path(os.environ["MURARP_PX4"]), SPEED)
        camera = {"PX4_PARAM_TRIG_MODE": "4", "PX4_PARAM_TRIG_DISTANCE": "10000"}  # fires only when told to
        with (folder / "px4.txt").open("w") as log:
            environment = os.environ | simulator.environment | camera
            self._process = subprocess.Popen(simulator.command, cwd=folder, env=environment, stdout=log, stderr=log)
        self.time, self.track, self.photos = 0.0, [], []
        self.armed_at = self.landed_at = None
        self._on_time, self._open = on_time, True
        self._link = mavutil.mavlink_connection(OBSERVER_LINK, source_system=254)
        self._thread = threading.Thread(target=self._observe)
        self._thread.start()
        self._console, self._log = f"{simulator.command[0]}-mavlink", folder / "px4.txt"

    @property
    def booted(self):
        return "Startup script returned" in self._log.read_text()

    def set_streams(self):
        for port, wanted in STREAMS.items():
            for name, rate in (dict.fromkeys(UNREAD.split(), 0) | wanted).items():
                subprocess.run([self._console, "stream", "-u", str(port), "-s", name, "-r", str(rate)], check=True)

    def flown(self, origin):
        """Rows of time, x, y and z from arming to landing."""
        log = np.array([row for row in self.track if self.armed_at <= row[0] <= self.landed_at])
        assert np.diff(log[:, 0]).max() < 1, "the observer lost messages; lower MURARP_PX4_SPEED on a busy machine"
        return np.column_stack([log[:, 0] - self.armed_at, *LocalFrame(origin).project(*log[:, 1:3].T), log[:, 3]])

    def close(self):
        self._open = False
        self._thread.join()
        self._link.close()
        self._process.terminate()
        self._process.wait()

    def _observe(self):
        while self._open:
            message = self._link.recv_match(blocking=True, timeout=0.5)
            if message is None:
                self._link.mav.heartbeat_send(6, 8, 0, 0, 0)
            elif message.get_type() == "HEARTBEAT":
                if message.base_mode & 128 and self.armed_at is None:
                    self.armed_at = self.time
            elif message.get_type() == "ATTITUDE":
                self.time = EPOCH + message.time_boot_ms / 1e3
            elif message.get_type() == "HIL_STATE_QUATERNION" and self.time:  # PX4 leaves its time at 0
                self.track.append((self.time, message.lat / 1e7, message.lon / 1e7, message.alt / 1e3))
                if len(self.track) % 3 == 0:
                    self._on_time(self.time)
            elif message.get_type() == "CAMERA_TRIGGER":
                self.photos.append(EPOCH + message.time_usec / 1e6)
            elif message.get_type() == "EXTENDED_SYS_STATE" and message.landed_state == 1 and self.armed_at:
                self.landed_at = self.landed_at or (self.time if self.time > self.armed_at + 30 else None)


@pytest.fixture
def start_px4(tmp_path, wait_until):
    started = []

    def start(scenario, on_time=lambda time: None):
        started.append(Px4(scenario, tmp_path, on_time))
        wait_until(lambda: started[-1].booted)
        started[-1].set_streams()
        wait_until(lambda: started[-1].track and started[-1].time > EPOCH + READY)
        return started[-1]

    yield start
    for px4 in started:
        px4.close()


def scenario_file(folder, uav, targets):
    fleet = [entry for entry in FLEET["fleet"] if entry["id"] == uav]
    (file := folder / f"{len(targets)}.yaml").write_text(yaml.safe_dump(FLEET | {"fleet": fleet, "targets": targets}))
    return file


@dataclass
class Flight:
    uav: str
    plans: list  # of the time at which a route took effect, and the route
    track: np.ndarray  # time, x, y, z
    targets: np.ndarray  # x, y of each visit that was planned and not replaced


@pytest.fixture(scope="module")
def flights():
    flown = []
    yield flown
    if flown and "MURARP_PX4_PLOT" in os.environ:
        draw(flown, os.environ["MURARP_PX4_PLOT"])


@pytest.mark.parametrize("uav", ["plane", "copter"])
def test_px4_flies_the_plan_from_take_off_to_landing_with_a_replan_in_the_air(
    uav, tmp_path, start_node, ros_node, namespace, operator, start_px4, wait_until, flights
):
    from rosgraph_msgs.msg import Clock

    from murarp_planner.ros import names
    from murarp_planner.ros.client import PlannerClient
    from murarp_planner.ros.conversion.inputs import scenario_messages
    from murarp_planner.ros.conversion.plan import plan_from
    from murarp_planner.ros.conversion.stamps import seconds, stamp_at

    known = scenario_file(tmp_path, uav, FLEET["targets"][:22])
    urgent = [target | {"weight": 20} for target in FLEET["targets"][22:]]  # reported during the flight
    later = load_scenario(scenario_file(tmp_path, uav, FLEET["targets"][:22] + urgent))
    links = {f"vehicles.{uav}.link": BRIDGE_LINK, f"vehicles.{uav}.system": 1}
    start_node("node", scenario=known, use_sim_time=True, workers=1, upload_time=1.0)
    start_node("bridge", "mavlink", scenario=known, use_sim_time=True, **links)
    clock = ros_node.create_publisher(Clock, "/clock", 1)

    with PlannerClient(namespace, timeout=600) as client:
        client.wait_until_ready()
        px4 = start_px4(load_scenario(known), lambda time: clock.publish(Clock(clock=stamp_at(time))))
        operator.status(uav)
        first = plan_from(client.plan(1.0))
        operator.result(uav, "LOADED")
        assert operator.start(uav).accepted
        operator.result(uav, "STARTED")

        wait_until(lambda: px4.armed_at and px4.time > px4.armed_at + 0.3 * first.routes[0].duration, LONGEST_FLIGHT)
        client.publish({names.TARGETS: scenario_messages(later)[names.TARGETS]})
        answer = client.plan()
        wait_until(lambda: px4.landed_at, LONGEST_FLIGHT)
    assert [result.outcome for result in operator.results] == [0, 1, 0]  # loaded, started, loaded: each at first try

    replan_at, before, after = seconds(answer.header.stamp) - px4.armed_at, first.routes[0], plan_from(answer).routes[0]
    assert set(after.visits) - set(before.visits)
    track = px4.flown(first.origin)
    visits = [w for w in before.waypoints if w.target and w.eta < replan_at] + [w for w in after.waypoints if w.target]
    targets = np.array([(visit.x, visit.y) for visit in visits])
    flights.append(Flight(uav, [(0.0, before), (replan_at, after)], track, targets))

    line = shapely.LineString(track[:, 1:3])
    misses = shapely.distance(line, shapely.points(targets))
    shots = [np.interp(np.array(px4.photos) - px4.armed_at, track[:, 0], track[:, axis]) for axis in (1, 2)]
    photo_misses = shapely.distance(shapely.multipoints(np.column_stack(shots)), shapely.points(targets))
    planned, flown = replan_at + after.duration, px4.landed_at - px4.armed_at
    print(
        f"\n{uav}: {line.length / 1000:.1f} km, {len(targets)} targets, {len(px4.photos)} photos; "
        f"worst pass {misses.max():.1f} m, worst photo {photo_misses.max():.1f} m; planned {planned:.0f} s, "
        f"flown {flown:.0f} s ({flown / planned - 1:+.1%}); replan at {replan_at:.0f} s for {after.duration:.0f} s, "
        f"flown {flown - replan_at:.0f} s; stopped {np.hypot(*(track[-1, 1:3] - track[0, 1:3])):.0f} m from home"
    )
    assert line.length > 10_000
    assert misses.max() < 10
    assert len(px4.photos) == len(targets)
    assert photo_misses.max() < 10
    assert flown == pytest.approx(planned, rel=0.05)
    assert flown - replan_at == pytest.approx(after.duration, rel=0.05)


@pytest.mark.parametrize(("uav", "radius"), [("plane", 120), ("copter", 0)])
def test_px4_flies_an_uploaded_file_around_the_zones_of_its_geofence(uav, radius, tmp_path, start_px4, wait_until):
    corners = [(500, 300), (900, 300), (700, 500), (900, 700), (500, 700)]
    zones = [
        NoFlyZone(id="heliport", center=Point(600, -50), radius=150, clearance=20),
        NoFlyZone(id="fire", polygon=[Point(*corner) for corner in corners], clearance=20),
    ]
    places = [(1100, 0), (1100, 800)]
    scenario = load_scenario(scenario_file(tmp_path, uav, FLEET["targets"]))
    scenario = replace(
        scenario,
        fleet=[replace(scenario.fleet[0], home=Point(0, 0), turn_radius=radius)],
        targets=[Target(f"t{index}", Point(*place), 1) for index, place in enumerate(places)],
        no_fly_zones=zones,
    )
    result = plan(scenario, iterations=30, workers=1)
    route = delayed(result.routes[0], 12.0)  # longer than PX4 stays armed on the ground
    assert not save_missions(build_missions(scenario, replace(result, routes=(route,))), tmp_path)
    px4 = start_px4(scenario)
    assert main(["upload", str(tmp_path / f"{uav}.plan"), "--link", BRIDGE_LINK, "--fence", "--start"]) == 0
    wait_until(lambda: px4.landed_at, LONGEST_FLIGHT)

    line, flown = shapely.LineString(px4.flown(scenario.origin)[:, 1:3]), px4.landed_at - px4.armed_at
    miss = shapely.distance(line, shapely.points(places)).max()
    gap = min(line.distance(shapely.Point(600, -50)) - 150, line.distance(shapely.Polygon(corners)))
    print(
        f"\n{uav}: {line.length / 1000:.1f} km; nearest zone {gap:.1f} m, worst pass {miss:.1f} m; "
        f"planned {route.duration:.0f} s, flown {flown:.0f} s ({flown / route.duration - 1:+.1%})"
    )
    assert 10 < gap < 30
    assert miss < 10
    assert len(px4.photos) == len(places)
    assert flown < 1.05 * route.duration


def test_px4_keeps_its_mission_when_an_upload_is_cut_and_takes_the_geofence(tmp_path, start_px4, wait_until):
    zones = [
        NoFlyZone(id="heliport", center=Point(1500, -1500), radius=200),
        NoFlyZone(id="fire", polygon=[Point(-1500, 1000), Point(-1000, 1000), Point(-1200, 1500)]),
    ]
    scenario = replace(load_scenario(scenario_file(tmp_path, "plane", FLEET["targets"])), no_fly_zones=zones)
    old = build_missions(scenario, plan(scenario, iterations=30, workers=1))[0].missions[Firmware.PX4]
    new = replace(old, items=tuple(i for i in old.items if i.command not in (Command.GATE, Command.PHOTO)))
    start_px4(scenario)
    with closing(Connection(BRIDGE_LINK)) as connection:
        link = MavlinkLink(connection, 1)
        wait_until(link.telemetry)
        upload(link, old)
        link.replace_fence(old.fence)

        send, cut = connection.send, threading.Event()

        def send_until_the_tenth_item(message):
            if message.get_type() == "MISSION_ITEM_INT" and message.seq == 10:
                cut.set()
            if not cut.is_set():
                send(message)

        connection.send = send_until_the_tenth_item
        with pytest.raises(LinkError):
            upload(link, new)
        connection.send = send
        assert holds(link, old)
        upload(link, new)


def draw(flights, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5.5 * len(flights), 7.2), layout="constrained")
    axes = figure.subplots(2, len(flights), height_ratios=(3.4, 1), squeeze=False)
    for flight, (above, side) in zip(flights, axes.T, strict=True):
        for (start, route), label, colour in zip(
            flight.plans, ("first plan", "replan"), ("#bbbbbb", "#56b4e9"), strict=True
        ):
            planned = sample_route(route)
            above.plot(planned.x / 1000, planned.y / 1000, color=colour, linewidth=4, label=label)
            side.plot(start + planned.t, planned.z, color=colour, linewidth=4)
        time, x, y, z = flight.track.T
        above.plot(x / 1000, y / 1000, color="black", linewidth=0.9, label="flown by PX4")
        above.plot(*flight.targets.T / 1000, "o", color="#d55e00", markerfacecolor="none", label="target")
        above.set(title=flight.uav, xlabel="km east", ylabel="km north")
        above.set_aspect("equal", "datalim")
        side.plot(time, z - z[0], color="black", linewidth=0.9)
        side.set(xlabel="s after arming", ylabel="m above home")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=100)
