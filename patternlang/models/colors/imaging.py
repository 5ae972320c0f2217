"""Resampling and fewer colours. Pillow has both, but its results may change with its version."""

import numpy as np

from patternlang.limits import watch
from patternlang.numerics import Array, Floats, portable
from patternlang.patterns.grid import labels_of


def nearest_places(old: int, new: int) -> Array:
    """Return the old index under the centre of each new cell, when an axis is resized."""
    return (2 * np.arange(new) + 1) * old // (2 * new)


def _resampled_rows(values: Array, count: int) -> Floats:
    """Resample an array to `count` rows, each a weighted mean of the old rows near it.

    The weights form a triangle as wide as two new rows, or two old ones if those are wider.
    """
    step = len(values) / count
    reach, centres = max(step, 1.0), (np.arange(count) + 0.5) * step
    first, each = np.floor(centres - reach).astype(np.int64), (-1,) + (1,) * (values.ndim - 1)
    total, weights = np.zeros((count, *values.shape[1:])), np.zeros(count)
    for tap in range(int(2 * reach) + 2):
        watch.poll()
        rows = first + tap
        weight = np.maximum(1 - np.abs(rows + 0.5 - centres) / reach, 0) * (
            (rows >= 0) & (rows < len(values))
        )
        total += values[np.clip(rows, 0, len(values) - 1)] * weight.reshape(each)
        weights += weight
    return total / weights.reshape(each)


def resampled(values: Array, height: int, width: int) -> Floats:
    """Resize an array's first two axes to `height` and `width`, with a triangle filter."""
    if height * values.shape[1] > width * values.shape[0]:
        return resampled(values.swapaxes(0, 1), width, height).swapaxes(0, 1)
    return _resampled_rows(_resampled_rows(values, height).swapaxes(0, 1), width).swapaxes(0, 1)


def luma(colors: Array) -> Array:
    """Return the brightness of RGB colours by ITU-R BT.601, in the colours' own data type."""
    wide = np.float64 if colors.dtype.kind == "f" else np.int64
    total = sum(
        colors[..., band].astype(wide) * weight for band, weight in enumerate((299, 587, 114))
    )
    return np.asarray(
        total / 1000 if colors.dtype.kind == "f" else (total + 500) // 1000, colors.dtype
    )


def median_cut(colors: Array, count: int) -> Array:
    """Choose up to `count` colours, by median cut, to stand for these rows of three bytes."""
    _, examples, uses = np.unique(labels_of(colors), return_index=True, return_counts=True)
    distinct = colors[examples].astype(np.int64)

    def described(members: Array) -> tuple[int, int, Array, Array]:
        """Return a box's largest squared error in a band, that band, its mean and its members."""
        weights = uses[members, None]
        mean = (2 * (distinct[members] * weights).sum(axis=0) + weights.sum()) // (
            2 * weights.sum()
        )
        errors = ((distinct[members] - mean) ** 2 * weights).sum(axis=0)
        return int(errors.max()), int(errors.argmax()), mean, members

    boxes = [described(np.arange(len(distinct)))]
    while len(boxes) < count and any(errors := [box[0] for box in boxes]):
        _, side, _, members = boxes.pop(errors.index(max(errors)))
        members = members[portable.stable_order(distinct[members, side])]
        running = np.cumsum(uses[members])
        cut = min(max(int(np.searchsorted(running, running[-1] // 2)), 1), len(members) - 1)
        boxes += [described(members[:cut]), described(members[cut:])]
    return np.unique([mean for _, _, mean, _ in boxes], axis=0)


def lies_in_patches(values: Array, codes: Array) -> bool:
    """Whether most cells equal the next in their row, and most changes skip over other codes.

    Classes do both. Heights may lie in flat patches too, but then change one step at a time.
    """
    steps = np.abs(np.diff(np.searchsorted(codes, values), axis=1))
    changes = np.count_nonzero(steps)
    return bool(2 * changes < steps.size and 2 * np.count_nonzero(steps > 2) > changes)
