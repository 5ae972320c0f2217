"""Reads the polygons in a GeoJSON file, a shapefile or a GeoPackage.

No GDAL driver sees the file.
"""

import io
import json
import re
from contextlib import closing
from typing import Any

import numpy as np

from patternlang.formats.disk import text
from patternlang.formats.disk.files import Input
from patternlang.host import python_settings
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Hint, SpecError, counted, listing, missing_extra
from patternlang.numerics import Floats
from patternlang.patterns.shape import Polygons

_GEOPACKAGE = b"SQLite format 3\0"
_SHAPEFILE = b"\0\0\x27\x0a"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)

_Found = tuple[list[Any], str | None]
"""Geometries, as GeoJSON has them, and the text that names their CRS."""


def read(file: Input, layer: str) -> Polygons | None:
    """Return a file's polygons, or None if it is none of these formats or holds only rasters."""
    data = file.data
    try:
        if data.startswith(_SHAPEFILE):
            found: _Found | None = _shapefile(file)
        elif data.startswith(_GEOPACKAGE):
            found = _geopackage(data, layer)
        elif file.path.suffix.lower() in (".json", ".geojson"):
            found = _geojson(data)
        else:
            return None
        if found is None:
            return None
        areas, others = _areas(found[0])
    except ImportError:
        raise missing_extra("reading polygons", "geo") from None
    except (SpecError, MemoryError):
        raise
    except Exception as error:
        # The three readers raise many kinds of exception on damaged data.
        raise Fault(f"it is cut short or damaged ({error})") from None
    if not areas:
        raise Fault("it holds no polygons", "give points or lines a buffer first")
    if others:
        notes.tell(f"it also has {counted(others, 'point or line')}, which mark nothing")
    if not found[1]:
        notes.tell("it names no CRS, and is taken to share the map's")
    return Polygons(areas, found[1])


def _areas(geometries: list[Any]) -> tuple[tuple[tuple[Floats, ...], ...], int]:
    """Return each polygon's rings, and how many geometries are something else."""
    polygons: list[Any] = []
    others = 0
    for geometry in geometries:
        kind = geometry and geometry["type"]
        if kind in ("FeatureCollection", "GeometryCollection"):
            geometries += geometry["features" if kind == "FeatureCollection" else "geometries"]
        elif kind == "Feature":
            geometries.append(geometry["geometry"])
        elif kind in ("Polygon", "MultiPolygon"):
            polygons += (
                geometry["coordinates"] if kind == "MultiPolygon" else [geometry["coordinates"]]
            )
        else:
            others += bool(kind)
    areas = tuple(
        tuple(np.array([p[:2] for p in ring], np.float64) for ring in rings)
        for rings in polygons
        if rings
    )
    if not all(
        ring.shape[1:] == (2,) and np.isfinite(ring).all() for rings in areas for ring in rings
    ):
        raise ValueError("a corner is no pair of numbers")
    return areas, others


def _geojson(data: bytes) -> _Found:
    root = json.loads(text.decode(data, "it")[0])
    name = (root.get("crs") or {}).get("properties", {}).get("name", "CRS84")
    if code := re.search(r"EPSG\D[\d.]*?\D*(\d+)$", name):
        return [root], f"EPSG:{code[1]}"
    if not name.endswith("CRS84"):
        raise Fault(f"its CRS, {name[:80]}, is not known", "save it with an EPSG code")
    return [root], "EPSG:4326"


def _shapefile(file: Input) -> _Found:
    import shapefile

    # pyshp's warnings have no class in common but the root of them all.
    with (
        python_settings.ignoring_warnings(Warning),
        shapefile.Reader(shp=io.BytesIO(file.data)) as reader,
    ):
        shapes = [shape.__geo_interface__ for shape in reader.iterShapes() if shape.points]
    projection = file.sides.get(".prj")
    return shapes, projection and text.decode(projection.data, "its .prj file")[0].strip()


def _geopackage(data: bytes, layer: str) -> _Found | None:
    import sqlite3

    import shapely

    with closing(sqlite3.connect(":memory:")) as base:
        # These two bytes ask for a write-ahead log, which a database in memory cannot have.
        base.deserialize(data[:18] + b"\1\1" + data[20:])
        base.set_progress_handler(watch.is_out_of_time, 100_000)
        if not base.execute(
            "SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'"
        ).fetchone():
            return None
        query = """SELECT table_name, column_name, definition FROM gpkg_geometry_columns
            LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"""
        layers = {name: rest for name, *rest in base.execute(query).fetchmany(1000)}
        if not layers:
            return None
        if layer not in layers and (layer or len(layers) > 1):
            message = f"it has no layer `{layer}`" if layer else "it holds several layers"
            hint = Hint(
                "pick one with `layer=`", "pick one with `--set mask_layer=` or `--set area_layer=`"
            )
            raise Fault(message, f"there are {listing(layers, 'and')}", hint)
        table = layer or next(iter(layers))
        column, crs = layers[table]
        quoted = ['"{}"'.format(name.replace('"', '""')) for name in (column, table)]
        geometries = []
        for (blob,) in base.execute("SELECT {} FROM {}".format(*quoted)):
            watch.poll()
            if blob:
                geometries.append(shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]))
    return [
        g.__geo_interface__ for g in geometries if not g.is_empty
    ], crs if crs and "[" in crs else None
