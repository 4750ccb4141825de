"""The planner node, given a scenario over its topics and asked for a plan, on this machine alone."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    SetEnvironmentVariable,
)
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.substitutions import ExecutableInPackage

HERE = Path(__file__).parent
CONFIG = HERE.parent / "config"
FIRST_START = "900"  # s; it may have to compile the planner


def generate_launch_description() -> LaunchDescription:
    namespace = LaunchConfiguration("namespace")
    scenario = LaunchConfiguration("scenario")
    murarp = ExecutableInPackage("murarp", "murarp_planner")
    planner = IncludeLaunchDescription(str(HERE / "planner.launch.py"), launch_arguments=[("scenario", "")])
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "namespace", default_value="demo", description="Keeps the demo apart from a real fleet"
            ),
            DeclareLaunchArgument(
                "scenario", default_value=str(CONFIG / "jiuzhaigou.yaml"), description="What to plan"
            ),
            DeclareLaunchArgument("rviz", default_value="false", description="Show the plan in RViz"),
            SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
            GroupAction([planner]),  # the group keeps the planner's empty scenario argument to itself
            ExecuteProcess(
                cmd=[murarp, "publish", scenario, "--plan", "--namespace", namespace, "--timeout", FIRST_START],
                name="publish",
                output="screen",
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=namespace,
                arguments=["-d", str(CONFIG / "planner.rviz")],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
