"""Flattens what stands in space into a drawing, as the figure's `view` sees it.

The projection is parallel. Depth is cut into slabs, which are painted from the back, each a little
less hazy than the one before.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from patternlang.kinds import marks_in_the_plane
from patternlang.kinds.placed import Placed
from patternlang.limits import watch
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.numerics import Array, Floats, portable, vectors
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import INK, WHITE, channels, ink_on, pack
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Figure
from patternlang.patterns.grid import Grid
from patternlang.patterns.marks.contours import Copies, Cutouts
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.placement import is_shown_as_cells
from patternlang.patterns.transform import Transform
from patternlang.patterns.tree import TAPERED, Tree, steps_alone, with_each_mark
from patternlang.render import depth_ties, flattening

_SLABS = 24
_HAZE = 0.62
"""How far the farthest slab's colours are mixed with the background."""
_STEREO_ANGLE = 2.5
_STEREO_SPACING = 1.1
"""The distance between the two views, in widths of one."""
_TAPER = 0.88
"""Along an axis, a step is drawn at least this share as wide as the one before it."""
_TAPER_STEPS = 5
"""A sudden thinning is spread over this many steps."""


class _Haze(NamedTuple):
    """The colour into which far things fade, and the share of it that the farthest get."""

    background: int
    greatest: float


def seen(pattern: Pattern, figure: Figure) -> Pattern:
    """Return the pattern as a flat one. A grid that is drawn in the plane becomes a drawing."""
    if isinstance(pattern, Grid) and not is_shown_as_cells(pattern):
        pattern = Drawing(marks=marks_in_the_plane(pattern))
    if not pattern.bulk.is_solid:
        return pattern
    view = view_matrix(*figure.view)
    # Each shade of a haze would take a pen.
    haze = _Haze(figure.background, 0.0 if figure.pen else _HAZE)
    if not figure.stereo:
        return _projected(pattern, view, haze)

    left = _projected(pattern, _turned(view, _STEREO_ANGLE), haze)
    right = _projected(pattern, _turned(view, -_STEREO_ANGLE), haze)
    if figure.stereo == "crossed":
        left, right = right, left
    bounds = flattening.bounds([*flattening.flatten(left), *flattening.flatten(right)], 0)
    beside = Transform(x=_STEREO_SPACING * bounds.width)
    return Drawing(marks=(Placed(left), Placed(right, beside)))


def view_matrix(azimuth: float, elevation: float) -> Floats:
    """Return the rotation that shows space to a viewer who has moved right, and then up."""
    return vectors.mapped(vectors.rotation("x", elevation), vectors.rotation("y", -azimuth).T).T


def _turned(view: Floats, angle: float) -> Floats:
    """Return a view that is then turned about the viewer's own upright axis."""
    return vectors.mapped(vectors.rotation("y", angle), view.T).T


def _projected(pattern: Pattern, view: Floats, haze: _Haze) -> Pattern:
    """Return a pattern as it is seen. Each that is placed in it turns about its own origin."""
    if not pattern.bulk.is_solid:
        return pattern

    def with_inside_projected(mark: Mark) -> Mark:
        return mark.with_patterns(lambda inner: _projected(inner, view, haze))

    pattern = with_each_mark(pattern, with_inside_projected)
    if not pattern.bulk.is_solid:
        return pattern

    tree = pattern if isinstance(pattern, Tree) else None
    if tree is None:
        pattern = Drawing(marks=marks_in_the_plane(pattern))
    cutouts = [mark for mark in pattern.all_marks() if isinstance(mark, Cutouts)]
    behind, in_front = _behind_and_in_front(pattern)
    slabs = _in_slabs(tree, cutouts, view, haze)
    return Drawing(marks=(*_flat_ones(behind, view), *slabs, *_flat_ones(in_front, view)))


def _behind_and_in_front(pattern: Pattern) -> tuple[Sequence[Mark], Sequence[Mark]]:
    """Split a pattern's marks where the first thing that stands in space was drawn.

    All such things are painted there together, since their depth must decide between them.
    """
    if isinstance(pattern, Tree):
        return pattern.backdrop, pattern.marks
    first = [mark.counts().is_solid for mark in pattern.marks].index(True)
    if first > 0:
        corrections.applied(Correction.PAINT_ORDER)
    return pattern.marks[:first], pattern.marks[first:]


def _flat_ones(marks: Sequence[Mark], view: Floats) -> list[Mark]:
    """Return the marks that do not stand in space, as they look in the plane z = 0."""
    flat = [mark for mark in marks if not mark.counts().is_solid]
    if np.array_equal(view, np.eye(3)):
        return flat
    return [mark.seen_from(view) for mark in flat]


def _in_slabs(
    tree: Tree | None, cutouts: list[Cutouts], view: Floats, haze: _Haze
) -> Iterator[Mark]:
    """Yield the parts of a tree, and the cutouts, from the back to the front."""
    shapes, shape_nearness = _all_seen(cutouts, view)
    step_nearness = np.empty(0)
    least_depth = 1e-9
    if tree is not None:
        tree, step_nearness = _flattened(tree.with_joins_as_steps(), view)
        # A pattern with little depth gets little haze.
        least_depth = max(least_depth, np.ptp(tree.array(), axis=0).max() / 2)
    nearness = np.concatenate([shape_nearness, step_nearness])
    nearest = nearness.max()
    depth = max(nearest - nearness.min(), least_depth)

    def slabs_of(nearness: Floats) -> Array:
        """Number the slabs from 0 at the front."""
        slabs: Floats = (nearest - nearness) / depth * _SLABS
        return np.minimum(slabs, _SLABS - 1).astype(np.int64)

    step_slabs = slabs_of(step_nearness)
    shape_nearness = depth_ties.in_their_order(cutouts, shapes, shape_nearness)
    from_the_back = portable.stable_order(shape_nearness)
    shape_slabs = slabs_of(shape_nearness)[from_the_back]

    for slab in reversed(range(_SLABS)):
        watch.poll()
        share = haze.greatest * slab / (_SLABS - 1)
        steps = np.flatnonzero(step_slabs == slab)
        if tree is not None and len(steps):
            part = steps_alone(tree, steps)
            yield Placed(replace(part, color=_hazed(part.color, haze.background, share)))
        some = shapes.rows(from_the_back[shape_slabs == slab])
        if len(some):
            fill = _hazed(some.fill, haze.background, share)
            stroke = _hazed(some.stroke, haze.background, share)
            yield replace(some, fill=fill, stroke=stroke)


def _all_seen(cutouts: list[Cutouts], view: Floats) -> tuple[Copies, Floats]:
    """Return the rows of all the cutouts as they are seen, and how near each is."""
    shapes = [Copies.of([])]
    nearness = [np.empty(0)]
    for part in cutouts:
        part_shapes, part_nearness = part.seen(view)
        shapes.append(part_shapes)
        nearness.append(part_nearness)
    return Copies.joined(shapes), np.concatenate(nearness)


def _flattened(tree: Tree, view: Floats) -> tuple[Tree, Floats]:
    """Return a tree's body as a plane tree with a smooth taper, and how near each point is."""
    x, y, z = vectors.mapped(view, tree.in_space().array()).T
    width = tree.drawn_width()
    smooth = _smoothly_tapered(tree, width)
    is_stroked = tree.width != TAPERED
    # The width of a step with no `stroke` follows its unit, so that is what has to change.
    unit = np.where(is_stroked, tree.unit, tree.unit * smooth / np.maximum(width, 1e-300))
    flat = replace(
        tree,
        x=x,
        y=y,
        z=None,
        direction=None,
        width=np.where(is_stroked, smooth, TAPERED),
        unit=unit,
        backdrop=(),
        marks=(),
        coats=(),
    )
    # A soma is a ball, whose front is nearer than its centre.
    return flat, np.where(tree.somata(), z + width / 2, z)


def _smoothly_tapered(tree: Tree, width: Floats) -> Floats:
    """Widen the steps that follow a much wider one along the same axis."""
    follows_a_step = (tree.parent >= 0) & (tree.parent[tree.parent] >= 0)
    goes_on = follows_a_step & (tree.order == tree.order[tree.parent]) & (width > 0)
    smooth = width
    for _ in range(_TAPER_STEPS):
        smooth = np.where(goes_on, np.maximum(width, _TAPER * smooth[tree.parent]), width)
    return smooth


def _hazed(colors: Array, background: int, share: float) -> Array:
    """Mix colours with the background, or with white if that is mostly clear."""
    *levels, opacity = channels(np.where(colors == INK, ink_on(background), colors))
    is_opaque = background & 255 > 127
    *haze, _ = channels(background if is_opaque else WHITE)
    red, green, blue = (
        level + (far - level) * share for level, far in zip(levels, haze, strict=True)
    )
    return np.asarray(pack(red, green, blue, opacity).rgba)
