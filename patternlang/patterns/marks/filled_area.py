"""An area that one contour cannot show: it has holes, or it is hatched."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.bounds import joined_corners
from patternlang.patterns.color import CLEAR
from patternlang.patterns.digest import Digestible
from patternlang.patterns.marks.contours import Contour, Copies, Cutouts
from patternlang.patterns.marks.mark import Mark, MarkCounts, Painter, ShapePlaces, TextSize
from patternlang.patterns.paint import Paint
from patternlang.patterns.polylines import centroid, with_holes
from patternlang.patterns.shape import Line
from patternlang.patterns.transform import Transform

_BYTES_FOR_A_CROSSING = 200


@dataclass(frozen=True, eq=False)
class FilledArea(Mark):
    """The area within some rings, by the even-odd rule.

    Attributes:
        rings: its outer line and its holes, as contours with no fill
        fill: the colour of the area, or of its hatching
        hatching: None for a solid fill. Otherwise three points, which move with the area: the
            first two lie midway between two lines, and the third midway between the next two.
    """

    rings: tuple[Contour, ...]
    fill: int
    hatching: Floats | None = None

    @classmethod
    def of(cls, rings: Sequence[Contour], color: int, spacing: float, angle: float) -> FilledArea:
        """Fill some rings, solidly if `spacing` is 0. All hatches of one sort line up."""
        unfilled = tuple(ring._replace(fill=CLEAR) for ring in rings)
        if not spacing:
            return cls(unfilled, color)
        cos, sin = portable.cos_sin(angle)
        hatching = spacing * np.array([[0, 0], [cos, sin], [-sin, cos]], np.float64)
        return cls(unfilled, color, hatching)

    def data(self) -> tuple[Digestible, ...]:
        return "area", [ring.data() for ring in self.rings], self.fill, self.hatching

    def counts(self) -> MarkCounts:
        counts = MarkCounts.of(self.rings)
        if self.hatching is None:
            return counts
        lines = np.ptp(self._across(self.rings[0].points))
        return counts.plus(MarkCounts(vertices=2 * int(lines)))

    def moved(self, by: Transform) -> Mark:
        if by.is_spatial:
            return Cutouts.lying_flat(self).moved(by)
        rings = tuple(ring.moved_in_plane(by) for ring in self.rings)
        hatching = None if self.hatching is None else by.apply(self.hatching)
        return FilledArea(rings, self.fill, hatching)

    def with_y_up(self) -> FilledArea:
        hatching = None if self.hatching is None else self.hatching * (1, -1)
        return FilledArea(tuple(ring.with_y_up() for ring in self.rings), self.fill, hatching)

    def seen_from(self, view: Floats) -> Copies:
        return Cutouts.lying_flat(self).seen_from(view)

    def corners(self, text_size: TextSize) -> Floats:
        return joined_corners(ring.corners(text_size) for ring in self.rings)

    def bare_corners(self) -> Floats:
        return joined_corners(ring.bare_corners() for ring in self.rings)

    def draw(self, painter: Painter) -> None:
        for piece in self.pieces():
            piece.draw(painter)

    def pieces(self) -> Iterator[Mark]:
        if self.hatching is None:
            area = with_holes([ring.points for ring in self.rings])
            yield Contour(area, fill=self.fill, stroke=CLEAR)
        else:
            starts, ends = self._hatch_lines()
            if len(starts):
                yield Copies.of_steps(starts, ends, self.fill)
        yield from self.rings

    def contours(self) -> tuple[Contour, ...]:
        return self.rings

    def vertices(self) -> int:
        return sum(ring.vertices() for ring in self.rings)

    def lines(self) -> Iterator[Line]:
        for number, ring in enumerate(self.rings):
            yield Line(ring.points, ring.closed, is_hole=number > 0)

    def as_copies(self) -> Copies:
        return Copies.of_marks(self.pieces())

    def recolored(self, change: Callable[[Array], Array]) -> Self:
        fill = self.rings[0]._replace(fill=self.fill).recolored(change).fill
        return replace(self, rings=tuple(ring.recolored(change) for ring in self.rings), fill=fill)

    def places(self) -> ShapePlaces:
        area = with_holes([ring.points for ring in self.rings])
        return ShapePlaces.flat(centroid(area, closed=True))

    def last_shapes(self) -> Array:
        return np.arange(1)

    def painted_whole(self, paint: Paint) -> Mark:
        if paint.fill is None:
            return replace(self, rings=tuple(ring.stroked(paint) for ring in self.rings))
        return paint.fill.within([ring.without_plain_line() for ring in self.rings])

    def _across(self, points: Floats) -> Floats:
        """Return how far points lie across the hatching. Its lines are at the whole numbers."""
        assert self.hatching is not None
        along, across = self.hatching[1:] - self.hatching[0]
        x, y = (points - self.hatching[0]).T
        area = along[0] * across[1] - along[1] * across[0]
        return np.asarray((along[0] * y - along[1] * x) / area - 0.5)

    def _hatch_lines(self) -> tuple[Floats, Floats]:
        """Return the starts and the ends of the hatching's lines, cut at the rings."""
        assert self.hatching is not None
        starts = np.concatenate([ring.points for ring in self.rings])
        ends = np.concatenate([np.roll(ring.points, -1, axis=0) for ring in self.rings])
        before = self._across(starts)
        after = self._across(ends)
        # An edge crosses the lines from its lower end up to, but not with, its upper end. So each
        # line is crossed an even number of times.
        lowest = np.ceil(np.minimum(before, after)).astype(np.int64)
        counts = np.ceil(np.maximum(before, after)).astype(np.int64) - lowest
        watch.reserve(_BYTES_FOR_A_CROSSING * counts.sum())
        edge = np.repeat(np.arange(len(starts)), counts)
        line = lowest[edge] + portable.ranks_in_runs(counts)
        share = (line - before[edge]) / (after - before)[edge]
        crossings = starts[edge] + share[:, None] * (ends - starts)[edge]

        dx, dy = self.hatching[1] - self.hatching[0]
        in_order = crossings[np.lexsort([crossings[:, 0] * dx + crossings[:, 1] * dy, line])]
        return in_order[0::2], in_order[1::2]
