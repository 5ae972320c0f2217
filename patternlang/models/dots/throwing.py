"""Throws dots at random, and if need be keeps them apart.

Darts are thrown at the squares that may still have room. After each round the squares are
quartered, and those that one dot's spacing covers are given up. Every place that has room is thus
as likely as any other, and the last gaps are found quickly. The method is that of Ebeida and
others, "A simple algorithm for maximal Poisson-disk sampling in high dimensions" (2012).
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.models.dots.ground import PLACES_AT_ONCE, Ground, HigherPeak
from patternlang.models.drawings import geometry
from patternlang.numerics import Array, Flags, Floats
from patternlang.numerics.jit import lean_kernel
from patternlang.numerics.streams import Stream

_FEWEST_DARTS = 1024
_MOST_DARTS = 1 << 28
"""With no spacing, a ground that needs more darts than this is given up."""
_FINEST = 1 / 512
"""A gap that is narrower than this share of the spacing may stay open."""
_COARSEST_OUTSIDE = 1 / 16
"""A square this small is given up if its middle is outside the shape."""
_MANY_SQUARES = 1 << 21
"""Where the density is near 0, squares are never covered. The search ends once they pass this."""
_CLOSEST_PACKING = 1.155
"""No more dots than this lie in a square of the spacing."""
_BYTES_FOR_A_SQUARE = 100
_QUARTERS = np.array([[0, 0], [0.5, 0], [0, 0.5], [0.5, 0.5]])
_ROUNDING = 1 + 1e-12
"""Dots are kept apart by so much more, that a distance which is computed later is never less."""

# The parts of the stream.
_ACROSS, _UP, _SQUARE, _DENSITY = range(4)


def thrown(
    ground: Ground, count: int | None, spacing: float, stream: Stream, limits: Limits
) -> Floats:
    """Return `count` dots, or fewer if no more have room. With no count, fill the ground."""
    while True:
        with suppress(HigherPeak):
            if count is None:
                return _filled(ground, spacing, stream, limits)
            if spacing:
                return _kept_apart(ground, count, spacing, stream)
            return _anywhere(ground, count, stream)


def _draws(stream: Stream, part: int, darts: Array) -> Floats:
    return stream.part(part).uniform(darts)


def _offsets(stream: Stream, darts: Array) -> Floats:
    return np.column_stack([_draws(stream, _ACROSS, darts), _draws(stream, _UP, darts)])


def _anywhere(ground: Ground, count: int, stream: Stream) -> Floats:
    parts = [np.empty((0, 2))]
    found = 0
    first = 0
    while found < count and first < _MOST_DARTS:
        watch.poll()
        darts = first + np.arange(min(max(2 * count, first, _FEWEST_DARTS), PLACES_AT_ONCE))
        places = _offsets(stream, darts) * (ground.box.width, ground.box.height) + ground.box[:2]
        parts.append(places[ground.accepts(places, _draws(stream, _DENSITY, darts))])
        found += len(parts[-1])
        first += len(darts)
    return np.concatenate(parts)[:count]


def _filled(ground: Ground, spacing: float, stream: Stream, limits: Limits) -> Floats:
    """Fill the shape evenly, and then thin the dots out where the density is below its peak."""
    most = _most_that_fit(ground, spacing)
    limits.check("points", most, "a wider `spacing` takes fewer dots")
    dots = _kept_apart(Ground(ground.shape, None), int(most), spacing, stream)
    if ground.is_even:
        return dots
    densities = ground.shares(dots)
    chances = _draws(stream.part(_DENSITY), _DENSITY, np.arange(len(dots)))
    return np.asarray(dots[chances * densities.max(initial=1) < densities])


def _most_that_fit(ground: Ground, spacing: float) -> float:
    return _CLOSEST_PACKING * (ground.box.width / spacing + 1) * (ground.box.height / spacing + 1)


class _Board(NamedTuple):
    """The dots so far, in square buckets that are at least as wide as the spacing.

    Attributes:
        dots: rows of x and y, with room for more
        last: for each row and column of buckets, the last dot that fell into it, or -1
        earlier: for each dot, the one that fell into its bucket before, or -1
        left, low, side: the buckets' corner, and the side of each
    """

    dots: Floats
    last: Array
    earlier: Array
    left: float
    low: float
    side: float


def _kept_apart(ground: Ground, count: int, spacing: float, stream: Stream) -> Floats:
    count = int(min(count, _most_that_fit(ground, spacing)))
    side = max(spacing, ground.side_for(max(count, 1)))
    left, low, _, _ = map(float, ground.box)
    columns = int(ground.box.width / side) + 1
    rows = int(ground.box.height / side) + 1
    watch.reserve(4 * _BYTES_FOR_A_SQUARE * columns * rows)
    last = np.full((rows, columns), -1)
    board = _Board(np.empty((count, 2)), last, np.empty(count, np.int64), left, low, side)

    squares = np.argwhere(last < 0)[:, ::-1] * side + (left, low)
    most_squares = max(_MANY_SQUARES, 8 * len(squares))
    found = 0
    first_dart = 0
    while found < count and side > _FINEST * spacing and 0 < len(squares) <= most_squares:
        darts = max(len(squares), _FEWEST_DARTS)
        for start in range(0, darts, PLACES_AT_ONCE):
            watch.poll()
            some = first_dart + np.arange(start, min(start + PLACES_AT_ONCE, darts))
            hit = stream.part(_SQUARE).below(some, len(squares))
            places = squares[hit] + side * _offsets(stream, some)
            places = places[ground.accepts(places, _draws(stream, _DENSITY, some))]
            found = _keep_those_with_room(board, found, places, spacing * _ROUNDING)
        first_dart += darts
        if found < count:
            watch.reserve(_BYTES_FOR_A_SQUARE * len(squares))
            squares = (squares[:, None] + side * _QUARTERS).reshape(-1, 2)
            side /= 2
            squares = squares[_may_have_room(board, ground, squares, side, spacing)]
    return board.dots[:found]


def _may_have_room(
    board: _Board, ground: Ground, squares: Floats, side: float, spacing: float
) -> Flags:
    middles = squares + side / 2
    has_room = np.empty(len(squares), np.bool_)
    _flag_uncovered(board, middles, side / 2, spacing, has_room)
    uncovered = np.flatnonzero(has_room)
    outside = uncovered[~ground.holds(middles[uncovered])]
    if side < _COARSEST_OUTSIDE * spacing:
        has_room[outside] = False
    elif len(outside):
        distances = geometry.distance(ground.shape, *middles[outside].T)
        has_room[outside] = distances < side / math.sqrt(2)
    return has_room


@lean_kernel
def _is_covered(board: _Board, x: float, y: float, half_side: float, spacing: float) -> bool:
    """Whether one dot is nearer than `spacing` to all of the square about (x, y)."""
    rows, columns = board.last.shape
    column = int((x - board.left) / board.side)
    row = int((y - board.low) / board.side)
    for j in range(max(row - 1, 0), min(row + 2, rows)):
        for i in range(max(column - 1, 0), min(column + 2, columns)):
            dot = board.last[j, i]
            while dot >= 0:
                dx = abs(board.dots[dot, 0] - x) + half_side
                dy = abs(board.dots[dot, 1] - y) + half_side
                if dx * dx + dy * dy < spacing * spacing:
                    return True
                dot = board.earlier[dot]
    return False


@lean_kernel
def _flag_uncovered(
    board: _Board, middles: Floats, half_side: float, spacing: float, flags: Flags
) -> None:
    for n in range(len(middles)):
        flags[n] = not _is_covered(board, middles[n, 0], middles[n, 1], half_side, spacing)


@lean_kernel
def _keep_those_with_room(board: _Board, found: int, places: Floats, spacing: float) -> int:
    """Add each place in turn that no dot is too near to, and return the new number of dots."""
    rows, columns = board.last.shape
    for n in range(len(places)):
        x, y = places[n, 0], places[n, 1]
        if found == len(board.dots):
            break
        if _is_covered(board, x, y, 0.0, spacing):
            continue
        column = min(int((x - board.left) / board.side), columns - 1)
        row = min(int((y - board.low) / board.side), rows - 1)
        board.dots[found, 0], board.dots[found, 1] = x, y
        board.earlier[found] = board.last[row, column]
        board.last[row, column] = found
        found += 1
    return found
