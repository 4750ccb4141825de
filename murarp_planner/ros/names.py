"""Every ROS name, beside its quality of service. Names are relative, so a namespace moves them all."""

import re

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from murarp_planner.model.errors import InputError
from murarp_planner.operations.inputs import topics

NODE = "murarp_planner"
SIMULATOR_NODE = "simulated_fleet"

MAP_FRAME = "map"
WGS84_FRAME = "wgs84"

# Inputs. subscriptions.py hears them from a publisher of any quality of service.
TARGETS = topics.TARGETS
FLEET_STATUS = topics.FLEET_STATUS
WIND = topics.WIND
NO_FLY_ZONES = topics.NO_FLY_ZONES
OBSERVATIONS = "observations"

PLAN_SERVICE = "plan"
PLAN_ACTION = "plan_mission"
CANCEL_SERVICE = "cancel_plan"
RESET_SERVICE = "reset_mission"
PROTECTIONS_SERVICE = "get_protections"

LATCHED = QoSProfile(depth=1, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
MISSION_PLAN = "mission_plan"
MISSION_STATUS = "mission_status"
MARKERS = "markers"
ORIGIN = "origin"

RELIABLE = QoSProfile(depth=10, reliability=ReliabilityPolicy.RELIABLE)
DIAGNOSTICS = "/diagnostics"  # absolute by REP 107

BRIDGE_NODE = "murarp_bridge"
MISSIONS = "missions"  # latched
START_SERVICE = "start_mission"
LATCHED_LOG = QoSProfile(depth=200, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
UPLOAD_RESULTS = "upload_results"

# What the simulated fleet publishes with.
CLOCK = "/clock"
BACKLOG = QoSProfile(depth=1000, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_MAX_ID_LENGTH = 100  # a whole topic name must stay under about 250 characters


def path_topic(uav: str) -> str:
    """The latched topic of a UAV's Path."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", uav) or "__" in uav or len(uav) > _MAX_ID_LENGTH:
        raise InputError(
            f"the id {uav!r} cannot name a topic: use up to {_MAX_ID_LENGTH} ASCII letters, digits and "
            "single underscores, starting with a letter"
        )
    return f"{uav}/path"
