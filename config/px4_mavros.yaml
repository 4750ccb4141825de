# The bridge for the fleet of px4_sitl_scenario.yaml. The MAVROS of UAV number i, from 1, is in mavros/uas_i.
/**/murarp_bridge:
  ros__parameters:
    vehicles:
      plane: {namespace: mavros/uas_1}
      copter: {namespace: mavros/uas_2}
