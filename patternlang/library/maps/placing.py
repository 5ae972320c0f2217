"""Lays a mask or a map on another map, or on scattered points, by their places on the earth."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from patternlang.library.maps import warping
from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.grid import Georeference, Grid
from patternlang.patterns.shape import Mask, Polygons, Shape

_UNMARKED, _MARKED, _BEYOND = 0, 1, 2
_CHECK_THE_PLACE = "check the place and CRS of each"
_LAID_MASKS: WeakKeyDictionary[Shape, dict[object, Mask]] = WeakKeyDictionary()
_LAID_MAPS: WeakKeyDictionary[Grid, dict[object, Grid]] = WeakKeyDictionary()


class NoOverlap(Fault):
    """Two maps that are to be read in the same place have none in common."""


def _geo_if_placed(thing: Grid | Mask) -> Georeference | None:
    return thing.geo if thing.geo and thing.geo.is_placed else None


def _marked(found: Array, what: str, how: str) -> Flags:
    """Flag the `_MARKED` entries, and note how the mask was placed and what it did not reach."""
    beyond = np.count_nonzero(found == _BEYOND)
    if beyond == found.size:
        raise Fault(f"the mask and the {what} do not overlap", _CHECK_THE_PLACE)
    corrections.applied(Correction.MASK_PLACE)
    rest = f"; it does not reach {beyond:,} of the {found.size:,}, which stay unmarked"
    notes.tell(how + rest * bool(beyond))
    return np.asarray(found == _MARKED)


def on_map(shape: Shape, grid: Grid) -> Shape:
    """Lay a mask or polygons with a place on the earth onto a map.

    Other shapes stay as they are, though a drawing gets a note on which way is up.
    """
    if shape.is_upright:
        notes.tell(
            "on a grid y points down, so the top of this drawing is at the bottom here",
            "`overlay` shows a drawing upright; for an upright shape, draw it with y pointing down",
        )
    geo = _geo_if_placed(grid)
    if isinstance(shape, Polygons) and not geo:
        raise Fault("these polygons have a place on the earth, but the grid has none")
    if not geo or not isinstance(shape, Polygons | Mask):
        return shape
    known, key = _LAID_MASKS.setdefault(shape, {}), (geo.crs, geo.transform, grid.shape)
    if key not in known:
        if isinstance(shape, Mask):
            known[key] = _mask_on(shape, geo, grid.shape)
        elif (marked := warping.burnt_in(shape, geo, grid.shape)).any():
            known[key] = Mask(marked)
        else:
            raise Fault("the polygons hold no cell of the map", _CHECK_THE_PLACE)
    return known[key]


def _mask_on(mask: Mask, geo: Georeference, shape: tuple[int, int]) -> Mask:
    own = _geo_if_placed(mask)
    if not own or (mask.marked.shape == shape and not warping.lie_apart(own, geo, shape)):
        return replace(mask, geo=None)

    def warped(flags: Flags) -> Array:
        return warping.warped(flags.astype(np.uint8), own, geo, shape, _BEYOND)

    how = "the mask lies on another grid, and is warped onto the map by nearest neighbour"
    found = warped(mask.marked)
    if mask.can_be_lent and mask.marked.shape == shape and (found == _BEYOND).all():
        return Mask(mask.marked)
    marked = _marked(found, "map", how)
    if mask.by_band is None:
        return Mask(marked)
    bands = [warped(band) == _MARKED for band in np.moveaxis(mask.by_band, 2, 0)]
    return Mask(marked, by_band=np.dstack(bands))


def on_grid_of(grid: Grid, other: Grid) -> Grid:
    """Return `other` on the cells of `grid`, if both are maps. Where it does not reach is a gap."""
    geo, own = _geo_if_placed(grid), _geo_if_placed(other)
    if other is grid or not geo or not own:
        return other
    if other.shape == grid.shape and not warping.lie_apart(own, geo, grid.shape):
        return other
    known, key = _LAID_MAPS.setdefault(other, {}), (geo.crs, geo.transform, grid.shape)
    if key not in known:
        known[key] = _map_on(other, own, geo, grid.shape)
    corrections.applied(Correction.OTHER_GRID)
    notes.tell(
        "the other map lies on another grid, and is warped onto this one by nearest neighbour",
        "where it does not reach, it counts as missing",
    )
    return known[key]


def tell_if_apart(grid: Grid, other: Grid) -> None:
    """Say that one map is drawn over another without regard to their places, if those differ."""
    geo, own = _geo_if_placed(grid), _geo_if_placed(other)
    if geo and own and warping.lie_apart(own, geo, other.shape):
        notes.tell(
            "the map is laid on cell by cell, and not at its place on the earth",
            "`become cell(of=other) when not missing(of=other)` puts its values there",
        )


def _map_on(other: Grid, own: Georeference, geo: Georeference, shape: tuple[int, int]) -> Grid:
    count = other.shape[0] * other.shape[1]
    watch.reserve(8 * count + (10 + other.bands[0, 0].nbytes) * shape[0] * shape[1])
    sources = warping.warped(np.arange(count).reshape(other.shape), own, geo, shape, beyond=-1)
    if (is_beyond := sources < 0).all():
        raise NoOverlap("the two maps do not overlap", _CHECK_THE_PLACE)

    def taken(values: Array) -> Array:
        return np.asarray(values.reshape(count, *values.shape[2:])[sources])

    gaps = is_beyond[..., None] | taken(other.band_gaps())
    made = replace(
        other,
        cells=taken(other.cells),
        excluded=None if other.excluded is None else taken(other.excluded) & ~is_beyond,
        geo=own._replace(crs=geo.crs, transform=geo.transform),
        holes=None,
        certainty=None,
    )
    return made.with_missing(gaps)


def marks_at(shape: Shape, x: Floats, y: Floats) -> Flags | None:
    """Flag the points that a mask or polygons with a place on the earth mark; None for others."""
    if isinstance(shape, Polygons):
        notes.tell("the points' coordinates are taken to be in the polygons' CRS")
        inside = geometry.contains(shape, x, y)
        for turn in warping.TURNS[1:] if shape.is_in_degrees else ():
            if (more := geometry.contains(shape, x + turn, y) & ~inside).any():
                corrections.applied(Correction.LONGITUDES)
                inside = inside | more
        return inside
    if not isinstance(shape, Mask) or not (geo := _geo_if_placed(shape)):
        return None
    found = warping.looked_up(shape.marked.astype(np.uint8), geo, x, y, _BEYOND)
    return _marked(found, "points", "the points' coordinates are taken to be in the mask's CRS")
