"""The cells and weights of each neighbourhood, from their formulas."""

import math

import numpy as np
import pytest

from patternlang.messages.errors import Fault
from patternlang.models.grids.neighborhoods import box, disk, ellipse, folded, gaussian, kernel


def weights(neighbors):
    return {(dx, dy): weight for dx, dy, weight in zip(*neighbors.members, strict=True)}


@pytest.mark.parametrize(("r", "count"), [(1, 4), (1.4, 4), (math.sqrt(2), 8), (2, 12), (5, 80)])
def test_a_disk_holds_its_rim_and_not_its_centre(r, count):
    assert len(disk(r)) == count
    assert disk(r).reach == int(r)


def test_the_next_ring_of_a_partial_disk_counts_in_proportion():
    partial = weights(disk(1.7, partial=True))
    assert len(partial) == 12
    assert partial[1, 1] == 1
    assert partial[0, 2] == pytest.approx((1.7 - math.sqrt(2)) / (2 - math.sqrt(2)))


def test_an_ellipse_turns_anticlockwise_as_it_is_seen():
    assert set(weights(ellipse(1.5, 0.5, 45))) == {(1, -1), (-1, 1)}
    partial = weights(ellipse(2.25, 0.5, 0, partial=True))
    assert [partial[2, 0], partial[3, 0], partial[0, 1]] == pytest.approx([1, 0.25, 0.5])


def test_a_gaussian_ends_at_three_standard_deviations():
    bell = weights(gaussian(2))
    assert bell[3, 4] / bell[1, 0] == pytest.approx(math.exp(-25 / 8) / math.exp(-1 / 8))
    assert (6, 0) in bell
    assert (6, 1) not in bell
    assert len(gaussian(0.01)) == 4


def test_boxes_and_kernels_keep_their_axes():
    assert set(weights(box(3, 1))) == {(-1, 0), (1, 0)}
    assert weights(kernel(np.array([[2.0], [9], [3]]))) == {(0, -1): 2, (0, 1): 3}


def test_a_neighbourhood_holds_some_cell_and_reaches_300_at_most():
    assert box(601, 1).reach == 300
    with pytest.raises(Fault, match="farther than 300"):
        len(box(603, 1))
    with pytest.raises(Fault, match="holds no cell"):
        len(disk(0.9))


@pytest.mark.parametrize(("edges", "mode"), [("periodic", "wrap"), ("reflect", "symmetric")])
def test_edges_fold_as_numpy_pads(edges, mode):
    assert folded(3, 7, edges).tolist() == np.pad(np.arange(3), 7, mode).tolist()
