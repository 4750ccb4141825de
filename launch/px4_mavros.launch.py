"""px4_sitl.launch.py with a MAVROS for each simulator, and the bridge behind those."""

from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, OpaqueFunction
from launch.substitutions import LaunchConfiguration

from murarp_planner import load_scenario

HERE = Path(__file__).parent
CONFIG = HERE.parent / "config"


def mavros_nodes(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    try:
        theirs = Path(get_package_share_directory("mavros"), "launch")
    except PackageNotFoundError:
        raise FileNotFoundError("MAVROS is not installed; px4_sitl.launch.py flies the same without it") from None
    actions: list[Action] = []
    for instance in range(len(load_scenario(Path(arguments["scenario"])).fleet)):
        own = {
            "fcu_url": f"udp://127.0.0.1:{14540 + instance}@127.0.0.1:{14580 + instance}",
            "gcs_url": "",
            "tgt_system": str(instance + 1),
            "tgt_component": "1",
            "config_yaml": str(theirs / "px4_config.yaml"),
            "pluginlists_yaml": str(CONFIG / "mavros_plugins.yaml"),
            "namespace": f"{arguments['namespace'].rstrip('/')}/mavros/uas_{instance + 1}",
        }
        # The group keeps MAVROS's `namespace` from becoming ours.
        node = IncludeLaunchDescription(str(theirs / "node.launch"), launch_arguments=own.items())
        actions.append(GroupAction([node]))
    return actions


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("px4", description="PX4's SITL build directory, which holds bin/px4"),
            DeclareLaunchArgument("namespace", default_value="", description="Moves every topic, service and action"),
            DeclareLaunchArgument(
                "scenario", default_value=str(CONFIG / "px4_sitl_scenario.yaml"), description="The fleet and targets"
            ),
            DeclareLaunchArgument(
                "links", default_value=str(CONFIG / "px4_mavros.yaml"), description="The bridge's parameters"
            ),
            OpaqueFunction(function=mavros_nodes),
            IncludeLaunchDescription(
                str(HERE / "px4_sitl.launch.py"),
                launch_arguments=[("bridge", "mavros"), ("px4", LaunchConfiguration("px4"))],
            ),
        ]
    )
