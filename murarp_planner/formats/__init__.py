"""Readers and writers.

scenario_file.py, scenario/   the scenario file, and its sections
targets/                      a layer's rows as targets, and weights from an earthquake
gis/                          tables and map files, each read into a `Layer`
elevation/, shakemap.py       the DEM, and a USGS ShakeMap
top.py                        team orienteering benchmark files
plan_json.py                  plan.json; plan_version_1.py reads its first version
trajectory_csv.py, export/    a plan for other programs
records.py                    the model's dataclasses as plain data, and back

The rest serve all of these: bytes (files, archive, encoding), syntax (document, safe_xml), what people type (values,
places), and messages (text).
"""
