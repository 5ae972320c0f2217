"""`stamp`: a copy of a pattern on each element."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import compress, groupby
from typing import Annotated, cast

import numpy as np

from patternlang.kinds import handler_of
from patternlang.kinds.handler import Fit
from patternlang.kinds.placed import Placed
from patternlang.kinds.scatter import all_together, are_bare
from patternlang.library import types as t
from patternlang.library.declare import SingleDraws, rule
from patternlang.library.drawings.outlines import drawing_of
from patternlang.library.elements.picking import (
    KINDS_WITH_ELEMENTS,
    elements_so_far,
    tell_of_single_draws,
)
from patternlang.library.elements.points import Points, growth_of
from patternlang.library.types import Each
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags, Floats, Reals, portable, vectors
from patternlang.patterns import placement
from patternlang.patterns.base import Pattern
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks import standing
from patternlang.patterns.marks.contours import Copies, Cutouts
from patternlang.patterns.marks.group import Group
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.shape import Shape
from patternlang.patterns.transform import Transform, composed
from patternlang.runtime.canvas import LastStamps
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run
from patternlang.runtime.values import Patterns

TITLE = "Stamps"

_SMALLEST_SCALE = 1e-6

_Stamp = Annotated[
    Pattern | Patterns,
    t.either(
        "a pattern or a shape",
        t.instance("", Pattern, Patterns),
        t.mapped(t.instance("", Shape), drawing_of),
    ),
]


@rule(*KINDS_WITH_ELEMENTS)
def stamp(
    run: Run,
    single_draws: SingleDraws,
    pattern: Each[_Stamp],
    *,
    scale: Each[Annotated[float, t.number(0, 1e6)]] = 1,
    angle: Each[t.Angle] = 0,
    when: Each[t.Truth] = True,
) -> None:
    """Put a copy of a pattern on every dot, cell, shape or tip, or on what `when` picks.

    Its origin goes on the element. Dots and cells are then no longer drawn themselves. Stamps
    get none. On a tree its "up" points the way that the branch does, and in space it faces the
    viewer. Bare dots that are stamped on dots become the scatter's own, as clusters.

    Args:
        pattern: what to copy; one that is called with a local argument is made anew for each
        scale: how much it is enlarged; at 0 there is none
        angle: how far it is turned, anticlockwise

    Example:
        pattern berry() { draw circle(0, 0.4, 0.4), fill="crimson" }
        sprout; repeat 20 { grow; branch DDL=3 }
        stamp berry() when tip and order > 0
    """
    if run.canvas.kind == Kind.TREE:
        _stamp_on_tree(run, pattern, scale, angle, when)
        return

    every = elements_so_far(run)
    stamps: list[Placed] = []
    is_stamped = np.zeros(every.shape, np.bool_)
    for batch in every.batches_among(every.to_stamp()):
        picked = batch.where(when)
        tell_of_single_draws(single_draws, picked)
        run.canvas.expect_marks(len(stamps) + len(picked))
        if np.any(picked.z()):
            notes.tell("these stamps lie in the plane, though their shapes stand in space")
        places = _rows(picked, *picked.among_marks(), picked.value(scale), picked.value(angle))
        stamps += _placed(_at_own_sizes(_patterns_for(picked, pattern)), places)
        picked.write(is_stamped, _are_shown(places))
    if stamps and _join_as_dots(run, stamps):
        return
    centres = np.array([(one.place.x, one.place.y) for one in stamps]).reshape(-1, 2)
    run.canvas.add(replace(Group.of(stamps, centres), are_stamps=True))
    _remember(run, 1, np.flatnonzero(is_stamped), lambda: every.batches_among(is_stamped))


def _remember(run: Run, count: int, ids: Array, batches: Callable[[], Iterable[Elements]]) -> None:
    """Tell the canvas that its last `count` marks are the stamps on some elements."""
    end = len(run.canvas.marks)
    run.canvas.last_stamps = LastStamps(range(end - count, end), ids, batches)


def _join_as_dots(run: Run, stamps: list[Placed]) -> bool:
    """If bare dots are stamped on bare dots, put them in their place, and say so."""
    below = run.canvas.pattern
    if not isinstance(below, Scatter) or below.marks:
        return False
    if not all(are_bare(one.pattern) for one in stamps):
        return False
    run.limits.check("points", sum(one.pattern.own_vertices() for one in stamps))
    handler = handler_of(Kind.SCATTER)
    clusters = [cast(Scatter, handler.moved(one.pattern, one.place)) for one in stamps]
    run.canvas.pattern = replace(all_together(clusters), backdrop=below.backdrop)
    return True


def _rows(elements: Elements, *columns: Reals) -> Floats:
    return np.column_stack([np.broadcast_to(column, len(elements)) for column in columns])


def _patterns_for(elements: Elements, pattern: Each[_Stamp]) -> list[Pattern]:
    computed = elements.value(pattern)
    if isinstance(computed, Patterns):
        drawings = {one: drawing_of(one) for one in set(computed.each) if isinstance(one, Shape)}
        patterns = [drawings.get(one, one) for one in computed.each]
    else:
        assert isinstance(computed, Pattern)
        patterns = [computed] * len(elements)
    for one in dict.fromkeys(patterns):
        if handler_of(one.kind).fit is Fit.BOX:
            raise Fault(f"a {one.kind} cannot be stamped", "`rasterize` it", argument="pattern")
    return patterns


def _at_own_sizes(patterns: list[Pattern]) -> list[Pattern]:
    """Give each grid that was made in degrees that size, about its middle."""
    sized = {one: placement.in_degrees(one) for one in set(patterns) if isinstance(one, Grid)}
    return [sized[one] if isinstance(one, Grid) else one for one in patterns]


def _are_shown(places: Floats) -> Flags:
    """Flag the rows of x, y, scale and angle that get a stamp."""
    return places[:, 2] >= _SMALLEST_SCALE


def _placed(patterns: list[Pattern], places: Floats) -> Iterator[Placed]:
    """Yield each pattern at its row of x, y, scale and angle."""
    for pattern, row in compress(zip(patterns, places.tolist(), strict=True), _are_shown(places)):
        watch.poll()
        yield Placed(pattern, Transform(*row))


def _stamp_on_tree(
    run: Run, pattern: Each[_Stamp], scale: Each[float], angle: Each[float], when: Each[bool]
) -> None:
    growth = growth_of(run)
    if isinstance(when, Deferred):
        points = Points(growth).where(when)
    else:
        points = Points(growth, growth.points.tips())
    run.limits.check("marks", len(points))
    if not growth.in_space:
        # Unturned, the organ's "up" has the heading 90.
        turn = points.column("heading") - 90 + points.value(angle)
        places = _rows(points, *points.position(), points.value(scale), turn)
        for one in _placed(_patterns_for(points, pattern), places):
            run.canvas.add(one)
        stamped = points.subset(_are_shown(places))
        _remember(run, len(stamped), stamped.ids, lambda: [stamped])
        return

    sizes, angles = _rows(points, points.value(scale), points.value(angle)).T
    if isinstance(pattern, Pattern) and not len(points):
        run.canvas.add(_in_space(run, pattern, points, sizes, angles))
    organs = _patterns_for(points, pattern)
    shown = np.flatnonzero(sizes >= _SMALLEST_SCALE).tolist()
    for organ, alike in groupby(shown, organs.__getitem__):
        rows = list(alike)
        some = Points(growth, points.ids[rows])
        run.canvas.add(_in_space(run, organ, some, sizes[rows], angles[rows]))


def _in_space(run: Run, organ: Pattern, points: Points, sizes: Floats, angles: Floats) -> Cutouts:
    """Return an organ at each of some points of a tree in space."""
    flat = Copies.of_marks([Placed(organ)])
    run.canvas.expect_marks(len(points) * len(flat))

    # Each point's frame is the organ's x axis, its y axis and its origin, in space.
    sizes = sizes * 1.0
    up = points.column("direction")
    places = np.column_stack(points.growth.points.position(points.ids))
    frames = np.stack([vectors.across(up) * sizes[:, None], up * sizes[:, None], places], axis=1)
    stamped = standing.stamped(flat, frames, sizes)

    # The angle turns each part of the organ within that frame.
    cos, sin = portable.cos_sin(angles.repeat(len(flat)))
    turns = np.column_stack([cos, sin, -sin, cos, 0 * cos, 0 * cos])
    turned = replace(stamped.copies, matrices=composed(turns, stamped.copies.matrices))
    return replace(stamped, copies=turned)
