"""The launch files, run by ROS's own launch tools from a colcon workspace."""

# ruff: noqa: E402

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_share_directory

launch_pytest = pytest.importorskip("launch_pytest", reason="ROS's launch tools have no wheels")
try:
    SHARE = Path(get_package_share_directory("murarp_planner"))
except (LookupError, OSError):
    pytest.skip("needs a sourced colcon workspace that holds this package", allow_module_level=True)

from launch import LaunchDescription, LaunchService
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessExit
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

from murarp_planner.msg import MissionPlan, MissionStatus
from murarp_planner.ros.names import LATCHED

SCENARIO = """
version: 1
fleet: [{id: solo, home: {x: 0, y: 0}, speed: 20, turn_radius: 50, endurance: 600, sensor_error: 0.5}]
targets: [{id: a, x: 500, y: 0, weight: 8}, {id: b, x: 0, y: 500, weight: 4}]
"""


def include(file, exits, **arguments):
    return LaunchDescription(
        [
            RegisterEventHandler(OnProcessExit(on_exit=lambda event, _: exits.append(event.returncode))),
            IncludeLaunchDescription(str(SHARE / "launch" / file), launch_arguments=arguments.items()),
            launch_pytest.actions.ReadyToTest(),
        ]
    )


@pytest.fixture
def exits():
    return []


@pytest.fixture
def files(tmp_path):
    """The scenario, and parameters that forbid revisits: the profit shows whether both were read."""
    scenario, parameters = tmp_path / "site one.yaml", tmp_path / "parameters.yaml"
    scenario.write_text(SCENARIO)
    parameters.write_text("/**: {ros__parameters: {iterations: 300, workers: 1, revisit_threshold: 0.9}}")
    return {"scenario": str(scenario), "params_file": str(parameters)}


@launch_pytest.fixture
def planner(ros_domain, namespace, files, exits):
    return include("planner.launch.py", exits, namespace=namespace, **files)


@pytest.fixture
def replanning_parameters(tmp_path):
    """With a section for all nodes before the planner's, which makes ROS prefer the planner's to later files."""
    file = tmp_path / "replanning.yaml"
    file.write_text(
        "/**: {ros__parameters: {workers: 1}}\n"
        "/**/murarp_planner:\n"
        f"  ros__parameters: {{use_sim_time: true, auto_replan: true, state_file: {tmp_path / 'from_file.json'}}}\n"
    )
    return str(file)


@pytest.fixture
def read_parameters(ros_node, wait_until):
    def read(*names):
        service = ros_node.create_client(GetParameters, "murarp_planner/get_parameters")
        wait_until(service.service_is_ready)
        answer = service.call_async(GetParameters.Request(names=names))
        wait_until(answer.done)
        return [parameter_value_to_python(value) for value in answer.result().values]

    return read


@launch_pytest.fixture
def planner_with_file(ros_domain, namespace, replanning_parameters, exits):
    return include("planner.launch.py", exits, namespace=namespace, params_file=replanning_parameters)


@launch_pytest.fixture
def planner_with_arguments(ros_domain, namespace, replanning_parameters, tmp_path, exits):
    arguments = {"use_sim_time": "False", "auto_replan": "false", "state_file": str(tmp_path / "九寨沟: 1.json")}
    return include("planner.launch.py", exits, namespace=namespace, params_file=replanning_parameters, **arguments)


@launch_pytest.fixture
def demo(ros_domain, namespace, exits):
    return include("demo.launch.py", exits, namespace=namespace)


@launch_pytest.fixture
def simulation(ros_domain, namespace, files, exits):
    return include("simulation.launch.py", exits, namespace=namespace, scenario=files["scenario"], speed_up="10")


@pytest.mark.launch(fixture=planner)
def test_the_planner_launches_with_its_parameters_namespace_and_scenario(client, exits):
    plan = client.plan()
    assert plan.expected_profit == pytest.approx(6)
    assert client.paths(plan)["solo"].poses
    yield
    assert exits == [0]


@pytest.mark.launch(fixture=planner_with_file)
def test_an_argument_that_is_not_given_leaves_the_parameter_file_alone(client, read_parameters, tmp_path):
    client.wait_until_ready()
    values = read_parameters("use_sim_time", "auto_replan", "state_file")
    assert values == [True, True, str(tmp_path / "from_file.json")]


@pytest.mark.launch(fixture=planner_with_arguments)
def test_arguments_win_over_the_parameter_file(client, read_parameters, tmp_path):
    client.wait_until_ready()
    values = read_parameters("use_sim_time", "auto_replan", "state_file", "workers")
    assert values == [False, False, str(tmp_path / "九寨沟: 1.json"), 1]


def test_a_switch_that_is_neither_true_nor_false_starts_nothing(ros_domain, namespace, exits):
    service = LaunchService()
    service.include_launch_description(include("planner.launch.py", exits, namespace=namespace, auto_replan="ture"))
    assert service.run() == 1
    assert exits == []


def test_the_planners_empty_defaults_do_not_reach_what_is_launched_after_it(ros_domain, namespace):
    planner = IncludeLaunchDescription(
        str(SHARE / "launch" / "planner.launch.py"), launch_arguments=[("namespace", namespace)]
    )
    later = DeclareLaunchArgument("use_sim_time", default_value="true")
    service = LaunchService()
    service.include_launch_description(LaunchDescription([planner, later, Shutdown()]))
    service.run()
    assert service.context.launch_configurations["use_sim_time"] == "true"


@pytest.mark.launch(fixture=demo)
def test_the_demo_plans_the_example(client, listen, wait_until, exits):
    plans = listen(MissionPlan, "mission_plan", LATCHED)
    paths = client.paths(wait_until(lambda: plans)[0])
    assert [uav for uav, path in paths.items() if path.poses] == ["uav1", "uav2", "uav3", "uav4"]
    wait_until(lambda: exits)
    yield
    assert exits == [0, 0]


@pytest.mark.launch(fixture=simulation)
def test_the_simulation_flies_until_a_target_is_confirmed(listen, wait_until, exits):
    statuses = listen(MissionStatus, "mission_status", LATCHED)
    wait_until(lambda: statuses and statuses[-1].confirmed_profit > 0)
    yield
    assert exits == [0, 0]


@pytest.mark.skipif(not shutil.which("ros2"), reason="ROS's command line has no wheel")
def test_the_ros2_command_launches_publishes_calls_and_sends_a_goal(client, namespace, files):
    def ros2(*arguments):
        return subprocess.run(["ros2", *arguments], capture_output=True, text=True, timeout=120, check=True).stdout

    arguments = [f"{name}:={value}" for name, value in {**files, "namespace": namespace}.items()]
    launch = subprocess.Popen(
        ["ros2", "launch", "murarp_planner", "planner.launch.py", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    try:
        client.wait_until_ready()
        answer = ros2("service", "call", f"{namespace}/plan", "murarp_planner/srv/Plan", "{time_limit: 1}")
        assert "error_code=0" in answer and "expected_profit=6.0" in answer
        targets = "{targets: [{id: c, position: {x: 300}, weight: 20}]}"
        ros2("topic", "pub", "--once", f"{namespace}/targets", "murarp_planner/msg/TargetArray", targets)
        answer = ros2("action", "send_goal", f"{namespace}/plan_mission", "murarp_planner/action/PlanMission", "{}")
        assert "SUCCEEDED" in answer and "expected_profit: 10.0" in answer
    finally:
        os.killpg(launch.pid, signal.SIGINT)  # as a terminal does
        output, _ = launch.communicate(timeout=60)
    assert "process has finished cleanly" in output and "Traceback" not in output
