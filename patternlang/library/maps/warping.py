"""The geometry of maps: which cell lies at a place on the earth, in one CRS or in another.

A transform a, b, c, d, e, f puts a column and a row at x = a * column + b * row + c and
y = d * column + e * row + f.

GDAL, rasterio and shapely are slow to load, so they are imported only where a second CRS or
polygons need them.
"""

from typing import Any

import numpy as np

from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.grid import Georeference
from patternlang.patterns.shape import Polygons

_NEGLIGIBLE = 0.01
"""Two grids whose corners are this share of a cell apart lie in the same place."""
_LONGEST_IN_DEGREES = 0.01
_LONGEST_IN_METRES = 1000
"""An edge of about a kilometre stays straight, to within centimetres, in another CRS."""
_MOST_PIECES = 1_000_000
WHOLE_TURNS = (-360, 360)
"""The shifts that leave a longitude at its place."""


def _shifts_to_try(geo: Georeference) -> tuple[int, ...]:
    """Return 0 and, for longitudes, the whole turns: some run from -180, and some to 360."""
    if geo.is_in_degrees:
        return (0, *WHOLE_TURNS)
    return (0,)


def _cell_at(geo: Georeference, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the column and row, with fractions, at these map coordinates."""
    a, b, c, d, e, f = geo.transform
    area = a * e - b * d
    if not area:
        raise Fault("this map's transform gives its cells no area")
    column = (e * (x - c) - b * (y - f)) / area
    row = (a * (y - f) - d * (x - c)) / area
    return column, row


def _place_of(geo: Georeference, column: Array, row: Array) -> tuple[Floats, Floats]:
    """Return the map coordinates of these columns and rows."""
    a, b, c, d, e, f = geo.transform
    return a * column + b * row + c, d * column + e * row + f


def _crs_of(geo: Georeference) -> str | None:
    """Degrees that name no CRS, as is usual in NetCDF, are taken to be those of WGS 84."""
    if geo.crs:
        return geo.crs
    return "EPSG:4326" if geo.is_in_degrees else None


def _parsed(crs: str) -> Any:
    from rasterio.crs import CRS

    is_well_known_text = "[" in crs
    if is_well_known_text:
        return CRS.from_wkt(crs)
    return CRS.from_string(crs)


def _same_crs(one: Georeference, other: Georeference) -> bool:
    """A map that names no CRS is taken to share the other's."""
    ours = _crs_of(one)
    theirs = _crs_of(other)
    if not ours or not theirs or ours == theirs:
        return True
    if one.is_in_degrees and other.is_in_degrees and not (one.crs and other.crs):
        return True
    from patternlang.formats.maps import gdal

    with gdal.session("GDAL cannot compare the two maps' CRS: {error}"):
        return bool(_parsed(ours) == _parsed(theirs))


def lie_apart(one: Georeference, other: Georeference, shape: tuple[int, ...]) -> bool:
    """Return whether two maps of this shape have their cells in different places."""
    height, width = shape
    # The columns and the rows of three corners, which fix an affine map.
    corners = (np.array([0, width, 0]), np.array([0, 0, height]))
    there = _cell_at(other, *_place_of(one, *corners))
    is_shifted = np.abs(np.subtract(there, corners)).max() > _NEGLIGIBLE
    return bool(is_shifted) or not _same_crs(one, other)


def looked_up(values: Array, geo: Georeference, x: Floats, y: Floats, beyond: int) -> Array:
    """Return a map's value at each point, given in its CRS; `beyond` where it does not reach."""
    height, width = values.shape
    results = np.full(x.shape, beyond, values.dtype)
    is_pending = np.ones(x.shape, np.bool_)
    for turn in _shifts_to_try(geo):
        column, row = _cell_at(geo, x + turn, y)
        within = is_pending & (column >= 0) & (column < width) & (row >= 0) & (row < height)
        results[within] = values[row[within].astype(np.intp), column[within].astype(np.intp)]
        is_pending &= ~within
        if turn and within.any():
            corrections.applied(Correction.LONGITUDES)
    return results


def warped(
    values: Array, own: Georeference, onto: Georeference, shape: tuple[int, int], beyond: int
) -> Array:
    """Return a map's value at the centre of each cell of another; `beyond` where it has none."""
    height, width = shape
    results = np.full(shape, beyond, values.dtype)
    if _same_crs(own, onto):
        for row in range(height):
            watch.poll()
            centres = _place_of(onto, np.arange(width) + 0.5, np.array(row + 0.5))
            results[row] = looked_up(values, own, *centres, beyond)
        return results
    from patternlang.formats.maps import gdal

    with gdal.session("GDAL cannot bring it into the map's CRS: {error}") as rasterio:
        from rasterio.warp import reproject

        reproject(
            values,
            results,
            src_crs=_crs_of(own),
            src_transform=rasterio.Affine(*own.transform),
            dst_crs=_crs_of(onto),
            dst_transform=rasterio.Affine(*onto.transform),
            dst_nodata=beyond,
        )
    return results


def burnt_in(polygons: Polygons, geo: Georeference, shape: tuple[int, int]) -> Flags:
    """Flag the map's cells whose centres lie in the polygons."""
    from patternlang.formats.maps import gdal

    failure = (
        "GDAL cannot lay the polygons on the map ({error}); GeoJSON that "
        "names no CRS must be in longitude and latitude"
    )
    with gdal.session(failure) as rasterio:
        from rasterio.features import rasterize

        shapes = _in_crs_of(geo, shape, polygons)
        marked = np.zeros(shape, np.uint8)
        a, b, c, d, e, f = geo.transform
        for turn in _shifts_to_try(geo):
            before = np.count_nonzero(marked)
            if shapes:
                rasterize(shapes, out=marked, transform=rasterio.Affine(a, b, c + turn, d, e, f))
            if turn and np.count_nonzero(marked) > before:
                corrections.applied(Correction.LONGITUDES)
    return marked.view(np.bool_)


def _in_crs_of(geo: Georeference, shape: tuple[int, int], polygons: Polygons) -> list[Any]:
    """Return the polygons in a map's CRS, as GeoJSON has them."""
    from rasterio.warp import transform_geom

    shapes = [
        {"type": "Polygon", "coordinates": [ring.tolist() for ring in rings]}
        for rings in polygons.areas
    ]
    if not polygons.crs:
        return shapes
    own = _parsed(polygons.crs)
    crs = _crs_of(geo)
    if not crs or (not geo.crs and own.is_geographic):
        notes.tell("the map names no CRS, and is taken to share that of the polygons")
        return shapes
    wanted = _parsed(crs)
    if own == wanted:
        return shapes
    longest = _LONGEST_IN_DEGREES if own.is_geographic else _LONGEST_IN_METRES
    edges = polygons.edges[0]
    starts, ends = edges[:, :2], edges[:, 2:]
    if np.abs(starts - ends).max() > longest:
        corrections.applied(Correction.LONG_EDGES)
        shapes = _densified(polygons, longest, _boxes_around(geo, shape, own, wanted))
    return list(transform_geom(own, wanted, shapes))


def _boxes_around(
    geo: Georeference, shape: tuple[int, int], own: Any, wanted: Any
) -> list[tuple[float, ...]]:
    """Return boxes of longitude and latitude that hold the map well inside, if `own` is degrees."""
    from rasterio.warp import transform_bounds

    if not own.is_geographic or wanted.is_geographic:
        return []
    height, width = shape
    x, y = _place_of(geo, np.array([0, width, 0, width]), np.array([0, 0, height, height]))
    west, south, east, north = transform_bounds(wanted, own, x.min(), y.min(), x.max(), y.max())
    if east < west:
        east += 360
    # The corners of a map of the world may lie off the earth, and then its bounds mean nothing.
    if not (east - west < 180 and np.isfinite([south, north]).all()):
        return []
    turns = (0, *WHOLE_TURNS)
    return [(west - 1 + turn, south - 1, east + 1 + turn, north + 1) for turn in turns]


def _densified(polygons: Polygons, longest: float, boxes: list[tuple[float, ...]]) -> list[Any]:
    """Cut the polygons' edges into short ones, so that they can bend in another CRS.

    With `boxes`, only what lies in those is kept: a local CRS fails on the far side of the earth.
    """
    import shapely

    # A ring of fewer than three corners holds nothing, and Shapely fails on it.
    areas = [
        shapely.Polygon(outer, [hole for hole in holes if len(hole) > 2])
        for outer, *holes in polygons.areas
        if len(outer) > 2
    ]
    if boxes:
        areas = [shapely.clip_by_rect(area, *box) for area in areas for box in boxes]
    areas = [area for area in areas if not area.is_empty]
    longest = max(longest, sum(area.length for area in areas) / _MOST_PIECES)
    return [shapely.segmentize(area, longest).__geo_interface__ for area in areas]
