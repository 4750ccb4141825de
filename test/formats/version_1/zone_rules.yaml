# Synthetic. Zones with heights, permissions, an operating area and a radio range.
version: 1
fleet:
  - {id: a, home: {x: 0, y: 0}, speed: 20, turn_radius: 60, endurance: 900, sensor_error: 0.1, radio_range: 4000}
targets:
  - {id: school, x: 1000, y: 0, weight: 1}
ground_elevation: 350
no_fly_zones:
  - id: R1
    name: Old town
    kinds: [NATURE]
    center: {x: 1000, y: 0}
    radius: 300
    floor: 50
    floor_datum: agl
    top: 900
    top_datum: amsl
permissions: {zones: [old town], kinds: [CTR]}
operating_area: {center: {x: 500, y: 0}, radius: 3000}
