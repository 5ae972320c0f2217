"""A first order for a pen's lines: always on to the nearest free end.

Ends 2n and 2n + 1 are the first and the last point of line n.
"""

import math

import numpy as np

from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.numerics.jit import kernel
from patternlang.numerics.slices import slices


def ends_entered(ends: Floats) -> Array:
    """Given the place of each end, return those at which the pen enters the lines, in turn."""
    lines = len(ends) // 2
    # The ends are sorted into squares, about one for each line.
    side = max(int(math.sqrt(lines)), 1)
    places = ends - ends.min(axis=0)
    places *= (side - 1e-3) / max(places.max(), 1e-9)
    squares = places[:, 1].astype(np.int64) * side + places[:, 0].astype(np.int64)
    members = portable.stable_order(squares)
    counts = np.bincount(squares, minlength=side * side)
    firsts = np.cumsum(counts) - counts

    entered = np.zeros(lines, np.int64)
    taken = np.zeros(lines, np.bool_)
    for start, stop in slices(lines, lines, growing=True):
        _choose(places, members, firsts, counts, side, taken, entered, start, stop)
    return entered


@kernel
def _choose(
    places: Floats, members: Array, firsts: Array, counts: Array, side: int,
    taken: Flags, entered: Array, start: int, stop: int,
) -> None:  # fmt: skip
    """Fill in `entered[start:stop]` with the end at which the pen enters each next line.

    The ends lie in `side` by `side` squares of size 1, and a square lists `counts` of them in
    `members`, from `firsts` on. The search goes outwards in rings of squares, and strikes the ends
    of lines that are `taken` off the lists as it meets them. Distances are squared.
    """
    for turn in range(start, stop):
        x, y = 0.0, 0.0
        if turn:
            # The pen is at the other end of the line that it entered last.
            other_end = entered[turn - 1] ^ 1
            x, y = places[other_end, 0], places[other_end, 1]
        column, row = int(x), int(y)
        best = np.inf
        for ring in range(side):
            # Nothing in this ring is nearer than ring - 1.
            if ring and best <= (ring - 1) ** 2:
                break
            for j in range(max(row - ring, 0), min(row + ring + 1, side)):
                # Between its top and its bottom, a ring has only two squares in a row.
                stride = 1 if abs(j - row) == ring else 2 * ring
                for i in range(column - ring, column + ring + 1, stride):
                    if not 0 <= i < side:
                        continue
                    square = j * side + i
                    at = 0
                    while at < counts[square] and best > 0:
                        end = members[firsts[square] + at]
                        if taken[end // 2]:
                            counts[square] -= 1
                            members[firsts[square] + at] = members[firsts[square] + counts[square]]
                            continue
                        away = (places[end, 0] - x) ** 2 + (places[end, 1] - y) ** 2
                        if away < best:
                            best = away
                            entered[turn] = end
                        at += 1
        taken[entered[turn] // 2] = True
