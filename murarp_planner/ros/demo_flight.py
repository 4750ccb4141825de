"""What `murarp demo --simulate` shows: a simulated fleet that loses a UAV, and the planner that answers."""

import json
import time
from collections.abc import Callable
from pathlib import Path

import rclpy
import yaml
from rclpy.node import Node

from murarp_planner.model.errors import MurarpError
from murarp_planner.model.scenario import Scenario
from murarp_planner.msg import FleetStatus, MissionPlan, MissionStatus
from murarp_planner.ros import names
from murarp_planner.ros.conversion.stamps import seconds
from murarp_planner.ros.demo import running
from murarp_planner.ros.installation import share_directory
from murarp_planner.ros.running import ros_session

_DURATION = 45.0  # s of wall time for the longest endurance
_MOST_SPEED_UP = 200.0  # times real time
_LOST_AFTER = 0.2  # share of the lost UAV's endurance
_SETTLED = 4.0  # s of wall time with nobody in the air, after which no launch is coming


def fly(file: Path, scenario: Scenario, namespace: str, time_limit: float, say: Callable[[str], None]) -> None:
    (planner,) = yaml.safe_load((share_directory() / "config" / "simulation.yaml").read_text()).values()
    parameters = {**planner["ros__parameters"], "scenario": json.dumps(str(file), ensure_ascii=False)}
    longest_endurance = max(uav.endurance for uav in scenario.fleet)
    speed_up = min(max(1.0, longest_endurance / _DURATION), _MOST_SPEED_UP)
    script: dict[str, object] = {"speed_up": speed_up}
    say(f"\nFlying a simulated fleet at {speed_up:.0f} times real time, with automatic replanning.")
    if len(scenario.fleet) > 1:
        lost = scenario.fleet[-1]
        script |= {"lose": json.dumps(lost.id), "lose_after": _LOST_AFTER * lost.endurance}
        say(f"Some images fail, and {lost.id} is lost after {script['lose_after']:.0f} s.")
    with (
        running(["node"], namespace, **parameters, time_limit=time_limit) as node,
        running(["simulate", str(file)], namespace, **script) as simulator,
        ros_session(),
    ):
        watcher = _Watcher(namespace, say)
        while not watcher.over():
            if node.poll() is not None or simulator.poll() is not None:
                raise MurarpError("a node of the simulation has ended")
            rclpy.spin_once(watcher, timeout_sec=0.1)
        confirmed = sum(1 for target in watcher.status.targets if target.confirmed)
        total_weight = sum(target.weight for target in scenario.targets)
        say(
            f"The fleet has landed after {watcher.plans} plans. {confirmed} of {len(scenario.targets)} targets are "
            f"confirmed, worth {watcher.status.confirmed_profit:g} of {total_weight:g}."
        )
        watcher.destroy_node()


class _Watcher(Node):
    def __init__(self, namespace: str, say: Callable[[str], None]) -> None:
        super().__init__("demo_watcher", namespace=namespace)
        self._say = say
        self.status = MissionStatus()
        self.plans = 0
        self._started = 0.0  # the first plan's time zero
        self._active_at = time.monotonic()
        self.create_subscription(MissionPlan, names.MISSION_PLAN, self._on_plan, names.LATCHED)
        self.create_subscription(MissionStatus, names.MISSION_STATUS, self._on_status, names.LATCHED)
        self.create_subscription(FleetStatus, names.FLEET_STATUS, self._on_fleet, names.LATCHED)

    def over(self) -> bool:
        if not self.plans and self.status.last_search == MissionStatus.NO_NEW_PLAN:
            raise MurarpError(self.status.decision)
        return bool(self.plans) and time.monotonic() > self._active_at + _SETTLED

    def _on_plan(self, plan: MissionPlan) -> None:
        self.plans += 1
        self._active_at = time.monotonic()
        self._started = self._started or seconds(plan.header.stamp)

    def _on_fleet(self, fleet: FleetStatus) -> None:
        if any(uav.airborne and uav.stamp == fleet.header.stamp for uav in fleet.uavs):
            self._active_at = time.monotonic()

    def _on_status(self, status: MissionStatus) -> None:
        known = {(alarm.kind, alarm.uav) for alarm in self.status.alarms}
        news = [f"ALARM: {alarm.message}" for alarm in status.alarms if (alarm.kind, alarm.uav) not in known]
        if status.decision != self.status.decision and status.last_search != MissionStatus.PLAN_KEPT:
            news.append(status.decision)
        elapsed = max(0.0, seconds(status.header.stamp) - self._started) if self._started else 0.0
        for line in news:
            self._say(f"{elapsed:6.0f} s  confirmed {status.confirmed_profit:<6g} {line}")
        self.status = status
