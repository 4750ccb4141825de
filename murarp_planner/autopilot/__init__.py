"""From a route to a checked mission, and from there onto a PX4 or ArduPilot vehicle.

mission/    what a mission is: its MAVLink items, its geofence, and the checks that it must pass
building/   a plan's routes in, missions out
fencing/    the geofence of one mission, within what an autopilot stores
files/      missions as .plan and .waypoints files
vehicle/    the interface to one vehicle, and the state that it reports
mavlink/    that interface over MAVLink
preflight/  whether a vehicle's parameters suit a mission
upload/     sending a mission, on the ground or in flight, and arming
bridge/     keeping a vehicle on the newest plan, without ROS
sitl.py     PX4's simulator as a scenario's fleet

Only building/ may use the planner's compiled code, and it imports that late, so that a bridge never loads it.
"""
