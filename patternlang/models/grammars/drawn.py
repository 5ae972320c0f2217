"""Turns what a pen noted into patterns: its lines into a tree, and its shapes into marks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.grammars.turtle import PenPoints, Puts
from patternlang.models.trees.skeleton import tips_carried
from patternlang.numerics import Flags, Floats, portable, vectors
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import CLEAR
from patternlang.patterns.contour import CirclePath, Contour
from patternlang.patterns.copies import FINE, Copies, composed
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.digest import digest_of
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.shape import Circle, Shape
from patternlang.patterns.solids import Cuboid, Sphere, Wires
from patternlang.patterns.tree import COLUMNS, Tree

_FILL, _STROKE, _WIDTH = 1, 2, 4
_FINE_STEP = 0.2
"""A step of this many units is about twice as long as its line is wide."""
_LARGE = 10
_ENOUGH = 10_000
"""So many steps tell the usual length."""


class Stencil(NamedTuple):
    """Something that `put` draws: contours, or else a `whole` pattern, which cannot be copied so.

    A shape's contours take their colours from the pen; a drawing's have their own.
    """

    contours: Copies | None
    has_colors: bool = False
    whole: Pattern | None = None
    is_ball: bool = False

    @classmethod
    def of(cls, thing: Shape | Pattern) -> "Stencil":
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
            return cls(Copies.of([Contour(*line) for line in thing.lines()]))
        parts = [mark for mark in thing.marks if isinstance(mark, Contour | Copies)]
        if not isinstance(thing, Drawing) or len(parts) < len(thing.marks):
            return cls(None, True, thing)
        packed = (part if isinstance(part, Copies) else Copies.of([part]) for part in parts)
        return cls(Copies.joined([Copies.of([]), *packed]), True)

    @property
    def digest(self) -> str:
        if self.whole is not None:
            return self.whole.digest
        return digest_of(
            self.contours.data() if self.contours else None, self.has_colors, self.is_ball
        )


def tree_of(points: PenPoints, clock: int) -> Tree:
    """Make a tree of the pen's lines. `clock` is the number of the last generation."""
    columns = {name: column for name, column in points._asdict().items() if name in COLUMNS}
    columns["unit"] = np.clip(points.unit, 1e-6, 1e6)
    columns["born"] = np.minimum(points.born, clock)
    count = len(points.x)
    if len(points.z):
        heading = portable.atan2(points.direction[:, 1], points.direction[:, 0])
        columns |= {"z": points.z, "direction": points.direction, "heading": heading}
    return Tree(
        **columns,
        reach=np.full(count, 6.0),
        old=np.zeros(count, np.bool_),
        tips_carried=tips_carried(points.parent),
        obstacles=np.empty((0, 3)),
        clock=clock,
        thinning=_thinning(points),
    )


def _thinning(points: PenPoints) -> Floats | None:
    """Return how much thinner than usual the lines must be, if they would hide their own steps.

    A line's usual width follows its unit: the derivation's `length`, times the zoom. Steps that are
    given lengths of their own may be far shorter than that.
    """
    some = slice(None, None, max(len(points.x) // _ENOUGH, 1))
    shares = np.sort(points.length[some] / np.maximum(points.unit[some], 1e-300))
    usual = float(shares[len(shares) // 2])
    if usual >= _FINE_STEP:
        return None
    size = max(float(np.ptp(axis)) for axis in (points.x, points.y, points.z) if len(axis))
    # A smooth curve has short steps too, but its line is thin beside the whole.
    if size > _LARGE * points.unit.max():
        return None
    corrections.applied(Correction.FINE_STEPS)
    return np.full(len(points.x), usual)


def copies_of(puts: Puts, stencils: Sequence[Stencil], limits: Limits) -> Copies | Cutouts:
    """Expand puts into a row for each contour. Their stencils must all have contours."""
    parts = [stencil.contours or Copies.of([]) for stencil in stencils]
    sizes, pool = np.array([len(part) for part in parts]), Copies.joined(parts)
    counts, first = sizes[puts.shape], (np.cumsum(sizes) - sizes)[puts.shape]
    limits.check("marks", counts.sum())
    in_space = len(puts.depths) > 0
    puts = puts if in_space else puts._replace(depths=np.empty((len(counts), 0)))
    if (counts != 1).any():
        watch.reserve(100 * counts.sum())
        first = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        puts = Puts(*(column.repeat(counts, axis=0) for column in puts))
    has_colors = np.array([stencil.has_colors for stencil in stencils])
    if in_space:
        frames = np.concatenate([puts.matrices.reshape(-1, 3, 2), puts.depths[..., None]], axis=2)
        facing, zoom = (
            np.array([stencil.is_ball for stencil in stencils])[puts.shape],
            vectors.norm(frames[:, 1]),
        )
        # The zoom moves into the flat matrices, where `_style` finds it for the lines' widths.
        frames[:, :2] /= zoom[:, None, None]
        puts.matrices[:] = zoom[:, None] * np.array([1, 0, 0, 1, 0, 0])
    # The columns are changed in place, a part at a time, since a million rows take 80 MB.
    for start in range(0, len(first), 1 << 15):
        watch.poll()
        rows = slice(start, start + (1 << 15))
        part = puts.rows(rows)
        _style(part, pool.rows(first[rows]), has_colors[part.shape])
    copies = Copies(pool.outlines, *puts[:5]).tidied()
    return Cutouts(copies, frames, facing) if in_space else copies


def _style(puts: Puts, own: Copies, has_colors: Flags) -> None:
    """Turn rows of `puts` into rows of `Copies`, given the stencil's own row for each."""
    gave_fill, gave_stroke, gave_width = (puts.given & bit > 0 for bit in (_FILL, _STROKE, _WIDTH))
    a, b, c, d = puts.matrices[:, :4].T
    own_width = np.where(own.width == FINE, FINE, own.width * np.sqrt(np.abs(a * d - b * c)))
    puts.shape[:], puts.matrices[:] = own.which, composed(puts.matrices, own.matrices)
    np.copyto(puts.fill, own.fill, where=has_colors & ~gave_fill)
    np.copyto(puts.width, own_width, where=has_colors & ~gave_width)
    np.copyto(puts.stroke, own.stroke, where=has_colors & ~gave_stroke)
    # As with `draw`, a shape that is only given a fill has no line.
    puts.stroke[~has_colors & (puts.given == _FILL)] = CLEAR
