# The bridge for the fleet of px4_sitl_scenario.yaml on ArduPilot SITL, whose instance i listens on port 5760 + 10 i.
/**/murarp_bridge:
  ros__parameters:
    vehicles:
      plane: {link: "tcp:127.0.0.1:5760", system: 1}
      copter: {link: "tcp:127.0.0.1:5770", system: 2}
