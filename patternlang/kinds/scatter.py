"""How scattered points are bounded, drawn, moved and exported."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from patternlang.formats.tables import points as point_tables
from patternlang.kinds.handler import Exporter, Handler
from patternlang.kinds.placed import Placed
from patternlang.limits.amounts import Limits
from patternlang.models.colors import cell_colors
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import corners_of
from patternlang.patterns.color import CLEAR
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.contours import FINE, Contour, Copies
from patternlang.patterns.marks.group import Group
from patternlang.patterns.marks.mark import Mark, moved_marks
from patternlang.patterns.marks.outline import CirclePath, Outline
from patternlang.patterns.placement import is_stamped
from patternlang.patterns.scatter import Scatter, at_places, bare_dots, places_of
from patternlang.patterns.shape import Areas, Line, Shape
from patternlang.patterns.transform import Transform, mapped
from patternlang.scene.items import Strokes
from patternlang.scene.view import DrawingDefaults, View

_LARGEST_DOT = 0.04
"""The most that a dot's diameter may be, as a share of the scatter's longer side."""
_MISSING_COLOR = 0xB0B0B0FF


def _dot_size(points: Floats) -> float:
    """Choose a dot's diameter: about half the distance between neighbouring points."""
    if not len(points):
        return 0.0
    span = float(np.ptp(points, axis=0).max() or 1)
    return span * min(0.6 / math.sqrt(len(points)), _LARGEST_DOT)


def _styles_of_values(scatter: Scatter, points: Floats) -> tuple[Array, Floats]:
    """Return a colour and a width for each point of a table. Missing ones are small and grey."""
    # A missing point has the code -1, which picks the last colour.
    colors = np.append(cell_colors.of_values(scatter.values), _MISSING_COLOR)[scatter.codes]
    return colors, _dot_size(points) * np.where(scatter.codes < 0, 0.5, 1)


def styles_of(scatter: Scatter) -> tuple[Array, Floats]:
    """Return the colour and the diameter in which each dot is drawn."""
    if scatter.color is None or scatter.width is None:
        return _styles_of_values(scatter, places_of(scatter))
    return scatter.color, scatter.width


def styled(scatter: Scatter) -> Scatter:
    """Return the dots with those colours and diameters as their own, so that they are discs."""
    colors, widths = styles_of(scatter)
    return replace(scatter, color=colors, width=widths)


def _discs(scatter: Scatter) -> Copies:
    colors, widths = styles_of(scatter)
    radii = widths / 2
    zeros = np.zeros(len(scatter))
    return Copies(
        outlines=(Outline.circle(),),
        which=np.zeros(len(scatter), np.int32),
        matrices=np.column_stack([radii, zeros, zeros, radii, scatter.x, scatter.y]),
        fill=colors,
        stroke=np.full(len(scatter), CLEAR),
        width=np.full(len(scatter), FINE),
    )


def _turned(headings: Floats | None, by: Transform) -> Floats | None:
    if headings is None:
        return None
    ways = mapped(np.column_stack(portable.cos_sin(headings)), *by.coefficients())
    return portable.atan2(ways[:, 1], ways[:, 0])


def are_bare(pattern: Pattern) -> TypeGuard[Scatter]:
    """Whether a pattern is dots that `scatter` made, and nothing else."""
    return isinstance(pattern, Scatter) and not pattern.sheet and not pattern.all_marks()


def all_together(parts: Sequence[Scatter]) -> Scatter:
    """Join the dots of some scatters that came from no table."""
    colors, widths = zip(*map(styles_of, parts), strict=True)
    headings = [part.heading for part in parts if part.heading is not None]
    return replace(
        bare_dots(np.concatenate([places_of(part) for part in parts]), width=0),
        excluded=np.concatenate([part.excluded for part in parts]),
        color=np.concatenate(colors),
        width=np.concatenate(widths),
        heading=np.concatenate(headings) if len(headings) == len(parts) else None,
    )


class ScatterHandler(Handler[Scatter]):
    """Draws scattered points as coloured dots, and exports them as a table."""

    how_to_start = "throw some dots with `scatter 100`, or `load` a table of points"
    joins = frozenset([Kind.EMPTY, Kind.SCATTER])

    def layers(self, scatter: Scatter) -> Sequence[Mark]:
        if is_stamped(scatter) or not len(scatter):
            return scatter.all_marks()
        dots: Mark
        if scatter.width is None:
            dots = Placed(replace(scatter, backdrop=(), marks=()))
        else:
            dots = _discs(scatter)
        return *scatter.backdrop, dots, *scatter.marks

    def is_only_a_body(self, scatter: Scatter) -> bool:
        """Dots that have a style of their own are drawn as marks."""
        return scatter.width is None and len(scatter) > 0 and not scatter.all_marks()

    def corners(self, scatter: Scatter, place: Transform) -> Floats:
        points = place.apply(places_of(scatter))
        return corners_of(points, _dot_size(points) / 2)

    def items(
        self, scatter: Scatter, place: Transform, view: View, defaults: DrawingDefaults
    ) -> Iterator[Strokes]:
        points = view.pixels(place.apply(places_of(scatter)))
        colors, widths = _styles_of_values(scatter, points)
        order = portable.stable_order(scatter.codes)
        yield Strokes.dots(points[order], widths[order], colors[order])

    def moved(self, scatter: Scatter, by: Transform) -> Pattern:
        """Dots stay round under a stretch."""
        if by.is_spatial:
            return super().moved(scatter, by)
        return replace(
            at_places(scatter, by.apply(places_of(scatter))),
            width=None if scatter.width is None else scatter.width * by.scale,
            heading=_turned(scatter.heading, by),
            within=tuple(shape.as_areas().moved(by) for shape in scatter.within),
            backdrop=moved_marks(scatter.backdrop, by),
            marks=moved_marks(scatter.marks, by),
        )

    def joined(
        self, scatter: Scatter, place: Transform, below: Pattern, limits: Limits
    ) -> Scatter | None:
        """Bare dots join others, unless either came from a table or something is drawn on them."""
        if scatter.sheet:
            return None
        moved = self.moved(scatter, place)
        assert isinstance(moved, Scatter)
        if not isinstance(below, Scatter):
            return moved
        if below.sheet or below.marks or not are_bare(scatter):
            return None
        limits.check("points", len(below) + len(scatter))
        both = all_together([below, moved])
        return replace(both, within=shape_of_both(below, moved), backdrop=below.backdrop)

    def as_marks(self, scatter: Scatter, place: Transform, below: Kind) -> Iterable[Mark]:
        """On a drawing or a tree, each dot or stamp is a shape. A table is placed whole."""
        if scatter.sheet or below not in (Kind.DRAWING, Kind.TREE):
            return super().as_marks(scatter, place, below)
        if is_stamped(scatter):
            return moved_marks(scatter.all_marks(), place)
        colors, widths = styles_of(scatter)
        rows = zip(places_of(scatter).tolist(), widths.tolist(), colors.tolist(), strict=True)
        discs = (
            Contour(CirclePath((x, y, width / 2)), fill=color, stroke=CLEAR)
            for (x, y), width, color in rows
        )
        dots = Group.of(discs, places_of(scatter))
        return moved_marks((*scatter.backdrop, dots, *scatter.marks), place)

    def painted_body(self, scatter: Scatter, color: int | None, width: float | None) -> Scatter:
        colors, widths = styles_of(scatter)
        if color is not None:
            colors = np.full(len(scatter), color, np.int64)
        if width is not None:
            widths = np.full(len(scatter), width, np.float64)
        return replace(scatter, color=colors, width=widths)

    def as_copies(self, scatter: Scatter) -> Copies:
        return Copies.of_marks(self.layers(styled(scatter)))

    def lines(self, scatter: Scatter) -> Iterator[Line]:
        """Yield the lines of what is drawn on the dots or, with none, each dot as a point."""
        drawn = list(super().lines(scatter))
        yield from drawn
        if not drawn:
            for point in places_of(scatter):
                yield Line(point[None], closed=False)

    def exporters(self) -> Mapping[str, Exporter[Scatter]]:
        return {
            **super().exporters(),
            ".csv": lambda scatter, options: point_tables.encode(scatter, ","),
            ".tsv": lambda scatter, options: point_tables.encode(scatter, "\t"),
        }

    def is_a_table(self, scatter: Scatter) -> bool:
        return scatter.sheet is not None


HANDLER = ScatterHandler()


def shape_of_both(one: Scatter, other: Scatter) -> tuple[Shape, ...]:
    """Return the union of the shapes that two scatters were thrown into, if both have just one."""
    if len(one.within) != 1 or len(other.within) != 1:
        return ()
    # Dots that are joined again and again mostly bring the same shape.
    areas = {}
    for rings in (*one.within[0].rings_by_area(), *other.within[0].rings_by_area()):
        areas[np.concatenate(rings).tobytes()] = tuple(rings)
    return (Areas(tuple(areas.values())),)
