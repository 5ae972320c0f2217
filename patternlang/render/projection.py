"""Flattens what stands in space into a drawing, as the figure's `view` sees it.

The projection is parallel. Depth is cut into slabs, which are painted from the back, each a little
less hazy than the one before.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from patternlang.kinds.handler import handler_of
from patternlang.kinds.space import copies_of
from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable, vectors
from patternlang.patterns.base import Label, Mark, Pattern, Placed
from patternlang.patterns.color import INK, WHITE, channels, ink_on, pack
from patternlang.patterns.copies import Copies
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Figure
from patternlang.patterns.transform import Linear, Transform
from patternlang.patterns.tree import SOMA, TAPERED, UNTYPED, Tree
from patternlang.render import depth_ties, flattening

_SLABS = 24
_HAZE = 0.62
"""How far the farthest slab's colours are mixed with the background."""
_STEREO_ANGLE = 2.5
_TAPER = 0.88
"""Along an axis, a step is drawn at least this share as wide as the one before, so it thins
smoothly.
"""


def seen(pattern: Pattern, figure: Figure) -> Pattern:
    """Return the pattern as a flat one. A pattern that is flat already is returned as it is."""
    if not pattern.bulk.is_solid:
        return pattern
    azimuth, elevation = figure.view
    if not figure.stereo:
        return _projected(pattern, view_matrix(azimuth, elevation), figure.background)
    turns = (-1, 1) if figure.stereo == "parallel" else (1, -1)
    upright = view_matrix(azimuth, elevation)
    pair = [
        _projected(
            pattern,
            vectors.mapped(vectors.rotation("y", -turn * _STEREO_ANGLE), upright.T).T,
            figure.background,
        )
        for turn in turns
    ]
    bounds = flattening.bounds([piece for one in pair for piece in flattening.flatten(one)], 0)
    return Drawing(
        marks=tuple(Placed(one, Transform(1.1 * n * bounds.width)) for n, one in enumerate(pair))
    )


def view_matrix(azimuth: float, elevation: float) -> Floats:
    """Return the rotation that shows space to a viewer who has moved right, and then up."""
    return vectors.mapped(vectors.rotation("x", elevation), vectors.rotation("y", -azimuth).T).T


def _projected(pattern: Pattern, view: Floats, background: int) -> Pattern:
    def inner(marks: Iterable[Mark]) -> tuple[Mark, ...]:
        """Project the patterns that are placed in this one, each about its own origin."""
        return tuple(
            mark._replace(pattern=_projected(mark.pattern, view, background))
            if isinstance(mark, Placed) and mark.pattern.bulk.is_solid
            else mark
            for mark in marks
            if not isinstance(mark, Cutouts)
        )

    tree = pattern if isinstance(pattern, Tree) else None
    cutouts = [mark for mark in pattern.all_marks() if isinstance(mark, Cutouts)]
    behind, before = inner(tree.backdrop if tree else ()), inner(pattern.marks)
    if not cutouts and (tree is None or tree.z is None):
        return replace(tree, backdrop=behind, marks=before) if tree else pattern.with_marks(before)
    if not np.array_equal(view, np.eye(3)):
        behind, before = (_lying_flat(marks, view) for marks in (behind, before))
    return Drawing(marks=(*behind, *_in_slabs(tree, cutouts, view, background), *before))


def _lying_flat(marks: tuple[Mark, ...], view: Floats) -> tuple[Mark, ...]:
    """Return flat marks as they look in the plane z = 0. Words only move."""
    plane = Linear(*view[:2, :2].T.ravel().tolist())

    def moved(mark: Mark) -> Mark:
        if isinstance(mark, Label) or (
            isinstance(mark, Placed) and not handler_of(mark.pattern.kind).is_line_art
        ):
            x, y = plane.apply(np.array(mark.place[:2], np.float64)).tolist()
            return mark._replace(place=mark.place._replace(x=x, y=y))
        return Cutouts.lying_flat(copies_of([mark])).seen(view)[0]

    return tuple(map(moved, marks))


def _in_slabs(
    tree: Tree | None, cutouts: list[Cutouts], view: Floats, background: int
) -> Iterator[Mark]:
    """Yield the parts of a tree, and the cutouts, from the back to the front."""
    shown = [part.seen(view) for part in cutouts]
    copies = Copies.joined([Copies.of([]), *(part for part, _ in shown)])
    near, depth = np.concatenate([np.empty(0), *(part for _, part in shown)]), np.empty(0)
    if tree is not None:
        tree, depth = _flattened(tree.with_joins_as_steps(), view)
    low, high = np.concatenate([near, depth]).min(), np.concatenate([near, depth]).max()
    # A pattern with little depth gets little haze.
    span = max(high - low, np.ptp(tree.array(), axis=0).max() / 2 if tree else 0, 1e-9)
    near = depth_ties.in_their_order(cutouts, copies, near)
    slab, own_slab = (
        np.minimum((high - z) / span * _SLABS, _SLABS - 1).astype(np.int64) for z in (near, depth)
    )
    order = portable.stable_order(near)
    for number in reversed(range(_SLABS)):
        watch.poll()
        hazed = partial(_hazed, background, _HAZE * number / (_SLABS - 1))
        if tree is not None and len(steps := np.flatnonzero(own_slab == number)):
            kept = np.union1d(steps, np.maximum(tree.parent[steps], 0))
            part, is_own = tree.part(kept), own_slab[kept] == number
            parent, types = (
                np.where(is_own, part.parent, -1),
                np.where(is_own & tree.somata()[kept], SOMA, UNTYPED),
            )
            yield Placed(
                replace(part, parent=parent, type=types, color=hazed(part.color)), Transform()
            )
        if len(some := copies.rows(order[slab[order] == number])):
            yield replace(some, fill=hazed(some.fill), stroke=hazed(some.stroke))


def _flattened(tree: Tree, view: Floats) -> tuple[Tree, Floats]:
    """Return a tree's body as a plane tree with a smooth taper, and how near each point is."""
    x, y, z = vectors.mapped(view, tree.in_space().array()).T
    width = smooth = tree.drawn_width()
    goes_on = (
        (tree.parent >= 0)
        & (tree.parent[tree.parent] >= 0)
        & (tree.order == tree.order[tree.parent])
    )
    for _ in range(5):
        smooth = np.where(
            goes_on & (width > 0), np.maximum(width, _TAPER * smooth[tree.parent]), width
        )
    is_set = tree.width != TAPERED
    sizes = {
        "width": np.where(is_set, smooth, TAPERED),
        "unit": np.where(is_set, tree.unit, tree.unit * smooth / np.maximum(width, 1e-300)),
    }
    flat = replace(tree, x=x, y=y, z=None, direction=None, backdrop=(), marks=())
    return replace(flat, width=sizes["width"], unit=sizes["unit"]), z + width / 2 * tree.somata()


def _hazed(background: int, share: float, colors: Array) -> Array:
    *levels, opacity = channels(np.where(colors == INK, ink_on(background), colors))
    haze = channels(background if background & 255 > 127 else WHITE)
    red, green, blue = (
        level + (far - level) * share for level, far in zip(levels, haze, strict=False)
    )
    return np.asarray(pack(red, green, blue, opacity).rgba)
