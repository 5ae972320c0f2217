"""Which value of a grid is white."""

from types import SimpleNamespace

import numpy as np
import pytest
from support import run, said

from patternlang.library.grids.whites import with_its_white
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.patterns.grid import Grid

LEVELS = {Correction.LEVELS}
GRAYS = {Correction.STIMULUS_GRAYS}


def whitened(cells, levels, bits=8, gamma=None, are_levels=False, **fields):
    state = SimpleNamespace(figure=SimpleNamespace(bits=bits, gamma=gamma))
    return with_its_white(state, Grid(np.array([cells]), levels, **fields), are_levels=are_levels)


@pytest.mark.parametrize(
    ("cells", "levels", "options", "ends", "corrected"),
    [
        ([0, 2], 3, {"ppd": 4}, (0, 255), GRAYS),
        ([0, 1], 3, {"ppd": 4}, (0, 255), GRAYS),
        ([0, 2], 3, {}, None, set()),
        ([0, 1], 2, {"ppd": 4, "are_levels": True}, None, set()),
        ([0, 1], 1, {"ppd": 4}, None, set()),
        ([0, 2], None, {"ppd": 4, "black_and_white": (0, 255)}, None, set()),
        ([0, 2], 3, {"ppd": 4, "palette": np.arange(3)}, None, set()),
        ([[0, 2]], 3, {"ppd": 4}, None, set()),
        ([0, 2], 3, {"ppd": 4, "look_is_chosen": True}, None, set()),
        ([0, 1.5], 3, {"ppd": 4}, None, set()),
        ([0, 1.5], 3, {"ppd": 4, "black_and_white": (0, 1)}, (0, 255), GRAYS),
        ([0, 1.0], 3, {"ppd": 4, "black_and_white": (0, 255)}, (0, 1), LEVELS),
        ([0, 1.0], 3, {"are_levels": True}, (0, 1), LEVELS),
        ([0, 0.5], 3, {"are_levels": True}, (0, 1), LEVELS),
        ([0, 1.5], 3, {"are_levels": True}, None, set()),
        ([0, 2], 256, {"ppd": 4, "bits": 16}, (0, 255), GRAYS),
        ([0, 2], 257, {"ppd": 4, "bits": 16}, (0, 65535), GRAYS),
        ([0, 2], 257, {"ppd": 4}, (0, 255), GRAYS),
    ],
)
def test_black_and_white_are_fixed_only_where_the_levels_would_mislead(
    cells, levels, options, ends, corrected
):
    with corrections.collected() as applied:
        assert whitened(cells, levels, **options).black_and_white == ends
    assert applied == corrected


@pytest.mark.parametrize(
    ("cells", "levels", "options", "expected"),
    [
        ([0, 1.0], None, {"ppd": 4}, 2),
        ([0.5, 0.5], None, {"gamma": 2.2}, 2),
        ([0, 1.0], None, {}, None),
        ([-0.01, 1], None, {"ppd": 4}, None),
        ([0, 1.01], None, {"ppd": 4}, None),
        ([0, 1], None, {"ppd": 4}, None),
        ([[0, 1.0]], None, {"ppd": 4}, None),
        ([0, 1.0], 5, {"ppd": 4}, 5),
    ],
)
def test_fractions_in_a_stimulus_run_from_0_to_1(cells, levels, options, expected):
    assert whitened(cells, levels, **options).levels == expected


def test_a_blank_of_whole_greys_has_white_at_255_even_under_a_gamma():
    assert run("figure ppd=2, gamma=2; blank degrees=1, value=2").pattern.black_and_white == (
        0,
        255,
    )


@pytest.mark.parametrize(
    ("degrees", "note"),
    [
        ("[2, 1]", ""),
        ("[1.009, 0.991]", ""),
        ("[0.991, 2.018]", ""),
        ("[1.011, 2]", "in whole pixels it is 1° by 2°"),
        ("[0.989, 2]", "in whole pixels it is 1° by 2°"),
        ("[2, 1.011]", "in whole pixels it is 2° by 1°"),
        ("[2, 0.989]", "in whole pixels it is 2° by 1°"),
    ],
)
def test_a_size_that_is_rounded_by_over_a_hundredth_is_told_of(degrees, note):
    assert said(f"figure ppd=3; blank degrees={degrees}") == note
