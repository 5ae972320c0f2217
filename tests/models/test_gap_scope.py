"""Which gaps count as the outside, as inlets, and as a collar."""

import numpy as np
import pytest
from scipy import ndimage

from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.models.filling import scope
from patternlang.models.grids.voter import BARRED, FIXED, FREE

SIGNS = {".": FREE, "#": FIXED, "x": BARRED}


def state_of(rows):
    return np.uint8([[SIGNS[sign] for sign in row] for row in rows.split()])


@pytest.mark.parametrize(
    ("declared", "inlets", "wanted", "is_corrected"),
    [
        ([], 0, "x#x#xx# x#x#xx# x###xx# x#.#### x####x#", False),
        ([(3, 2)], 0, "x#x#xx# x#x#xx# x###xx# x#.#### x####x#", False),
        ([(0, 1), (4, 5)], 0, "x#x#xx# x#x#xx# x###xx# x#.#### x####x#", False),
        ([(0, 2), (3, 2)], 0, "x#.#xx# x#.#xx# x###xx# x#.#### x####x#", True),
        ([], 1, "x#.#xx# x#.#xx# x###xx# x#.#### x####x#", False),
        ([(0, 2), (2, 4)], 1, "x#.#xx# x#.#xx# x###.x# x#.#### x####x#", True),
        ([], 2, "x#.#..# x#.#..# x###..# x#.#### x####x#", False),
    ],
)
def test_declared_holes_and_inlets_are_spared(declared, inlets, wanted, is_corrected):
    state = state_of(".#.#..# .#.#..# .###..# .#.#### .####x#")
    flags = np.zeros(state.shape, bool)
    for cell in declared:
        flags[cell] = True
    with corrections.collected() as applied:
        scope.bar_the_outside(state, flags if declared else None, inlets)
    assert state.tolist() == state_of(wanted).tolist()
    assert applied == ({Correction.CLOUD_AT_EDGE} if is_corrected else set())


def test_holes_are_the_missing_cells_that_do_not_reach_the_edge():
    missing = state_of("#.### #.#.# #####") == FREE
    assert np.argwhere(scope.holes_among(missing, None)).tolist() == [[1, 3]]
    assert np.array_equal(scope.holes_among(missing, missing), missing)


@pytest.mark.parametrize("shape", [(13, 20), (20, 3)])
@pytest.mark.parametrize("side", [2, 3, 4, 5, 6, 7, 8, 9, 12, 25])
def test_narrow_cells_are_those_that_an_opening_removes(shape, side):
    missing = np.random.default_rng(side).random(shape) > min(1.2 / side**2, 0.3) + 0.01
    missing[1, 1] = False
    padded = np.pad(missing, side, constant_values=True)
    wide = ndimage.grey_opening(padded.view(np.uint8), side)[side:-side, side:-side] > 0
    assert np.array_equal(scope._narrow(missing, side), missing & ~wide)


def test_an_inlet_may_be_as_wide_as_the_grid_allows():
    missing = state_of("#....#") == FREE
    assert not scope._narrow(missing, 4).any()
    assert np.array_equal(scope._narrow(missing, 5), missing)
    assert np.array_equal(scope._narrow(missing, 10**9), missing)


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize(("opening", "is_wide"), [(479, False), (480, True), (481, True)])
def test_a_collar_takes_a_fifth_of_the_border(turns, opening, is_wide):
    # The border has 2,400 cells.
    state = np.pad(np.full((598, 598), FREE, np.uint8), 1, constant_values=FIXED)
    state[0, 1 : opening + 1] = FREE
    assert scope.collar(np.rot90(state, turns).copy()) == is_wide * (598 * 598 + opening)


@pytest.mark.parametrize(("cells", "size"), [(260_799, 0), (260_800, 260_800)])
def test_a_collar_has_ten_times_the_cells_of_the_border(cells, size):
    # The border has 26,080 cells.
    state = np.full((40, 13_000), FIXED, np.uint8)
    state.flat[:cells] = FREE
    assert scope.collar(state) == size


@pytest.mark.parametrize(("known", "size"), [(0, 250_000), (1, 0)])
def test_the_smallest_collar_may_be_the_whole_grid(known, size):
    state = np.full((500, 500), FREE, np.uint8)
    state[9, :known] = FIXED
    assert scope.collar(state) == size


def test_a_large_gap_inside_is_no_collar():
    state = np.pad(np.full((596, 596), FREE, np.uint8), 1, constant_values=FIXED)
    assert scope.collar(np.pad(state, 1, constant_values=FREE)) == 0
