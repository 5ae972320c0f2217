"""Turns, scales and shrinks pixels. Each array has rows, columns and bands."""

import math
from collections.abc import Sequence

import numpy as np

from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import lean_kernel

_FRACTION_BITS = 16
"""As in Pillow, the places in a turned picture are whole numbers of 65,536ths."""
_MEAN_BITS = 24
"""As in Pillow, a mean of bytes is their sum times a whole number of parts in 2^24."""


def nearest(source: Array, size: tuple[int, int], matrix: Sequence[float]) -> Array:
    """Sample a picture at the middle of each new pixel. What lies outside it is 0.

    The matrix takes a new pixel's x and y to (ax + by + c, dx + ey + f) in the source.
    """
    width, height = size
    a, b, c, d, e, f = matrix
    if b == d == 0:
        rows = _stepped(f, e, height, len(source))
        columns = _stepped(c, a, width, source.shape[1])
        return _with_a_border(source).take(rows, axis=0).take(columns, axis=1)
    from_the_middle = a, b, c + a / 2 + b / 2, d, e, f + d / 2 + e / 2
    steps = [math.floor(value * (1 << _FRACTION_BITS) + 0.5) for value in from_the_middle]
    result = np.zeros((height, width, source.shape[2]), source.dtype)
    _sample_turned(source, tuple(steps), result)
    return result


def _with_a_border(source: Array) -> Array:
    """Add a row and a column of zeros, which the index -1 picks as well."""
    return np.pad(source, ((0, 1), (0, 1), (0, 0)))


def _stepped(start: float, step: float, count: int, length: int) -> Array:
    """Return the index under the middle of each step. Their rounding errors add up, as Pillow's."""
    steps = np.full(count, step, np.float64)
    steps[0] = start + step / 2
    return np.asarray(np.clip(np.floor(np.cumsum(steps)), -1, length), np.intp)


@lean_kernel
def _sample_turned(source: Array, steps: tuple[int, ...], result: Array) -> None:
    a, b, c, d, e, f = steps
    height, width, bands = source.shape
    for y in range(result.shape[0]):
        for x in range(result.shape[1]):
            column = (a * x + b * y + c) >> _FRACTION_BITS
            row = (d * x + e * y + f) >> _FRACTION_BITS
            if 0 <= column < width and 0 <= row < height:
                for band in range(bands):
                    result[y, x, band] = source[row, column, band]


def bilinear(source: Array, size: tuple[int, int], matrix: Sequence[float]) -> Array:
    """Do as `nearest` does, but blend the four pixels around each place."""
    width, height = size
    a, b, c, d, e, f = matrix
    x = np.arange(width) + 0.5
    y = np.arange(height)[:, None] + 0.5
    bordered = _with_a_border(source)
    total = np.zeros((height, width, source.shape[2]))
    for rows, row_share in _either_side(d * x + e * y + f, len(source)):
        for columns, column_share in _either_side(a * x + b * y + c, source.shape[1]):
            total += bordered[rows, columns] * (row_share * column_share)[..., None]
    return total.astype(source.dtype)


def _either_side(places: Floats, length: int) -> list[tuple[Array, Floats]]:
    """Return the indices of the pixels before and after each place, with their shares in it."""
    before = np.floor(places - 0.5)
    share = places - 0.5 - before
    indices = [np.clip(index, -1, length).astype(np.intp) for index in (before, before + 1)]
    return list(zip(indices, (1 - share, share), strict=True))


def reduced(source: Array, across: int, down: int) -> Array:
    """Return the mean of each block of pixels. Those at the far edges may be smaller."""
    height, width, bands = source.shape
    rows = np.minimum(down, height - np.arange(0, height, down))
    columns = np.minimum(across, width - np.arange(0, width, across))
    counts = np.outer(rows, columns).astype(np.int64)[..., None]
    sums = np.zeros((len(rows), len(columns), bands))
    _sum_blocks(source, across, down, sums)
    if source.dtype.kind == "f":
        return np.asarray(sums * (1 / counts), source.dtype)
    parts = (np.float32(1 << _MEAN_BITS) / counts.astype(np.float32)).astype(np.int64)
    return np.asarray(((sums.astype(np.int64) + counts // 2) * parts) >> _MEAN_BITS, source.dtype)


@lean_kernel
def _sum_blocks(source: Array, across: int, down: int, sums: Array) -> None:
    """Add up each block. A whole one is taken two by two, which settles how float32 rounds."""
    rows, columns, bands = sums.shape
    for row in range(rows):
        for column in range(columns):
            block = source[row * down : (row + 1) * down, column * across : (column + 1) * across]
            side = 2 if block.shape[0] == down and block.shape[1] == across else 1
            for band in range(bands):
                sums[row, column, band] = _sum_by_patches(block[:, :, band], side)


@lean_kernel
def _sum_by_patches(block: Array, side: int) -> float:
    total = 0.0
    for y in range(0, block.shape[0], side):
        for x in range(0, block.shape[1], side):
            total += float(_sum_of(block[y : y + side, x : x + side]))
    return total


@lean_kernel
def _sum_of(patch: Array) -> np.float32:
    total = np.float32(0)
    for row in patch:
        for value in row:
            total += value
    return total
