"""Polygons in GeoJSON, shapefiles and GeoPackages: their corners, their CRS and their layers."""

import json
import sqlite3
import struct
import sys
from contextlib import closing
from pathlib import Path

import pytest
import shapefile

from patternlang.formats.disk.files import Input
from patternlang.formats.outlines import map_polygons
from patternlang.messages import notes
from patternlang.messages.errors import Fault

OUTER = [[0, 0], [0, 9], [8, 0], [0, 0]]
HOLE = [[1, 1], [2, 1], [1, 3], [1, 1]]
POLYGON = {"type": "Polygon", "coordinates": [OUTER]}
POINT = {"type": "Point", "coordinates": [1, 2]}
WKT = 'PROJCS["a name"]'
NO_CRS = "it names no CRS, and is taken to share the map's"


def read(data, name="a.json", layer="", **sides):
    """The areas as lists, the CRS and the notes; or None."""
    if not isinstance(data, bytes):
        data = json.dumps(data).encode()
    sides = {f".{role}": Input(Path(role), side) for role, side in sides.items()}
    with notes.collected() as said:
        found = map_polygons.read(Input(Path(name), data, sides=sides), layer)
    if found is None:
        return None
    return [[ring.tolist() for ring in rings] for rings in found.areas], found.crs, said


def refusal(*arguments, **options):
    with pytest.raises(Fault) as raised:
        read(*arguments, **options)
    return raised.value.args


# GeoJSON


@pytest.mark.parametrize("name", ["a.json", "a.GeoJSON"])
def test_a_polygon_is_in_degrees_and_loses_its_heights(name):
    high = {"type": "Polygon", "coordinates": [[[*corner, 7] for corner in OUTER], HOLE]}
    assert read(high, name) == ([[OUTER, HOLE]], "EPSG:4326", [])


def test_another_ending_is_not_for_this_reader():
    assert read(POLYGON, "a.txt") is None


@pytest.mark.parametrize(("count", "told"), [(1, "1 point or line"), (3, "3 points or lines")])
def test_collections_are_opened_and_the_rest_is_counted(count, told):
    several = {"type": "MultiPolygon", "coordinates": [[], [HOLE], [OUTER, HOLE]]}
    nested = {"type": "GeometryCollection", "geometries": [*[POINT] * count, several]}
    geometries = [None, {"type": None}, POLYGON, nested]
    features = [{"type": "Feature", "geometry": geometry} for geometry in geometries]
    areas, _, said = read({"type": "FeatureCollection", "features": features})
    assert areas == [[OUTER], [HOLE], [OUTER, HOLE]]
    assert said == [f"it also has {told}, but only polygons mark"]


@pytest.mark.parametrize("kind", ["Point", "LineString", "MultiLineString", "MultiPoint", "Tin"])
def test_a_file_without_polygons(kind):
    assert refusal({"type": kind, "coordinates": [OUTER]})[0] == "it holds no polygons"


@pytest.mark.parametrize(
    "ring", [[], [[1], [2], [3]], [[0, 0], [1, float("nan")], [2, 0]], [[[1, 2], [3, 4]]]]
)
def test_corners_that_are_no_pairs_of_numbers(ring):
    (message,) = refusal({"type": "Polygon", "coordinates": [ring]})
    assert message == "it is cut short or damaged (a corner is no pair of numbers)"


def in_crs(name):
    return {**POLYGON, "crs": {"properties": {"name": name}}}


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("EPSG:32612", "EPSG:32612"),
        ("urn:ogc:def:crs:EPSG::3857", "EPSG:3857"),
        ("urn:ogc:def:crs:EPSG:6.6:32612", "EPSG:32612"),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326"),
    ],
)
def test_the_crs_of_an_older_geojson(name, crs):
    assert read(in_crs(name))[1] == crs


def test_an_unknown_crs_is_quoted_in_part():
    assert refusal(in_crs("a" * 90))[0] == f"its CRS, {'a' * 80}, is not known"


# Shapefiles


@pytest.fixture
def shp(tmp_path):
    with shapefile.Writer(str(tmp_path / "a"), shapefile.POLYGON) as writer:
        writer.field("name", "C")
        writer.null()
        writer.record("nothing")
        writer.poly([OUTER, HOLE])
        writer.record("something")
    return (tmp_path / "a.shp").read_bytes()


def test_a_shapefile_has_the_crs_of_its_prj_file(shp):
    assert read(shp, "a.shp", prj=f" {WKT}\n".encode()) == ([[OUTER, HOLE]], WKT, [])
    assert read(shp, "a.shp") == ([[OUTER, HOLE]], None, [NO_CRS])


def test_without_the_extra(monkeypatch, shp):
    monkeypatch.setitem(sys.modules, "shapefile", None)
    assert refusal(shp, "a.shp")[0] == "reading polygons needs the extra `geo`"


# GeoPackages


def blob(*rings, flags=1, box_numbers=0):
    """A polygon in well-known binary, behind a GeoPackage's header."""
    data = b"GP\0" + bytes([flags]) + bytes(4) + b"\x55" * 8 * box_numbers
    data += struct.pack("<BII", 1, 3, len(rings))
    for ring in rings:
        data += struct.pack("<I", len(ring)) + b"".join(struct.pack("<2d", *xy) for xy in ring)
    return data


def geopackage(layers, crs=WKT):
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE gpkg_spatial_ref_sys (srs_id, definition)")
        database.execute("INSERT INTO gpkg_spatial_ref_sys VALUES (1, ?)", [crs])
        if layers is not None:
            database.execute("CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id)")
        for name, blobs in (layers or {}).items():
            database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'the shape', 1)", [name])
            database.execute(f"CREATE TABLE [{name}] ([the shape])")
            database.executemany(f"INSERT INTO [{name}] VALUES (?)", [[one] for one in blobs])
        database.commit()
        return database.serialize()


@pytest.mark.parametrize(("kind", "box_numbers"), [(0, 0), (1, 4), (2, 6), (3, 6), (4, 8)])
@pytest.mark.parametrize("other_flags", [0, 0b110001])
def test_each_kind_of_bounding_box_is_skipped(kind, box_numbers, other_flags):
    shape = blob(OUTER, HOLE, flags=2 * kind + other_flags, box_numbers=box_numbers)
    assert read(geopackage({'a "b"': [None, blob(), shape]})) == ([[OUTER, HOLE]], WKT, [])


def test_an_empty_point_is_not_counted():
    empty = b"GP\0\x11" + bytes(4) + struct.pack("<BI2d", 1, 1, float("nan"), float("nan"))
    assert read(geopackage({"a": [empty, blob(OUTER)]})) == ([[OUTER]], WKT, [])


def test_a_geopackage_with_a_write_ahead_log():
    data = bytearray(geopackage({"a": [blob(OUTER)]}))
    data[18] = data[19] = 2
    assert read(bytes(data))[0] == [[OUTER]]


@pytest.mark.parametrize("crs", [None, "", "undefined"])
def test_a_layer_without_a_crs(crs):
    assert read(geopackage({"a": [blob(OUTER)]}, crs)) == ([[OUTER]], None, [NO_CRS])


@pytest.mark.parametrize("layers", [None, {}])
def test_a_geopackage_without_layers_is_left_to_the_raster_reader(layers):
    assert read(geopackage(layers)) is None


def test_choosing_a_layer():
    one = geopackage({"lakes": [blob(OUTER)]})
    two = geopackage({"lakes": [blob(OUTER)], "ponds": [blob(HOLE)]})
    assert read(two, layer="lakes")[0] == [[OUTER]]
    assert read(two, layer="ponds")[0] == [[HOLE]]
    assert refusal(two)[:2] == ("it holds several layers", "it has lakes and ponds")
    message, hint, *_ = refusal(one, layer="seas")
    assert message == "it has no layer `seas`"
    assert hint.endswith(" lakes")


def test_a_thousand_layers_are_listed_at_most():
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(geopackage({}))
        names = [[f"n{number}"] for number in range(1, 1003)]
        database.executemany("INSERT INTO gpkg_geometry_columns VALUES (?, 'shape', 1)", names)
        database.commit()
        assert refusal(database.serialize())[1].endswith(" n999 and n1000")
