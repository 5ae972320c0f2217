"""Turns what a pen noted into patterns: its lines into a tree, and its shapes into marks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.grammars.moves import FIRST_HATCH
from patternlang.models.grammars.tracks import (
    GIVEN_FILL,
    GIVEN_STROKE,
    GIVEN_WIDTH,
    PenPoints,
    Puts,
)
from patternlang.models.trees.skeleton import USUAL_REACH, tips_carried
from patternlang.numerics import Array, Flags, Floats, portable, vectors
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import CLEAR
from patternlang.patterns.digest import digest_of
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.marks.contours import Contour, Copies, Cutouts, cannot_hatch_in_space
from patternlang.patterns.marks.group import Group
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.marks.outline import CirclePath
from patternlang.patterns.shape import Circle, Shape
from patternlang.patterns.solids import Cuboid, Sphere, Wires
from patternlang.patterns.transform import composed
from patternlang.patterns.tree import COLUMNS, TAPERED, Tree

_FINE_STEP = 0.2
"""A step of this many units is about twice as long as its line is wide."""
_LARGE_DRAWING = 10
"""In a drawing of more units than this, a line of the usual width looks thin."""
_STEPS_SAMPLED = 10_000
"""So many steps tell the usual length."""
_ROWS_AT_ONCE = 1 << 15


class Motif(NamedTuple):
    """Something that `put` draws: contours, or else a `whole` pattern, which cannot be copied so.

    A shape's contours take their colours from the pen; a drawing's have their own.
    """

    contours: Copies | None
    has_colors: bool = False
    whole: Pattern | None = None
    is_ball: bool = False

    @classmethod
    def of(cls, thing: Shape | Pattern) -> "Motif":
        if isinstance(thing, Sphere):
            if thing.z:
                corrections.applied(Correction.DEPTH)
                raise Fault(
                    "a sphere is put in the pen's plane, so its z must be 0",
                    f"move the pen instead: `[pitch(-90), skip({thing.z:g}), put(sphere(...))]`",
                )
            return cls.of(Circle(thing.x, thing.y, thing.r))._replace(is_ball=True)
        if isinstance(thing, Cuboid | Wires):
            raise Fault("of the shapes in space, only a sphere can be put")
        if isinstance(thing, Circle):
            return cls(Copies.of([Contour(CirclePath((thing.x, thing.y, thing.r)))]))
        if isinstance(thing, Shape):
            return cls(Copies.of([Contour(line.points, line.closed) for line in thing.lines()]))
        if isinstance(thing, Drawing) and all(map(_is_flat_contours, thing.marks)):
            return cls(Copies.of_marks(thing.marks), has_colors=True)
        return cls(None, has_colors=True, whole=thing)

    @property
    def digest(self) -> str:
        if self.whole is not None:
            return self.whole.digest
        contours = self.contours.data() if self.contours else None
        return digest_of(contours, self.has_colors, self.is_ball)


def _is_flat_contours(mark: Mark) -> bool:
    return mark.is_contours and not mark.counts().is_solid


def tree_of(points: PenPoints, clock: int) -> Tree:
    """Make a tree of the pen's lines. `clock` is the number of the last generation."""
    columns = {name: column for name, column in points._asdict().items() if name in COLUMNS}
    columns["unit"] = np.clip(points.unit, 1e-6, 1e6)
    columns["born"] = np.minimum(points.born, clock)
    count = len(points.x)
    if len(points.direction):
        columns["heading"] = portable.atan2(points.direction[:, 1], points.direction[:, 0])
    if len(points.z):
        columns |= {"z": points.z, "direction": points.direction}
    thinning = _thinning(points)
    is_thinned = (points.width < 0) & (points.width != TAPERED)
    if is_thinned.any():
        columns["width"] = np.where(is_thinned, TAPERED, points.width)
        shares = np.where(is_thinned, -points.width, 1.0)
        thinning = shares if thinning is None else shares * thinning
    return Tree(
        **columns,
        reach=np.full(count, USUAL_REACH),
        old=np.zeros(count, np.bool_),
        tips_carried=tips_carried(points.parent),
        obstacles=np.empty((0, 3)),
        clock=clock,
        thinning=thinning,
    )


def _thinning(points: PenPoints) -> Floats | None:
    """Return how much thinner than usual the lines must be, if they would hide their own steps.

    A line's usual width follows its unit: the derivation's `length`, times the zoom. Steps that are
    given lengths of their own may be far shorter than that.
    """
    some = slice(None, None, max(len(points.x) // _STEPS_SAMPLED, 1))
    lengths_in_units = np.sort(points.length[some] / np.maximum(points.unit[some], 1e-300))
    usual = float(lengths_in_units[len(lengths_in_units) // 2])
    if usual >= _FINE_STEP:
        return None
    size = max(float(np.ptp(axis)) for axis in (points.x, points.y, points.z) if len(axis))
    # A smooth curve has short steps too, but its line is thin beside the whole.
    if size > _LARGE_DRAWING * points.unit.max():
        return None
    corrections.applied(Correction.FINE_STEPS)
    return np.full(len(points.x), usual)


def copies_of(puts: Puts, motifs: Sequence[Motif], limits: Limits) -> Copies | Cutouts:
    """Expand puts into a row for each contour. Their motifs must all have contours.

    The arrays of `puts` become those of the result, since a million rows take 80 MB.
    """
    parts = [motif.contours or Copies.of([]) for motif in motifs]
    all_contours = Copies.joined(parts)
    in_space = len(puts.depths) > 0
    if not in_space:
        puts = puts._replace(depths=np.empty((len(puts.shape), 0)))
    puts, which_contour = _one_for_each_contour(puts, [len(part) for part in parts], limits)

    if in_space:
        frames = _frames_taken_from(puts)
        facing = np.array([motif.is_ball for motif in motifs])[puts.shape]
    has_colors = np.array([motif.has_colors for motif in motifs])
    for start in range(0, len(which_contour), _ROWS_AT_ONCE):
        watch.poll()
        rows = slice(start, start + _ROWS_AT_ONCE)
        some = puts.rows(rows)
        _apply_contours(some, all_contours.rows(which_contour[rows]), has_colors[some.shape])

    columns = puts.shape, puts.matrices, puts.fill, puts.stroke, puts.width
    copies = Copies(all_contours.outlines, *columns).tidied()
    if in_space:
        return Cutouts(copies, frames, facing)
    return copies


def with_hatches(shapes: Copies | Cutouts, hatches: Sequence[Hatch]) -> Mark:
    """Give the shapes whose fills stand for hatches those hatches."""
    copies = shapes.copies if isinstance(shapes, Cutouts) else shapes
    if not hatches or copies.fill.min() > FIRST_HATCH:
        return shapes
    if isinstance(shapes, Cutouts):
        raise cannot_hatch_in_space()
    members: list[Mark] = []
    for contour in copies.contours():
        if contour.fill <= FIRST_HATCH:
            members.append(hatches[FIRST_HATCH - contour.fill].within([contour]))
        else:
            members.append(contour)
    return Group.of(members, copies.places().centres)


def _one_for_each_contour(puts: Puts, sizes: list[int], limits: Limits) -> tuple[Puts, Array]:
    """Repeat each put for each contour of its motif; `sizes` says how many each motif has.

    Also returns each row's contour, as an index among the contours of all the motifs.
    """
    counts = np.array(sizes)[puts.shape]
    first_contour = (np.cumsum(sizes) - sizes)[puts.shape]
    limits.check("marks", counts.sum())
    if (counts == 1).all():
        return puts, first_contour
    watch.reserve(100 * counts.sum())
    which_contour = np.repeat(first_contour, counts) + portable.ranks_in_runs(counts)
    return Puts(*(column.repeat(counts, axis=0) for column in puts)), which_contour


def _frames_taken_from(puts: Puts) -> Floats:
    """Return the frames of puts in space, and leave only the zoom in their flat matrices.

    The zoom stays there since the lines' widths are scaled by those matrices.
    """
    frames = np.concatenate([puts.matrices.reshape(-1, 3, 2), puts.depths[..., None]], axis=2)
    zoom = vectors.norm(frames[:, 1])
    # A stretch may have left it no height.
    zoom[zoom == 0] = 1
    frames[:, :2] /= zoom[:, None, None]
    puts.matrices[:] = zoom[:, None] * np.array([1, 0, 0, 1, 0, 0])
    return frames


def _apply_contours(puts: Puts, own: Copies, has_colors: Flags) -> None:
    """Turn rows of `puts` into rows of `Copies` in place, given the motif's own row for each."""
    a, b, c, d = puts.matrices[:, :4].T
    own_width = own.with_widths_times(np.sqrt(np.abs(a * d - b * c))).width
    puts.shape[:] = own.which
    puts.matrices[:] = composed(puts.matrices, own.matrices)

    # The pen's fill is not for open lines.
    is_open = ~own.closed_outlines()[own.which]
    puts.fill[is_open & (puts.given & GIVEN_FILL == 0)] = CLEAR
    # A drawing keeps whichever of its own styles the `put` did not give.
    np.copyto(puts.fill, own.fill, where=has_colors & (puts.given & GIVEN_FILL == 0))
    np.copyto(puts.stroke, own.stroke, where=has_colors & (puts.given & GIVEN_STROKE == 0))
    np.copyto(puts.width, own_width, where=has_colors & (puts.given & GIVEN_WIDTH == 0))
    # As with `draw`, a shape that is only given a fill has no line.
    is_only_filled = (puts.given == GIVEN_FILL) | ((puts.given == 0) & (puts.fill != CLEAR))
    puts.stroke[~has_colors & is_only_filled] = CLEAR
