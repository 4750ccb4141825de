# The planner node's usual parameters, at their defaults. docs/parameters.md lists them all.
/**/murarp_planner:
  ros__parameters:
    time_limit: 5.0  # s, when a request gives 0
    workers: 0  # one per core
    seed: 0
    algorithm: hgsa
    fleet_timeout: 60.0  # s after which a UAV's stamped status is stale
    path_max_interval: 5.0  # s between two poses of a Path
    path_max_error: 0.5  # m between an arc and its chords
    max_mission_items: 500  # what an autopilot holds
