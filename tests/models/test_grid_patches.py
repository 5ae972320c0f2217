"""The patches of a grid, against SciPy's labelling."""

import numpy as np
import pytest
from scipy import ndimage

from patternlang.models.grids.patches import Patches
from patternlang.numerics import slices


def numbers_by_scipy(labels, counted, diagonal):
    """Each cell's patch, in the order of their first cells; or -1."""
    touching = ndimage.generate_binary_structure(2, 1 + diagonal)
    first_cells = np.full(labels.shape, -1)
    for label in np.unique(labels):
        numbers, count = ndimage.label((labels == label) & counted, touching)
        for number in range(1, count + 1):
            first_cells[numbers == number] = np.argmax(numbers == number)
    return np.where(counted, np.searchsorted(np.unique(first_cells[counted]), first_cells), -1)


@pytest.mark.parametrize("options", [{}, {"diagonal": True}])
@pytest.mark.parametrize("share", [0.15, 0.8, 1])
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (14, 5), (17, 22)])
def test_patches_their_sizes_and_which_touch_the_edge(shape, share, options, monkeypatch):
    monkeypatch.setattr(slices, "_ENTRIES_IN_A_STRIP", 50)
    random = np.random.default_rng(0)
    labels = random.choice([-4, 0.5, 9], shape, p=[0.55, 0.35, 0.1])
    counted = random.random(shape) <= share
    wanted = numbers_by_scipy(labels, counted, bool(options))
    patches = Patches.of(labels, lambda rows: counted[rows], **options)

    numbers = np.full(shape, -1)
    for row, first, end, patch in zip(*patches, strict=True):
        numbers[row, first:end] = patch
    assert np.array_equal(numbers, wanted)
    assert patches.sizes().tolist() == np.bincount(wanted[counted]).tolist()
    border = {*wanted[0], *wanted[-1], *wanted[:, 0], *wanted[:, -1]}
    every = np.arange(wanted.max() + 1)
    assert patches.at_the_edge(shape).tolist() == [patch in border for patch in every]

    cells = np.ones(shape, np.uint8)
    patches.paint(cells, every % 2 == 0, 7)
    assert np.array_equal(cells, np.where(counted & (wanted % 2 == 0), 7, 1))
