"""Fillings and grammars are refused before they take more memory than the limit allows."""

import numpy as np
import pytest

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault
from patternlang.models.filling import arrangements, harmonic, multigrid, scope
from patternlang.models.grammars import drawn, rewriting, turtle
from patternlang.models.grammars.derivation import Derivation
from patternlang.models.grammars.moves import Move, Op
from patternlang.models.grammars.sides import Sides, read_side
from patternlang.models.grids.neighborhoods import MOORE
from patternlang.models.grids.voter import FIXED, FREE, World
from patternlang.numerics.streams import Stream


@pytest.fixture(autouse=True)
def only_estimates_count(monkeypatch):
    monkeypatch.setattr(watch, "memory_in_use", lambda: 0)
    monkeypatch.setattr(watch, "_NEGLIGIBLE_BYTES", 0)


def assert_needs(size, work):
    with watch.watching(Limits({"memory": size + 0.5})):
        work()
    with watch.watching(Limits({"memory": size - 0.5})), pytest.raises(Fault, match="`memory`"):
        work()


def test_arrangements_need_two_indices_for_each_cell():
    state = np.full((5, 7), FIXED, np.uint8)
    values = np.zeros((35, 1))
    assert_needs(35 * 8, lambda: arrangements.sources(state, values, False, "reflect", Stream(1)))


def test_finding_inlets_needs_three_copies_of_the_padded_grid():
    assert_needs(3 * (5 + 6) * (7 + 6), lambda: scope._narrow(np.ones((5, 7), bool), 4))


def test_a_solver_needs_room_for_its_nodes_and_edges():
    assert_needs(290 * 7 + 24 * 11, lambda: multigrid.Workspace.for_graph(7, 11))


def test_only_the_largest_gap_of_a_grid_counts():
    state = np.uint8([[FREE] * 3 + [FIXED] + [FREE] * 2])
    walk = harmonic.Walk.on_grid(state, MOORE, "reflect")
    assert_needs(290 * 3 + 24 * 3 * 8, lambda: harmonic.means(walk, np.ones((6, 1))))


@pytest.mark.parametrize(("free", "links"), [(3, 3 * 2), (5, 10)])
def test_a_gap_among_points_has_room_for_the_most_links_that_a_point_has(free, links):
    state = np.uint8([FREE] * free + [FIXED] * (6 - free))
    in_a_row = np.array([0, 1, 3, 5, 7, 9, 10]), np.array([1, 0, 2, 1, 3, 2, 4, 3, 5, 4])
    walk = harmonic.Walk.on_graph(World.of_graph(state, *in_a_row))
    assert_needs(290 * free + 24 * links, lambda: harmonic.means(walk, np.ones((6, 1))))


@pytest.mark.parametrize(
    ("all_at_once", "size"), [(False, 1.6 * 35 * (4 + 1)), (True, 8 * 35 * 4 + 4 * 35)]
)
def test_rewriting_needs_a_flag_for_each_form_at_each_cell_and_may_queue_them(all_at_once, size):
    forms = [Sides(read_side(side), read_side(side)).forms("all") for side in ("12", "3")]
    options = {"steps": 1, "all_at_once": all_at_once, "periodic": False, "limits": Limits()}
    cells = np.zeros((5, 7), np.int8)
    assert_needs(size, lambda: rewriting.rewrite(cells, forms, np.ones(2), Stream(1), **options))


def repeated(count, moves):
    """A derivation in which so many symbols each stand for the same moves."""
    derivation = Derivation(Limits())
    derivation.new_symbols(count)
    derivation.add(np.arange(count), moves)
    return derivation


def test_a_flat_derivation_needs_the_size_of_its_arrays():
    derivation = repeated(5, [Move(Op.FORWARD, (np.ones(5), 1)), Move(Op.FLIP)])
    _, *arrays = derivation.flattened()
    assert_needs(sum(array.nbytes for array in arrays), derivation.flattened)


@pytest.mark.parametrize(("skips", "points"), [(0, 200 + 1), (1, 200 + 101), (3, 200 + 200)])
def test_a_walk_needs_room_for_its_steps_their_roots_and_its_puts(skips, points):
    moves = [Move(Op.FORWARD, (1, 1))] * 2 + [Move(Op.SKIP, (1,))] * skips
    derivation = repeated(100, [*moves, Move(Op.PUT, (0,) * 8)])
    assert_needs(72 * points + 80 * 100, lambda: turtle.walk(derivation, 0))


def test_puts_need_more_room_only_if_they_have_to_be_repeated():
    _, puts = turtle.walk(repeated(1, [Move(Op.PUT, (0,) * 8)] * 7), 0)
    puts = puts._replace(depths=np.empty((7, 0)))
    assert_needs(100 * 7 * 3, lambda: drawn._one_for_each_contour(puts, [3], Limits()))
    with watch.watching(Limits({"memory": 1})):
        drawn._one_for_each_contour(puts, [1], Limits())
