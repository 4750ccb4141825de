"""A PX4 simulator per UAV, the bridge and the planner. Nothing flies until start_mission is called."""

import tempfile
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from murarp_planner import load_scenario
from murarp_planner.autopilot.sitl import simulators

HERE = Path(__file__).parent
CONFIG = HERE.parent / "config"


def simulators_and_bridge(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    scenario = Path(arguments["scenario"]).absolute()
    if not Path(arguments["links"]).is_file():  # launch_ros would only warn
        raise FileNotFoundError(f"links: there is no file {arguments['links']}")
    actions: list[Action] = [
        ExecuteProcess(
            cmd=simulator.command,
            additional_env=simulator.environment,
            cwd=tempfile.mkdtemp(prefix="murarp-px4-"),  # PX4 keeps its parameters, mission and flight logs here
            name=f"px4_{simulator.uav}",
            output="log",
        )
        for simulator in simulators(load_scenario(scenario), Path(arguments["px4"]))
    ]
    parameters: dict[str, object] = {"scenario": ParameterValue(str(scenario), value_type=str)}
    if use_sim_time := arguments.get("use_sim_time"):  # the planner judges the bridge's stamps by its own clock
        parameters["use_sim_time"] = use_sim_time.lower() == "true"
    bridge = Node(
        package="murarp_planner",
        executable="murarp",
        arguments=["bridge", arguments["bridge"]],
        namespace=arguments["namespace"] or None,
        parameters=[arguments["links"], parameters],
        output="screen",
    )
    return [*actions, bridge]


def shared_arguments(links_file: str) -> list[Action]:
    """The arguments that px4_mavros.launch.py has too. `links_file` names the default of `links`, in config/."""
    return [
        DeclareLaunchArgument("px4", description="PX4's SITL build directory, which holds bin/px4"),
        DeclareLaunchArgument("namespace", default_value="", description="Moves every topic, service and action"),
        DeclareLaunchArgument(
            "scenario", default_value=str(CONFIG / "px4_sitl_scenario.yaml"), description="The fleet and targets"
        ),
        DeclareLaunchArgument("links", default_value=str(CONFIG / links_file), description="The bridge's parameters"),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *shared_arguments("px4_sitl.yaml"),
            DeclareLaunchArgument(
                "bridge", default_value="mavlink", choices=["mavlink", "mavros"], description="How it reaches PX4"
            ),
            OpaqueFunction(function=simulators_and_bridge),
            IncludeLaunchDescription(str(HERE / "planner.launch.py")),
        ]
    )
