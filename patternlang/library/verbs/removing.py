"""`prune` and `clip`. The modules that need Numba are imported late."""

from dataclasses import replace
from typing import cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS, elements_so_far, region
from patternlang.library.types import Each
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Flags
from patternlang.patterns import placement
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import CLEAR
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.grid import Grid
from patternlang.patterns.marks import shapes
from patternlang.patterns.marks.group import Group
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.scatter import Scatter, some_dots
from patternlang.patterns.shape import Areas, Mask, Polygons, Shape
from patternlang.patterns.transform import Transform
from patternlang.patterns.tree import Coat, Tree, coat_spans
from patternlang.runtime.state import Run

TITLE = "Removing"


@rule(*KINDS_WITH_ELEMENTS)
def prune(run: Run, *, when: Each[t.Truth] | None = None) -> None:
    """Remove the elements that `when` picks. A tree's points take all that they carry with them.

    A grid's cells become missing and excluded, so that they are neither drawn nor filled.

    Example:
        sprout; repeat 30 { grow; branch }
        prune when order > 2 or y > 20
    """
    if when is None:
        raise Fault("`prune` needs a condition after `when`")
    is_cut = elements_so_far(run).region(when)
    if not is_cut.any():
        return

    pattern = run.canvas.pattern
    if isinstance(pattern, Drawing):
        run.canvas.pattern = _drawing_of(shapes.only(pattern.marks, np.flatnonzero(~is_cut)))
        return
    if pattern.marks:
        message = f"what was stamped or drawn over the {pattern.kind} stays where it is"
        notes.tell(message, "prune first")
    if isinstance(pattern, Grid):
        run.canvas.pattern = _without_cells(pattern, is_cut)
    elif isinstance(pattern, Scatter):
        run.canvas.pattern = some_dots(pattern, np.flatnonzero(~is_cut))
    else:
        run.canvas.pattern = _pruned_tree(cast(Tree, pattern), is_cut)


def _drawing_of(marks: tuple[Mark, ...]) -> Drawing:
    """Make a drawing that the next rules still work on, even if it has no shape left."""
    if shapes.first_shapes(marks)[-1]:
        return Drawing(marks=marks)
    notes.tell("no shape is left")
    return Drawing(marks=(*marks, Group.of([], np.empty((0, 2)))))


def _without_cells(grid: Grid, is_cut: Flags) -> Grid:
    if not is_cut.any():
        return grid
    if grid.missing is None and grid.missing_color is None:
        grid = replace(grid, missing_color=CLEAR)
    excluded = is_cut if grid.excluded is None else is_cut | grid.excluded
    return replace(grid.erased(is_cut), excluded=excluded)


def _pruned_tree(tree: Tree, is_cut: Flags) -> Tree:
    from patternlang.models.trees.reshaping import pruned

    rest = pruned(tree, np.flatnonzero(is_cut))
    if rest is None:
        raise Fault(
            "this would remove the whole tree", "spare its root, as with `when depth > 0 and ...`"
        )
    return rest


@rule(*KINDS_WITH_ELEMENTS)
def clip(run: Run, shape: t.FlatArea) -> None:
    """Keep only what lies inside a shape. What is drawn later is not clipped.

    Lines, fills and a tree's steps are cut at its edge. Dots and cells go by their middles, as
    with `prune`. A grid with no place stands on the origin here, with y up. If a clipped drawing is
    used as a shape, each of the shapes that are left in it counts whole.

    Args:
        shape: the shape, or a pattern that stands for one

    Example:
        scatter 60, within=rect(-1, -1, 2, 2), relax=5; voronoi
        clip circle(0, 0, 1)
    """
    from patternlang.library.verbs.clipping import clipped_marks

    pattern = run.canvas.pattern
    if isinstance(pattern, Grid):
        run.canvas.pattern = _clipped_grid(run, pattern, shape)
        return

    areas = shape.as_areas()
    if isinstance(pattern, Tree):
        run.canvas.pattern = _clipped_tree(pattern, areas)
    elif isinstance(pattern, Scatter):
        dots = some_dots(pattern, np.flatnonzero(region(run, pattern, shape)))
        _tell_if_nothing_is_left(pattern, len(dots))
        run.canvas.pattern = replace(
            dots,
            within=(*dots.within, areas),
            backdrop=clipped_marks(dots.backdrop, areas),
            marks=clipped_marks(dots.marks, areas),
        )
    else:
        run.canvas.pattern = _drawing_of(clipped_marks(pattern.marks, areas))


def _tell_if_nothing_is_left(pattern: Pattern, count: int) -> None:
    if not count:
        notes.tell(f"none of the {pattern.kind} lies in this shape", "`bounds()` says where it is")


def _clipped_grid(run: Run, grid: Grid, shape: Shape) -> Grid:
    from patternlang.library.verbs.clipping import clipped_marks

    if isinstance(shape, Mask | Polygons):
        # These find their own cells, and on a map by their place on the earth.
        is_inside = region(run, grid, shape)
    else:
        is_inside = region(run, placement.placed(grid.with_marks(())), shape)
    _tell_if_nothing_is_left(grid, int(np.count_nonzero(is_inside)))

    if grid.marks:
        if isinstance(shape, Mask | Polygons):
            shape = Mask(is_inside).as_areas().moved(placement.from_standing(grid))
        areas = shape.as_areas()
        if grid.place is None:
            # Its marks have y down, from its top.
            height, _ = grid.shape
            areas = areas.moved(Transform.stretch(1, -1)._replace(y=height))
        grid = grid.with_marks(clipped_marks(grid.marks, areas))
    return _without_cells(grid, ~is_inside)


def _clipped_tree(tree: Tree, areas: Areas) -> Tree:
    from patternlang.library.verbs.clipping import clipped_marks
    from patternlang.models.trees.clipping import clipped

    rest = clipped(tree, areas)
    if rest is None:
        raise Fault("none of the tree lies in this shape", "`bounds()` says where it is")

    backdrop: tuple[Mark, ...] = ()
    marks: tuple[Mark, ...] = ()
    coats = []
    for start, end in coat_spans(rest):
        backdrop += clipped_marks(rest.backdrop[start.backdrop : end.backdrop], areas)
        marks += clipped_marks(rest.marks[start.marks : end.marks], areas)
        coats.append(Coat(len(backdrop), end.points, len(marks)))
    return replace(rest, backdrop=backdrop, marks=marks, coats=tuple(coats[:-1]))
