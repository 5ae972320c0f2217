"""The numbers by which two grids, two pictures or two pictures of veins are compared."""

import math
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from patternlang.export import still_picture
from patternlang.inference.tree_summaries import quantiles
from patternlang.library.maps import value_kinds
from patternlang.messages.errors import Fault, missing_extra
from patternlang.models.colors import cell_colors
from patternlang.models.grids import texture
from patternlang.models.grids.transitions import Offset
from patternlang.numerics import Array, Flags, Floats
from patternlang.patterns.grid import Grid
from patternlang.patterns.tree import Tree

_WAYS = {
    "along rows": (-1, 0),
    "down columns": (0, -1),
    "down to the right": (-1, -1),
    "down to the left": (1, -1),
}
_SIDE = 128
_LARGEST_VEINS = 700


def _brightness(grid: Grid) -> Floats:
    """Return a grid's brightness from 0 to 1, on white where it is clear or missing."""
    rgba = cell_colors.rgba(grid) / 255
    return np.asarray(1 - (1 - rgba[..., :3].mean(axis=2)) * rgba[..., 3] * grid.known())


class GridSummarizer(NamedTuple):
    """Measures the texture of classes, whatever their codes; or that of quantities."""

    are_classes: bool
    has_two: bool
    lags: tuple[int, ...]

    @classmethod
    def like(cls, target: Grid) -> "GridSummarizer":
        codes = value_kinds.codes_of(target)
        few = codes is not None and len(codes) <= 16
        lags = tuple(lag for lag in (1, 2, 4, 8, 16) if 3 * lag <= min(target.shape) or lag == 1)
        return cls(
            few or value_kinds.are_classes(target), codes is not None and len(codes) <= 2, lags
        )

    def of(self, grid: Grid) -> dict[str, float]:
        known, labels = grid.known(), grid.labels()
        steps = {
            f"{way}, {lag} apart": Offset(dx * lag, dy * lag)
            for way, (dx, dy) in _WAYS.items()
            for lag in self.lags
        }
        if not self.are_classes:
            values = _brightness(grid)
            found = quantiles("brightness", values[known]) | {
                "contrast": float(values[known].std())
            }
            for name, step in steps.items():
                one, other = texture.samples(values, known, [step])
                found[f"difference {name}"] = float(
                    np.abs(one - other).mean() / max(found["contrast"], 1e-9)
                )
            return found
        found = {
            f"agreement {name}": texture.alike(labels, known, [step])
            for name, step in steps.items()
        }
        found["cluster probability"] = texture.alike(labels, known, texture.CROSS)
        for name, given in (("above", Offset(0, -1)), ("above left", Offset(-1, -1))):
            found[f"entropy given left and {name}"] = texture.entropy(
                labels, known, [Offset(-1, 0), given]
            )
        shares = (
            np.sort(np.append(np.unique(labels[known], return_counts=True)[1], [0, 0, 0]))[::-1]
            / known.sum()
        )
        found |= {
            f"share of the {word} class": float(s)
            for word, s in zip(("largest", "second", "third"), shares, strict=False)
        }
        if self.has_two:
            found["share of the light class"] = float((_brightness(grid)[known] > 0.5).mean())
        return found


class PictureSummarizer(NamedTuple):
    """Measures what is drawn on a plain ground, wherever it lies in the picture and however
    large.
    """

    def of(self, grid: Grid) -> dict[str, float]:
        rgba = cell_colors.rgba(grid)
        pixels = np.asarray(still_picture.on_white(Image.fromarray(rgba))) / 255
        ground = np.median(
            np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]]), axis=0
        )
        apart = np.abs(pixels - ground).max(axis=2)
        ink = np.minimum(apart / max(min(apart.max(), 0.6), 1e-9), 1)
        y, x = np.nonzero(ink > 0.1)
        if len(x) < 4:
            raise Fault("nothing is drawn in the picture")
        weights = ink[y, x]
        places = (x - np.average(x, weights=weights)) - 1j * (y - np.average(y, weights=weights))
        farthest = np.abs(places).max()
        radii, turns = np.abs(places) / farthest, np.exp(1j * np.angle(places))
        found = {
            "cover": float(weights.sum() / (np.pi * farthest**2)),
            "aspect": float((np.ptp(y) + 1) / (np.ptp(x) + 1)),
        }
        rings = np.bincount(np.minimum(radii * 6, 5).astype(int), weights, 6) / weights.sum()
        found |= {f"ink in ring {n + 1} of 6": float(share) for n, share in enumerate(rings)}
        for n in range(2, 13):
            found[f"symmetry of order {n}"] = float(
                abs(np.average(radii**2 * turns**n, weights=weights))
            )
        colors = np.average(pixels[y, x], axis=0, weights=weights**4)
        found |= dict(zip(("red", "green", "blue"), colors.tolist(), strict=True))
        part = Image.fromarray(ink[y.min() : y.max() + 1, x.min() : x.max() + 1].astype(np.float32))
        for side in (_SIDE // 8, _SIDE // 2):
            small = np.pad(np.asarray(part.resize((side, side), Image.Resampling.BOX)), 1)
            for axis, way in enumerate(("up", "across")):
                found[f"edges {way} at {side} pixels"] = float(
                    np.abs(np.diff(small, axis=axis)).sum() / side
                )
        return found


class VeinSummarizer(NamedTuple):
    """Measures the centre lines of a picture of veins. A tree is drawn as the picture is, first.

    `side` is the longer side of the veins' bounds, and `line` their usual width, both in pixels.
    """

    side: int
    line: int

    @classmethod
    def like(cls, target: Grid) -> "VeinSummarizer":
        veins = cls.veins_in(target)
        skeleton = _skeleton(veins)
        widths = 2 * _distances(veins)[skeleton] - 1
        return cls(max(veins.shape) - 2, max(round(float(np.median(widths))), 1))

    @staticmethod
    def veins_in(target: Grid) -> Flags:
        """Flag the rarer of a picture's dark and light parts, cut to their bounds."""
        tones = _brightness(target)
        middle = (tones.min() + tones.max()) / 2
        ink = tones > middle if (tones > middle).mean() < 0.5 else tones < middle
        y, x = np.nonzero(ink)
        if len(x) < 10:
            raise Fault(
                "the picture shows no veins", "they should be dark on light, or light on dark"
            )
        part = ink[y.min() : y.max() + 1, x.min() : x.max() + 1]
        if (times := math.ceil(max(part.shape) / _LARGEST_VEINS)) > 1:
            part = np.asarray(Image.fromarray(part * np.uint8(255)).reduce(times)) > 60
        return np.pad(part, 1)

    def of(self, pattern: Tree | Grid) -> dict[str, float]:
        skeleton = _skeleton(
            self.veins_in(pattern) if isinstance(pattern, Grid) else self._drawn(pattern)
        )
        y, x = np.nonzero(skeleton)
        ring = [
            skeleton[y + dy, x + dx]
            for dy, dx in ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))
        ]
        arms = sum(now & ~before for before, now in zip([ring[-1], *ring], ring, strict=False))
        spread = math.sqrt(max(x.var() + y.var(), 1))
        found = {
            "length over spread": len(x) / spread,
            "aspect": float((np.ptp(y) + 1) / (np.ptp(x) + 1)),
        }
        found |= {"tips": float(np.sum(arms == 1)), "forks": float(np.sum(arms > 2))}
        found["tips for each length"] = found["tips"] * spread / len(x)
        found["height of the middle"] = float((y.max() - y.mean()) / (np.ptp(y) + 1))
        within = _distances(~skeleton)[_hull(skeleton)]
        found |= quantiles("distance to a vein", within / spread)
        pieces = skeleton.copy()
        for dy, dx in np.ndindex(3, 3):
            pieces[y[arms > 2] + dy - 1, x[arms > 2] + dx - 1] = False
        return found | _of_pieces(pieces, y[arms == 1], x[arms == 1], spread)

    def _drawn(self, tree: Tree) -> Flags:
        tree = tree.with_joins_as_steps()
        points = tree.array()[:, :2] * (1, -1)
        points = (
            (points - points.min(axis=0))
            * (self.side - self.line)
            / max(np.ptp(points, axis=0).max(), 1e-9)
        )
        points += self.line + 2
        picture = Image.new("1", tuple((points.max(axis=0) + self.line + 4).astype(int).tolist()))
        along, starts = tree.strokes(np.zeros(len(tree), np.int64))
        draw = ImageDraw.Draw(picture)
        for line in np.split(points[along], starts[1:]):
            draw.line(line.ravel().tolist(), 1, self.line, "curve")
        return np.asarray(picture)


def _of_pieces(pieces: Flags, tip_y: Array, tip_x: Array, spread: float) -> dict[str, float]:
    """Measure the stretches of centre line between forks."""
    from scipy import ndimage

    numbers, count = ndimage.label(pieces, np.ones((3, 3)))
    (y, x), is_end = np.nonzero(pieces), np.isin(np.arange(count), numbers[tip_y, tip_x] - 1)
    own = numbers[y, x] - 1
    sizes = np.bincount(own, minlength=count)
    dx, dy = (v - (np.bincount(own, v, count) / sizes)[own] for v in (x, y))
    xx, yy, xy = (np.bincount(own, v, count) for v in (dx * dx, dy * dy, dx * dy))
    long = sizes > 4
    along = np.hypot(xx - yy, 2 * xy)[long] + 1e-9
    found = quantiles("inner length", sizes[~is_end] / spread) | quantiles(
        "end length", sizes[is_end] / spread
    )
    for name, values in (
        ("upright share", (yy - xx)[long] / along),
        ("straightness", along / (xx + yy)[long]),
    ):
        found[name] = float(np.average(values, weights=sizes[long])) if long.any() else 0.0
    return found


def _skeleton(veins: Flags) -> Flags:
    try:
        from skimage.morphology import skeletonize
    except ImportError:
        raise missing_extra("comparing a tree with a picture", "infer") from None
    return np.asarray(skeletonize(veins.astype(np.uint8) > 0))


def _distances(flags: Flags) -> Floats:
    from scipy import ndimage

    return np.asarray(ndimage.distance_transform_edt(flags))


def _hull(flags: Flags) -> Flags:
    """Flag the pixels that have a flagged one on both sides in their row, and in their column."""
    spans = [
        np.maximum.accumulate(flags, axis)
        & np.flip(np.maximum.accumulate(np.flip(flags, axis), axis), axis)
        for axis in (0, 1)
    ]
    return np.asarray(spans[0] & spans[1])
