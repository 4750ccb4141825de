"""The planner node."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import yaml
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch_ros.actions import Node

CONFIG = Path(__file__).parent.parent / "config"

# Each of these arguments sets the parameter of its name. One that is not given leaves that to params_file.
PATHS = {
    "scenario": "A scenario file to load at the start",
    "state_file": "Where to save the mission, and to resume it from",
}
SWITCHES = {
    "use_sim_time": "true or false: take the time from /clock",
    "auto_replan": "true or false: plan without a request, whenever something has happened",
}


def given_parameters(arguments: Mapping[str, str]) -> dict[str, str | bool]:
    parameters: dict[str, str | bool] = {}
    for name in PATHS:
        if arguments[name]:
            parameters[name] = str(Path(arguments[name]).expanduser().absolute())
    for name in SWITCHES:
        word = arguments[name].lower()
        if word not in ("", "true", "false"):
            raise ValueError(f"{name} must be true or false, not {arguments[name]!r}")
        if word:
            parameters[name] = word == "true"
    return parameters


def write_overrides(parameters: Mapping[str, str | bool]) -> Path:
    """Write a parameter file that wins over those before it.

    ROS merges the sections of one name from all files, and applies them in the order of their first appearance. Under
    `/**`, where launch_ros would put them, these values would lose to a file that has `/**` and then the node's name.
    `/**/*` matches every node too, and is a section of its own.
    """
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="murarp-", suffix=".yaml", delete=False) as file:
        yaml.safe_dump({"/**/*": {"ros__parameters": parameters}}, file, allow_unicode=True)
    return Path(file.name)


def planner(context: LaunchContext) -> list[Node]:
    arguments = context.launch_configurations
    if not Path(arguments["params_file"]).is_file():  # launch_ros would only warn, and run with the defaults
        raise FileNotFoundError(f"params_file: there is no file {arguments['params_file']}")
    given = given_parameters(arguments)
    overrides = [write_overrides(given)] if given else []  # ROS refuses an empty section

    def remove_overrides(*_event: object) -> None:
        for file in overrides:
            file.unlink(missing_ok=True)

    node = Node(
        package="murarp_planner",
        executable="murarp",
        arguments=["node"],
        namespace=arguments["namespace"] or None,
        parameters=[arguments["params_file"], *overrides],
        output="screen",
        on_exit=remove_overrides,
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    actions = [
        DeclareLaunchArgument("namespace", default_value="", description="Moves every topic, service and action"),
        DeclareLaunchArgument("params_file", default_value=str(CONFIG / "planner.yaml"), description="Parameters"),
        *(
            DeclareLaunchArgument(name, default_value="", description=f"{description}. If empty, params_file decides")
            for name, description in (PATHS | SWITCHES).items()
        ),
        OpaqueFunction(function=planner),
    ]
    # Without the group, an empty use_sim_time would replace the default of whatever is launched after this file.
    return LaunchDescription([GroupAction(actions)])
