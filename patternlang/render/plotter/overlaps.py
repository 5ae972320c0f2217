"""Leaves out the stretches of lines that other lines have inked, since a pen would blot there.

The lines are cut into short *bits*, which are taken in turn. What is kept of each is listed in the
square of a grid in which the bit lies, so that later bits need only look in the squares around.
"""

import math
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable
from patternlang.numerics.jit import inlined, lean_kernel
from patternlang.patterns.polylines import Polylines

_STEEPEST = 0.1
"""Bits that meet at a greater slope than this cross, and do not lie on one another."""
_NO_LENGTH = 1e-7
_MOST_SQUARES_A_SIDE = 4096
_MOST_COVERS = 256
"""Of the earlier stretches that lie on one bit, no more than so many count."""
_WORK_IN_A_SLICE = 1 << 24
_BYTES_FOR_A_BIT = 250


class Strands(NamedTuple):
    """Lines, and the number of each one's pen."""

    lines: Polylines
    pens: Array


class _Bits(NamedTuple):
    """The x and y of each bit's start and end, and its step. Step n leads from `points[n]` on."""

    ends: Floats
    steps: Array
    points: Floats


class _Kept(NamedTuple):
    """The stretches that are kept so far, and a list of them for each square.

    Attributes:
        ends: the x and y of each one's start and end
        bits: the bit that it is a part of
        earlier: the one that was listed in its square before it, or -1
        latest: for each square, the one that was listed last, or -1
    """

    ends: Floats
    bits: Array
    earlier: Array
    latest: Array


def drawn_once(strands: Strands, tolerance: float) -> Strands:
    """Drop each stretch that lies within `tolerance` of an earlier line, and runs along it.

    A line of no length is a dot, and is dropped only if it is the same as an earlier one.
    """
    line = strands.lines.line_of_point
    bits, side = _in_bits(strands.lines.points, line, tolerance)
    dots = _distinct_dots(strands, line[bits.steps], tolerance)
    if not len(bits.steps):
        return dots
    ends, bit = _kept_stretches(bits, side, tolerance)

    # A stretch that does not go on from the one before it begins a line, and so keeps its start.
    step = bits.steps[bit]
    line = line[step]
    begins = np.ones(len(ends), np.bool_)
    begins[1:] = (line[1:] != line[:-1]) | (ends[1:, :2] != ends[:-1, 2:]).any(axis=1)
    is_wanted = _are_no_stubs(ends, begins, line, strands.lines, tolerance)
    ends = ends[is_wanted]
    step = step[is_wanted]
    line = line[is_wanted]
    begins = begins[is_wanted]
    if not len(ends):
        return dots
    # One that the next goes on from, within the same step, needs no end.
    keeps_its_end = np.append(begins[1:] | (step[1:] != step[:-1]), True)
    is_kept = np.column_stack([begins, keeps_its_end])
    points = ends.reshape(-1, 2, 2)[is_kept]
    starts = np.cumsum(is_kept).reshape(-1, 2)[begins, 0] - 1
    lines = Polylines(
        np.concatenate([points, dots.lines.points]),
        np.concatenate([starts, len(points) + dots.lines.starts]),
    )
    return Strands(lines, np.concatenate([strands.pens[line[begins]], dots.pens]))


def _are_no_stubs(
    ends: Floats, begins: Array, line: Array, lines: Polylines, tolerance: float
) -> Array:
    """Flag the kept stretches, other than the specks that are left of a longer line."""
    piece = np.cumsum(begins) - 1
    lengths = np.bincount(piece, portable.length(*(ends[:, 2:] - ends[:, :2]).T))[piece]
    return np.asarray((lengths > tolerance) | (lines.spans()[line] <= tolerance))


def _distinct_dots(strands: Strands, lines_with_a_length: Array, tolerance: float) -> Strands:
    is_dot = np.ones(len(strands.pens), np.bool_)
    is_dot[lines_with_a_length] = False
    places = strands.lines.points[strands.lines.firsts[is_dot]]
    # Adding 0 turns -0.0 into 0.0.
    _, firsts = np.unique(np.rint(places / tolerance) + 0.0, axis=0, return_index=True)
    pens = strands.pens[is_dot][firsts]
    dots = Polylines.with_sizes(places[firsts].repeat(2, axis=0), np.full(len(firsts), 2))
    return Strands(dots, pens)


def _in_bits(points: Floats, line: Array, tolerance: float) -> tuple[_Bits, float]:
    """Cut lines into bits, given the line of each point. Also returns the side of a square."""
    lengths = portable.length(*np.diff(points, axis=0).T)
    steps = np.flatnonzero((line[1:] == line[:-1]) & (lengths > 0))
    if not len(steps):
        return _Bits(np.empty((0, 4)), steps, points), tolerance
    # So there are at most twice as many bits as steps, unless the steps are few.
    longest = float(lengths[steps].sum()) / max(len(steps), 1 << 16)
    longest = max(longest, 2 * tolerance, np.ptp(points, axis=0).max() / _MOST_SQUARES_A_SIDE)

    counts = np.ceil(lengths[steps] / longest).astype(np.int64)
    watch.reserve(_BYTES_FOR_A_BIT * int(counts.sum()))
    step = np.repeat(steps, counts)
    number = portable.ranks_in_runs(counts)
    count = np.repeat(counts, counts)

    def along(share: Floats) -> Floats:
        return np.asarray(points[step] * (1 - share[:, None]) + points[step + 1] * share[:, None])

    ends = np.hstack([along(number / count), along((number + 1) / count)])
    return _Bits(ends, step, points), longest + 2 * tolerance


def _kept_stretches(bits: _Bits, side: float, tolerance: float) -> tuple[Floats, Array]:
    """Return the ends of the stretches that are kept, and the bit that each is a part of."""
    middles = (bits.ends[:, :2] + bits.ends[:, 2:]) / 2
    # A ring of empty squares goes round the grid.
    columns, rows = ((middles - middles.min(axis=0)) / side).astype(np.int64).T + 1
    width = int(columns.max()) + 2
    squares = rows * width + columns
    nothing = np.empty(0, np.int64)
    latest = np.full(width * (rows.max() + 2), -1, np.int32)
    kept = _Kept(np.empty((0, 4)), nothing, nothing, latest)
    covers = np.empty((_MOST_COVERS, 2))
    done = count = 0
    while done < len(squares):
        watch.poll()
        if len(kept.bits) - count <= _MOST_COVERS:
            room = count + len(squares) - done + 2 * _MOST_COVERS
            ends = np.resize(kept.ends, (room, 4))
            kept = _Kept(ends, np.resize(kept.bits, room), np.resize(kept.earlier, room), latest)
        done, count = _keep(bits, squares, width, tolerance, covers, kept, done, count)
    return kept.ends[:count], kept.bits[:count]


@lean_kernel
def _keep(
    bits: _Bits, squares: Array, width: int, tolerance: float,
    covers: Floats, kept: _Kept, done: int, count: int,
) -> tuple[int, int]:  # fmt: skip
    """Go through some more bits. Returns how many are `done`, and the `count` of kept stretches.

    `covers` is room for the parts of one bit that are inked, as shares of its length.
    """
    work = 0
    while done < len(squares) and work < _WORK_IN_A_SLICE and len(kept.bits) - count > _MOST_COVERS:
        square = squares[done]
        found = 0
        for row in range(-1, 2):
            for column in range(-1, 2):
                other = kept.latest[square + row * width + column]
                while other >= 0 and found < _MOST_COVERS:
                    work += 1
                    start, end = _covered_part(bits.ends[done], kept.ends[other])
                    if start < end and _run_together(bits, done, kept.bits[other], tolerance):
                        covers[found, 0] = start
                        covers[found, 1] = end
                        found += 1
                    other = kept.earlier[other]

        share = 0.0
        while share < 1:
            share, bare_until = _next_bare_part(covers, found, share)
            if share < bare_until:
                for axis in range(2):
                    start, end = bits.ends[done, axis], bits.ends[done, 2 + axis]
                    kept.ends[count, axis] = start * (1 - share) + end * share
                    kept.ends[count, 2 + axis] = start * (1 - bare_until) + end * bare_until
                kept.bits[count] = done
                kept.earlier[count] = kept.latest[square]
                kept.latest[square] = count
                count += 1
            share = bare_until
        done += 1
        work += 1
    return done, count


@inlined
def _along_and_across(start: Floats, end: Floats, point: Floats) -> tuple[float, float]:
    """Return how far a point lies along a line from its start, and how far to its side."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    x, y = point[0] - start[0], point[1] - start[1]
    length = math.sqrt(dx * dx + dy * dy)
    return (x * dx + y * dy) / length, (y * dx - x * dy) / length


@inlined
def _covered_part(bit: Floats, stretch: Floats) -> tuple[float, float]:
    """Return the shares of a bit between which a stretch lies abreast of it, or (0, 0)."""
    length, _ = _along_and_across(bit[:2], bit[2:], bit[2:])
    one, _ = _along_and_across(bit[:2], bit[2:], stretch[:2])
    other, _ = _along_and_across(bit[:2], bit[2:], stretch[2:])
    start = max(min(one, other), 0.0)
    end = min(max(one, other), length)
    if end - start <= _NO_LENGTH:
        return 0.0, 0.0
    # What rounding leaves bare at an end is covered too.
    return (start - _NO_LENGTH) / length, (end + _NO_LENGTH) / length


@inlined
def _run_together(bits: _Bits, bit: int, other_bit: int, tolerance: float) -> bool:
    """Whether the steps of two bits are close wherever they are abreast, and do not just cross."""
    start, end = bits.points[bits.steps[bit]], bits.points[bits.steps[bit] + 1]
    length, _ = _along_and_across(start, end, end)
    along, across = _along_and_across(start, end, bits.points[bits.steps[other_bit]])
    end_along, end_across = _along_and_across(start, end, bits.points[bits.steps[other_bit] + 1])
    slope = (end_across - across) / (end_along - along)
    first = max(min(along, end_along), 0.0)
    last = min(max(along, end_along), length)
    apart = max(abs(across + slope * (first - along)), abs(across + slope * (last - along)))
    return abs(slope) <= _STEEPEST and apart <= tolerance


@inlined
def _next_bare_part(covers: Floats, found: int, share: float) -> tuple[float, float]:
    """Return where the first part that nothing covers starts and ends, from a share on."""
    has_moved = True
    while has_moved:
        has_moved = False
        for cover in range(found):
            if covers[cover, 0] <= share < covers[cover, 1]:
                share = covers[cover, 1]
                has_moved = True
    bare_until = 1.0
    for cover in range(found):
        if share < covers[cover, 0] < bare_until:
            bare_until = covers[cover, 0]
    return share, bare_until
