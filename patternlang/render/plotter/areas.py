"""For a filled area, a pen leaves out what lies beneath, outlines it and hatches it."""

from collections.abc import Iterator

import numpy as np
import shapely

from patternlang.limits import watch
from patternlang.numerics import Array, portable
from patternlang.patterns.transform import Transform
from patternlang.render.plotter.geometry import Inked

HATCH_GAP = 2
"""From one line of hatching to the next, in pen widths."""
HATCH_ANGLES = (45, 135, 0, 90, 22.5, 112.5, 67.5, 157.5)
"""The directions of the hatching, for each main colour in turn."""
_SLIVER = 0.002
"""Whatever is thinner than this, in pixels, comes of rounding."""
_STUB = 50 * _SLIVER
"""A line that ends on the edge of what covers it may stick out this far, and would leave a dot."""
_BYTES_FOR_A_LINE = 400
_POLYGONS_AT_ONCE = 64


def uncovered(inked: Inked) -> Inked:
    """Cut from each geometry what a later opaque area covers."""
    covers = np.flatnonzero(inked.are_areas & (inked.colors & 255 == 255))
    if not len(covers):
        return inked
    tree = shapely.STRtree(inked.geometries[covers])
    # A line along an area's very edge is not covered by it.
    shrunk = shapely.buffer(tree.geometries, -_SLIVER, join_style="mitre")
    shapely.prepare(shrunk)
    geometries = inked.geometries.copy()
    are_areas = inked.are_areas
    for row, geometry in enumerate(inked.geometries[: covers[-1]]):
        watch.poll()
        near = tree.query(geometry)
        later = near[covers[near] > row]
        later = later[shapely.intersects(shrunk[later], geometry)]
        if len(later) and are_areas[row]:
            geometries[row] = geometry.difference(shapely.union_all(tree.geometries[later]))
        elif len(later):
            parts = shapely.get_parts(geometry.difference(shapely.union_all(shrunk[later])))
            geometries[row] = shapely.MultiLineString(list(parts[shapely.length(parts) > _STUB]))
    return inked._replace(geometries=geometries).rows(~shapely.is_empty(geometries))


def simple_parts(geometries: Array) -> tuple[Array, Array]:
    """Return single points, lines and polygons, and the index of the geometry that each is of."""
    parts, owners = shapely.get_parts(geometries, return_index=True)
    # A collection may itself hold multiple ones.
    parts, inner = shapely.get_parts(parts, return_index=True)
    return parts, owners[inner]


def as_lines(inked: Inked, angles: Array, pen_width: float) -> tuple[Array, Array]:
    """Return the lines and points to draw, and the row that each is of.

    `angles` has the direction in which each row is hatched, if it is an area.
    """
    parts, rows = simple_parts(inked.geometries)
    is_of_an_area = inked.are_areas[rows]
    is_polygon = shapely.area(parts) > _SLIVER * shapely.length(parts)
    # An area that is cut may leave a line or a point, and a line a point.
    is_whole = shapely.get_dimensions(parts) == shapely.get_dimensions(inked.geometries)[rows]
    lines = [parts[~is_of_an_area & is_whole]]
    owners = [rows[~is_of_an_area & is_whole]]

    polygons = parts[is_polygon]
    rows = rows[is_polygon]
    lines.append(shapely.boundary(polygons))
    owners.append(rows)
    # The outline alone inks one that is nowhere wider than the pen.
    has_room = ~shapely.is_empty(shapely.buffer(polygons, -pen_width / 2))
    for angle in np.unique(angles).tolist():
        chosen = np.flatnonzero(has_room & (angles[rows] == angle))
        for hatching, polygon in _hatching(polygons[chosen], angle, HATCH_GAP * pen_width):
            lines.append(hatching)
            owners.append(rows[chosen[polygon]])

    parts, which = simple_parts(np.concatenate(lines))
    return parts, np.concatenate(owners)[which]


def _hatching(polygons: Array, angle: float, gap: float) -> Iterator[tuple[Array, Array]]:
    """Yield lines of hatching, and the index of each one's polygon. They line up in all of them."""
    # Pixels count downwards. In a plane that is turned back by the angle, the hatching is level.
    left, low, right, high = shapely.bounds(
        shapely.transform(polygons, Transform(angle=angle).apply)
    ).T
    # Half a gap off the whole multiples, it seldom runs along an edge.
    firsts = np.ceil(low / gap - 0.5)
    counts = (np.ceil(high / gap - 0.5) - firsts).astype(np.int64)
    watch.reserve(_BYTES_FOR_A_LINE * counts.sum())
    owners = np.repeat(np.arange(len(polygons)), counts)
    number = portable.ranks_in_runs(counts)
    y = gap * (firsts[owners] + number + 0.5)
    ends = np.column_stack([left[owners] - 1, y, right[owners] + 1, y]).reshape(-1, 2, 2)
    if not len(ends):
        return
    # All the lines of a polygon are cut in one go, which is far quicker if it has many corners.
    crossed, sheaf = np.unique(owners, return_inverse=True)
    lines = shapely.linestrings(Transform(angle=-angle).apply(ends))
    sheaves = shapely.multilinestrings(lines, indices=sheaf)
    for start in range(0, len(crossed), _POLYGONS_AT_ONCE):
        watch.poll()
        some = slice(start, start + _POLYGONS_AT_ONCE)
        parts, which = simple_parts(shapely.intersection(sheaves[some], polygons[crossed[some]]))
        is_line = shapely.length(parts) > 0
        yield parts[is_line], crossed[some][which[is_line]]
