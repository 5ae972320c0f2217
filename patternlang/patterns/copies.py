"""Many copies of a few outlines, as one mark. Each outline is stored once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.contour import CIRCLE_VERTICES, CirclePath, Contour, unit_circle
from patternlang.patterns.digest import Digestible, digest_of
from patternlang.patterns.transform import Linear, Transform

FINE = -1.0
"""Stands for the width of a fine line, in an array of widths."""

_ROWS_AT_ONCE = 1 << 16


class Outline(NamedTuple):
    """The line of a shape that is copied. A round one is the circle of radius 1."""

    points: Floats
    closed: bool = True
    is_round: bool = False

    @classmethod
    def circle(cls) -> Outline:
        return cls(unit_circle(), True, True)


def composed(outer: Floats, inner: Floats) -> Floats:
    """Return the matrices that apply `inner` and then `outer`. The last axis is as in `Copies`."""
    a, b, c, d, x, y = np.moveaxis(outer, -1, 0)
    p, q, r, s, u, v = np.moveaxis(inner, -1, 0)
    parts = a * p + c * q, b * p + d * q, a * r + c * s, b * r + d * s
    return np.stack([*parts, a * u + c * v + x, b * u + d * v + y], axis=-1)


@dataclass(frozen=True, eq=False)
class Copies:
    """Contours as arrays, with a row for each, in the order of painting.

    Attributes:
        outlines: the distinct outlines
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

    @classmethod
    def of(cls, contours: Sequence[Contour]) -> Copies:
        """Pack contours. All the circles among them share one outline."""
        outlines, rows = [Outline.circle()], []
        for contour in contours:
            if isinstance(contour.path, CirclePath):
                x, y, radius = contour.path.centre_and_radius()
                rows.append((0, radius, 0, 0, radius, x, y))
            else:
                rows.append((len(outlines), 1, 0, 0, 1, 0, 0))
                outlines.append(Outline(contour.path, contour.closed))
        table = np.array(rows, np.float64).reshape(-1, 7)
        return cls(
            tuple(outlines),
            table[:, 0].astype(np.int32),
            np.ascontiguousarray(table[:, 1:]),
            np.array([contour.fill for contour in contours], np.int64),
            np.array([contour.stroke for contour in contours], np.int64),
            np.array([FINE if c.width is None else c.width for c in contours], np.float64),
        )

    @classmethod
    def joined(cls, parts: Sequence[Copies]) -> Copies:
        """Return the rows of all the parts, one after another. Equal outlines are stored once."""
        numbers: dict[str, tuple[int, Outline]] = {}
        which = []
        for part in parts:
            own = [numbers.setdefault(digest_of(*o), (len(numbers), o))[0] for o in part.outlines]
            which.append(np.array(own, np.int32)[part.which])
        columns = zip(*(part.columns[1:] for part in parts), strict=True)
        outlines = tuple(outline for _, outline in numbers.values())
        return cls(outlines, np.concatenate(which), *map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.which)

    @property
    def columns(self) -> tuple[Array, ...]:
        return self.which, self.matrices, self.fill, self.stroke, self.width

    def rows(self, chosen: slice | Array) -> Copies:
        return Copies(self.outlines, *(column[chosen] for column in self.columns))

    def tidied(self) -> Copies:
        """Return the same rows with only the outlines that they use, in the order of first use."""
        first = np.full(len(self.outlines), len(self))
        np.minimum.at(first, self.which, np.arange(len(self)))
        order = portable.stable_order(first)
        used = tuple(self.outlines[number] for number in order[first[order] < len(self)])
        which = portable.stable_order(order).astype(np.int32)[self.which]
        return replace(self, outlines=used, which=which)

    def batches(self) -> Iterator[Copies]:
        """Yield the rows in parts that are small enough to work on, checking the limits between."""
        for start in range(0, len(self), _ROWS_AT_ONCE):
            watch.poll()
            yield self.rows(slice(start, start + _ROWS_AT_ONCE))

    def vertices(self, of_a_circle: int = CIRCLE_VERTICES) -> int:
        """Count the corners of all the rows."""
        sizes = [of_a_circle if o.is_round else len(o.points) for o in self.outlines]
        return int(np.array(sizes)[self.which].sum())

    def points_of(self, row: int) -> Floats:
        a, b, c, d, x, y = self.matrices[row].tolist()
        points = Linear(a, b, c, d).apply(self.outlines[self.which[row]].points)
        return Transform(x, y).apply(points)

    def contours(self) -> Iterator[Contour]:
        """Yield each row as a contour of its own."""
        watch.reserve(16 * self.vertices())
        for row in range(len(self)):
            watch.poll()
            width = None if self.width[row] == FINE else float(self.width[row])
            closed = self.outlines[self.which[row]].closed
            colors = int(self.fill[row]), int(self.stroke[row])
            yield Contour(self.points_of(row), closed, *colors, width)

    def corners(self, with_lines: bool = True) -> Floats:
        """Return points whose bounds are those of the rows, with or without their lines' widths."""
        found = [np.empty((0, 2))]
        for part in self.batches():
            order = portable.stable_order(part.which)
            for rows in np.split(order, np.flatnonzero(np.diff(part.which[order])) + 1):
                margins = np.maximum(part.width[rows], 0) / 2 * with_lines
                found += _corners(self.outlines[part.which[rows[0]]], part.matrices[rows], margins)
        return np.concatenate(found)

    def _mapped(self, linear: Linear, x: float, y: float) -> Copies:
        watch.reserve(2 * self.matrices.nbytes)
        matrices = composed(np.array([*linear, x, y]), self.matrices)
        width = np.where(self.width == FINE, FINE, self.width * linear.scale)
        return replace(self, matrices=matrices, width=width)

    def moved(self, by: Transform) -> Copies:
        linear = Linear.turn(by.angle).after(Linear.stretch(by.scale, by.scale))
        return self._mapped(linear, by.x, by.y)

    def stretched(self, by: Linear) -> Copies:
        return self._mapped(by, 0, 0)

    def data(self) -> tuple[Digestible, ...]:
        return "copies", self.outlines, *self.columns


def _corners(outline: Outline, matrices: Floats, margins: Floats) -> Iterator[Floats]:
    """Yield the corners of the bounds of one outline's copies, for some of them at a time."""
    step = max(_ROWS_AT_ONCE // (1 if outline.is_round else len(outline.points)), 1)
    for start in range(0, len(matrices), step):
        watch.poll()
        a, b, c, d, x, y = matrices[start : start + step].T
        margin, ends = margins[start : start + step], []
        for from_u, from_v, centre in ((a, c, x), (b, d, y)):
            if outline.is_round:
                high = portable.length(from_u, from_v)
                low = -high
            else:
                spread = outline.points[:, :1] * from_u + outline.points[:, 1:] * from_v
                low, high = spread.min(axis=0), spread.max(axis=0)
            ends.append([(centre + low - margin).min(), (centre + high + margin).max()])
        yield np.array(ends).T
