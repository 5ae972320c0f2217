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
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags, Floats, portable, vectors
from patternlang.patterns.bounds import corners_of, joined_corners
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.digest import Digestible, digest_of
from patternlang.patterns.marks.mark import Mark, MarkCounts, Painter, ShapePlaces, TextSize
from patternlang.patterns.marks.outline import CIRCLE_VERTICES, CirclePath, Outline
from patternlang.patterns.paint import Paint
from patternlang.patterns.polylines import Polylines, centroid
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
        return self.moved_in_plane(by)

    def moved_in_plane(self, by: Transform) -> Contour:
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

    def places(self) -> ShapePlaces:
        if isinstance(self.path, CirclePath):
            x, y, _ = self.path.centre_and_radius()
            return ShapePlaces.flat(np.array([[x, y]], np.float64))
        return ShapePlaces.flat(centroid(self.points, self.closed))

    def last_shapes(self) -> Array:
        return np.arange(1)

    def painted_whole(self, paint: Paint) -> Mark:
        if paint.fill is None:
            return self.stroked(paint)
        if not self.closed and self.fill == CLEAR:
            _tell_of_open_lines()
            return self
        return paint.fill.within([self.without_plain_line()])

    def without_plain_line(self) -> Contour:
        """Return it as a fill leaves it: with no line, unless that has been styled."""
        if self.stroke == INK and self.width is None:
            return self._replace(stroke=CLEAR)
        return self

    def stroked(self, paint: Paint) -> Contour:
        color = paint.stroke
        if color is None:
            # A contour that lost its line to `fill` gets it back.
            color = self.stroke or INK
        width = self.width if paint.width is None else paint.width
        return self._replace(stroke=color, width=width)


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
    def of_steps(
        cls, starts: Floats, ends: Floats, stroke: int | Array, width: float | Floats = FINE
    ) -> Copies:
        """Return straight lines, each as a copy of the one from (0, 0) to (0, 1)."""
        along = ends - starts
        across = np.column_stack([along[:, 1], -along[:, 0]])
        count = len(starts)
        return cls(
            outlines=(Outline(np.array([[0.0, 0], [0, 1]]), closed=False),),
            which=np.zeros(count, np.int32),
            matrices=np.column_stack([across, along, starts]),
            fill=np.full(count, CLEAR),
            stroke=np.full(count, stroke, np.int64),
            width=np.full(count, width, np.float64),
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

    def shape_count(self) -> int:
        return len(self)

    def places(self) -> ShapePlaces:
        u, v = self._outline_centres()[self.which].T
        a, b, c, d, x, y = self.matrices.T
        return ShapePlaces.flat(np.column_stack([a * u + c * v + x, b * u + d * v + y]))

    def _outline_centres(self) -> Floats:
        lines = Polylines.of([outline.points for outline in self.outlines])
        centres = lines.centroids(self.closed_outlines())
        centres[[outline.is_round for outline in self.outlines]] = 0
        return centres

    def closed_outlines(self) -> Flags:
        return np.array([outline.closed for outline in self.outlines], np.bool_)

    def reaches(self) -> Floats:
        pairs = zip(self.outlines, self._outline_centres(), strict=True)
        radii = np.array([portable.length(*(one.points - centre).T).max() for one, centre in pairs])
        a, b, c, d = self.matrices[:, :4].T
        # No direction is enlarged by more than this.
        stretch = np.sqrt(a * a + b * b + c * c + d * d)
        return np.asarray(radii[self.which] * stretch + np.maximum(self.width, 0) / 2)

    def last_shapes(self) -> Array:
        return np.array([len(self) - 1])

    def taken(self, chosen: Array) -> Copies:
        return self.rows(chosen)

    def painted(self, chosen: Array, paint: Paint) -> Mark:
        if paint.fill and paint.has_hatches:
            return paint.fill.on_rows(self, chosen)
        return self.painted_plainly(chosen, paint)

    def painted_plainly(self, chosen: Array, paint: Paint) -> Copies:
        """Paint some rows as `Contour.painted_whole` paints one, with no hatches."""
        fill = self.fill.copy()
        stroke = self.stroke.copy()
        width = self.width.copy()
        if paint.fill is not None:
            has_inside = self.closed_outlines()[self.which[chosen]] | (fill[chosen] != CLEAR)
            if not has_inside.all():
                _tell_of_open_lines()
            fill[chosen] = np.where(has_inside, paint.color, CLEAR)
            is_plain = (stroke[chosen] == INK) & (width[chosen] == FINE)
            stroke[chosen[has_inside & is_plain]] = CLEAR
        elif paint.stroke is not None:
            stroke[chosen] = paint.stroke
        else:
            stroke[chosen[stroke[chosen] == CLEAR]] = INK
        if paint.width is not None:
            width[chosen] = paint.width
        return replace(self, fill=fill, stroke=stroke, width=width)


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

    def shape_count(self) -> int:
        return len(self.copies)

    def places(self) -> ShapePlaces:
        u, v = self.copies.places().centres.T
        z = u * self.frames[:, 0, 2] + v * self.frames[:, 1, 2] + self.frames[:, 2, 2]
        return self._from_the_front().places()._replace(z=z)

    def reaches(self) -> Floats:
        return self._from_the_front().reaches()

    def taken(self, chosen: Array) -> Cutouts:
        return Cutouts(self.copies.rows(chosen), self.frames[chosen], self.facing[chosen])

    def painted(self, chosen: Array, paint: Paint) -> Cutouts:
        if paint.has_hatches:
            raise cannot_hatch_in_space()
        return replace(self, copies=self.copies.painted_plainly(chosen, paint))


def cannot_hatch_in_space() -> Fault:
    return Fault("a shape in space cannot be hatched", "hatch it while it is flat, then turn it")


def _tell_of_open_lines() -> None:
    notes.tell("open lines have no inside, and are not filled", "`stroke color=` colours them")


def _recolored(colors: Array, change: Callable[[Array], Array]) -> Array:
    """Apply a change to packed colours. What is not painted stays so."""
    return np.where(colors == CLEAR, CLEAR, change(colors))
