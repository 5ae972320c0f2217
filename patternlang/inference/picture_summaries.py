"""The numbers by which two grids, or two pictures of drawings, are compared."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from patternlang.export import still_picture
from patternlang.inference.summaries import Summaries, aspect, quantiles
from patternlang.library.maps import value_kinds
from patternlang.messages.errors import Fault
from patternlang.models.colors import cell_colors
from patternlang.models.grids import texture
from patternlang.models.grids.transitions import Offset
from patternlang.numerics import Array, Floats
from patternlang.patterns.grid import Grid

_LEFT = Offset(-1, 0)
_ABOVE = Offset(0, -1)
_ABOVE_LEFT = Offset(-1, -1)
_ABOVE_RIGHT = Offset(1, -1)
_DIRECTIONS = {
    "along rows": _LEFT,
    "down columns": _ABOVE,
    "down to the right": _ABOVE_LEFT,
    "down to the left": _ABOVE_RIGHT,
}
_LONGER_LAGS = (2, 4, 8, 16)
_MOST_CLASSES = 16

_FULL_INK = 0.6
"""A pixel that differs from the ground by this much, in some band, is wholly inked."""
_FAINTEST_INK = 0.1
_FEWEST_INKED = 4
_RINGS = 6
_SYMMETRIES = range(2, 13)
_THUMBNAIL_SIDES = (16, 64)


def brightness(grid: Grid) -> Floats:
    """Return a grid's brightness from 0 to 1, on white where it is clear or missing."""
    rgba = cell_colors.rgba(grid) / 255
    darkness = 1 - rgba[..., :3].mean(axis=2)
    return np.asarray(1 - darkness * rgba[..., 3] * grid.known())


class GridSummarizer(NamedTuple):
    """Measures the texture of classes, whatever their codes; or that of quantities.

    `lags` are the distances at which cells are compared with one another.
    """

    are_classes: bool
    has_two_classes: bool
    lags: tuple[int, ...]

    @classmethod
    def like(cls, target: Grid) -> "GridSummarizer":
        codes = value_kinds.codes_of(target)
        has_few_codes = codes is not None and len(codes) <= _MOST_CLASSES
        longer_lags = [lag for lag in _LONGER_LAGS if 3 * lag <= min(target.shape)]
        return cls(
            are_classes=has_few_codes or value_kinds.are_classes(target),
            has_two_classes=codes is not None and len(codes) <= 2,
            lags=(1, *longer_lags),
        )

    def of(self, grid: Grid) -> Summaries:
        if self.are_classes:
            return self._of_classes(grid)
        return self._of_quantities(grid)

    def _offsets(self) -> dict[str, Offset]:
        return {
            f"{direction}, {lag} apart": Offset(dx * lag, dy * lag)
            for direction, (dx, dy) in _DIRECTIONS.items()
            for lag in self.lags
        }

    def _of_quantities(self, grid: Grid) -> Summaries:
        known = grid.known()
        values = brightness(grid)
        contrast = float(values[known].std())
        summaries = quantiles("brightness", values[known])
        summaries["contrast"] = contrast
        for name, offset in self._offsets().items():
            own, neighbours = texture.samples(values, known, [offset])
            difference = np.abs(own - neighbours).mean()
            summaries[f"difference {name}"] = float(difference / max(contrast, 1e-9))
        return summaries

    def _of_classes(self, grid: Grid) -> Summaries:
        known = grid.known()
        labels = grid.labels()
        summaries = {}
        for name, offset in self._offsets().items():
            summaries[f"agreement {name}"] = texture.share_alike(labels, known, [offset])
        summaries["cluster probability"] = texture.share_alike(labels, known, texture.CROSS)
        for name, offset in (("above", _ABOVE), ("above left", _ABOVE_LEFT)):
            entropy = texture.entropy(labels, known, [_LEFT, offset])
            summaries[f"entropy given left and {name}"] = entropy

        _, counts = np.unique(labels[known], return_counts=True)
        # The zeros stand in for classes that the grid lacks.
        largest_first = np.sort(np.append(counts, [0, 0, 0]))[::-1]
        for rank, word in enumerate(("largest", "second", "third")):
            summaries[f"share of the {word} class"] = float(largest_first[rank] / known.sum())
        if self.has_two_classes:
            summaries["share of the light class"] = float((brightness(grid)[known] > 0.5).mean())
        return summaries


class PictureSummarizer(NamedTuple):
    """Measures what is drawn on a plain ground, wherever it lies and however large it is."""

    def of(self, grid: Grid) -> Summaries:
        pixels = np.asarray(still_picture.on_white(Image.fromarray(cell_colors.rgba(grid)))) / 255
        ink = _ink(pixels)
        y, x = np.nonzero(ink > _FAINTEST_INK)
        if len(x) < _FEWEST_INKED:
            raise Fault("nothing is drawn in the picture")
        weights = ink[y, x]
        # The high power leaves out the pixels at edges, whose colour is partly the ground's.
        red, green, blue = np.average(pixels[y, x], axis=0, weights=weights**4).tolist()
        return {
            **_layout(x, y, weights),
            "red": red,
            "green": green,
            "blue": blue,
            **_edges(ink[y.min() : y.max() + 1, x.min() : x.max() + 1]),
        }


def _ink(pixels: Floats) -> Floats:
    """Return how far each pixel is from the usual colour of the picture's border, from 0 to 1."""
    border = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
    contrast = np.abs(pixels - np.median(border, axis=0)).max(axis=2)
    # In a faint picture, the strongest contrast counts as full ink.
    full = min(contrast.max(), _FULL_INK)
    return np.asarray(np.minimum(contrast / max(full, 1e-9), 1))


def _layout(x: Array, y: Array, weights: Floats) -> Summaries:
    """Measure how the ink of some pixels lies within the circle about its middle."""
    # The places are complex numbers, with the middle at 0 and y upwards.
    places = (x - np.average(x, weights=weights)) - 1j * (y - np.average(y, weights=weights))
    farthest = np.abs(places).max()
    radii = np.abs(places) / farthest
    directions = np.exp(1j * np.angle(places))
    summaries = {"cover": float(weights.sum() / (np.pi * farthest**2)), "aspect": aspect(x, y)}

    rings = np.minimum(radii * _RINGS, _RINGS - 1).astype(int)
    shares = np.bincount(rings, weights, _RINGS) / weights.sum()
    for number, share in enumerate(shares, 1):
        summaries[f"ink in ring {number} of {_RINGS}"] = float(share)
    for order in _SYMMETRIES:
        # With their angles multiplied by the order, places that are symmetric point the same way.
        harmonic = np.average(radii**2 * directions**order, weights=weights)
        summaries[f"symmetry of order {order}"] = float(abs(harmonic))
    return summaries


def _edges(ink: Floats) -> Summaries:
    """Measure how much the ink changes along a column and along a row, in square thumbnails."""
    picture = Image.fromarray(ink.astype(np.float32))
    summaries = {}
    for side in _THUMBNAIL_SIDES:
        thumbnail = np.pad(np.asarray(picture.resize((side, side), Image.Resampling.BOX)), 1)
        for axis, direction in enumerate(("up", "across")):
            change = np.abs(np.diff(thumbnail, axis=axis)).sum()
            summaries[f"edges {direction} at {side} pixels"] = float(change / side)
    return summaries
