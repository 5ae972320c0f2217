"""Resampling and fewer colours. Pillow has both, but its results may change with its version."""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.grid import labels_of

_LUMA_THOUSANDTHS = (299, 587, 114)


def nearest_places(old: int, new: int) -> Array:
    """Return the old index under the centre of each new cell, when an axis is resized."""
    return (2 * np.arange(new) + 1) * old // (2 * new)


def _resampled_rows(values: Array, count: int) -> Floats:
    """Resample an array to `count` rows, each a weighted mean of the old rows near it.

    The weights form a triangle as wide as two new rows, or two old ones if those are wider.
    """
    step = len(values) / count
    reach = max(step, 1.0)
    centres = (np.arange(count) + 0.5) * step
    first_rows = np.floor(centres - reach).astype(np.int64)
    one_for_each_row = (count,) + (1,) * (values.ndim - 1)
    total = np.zeros((count, *values.shape[1:]))
    total_weight = np.zeros(count)
    for tap in range(int(2 * reach) + 2):
        watch.poll()
        rows = first_rows + tap
        weight = np.maximum(1 - np.abs(rows + 0.5 - centres) / reach, 0)
        weight[(rows < 0) | (rows >= len(values))] = 0
        total += values[np.clip(rows, 0, len(values) - 1)] * weight.reshape(one_for_each_row)
        total_weight += weight
    return total / total_weight.reshape(one_for_each_row)


def _resampled_columns(values: Array, count: int) -> Floats:
    return _resampled_rows(values.swapaxes(0, 1), count).swapaxes(0, 1)


def resampled(values: Array, height: int, width: int) -> Floats:
    """Resize an array's first two axes to `height` and `width`, with a triangle filter."""
    old_height, old_width = values.shape[:2]
    # The axis goes first that makes the array in between the smaller.
    if height * old_width > width * old_height:
        return _resampled_rows(_resampled_columns(values, width), height)
    return _resampled_columns(_resampled_rows(values, height), width)


def luma(colors: Array) -> Array:
    """Return the brightness of RGB colours by ITU-R BT.601, in the colours' own data type."""
    are_floats = colors.dtype.kind == "f"
    wide = np.float64 if are_floats else np.int64
    thousandths = sum(
        colors[..., band].astype(wide) * weight for band, weight in enumerate(_LUMA_THOUSANDTHS)
    )
    if are_floats:
        return np.asarray(thousandths / 1000, colors.dtype)
    return np.asarray((thousandths + 500) // 1000, colors.dtype)


class _ColorBox(NamedTuple):
    """Some distinct colours. `error` is their squared error in the `band` where that is largest."""

    members: Array
    mean: Array
    error: int
    band: int


def median_cut(colors: Array, count: int) -> Array:
    """Choose up to `count` colours, by median cut, to stand for these rows of three bytes."""
    _, examples, uses = np.unique(labels_of(colors), return_index=True, return_counts=True)
    distinct = colors[examples].astype(np.int64)

    def box_of(members: Array) -> _ColorBox:
        weights = uses[members, None]
        sums = (distinct[members] * weights).sum(axis=0)
        # The mean is rounded half up, in whole numbers.
        mean = (2 * sums + weights.sum()) // (2 * weights.sum())
        errors = ((distinct[members] - mean) ** 2 * weights).sum(axis=0)
        return _ColorBox(members, mean, error=int(errors.max()), band=int(errors.argmax()))

    boxes = [box_of(np.arange(len(distinct)))]
    while len(boxes) < count:
        errors = [box.error for box in boxes]
        if max(errors) == 0:
            break
        worst = boxes.pop(errors.index(max(errors)))
        members = worst.members[portable.stable_order(distinct[worst.members, worst.band])]
        pixels_so_far = np.cumsum(uses[members])
        median = int(np.searchsorted(pixels_so_far, pixels_so_far[-1] // 2))
        # Neither half may be empty.
        cut = min(max(median, 1), len(members) - 1)
        boxes += [box_of(members[:cut]), box_of(members[cut:])]
    return np.unique([box.mean for box in boxes], axis=0)


def lies_in_patches(values: Array, codes: Array) -> bool:
    """Whether most cells equal the next in their row, and most changes skip over other codes.

    Classes do both. Heights may lie in flat patches too, but then change one step at a time.
    """
    steps = np.abs(np.diff(np.searchsorted(codes, values), axis=1))
    changes = np.count_nonzero(steps)
    leaps = np.count_nonzero(steps > 2)
    return bool(2 * changes < steps.size and 2 * leaps > changes)
