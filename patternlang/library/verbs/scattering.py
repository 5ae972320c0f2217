"""`scatter`. Most of its models are imported late, since they need Numba."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import numpy as np

from patternlang.kinds import marks_in_the_plane, shape_of
from patternlang.kinds.tree import closed_curves
from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS, elements_of
from patternlang.library.elements.probes import as_field
from patternlang.library.types import Each
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted
from patternlang.models.dots.beading import Thread
from patternlang.numerics import Floats, portable
from patternlang.patterns import placement
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import Bounds, joined_corners
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.scatter import Scatter, at_places, bare_dots, places_of, some_dots
from patternlang.patterns.shape import Areas, Mask, Rect, Shape
from patternlang.patterns.tree import Tree
from patternlang.render import flattening
from patternlang.runtime.elements import Deferred
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.dots.ground import Ground

TITLE = "Dots"

_USUAL_GROUND = Rect(0, 0, 100, 100)
_DOT = 0.4
"""A dot's diameter, as a share of the usual distance between dots."""
_LARGEST_DOT = 0.04
"""The most that it may be, as a share of the scatter's longer side."""

_Density = Annotated[
    float, t.either("a number, at least 0, or a truth", t.TRUTH, t.number(0, 1e100))
]
_At = Annotated[
    Floats | Pattern,
    t.either(
        "a list of points [x, y], or a pattern",
        t.PATTERN,
        t.mapped(t.list_of("", t.POINT), lambda rows: np.array(rows, np.float64).reshape(-1, 2)),
    ),
]


@rule(Kind.EMPTY, *KINDS_WITH_ELEMENTS, gives=Kind.SCATTER)
def scatter(
    run: Run,
    count: t.CountOrZero | None = None,
    *,
    within: t.FlatArea | None = None,
    spacing: t.NonNegative = 0,
    density: Each[_Density] | None = None,
    relax: Annotated[int, t.number(0, 10_000, whole=True)] = 0,
    at: _At | None = None,
    along: t.AnyShape | None = None,
    keep: t.Truth | None = None,
    when: Each[t.Truth] = True,
) -> None:
    """Throw dots, in random order; or put them along lines, or where a list or a pattern says.

    Args:
        count: how many; unless given, as many as fit at that `spacing`
        within: the shape that they fall in; unless given, the pattern so far if it has an inside,
            or else its bounds, or with none the square from 0 to 100
        spacing: the least distance between two dots
        density: how readily they fall at each place, beside other places
        relax: rounds of Lloyd's method, which evens them out and keeps to the density and spacing
        at: their places instead; a pattern gives those of its elements
        along: a shape instead, on whose lines they lie evenly, in order, and have a `heading`
        keep: whether the pattern so far stays beneath them. It does unless given, but if `at` is
            that pattern, its own elements turn into the dots.
        when: the condition that picks the elements of `at`

    Example:
        scatter 400, within=circle(0, 0, 1), density=1.2 + x, relax=10
    """
    below = run.canvas.pattern
    if at is None and isinstance(when, Deferred):
        raise Fault(
            "here `when` picks elements of `at`, which is not given",
            "`density=` takes a condition on places too",
        )
    if along is not None:
        if not (within is None and density is None and at is None and not relax):
            raise Fault("`along` takes a count or a `spacing`, and no other way to place dots")
        dots = _dots_along(run, along, count, spacing)
    elif at is None:
        ground = _ground(run, within or _ground_under(below), density)
        dots = _relaxed(_thrown(run, ground, count, spacing), ground, relax, spacing)
    else:
        if count is not None or spacing or (density is not None and not relax):
            raise Fault(
                "with `at`, no dots are thrown, so there is no count, `spacing` or `density`",
                "`prune when` removes some afterwards",
                argument="at",
            )
        dots = _dots_at(run, at, when, within)
        if relax:
            ground = _ground(run, dots.within[-1] if dots.within else around(dots), density)
            dots = _relaxed(dots, ground, relax, spacing)

    if keep is None and at is below:
        backdrop = _apart_from_its_elements(below)
    elif keep is False:
        backdrop = ()
    else:
        backdrop = marks_in_the_plane(below)
    run.canvas.pattern = replace(dots, backdrop=backdrop)


def _apart_from_its_elements(pattern: Pattern) -> tuple[Mark, ...]:
    if isinstance(pattern, Grid):
        return placement.placed(pattern).marks
    if pattern.kind == Kind.DRAWING:
        return tuple(mark for mark in pattern.marks if not mark.shape_count())
    return pattern.all_marks()


def _relaxed(dots: Scatter, ground: "Ground", rounds: int, spacing: float) -> Scatter:
    from patternlang.models.dots.relaxing import relaxed

    if not rounds:
        return dots
    return at_places(dots, relaxed(places_of(dots), ground, rounds, spacing))


def _dots_along(run: Run, shape: Shape, count: int | None, spacing: float) -> Scatter:
    if (count is None) == (not spacing):
        raise Fault("`along` needs either a count or a `spacing`")
    lines = shape.as_areas().lines() if isinstance(shape, Mask) else shape.lines()
    thread = Thread(lines)
    length = portable.total(thread.lengths)
    if not length:
        raise Fault("this shape has no line of any length", argument="along")
    run.limits.check("points", length / spacing if count is None else count)
    places, headings = thread.by_spacing(spacing) if count is None else thread.by_count(count)
    width = _DOT * length / max(len(places), 1)
    box = Bounds(*shape.bounds())
    dots = bare_dots(places, min(width, _LARGEST_DOT * max(box.width, box.height)))
    return replace(dots, heading=headings)


def _ground_under(pattern: Pattern) -> Shape:
    """Return the shape that dots fall in, if none is given."""
    if isinstance(pattern, Grid):
        return Areas(((placement.frame_of(pattern),),))
    if isinstance(pattern, Scatter) and pattern.within:
        return pattern.within[-1]
    if pattern.kind == Kind.DRAWING or (isinstance(pattern, Tree) and closed_curves(pattern)):
        # One with no inside, such as an overlaid grid, still has bounds.
        with suppress(Fault):
            return t.area(shape_of(pattern))
    if pattern.kind == Kind.EMPTY:
        return _USUAL_GROUND
    box = flattening.bare_bounds(pattern)
    if not (box.width and box.height):
        raise Fault(f"the {pattern.kind} so far spans no area", "give a shape as `within=`")
    return Rect(box.left, box.low, box.width, box.height)


def around(dots: Scatter) -> Rect:
    """Return the bounds of some dots, with a margin of half the usual way to the nearest other."""
    from patternlang.models.dots.search_tree import distances_to_nearest

    places = np.unique(places_of(dots), axis=0)
    box = Bounds.around(places)
    gap = 1.0
    if len(places) > 1:
        gap = float(np.sort(distances_to_nearest(places))[len(places) // 2])
    return Rect(box.left - gap / 2, box.low - gap / 2, box.width + gap, box.height + gap)


def _ground(run: Run, shape: Shape, density: float | Deferred | None) -> "Ground":
    from patternlang.models.dots.ground import Ground

    if density is None:
        return Ground(shape, None)
    field = as_field(run, density)
    probed = 0

    def densities(places: Floats) -> Floats:
        nonlocal probed
        probed += len(places)
        return field(np.arange(probed - len(places), probed), places)

    return Ground(shape, densities)


def _thrown(run: Run, ground: "Ground", count: int | None, spacing: float) -> Scatter:
    from patternlang.models.dots.throwing import thrown

    if count is None and not spacing:
        raise Fault(
            "`scatter` needs a count, a `spacing` or `at`",
            "write `scatter 100`, or `scatter spacing=5` for as many as fit",
        )
    run.limits.check("points", count or 0)
    places = thrown(ground, count, spacing, run.stream("scatter"), run.limits)
    if count is not None and len(places) < count:
        hint = "ask for fewer, or give a smaller `spacing`; with no count, it fills the shape"
        if not spacing:
            hint = "too little of the shape's bounds takes dots: give a closer shape as `within=`"
        raise Fault(f"only {len(places):,} of {counted(count, 'dot')} fit", hint, argument="count")
    dots = bare_dots(places, _dot_width(ground.area, ground.box, len(places)))
    return replace(dots, within=(ground.shape,))


def _dot_width(area: float, box: Bounds, count: int) -> float:
    span = max(box.width, box.height) or 1
    count = max(count, 1)
    gap = math.sqrt(area / count) or span / count
    return min(_DOT * gap, _LARGEST_DOT * span)


def _dots_at(run: Run, at: Floats | Pattern, when: Each[bool], within: Shape | None) -> Scatter:
    if isinstance(at, Scatter):
        picked = np.flatnonzero(elements_of(run, at).region(when))
        dots = replace(some_dots(at, picked), marks=())
    else:
        if isinstance(at, Pattern):
            places = _places_of_elements(run, at, when)
        else:
            places = at
        box = Bounds.around(places)
        dots = bare_dots(places, _dot_width(box.width * box.height, box, len(places)))
        if isinstance(at, Grid):
            dots = replace(dots, within=(_ground_under(at),))
        elif not isinstance(at, Pattern):
            dots = some_dots(dots, np.flatnonzero(elements_of(run, dots).region(when)))
    if within is None:
        return dots

    is_inside = elements_of(run, dots).region(within)
    if not is_inside.all():
        outside = int(np.count_nonzero(~is_inside))
        notes.tell(f"of {counted(len(dots), 'dot')}, `within` leaves {outside:,} out")
    return replace(some_dots(dots, np.flatnonzero(is_inside)), within=(within,))


def _places_of_elements(run: Run, pattern: Pattern, when: Each[bool]) -> Floats:
    if pattern.kind == Kind.CHART:
        raise Fault("a chart has no elements", "give a list of points", argument="at")
    every = elements_of(run, pattern)
    parts = []
    for batch in every.batches_among(every.known()):
        picked = batch.where(when)
        parts.append(np.column_stack(picked.in_the_plane()))
        run.limits.check("points", sum(map(len, parts)))
        if np.any(picked.z()):
            notes.tell("dots lie in the plane, so these lose their z")
    return joined_corners(parts)
