version: 1
max_height: 110
terrain: {file: [ground.tif], sea_level: 690}
fleet:
  - {id: plane, home: {x: 0, y: 0}, speed: 20, turn_radius: 60, endurance: 1200, sensor_error: 0}
targets:
  - {id: boat, x: 9000, y: 0}
