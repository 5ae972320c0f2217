"""Where points stand relative to a shape.

`edges` is imported only for a shape that needs it, since it loads Numba.
"""

import numpy as np

from patternlang.models.drawings import solid_geometry
from patternlang.numerics import Flags, Floats, Reals, portable
from patternlang.patterns.shape import Circle, Mask, Rect, Shape
from patternlang.patterns.solids import Cuboid, Sphere, Wires


def contains(shape: Shape, x: Floats, y: Floats, z: Reals = 0.0) -> Flags:
    """Return whether each point lies inside a shape.

    A rectangle holds its low edges but not its high ones, so that rectangles tile a grid. A plane
    shape reaches without end along z.
    """
    if isinstance(shape, Sphere | Cuboid):
        return solid_geometry.contains(shape, _rows(x, y, z)) & shape.solid
    if isinstance(shape, Rect):
        within_x = (shape.x <= x) & (x < shape.x + shape.width)
        within_y = (shape.y <= y) & (y < shape.y + shape.height)
        return within_x & within_y
    if isinstance(shape, Circle):
        dx, dy = x - shape.x, y - shape.y
        return dx * dx + dy * dy <= shape.r * shape.r
    x, y = np.broadcast_arrays(x, y)
    if isinstance(shape, Mask):
        return _is_marked(shape, x, y)
    if isinstance(shape, Wires) or not shape.has_area:
        return np.zeros(x.shape, np.bool_)
    from patternlang.models.drawings import edges

    return edges.enclose(*shape.edges, x.flatten(), y.flatten()).reshape(x.shape)


def _is_marked(mask: Mask, x: Floats, y: Floats) -> Flags:
    height, width = mask.marked.shape
    column = np.clip(x, 0, width - 1).astype(np.int64)
    row = np.clip(y, 0, height - 1).astype(np.int64)
    from_the_bottom = mask.marked[::-1]
    marked: Flags = from_the_bottom[row, column] & contains(Rect(0, 0, width, height), x, y)
    return marked


def _rows(x: Floats, y: Floats, z: Reals) -> Floats:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def to_surface(shape: Shape, x: Floats, y: Floats, z: Reals) -> tuple[Reals, ...]:
    """Return dx, dy and dz from each point to the nearest place on a shape's surface or lines."""
    if isinstance(shape, Sphere | Cuboid | Wires):
        return tuple(solid_geometry.to_surface(shape, _rows(x, y, z)).T)
    dx, dy = _to_edge(shape, x, y)
    return dx, dy, 0.0


def _to_edge(shape: Shape, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return dx and dy from each point to the nearest place on the shape's lines."""
    if isinstance(shape, Circle):
        dx, dy = x - shape.x, y - shape.y
        away = portable.length(dx, dy)
        # From the centre all ways are equally short, and the one along +x is taken.
        stretch = shape.r / np.where(away == 0, 1, away) - 1
        return np.where(away == 0, shape.r, dx * stretch), dy * stretch
    from patternlang.models.drawings import edges

    return edges.shortest_way(shape.edges[0], np.array(x), np.array(y))


def distance(shape: Shape, x: Floats, y: Floats, z: Reals = 0.0) -> Floats:
    """Return each point's distance from a shape, which is 0 inside a shape that has an area."""
    dx, dy, dz = to_surface(shape, x, y, z)
    return np.where(contains(shape, x, y, z), 0.0, np.sqrt(dx * dx + dy * dy + dz * dz))


def pieces(shape: Shape, spacing: float) -> Floats:
    """Return how many equal pieces, none longer than `spacing`, each edge is cut into."""
    x0, y0, x1, y1 = shape.edges[0].T
    return np.ceil(portable.length(x1 - x0, y1 - y0) / spacing)


def beads(shape: Shape, spacing: float) -> Floats:
    """Cut a shape's lines into pieces, and return rows of each one's middle x, y and length."""
    counts = pieces(shape, spacing).astype(np.intp)
    x0, y0, x1, y1 = np.repeat(shape.edges[0], counts, axis=0).T
    # For each bead: how many its edge has, and which of them it is.
    count = np.repeat(counts, counts)
    rank = portable.ranks_in_runs(counts)
    share = (rank + 0.5) / count
    dx, dy = x1 - x0, y1 - y0
    return np.column_stack([x0 + share * dx, y0 + share * dy, portable.length(dx, dy) / count])
