"""A vehicle made of MAVSDK's servers, behind a relay on loopback that can lose packets or be cut."""

import json
import math
import random
import select
import socket
import threading
import time
from dataclasses import asdict

import pytest

from murarp_planner.autopilot.mavlink.connection import Connection
from murarp_planner.autopilot.mavlink.mavlink_link import MavlinkLink
from murarp_planner.autopilot.mission.items import Command, Firmware, Frame, Item, Mission
from murarp_planner.autopilot.vehicle.link import LinkTiming

HOME = (33.26, 103.92)
METRE = 1 / 110_900  # degrees of latitude
HARMLESS_AT_0 = """FW_AIRSPD_MIN MIS_TKO_LAND_REQ NAV_DLL_ACT COM_FLT_TIME_MAX GF_MAX_HOR_DIST GF_MAX_VER_DIST
BAT_LOW_THR BAT_CRIT_THR COM_LOW_BAT_ACT RTL_TYPE RTL_RETURN_ALT"""


class Radio:
    """One frequency: what the ground sends to `url` reaches every vehicle, as on a shared telemetry radio."""

    def __init__(self):
        self.loss = 0.0
        self.cut = False
        self.drops = lambda message: False  # sees every message from either side
        self.sent = []  # the ground's messages
        self.lost = 0
        self._ground, self._air = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
        self._ground.bind(("127.0.0.1", 0))
        self._air.bind(("127.0.0.1", 0))
        self.url = f"udpout:127.0.0.1:{self._ground.getsockname()[1]}"
        self.vehicle_url = f"udpout://127.0.0.1:{self._air.getsockname()[1]}"
        self._open = True
        self._thread = threading.Thread(target=self._relay)
        self._thread.start()

    def count(self, kind):
        return sum(message.get_type() == kind for message in self.sent)

    def close(self):
        self._open = False
        self._thread.join()
        self._ground.close()
        self._air.close()

    def _relay(self):
        from pymavlink.dialects.v20 import common

        codec, chance = common.MAVLink(None), random.Random(1)
        codec.robust_parsing = True
        peers = {self._ground: set(), self._air: set()}
        while self._open:
            for side in select.select(list(peers), [], [], 0.05)[0]:
                data, sender = side.recvfrom(4096)
                peers[side].add(sender)
                messages = codec.parse_buffer(data) or []
                if side is self._ground:
                    self.sent += messages
                if any(map(self.drops, messages)) or self.cut or chance.random() < self.loss:
                    self.lost += 1
                    continue
                other = self._air if side is self._ground else self._ground
                for peer in peers[other]:
                    other.sendto(data, peer)


class FaultyPort:
    """Any port, with a fault that begins at one packet. Only the packets of a dialogue are counted."""

    TALK = ("MISSION_", "PARAM_", "COMMAND_")

    def __init__(self, port):
        from pymavlink.dialects.v20 import common

        self.trouble = ""
        self.seen = []  # the counted packets since `plan`, as messages
        self._port, self._lock, self._queue = port, threading.RLock(), []
        self._codecs = {way: common.MAVLink(None) for way in ("up", "down")}
        for codec in self._codecs.values():
            codec.robust_parsing = True
        self.plan(lambda count, message: False)

    def plan(self, strikes, fade=0.0, *, ways=("up", "down"), queued=False):
        """From the first packet for which `strikes(number, message)` holds, lose all for `fade` seconds.

        The fade is in the directions `ways`. With `queued`, packets to the vehicle are late rather than lost.
        """
        with self._lock:
            self.seen, self.struck, self._strikes, self._fade, self._until = [], None, strikes, fade, 0.0
            self._ways, self._queued = ways, queued

    def fade(self, seconds):
        self._until = time.monotonic() + seconds

    def read(self):
        self.write(b"")
        return self._passing("down", self._port.read())

    def write(self, packet):
        with self._lock:
            self._queue += [passing] if (passing := self._passing("up", packet)) else []
            while self._queue and not (self._queued and time.monotonic() < self._until):
                self._port.write(self._queue.pop(0))

    def close(self):
        self._port.close()

    def _passing(self, way, data):
        with self._lock:
            messages = self._codecs[way].parse_buffer(data) or []
            return b"".join(bytes(message.get_msgbuf()) for message in messages if not self._loses(way, message))

    def _loses(self, way, message):
        first = False
        if message.get_type().startswith(self.TALK) and not self.struck:
            self.seen.append(message)
            if first := self._strikes(len(self.seen) - 1, message):
                self.struck, self._until = message, time.monotonic() + self._fade
        return way in self._ways and not self._queued and (first or time.monotonic() < self._until)


@pytest.fixture
def faulty_link():
    """`faulty_link(port, speed)` returns a link to system 1, which waits `speed` times less long, and its port."""
    links = []

    def connect(port, speed):
        waits = {name: value / speed for name, value in asdict(LinkTiming()).items() if name != "tries"}
        port = FaultyPort(port)
        links.append(MavlinkLink(Connection(port), 1, LinkTiming(**waits)))
        return links[-1], port

    yield connect
    for link in links:
        link.close()


class Vehicle:
    def __init__(self, url, system):
        from mavsdk import Configuration, Mavsdk
        from mavsdk.plugins import action_server, mission_raw_server, param_server, telemetry_server

        self.position, self.height, self.velocity = HOME, 0.0, (0.0, 0.0)  # the velocity is north, east
        self.airborne, self.battery = False, 1.0  # MAVSDK takes a share
        self.missions = []  # each one that MAVSDK took whole
        self._sdk = Mavsdk(Configuration.create_manual(system, 1, True))
        self._sdk.add_any_connection(url)
        component = self._sdk.server_component()
        self.parameters = param_server.ParamServer(component)
        for name, value in {"FW_AIRSPD_MAX": 30.0, "FW_LND_ANG": 5.0, "MPC_XY_VEL_MAX": 20.0}.items():
            self.parameters.provide_param_float(name, value)
        for name in HARMLESS_AT_0.split():  # each upload would wait seconds for a parameter that is missing
            self.parameters.provide_param_float(name, 0.0)
        for name in ("FW_T_CLMB_R_SP", "FW_T_SINK_R_SP", "MPC_Z_V_AUTO_UP", "MPC_Z_V_AUTO_DN"):
            self.parameters.provide_param_float(name, 5.0)
        self._mission = mission_raw_server.MissionRawServer(component)
        self._mission.subscribe_incoming_mission(self._received)
        self.action = action_server.ActionServer(component)
        self.action.set_armable(True, True)
        self.action.set_allowable_flight_modes(action_server.AllowableFlightModes(*[True] * 6))
        self._telemetry = telemetry_server.TelemetryServer(component)
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._publish)
        self._thread.start()

    def fly(self, metres_north=0.0):
        self.position, self.height, self.velocity = (HOME[0] + metres_north * METRE, HOME[1]), 100.0, (20.0, 0.0)
        self.airborne = True
        time.sleep(0.3)

    def close(self):
        self._closed.set()
        self._thread.join()
        self._sdk.destroy()

    def _received(self, result, plan, _):
        if result.name == "SUCCESS":
            self.missions.append(plan.mission_items)

    def _publish(self):
        from mavsdk.plugins import telemetry_server as server

        while not self._closed.wait(0.05):
            position = server.Position(*self.position, 2000.0 + self.height, self.height)
            self._telemetry.publish_position(position, server.VelocityNed(*self.velocity, 0.0), server.Heading(45.0))
            landed = server.LandedState.IN_AIR if self.airborne else server.LandedState.ON_GROUND
            self._telemetry.publish_extended_sys_state(server.VtolState.UNDEFINED, landed)
            self._telemetry.publish_battery(server.Battery(16.0, self.battery))


@pytest.fixture
def radio():
    radio = Radio()
    yield radio
    radio.close()


@pytest.fixture
def add_vehicle(radio):
    vehicles = []

    def add(system=1):
        vehicles.append(Vehicle(radio.vehicle_url, system))
        return vehicles[-1]

    yield add
    for vehicle in vehicles:
        vehicle.close()


@pytest.fixture
def make_mission():
    """A plane's mission due north from HOME, with a waypoint every 100 m and a photo before the third."""

    def make(waypoints=6, *, airborne=False, height=100.0, delay=0.0):
        def placed(command, north, z):
            yaw = 0.0 if command == Command.GATE else math.nan
            return Item(command, Frame.ABOVE_HOME, (0.0, 0.0, 0.0, yaw), round(HOME[0] + north * METRE, 7), HOME[1], z)

        items = [Item(Command.DELAY, params=(delay, -1.0, -1.0, -1.0))] if delay else []
        items.append(placed(Command.WAYPOINT, 0, height) if airborne else placed(Command.TAKEOFF, 50, 20.0))
        items.append(Item(Command.SPEED, params=(0.0, 20.0, -1.0, 0.0)))
        for index in range(1, waypoints + 1):
            if index == 3:
                items += [placed(Command.GATE, 250, height), Item(Command.PHOTO, lat=1.0)]
            items.append(placed(Command.WAYPOINT, 100 * index, height))
        end = 100 * waypoints + 1000
        items += [Item(Command.LAND_START), placed(Command.WAYPOINT, end, 30.0), placed(Command.LAND, end + 360, 0.0)]
        return Mission(tuple(items), Firmware.PX4, True, (*HOME, 0.0))

    return make


@pytest.fixture(scope="session")
def northbound():
    """A mission due north from `north` metres beyond `home`, that lands far to the east. With None it takes off."""

    def make(firmware, plane, north=None, *, home=HOME, height=60.0, waypoints=5, spacing=100.0, **fields):
        def placed(command, y, z, x=0.0):
            yaw = math.nan if firmware is Firmware.PX4 else 0.0
            lon = home[1] + x * METRE / math.cos(math.radians(home[0]))
            return Item(
                command, Frame.ABOVE_HOME, (0.0, 0.0, 0.0, yaw), round(home[0] + y * METRE, 7), round(lon, 7), z
            )

        first = placed(Command.TAKEOFF, 100 * plane, 20.0) if north is None else placed(Command.WAYPOINT, north, height)
        line = [(200 if north is None else north) + spacing * index for index in range(1, waypoints + 1)]
        items = [first, Item(Command.SPEED, params=(float(not plane), 20.0 if plane else 12.0, -1.0, 0.0))]
        items += [placed(Command.WAYPOINT, y, height) for y in line]
        items += [placed(Command.WAYPOINT, line[-1], 30.0, 1000), placed(Command.LAND, line[-1], 0.0, 1400)]
        return Mission(tuple(items), firmware, plane, (*home, 0.0), **fields)

    return make


class Operator:
    """The planner's and the operator's side of a bridge node that flies the planes `a` and `b`."""

    def __init__(self, node, listen, wait_until, scenario_file):
        from murarp_planner import msg, srv
        from murarp_planner.ros import names

        self.scenario_file = scenario_file
        self.results = listen(msg.UploadResult, "upload_results", names.LATCHED_LOG)
        self.fleet = listen(msg.FleetStatus, "fleet_status")
        self._node, self._wait = node, wait_until
        self._missions = node.create_publisher(msg.MissionArray, "missions", names.LATCHED)
        self._start = node.create_client(srv.StartMission, "start_mission")

    def status(self, uav, condition=lambda status: True):
        def latest():
            statuses = self.fleet[-1].uavs if self.fleet else []
            return next((status for status in statuses if status.id == uav and condition(status)), None)

        return self._wait(latest)

    def publish(self, **missions):
        from murarp_planner import msg
        from murarp_planner.autopilot.building.missions import RouteMissions
        from murarp_planner.ros.bridge.messages import mission_message

        built = [RouteMissions(uav, {mission.firmware: mission}) for uav, mission in missions.items()]
        message = msg.MissionArray(missions=[mission_message(entry) for entry in built])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self.results.clear()
        self._missions.publish(message)

    def result(self, uav, outcome):
        def matches(result):
            return result.uav == uav and result.outcome == getattr(result, outcome)

        return self._wait(lambda: next(filter(matches, self.results), None))

    def start(self, *uavs):
        self._wait(self._start.service_is_ready)
        answer = self._start.call_async(self._start.srv_type.Request(uavs=uavs))
        self._wait(answer.done)
        return answer.result()


@pytest.fixture
def operator(ros_node, listen, wait_until, tmp_path):
    home = {"lat": HOME[0], "lon": HOME[1]}
    plane = {"home": home, "speed": 20, "turn_radius": 100, "endurance": 1000, "sensor_error": 0}
    fleet = [{"id": name, **plane} for name in "ab"]
    targets = [{"id": "school", "lat": HOME[0] + 0.01, "lon": HOME[1], "weight": 1}]
    (file := tmp_path / "scenario.json").write_text(json.dumps({"version": 1, "fleet": fleet, "targets": targets}))
    return Operator(ros_node, listen, wait_until, file)
