"""Lays a mask on a map or on scattered points, by their places on the earth."""

from weakref import WeakKeyDictionary

import numpy as np

from patternlang import corrections, notes
from patternlang.corrections import Correction
from patternlang.errors import Fault
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.grid import Georeference, Grid
from patternlang.patterns.shape import Mask, Polygons, Shape

_UNMARKED, _MARKED, _BEYOND = 0, 1, 2
_NEGLIGIBLE = 0.01
"""Two grids whose corners are this share of a cell apart lie in the same place."""
_WARPED: WeakKeyDictionary[Shape, dict[object, Mask]] = WeakKeyDictionary()


def _cell_at(geo: Georeference, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the column and row, with fractions, at these map coordinates."""
    a, b, c, d, e, f = geo.transform
    area = a * e - b * d
    if not area:
        raise Fault("this map's transform gives its cells no area")
    return (e * (x - c) - b * (y - f)) / area, (a * (y - f) - d * (x - c)) / area


def _place_of(geo: Georeference, column: Array, row: Array) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = geo.transform
    return a * column + b * row + c, d * column + e * row + f


def _same_crs(one: Georeference, other: Georeference) -> bool:
    """A map that names no CRS is taken to share the other's."""
    if not one.crs or not other.crs or one.crs == other.crs:
        return True
    from patternlang.formats import gdal

    with gdal.session("GDAL cannot compare the two maps' CRS: {error}") as rasterio:
        return bool(rasterio.CRS.from_wkt(one.crs) == rasterio.CRS.from_wkt(other.crs))


def lie_apart(one: Georeference | None, other: Georeference | None, shape: tuple[int, ...]) -> bool:
    """Return whether two grids of this shape both have a place on the earth, but not the same."""
    if not (one and other and one.is_placed and other.is_placed):
        return False
    corners = np.array([0, shape[1], 0]), np.array([0, 0, shape[0]])
    there = _cell_at(other, *_place_of(one, *corners))
    return bool(np.abs(np.subtract(there, corners)).max() > _NEGLIGIBLE) or not _same_crs(
        one, other
    )


def _looked_up(mask: Mask, x: Floats, y: Floats) -> Array:
    """Return `_UNMARKED`, `_MARKED` or `_BEYOND` for each point, given in the mask's CRS."""
    assert mask.geo
    (height, width), (column, row) = mask.marked.shape, _cell_at(mask.geo, x, y)
    within = (column >= 0) & (column < width) & (row >= 0) & (row < height)
    found = np.full(within.shape, _BEYOND, np.uint8)
    found[within] = mask.marked[row[within].astype(np.intp), column[within].astype(np.intp)]
    return found


def _warped(mask: Mask, geo: Georeference, shape: tuple[int, int]) -> Array:
    """Return `_UNMARKED`, `_MARKED` or `_BEYOND` for the centre of each cell of a map."""
    assert mask.geo
    found = np.full(shape, _BEYOND, np.uint8)
    if _same_crs(mask.geo, geo):
        for row in range(shape[0]):
            centres = _place_of(geo, np.arange(shape[1]) + 0.5, np.array(row + 0.5))
            found[row] = _looked_up(mask, *centres)
        return found
    from patternlang.formats import gdal

    with gdal.session("GDAL cannot bring the mask into the map's CRS: {error}") as rasterio:
        from rasterio.warp import reproject

        places = {
            f"{side}_{name}": value
            for side, own in (("src", mask.geo), ("dst", geo))
            for name, value in (("crs", own.crs), ("transform", rasterio.Affine(*own.transform)))
        }
        reproject(mask.marked.astype(np.uint8), found, dst_nodata=_BEYOND, **places)
    return found


def _marked(found: Array, what: str, how: str) -> Flags:
    """Flag the `_MARKED` entries, and note how the mask was placed and what it did not reach."""
    beyond = np.count_nonzero(found == _BEYOND)
    if beyond == found.size:
        raise Fault(f"the mask and the {what} do not overlap", "check the place and CRS of each")
    corrections.applied(Correction.MASK_PLACE)
    rest = f"; it does not reach {beyond:,} of the {found.size:,}, which stay unmarked"
    notes.tell(how + rest * bool(beyond))
    return np.asarray(found == _MARKED)


def _burnt_in(polygons: Polygons, grid: Grid) -> Mask:
    """Return the mask of the map's cells whose centres lie in the polygons."""
    from patternlang.formats import gdal

    if not (geo := grid.geo) or not geo.is_placed:
        raise Fault("these polygons have a place on the earth, but the grid has none")
    known, key = _WARPED.setdefault(polygons, {}), (geo.crs, geo.transform, grid.shape)
    if key not in known:
        with gdal.session(
            "GDAL cannot lay the polygons on the map ({error}); GeoJSON that "
            "names no CRS must be in longitude and latitude"
        ) as rasterio:
            from rasterio.features import rasterize
            from rasterio.warp import transform_geom

            shapes = [
                {"type": "Polygon", "coordinates": [r.tolist() for r in rings]}
                for rings in polygons.areas
            ]
            if polygons.crs and geo.crs:
                read = rasterio.CRS.from_wkt if "[" in polygons.crs else rasterio.CRS.from_string
                own, wanted = read(polygons.crs), rasterio.CRS.from_wkt(geo.crs)
                shapes = shapes if own == wanted else transform_geom(own, wanted, shapes)
            elif polygons.crs:
                notes.tell("the map names no CRS, and is taken to share that of the polygons")
            marked = rasterize(
                shapes, grid.shape, transform=rasterio.Affine(*geo.transform), dtype="uint8"
            )
        if not marked.any():
            raise Fault("the polygons hold no cell of the map", "check the place and CRS of each")
        known[key] = Mask(marked.view(np.bool_))
    return known[key]


def on_map(shape: Shape, grid: Grid) -> Shape:
    """Lay a mask or polygons with a place on the earth onto a map.

    Other shapes stay as they are.
    """
    geo = grid.geo
    if isinstance(shape, Polygons):
        return _burnt_in(shape, grid)
    if not (
        isinstance(shape, Mask) and shape.geo and shape.geo.is_placed and geo and geo.is_placed
    ):
        return shape
    known, key = _WARPED.setdefault(shape, {}), (geo.crs, geo.transform, grid.shape)
    if key not in known:
        if shape.marked.shape == grid.shape and not lie_apart(shape.geo, geo, grid.shape):
            known[key] = Mask(shape.marked)
        else:
            how = "the mask lies on another grid, and is warped onto the map by nearest neighbour"
            known[key] = Mask(_marked(_warped(shape, geo, grid.shape), "map", how))
    return known[key]


def marks_at(shape: Shape, x: Floats, y: Floats) -> Flags | None:
    """Flag the points that a mask with a place on the earth marks; None for any other shape."""
    if isinstance(shape, Polygons):
        notes.tell("the points' coordinates are taken to be in the polygons' CRS")
    if not (isinstance(shape, Mask) and shape.geo and shape.geo.is_placed):
        return None
    how = "the points' coordinates are taken to be in the mask's CRS"
    return _marked(_looked_up(shape, x, y), "points", how)
