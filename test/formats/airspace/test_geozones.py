"""ED-318, ED-269 and the files that are made from them."""

import io
import json
import zipfile

import numpy as np
import pyproj
import pytest

from murarp_planner import InputError, LimitError, load_scenario

GEOD = pyproj.Geod(ellps="WGS84")
LOW = {"lower": 0, "upper": 120, "lowerReference": "AGL", "upperReference": "AGL", "uom": "m"}
DAY = {"startDateTime": "2027-05-01T08:00:00Z", "endDateTime": "2027-05-01T12:00:00+02:00"}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings, **more):
    return {"type": "Polygon", "coordinates": list(rings), **more}


NEAR = polygon(box(12.99, 42.02, 13.01, 42.03))


def feature(geometry=NEAR, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": {"identifier": "Z", **properties}}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def band(zone):
    return zone.floor, zone.floor_datum, zone.top, zone.top_datum


def test_each_volume_of_a_collection_is_a_zone_with_its_own_band(airspace):
    circle = {"type": "Point", "coordinates": [13, 42.05], "extent": {"subType": "Circle", "radius": 800}}
    high = {"lower": 1000, "upper": 2500, "lowerReference": "AGL", "upperReference": "AMSL", "uom": "ft"}
    parts = {"type": "GeometryCollection", "layer": LOW, "geometries": [circle, NEAR | {"layer": high}]}
    names = [{"text": "Cava", "lang": "it"}, {"text": "Quarry", "lang": "en-GB"}]
    zone = feature(parts, name=names, type="PROHIBITED", reason=["NATURE", "NOISE"]) | {"id": 17}
    first, second = airspace.read(collection(zone), rest="permissions: {zones: [z]}")
    assert (first.id, first.name, first.kinds) == ("Z", "Quarry", ("PROHIBITED", "NATURE", "NOISE"))
    assert (first.radius, band(first)) == (800, (None, "agl", 120, "agl"))
    assert (second.id, band(second)) == ("Z (2)", (304.8, "agl", 762, "amsl"))
    assert airspace.scenario.permissions.zones == ("z", "Z (2)")
    assert not airspace.said


@pytest.mark.parametrize("key", ["features", "UASZoneList"])
def test_ed269_gives_the_same_zones_as_ed318_also_from_a_zip_file(airspace, key):
    limits = {"uomDimensions": "M", "lowerLimit": "0", "upperLimit": 120, "upperVerticalReference": "AGL"}
    shapes = [{"type": "Circle", "center": [13, 42.05], "radius": 800}, NEAR]
    volumes = [limits | {"horizontalProjection": shape} for shape in shapes]
    zone = {"identifier": "Z", "type": "COMMON", "restriction": "PROHIBITED", "geometry": volumes}
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("zones.json", json.dumps({key: [zone]}))
    circle = {"type": "Point", "coordinates": [13, 42.05], "extent": {"radius": 800}}
    parts = {"type": "GeometryCollection", "layer": LOW, "geometries": [circle, NEAR]}
    assert airspace.read(zipped.getvalue()) == airspace.read(collection(feature(parts, type="PROHIBITED")))


@pytest.mark.parametrize(
    ("properties", "floor", "top", "remark"),
    [
        ({"lower": "SFC", "upper": "2000 FT ALT"}, None, 609.6, ""),
        ({"lower": "50 m AGL", "upper": "UNL"}, 50, None, ""),
        ({"lowerLimit": 50, "upperLimit": 90, "unit": "M", "lowerRef": "AGL", "upperRef": "AGL"}, 50, 90, ""),
        ({"description": "A circle<br/>Upper limit: 500 FT MSL<br/>Lower limit: SFC <br/>"}, None, 152.4, ""),
        ({"floor": 200, "floor_datum": "agl"}, 200, None, ""),
        ({"lower": "FL100", "upper": "FL 200"}, 3048 * 0.9 - 500, 6096 * 1.1 + 500, "flight level"),
        ({"lower": "500 m WGS84", "upper": "600 m WGS84"}, 390, 710, "ellipsoid"),
        ({"lower": "3000", "upper": "4000"}, None, None, "no known unit"),
        ({"lower": 500, "upper": 900, "uom": "m"}, None, None, "no known unit"),
        ({"lower": 500, "uom": "fathom", "lowerReference": "AGL"}, None, None, "no known unit"),
        ({"lower": "1,500 ft AGL", "upper": "2.500 ft AGL"}, None, None, "no known unit"),
        ({"lower": "900 m AGL or 1500 m AMSL"}, None, None, "no known unit"),
        ({"floor": 3}, None, None, "no known unit"),
        ({"lower": "900 m AGL", "upper": "500 m AGL"}, None, None, "not above the floor"),
        ({"lower": 0, "upper": 0}, None, None, "not above the floor"),
    ],
)
def test_heights_are_exact_or_wider_and_said_once(airspace, properties, floor, top, remark):
    zone, _ = airspace.read(collection(feature(**properties), feature(**properties)))
    assert (zone.floor, zone.top) == pytest.approx((floor, top))
    assert len(airspace.desk.warnings) == bool(remark)
    assert remark in airspace.said


def test_a_zone_that_restricts_nothing_is_counted_and_any_other_type_is_closed(airspace):
    types = ["NO_RESTRICTION", "USPACE", "CONDITIONAL", "NEW_TYPE"]
    zones = airspace.read(collection(*(feature(type=kind, identifier=kind) for kind in types)))
    assert [zone.id for zone in zones] == types[1:]
    assert "1 zone left out, as the file says that nothing is restricted there: NO_RESTRICTION" in airspace.said


@pytest.mark.parametrize(
    ("periods", "during", "is_closed", "remark"),
    [
        ([DAY], None, True, "closed throughout"),
        ([DAY], "2027-05-01", True, ""),
        ([DAY], "2027-05-01T10:01Z/2027-05-01T11:00Z", False, "not in force"),
        ([DAY], "2027-05-01T10:01/2027-05-01T11:00", True, ""),  # in a time zone that is not known
        ([DAY], "2027-05-01T06:00Z/2027-05-01T06:59Z", False, "not in force"),
        ([DAY], "2027-05-01T06:00Z/2027-05-01T07:01Z", True, ""),  # the last flight may take an hour
        ([DAY | {"permanent": "YES"}], "2028-01-01", True, ""),
        ([DAY, {"startDateTime": "2027-12-31T24:00Z"}], "2028-01-01", True, ""),
        ([DAY | {"schedule": [{"day": ["MON"]}]}], "2027-05-01", True, "by a schedule"),
        ([DAY | {"endDateTime": "1 May"}], "2028-01-01", True, "unknown times"),
    ],
)
def test_a_zone_is_left_out_only_if_surely_not_in_force(airspace, periods, during, is_closed, remark):
    options = f"during: '{during}'" if during else ""
    assert len(airspace.read(collection(feature(limitedApplicability=periods)), options=options)) == is_closed
    assert remark in airspace.said
    assert bool(remark) == bool(airspace.said)


@pytest.mark.parametrize("during", ["tomorrow", "2027-02-30", "2027-05-01T08:00Z", "2027-05-09/2027-05-01"])
def test_an_unclear_time_of_flight_is_refused(airspace, during):
    with pytest.raises(InputError, match="during"):
        airspace.read(collection(), options=f"during: '{during}'")


@pytest.mark.parametrize("seed", range(8))
def test_a_polygon_holds_its_edges_both_as_geodesics_and_as_lines_on_a_map(airspace, seed):
    random = np.random.default_rng(seed)
    home = (round(random.uniform(-75, 75), 3), 179.9 if seed % 2 else 13.0)
    bearings = (np.arange(4) * 90 + random.uniform(0, 60, 4))[:: 1 if seed % 4 < 2 else -1]
    lon, lat, _ = GEOD.fwd([home[1]] * 4, [home[0]] * 4, bearings, random.uniform(50e3, 200e3, 4))
    ring = np.column_stack([lon, lat])[[0, 1, 2, 3, 0]]
    airspace.read(collection(feature(polygon(ring.tolist()))), home)
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    for start, end in zip(ring, ring[1:], strict=False):
        for line in (np.linspace(start, end, 500), np.array(GEOD.npts(*start, *end, 500))):
            assert airspace.outside_by(*line.T).max() < 0.25
    assert airspace.outside_by(*GEOD.fwd(home[1], home[0], 0, 210e3)[:2]) > 1000


@pytest.mark.parametrize(("distance", "radius"), [(90e3, 30e3), (500e3, 480e3)])
def test_a_large_circle_holds_all_within_its_radius(airspace, distance, radius):
    center = GEOD.fwd(13, 42, 70, distance)[:2]
    airspace.read(collection(feature({"type": "Point", "coordinates": center, "extent": {"radius": radius}})))
    around = ([center[0]] * 720, [center[1]] * 720, np.arange(720) / 2)
    assert airspace.outside_by(*GEOD.fwd(*around, [radius] * 720)[:2]).max() < 0.25
    assert airspace.outside_by(*GEOD.fwd(*around, [radius + 10] * 720)[:2]).min() > 0


@pytest.mark.parametrize("size", [0.1, 12])
def test_a_zone_round_the_opposite_point_of_the_earth_closes_nothing_here(airspace, size):
    opposite = polygon(box(-167 - size, -42 - size, -167 + size, -42 + size))
    assert [zone.id for zone in airspace.read(collection(feature(), feature(opposite, identifier="far")))] == ["Z"]
    assert "1 zone left out, over 4,000 km away: far" in airspace.said


def test_a_fleet_that_may_reach_what_the_frame_cannot_show_is_refused(airspace):
    airspace.read(collection(feature(polygon(box(100, 40, 101, 41)))))
    path = airspace.desk.folder / "scenario.yaml"
    path.write_text(path.read_text().replace("3600", "500000"))
    with pytest.raises(LimitError, match="cannot be placed"):
        load_scenario(path)


@pytest.mark.parametrize(("lat", "lon"), [(58, 25), (-17, 179), (10, -70)])
def test_a_mask_of_the_world_leaves_only_its_hole_open(airspace, lat, lon):
    hole = box(lon - 0.5, lat - 0.5, lon + 0.5, lat + 0.5)
    airspace.read(collection(feature(polygon(box(-180, -90, 180, 90), hole))), (lat, lon))
    assert airspace.outside_by(lon, lat) > 25e3
    assert not airspace.outside_by(*GEOD.fwd([lon] * 36, [lat] * 36, np.arange(36) * 10, [1e5, 3.9e6] * 18)[:2]).any()


def test_a_wide_zone_is_never_taken_for_one_with_a_wrong_sign(airspace):
    airspace.read(collection(feature(polygon([[-13, 42], [20, 30], [30, 42], [20, 55], [-13, 42]]))))
    assert (airspace.outside_by(13, 42), airspace.said) == (0, "")


def test_a_file_with_a_wrong_sign_throughout_is_refused(airspace):
    with pytest.raises(InputError, match="longitude seems to have the wrong sign"):
        airspace.read(collection(feature(polygon(box(-13.1, 42, -13, 42.1)))))


@pytest.mark.parametrize(
    "broken",
    [
        lambda lon: {"type": "Point", "coordinates": [lon, 42.1]},
        lambda lon: {"type": "Point", "coordinates": [lon, 42.1], "extent": {"radius": -5}},
        lambda lon: {"type": "LineString", "coordinates": [[lon, 42.1], [lon, 42.2]]},
        lambda lon: polygon([[lon, 42.1], [lon, "north"], [lon + 0.1, 42.2]]),
        lambda lon: polygon([[lon, 42.1], [lon, 422], [lon + 0.1, 42.2]]),
        lambda lon: polygon([[lon, 42.1], [0, 0], [lon + 0.1, 42.2]]),
        lambda lon: {"type": "GeometryCollection", "geometries": [NEAR, {"type": "Arc", "coordinates": [lon, 42.1]}]},
    ],
)
def test_a_broken_shape_is_an_error_nearby_and_a_warning_far_away(airspace, broken):
    airspace.read(collection(feature(broken(17))))
    assert "1 zone left out with a broken shape, far from the fleet: Z (feature 1: " in airspace.said
    with pytest.raises(InputError, match=r"feature 1 \('Z'\)"):
        airspace.read(collection(feature(broken(13.5))))


def test_a_feature_with_no_position_may_be_anywhere(airspace):
    with pytest.raises(InputError, match=r"feature 2 .*no position"):
        airspace.read(collection(feature(), feature(None)))


def test_a_shape_with_no_area_is_closed_as_a_line(airspace):
    airspace.read(collection(feature(polygon([[13, 42.1], [13.2, 42.1], [13.2, 42.1], [13, 42.1]]))))
    assert airspace.outside_by(13.1, 42.1) == 0
    assert "no area" in airspace.said


def test_a_solid_in_kml_is_one_zone(airspace):
    corners = box(12.99, 42.02, 13.01, 42.03)
    faces = [[(*corner, height) for corner in corners] for height in (0, 100)]
    faces += [[(*a, 0), (*b, 0), (*b, 100), (*a, 100), (*a, 0)] for a, b in zip(corners, corners[1:], strict=False)]
    rings = (" ".join(",".join(map(str, place)) for place in face) for face in faces)
    shapes = "".join(
        f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
        for ring in rings
    )
    (zone,) = airspace.read(f"<kml><Placemark><MultiGeometry>{shapes}</MultiGeometry></Placemark></kml>")
    assert (len(zone.polygon), airspace.said) == (4, "")


def test_a_long_edge_in_a_projected_crs_is_straight_there(airspace):
    airspace.read(collection(feature(polygon(box(300e3, 4660e3, 500e3, 4700e3)))), options="crs: 'EPSG:32633'")
    to_degrees = pyproj.Transformer.from_crs(32633, 4326, always_xy=True).transform
    assert airspace.outside_by(*to_degrees(401e3, 4660e3 - 10)) == pytest.approx(10, abs=1)


def test_geojson_with_a_member_named_geofence_keeps_its_zones(airspace):
    assert len(airspace.read(collection(feature()) | {"geofence": {"name": "Site"}})) == 1


def test_a_circle_in_an_unknown_form_is_not_taken_for_a_label(airspace):
    circle = {"type": "Point", "coordinates": [13, 42.05], "radius": 800}
    with pytest.raises(InputError, match="radius"):
        airspace.read(collection(feature({"type": "GeometryCollection", "geometries": [NEAR, circle]})))


def test_metres_are_not_assumed_for_a_layer_that_may_name_its_unit_in_another_way(airspace):
    layer = {"lower": 400, "lowerReference": "AGL", "lowerUom": "ft"}
    (zone,) = airspace.read(collection(feature(NEAR | {"layer": layer})))
    assert zone.floor is None
    assert "no known unit" in airspace.said


def test_a_polygon_that_crosses_itself_closes_all_inside_also_if_it_has_a_hole(airspace):
    star = np.column_stack(GEOD.fwd([13] * 6, [42.05] * 6, np.arange(6) * 144.0, [2000] * 6)[:2]).tolist()
    airspace.read(collection(feature(polygon(star, box(12.9995, 42.060, 13.0005, 42.061)))))
    assert airspace.outside_by(13, 42.05) == 0
    assert airspace.outside_by(13, 42.0605) > 30


def test_a_plain_map_file_is_told_which_zones_its_properties_leave_open(airspace):
    high = {"type": "Feature", "geometry": NEAR, "properties": {"id": "high", "lower": "1500 ft AGL"}}
    closed = {"type": "Feature", "geometry": NEAR, "properties": {"id": "closed", "lower": "GND"}}
    airspace.read(collection(high, closed))
    assert airspace.said.endswith("1 zone with a floor or a top, which routes may pass under or over: high")
