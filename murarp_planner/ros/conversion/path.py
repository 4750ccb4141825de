"""nav_msgs/Path."""

import functools

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header
from transforms3d.euler import euler2quat

from murarp_planner.geometry.trajectory import Trajectory
from murarp_planner.ros.conversion.stamps import later


def path_message(trajectory: Trajectory, header: Header) -> Path:
    """Each pose is level, points along the ground track, and is stamped with the time at which the UAV is there."""
    columns = (trajectory.t, trajectory.x, trajectory.y, trajectory.z, trajectory.heading)
    poses = []
    for t, x, y, z, heading in zip(*(column.tolist() for column in columns), strict=True):
        stamped = PoseStamped()  # filled in place, as a constructor makes its default parts even when given others
        stamped.header.frame_id = header.frame_id
        stamped.header.stamp = later(header.stamp, t)
        at = stamped.pose.position
        turn = stamped.pose.orientation
        at.x = x
        at.y = y
        at.z = z
        turn.w, turn.x, turn.y, turn.z = _quaternion(heading)
        poses.append(stamped)
    return Path(header=header, poses=poses)


@functools.lru_cache(maxsize=1)  # a straight repeats its heading
def _quaternion(heading: float) -> tuple[float, ...]:
    return tuple(euler2quat(0.0, 0.0, heading).tolist())
