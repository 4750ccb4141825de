# Synthetic. An operating area that is a polygon.
version: 1
fleet:
  - {id: a, home: {x: 0, y: 0}, speed: 20, turn_radius: 60, endurance: 900, sensor_error: 0.1}
targets:
  - {id: school, x: 1000, y: 0, weight: 1}
operating_area: {polygon: [{x: -900, y: -900}, {x: 3000, y: 0}, {x: -900, y: 900}]}
