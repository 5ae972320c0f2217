"""What an experiment needs: Kolers's figures, visual angle and animation."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Annotated

import numpy as np

from patternlang.kinds import marks_in_the_plane
from patternlang.kinds.scatter import styled
from patternlang.library import types as t
from patternlang.library.declare import function, measure, rule
from patternlang.library.drawings.outlines import AnyDrawing, adds_marks
from patternlang.library.elements.picking import elements_of
from patternlang.library.grids.access import grid_of
from patternlang.library.grids.grid_types import GridSize
from patternlang.library.types import Each
from patternlang.library.values import colors
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, counted
from patternlang.models.drawings import contours
from patternlang.models.drawings.color_areas import color_areas
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns import placement
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import CLEAR, INK, ink_on
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Frame
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks import shapes
from patternlang.patterns.marks.contours import Contour
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.paint import Paint
from patternlang.patterns.scatter import Scatter, some_dots
from patternlang.runtime.state import Run

TITLE = "Stimuli and animation"

_STEPS_IN_A_TURN = 120


@adds_marks
def spiral(
    run: Run,
    turns: Annotated[float, t.number(0.01, 1e6)] = 4,
    radius: t.Positive = 1,
    arms: t.Count = 1,
    *,
    phase: t.Angle = 0,
    width: t.NonNegative | None = None,
    color: t.Paint | None = None,
) -> None:
    """Add a spiral of Archimedes about the origin. Turned clockwise, it seems to move inwards.

    Args:
        turns: how often each arm goes round
        radius: how far out it reaches, with its line
        arms: how many arms
        phase: how far it is turned, anticlockwise
        width: of its line; as wide as the gaps unless given
        color: black or white unless given

    Example:
        spiral turns=3, arms=2
    """
    run.limits.check("marks", arms)
    steps = int(np.ceil(turns * _STEPS_IN_A_TURN))
    run.canvas.expect_vertices(arms * (steps + 1))
    if width is None:
        # From the centre outwards, each turn of each arm is a line and a gap.
        width = radius / (2 * turns * arms + 0.5)
    if width >= 2 * radius:
        raise Fault("this line is wider than the spiral", argument="width")
    for arm in range(arms):
        arm_phase = phase % 360 + 360 * arm / arms
        points = contours.spiral(turns, radius - width / 2, arm_phase, steps)
        run.canvas.add(_line(points, color, width))


def _line(points: Floats, color: int | None, width: float | None) -> Contour:
    return Contour(points, closed=False, stroke=INK if color is None else color, width=width)


@adds_marks
def lattice(
    run: Run,
    cells: GridSize = (10, 10),
    size: Annotated[Sequence[float], t.LENGTHS] = (2, 2),
    *,
    at: t.Point | None = None,
    width: t.NonNegative | None = None,
    color: t.Paint | None = None,
) -> None:
    """Add a lattice of crossing lines.

    Args:
        cells: how many squares there are along a side
        size: the length of a side
        at: its centre; the origin, or the middle of a grid, unless given
        width: of its lines; fine unless given
        color: black or white unless given

    Example:
        lattice cells=8, size=4, width=0.05
    """
    run.limits.check("marks", cells[0] + cells[1])
    if at is None and run.canvas.kind == Kind.GRID:
        at = Bounds.around(placement.frame_of(grid_of(run))).middle
    centre = np.array(at or (0, 0))
    across, up = size
    lines = [[[x, -up / 2], [x, up / 2]] for x in _evenly_spaced(across, cells[0])]
    lines += [[[-across / 2, y], [across / 2, y]] for y in _evenly_spaced(up, cells[1])]
    for ends in lines:
        run.canvas.add(_line(np.array(ends) + centre, color, width))


def _evenly_spaced(length: float, parts: int) -> list[float]:
    """Return the places that cut a length about 0 into equal parts, with both its ends."""
    return [length * cut / parts - length / 2 for cut in range(parts + 1)]


@function
def pixels_per_degree(pixels: t.Positive, width: t.Positive, distance: t.Positive) -> float:
    """The pixels in one degree of visual angle at the middle of a screen, for `figure ppd=`.

    Args:
        pixels: how many the screen has across
        width: the screen's width
        distance: from the eye to the screen, in the same unit

    Example:
        figure ppd=pixels_per_degree(1920, width=53, distance=57), extent=5
        draw circle(0, 0, 2), fill="gray"
    """
    cos, sin = portable.cos_sin(0.5)
    return float(pixels / width * 2 * distance * sin / cos)


@rule(own_streams=True)
def frame(
    run: Run, caption: t.Text = "", *, seconds: Annotated[float, t.number(0.001, 600)] | None = None
) -> None:
    """Add the pattern so far to the animation. All frames share one scale.

    Args:
        caption: the words under it
        seconds: how long it is shown; one tick of the figure's `fps` unless given

    Example:
        sprout
        repeat 20 { grow; branch; frame }
        frame seconds=2
    """
    run.limits.check("frames", len(run.frames) + 1)
    time = None
    if seconds is not None:
        # As fractions, the times of many frames add up exactly.
        time = Fraction(seconds).limit_denominator(1_000_000)
    run.frames.append(Frame(run.kept(run.canvas.pattern), caption, time))


@measure(Kind.DRAWING, Kind.SCATTER)
def area(
    run: Run,
    where: Each[t.Truth] | None = None,
    *,
    of: Annotated[Pattern, t.instance("a drawing or a scatter", Drawing, Scatter)],
) -> float:
    """The area that fills, wide lines and dots cover, overlaps counted once.

    It is measured on 256 pixels across the drawing, and is good to a few thousandths; but where
    shapes abut, a quarter of a pixel is lost along the seam.

    Args:
        where: some shapes or dots, whose insides are measured instead, whatever their paint. For
            each one's own area, define `let own(n) = area(index == n)`, and write `own(index)`.

    Example:
        draw circle(0, 0, 1), fill="gray"
        expect near(area(), pi, 0.005)
    """
    if where is not None:
        of = _insides(of, np.flatnonzero(elements_of(run, of).region(where)))
    if isinstance(of, Scatter):
        of = Drawing(marks=marks_in_the_plane(styled(of)))
    return portable.total(list(color_areas(of).areas.values()))


def _insides(pattern: Pattern, chosen: Array) -> Drawing:
    """Return some of a pattern's dots or shapes, filled and without their lines."""
    marks: Sequence[Mark]
    if isinstance(pattern, Scatter):
        dots = replace(styled(pattern), marks=(), backdrop=())
        marks = marks_in_the_plane(some_dots(dots, chosen))
    else:
        marks = shapes.only([mark for mark in pattern.marks if mark.shape_count()], chosen)
    for paint in (Paint(stroke=CLEAR), Paint(fill=Hatch.solid(INK))):
        marks = [mark.painted_whole(paint) for mark in marks]
    return Drawing(marks=tuple(marks))


@rule(Kind.DRAWING)
def morph(run: Run, into: AnyDrawing, share: t.Share = 0.5) -> None:
    """Move each contour part of the way to the one in the same place in another drawing.

    Points are paired by the share of their contour's corners that comes before them. Colours are
    mixed as by `mix`.

    Args:
        into: the other drawing, which must have as many contours
        share: how far; at 0 and at 1 the result is exactly one of the two

    Example:
        pattern star() { polygon 5; deflect GA=-0.5; fill "gold" }
        polygon 3; fill "teal"
        morph star(), 0.5
    """
    drawing = Drawing(marks=tuple(run.canvas.marks))
    marks = drawing.marks + into.marks
    if not all(mark.is_contours for mark in marks):
        raise Fault("only contours can be morphed, not words, trees or grids")
    if 0 < share < 1 and any(mark.has_depth for mark in marks):
        corrections.applied(Correction.DEPTH)
        raise Fault("only flat drawings can be morphed", "morph first, and then turn it into space")
    pairs = _paired(drawing.contours, into.contours)
    if share == 1:
        run.canvas.pattern = into
    elif share > 0:
        morphed = tuple(_between(run, one, other, share) for one, other in pairs)
        run.canvas.pattern = Drawing(marks=morphed)


def _paired(own: list[Contour], others: list[Contour]) -> list[tuple[Contour, Contour]]:
    """Pair the contours of two drawings, or raise a fault if they do not match."""
    if len(own) != len(others):
        raise Fault(
            f"the pattern so far has {counted(len(own), 'contour')}, but this has {len(others):,}",
            argument="into",
        )
    pairs = list(zip(own, others, strict=True))
    if any(one.closed != other.closed for one, other in pairs):
        raise Fault("an open contour cannot be morphed with a closed one", argument="into")
    return pairs


def _between(run: Run, one: Contour, other: Contour, share: float) -> Contour:
    """Return the contour that lies a share of the way from one to the other."""
    run.count_round()
    ink = ink_on(run.figure.background)
    points = contours.between(one.points, other.points, one.closed, share)
    fill = _color_between(one.fill, other.fill, share, ink)
    stroke = _color_between(one.stroke, other.stroke, share, ink)
    width = None
    if one.width is not None or other.width is not None:
        width = (one.width or 0) * (1 - share) + (other.width or 0) * share
    return Contour(points, one.closed, fill, stroke, width)


def _color_between(first: int, second: int, share: float, ink: int) -> int:
    if first == second:
        return first
    if first == INK:
        first = ink
    if second == INK:
        second = ink
    # No paint counts as the other colour with no opacity, so that it fades without turning grey.
    if first == CLEAR:
        first = second & ~255
    if second == CLEAR:
        second = first & ~255
    return int(colors.mix(first, second, share).rgba)
