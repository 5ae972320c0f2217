"""The numbers by which a tree is compared with a picture of veins: those of their skeletons."""

import math
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from patternlang.inference.picture_summaries import brightness
from patternlang.inference.summaries import Summaries, aspect, quantiles, weighted_mean
from patternlang.messages.errors import Fault, missing_extra
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.grid import Grid
from patternlang.patterns.tree import Tree

_LARGEST_SIDE = 700
_FEWEST_PIXELS = 10
_FAINTEST_REDUCED = 60
"""When a picture is reduced, a pixel counts as vein if more than this of 255 parts of it were."""
_CLOCKWISE = ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))
"""The steps in y and x to a pixel's neighbours."""
_FEWEST_FOR_A_DIRECTION = 5


class VeinSummarizer(NamedTuple):
    """Measures the centre lines of a picture of veins. A tree is drawn as the picture is, first.

    `side` is the longer side of the veins' bounds, and `line_width` their usual width, in pixels.
    """

    side: int
    line_width: int

    @classmethod
    def like(cls, target: Grid) -> "VeinSummarizer":
        veins = _veins_in(target)
        skeleton = _skeleton(veins)
        widths = 2 * _distances_to_unflagged(veins)[skeleton] - 1
        line_width = max(round(float(np.median(widths))), 1)
        # The veins come with a margin of one pixel.
        return cls(max(veins.shape) - 2, line_width)

    def of(self, pattern: Tree | Grid) -> Summaries:
        veins = _veins_in(pattern) if isinstance(pattern, Grid) else self._drawn(pattern)
        skeleton = _skeleton(veins)
        y, x = np.nonzero(skeleton)
        arms = _arm_counts(skeleton, x, y)
        is_tip = arms == 1
        is_fork = arms > 2
        tips = float(np.sum(is_tip))
        # Lengths are given in this unit, so that the picture's scale does not matter.
        spread = math.sqrt(max(x.var() + y.var(), 1))
        distances = _distances_to_unflagged(~skeleton)[_hull(skeleton)]

        # Without the forks and the pixels round them, the skeleton falls apart into segments.
        segments = skeleton.copy()
        for dy, dx in ((0, 0), *_CLOCKWISE):
            segments[y[is_fork] + dy, x[is_fork] + dx] = False
        return {
            "length over spread": len(x) / spread,
            "aspect": aspect(x, y),
            "tips": tips,
            "forks": float(np.sum(is_fork)),
            "tips for each length": tips * spread / len(x),
            "height of the middle": float((y.max() - y.mean()) / (np.ptp(y) + 1)),
            **quantiles("distance to a vein", distances / spread),
            **_of_segments(segments, x[is_tip], y[is_tip], spread),
        }

    def _drawn(self, tree: Tree) -> Flags:
        """Draw a tree at the target's size and with its width of line, inside a margin."""
        tree = tree.with_joins_as_steps()
        points = tree.array()[:, :2] * (1, -1)
        extent = max(np.ptp(points, axis=0).max(), 1e-9)
        points = (points - points.min(axis=0)) * (self.side - self.line_width) / extent
        points += self.line_width + 2
        width, height = (points.max(axis=0) + self.line_width + 4).astype(int).tolist()
        picture = Image.new("1", (width, height))
        draw = ImageDraw.Draw(picture)
        along, starts = tree.strokes(np.zeros(len(tree), np.int64))
        for line in np.split(points[along], starts[1:]):
            draw.line(line.ravel().tolist(), fill=1, width=self.line_width, joint="curve")
        return np.asarray(picture)


def _veins_in(picture: Grid) -> Flags:
    """Flag the rarer of a picture's dark and light parts, cut to their bounds and a margin."""
    tones = brightness(picture)
    middle = (tones.min() + tones.max()) / 2
    veins = tones > middle
    if veins.mean() >= 0.5:
        veins = tones < middle
    y, x = np.nonzero(veins)
    if len(x) < _FEWEST_PIXELS:
        raise Fault("the picture shows no veins", "they should be dark on light, or light on dark")
    veins = veins[y.min() : y.max() + 1, x.min() : x.max() + 1]
    reduction = math.ceil(max(veins.shape) / _LARGEST_SIDE)
    if reduction > 1:
        reduced = Image.fromarray(veins * np.uint8(255)).reduce(reduction)
        veins = np.asarray(reduced) > _FAINTEST_REDUCED
    return np.pad(veins, 1)


def _arm_counts(skeleton: Flags, x: Array, y: Array) -> Array:
    """Count the lines that leave each of some pixels: how often a walk round it steps onto one."""
    neighbours = np.array([skeleton[y + dy, x + dx] for dy, dx in _CLOCKWISE])
    previous = np.roll(neighbours, 1, axis=0)
    return np.asarray((neighbours & ~previous).sum(axis=0))


def _of_segments(segments: Flags, tip_x: Array, tip_y: Array, spread: float) -> Summaries:
    """Measure the stretches of centre line between forks."""
    # SciPy numbers them from 1.
    labels, count = _ndimage().label(segments, np.ones((3, 3)))
    y, x = np.nonzero(segments)
    segment_of = labels[y, x] - 1
    is_end = np.isin(np.arange(count), labels[tip_y, tip_x] - 1)
    sizes = np.bincount(segment_of, minlength=count)

    def totals(values: Array) -> Floats:
        return np.bincount(segment_of, values, count).astype(np.float64)

    # The second moments of each long segment, about its own middle.
    is_long = sizes >= _FEWEST_FOR_A_DIRECTION
    dx = x - (totals(x) / sizes)[segment_of]
    dy = y - (totals(y) / sizes)[segment_of]
    xx = totals(dx * dx)[is_long]
    yy = totals(dy * dy)[is_long]
    xy = totals(dx * dy)[is_long]
    # The moment along its main axis, less that across it. For a straight line, that is xx + yy.
    elongation = np.hypot(xx - yy, 2 * xy) + 1e-9
    return {
        **quantiles("inner length", sizes[~is_end] / spread),
        **quantiles("end length", sizes[is_end] / spread),
        "upright share": weighted_mean((yy - xx) / elongation, sizes[is_long]),
        "straightness": weighted_mean(elongation / (xx + yy), sizes[is_long]),
    }


def _hull(flags: Flags) -> Flags:
    """Flag the pixels that have a flagged one on both sides in their row, and in their column."""
    hull = np.ones(flags.shape, np.bool_)
    for axis in (0, 1):
        hull &= np.maximum.accumulate(flags, axis)
        hull &= np.flip(np.maximum.accumulate(np.flip(flags, axis), axis), axis)
    return hull


def _distances_to_unflagged(flags: Flags) -> Floats:
    return np.asarray(_ndimage().distance_transform_edt(flags))


def _skeleton(veins: Flags) -> Flags:
    try:
        # It comes with an extra, and no other kind of target needs it.
        from skimage.morphology import skeletonize
    except ImportError:
        raise missing_extra("comparing a tree with a picture", "infer") from None
    # Pillow's flags have the byte 255 for true, so they are made afresh.
    return np.asarray(skeletonize(veins.astype(np.uint8) > 0))


def _ndimage() -> Any:
    # SciPy comes with scikit-image, so it is there once a skeleton has been made.
    from scipy import ndimage

    return ndimage
