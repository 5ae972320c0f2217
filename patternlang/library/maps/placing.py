"""Lays a mask or a map on another map, or on scattered points, by their places on the earth."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.library.grids import looking_up
from patternlang.library.maps import warping
from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns import placement
from patternlang.patterns.grid import Georeference, Grid
from patternlang.patterns.shape import Mask, Polygons, Shape

_MARKED = 1
_BEYOND = 2
"""A mask is laid as bytes: 0 and 1 as its flags are, and this where it does not reach."""
_BYTES_TO_LOOK_UP = 120
_CHECK_THE_PLACE = "check the place and CRS of each"
# Warping is slow, so each result is kept while its original lives, by the grid that it lies on.
_LAID_MASKS: WeakKeyDictionary[Shape, dict[object, Mask]] = WeakKeyDictionary()
_LAID_MAPS: WeakKeyDictionary[Grid, dict[object, Grid]] = WeakKeyDictionary()


class NoOverlap(Fault):
    """Two maps that are to be read in the same place have none in common."""


def _geo_if_placed(thing: Grid | Mask) -> Georeference | None:
    if thing.geo and thing.geo.is_placed:
        return thing.geo
    return None


def _marked(laid: Array, what: str, how: str) -> Flags:
    """Flag the `_MARKED` entries, and note how the mask was placed and what it did not reach."""
    beyond = np.count_nonzero(laid == _BEYOND)
    if beyond == laid.size:
        raise Fault(f"the mask and the {what} do not overlap", _CHECK_THE_PLACE)
    corrections.applied(Correction.MASK_PLACE)
    message = how
    if beyond:
        message += f"; it does not reach {beyond:,} of the {laid.size:,}, which stay unmarked"
    notes.tell(message)
    return np.asarray(laid == _MARKED)


def on_map(shape: Shape, grid: Grid) -> Shape:
    """Lay a mask or polygons with a place on the earth onto a map.

    Other shapes stay as they are, though a drawing gets a note on which way is up.
    """
    if grid.place is None and shape.is_upright:
        notes.tell(
            "on a grid y points down, so the top of this drawing is at the bottom here",
            "`overlay` shows a drawing upright; for an upright shape, draw it with y pointing down",
        )
    geo = _geo_if_placed(grid)
    if isinstance(shape, Polygons) and not geo:
        raise Fault("these polygons have a place on the earth, but the grid has none")
    if not geo or not isinstance(shape, Polygons | Mask):
        return shape
    cache = _LAID_MASKS.setdefault(shape, {})
    key = (geo.crs, geo.transform, grid.shape)
    if key not in cache:
        if isinstance(shape, Mask):
            cache[key] = _mask_on(shape, geo, grid.shape)
        else:
            cache[key] = _polygons_on(shape, geo, grid.shape)
    return cache[key]


def among_marks_of(grid: Grid, shape: Shape) -> Shape:
    """Return a shape as it lies on a grid, in the coordinates of what is drawn there."""
    shape = on_map(shape, grid)
    if grid.place is None:
        return shape.on_grid(*grid.shape)
    marked = shape.cells(*grid.shape)
    if marked is None:
        return shape
    return Mask(marked).as_areas().moved(placement.from_standing(grid))


def _polygons_on(polygons: Polygons, geo: Georeference, shape: tuple[int, int]) -> Mask:
    marked = warping.burnt_in(polygons, geo, shape)
    if not marked.any():
        raise Fault("the polygons hold no cell of the map", _CHECK_THE_PLACE)
    return Mask(marked)


def _mask_on(mask: Mask, geo: Georeference, shape: tuple[int, int]) -> Mask:
    own = _geo_if_placed(mask)
    has_the_size = mask.marked.shape == shape
    if not own or (has_the_size and not warping.lie_apart(own, geo, shape)):
        return replace(mask, geo=None)

    def warped(flags: Flags) -> Array:
        return warping.warped(flags.astype(np.uint8), own, geo, shape, _BEYOND)

    laid = warped(mask.marked)
    if mask.can_be_lent and has_the_size and (laid == _BEYOND).all():
        return Mask(mask.marked)
    how = "the mask lies on another grid, and is warped onto the map by nearest neighbour"
    marked = _marked(laid, "map", how)
    if mask.by_band is None:
        return Mask(marked)
    bands = [warped(band) == _MARKED for band in np.moveaxis(mask.by_band, 2, 0)]
    return Mask(marked, by_band=np.dstack(bands))


def on_grid_of(grid: Grid, other: Grid) -> Grid:
    """Return `other` on the cells of `grid`, if it has a place, or if both are maps.

    Where it does not reach is a gap.
    """
    if other.place is not None and (other.place, other.shape) != (grid.place, grid.shape):
        return _by_places(grid, other)
    geo = _geo_if_placed(grid)
    own = _geo_if_placed(other)
    if other is grid or not geo or not own:
        return other
    if other.shape == grid.shape and not warping.lie_apart(own, geo, grid.shape):
        return other
    cache = _LAID_MAPS.setdefault(other, {})
    key = (geo.crs, geo.transform, grid.shape)
    if key not in cache:
        cache[key] = _map_on(other, own, geo, grid.shape)
    corrections.applied(Correction.OTHER_GRID)
    notes.tell(
        "the other map lies on another grid, and is warped onto this one by nearest neighbour",
        "where it does not reach, it counts as missing",
    )
    return cache[key]


def _by_places(grid: Grid, other: Grid) -> Grid:
    """Give each cell of a grid the one of `other` that its middle lies in."""
    cache = _LAID_MAPS.setdefault(other, {})
    key = (placement.place_of(grid), grid.shape)
    if key not in cache:
        watch.reserve(_BYTES_TO_LOOK_UP * grid.shape[0] * grid.shape[1])
        rows, columns = np.indices(grid.shape).reshape(2, -1)
        x, y = placement.to_the_plane(grid, columns, rows).T
        rows, columns = looking_up.cells_in_the_plane(other, x, y)
        is_beyond = looking_up.are_beyond(other, rows, columns)
        if is_beyond.all():
            raise NoOverlap("the two grids do not overlap", "`bounds(of=...)` says where each lies")
        sources = np.where(is_beyond, -1, rows * other.shape[1] + columns).reshape(grid.shape)
        cache[key] = replace(_taken(other, sources), geo=None, place=grid.place)
    return cache[key]


def tell_if_apart(grid: Grid, other: Grid) -> None:
    """Say that one map is drawn over another without regard to their places, if those differ."""
    geo = _geo_if_placed(grid)
    own = _geo_if_placed(other)
    if geo and own and warping.lie_apart(own, geo, other.shape):
        notes.tell(
            "the map is laid on cell by cell, and not at its place on the earth",
            "`become cell(of=other) when not missing(of=other)` puts its values there",
        )


def _map_on(other: Grid, own: Georeference, geo: Georeference, shape: tuple[int, int]) -> Grid:
    count = other.shape[0] * other.shape[1]
    watch.reserve(8 * count + (10 + other.bands[0, 0].nbytes) * shape[0] * shape[1])
    # Warping the cells' numbers serves for every band and flag at once.
    sources = warping.warped(np.arange(count).reshape(other.shape), own, geo, shape, beyond=-1)
    if (sources < 0).all():
        raise NoOverlap("the two maps do not overlap", _CHECK_THE_PLACE)
    return replace(_taken(other, sources), geo=own._replace(crs=geo.crs, transform=geo.transform))


def _taken(other: Grid, sources: Array) -> Grid:
    """Return a grid of the cells of another with these numbers. A negative one gives a gap."""
    count = other.shape[0] * other.shape[1]
    is_beyond = sources < 0

    def taken(values: Array) -> Array:
        return np.asarray(values.reshape(count, *values.shape[2:])[sources])

    gaps = is_beyond[..., None] | taken(other.band_gaps())
    excluded = None
    if other.excluded is not None:
        excluded = taken(other.excluded) & ~is_beyond
    warped = replace(
        other,
        cells=taken(other.cells),
        excluded=excluded,
        holes=None,
        certainty=None,
    )
    return warped.with_missing(gaps)


def marks_at(shape: Shape, x: Floats, y: Floats) -> Flags | None:
    """Flag the points that a mask or polygons with a place on the earth mark; None for others."""
    if isinstance(shape, Polygons):
        notes.tell("the points' coordinates are taken to be in the polygons' CRS")
        return _inside(shape, x, y)
    if not isinstance(shape, Mask):
        return None
    geo = _geo_if_placed(shape)
    if not geo:
        return None
    laid = warping.looked_up(shape.marked.astype(np.uint8), geo, x, y, _BEYOND)
    return _marked(laid, "points", "the points' coordinates are taken to be in the mask's CRS")


def _inside(polygons: Polygons, x: Floats, y: Floats) -> Flags:
    inside = geometry.contains(polygons, x, y)
    if not polygons.is_in_degrees:
        return inside
    for turn in warping.WHOLE_TURNS:
        inside_when_turned = geometry.contains(polygons, x + turn, y) & ~inside
        if inside_when_turned.any():
            corrections.applied(Correction.LONGITUDES)
            inside = inside | inside_when_turned
    return inside
