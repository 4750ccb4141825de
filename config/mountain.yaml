# A mountain valley with wind, no-fly zones, terrain and separation.
# Written by `python -m benchmarks.airspace.mountain`.
# SYNTHETIC: the terrain, depots, zones, targets and weights are all generated. They are not the real ground at these
# coordinates: never fly this.
version: 1
terrain: {file: mountain.tif, clearance: 50}
wind: {speed: 5, from_deg: 270, margin: 1}
separation: {horizontal: 60, vertical: 15}
no_fly_zones:
  - id: rescue-helipad
    center: {lat: 33.20238, lon: 103.90912}
    radius: 450
    clearance: 50
  - id: helicopter-corridor
    clearance: 30
    polygon:
      - {lat: 33.19539, lon: 103.90643}
      - {lat: 33.19671, lon: 103.91180}
      - {lat: 33.17958, lon: 103.91179}
      - {lat: 33.18078, lon: 103.93002}
      - {lat: 33.17628, lon: 103.93002}
      - {lat: 33.17375, lon: 103.90643}
fleet:
  - id: plane1
    home: {lat: 33.19382, lon: 103.86783}
    speed: 20
    turn_radius: 80
    endurance: 1800
    sensor_error: 0.1
    reserve: 0.1
    climb_rate: 3
    sink_rate: 2
    takeoff_time: 10
    landing_time: 15
  - id: plane2
    home: {lat: 33.19382, lon: 103.86783}
    speed: 20
    turn_radius: 80
    endurance: 1800
    sensor_error: 0.1
    reserve: 0.1
    climb_rate: 3
    sink_rate: 2
    takeoff_time: 10
    landing_time: 15
  - id: quad
    type: multirotor
    home: {lat: 33.20629, lon: 103.93861}
    speed: 14
    turn_radius: 0
    endurance: 1500
    sensor_error: 0.05
    reserve: 0.1
    climb_rate: 3
    sink_rate: 1.5
    corner_time: 7
targets:
  - {id: site-1, lat: 33.19038, lon: 103.87809, weight: 2}
  - {id: site-2, lat: 33.19388, lon: 103.93712, weight: 10}
  - {id: site-3, lat: 33.20598, lon: 103.87467, weight: 9}
  - {id: site-4, lat: 33.20230, lon: 103.89402, weight: 8}
  - {id: site-5, lat: 33.20797, lon: 103.85290, weight: 2}
  - {id: site-6, lat: 33.19153, lon: 103.88753, weight: 8}
  - {id: site-7, lat: 33.17098, lon: 103.86185, weight: 8}
  - {id: site-8, lat: 33.19223, lon: 103.86941, weight: 8}
  - {id: site-9, lat: 33.19934, lon: 103.93222, weight: 8}
  - {id: site-10, lat: 33.20600, lon: 103.87174, weight: 6}
  - {id: site-11, lat: 33.20246, lon: 103.89809, weight: 4}
  - {id: site-12, lat: 33.17812, lon: 103.96185, weight: 10}
  - {id: site-13, lat: 33.18535, lon: 103.95940, weight: 10}
  - {id: site-14, lat: 33.21948, lon: 103.92894, weight: 7}
  - {id: site-15, lat: 33.21183, lon: 103.90531, weight: 4}
  - {id: site-16, lat: 33.18426, lon: 103.87129, weight: 6}
  - {id: site-17, lat: 33.19391, lon: 103.85633, weight: 6}
  - {id: site-18, lat: 33.21027, lon: 103.96049, weight: 1}
  - {id: site-19, lat: 33.20773, lon: 103.90207, weight: 1}
  - {id: site-20, lat: 33.20796, lon: 103.85056, weight: 5}
  - {id: site-21, lat: 33.20787, lon: 103.91589, weight: 6}
  - {id: site-22, lat: 33.20484, lon: 103.93561, weight: 3}
  - {id: site-23, lat: 33.19968, lon: 103.91454, weight: 3}
  - {id: site-24, lat: 33.22098, lon: 103.95372, weight: 2}
  - {id: site-25, lat: 33.16176, lon: 103.84077, weight: 10}
  - {id: site-26, lat: 33.19885, lon: 103.90368, weight: 6}
  - {id: site-27, lat: 33.19912, lon: 103.89477, weight: 3}
  - {id: site-28, lat: 33.17382, lon: 103.84369, weight: 8}
  - {id: site-29, lat: 33.20950, lon: 103.91819, weight: 10}
  - {id: site-30, lat: 33.19593, lon: 103.94538, weight: 3}
  - {id: site-31, lat: 33.21628, lon: 103.91196, weight: 9}
  - {id: site-32, lat: 33.19198, lon: 103.86913, weight: 8}
  - {id: site-33, lat: 33.21631, lon: 103.94375, weight: 8}
  - {id: site-34, lat: 33.21901, lon: 103.90122, weight: 6}
  - {id: site-35, lat: 33.20624, lon: 103.90140, weight: 10}
  - {id: site-36, lat: 33.19277, lon: 103.93256, weight: 2}
  - {id: site-37, lat: 33.17085, lon: 103.85470, weight: 1}
  - {id: site-38, lat: 33.23309, lon: 103.94115, weight: 10}
  - {id: site-39, lat: 33.20360, lon: 103.92359, weight: 5}
  - {id: site-40, lat: 33.19575, lon: 103.93695, weight: 5}
  - {id: site-41, lat: 33.19593, lon: 103.86031, weight: 8}
  - {id: site-42, lat: 33.20335, lon: 103.93892, weight: 3}
  - {id: site-43, lat: 33.20678, lon: 103.86027, weight: 7}
  - {id: site-44, lat: 33.19573, lon: 103.84615, weight: 9}
  - {id: site-45, lat: 33.20609, lon: 103.94572, weight: 9}
  - {id: site-46, lat: 33.19485, lon: 103.94649, weight: 2}
  - {id: site-47, lat: 33.21278, lon: 103.94847, weight: 10}
  - {id: site-48, lat: 33.18319, lon: 103.89639, weight: 8}
  - {id: site-49, lat: 33.20425, lon: 103.87092, weight: 7}
  - {id: site-50, lat: 33.22058, lon: 103.83655, weight: 2}
  - {id: site-51, lat: 33.18113, lon: 103.91875, weight: 10}
  - {id: site-52, lat: 33.16808, lon: 103.92829, weight: 4}
  - {id: site-53, lat: 33.21555, lon: 103.94319, weight: 10}
  - {id: site-54, lat: 33.23319, lon: 103.87192, weight: 3}
  - {id: site-55, lat: 33.17834, lon: 103.86336, weight: 1}
  - {id: site-56, lat: 33.18518, lon: 103.91793, weight: 9}
  - {id: site-57, lat: 33.21531, lon: 103.93927, weight: 6}
  - {id: site-58, lat: 33.19073, lon: 103.95967, weight: 4}
  - {id: site-59, lat: 33.18628, lon: 103.85503, weight: 10}
  - {id: site-60, lat: 33.19405, lon: 103.89771, weight: 10}
