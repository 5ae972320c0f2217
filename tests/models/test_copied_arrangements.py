"""Filling by arrangements where known cells are scarce, and the scale that it compares them on."""

import math

import numpy as np
import pytest
from scipy import ndimage

from patternlang.limits import watch
from patternlang.models.filling import arrangements
from patternlang.models.grids.voter import BARRED, FIXED, FREE
from patternlang.numerics.streams import Stream

SQUARE = [(dy, dx) for dy in range(-12, 13) for dx in range(-12, 13)]
IN_SIGHT = sorted(
    ((dy, dx) for dy, dx in SQUARE if 0 < dx * dx + dy * dy <= 144),
    key=lambda offset: offset[0] ** 2 + offset[1] ** 2,
)


def copied_literally(state, values, scale, is_periodic, stream):
    """Each cell that is filled and its source, in the order of filling."""
    height, width = state.shape
    mode = "wrap" if is_periodic else "symmetric"
    padded = np.pad(np.arange(state.size).reshape(state.shape), 12, mode).tolist()
    fixed = set(np.flatnonzero(state == FIXED).tolist())
    source = {cell: cell for cell in fixed}

    def beside(cell, dy, dx):
        return padded[cell // width + dy + 12][cell % width + dx + 12]

    def drawn(middle, length, bits):
        low, end = middle - 60, middle + 61
        if not is_periodic:
            low, end = max(low, 0), min(end, length)
        return low + bits * (end - low) // 2**24

    def proposals(cell, seen):
        for dy, dx, origin in seen[:8]:
            yield origin // width - dy, origin % width - dx
        bits = stream.bits(256 * cell + len(seen[:8]) + np.arange(160)).tolist()
        for draw in range(160):
            y, x = divmod(cell if draw < 80 else seen[0][2], width)
            yield drawn(y, height, bits[draw] >> 40), drawn(x, width, bits[draw] % 2**24)

    def cost(candidate, seen):
        total = 0
        for dy, dx, origin in seen:
            weight = 1 / math.sqrt(dx * dx + dy * dy)
            there = beside(candidate, dy, dx)
            difference = abs(values[there] - values[origin])
            total += weight * difference / (difference + scale) if there in fixed else weight * 0.6
        return total

    depths = np.zeros(state.shape)
    reached = state == FIXED
    while True:
        touching = ndimage.maximum_filter(reached, 3, mode="wrap" if is_periodic else "reflect")
        ring = touching & ~reached & (state == FREE)
        if not ring.any():
            break
        depths[ring] = depths.max() + 1
        reached |= ring
    free = np.flatnonzero(depths)
    order = free[np.argsort(depths.flat[free] + 3 * stream.part(0).uniform(free))].tolist()
    for cell in order:
        around = [(dy, dx, beside(cell, dy, dx)) for dy, dx in IN_SIGHT]
        seen = [(dy, dx, source[other]) for dy, dx, other in around if other in source][:16]
        candidates = [
            y % height * width + x % width
            for y, x in proposals(cell, seen)
            if is_periodic or (0 <= y < height and 0 <= x < width)
        ]
        known = [candidate for candidate in candidates if candidate in fixed][:40]
        costs = [cost(candidate, seen) for candidate in known]
        source[cell] = known[np.argmin(costs)] if known else seen[0][2]
    return order, [source[cell] for cell in order]


@pytest.mark.parametrize("edges", ["reflect", "periodic"])
@pytest.mark.parametrize(
    ("shape", "known", "free"),
    [((125, 130), 0.005, 0.18), ((70, 66), 0.02, 0.15), ((11, 13), 0.1, 0.6), ((9, 12), 0.6, 0.4)],
)
def test_against_a_literal_reading(shape, known, free, edges):
    random = np.random.default_rng(0)
    odds = [known, free, 1 - known - free]
    state = random.choice(np.uint8([FIXED, FREE, BARRED]), shape, p=odds)
    values = random.normal(size=(state.size, 1))
    scale = arrangements._usual_difference(values, state.ravel(), shape[1])
    cells, sources = arrangements.sources(state, values, False, edges, Stream(5))
    wanted = copied_literally(state, values[:, 0].tolist(), scale, edges == "periodic", Stream(5))
    assert (cells.tolist(), sources.tolist()) == wanted


def test_a_lone_known_cell_fills_all_that_it_reaches():
    state = np.uint8([[FIXED, FREE, FREE, BARRED, FREE]])
    polls = []
    with watch.followed_by(lambda *poll: polls.append(poll)):
        cells, sources = arrangements.sources(state, np.zeros((5, 1)), False, "reflect", Stream(1))
    assert (sorted(cells), sources.tolist()) == ([1, 2], [0, 0])
    assert [poll for poll in polls if poll[0]] == [("filling", 1)]


@pytest.mark.parametrize(
    ("state", "values", "wanted"),
    [
        # Cells follow one another across the end of a row too.
        ([FIXED] * 4, [1, 2, 4, 9], 4 * (1 + 2 + 5 + 3 + 7) / 5),
        ([FIXED, FREE, FIXED, BARRED], [9, 2, 4, 1], 4 * 5),
        ([FIXED] * 4, [3, 3, 3, 3], 1),
        ([FIXED, FREE, BARRED, FIXED], [1, 2, 4, 9], 1),
    ],
)
def test_the_scale_is_four_mean_differences_between_known_neighbours(state, values, wanted):
    scale = arrangements._usual_difference(np.uint8(values)[:, None], np.uint8(state), 2)
    assert scale == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("cells", "stride"), [(199_999, 1), (200_000, 3), (399_999, 3), (400_000, 5)]
)
def test_the_scale_of_a_large_grid_is_taken_at_an_odd_stride(cells, stride):
    values = np.random.default_rng(0).random(cells)
    differences = [abs(values[step:] - values[:-step])[::stride] for step in (1, 500)]
    scale = arrangements._usual_difference(values[:, None], np.full(cells, FIXED, np.uint8), 500)
    assert scale == pytest.approx(4 * np.concatenate(differences).mean(), rel=1e-10)
