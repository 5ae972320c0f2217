"""Makes the cutouts that stand in space: organs on a tree, and the faces of solid shapes."""

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Floats
from patternlang.patterns.marks.contours import Contour, Copies, Cutouts
from patternlang.patterns.marks.outline import CirclePath
from patternlang.patterns.solids import Cuboid, Sphere, Wires

_BYTES_FOR_A_ROW = 200


def stamped(organ: Copies, frames: Floats, sizes: Floats) -> Cutouts:
    """Return an organ at each of some frames, facing the viewer. Its lines grow with `sizes`."""
    watch.reserve(_BYTES_FOR_A_ROW * len(organ) * len(frames))
    copies = organ.rows(np.tile(np.arange(len(organ)), len(frames)))
    return Cutouts(
        copies.with_widths_times(sizes.repeat(len(organ))),
        frames.repeat(len(organ), axis=0),
        facing=np.ones(len(copies), np.bool_),
    )


def of_solid(shape: Sphere | Cuboid | Wires, style: Contour) -> Cutouts:
    """Return the cutouts that show a solid shape, in the colours and width of `style`."""
    if isinstance(shape, Sphere):
        disc = style._replace(path=CirclePath((0, 0, shape.r)))
        frame = [[1.0, 0, 0], [0, 1, 0], [shape.x, shape.y, shape.z]]
        return stamped(Copies.of([disc]), np.array([frame]), np.ones(1))
    if isinstance(shape, Wires):
        line = style._replace(path=np.array([[0.0, 0], [0, 1]]), closed=False)
        no_width = np.zeros_like(shape.starts)
        return _fixed(line, np.stack([no_width, shape.ends - shape.starts, shape.starts], axis=1))
    square = style._replace(path=np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]]))
    return _fixed(square, _faces(shape))


def _faces(box: Cuboid) -> Floats:
    """Return a frame for each of a box's six faces."""
    half_sides = np.diag(box.high - box.low) / 2
    middle = (box.low + box.high) / 2
    frames = []
    for axis in range(3):
        # A face across one axis is spanned by the two others.
        spans = [half_sides[axis - 2], half_sides[axis - 1]]
        frames.append([*spans, middle - half_sides[axis]])
        frames.append([*spans, middle + half_sides[axis]])
    return np.array(frames)


def _fixed(contour: Contour, frames: Floats) -> Cutouts:
    """Return a contour at each of some frames, where it does not turn to face the viewer."""
    copies = Copies.of([contour]).rows(np.zeros(len(frames), np.int64))
    return Cutouts(copies, frames, facing=np.zeros(len(frames), np.bool_))
