"""Every measure by which grids and drawings are compared, against a reading cell by cell."""

import cmath
import math
from collections import Counter

import numpy as np
import pytest
from PIL import Image

from patternlang.inference import picture_summaries
from patternlang.inference.picture_summaries import GridSummarizer, PictureSummarizer, brightness
from patternlang.messages.errors import Fault
from patternlang.patterns.grid import Grid, Look

WAYS = {
    "along rows": (0, 1),
    "down columns": (1, 0),
    "down to the right": (1, 1),
    "down to the left": (1, -1),
}


def groups(grid, *steps):
    """The values of each known cell and of its neighbours at some steps, if those are known."""
    known = {(y, x): int(grid.cells[y, x]) for y, x in np.argwhere(grid.known()).tolist()}
    found = [[known[y, x], *(known.get((y + dy, x + dx)) for dy, dx in steps)] for y, x in known]
    return [tuple(group) for group in found if None not in group]


def entropy(cases):
    return -sum(n / len(cases) * math.log2(n / len(cases)) for n in Counter(cases).values())


def holed(cells, levels, look):
    missing = np.random.default_rng(9).uniform(size=cells.shape) < 0.1
    return Grid(cells.astype(np.uint8), levels, look).with_missing(missing)


def test_brightness_is_the_mean_of_the_bands_on_white():
    cells = np.uint8([[[255, 51, 0, 255], [0, 0, 0, 51], [0, 0, 0, 0], [0, 0, 0, 255]]])
    excluded = np.array([[False, False, False, True]])
    grid = Grid(cells, 256, Look.COLOR, alpha=True, excluded=excluded)
    assert brightness(grid)[0] == pytest.approx([0.4, 0.8, 1, 1])


@pytest.mark.parametrize(("side", "count"), [(5, 1), (6, 2), (11, 2), (12, 3), (24, 4), (48, 5)])
def test_a_lag_fits_three_times_into_the_shorter_side(side, count):
    for shape in (side, 99), (99, side):
        lags = GridSummarizer.like(Grid(np.zeros(shape, np.uint8), 2)).lags
        assert lags == (1, 2, 4, 8, 16)[:count]


@pytest.mark.parametrize(
    ("count", "look", "are_classes", "has_two"),
    [
        (1, Look.GRAY, True, True),
        (2, Look.GRAY, True, True),
        (3, Look.GRAY, True, False),
        (16, Look.GRAY, True, False),
        (17, Look.GRAY, False, False),
        (17, Look.CLASSES, True, False),
        (300, Look.GRAY, False, False),
    ],
)
def test_up_to_sixteen_values_are_always_classes(count, look, are_classes, has_two):
    grid = Grid(np.arange(count, dtype=np.uint16)[None], 300, look)
    assert GridSummarizer.like(grid)[:2] == (are_classes, has_two)


def test_every_measure_of_classes():
    cells = np.random.default_rng(0).choice(4, (14, 17), p=[0.1, 0.65, 0.05, 0.2])
    grid = holed(cells, 4, Look.CLASSES)

    def alike(*steps):
        return np.mean([len(set(group)) == 1 for group in groups(grid, *steps)])

    expected = {
        f"agreement {way}, {lag} apart": alike((lag * dy, lag * dx))
        for way, (dy, dx) in WAYS.items()
        for lag in (1, 2, 4)
    }
    expected["cluster probability"] = alike((0, 1), (0, -1), (1, 0), (-1, 0))
    for name, step in ("above", (-1, 0)), ("above left", (-1, -1)):
        cases = groups(grid, (0, -1), step)
        given = entropy([case[1:] for case in cases])
        expected[f"entropy given left and {name}"] = entropy(cases) - given
    values = groups(grid)
    commonest = Counter(values).most_common(3)
    for word, (_, count) in zip(("largest", "second", "third"), commonest, strict=True):
        expected[f"share of the {word} class"] = count / len(values)
    assert GridSummarizer.like(grid).of(grid) == pytest.approx(expected)


@pytest.mark.parametrize(("level", "light"), [(127, 0), (128, 1)])
def test_a_grid_of_one_class_is_light_from_middle_grey_on(level, light):
    summaries = GridSummarizer(True, True, (1,)).of(holed(np.full((9, 9), level), 256, Look.GRAY))
    words = ("largest", "second", "third", "light")
    assert [summaries[f"share of the {word} class"] for word in words] == [1, 0, 0, light]


def test_every_measure_of_quantities():
    grid = holed(np.random.default_rng(0).integers(0, 256, (13, 12)), 256, Look.GRAY)
    values = np.ravel(groups(grid))
    expected = {
        "low brightness": np.percentile(values, 10) / 255,
        "median brightness": np.median(values) / 255,
        "high brightness": np.percentile(values, 90) / 255,
        "mean brightness": values.mean() / 255,
        "contrast": values.std() / 255,
    }
    for way, (dy, dx) in WAYS.items():
        for lag in 1, 2, 4:
            changes = [abs(a - b) for a, b in groups(grid, (lag * dy, lag * dx))]
            expected[f"difference {way}, {lag} apart"] = np.mean(changes) / values.std()
    assert GridSummarizer.like(grid).of(grid) == pytest.approx(expected)


def test_a_flat_grid_has_no_differences():
    flat = Grid(np.zeros((3, 3), np.uint8), 256, Look.GRAY)
    assert set(GridSummarizer(False, False, (1,)).of(flat).values()) == {0}


def measured(pixels):
    return PictureSummarizer().of(
        Grid(np.uint8(pixels), 256, Look.COLOR, alpha=pixels.shape[2] == 4)
    )


@pytest.mark.parametrize("strongest", [100, 230])
def test_every_measure_of_a_blotchy_drawing_on_an_uneven_ground(strongest):
    chance = np.random.default_rng(strongest)
    rows, columns = np.indices((25, 31))
    ground = (
        240 + np.dstack([rows // 4, columns // 5, 0 * rows]) + chance.integers(0, 5, (25, 31, 3))
    )
    ground[1:-1, 1:-1] = 243
    blots = chance.integers(0, strongest, (25, 31, 3)) * chance.uniform(size=(25, 31, 1)) ** 2
    is_inside = (rows > 2) & (rows < 21) & (columns > 4) & (columns < rows + 8)
    pixels = ground - blots.astype(int) * is_inside[..., None]

    border = [*pixels[0], *pixels[24], *pixels[:, 0], *pixels[:, 30]]
    contrast = np.abs(pixels - np.median(border, axis=0)).max(axis=2)
    ink = (contrast / min(contrast.max(), 153)).clip(max=1)
    y, x = np.nonzero(ink > 0.1)
    weights = ink[y, x] / ink[y, x].sum()
    radii = np.hypot(x - weights @ x, y - weights @ y)
    angles = np.arctan2(y - weights @ y, x - weights @ x)
    box = ink[min(y) : max(y) + 1, min(x) : max(x) + 1]
    expected = {
        "cover": ink[y, x].sum() / (math.pi * max(radii) ** 2),
        "aspect": box.shape[0] / box.shape[1],
    }
    radii /= max(radii)
    for ring, share in enumerate(np.histogram(radii, 6, (0, 1), weights=weights)[0], 1):
        expected[f"ink in ring {ring} of 6"] = share
    for order in range(2, 13):
        arrows = map(cmath.rect, weights * radii**2, order * angles)
        expected[f"symmetry of order {order}"] = abs(sum(arrows))
    colors = weights**4 @ pixels[y, x] / sum(weights**4) / 255
    expected.update(zip(("red", "green", "blue"), colors, strict=True))
    for side in 16, 64:
        small = np.asarray(
            Image.fromarray(np.float32(box)).resize((side, side), Image.Resampling.BOX)
        )
        for way, lines in ("up", small.T), ("across", small):
            changes = np.abs(np.diff(lines, prepend=0, append=0))
            expected[f"edges {way} at {side} pixels"] = changes.sum() / side
    assert measured(pixels) == pytest.approx(expected, rel=1e-5)


def test_the_ground_is_the_median_of_all_four_sides():
    for pixels in np.random.default_rng(0).uniform(0.3, 0.7, (9, 6, 7, 3)):
        ground = np.median([*pixels[0], *pixels[5], *pixels[:, 0], *pixels[:, 6]], axis=0)
        contrast = np.abs(pixels - ground).max(axis=2)
        assert picture_summaries._ink(pixels) == pytest.approx(contrast / contrast.max())


@pytest.mark.parametrize("count", [0, 3, 4, 5])
def test_a_drawing_needs_four_pixels_of_ink_and_what_is_clear_is_white(count):
    pixels = np.zeros((9, 9, 4))
    pixels[4, 2 : 2 + count, 3] = 255
    if count < 4:
        with pytest.raises(Fault, match="nothing is drawn in the picture"):
            measured(pixels)
    else:
        assert measured(pixels)["aspect"] == 1 / count
