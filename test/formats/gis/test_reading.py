"""The map formats. GDAL and openpyxl write the files, as they do for users."""

import io
import json
import random
import sqlite3
import zipfile
from contextlib import closing, suppress

import numpy as np
import openpyxl
import pyproj
import pytest
import shapely

from murarp_planner import InputError

UTM = "EPSG:32653"


def gdal(path, sites, crs="EPSG:4326", shape=shapely.Point, **options):
    raw = pytest.importorskip("pyogrio.raw")
    names, lats, lons, weights = zip(*sites, strict=True)
    places = zip(*pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lons, lats), strict=True)
    shapes = [shape(*place) for place in places]
    columns = [np.array(names, object), np.array(weights)]
    kind = shapes[0].geom_type
    options |= {"driver": "KML"} if path.suffix == ".kml" else {}
    raw.write(path, shapely.to_wkb(shapes), columns, ["name", "weight"], geometry_type=kind, crs=crs, **options)
    return path


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def parts(folder, stem, without=()):
    return {f"export/{p.name}": p.read_bytes() for p in folder.glob(f"{stem}.*") if p.suffix not in without}


def workbook(**sheets):
    book = openpyxl.Workbook()
    saved = io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def collection(*geometries, **members):
    features = [{"type": "Feature", "properties": None, "geometry": geometry} for geometry in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.mark.parametrize("crs", ["EPSG:4326", UTM, "EPSG:6675"])
@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.shp.zip", "a.kml"])
def test_what_gdal_writes_is_read_in_its_crs(desk, sites, name, crs):
    gdal(desk.folder / name, sites, crs)
    assert (desk.targets(name), desk.warnings) == (sites, [])


def test_a_kmz_and_a_shapefile_zipped_on_a_mac_are_read(desk, sites):
    gdal(desk.folder / "a.shp", sites, UTM)
    assert desk.targets("b.zip", zipped({**parts(desk.folder, "a"), "__MACOSX/export/._a.shp": "junk"})) == sites
    kml = gdal(desk.folder / "c.kml", sites).read_bytes()
    assert desk.targets("c.kmz", zipped({"doc.kml": kml, "files/icon.png": ""})) == sites


@pytest.mark.parametrize("without", [(), (".cpg", ".shx")])
def test_a_shapefile_in_a_code_page_keeps_its_names(desk, without):
    sites = [("七尾中学校", 37.05, 136.97, 1), ("市立病院", 37.06, 136.9, 2)]
    gdal(desk.folder / "a.shp", sites, encoding="cp932")
    assert desk.targets("b.zip", zipped(parts(desk.folder, "a", without))) == sites


def test_projected_metres_need_a_crs(desk, sites):
    gdal(desk.folder / "a.shp", sites, UTM)
    assert "projected metres, and it has no CRS" in desk.refusal("b.zip", zipped(parts(desk.folder, "a", [".prj"])))
    assert desk.targets("b.zip", crs=UTM) == sites
    assert "'EPSG:1' is unknown" in desk.refusal("b.zip", crs="EPSG:1")


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.kml"])
def test_a_building_around_a_courtyard_counts_as_a_point_inside_it(desk, name):
    def building(x, y):
        return shapely.Point(x, y).buffer(4e-4).difference(shapely.Point(x, y).buffer(3e-4))

    gdal(desk.folder / name, [("ring", 37.05, 136.97, 1)], shape=building)
    ((_, lat, lon, _),) = desk.targets(name)
    assert building(136.97, 37.05).contains(shapely.Point(lon, lat))


def test_a_building_on_the_antimeridian_stays_there(desk):
    ring = [[179.999, -16.8], [-179.997, -16.8], [-179.997, -16.81], [179.999, -16.81], [179.999, -16.8]]
    text = collection({"type": "Polygon", "coordinates": [ring]})
    assert desk.targets("a.geojson", text, home="{lat: -16.8, lon: 179.9}") == [("target-1", -16.805, -179.999, 1)]


def test_lines_and_several_points_count_and_are_announced(desk):
    pair = [[137, 37], [137, 37.1]]
    text = collection({"type": "LineString", "coordinates": pair}, {"type": "MultiPoint", "coordinates": pair})
    assert [lat for _, lat, _, _ in desk.targets("a.json", text)] == [37.05, 37, 37.1]
    assert "its middle: feature 1" in desk.said
    assert "each of which is a target: feature 2" in desk.said


@pytest.mark.parametrize(
    "geometry",
    [
        None,
        *({"type": "Point", "coordinates": coordinates} for coordinates in ([], [1], "137,37")),
        {"type": "Circle", "coordinates": [1]},
        {"type": "Polygon", "coordinates": [[[137, 37]]]},
    ],
)
def test_a_feature_without_a_usable_geometry_is_named(desk, geometry):
    assert "feature 2: " in desk.refusal("a.geojson", collection({"type": "Point", "coordinates": [137, 37]}, geometry))


def test_a_linked_crs_is_not_fetched(desk):
    assert "never fetched" in desk.refusal(
        "a.geojson", collection(crs={"type": "link", "properties": {"href": "a.prj"}})
    )


def test_a_plain_list_of_records_is_a_table(desk, sites):
    records = [dict(zip(("id", "lat", "lon", "weight"), site, strict=True)) for site in sites]
    assert desk.targets("a.json", json.dumps(records)) == sites


def test_gpx_waypoints_are_targets_and_tracks_are_not(desk):
    waypoint = '<wpt lat="37.05" lon="136.97"><name>A</name><extensions><x:weight>3</x:weight></extensions></wpt>'
    assert desk.targets("a.gpx", f"<gpx>{waypoint}<trk/></gpx>") == [("A", 37.05, 136.97, 3)]
    assert "1 track not read" in desk.said
    assert "only tracks" in desk.refusal("a.gpx", "<gpx><trk/></gpx>")


def test_a_kml_folder_can_be_chosen_and_a_bad_placemark_is_named_by_line(desk):
    folder = "<Folder><name>{0}</name><Placemark><Point><coordinates>{1}</coordinates></Point></Placemark></Folder>\n"
    text = f"<kml>\n{folder.format('Schools', ' 136.97, 37.05, 0 ')}{folder.format('Other', '136,97,37,05')}</kml>"
    assert "placemark at line 3" in desk.refusal("a.kml", text)
    assert desk.targets("a.kml", layer="schools") == [("target-1", 37.05, 136.97, 1)]


def test_one_of_several_layers_must_be_chosen(desk, sites):
    gdal(desk.folder / "a.gpkg", sites[:1], layer="schools")
    gdal(desk.folder / "a.gpkg", sites[1:], layer="clinics")
    assert "choose one layer with --layer" in desk.refusal("a.gpkg")
    assert desk.targets("a.gpkg", layer="clinics") == sites[1:]


def test_a_geopackage_view_cannot_run_for_ever(desk, sites):
    with closing(sqlite3.connect(gdal(desk.folder / "a.gpkg", sites))) as database:
        endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i FROM n WHERE i = 0"
        database.executescript(f"DROP TABLE a; CREATE VIEW a AS {endless}")
    assert "interrupted" in desk.refusal("a.gpkg")


def test_the_sheet_with_positions_is_found_under_its_title(desk, sites):
    table = [["Sites"], [], [None, "Name", "Lat", "Long", "Weight"], *([None, *site] for site in sites)]
    assert desk.targets("a.xlsx", workbook(Notes=[["Read me"]], Data=table)) == sites
    assert "were not read: Notes" in desk.said
    assert "choose one sheet" in desk.refusal("a.xlsx", workbook(A=table, B=[*table, [None, "x", "?", 137, 1]]))
    assert "sheet 'B', row 7, column 'Lat'" in desk.refusal("a.xlsx", layer="B")


def test_a_workbook_with_xml_entities_is_refused(desk, sites):
    with zipfile.ZipFile(io.BytesIO(workbook(A=[["name", "lat", "lon", "weight"], *sites]))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = b'<!DOCTYPE w [<!ENTITY e "7">]>' + members[sheet].replace(b">7<", b">&e;<")
    assert "not allowed" in desk.refusal("a.xlsx", zipped(members))


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.shp.zip", "a.kml"])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(desk, sites, name):
    whole = gdal(desk.folder / name, sites).read_bytes()
    rng = random.Random(1)
    read = 0
    for _ in range(40):
        damaged = bytearray(whole[: rng.choice([len(whole), rng.randrange(1, len(whole))])])
        for _ in range(3):
            damaged[rng.randrange(len(damaged))] = rng.randrange(256)
        with suppress(InputError):
            read += bool(desk.targets(name, bytes(damaged)))
    assert read < 40
