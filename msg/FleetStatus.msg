# The state of the fleet, or of a part of it.

# frame_id is "map" (or empty) or "wgs84". The stamp is when this was true; a status without one never goes stale.
std_msgs/Header header
UavStatus[] uavs

# false: these are all the UAVs, and any other has dropped out. true: the others stay as they were last reported.
bool partial

# true: a scenario says so, and not telemetry. The next scenario may then replace it, even where it has moved a UAV.
bool from_scenario
