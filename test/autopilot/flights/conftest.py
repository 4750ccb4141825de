"""Real autopilots in their own simulators, each watched by an observer that logs where the aircraft truly is.

docs/benchmarks/flight-tests.md says how to run these tests. Each skips where its autopilot is not given.
"""

import math
import os
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from murarp_planner import LocalFrame, load_scenario
from murarp_planner.autopilot.sitl import simulators
from murarp_planner.geometry.zones import zone_core
from murarp_planner.model.uav import UavType

SPEED = float(os.environ.get("MURARP_SIM_SPEED", "5"))
EPOCH = 1000.0  # s added to an autopilot's clock, since ROS takes a time of 0 for none
LONGEST_FLIGHT = 1500 / SPEED + 120  # s of waiting
ORIGIN = {"lat": 47.3977, "lon": 8.5456}
COMMON = {"home": {"x": 0, "y": 0}, "reserve": 0.15, "sensor_error": 0}
PLANE = COMMON | {"type": "fixed_wing", "speed": 20, "turn_radius": 120, "endurance": 900, "altitude": 100}
PLANE |= {"climb_rate": 3, "sink_rate": 2, "takeoff_bearing_deg": 0}
COPTER = COMMON | {"type": "multirotor", "speed": 12, "turn_radius": 0, "endurance": 1400, "altitude": 60}
COPTER |= {"climb_rate": 3, "sink_rate": 1.5}
TIMES = {  # of each simulated airframe, s
    ("Px4", "plane"): {"takeoff_time": 10, "landing_time": 20},
    ("Px4", "copter"): {"takeoff_time": 12, "landing_time": 15, "corner_time": 4},
    ("ArduPilot", "plane"): {"takeoff_time": 1, "landing_time": 10},
    ("ArduPilot", "copter"): {"takeoff_time": 12, "landing_time": 15, "corner_time": 3},
}
ON_GROUND = 1  # MAV_LANDED_STATE


class Aircraft:
    """What the two simulators share. `instance` sets the ports, and the system id is one more."""

    def __init__(self, scenario, instance, folder):
        self.scenario, self.uav, self.instance = scenario, scenario.fleet[instance], instance
        self.plane = self.uav.type is UavType.FIXED_WING
        self.time, self.track, self.photos, self.texts = 0.0, [], [], []
        self.armed, self.armed_at, self.landed_at, self.index = False, None, None, None
        self.returned = False  # it has been in return mode
        self.on_time = lambda now: None
        self._clock = []  # pairs of this machine's time and the simulator's
        self.log = folder / "console.txt"
        self._open, self._thread = True, None

    def launch(self, command, environment):
        with self.log.open("w") as log:
            self._process = subprocess.Popen(
                command, cwd=self.log.parent, env=os.environ | environment, stdout=log, stderr=log
            )

    def observe(self, url):
        from pymavlink import mavutil

        self._link = mavutil.mavlink_connection(url, source_system=254, dialect="ardupilotmega", retries=30)
        self._thread = threading.Thread(target=self._observe)
        self._thread.start()

    def command(self, number, *params):
        self._link.mav.command_long_send(self.instance + 1, 1, number, 0, *params, *[0] * (7 - len(params)))

    def set(self, name, value):
        self._link.mav.param_set_send(self.instance + 1, 1, name.encode(), value, 9)

    def next_flight(self):
        self.armed_at = self.landed_at = None
        self.photos.clear()

    def flown(self):
        """Rows of time, x, y and z from arming on, up to the landing if there was one."""
        log = np.array([row for row in self.track if self.armed_at <= row[0] <= (self.landed_at or math.inf)])
        assert np.diff(log[:, 0]).max() < 1.5, "the observer lost messages; lower MURARP_SIM_SPEED"
        east, north = LocalFrame(self.scenario.origin).project(*log[:, 1:3].T)
        return np.column_stack([log[:, 0] - self.armed_at, east, north, log[:, 3] - log[0, 3]])

    def north(self):
        """Roughly how many metres north of the origin it is, on the scale that `northbound` lays missions out by."""
        return (self.track[-1][1] - ORIGIN["lat"]) * 110_900

    def moment_of(self, times):
        real, simulated = np.array(self._clock).T
        return np.interp(times, simulated, real)

    def time_at(self, moments):
        return np.interp(moments, *np.array(self._clock).T)

    def worst_pass(self, places):
        return shapely.distance(shapely.LineString(self.flown()[:, 1:3]), shapely.points(places)).max()

    def passing_times(self, places):
        track = self.flown()
        return np.array([track[np.hypot(*(track[:, 1:3] - place).T).argmin(), 0] for place in places])

    def worst_photo(self, places):
        track = self.flown()
        shots = [np.interp(np.array(self.photos) - self.armed_at, track[:, 0], track[:, axis]) for axis in (1, 2)]
        return shapely.distance(shapely.multipoints(np.column_stack(shots)), shapely.points(places)).max()

    def nearest_zone(self):
        line = shapely.LineString(self.flown()[:, 1:3])
        return min(line.distance(zone_core(zone)) - (zone.radius or 0) for zone in self.scenario.no_fly_zones)

    def close(self):
        self._open = False
        if self._thread:
            self._thread.join()
            self._link.close()
        self._process.kill()
        self._process.wait()
        print(*self.texts[-12:], sep="\n")  # shown when the test fails

    def _observe(self):
        beat = -math.inf
        while self._open:
            message = self._link.recv_match(blocking=True, timeout=0.5)
            if message is None or self.time > beat + 1:
                beat = self.time
                self._link.mav.heartbeat_send(6, 8, 0, 0, 0)  # the operator's ground station
            # MAVROS sends heartbeats too, under the same system id, and they always say "armed".
            if message is not None and (message.get_srcSystem(), message.get_srcComponent()) == (self.instance + 1, 1):
                self._note(message, message.get_type())

    def _note(self, message, kind):
        if kind == "HEARTBEAT":
            self.armed = bool(message.base_mode & 128)
            self.returned |= message.custom_mode == self.return_mode
            if self.armed and self.armed_at is None:
                self.armed_at = self.time
        elif kind == "ATTITUDE":
            self.time = EPOCH + message.time_boot_ms / 1e3
            self._clock.append((time.monotonic(), self.time))
            self.on_time(self.time)
        elif kind == "MISSION_CURRENT":
            self.index = message.seq
        elif kind == "STATUSTEXT":
            self.texts.append(f"{self.time:.1f} {message.text}")
        elif kind == "EXTENDED_SYS_STATE" and message.landed_state == ON_GROUND:
            self._note_landing()

    def _note_landing(self):
        if self.armed_at and not self.landed_at and self.time > self.armed_at + 30:
            self.landed_at = self.time


class Px4(Aircraft):
    variable = "MURARP_PX4"
    folder = ""  # of its mission files
    return_mode = 0x05040000
    # Faster than real time, its telemetry would swamp its readers.
    UNREAD = """ALTITUDE ATTITUDE ATTITUDE_QUATERNION ATTITUDE_TARGET GLOBAL_POSITION_INT HIGHRES_IMU LOCAL_POSITION_NED
    NAV_CONTROLLER_OUTPUT ODOMETRY POSITION_TARGET_GLOBAL_INT POSITION_TARGET_LOCAL_NED SERVO_OUTPUT_RAW_0 TIMESYNC
    VFR_HUD"""

    def start(self, speed, parameters):
        build = Path(os.environ[self.variable])
        if self.scenario.wind and b"SIH_WIND_N" not in (build / "bin" / "px4").read_bytes():
            pytest.skip("this PX4 simulates no wind")
        simulator = simulators(self.scenario, build, speed)[self.instance]
        camera = {"TRIG_MODE": 4, "TRIG_DISTANCE": 10000}  # fires only when told to
        no_log = {"SDLOG_MODE": -1, "SDLOG_BACKEND": 0}  # for 1.16, and for later versions
        settings = {f"PX4_PARAM_{name}": f"{value:g}" for name, value in (camera | no_log | parameters).items()}
        self.url = f"udpin:127.0.0.1:{14540 + self.instance}"
        self._binary, self._calm = simulator.command[0], True
        self.launch(simulator.command, simulator.environment | settings)

    def connect(self, wait_until):
        wait_until(lambda: "Startup script returned successfully" in self.log.read_text())
        observed = {"ATTITUDE": 10, "HIL_STATE_QUATERNION": 10, "CAMERA_TRIGGER": 25, "HEARTBEAT": 5}
        for port, wanted in {14580: {"GLOBAL_POSITION_INT": 10}, 18570: observed}.items():
            for name, rate in (dict.fromkeys(self.UNREAD.split(), 0) | wanted).items():
                stream = ["stream", "-u", str(port + self.instance), "-s", name, "-r", str(rate)]
                subprocess.run([f"{self._binary}-mavlink", "--instance", str(self.instance), *stream], check=True)
        self.observe(f"udpout:127.0.0.1:{18570 + self.instance}")
        wait_until(lambda: self.track and self.time > EPOCH + 20)  # the estimator has settled

    def flown(self):
        assert "TIMEOUT" not in self.log.read_text(), "the simulator was starved; lower MURARP_SIM_SPEED"
        return super().flown()

    def _note(self, message, kind):
        super()._note(message, kind)
        if kind == "CAMERA_TRIGGER":
            self.photos.append(EPOCH + message.time_usec / 1e6)
        elif kind == "HIL_STATE_QUATERNION" and self.time:  # PX4 leaves its time at 0
            self.track.append((self.time, message.lat / 1e7, message.lon / 1e7, message.alt / 1e3))
            # The wind would blow a parked aircraft along the ground, which has no friction here.
            if self.scenario.wind and self._calm and self.track[-1][3] > self.track[0][3] + 1:
                self._calm = False
                east, north = self.scenario.wind.velocity
                self.set("SIH_WIND_N", -north), self.set("SIH_WIND_E", -east)


class ArduPilot(Aircraft):
    variable = "MURARP_ARDUPILOT"
    folder = "ardupilot"
    return_mode = 6  # ArduCopter's
    STREAMS = (30, 108, 245, 42, 0)  # ATTITUDE, SIM_STATE, EXTENDED_SYS_STATE, MISSION_CURRENT, HEARTBEAT

    def start(self, speed, parameters):
        tree = Path(os.environ[self.variable])
        home, wind = LocalFrame(self.scenario.origin).to_geo(self.uav.home), self.scenario.wind
        settings = {"CAM1_TYPE": 1, "SERVO9_FUNCTION": 10, "LOG_BACKEND_TYPE": 0, "BATT_MONITOR": 0}
        settings |= {} if self.plane else {"ANGLE_MAX": 4500, "WPNAV_SPEED": 1200, "WPNAV_SPEED_UP": 300}
        settings |= {"SIM_WIND_SPD": wind.speed, "SIM_WIND_DIR": wind.from_deg, "SIM_WIND_T": 1} if wind else {}
        own = self.log.parent / "own.parm"
        own.write_text("".join(f"{name} {value}\n" for name, value in (settings | parameters).items()))
        binary, model, stock = (
            ("arduplane", "plane", "models/plane.parm")
            if self.plane
            else ("arducopter", "+", "default_params/copter.parm")
        )
        command = [tree / "build/sitl/bin" / binary, "--model", model, "--speedup", speed, "-I", self.instance]
        command += ["--home", f"{home.lat},{home.lon},0,0", "--sysid", self.instance + 1]
        command += ["--defaults", f"{tree / 'Tools/autotest' / stock},{own}", "--serial0", "tcp:0"]
        self.url = f"tcp:127.0.0.1:{5760 + 10 * self.instance}"
        self.launch(list(map(str, command)), {})

    def connect(self, wait_until):
        wait_until(lambda: "SERIAL1 on TCP" in self.log.read_text())
        self.observe(f"tcp:127.0.0.1:{5762 + 10 * self.instance}")

        def streaming():
            for message in self.STREAMS:  # it ignores them until it has booted
                self.command(511, message, 100_000)
            time.sleep(0.2)
            return self.track

        wait_until(streaming)
        wait_until(lambda: self.time > EPOCH + 60)  # the estimator has settled

    def _note(self, message, kind):
        super()._note(message, kind)
        if kind == "CAMERA_FEEDBACK":
            self.photos.append(self.time)
        elif kind == "SIM_STATE" and self.time:
            self.track.append((self.time, message.lat_int / 1e7, message.lon_int / 1e7, message.alt))
            # Leaning into a wind, this multirotor never notices that it has landed.
            if not self.plane and message.alt < self.track[0][3] + 0.05:
                self._note_landing()


class Airfield:
    """Writes scenarios for one autopilot's simulated airframes, and parks them."""

    speed = SPEED

    def __init__(self, kind, folder, wait_until):
        self.kind, self.name, self.folder, self.parked = kind, kind.__name__, folder, []
        self._wait_until = wait_until

    def uav(self, airframe, **changes):
        base = PLANE if airframe == "plane" else COPTER
        return {"id": airframe} | base | TIMES[self.name, airframe] | changes

    def scenario_file(self, fleet, places, **keys):
        targets = [{"id": f"t{index}", "x": x, "y": y, "weight": 1} for index, (x, y) in enumerate(places)]
        document = {"version": 1, "origin": ORIGIN, "fleet": fleet, "targets": targets} | keys
        (file := self.folder / f"scenario-{len(places)}.yaml").write_text(yaml.safe_dump(document))
        return file

    def park(self, scenario_file, speed=SPEED, **parameters):
        """Start a simulator for each UAV, and return them once they can be armed."""
        scenario = load_scenario(scenario_file)
        for instance in range(len(scenario.fleet)):
            (folder := self.folder / f"aircraft-{instance}").mkdir()
            aircraft = self.kind(scenario, instance, folder)
            aircraft.start(speed, parameters)
            self.parked.append(aircraft)
        for aircraft in self.parked:
            aircraft.connect(self._wait_until)
        return self.parked

    def wait(self, condition):
        return self._wait_until(condition, LONGEST_FLIGHT)


@pytest.fixture(params=[Px4, ArduPilot], ids=["px4", "ardupilot"])
def airfield(request, tmp_path, wait_until, monkeypatch):
    if request.param.variable not in os.environ:
        pytest.skip(f"{request.param.variable} names no build of that autopilot")
    if len(Path("/proc/net/route").read_text().splitlines()) > 1:
        pytest.skip("simulators listen on every interface, so they run only in a network namespace with loopback alone")
    monkeypatch.setenv("MAVLINK20", "1")
    airfield = Airfield(request.param, tmp_path, wait_until)
    yield airfield
    for aircraft in airfield.parked:
        aircraft.close()


@pytest.fixture
def bridge_to(airfield, start_node, ros_domain, ros_node, namespace):
    """`bridge_to(file, link, **parameters)` starts a bridge to the parked aircraft, on the first one's clock."""
    from rosgraph_msgs.msg import Clock

    from murarp_planner.ros.conversion.stamps import stamp_at

    processes = []

    def mavros(aircraft):
        packages = pytest.importorskip("ament_index_python.packages")
        if "mavros" not in packages.get_packages_with_prefixes():
            pytest.skip("MAVROS is not installed")
        program = Path(packages.get_package_prefix("mavros"), "lib", "mavros", "mavros_node")
        number = aircraft.instance
        px4_url = f"udp://127.0.0.1:{14540 + number}@127.0.0.1:{14580 + number}"
        url = px4_url if isinstance(aircraft, Px4) else aircraft.url.replace("tcp:", "tcp://")
        space = f"{namespace}/mavros/uas_{number + 1}"
        arguments = ["-r", f"__ns:={space}", "-p", f"fcu_url:={url}", "-p", f"tgt_system:={number + 1}"]
        with (aircraft.log.parent / "mavros.txt").open("w") as log:
            processes.append(subprocess.Popen([program, "--ros-args", *arguments], stdout=log, stderr=log))
        return {"namespace": space}

    def start(file, link="mavlink", **parameters):
        clock = ros_node.create_publisher(Clock, "/clock", 1)
        airfield.parked[0].on_time = lambda now: clock.publish(Clock(clock=stamp_at(now)))
        for aircraft in airfield.parked:
            own = mavros(aircraft) if link == "mavros" else {"link": aircraft.url, "system": aircraft.instance + 1}
            parameters |= {f"vehicles.{aircraft.uav.id}.{name}": value for name, value in own.items()}
        return start_node("bridge", link, scenario=file, use_sim_time=True, **parameters)

    yield start
    for aircraft in airfield.parked:
        aircraft.on_time = lambda now: None
    for process in processes:
        process.kill()
        process.wait()
