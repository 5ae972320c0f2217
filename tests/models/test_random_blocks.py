"""The cells that a shape of random blocks takes from a grid."""

import numpy as np
import pytest

from patternlang.messages.errors import Fault
from patternlang.models.filling.blocks import Blocks
from patternlang.numerics.streams import Stream

STREAM = Stream(3)


def tiles():
    """The tiles of 4 by 3 on a grid of 14 by 11, in the stream's order, as lists of cells."""
    numbers = np.arange(154).reshape(11, 14)
    in_rows = [numbers[y : y + 3, x : x + 4] for y in (0, 3, 6, 9) for x in (0, 4, 8, 12)]
    return [in_rows[n].ravel().tolist() for n in STREAM.permutation(16)]


def test_a_fraction_takes_whole_tiles_and_the_first_cells_of_one_more():
    cells = np.concatenate(tiles())
    for count in range(155):
        marked = Blocks(4, 3, None, count / 154, STREAM).cells(11, 14)
        assert np.flatnonzero(marked).tolist() == sorted(cells[:count])


@pytest.mark.parametrize("count", [0, 1, 4, 9])
def test_a_count_takes_only_tiles_of_the_full_size(count):
    whole = [tile for tile in tiles() if len(tile) == 12]
    marked = Blocks(4, 3, count, 0.5, STREAM).cells(11, 14)
    assert np.flatnonzero(marked).tolist() == sorted(np.ravel(whole[:count]))


def test_more_blocks_than_fit_are_refused():
    with pytest.raises(Fault, match="only 9 such blocks fit in this 14×11 grid"):
        Blocks(4, 3, 10, 0.5, STREAM).cells(11, 14)


def test_blocks_have_an_area_but_no_lines():
    blocks = Blocks(4, 3, 1, 0.5, STREAM)
    assert blocks.has_area is True
    assert str(blocks) == "blocks of 4×3"
    assert len({blocks, blocks}) == 1
    with pytest.raises(Fault, match="only on a grid"):
        blocks.lines()
