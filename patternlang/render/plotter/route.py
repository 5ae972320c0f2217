"""Orders lines so that the pen travels little between them: always on to the nearest free end."""

import math

import numpy as np

from patternlang.numerics import Array, Flags, Floats, portable
from patternlang.numerics.jit import kernel
from patternlang.numerics.slices import slices

_TOUCHING = 1e-6


def routed(points: Floats, starts: Array) -> tuple[Floats, Array]:
    """Reorder and reverse lines, given as in `Strokes`, and join those whose ends meet."""
    lasts = np.append(starts[1:], len(points)) - 1
    ends = np.column_stack([starts, lasts]).ravel()
    places = points[ends] - points[ends].min(axis=0)
    side = max(int(math.sqrt(len(starts))), 1)
    places *= (side - 1e-3) / max(places.max(), 1e-9)
    squares = places[:, 1].astype(np.int64) * side + places[:, 0].astype(np.int64)
    members, counts = portable.stable_order(squares), np.bincount(squares, minlength=side * side)
    entered, taken = np.zeros(len(starts), np.int64), np.zeros(len(starts), np.bool_)
    table = members, np.cumsum(counts) - counts, counts, side
    for start, stop in slices(len(starts), len(starts), growing=True):
        _choose(places, *table, taken, entered, start, stop)
    sizes = (lasts - starts + 1)[entered // 2]
    new_starts = np.cumsum(sizes) - sizes
    along = np.arange(len(points)) - np.repeat(new_starts, sizes)
    points = points[
        np.repeat(ends[entered], sizes) + along * np.repeat(1 - 2 * (entered & 1), sizes)
    ]
    goes_on = np.abs(points[new_starts] - points[new_starts - 1]).max(axis=1) < _TOUCHING
    goes_on[0] = False
    kept = np.delete(points, new_starts[goes_on], axis=0)
    return kept, (new_starts - np.cumsum(goes_on))[~goes_on]


@kernel
def _choose(
    places: Floats, members: Array, firsts: Array, counts: Array, side: int,
    taken: Flags, entered: Array, start: int, stop: int,
) -> None:  # fmt: skip
    """Fill in `entered[start:stop]` with the end at which the pen enters each next line.

    Ends 2n and 2n + 1 belong to line n. They lie in `side` by `side` squares of size 1, and a
    square lists `counts` of them in `members`, from `firsts` on. The search goes outwards in rings
    of squares, and strikes the ends of lines that are `taken` off the lists as it meets them.
    """
    for turn in range(start, stop):
        x = places[entered[turn - 1] ^ 1, 0] if turn else 0.0
        y = places[entered[turn - 1] ^ 1, 1] if turn else 0.0
        best, column, row = np.inf, int(x), int(y)
        for ring in range(side):
            if ring and best <= (ring - 1) ** 2:
                break
            for j in range(max(row - ring, 0), min(row + ring + 1, side)):
                stride = 1 if abs(j - row) == ring else 2 * ring
                for i in range(column - ring, column + ring + 1, stride):
                    square, at = j * side + i, 0
                    while 0 <= i < side and at < counts[square] and best > 0:
                        end = members[firsts[square] + at]
                        if taken[end // 2]:
                            counts[square] -= 1
                            members[firsts[square] + at] = members[firsts[square] + counts[square]]
                            continue
                        away = (places[end, 0] - x) ** 2 + (places[end, 1] - y) ** 2
                        if away < best:
                            best, entered[turn] = away, end
                        at += 1
        taken[entered[turn] // 2] = True
