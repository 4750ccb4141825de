"""px4_sitl.launch.py with a MAVROS for each simulator, and the bridge behind those."""

from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources.python_launch_file_utilities import load_python_launch_file_as_module
from launch.substitutions import LaunchConfiguration

from murarp_planner import load_scenario

HERE = Path(__file__).parent
CONFIG = HERE.parent / "config"
PX4_SITL = str(HERE / "px4_sitl.launch.py")
PX4_SENDS_TO = 14540  # UDP ports of instance 0; each further instance adds 1
PX4_LISTENS_ON = 14580


def mavros_nodes(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    try:
        mavros_launch = Path(get_package_share_directory("mavros"), "launch")
    except PackageNotFoundError:
        raise FileNotFoundError("MAVROS is not installed; px4_sitl.launch.py flies the same without it") from None
    actions: list[Action] = []
    for instance in range(len(load_scenario(Path(arguments["scenario"])).fleet)):
        mavros_arguments = {
            "fcu_url": f"udp://127.0.0.1:{PX4_SENDS_TO + instance}@127.0.0.1:{PX4_LISTENS_ON + instance}",
            "gcs_url": "",
            "tgt_system": str(instance + 1),
            "tgt_component": "1",
            "config_yaml": str(mavros_launch / "px4_config.yaml"),
            "pluginlists_yaml": str(CONFIG / "mavros_plugins.yaml"),
            "namespace": f"{arguments['namespace'].rstrip('/')}/mavros/uas_{instance + 1}",
        }
        # The group keeps MAVROS's `namespace` from becoming ours.
        node = IncludeLaunchDescription(str(mavros_launch / "node.launch"), launch_arguments=mavros_arguments.items())
        actions.append(GroupAction([node]))
    return actions


def generate_launch_description() -> LaunchDescription:
    px4_sitl = load_python_launch_file_as_module(PX4_SITL)
    return LaunchDescription(
        [
            *px4_sitl.shared_arguments("px4_mavros.yaml"),
            OpaqueFunction(function=mavros_nodes),
            IncludeLaunchDescription(
                PX4_SITL,
                launch_arguments=[("bridge", "mavros"), ("px4", LaunchConfiguration("px4"))],
            ),
        ]
    )
