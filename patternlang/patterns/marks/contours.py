"""Coloured lines, in the three forms that turn into one another.

A `Contour` is one line. `Copies` are many, held in arrays. `Cutouts` are copies that stand in
space.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.numerics import Array, Flags, Floats, portable, vectors
from patternlang.patterns.bounds import corners_of, joined_corners
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.digest import Digestible, digest_of
from patternlang.patterns.marks.mark import Mark, MarkCounts, Painter, TextSize
from patternlang.patterns.marks.outline import CIRCLE_VERTICES, CirclePath, Outline
from patternlang.patterns.shape import Line
from patternlang.patterns.transform import FLIP_Y, Transform, composed, mapped

FINE = -1.0
"""Stands for the width of a fine line, in an array of widths."""
FLATTENED = "a pattern in space is used flat here, as it is seen from the front"

_MOST_MOVES = 4
"""A circle that is moved more often than this stores its corners, to save replaying the moves."""
_ROWS_AT_ONCE = 1 << 16


class _ContourFields(NamedTuple):
    """Programs get a drawing's contours as tuples. A `NamedTuple` can have no other base."""

    path: Floats | CirclePath
    closed: bool = True
    fill: int = CLEAR
    stroke: int = INK
    width: float | None = None


class Contour(_ContourFields, Mark):
    """A line through `points`, filled by the even-odd rule. With no `width` it is a fine line."""

    __slots__ = ()
    is_contours = True

    @property
    def points(self) -> Floats:
        return np.asarray(self.path)

    @property
    def line(self) -> Line:
        return Line(self.points, self.closed)

    def data(self) -> tuple[Digestible, ...]:
        return "contour", self.points, self.closed, self.fill, self.stroke, self.width

    def counts(self) -> MarkCounts:
        if isinstance(self.path, CirclePath):
            return MarkCounts(marks=1, vertices=1)
        return MarkCounts(marks=1, vertices=len(self.path))

    def moved(self, by: Transform) -> Mark:
        if by.is_spatial:
            return Cutouts.lying_flat(self).moved(by)
        width = None if self.width is None else self.width * by.scale
        return self._replace(path=self._moved_path(by), width=width)

    def _moved_path(self, by: Transform) -> Floats | CirclePath:
        path = self.path
        if by.matrix is None:
            if isinstance(path, CirclePath) and len(path.moves) < _MOST_MOVES:
                return CirclePath(path.circle, (*path.moves, by))
            return by.apply(self.points)
        points = by.apply(self.points)
        if by.reflects and self.closed:
            # `deflect` needs the same sense of turning as before, from the same first corner.
            return np.roll(points[::-1], 1, axis=0)
        return points

    def with_y_up(self) -> Contour:
        return self._replace(path=self.points * (1, -1))

    def seen_from(self, view: Floats) -> Copies:
        return Cutouts.lying_flat(self).seen_from(view)

    def corners(self, text_size: TextSize) -> Floats:
        return corners_of(self.points, (self.width or 0) / 2)

    def bare_corners(self) -> Floats:
        return corners_of(self.points, 0)

    def draw(self, painter: Painter) -> None:
        painter.contour(self)

    def contours(self) -> Iterable[Contour]:
        return (self,)

    def vertices(self) -> int:
        return len(self.path)

    def with_last_contour_apart(self) -> tuple[Sequence[Mark], Contour]:
        return (), self

    def as_copies(self) -> Copies:
        return Copies.of([self])

    def recolored(self, change: Callable[[Array], Array]) -> Self:
        fill, stroke = _recolored(np.array([self.fill, self.stroke]), change).tolist()
        return self._replace(fill=fill, stroke=stroke)


@dataclass(frozen=True, eq=False)
class Copies(Mark):
    """Contours as arrays, with a row for each, in the order of painting.

    Attributes:
        outlines: the distinct outlines, each stored once
        which: the index of the row's outline
        matrices: a, b, c, d, x and y, which take a point (u, v) to (au + cv + x, bu + dv + y)
        fill, stroke: the colours, as in a `Contour`
        width: the line's width in the pattern's units, or `FINE`
    """

    outlines: tuple[Outline, ...]
    which: Array
    matrices: Floats
    fill: Array
    stroke: Array
    width: Floats

    is_contours = True

    @classmethod
    def of(cls, contours: Sequence[Contour]) -> Copies:
        """Pack contours. All the circles among them share the first outline."""
        outlines = [Outline.circle()]
        which = []
        matrices = []
        for contour in contours:
            if isinstance(contour.path, CirclePath):
                x, y, radius = contour.path.centre_and_radius()
                which.append(0)
                matrices.append((radius, 0, 0, radius, x, y))
            else:
                which.append(len(outlines))
                matrices.append((1, 0, 0, 1, 0, 0))
                outlines.append(Outline(contour.path, contour.closed))
        widths = [FINE if contour.width is None else contour.width for contour in contours]
        return cls(
            tuple(outlines),
            np.array(which, np.int32),
            np.array(matrices, np.float64).reshape(-1, 6),
            np.array([contour.fill for contour in contours], np.int64),
            np.array([contour.stroke for contour in contours], np.int64),
            np.array(widths, np.float64),
        )

    @classmethod
    def of_marks(cls, marks: Iterable[Mark]) -> Copies:
        """Pack all that some marks show. Words and grids are faults."""
        parts = [cls.of([])]
        for mark in marks:
            watch.poll()
            parts.append(mark.as_copies())
        return cls.joined(parts)

    @classmethod
    def joined(cls, parts: Sequence[Copies]) -> Copies:
        """Return the rows of all the parts, one after another. Equal outlines are stored once."""
        outlines: list[Outline] = []
        index_by_digest: dict[str, int] = {}
        which = []
        for part in parts:
            new_indices = []
            for outline in part.outlines:
                index = index_by_digest.setdefault(digest_of(*outline), len(outlines))
                if index == len(outlines):
                    outlines.append(outline)
                new_indices.append(index)
            which.append(np.array(new_indices, np.int32)[part.which])
        return cls(
            tuple(outlines),
            np.concatenate(which),
            np.concatenate([part.matrices for part in parts]),
            np.concatenate([part.fill for part in parts]),
            np.concatenate([part.stroke for part in parts]),
            np.concatenate([part.width for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.which)

    @property
    def columns(self) -> tuple[Array, ...]:
        return self.which, self.matrices, self.fill, self.stroke, self.width

    def rows(self, chosen: slice | Array) -> Copies:
        return Copies(self.outlines, *(column[chosen] for column in self.columns))

    def tidied(self) -> Copies:
        """Return the same rows with only the outlines that they use, in the order of first use."""
        never = len(self)
        first_use = np.full(len(self.outlines), never)
        np.minimum.at(first_use, self.which, np.arange(len(self)))
        order = portable.stable_order(first_use)
        used = tuple(self.outlines[index] for index in order[first_use[order] < never])
        new_indices = portable.stable_order(order).astype(np.int32)
        return replace(self, outlines=used, which=new_indices[self.which])

    def batches(self) -> Iterator[Copies]:
        """Yield the rows in parts that are small enough to work on, checking the limits between."""
        for start in range(0, len(self), _ROWS_AT_ONCE):
            watch.poll()
            yield self.rows(slice(start, start + _ROWS_AT_ONCE))

    def points_of(self, row: int) -> Floats:
        a, b, c, d, x, y = self.matrices[row].tolist()
        points = mapped(self.outlines[self.which[row]].points, a, b, c, d)
        points += (x, y)
        return points

    def with_widths_times(self, factor: float | Floats) -> Copies:
        """Return them with wider lines. Fine lines stay fine."""
        return replace(self, width=np.where(self.width == FINE, FINE, self.width * factor))

    def data(self) -> tuple[Digestible, ...]:
        return "copies", self.outlines, *self.columns

    def counts(self) -> MarkCounts:
        return MarkCounts(marks=len(self), vertices=self._vertices(in_a_circle=1))

    def moved(self, by: Transform) -> Mark:
        if by.is_spatial:
            return Cutouts.lying_flat(self).moved(by)
        return self.moved_in_plane(by)

    def moved_in_plane(self, by: Transform) -> Copies:
        watch.reserve(2 * self.matrices.nbytes)
        a, b, c, d = by.coefficients()
        matrices = composed(np.array([a, b, c, d, by.x, by.y]), self.matrices)
        # This can differ from `by.scale` in its last bit, and digests depend on it.
        enlargement = math.sqrt(abs(a * d - b * c))
        return replace(self, matrices=matrices).with_widths_times(enlargement)

    def with_y_up(self) -> Copies:
        return self.moved_in_plane(FLIP_Y)

    def seen_from(self, view: Floats) -> Copies:
        return Cutouts.lying_flat(self).seen_from(view)

    def corners(self, text_size: TextSize | None = None) -> Floats:
        return self._corners(share_of_width=0.5)

    def bare_corners(self) -> Floats:
        return self._corners(share_of_width=0)

    def _corners(self, share_of_width: float) -> Floats:
        corners: list[Floats] = []
        for part in self.batches():
            by_outline = portable.stable_order(part.which)
            changes = np.flatnonzero(np.diff(part.which[by_outline])) + 1
            for rows in np.split(by_outline, changes):
                outline = self.outlines[part.which[rows[0]]]
                margins = np.maximum(part.width[rows], 0) * share_of_width
                corners += outline.corners_of_copies(part.matrices[rows], margins)
        return joined_corners(corners)

    def draw(self, painter: Painter) -> None:
        painter.copies(self)

    def contours(self) -> Iterator[Contour]:
        watch.reserve(16 * self.vertices())
        for row in range(len(self)):
            watch.poll()
            yield Contour(
                self.points_of(row),
                self.outlines[self.which[row]].closed,
                int(self.fill[row]),
                int(self.stroke[row]),
                None if self.width[row] == FINE else float(self.width[row]),
            )

    def vertices(self) -> int:
        return self._vertices(in_a_circle=CIRCLE_VERTICES)

    def _vertices(self, in_a_circle: int) -> int:
        sizes = [in_a_circle if one.is_round else len(one.points) for one in self.outlines]
        return int(np.array(sizes)[self.which].sum())

    def with_last_contour_apart(self) -> tuple[Sequence[Mark], Contour]:
        (last,) = self.rows(slice(-1, None)).contours()
        if len(self) == 1:
            return (), last
        return (self.rows(slice(-1)),), last

    def as_copies(self) -> Copies:
        return self

    def recolored(self, change: Callable[[Array], Array]) -> Self:
        fill = _recolored(self.fill, change)
        stroke = _recolored(self.stroke, change)
        return replace(self, fill=fill, stroke=stroke)


@dataclass(frozen=True, eq=False)
class Cutouts(Mark):
    """Flat contours that stand in space, such as the leaves of a tree.

    Attributes:
        copies: the contours, each in a plane of its own
        frames: for each row, where that plane's x axis and y axis point, and where its origin is
        facing: the rows that turn to face the viewer, with their y axis as near as can be to its
            own
    """

    copies: Copies
    frames: Floats
    facing: Flags

    is_contours = True

    @classmethod
    def lying_flat(cls, mark: Mark) -> Cutouts:
        """Set all that a flat mark shows into the plane z = 0."""
        copies = Copies.of_marks([mark])
        frames = np.broadcast_to(np.diag([1.0, 1, 0]), (len(copies), 3, 3))
        return cls(copies, frames, np.zeros(len(copies), np.bool_))

    def seen(self, view: Floats) -> tuple[Copies, Floats]:
        """Return them as the rotation `view` shows them, and how near each is to the viewer."""
        frames = vectors.mapped(view, self.frames)
        # Those that face the viewer keep the lengths of their axes, which are set upright.
        right = frames[self.facing, 0]
        up = frames[self.facing, 1]
        shown_up = vectors.unit(up[:, :2], np.array([0.0, 1]))
        shown_right = shown_up[:, ::-1] * (1, -1)
        frames[self.facing, 0, :2] = shown_right * vectors.norm(right)[:, None]
        frames[self.facing, 1, :2] = shown_up * vectors.norm(up)[:, None]

        matrices = composed(frames[:, :, :2].reshape(-1, 6), self.copies.matrices)
        nearness = frames[:, 2, 2]
        return replace(self.copies, matrices=matrices), nearness

    def _from_the_front(self) -> Copies:
        return self.seen_from(np.eye(3))

    def data(self) -> tuple[Digestible, ...]:
        return "cutouts", self.copies.data(), self.frames, self.facing

    def counts(self) -> MarkCounts:
        return self.copies.counts()._replace(is_solid=True)

    def moved(self, by: Transform) -> Cutouts:
        matrix, shift = by.in_three_dimensions()
        frames = vectors.mapped(matrix, self.frames)
        frames[:, 2] += shift
        return Cutouts(self.copies.with_widths_times(by.scale), frames, self.facing)

    def with_y_up(self) -> Copies:
        return self._from_the_front().with_y_up()

    def seen_from(self, view: Floats) -> Copies:
        copies, _ = self.seen(view)
        return copies

    def corners(self, text_size: TextSize) -> Floats:
        return self._from_the_front().corners(text_size)

    def bare_corners(self) -> Floats:
        return self._from_the_front().bare_corners()

    def draw(self, painter: Painter) -> None:
        self._from_the_front().draw(painter)

    def pieces(self) -> Iterable[Mark]:
        return (self._from_the_front(),)

    @property
    def has_depth(self) -> bool:
        return bool(np.abs(self.frames[..., 2]).max(initial=0) > 1e-9)

    def contours(self) -> Iterable[Contour]:
        return self._from_the_front().contours()

    def vertices(self) -> int:
        return self.copies.vertices()

    def as_copies(self) -> Copies:
        if self.has_depth:
            notes.tell(FLATTENED)
        return self._from_the_front()

    def recolored(self, change: Callable[[Array], Array]) -> Self:
        return replace(self, copies=self.copies.recolored(change))


def _recolored(colors: Array, change: Callable[[Array], Array]) -> Array:
    """Apply a change to packed colours. What is not painted stays so."""
    return np.where(colors == CLEAR, CLEAR, change(colors))
