"""The rules that make a drawing of dots or of a grid. Their models need Numba, and come late."""

from itertools import groupby
from typing import Annotated, cast

import numpy as np

from patternlang.kinds.scatter import styles_of
from patternlang.library import types as t
from patternlang.library.declare import SingleDraws, rule
from patternlang.library.elements.picking import tell_of_single_draws
from patternlang.library.elements.places import Places
from patternlang.library.elements.probes import as_field
from patternlang.library.grids.access import grid_of, one_band
from patternlang.library.maps import meanings
from patternlang.library.types import Each
from patternlang.library.verbs.scattering import around
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns import placement
from patternlang.patterns.bounds import Bounds, joined_corners
from patternlang.patterns.color import CLEAR, INK, pack
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import Contour
from patternlang.patterns.marks.group import Backdrop, Group
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.polylines import Polylines, with_holes
from patternlang.patterns.scatter import Scatter, places_of
from patternlang.patterns.shape import Shape
from patternlang.runtime.gap_reads import GAP
from patternlang.runtime.state import Run

TITLE = "From kind to kind"

_STEPS_IN_A_LINE = 100
_PALEST, _DARKEST = 225, 45
"""The greys of the lowest and the highest of several filled levels."""

_Levels = Annotated[list[float], t.one_or_several("a number, or a list of them", t.NUMBER, 1)]


def _levels_of(dots: Scatter) -> Floats:
    """Return the `level` of the shape that each dot gives: its value, if it came from a table."""
    if dots.sheet is None:
        return np.full(len(dots), np.nan)
    return np.nan_to_num(dots.numbers(), nan=GAP)


@rule(Kind.SCATTER, gives=Kind.DRAWING)
def voronoi(run: Run) -> None:
    """Turn each dot into its cell: all of the scatter's shape that is nearer to it than to another.

    A cell is filled in its dot's colour, if that has one. Dots with no shape get one just beyond
    their bounds. A cell that is cut by a hollow or a hole has its dot's `x` and `y`.

    Example:
        scatter 80, within=circle(0, 0, 1), relax=3
        voronoi
        fill hsl(360 * rand, 0.5, 0.7); stroke
    """
    from patternlang.library.verbs.clipping import clipped_marks

    dots = cast(Scatter, run.canvas.pattern)
    run.canvas.expect_marks(len(dots))
    cells, hollow_shapes = _cells(dots)
    has_cell = cells.sizes > 0
    if not has_cell.all():
        notes.tell(f"the scatter's shape has no cell for {counted(int((~has_cell).sum()), 'dot')}")
    cells = cells.with_lines(has_cell)

    centres = cells.centroids(closed=True)
    for shape in hollow_shapes:
        is_cut = cells.line_of_point[~geometry.contains(shape, *cells.points.T)]
        centres[is_cut] = places_of(dots)[has_cell][is_cut]
    colors, _ = styles_of(dots)
    members = [
        Contour(points) if color == INK else Contour(points, fill=color, stroke=CLEAR)
        for points, color in zip(cells.split(), colors[has_cell].tolist(), strict=True)
    ]
    made: tuple[Mark, ...] = (Group.of(members, centres, _levels_of(dots)[has_cell]),)
    for shape in hollow_shapes:
        made = clipped_marks(made, shape.as_areas())
    run.canvas.pattern = Drawing(marks=Backdrop.if_any(dots.all_marks()) + made)


def _count_twins(dots: Scatter) -> int:
    """Count the dots that lie just where an earlier one does."""
    # Most scatters have no two in one column, which is quicker to see.
    if np.diff(np.sort(dots.x)).all():
        return 0
    return len(dots) - len(np.unique(dots.x + 1j * dots.y))


def _cells(dots: Scatter) -> tuple[Polylines, list[Shape]]:
    """Return the cells, cut to the scatter's convex shapes; and its other shapes, for a clip."""
    from patternlang.models.dots import voronoi as model

    if not len(dots):
        notes.tell("there are no dots, and so no cells")
        return Polylines.of([]), []
    if twins := _count_twins(dots):
        notes.tell(f"dots in one place share a cell, which is drawn again for {twins:,} of them")

    walls: list[Floats] = []
    hollow_shapes = []
    for shape in dots.within or [around(dots)]:
        rings = [ring for area in shape.rings_by_area() for ring in area]
        own_walls = model.walls_of(rings[0]) if len(rings) == 1 else None
        if own_walls is None:
            hollow_shapes.append(shape)
            box = Bounds(*shape.bounds()).ring()
            own_walls = np.hstack([box, np.roll(box, -1, axis=0)])
        walls.append(own_walls)
    return model.cells(places_of(dots), np.concatenate(walls)), hollow_shapes


@rule(Kind.SCATTER, gives=Kind.DRAWING)
def trace(
    run: Run,
    single_draws: SingleDraws,
    angle: Each[t.Angle],
    *,
    length: Each[t.NonNegative] = 10,
    spacing: t.NonNegative = 0,
    step: t.Positive | None = None,
    within: t.FlatArea | None = None,
) -> None:
    """Turn each dot into a line, in its colour, that follows a field of directions from there.

    A line ends early where the field turns it back. It may leave the scatter's shape.

    Args:
        angle: the direction at each place that a line comes to; `index` and `rand` are its dot's
        length: how long each line is, at most
        spacing: a line stops this far short of itself and of earlier ones; a dot that is nearer
            than that to one of those gives none
        step: a hundredth of the greatest length unless given, and at most half the spacing
        within: a shape that no step may leave

    Example:
        scatter spacing=4
        trace 360 * smooth_noise(x / 80, y / 80), length=30, spacing=2
    """
    from patternlang.models.dots.tracing import traced

    dots = cast(Scatter, run.canvas.pattern)
    places = Places(dots)
    tell_of_single_draws(single_draws, places)
    lengths = np.broadcast_to(np.asarray(places.value(length), np.float64), len(dots))
    if step is None:
        step = float(lengths.max(initial=0)) / _STEPS_IN_A_LINE or 1
    if spacing:
        step = min(step, spacing / 2)
    if within is not None:
        lengths = np.where(places.inside(within), lengths, 0)
    field = as_field(run, angle)
    lines = traced(places_of(dots), field, lengths, step, spacing, within, run.limits)

    has_line = lines.sizes > 0
    if not has_line.any():
        notes.tell("no dot gives a line")
    lines = lines.with_lines(has_line)
    colors, _ = styles_of(dots)
    members = [
        Contour(points, closed=False, stroke=color)
        for points, color in zip(lines.split(), colors[has_line].tolist(), strict=True)
    ]
    made = Group.of(members, lines.centroids(closed=False), _levels_of(dots)[has_line])
    run.canvas.pattern = Drawing(marks=(*Backdrop.if_any(dots.all_marks()), made))


@rule(Kind.GRID, gives=Kind.DRAWING)
def contours(run: Run, levels: _Levels, *, filled: t.Truth = False) -> None:
    """Turn a grid into the lines along which its values cross some levels.

    The values lie at the cells' middles, so a line ends half a cell from the grid's edge, or from a
    cell that is missing or excluded. At a saddle, the mean of the four cells decides.

    Args:
        levels: the values; between the classes 0 and 1 lies 0.5
        filled: whether each shape is an area above a level instead, with its holes. Higher ones lie
            over lower ones, in darker greys.

    Example:
        blank size=80; become smooth_noise(x / 30, y / 30, octaves=2)
        contours linspace(0.2, 0.8, 7)
    """
    from patternlang.models.grids import isolines

    grid = grid_of(run)
    values = one_band(grid)
    meanings.tell_if_scaled(grid, 0)
    if min(grid.shape) < 2:
        raise Fault(f"a {grid.size_text} grid has no contours", "`resize` it to at least 2×2")
    known = grid.known()

    levels = sorted(set(levels))
    members: list[Mark] = []
    centres = []
    shapes_at_level = []
    vertices = 0
    each_level = isolines.rings_above(values, known, levels)
    for rings, color in zip(each_level, _grays(len(levels)), strict=True):
        vertices += len(rings.is_known)
        run.canvas.expect_vertices(vertices)
        if filled:
            own_members, own_centres = _areas(grid, *isolines.areas_of(rings), color)
        else:
            own_members, own_centres = _lines(grid, *isolines.lines_of(rings))
        members += own_members
        centres.append(own_centres)
        shapes_at_level.append(len(own_members))
        run.canvas.expect_marks(len(members))

    if not members:
        _tell_of_no_contours(values[known])
    made = Group.of(members, joined_corners(centres), np.repeat(levels, shapes_at_level) * 1.0)
    run.canvas.pattern = Drawing(marks=(*Backdrop.if_any(placement.placed(grid).marks), made))


def _grays(count: int) -> list[int]:
    if count == 1:
        return [INK]
    shades = _PALEST + (_DARKEST - _PALEST) * np.arange(count) / (count - 1)
    grays: list[int] = pack(shades, shades, shades).rgba.tolist()
    return grays


def _in_the_plane(grid: Grid, lines: Polylines) -> Polylines:
    return lines._replace(points=placement.to_the_plane(grid, *lines.points.T))


def _lines(grid: Grid, lines: Polylines, closed: Flags) -> tuple[list[Mark], Floats]:
    """Return a contour for each line, and their centroids."""
    lines = _in_the_plane(grid, lines)
    return list(map(Contour, lines.split(), closed.tolist())), lines.centroids(closed)


def _areas(grid: Grid, rings: Polylines, outer: Array, color: int) -> tuple[list[Mark], Floats]:
    """Return a mark for each run of rings with the same outer one, and their centroids."""
    lines = _in_the_plane(grid, rings).split()
    areas = []
    for _, numbers in groupby(range(len(lines)), outer.__getitem__):
        own = [Contour(lines[number], stroke=CLEAR) for number in numbers]
        areas.append(Hatch.solid(color).within(own))
    outlines = [with_holes([ring.points for ring in area.contours()]) for area in areas]
    return areas, Polylines.of(outlines).centroids(closed=True)


def _tell_of_no_contours(values: Array) -> None:
    hints = []
    if len(values):
        hints.append(f"the grid's values run from {values.min():g} to {values.max():g}")
    notes.tell("there is no contour at these levels", *hints)
