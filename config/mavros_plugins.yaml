# The plugins that px4_mavros.launch.py leaves out of MAVROS.
/**:
  ros__parameters:
    plugin_denylist:
      # These read the mission or geofence again after each of the bridge's read-backs, and PX4 is busy meanwhile.
      - waypoint
      - geofence
      - rallypoint
      # MAVROS's own launch file for PX4 does without these too.
      - image_pub
      - vibration
      - distance_sensor
      - rangefinder
      - wheel_odometry
