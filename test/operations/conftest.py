"""Small missions, flown in one process."""

import random
from dataclasses import replace

import numpy as np
import pytest

from murarp_planner import Airborne, Point, Scenario, Target, Uav, plan
from murarp_planner.formats.elevation.reading import read_terrain
from murarp_planner.operations.clock import MissionClock
from murarp_planner.operations.errors import Code, PlannerError
from murarp_planner.operations.inputs.ordering import MessageInfo
from murarp_planner.operations.inputs.reports import FleetEntry
from murarp_planner.operations.inputs.store import ReceivedList
from murarp_planner.operations.settings import ControllerSettings
from murarp_planner.operations.simulation.in_process import InProcessPlanner


@pytest.fixture(scope="session")
def search():
    def run(replan):
        return plan(replan.scenario, iterations=150, workers=1, warm_start=replan.warm_start)

    return run


@pytest.fixture(scope="session")
def site():
    """`site(seed)` is a plane and a multirotor that cannot see all of 16 targets. `craft` changes both."""

    def make(seed=0, vehicle=None, **environment):
        rng = random.Random(seed)
        vehicle = {"reserve": 0.05, **(vehicle or {})}
        targets = [
            Target(f"t{i}", Point(rng.uniform(-2000, 2000), rng.uniform(300, 3000)), rng.randint(1, 9))
            for i in range(16)
        ]
        fleet = (
            Uav("plane", Point(0, 0), 20, 60, 500, 0.3, **vehicle),
            Uav("copter", Point(300, 0), 12, 0, 600, 0.2, type="multirotor", corner_time=3, **vehicle),
        )
        return Scenario(fleet, targets, **environment)

    return make


@pytest.fixture(scope="session")
def first_plan():
    return lambda scenario: plan(scenario, iterations=300, workers=1)


@pytest.fixture
def from_file(tmp_path):
    """`from_file(scenario)` has its terrain in a GeoTIFF, which is the only way that the controller takes it."""
    rasterio = pytest.importorskip("rasterio")

    def save(scenario):
        terrain = scenario.terrain
        rows, columns = terrain.elevations.shape
        west = terrain.corner.x - terrain.spacing / 2
        north = terrain.corner.y + (rows - 0.5) * terrain.spacing
        place = rasterio.Affine(terrain.spacing, 0, west, 0, -terrain.spacing, north)
        with rasterio.open(tmp_path / "terrain.tif", "w", "GTiff", columns, rows, 1, None, place, "float32") as model:
            model.write(terrain.elevations[::-1], 1)
        places = [uav.home for uav in scenario.fleet] + [target.position for target in scenario.targets]
        read = read_terrain(
            tmp_path / "terrain.tif", None, places, clearance=terrain.clearance, ceiling=terrain.ceiling
        )
        return replace(scenario, terrain=read)

    return save


class Station:
    """The controller and the replanner on a clock that a test moves, with the messages of a ground station."""

    def __init__(self, scenario, state_file=None, *, simulated=False, **settings):
        self.scenario = scenario
        self.now = 1000.0
        self.wall = 1000.0
        self._simulated = simulated
        self._state_file = state_file
        self._settings = {"iterations": 100, "workers": 1, "replan_time_limit": 2, "time_limit": 2, **settings}
        self.planner = None
        self._paths = []
        self.restart()
        self.planner.publish_scenario(scenario, self.wall)

    def restart(self, **settings):
        if self.planner:
            self._paths = self.paths
            self.planner.kill()
        clock = MissionClock(lambda: self.now, lambda: self._simulated, lambda: self.wall)
        self.planner = InProcessPlanner(clock, ControllerSettings(**self._settings | settings), self._state_file)
        self.monitor = self.planner.monitor
        self.inputs = self.planner.inputs
        self.mission = self.monitor.mission

    def request(self, time_limit=0.0):
        return self.planner.request(time_limit)

    def send(self, *uavs, stamp=None, partial=False, live=True, airborne=False):
        """An entry is a Uav, or the id of one that cannot be read."""
        stamp = self.now if stamp is None else stamp
        bad = PlannerError(Code.INVALID_INPUT, "endurance must be a finite number")
        entries = [
            FleetEntry(uav, bad, stamp, airborne) if isinstance(uav, str) else FleetEntry(uav.id, uav, stamp)
            for uav in uavs
        ]
        self.monitor.watch_clock()
        return self.inputs.take_fleet(entries, None, MessageInfo(stamp, self.wall, live), partial=partial)

    def zones(self, *zones, **info):
        return self.inputs.take_zones(ReceivedList(zones), MessageInfo(**{"sent": self.wall, **info}))

    def where(self, uav):
        """The UAV as it is now, if it flies the newest Path that it was given in time."""
        paths = [p.paths[uav.id] for p in self.paths if len(p.paths.get(uav.id, ())) and p.time_zero <= self.now]
        if not paths or not paths[-1][0, 0] < self.now < paths[-1][-1, 0]:
            return uav
        time, x, y, z, heading = paths[-1].T
        x, y, z, heading = (np.interp(self.now, time, column) for column in (x, y, z, np.unwrap(heading)))
        left = uav.endurance - (self.now - paths[0][0, 0])
        return replace(uav, airborne=Airborne(Point(x, y), heading, z), endurance_left=left)

    @property
    def paths(self):
        """All that was ever published."""
        self._paths += self.planner.published
        self.planner.published.clear()
        return self._paths

    def fly(self, seconds, report=None, step=0.5):
        """Let time pass. `report(uavs)` sends the fleet's state; by default as it is."""
        for _ in range(round(seconds / step)):
            self.now += step
            self.wall += step
            uavs = [self.where(uav) for uav in self.scenario.fleet]
            report(uavs) if report else self.send(*uavs)
            self.planner.step()

    def wait(self, seconds):
        self.fly(seconds, report=lambda uavs: None)

    @property
    def alarms(self):
        return {(alarm.kind.name, alarm.uav) for alarm in self.monitor.alarms}


@pytest.fixture
def station():
    stations = []

    def make(*arguments, **settings):
        stations.append(Station(*arguments, **settings))
        return stations[-1]

    yield make
    for each in stations:
        each.planner.kill()


@pytest.fixture(scope="session")
def line():
    """A plane with targets along a line east, 400 s there and back, and a multirotor with nothing in reach."""
    fleet = (
        Uav("plane", Point(0, 0), 20, 50, 900, 0.0, reserve=0.1),
        Uav("spare", Point(0, -9000), 10, 0, 100, 0.0, type="multirotor"),
    )
    return Scenario(fleet, [Target(f"t{i}", Point(1000 * i, 0), 10) for i in range(1, 5)])
