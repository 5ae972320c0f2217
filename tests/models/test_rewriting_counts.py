"""How many replacements a rewriting makes, and which production and match each step takes."""

import math

import numpy as np
import pytest
from support import run

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault
from patternlang.models.grammars import matches, rewriting
from patternlang.models.grammars.rewriting import UNWEIGHTED
from patternlang.models.grammars.sides import Sides, levels_to_put, read_side
from patternlang.numerics.streams import Stream


def rewrite(cells, before, after, steps=math.inf, all_at_once=False, periodic=False, **limits):
    return rewriting.rewrite(
        cells,
        [[Sides(read_side(before), levels_to_put(read_side(after)))]],
        np.array([UNWEIGHTED]),
        Stream(2),
        steps=steps,
        all_at_once=all_at_once,
        periodic=periodic,
        limits=Limits(limits),
    )


def zeros(*shape):
    return np.zeros(shape, np.int8)


@pytest.mark.parametrize(
    ("steps", "all_at_once", "count"),
    [(0, False, 0), (1, False, 1), (4, False, 4), (9, False, 6), (0, True, 0), (1, True, 6)],
)
def test_the_replacements_are_counted(steps, all_at_once, count):
    cells = zeros(2, 3)
    assert rewrite(cells, "0", "1", steps, all_at_once) == cells.sum() == count


def test_a_replacement_that_changes_nothing_counts_too():
    assert rewrite(zeros(1, 1), "0", "_", 5, all_at_once=True) == 5


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("periodic", [False, True])
def test_matches_that_overlap_are_not_both_taken(turned, periodic):
    cells = zeros(3, 7) if turned else zeros(7, 3)
    before, after = ("0/0", "1/2") if turned else ("00", "12")
    assert rewrite(cells, before, after, 1, True, periodic) == 7
    assert np.bincount(cells.ravel()).tolist() == [7, 7, 7]


def test_the_limit_may_be_reached_but_not_passed():
    assert rewrite(zeros(2, 3), "0", "1", rewrites=6) == 6
    with pytest.raises(Fault, match="`rewrites` limit"):
        rewrite(zeros(2, 3), "0", "1", rewrites=5)


@pytest.mark.parametrize("all_at_once", [False, True])
def test_a_rewriting_can_stop_and_go_on_after_any_match(all_at_once, monkeypatch):
    at_once, in_slices = zeros(2, 5, 6)
    count = rewrite(at_once, "00/0_", "12/3_", 5, all_at_once, True)
    # The constant is compiled into the kernel, so the kernels' Python sources are run.
    for name in ("_take_steps", "match_of", "claim", "replace"):
        monkeypatch.setattr(rewriting, name, getattr(rewriting, name).py_func)
    for name in ("_cell_of", "_is_among", "_update", "_update_around"):
        monkeypatch.setattr(matches, name, getattr(matches, name).py_func)
    monkeypatch.setattr(rewriting, "_WORK_IN_A_SLICE", 1)
    assert rewrite(in_slices, "00/0_", "12/3_", 5, all_at_once, True) == count
    assert np.array_equal(in_slices, at_once)


@pytest.mark.parametrize("size", [1, 15, 16, 17, 255, 256, 257, 4095, 4096, 4097])
def test_a_step_takes_the_match_of_its_rank_on_a_grid_of_any_size(size):
    cells = np.int8(np.random.default_rng(size).random((1, size)) < 0.5)
    cells[0, -1] = 0
    wanted = cells.copy()
    for chance in Stream(2).uniform(np.arange(1, 40, 2)):
        matches = np.flatnonzero(wanted == 0)
        wanted[0, matches[int(chance * len(matches)) :][:1]] = 2
    rewrite(cells, "0", "2", 20)
    assert np.array_equal(cells, wanted)


@pytest.mark.parametrize(
    ("matches", "weights", "chance", "chosen"),
    [
        ([0, 0], [UNWEIGHTED, 1], 0.5, -1),
        ([1, 1], [0, 0], 0.5, -1),
        ([0, 1, 1], [1, UNWEIGHTED, 1], 0.5, 1),
        ([1, 1], [0, UNWEIGHTED], 0.5, 1),
        ([1, 1], [0.5, UNWEIGHTED], 0.9, 0),
        ([0, 1, 1], [1, 0.5, UNWEIGHTED], 0.9, 1),
        *(
            ([1, 0, 1, 1, 1, 1], [0.125, 9, 0, UNWEIGHTED, 0.25, 0.125], chance, chosen)
            for chance, chosen in [(0, 0), (0.24, 0), (0.25, 4), (0.74, 4), (0.75, 5)]
        ),
    ],
)
def test_weights_share_out_the_productions_that_match(matches, weights, chance, chosen):
    productions = np.zeros((len(matches), 4), np.int64)
    productions[:, 3] = matches
    assert rewriting._chosen_production(productions, np.array(weights, float), chance) == chosen


def test_a_value_that_is_no_digit_matches_only_an_underscore():
    spec = 'grammar g {{ "{}" -> "1" }}; grid [[9, 10, 11, 0]]; rewrite g, 1, how="all"'
    assert run(spec.format("9")).pattern.cells.tolist() == [[1, 10, 11, 0]]
    assert run(spec.format("_")).pattern.cells.tolist() == [[1, 1, 1, 1]]
