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
from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import inlined, lean_kernel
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
_AT_ONCE = 1 << 15
"""The arrays for so many squares fit in the processor's cache."""
_AHEAD = 64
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
    if ground.is_even:
        return _kept_apart(ground, int(most), spacing, stream)
    dots = _kept_apart(Ground(ground.shape, None), int(most), spacing, stream)
    densities = ground.shares(dots)
    chances = _draws(stream.part(_DENSITY), _DENSITY, np.arange(len(dots)))
    return np.asarray(dots[chances * densities.max(initial=1) < densities])


def _most_that_fit(ground: Ground, spacing: float) -> float:
    return _CLOSEST_PACKING * (ground.box.width / spacing + 1) * (ground.box.height / spacing + 1)


class _Board(NamedTuple):
    """The dots so far, in square buckets that are at least as wide as the spacing.

    Attributes:
        dots: rows of x and y, with room for more
        slots: rows of a dot's x and y, and the next slot of its bucket or else 0. The buckets'
            first slots come first, row by row, so that neighbours lie together in memory. An empty
            one holds a dot that is infinitely far away. Each dot has a spare slot after those.
        rows, columns: how many buckets there are
        left, low, side: the buckets' corner, and the side of each
    """

    dots: Floats
    slots: Floats
    rows: int
    columns: int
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
    slots = np.tile([np.inf, np.inf, 0], (rows * columns + count, 1))
    board = _Board(np.empty((count, 2)), slots, rows, columns, left, low, side)

    squares = np.indices((rows, columns))[::-1].reshape(2, -1).T * side + (left, low)
    squares = np.ascontiguousarray(squares)
    most_squares = max(_MANY_SQUARES, 8 * len(squares))
    found = 0
    first_dart = 0
    while found < count and side > _FINEST * spacing and 0 < len(squares) <= most_squares:
        darts = max(len(squares), _FEWEST_DARTS)
        for start in range(0, darts, PLACES_AT_ONCE):
            watch.poll()
            some = first_dart + np.arange(start, min(start + PLACES_AT_ONCE, darts))
            hit = stream.part(_SQUARE).below(some, len(squares))
            places = squares.take(hit, axis=0) + side * _offsets(stream, some)
            places = places[ground.accepts(places, _draws(stream, _DENSITY, some))]
            found = _keep_those_with_room(board, found, places, spacing * _ROUNDING)
        first_dart += darts
        if found < count:
            watch.reserve(_BYTES_FOR_A_SQUARE * len(squares))
            side /= 2
            quarters = [
                _quarters_with_room(board, ground, squares[start : start + _AT_ONCE], side, spacing)
                for start in range(0, len(squares), _AT_ONCE)
            ]
            squares = np.concatenate(quarters)
    return board.dots[:found]


def _quarters_with_room(
    board: _Board, ground: Ground, squares: Floats, side: float, spacing: float
) -> Floats:
    """Cut squares into quarters of this side, and return those that may still take a dot."""
    watch.poll()
    quarters = np.empty((4 * len(squares), 2))
    quarters = quarters[: _uncovered_quarters(board, squares, side, spacing, quarters)]
    middles = quarters + side / 2
    has_room = ground.holds(middles)
    if side >= _COARSEST_OUTSIDE * spacing and not has_room.all():
        distances = geometry.distance(ground.shape, *middles[~has_room].T)
        has_room[~has_room] = distances < side / math.sqrt(2)
    return quarters.compress(has_room, axis=0)


@inlined
def _is_covered(board: _Board, x: float, y: float, half_side: float, spacing: float) -> bool:
    """Whether one dot is nearer than `spacing` to all of the square about (x, y)."""
    column = int((x - board.left) / board.side)
    row = int((y - board.low) / board.side)
    is_covered = False
    for j in range(max(row - 1, 0), min(row + 2, board.rows)):
        for i in range(max(column - 1, 0), min(column + 2, board.columns)):
            slot = j * board.columns + i
            while True:
                dx = abs(board.slots[slot, 0] - x) + half_side
                dy = abs(board.slots[slot, 1] - y) + half_side
                is_covered |= dx * dx + dy * dy < spacing * spacing
                slot = int(board.slots[slot, 2])
                if not slot:
                    break
    return is_covered


@lean_kernel
def _uncovered_quarters(
    board: _Board, squares: Floats, side: float, spacing: float, quarters: Floats
) -> int:
    """Write the corner of each quarter that no dot covers into `quarters`, and count them."""
    count = 0
    for square in range(len(squares)):
        for up in range(2):
            for right in range(2):
                x, y = squares[square, 0] + side * right, squares[square, 1] + side * up
                if not _is_covered(board, x + side / 2, y + side / 2, side / 2, spacing):
                    quarters[count, 0], quarters[count, 1] = x, y
                    count += 1
    return count


@inlined
def _read_ahead(board: _Board, places: Floats) -> float:
    """Bring the buckets around some places into the cache, and return a sum of what was read.

    Darts land all over a large board. Read together, their waits for memory overlap.
    """
    total = 0.0
    last = board.rows * board.columns - 1
    for n in range(len(places)):
        column = int((places[n, 0] - board.left) / board.side)
        row = int((places[n, 1] - board.low) / board.side)
        for j in range(row - 1, row + 2):
            middle = j * board.columns + column
            total += board.slots[min(max(middle - 1, 0), last), 0]
            total += board.slots[min(max(middle + 1, 0), last), 2]
    return total


@lean_kernel
def _keep_those_with_room(board: _Board, found: int, places: Floats, spacing: float) -> int:
    """Add each place in turn that no dot is too near to, and return the new number of dots."""
    slots = board.slots
    for n in range(len(places)):
        x, y = places[n, 0], places[n, 1]
        if found == len(board.dots):
            break
        if n % _AHEAD == 0:
            # The sum is stored only so that it is computed. The next dot overwrites it.
            board.dots[found, 0] = _read_ahead(board, places[n : n + _AHEAD])
        if _is_covered(board, x, y, 0.0, spacing):
            continue
        column = min(int((x - board.left) / board.side), board.columns - 1)
        row = min(int((y - board.low) / board.side), board.rows - 1)
        first = row * board.columns + column
        if slots[first, 0] < np.inf:
            # The dot that is there makes way, into the new dot's spare slot.
            spare = board.rows * board.columns + found
            for part in range(3):
                slots[spare, part] = slots[first, part]
            slots[first, 2] = spare
        slots[first, 0], slots[first, 1] = x, y
        board.dots[found, 0], board.dots[found, 1] = x, y
        found += 1
    return found
