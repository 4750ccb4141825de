# Synthetic. An operating area from a file.
version: 1
fleet:
  - {id: a, home: {lat: 37.04, lon: 136.96}, speed: 20, turn_radius: 60, endurance: 900, sensor_error: 0.1}
targets:
  - {id: school, lat: 37.05, lon: 136.97, weight: 1}
operating_area: {file: area.geojson, layer: null, crs: "EPSG:4326", encoding: utf-8}
