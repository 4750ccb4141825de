"""What a mission is: its MAVLink items, its geofence, and the checks that it must pass."""
