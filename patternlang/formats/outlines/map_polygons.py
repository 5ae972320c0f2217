"""Reads the polygons in a GeoJSON file, a shapefile or a GeoPackage.

No GDAL driver sees the file.
"""

import io
import json
import re
from collections.abc import Collection
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from patternlang.formats import faults
from patternlang.formats.disk import text
from patternlang.formats.disk.files import Input
from patternlang.host import python_settings
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Hint, counted, listing, missing_extra
from patternlang.numerics import Floats
from patternlang.patterns.shape import Polygons

_GEOPACKAGE_SIGNATURE = b"SQLite format 3\0"
_SHAPEFILE_SIGNATURE = b"\0\0\x27\x0a"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
"""The size of each kind of bounding box that a GeoPackage may put before a geometry."""
_MOST_LAYERS = 1000
_SQL_STEPS_BETWEEN_CHECKS = 100_000
_HAS_LAYERS = "SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'"
_LAYERS = """SELECT table_name, column_name, definition FROM gpkg_geometry_columns
    LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"""


class _VectorLayer(NamedTuple):
    """Geometries, as GeoJSON has them, and the text that names their CRS."""

    geometries: list[Any]
    crs: str | None


def read(file: Input, layer: str) -> Polygons | None:
    """Return a file's polygons, or None if it is none of these formats or holds only rasters."""
    with faults.from_library():
        contents = _layer_in(file, layer)
        if contents is None:
            return None
        polygons, other_count = _polygons_among(contents.geometries)
        areas = tuple(tuple(map(_corners, rings)) for rings in polygons if rings)
    if not areas:
        raise Fault("it holds no polygons", "give points or lines a buffer first")
    if other_count:
        others = counted(other_count, "point or line", "points or lines")
        notes.tell(f"it also has {others}, but only polygons mark")
    if not contents.crs:
        notes.tell("it names no CRS, and is taken to share the map's")
    return Polygons(areas, contents.crs)


def _layer_in(file: Input, layer: str) -> _VectorLayer | None:
    # Each reader imports its own library, since that may be absent and the others do not need it.
    try:
        if file.data.startswith(_SHAPEFILE_SIGNATURE):
            return _shapefile(file)
        if file.data.startswith(_GEOPACKAGE_SIGNATURE):
            return _geopackage(file.data, layer)
    except ImportError:
        raise missing_extra("reading polygons", "geo") from None
    if file.path.suffix.lower() in (".json", ".geojson"):
        return _geojson(file.data)
    return None


def _polygons_among(geometries: list[Any]) -> tuple[list[Any], int]:
    """Return each polygon's rings, and how many geometries are something else."""
    polygons: list[Any] = []
    other_count = 0
    # The members of a collection are added to the list as it is walked.
    queue = list(geometries)
    for geometry in queue:
        if not geometry:
            continue
        kind = geometry["type"]
        if kind == "FeatureCollection":
            queue += geometry["features"]
        elif kind == "GeometryCollection":
            queue += geometry["geometries"]
        elif kind == "Feature":
            queue.append(geometry["geometry"])
        elif kind == "MultiPolygon":
            polygons += geometry["coordinates"]
        elif kind == "Polygon":
            polygons.append(geometry["coordinates"])
        elif kind:
            other_count += 1
    return polygons, other_count


def _corners(ring: list[Any]) -> Floats:
    """Return the x and y of a ring's corners, without any heights."""
    corners = np.array([position[:2] for position in ring], np.float64)
    if corners.shape[1:] != (2,) or not np.isfinite(corners).all():
        raise ValueError("a corner is no pair of numbers")
    return corners


def _geojson(data: bytes) -> _VectorLayer:
    content, _ = text.decode(data, "it")
    root = json.loads(content)
    # GeoJSON is in longitude and latitude, unless it has the `crs` of its 2008 edition.
    crs = root.get("crs") or {}
    name = crs.get("properties", {}).get("name", "CRS84")
    # As in EPSG:32612, or urn:ogc:def:crs:EPSG:6.6:32612 with the version of the registry.
    if code := re.search(r"EPSG\D[\d.]*?\D*(\d+)$", name):
        return _VectorLayer([root], f"EPSG:{code[1]}")
    if not name.endswith("CRS84"):
        raise Fault(f"its CRS, {name[:80]}, is not known", "save it with an EPSG code")
    return _VectorLayer([root], "EPSG:4326")


def _shapefile(file: Input) -> _VectorLayer:
    import shapefile

    # pyshp's warnings have no class in common but the root of them all.
    with (
        python_settings.ignoring_warnings(Warning),
        shapefile.Reader(shp=io.BytesIO(file.data)) as reader,
    ):
        shapes = [shape.__geo_interface__ for shape in reader.iterShapes() if shape.points]
    if ".prj" not in file.sides:
        return _VectorLayer(shapes, None)
    crs, _ = text.decode(file.sides[".prj"].data, "its .prj file")
    return _VectorLayer(shapes, crs.strip())


def _geopackage(data: bytes, wanted_layer: str) -> _VectorLayer | None:
    import sqlite3

    import shapely

    with closing(sqlite3.connect(":memory:")) as database:
        # These two bytes ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(data[:18] + b"\1\1" + data[20:])
        database.set_progress_handler(watch.is_out_of_time, _SQL_STEPS_BETWEEN_CHECKS)
        if not database.execute(_HAS_LAYERS).fetchone():
            return None
        listed = database.execute(_LAYERS).fetchmany(_MOST_LAYERS)
        layers = {table: (column, crs) for table, column, crs in listed}
        if not layers:
            return None
        table = _chosen_layer(layers, wanted_layer)
        column, crs = layers[table]
        shapes = []
        for (blob,) in database.execute(f"SELECT {_quoted(column)} FROM {_quoted(table)}"):
            watch.poll()
            if blob:
                # The header has 8 bytes and a box, whose kind is in bits 1 to 3 of its flags.
                start = 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]
                shapes.append(shapely.from_wkb(blob[start:]))
    geometries = [shape.__geo_interface__ for shape in shapes if not shape.is_empty]
    # A layer with no CRS has the word "undefined" in place of well-known text.
    if not crs or "[" not in crs:
        crs = None
    return _VectorLayer(geometries, crs)


def _chosen_layer(layers: Collection[str], wanted: str) -> str:
    if wanted in layers:
        return wanted
    if wanted:
        message = f"it has no layer `{wanted}`"
    elif len(layers) > 1:
        message = "it holds several layers"
    else:
        return next(iter(layers))
    hint = Hint(
        "pick one with `layer=`",
        for_tool="pick one with `--set mask_layer=` or `--set area_layer=`",
    )
    raise Fault(message, f"it has {listing(layers, 'and')}", hint)


def _quoted(name: str) -> str:
    """Quote a name for SQL."""
    return '"' + name.replace('"', '""') + '"'
