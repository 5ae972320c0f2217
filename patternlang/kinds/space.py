"""Moves patterns in space, and turns flat things into cutouts that can stand there."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Floats, portable, vectors
from patternlang.patterns.base import Mark, Pattern, Placed
from patternlang.patterns.color import CLEAR
from patternlang.patterns.contour import CirclePath, Contour
from patternlang.patterns.copies import FINE, Copies, Outline
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.solids import Cuboid, Sphere, Wires
from patternlang.patterns.tree import TAPERED, Tree

_FLATTENED = "a pattern in space is used flat here, as it is seen from the front"


def warped_body(tree: Tree, matrix: Floats, shift: Floats, scale: float) -> Tree:
    """Return a tree's points mapped by a matrix and shifted. Widths and units grow by `scale`."""
    tree = tree.in_space()
    x, y, z = (vectors.mapped(matrix, tree.array()) + shift).T
    ways, solids = vectors.mapped(matrix, cast("Floats", tree.direction)), tree.solid_obstacles
    if solids is not None:
        solids = np.column_stack(
            [vectors.mapped(matrix, solids[:, :3]) + shift, solids[:, 3] * scale]
        )
    return replace(
        tree,
        x=x,
        y=y,
        z=z,
        direction=vectors.unit(ways),
        heading=portable.atan2(ways[:, 1], ways[:, 0]),
        length=tree.length * vectors.norm(ways),
        unit=tree.unit * scale,
        width=np.where(tree.width == TAPERED, TAPERED, tree.width * scale),
        solid_obstacles=solids,
    )


def warped(pattern: Pattern, matrix: Floats, shift: Floats) -> Pattern:
    """Return a tree or a drawing mapped in space by a matrix, and then shifted."""
    scale = float(
        portable.power(abs(vectors.dot(matrix[0], np.cross(matrix[1], matrix[2]))), 1 / 3)
    )
    scale = 1.0 if abs(scale - 1) < 1e-12 else scale

    def moved(marks: Iterable[Mark]) -> tuple[Mark, ...]:
        solid = (m if isinstance(m, Cutouts) else Cutouts.lying_flat(copies_of([m])) for m in marks)
        return tuple(mark.warped(matrix, shift, scale) for mark in solid)

    if not isinstance(pattern, Tree):
        return pattern.with_marks(moved(pattern.marks))
    if len(pattern.obstacles):
        notes.tell(
            "the plane shapes that this tree avoided are forgotten",
            "`avoid` them again after moving it",
        )
    made = warped_body(pattern, matrix, shift, scale)
    return replace(
        made, obstacles=np.empty((0, 3)), backdrop=moved(made.backdrop), marks=moved(made.marks)
    )


def copies_of(marks: Iterable[Mark]) -> Copies:
    """Return all the contours of some marks, with a tree's steps as lines.

    Words and grids are faults.
    """
    parts = [Copies.of([])]
    for mark in marks:
        watch.poll()
        if isinstance(mark, Contour | Copies):
            parts.append(mark if isinstance(mark, Copies) else Copies.of([mark]))
        elif isinstance(mark, Cutouts):
            if mark.has_depth:
                notes.tell(_FLATTENED)
            parts.append(mark.seen(np.eye(3))[0])
        elif isinstance(mark, Placed) and isinstance(inner := mark.pattern, Tree | Drawing):
            body = [*inner.backdrop, _steps(inner)] if isinstance(inner, Tree) else []
            parts.append(copies_of([*body, *inner.marks]).moved(mark.place))
        else:
            raise Fault(
                "only shapes and trees can be set in space", "add words and grids afterwards"
            )
    return Copies.joined(parts)


def _steps(tree: Tree) -> Copies:
    if tree.z is not None and np.abs(tree.z).max() > 1e-9:
        notes.tell(_FLATTENED)
    steps, points = np.flatnonzero(tree.parent >= 0), tree.array()[:, :2]
    starts = points[tree.parent[steps]]
    ways = points[steps] - starts
    matrices = np.column_stack([ways[:, 1], -ways[:, 0], ways, starts])
    style = np.full(len(steps), CLEAR), tree.color[steps], tree.drawn_width()[steps]
    return Copies(
        (Outline(np.array([[0.0, 0], [0, 1]]), False),),
        np.zeros(len(steps), np.int32),
        matrices,
        *style,
    )


def stamped(organ: Copies, frames: Floats, sizes: Floats) -> Cutouts:
    """Return an organ at each of some frames, facing the viewer. Its lines grow with `sizes`."""
    watch.reserve(200 * len(organ) * len(frames))
    copies = organ.rows(np.tile(np.arange(len(organ)), len(frames)))
    width = np.where(copies.width == FINE, FINE, copies.width * sizes.repeat(len(organ)))
    return Cutouts(
        replace(copies, width=width),
        frames.repeat(len(organ), axis=0),
        np.ones(len(copies), np.bool_),
    )


def of_solid(shape: Sphere | Cuboid | Wires, style: Contour) -> Cutouts:
    """Return the cutouts that show a solid shape, in the colours and width of `style`."""
    if isinstance(shape, Sphere):
        disc = Copies.of([style._replace(path=CirclePath((0, 0, shape.r)))])
        return stamped(
            disc, np.array([[[1.0, 0, 0], [0, 1, 0], [shape.x, shape.y, shape.z]]]), np.ones(1)
        )
    if isinstance(shape, Wires):
        unit = style._replace(path=np.array([[0.0, 0], [0, 1]]), closed=False)
        frames = np.stack([shape.starts * 0, shape.ends - shape.starts, shape.starts], axis=1)
    else:
        unit, sides = (
            style._replace(path=np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])),
            np.diag(shape.high - shape.low) / 2,
        )
        middle = (shape.low + shape.high) / 2
        frames = np.array(
            [
                [sides[n - 2], sides[n - 1], middle + way * sides[n]]
                for n in range(3)
                for way in (-1, 1)
            ]
        )
    return Cutouts(
        Copies.of([unit]).rows(np.zeros(len(frames), np.int64)),
        frames,
        np.zeros(len(frames), np.bool_),
    )
