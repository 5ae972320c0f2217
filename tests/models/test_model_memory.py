"""Work asks the `memory` limit for about as much as it then takes.

The estimates are tuning, so they are held against traced allocations or against one another.
"""

import tracemalloc

import numpy as np
import pytest
from map_support import bytes_reserved

from patternlang.limits.amounts import Limits
from patternlang.models.colors import cell_colors, display
from patternlang.models.filling import arrangements, harmonic, multigrid, scope
from patternlang.models.grammars import drawn, rewriting, turtle
from patternlang.models.grammars.derivation import Derivation
from patternlang.models.grammars.moves import Move, Op
from patternlang.models.grammars.sides import Sides, levels_to_put, read_side
from patternlang.models.grids.neighborhoods import MOORE
from patternlang.models.grids.voter import FIXED, FREE, World
from patternlang.numerics.streams import Stream
from patternlang.patterns.grid import Grid, Look

SHAPE = (300, 400)
STEP = Move(Op.FORWARD, (1,))
SKIP = Move(Op.SKIP, (1,))
PUT = Move(Op.PUT, (0,) * 8)
POLYGON = [Move(Op.OPEN_POLYGON), *[SKIP] * 5, Move(Op.CLOSE_POLYGON)]


def reserved(function, *arguments):
    return sum(bytes_reserved(function, *arguments))


def assert_reserves_about_what_it_takes(work):
    # This first call also loads any compiled code, which must not be traced.
    estimate = reserved(work)
    tracemalloc.start()
    try:
        work()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak / 3 < estimate < 3 * peak


def test_the_pixels_of_a_grid_of_classes():
    grid = Grid(np.zeros(SHAPE, np.uint8), 3, Look.CLASSES)
    assert_reserves_about_what_it_takes(lambda: cell_colors.rgba(grid))


def test_the_exact_levels_of_a_grid_of_colours():
    grid = Grid(np.zeros((*SHAPE, 3)), None, Look.COLOR)
    assert_reserves_about_what_it_takes(lambda: display.exact_levels(grid))


def test_filling_by_arrangements():
    state = np.full(SHAPE, FIXED, np.uint8)
    values = np.zeros((state.size, 1), np.uint8)
    assert_reserves_about_what_it_takes(
        lambda: arrangements.sources(state, values, True, "reflect", Stream(1))
    )


def test_finding_inlets():
    missing = np.ones(SHAPE, bool)
    assert_reserves_about_what_it_takes(lambda: scope._narrow(missing, 200))


@pytest.mark.parametrize("edges", [10_000, 500_000])
def test_a_solver(edges):
    assert_reserves_about_what_it_takes(lambda: multigrid.Workspace.for_graph(10_000, edges))


def test_only_the_largest_gap_of_a_grid_counts():
    state = np.uint8([[FREE] * 3 + [FIXED] + [FREE] * 2])
    walk = harmonic.Walk.on_grid(state, MOORE, "reflect")
    largest = reserved(multigrid.Workspace.for_graph, 3, 3 * len(MOORE))
    assert reserved(harmonic.means, walk, np.ones((6, 1))) == largest


@pytest.mark.parametrize(("free", "links"), [(3, 3 * 2), (5, 10)])
def test_a_gap_among_points_has_room_for_the_most_links_that_a_point_has(free, links):
    state = np.uint8([FREE] * free + [FIXED] * (6 - free))
    in_a_row = np.array([0, 1, 3, 5, 7, 9, 10]), np.array([1, 0, 2, 1, 3, 2, 4, 3, 5, 4])
    walk = harmonic.Walk.on_graph(World.of_graph(state, *in_a_row))
    needed = reserved(multigrid.Workspace.for_graph, free, links)
    assert reserved(harmonic.means, walk, np.ones((6, 1))) == needed


@pytest.mark.parametrize("all_at_once", [False, True])
def test_rewriting(all_at_once):
    forms = [
        Sides(read_side(side), levels_to_put(read_side(side))).forms("all") for side in ("12", "3")
    ]
    options = {"steps": 1, "all_at_once": all_at_once, "periodic": False, "limits": Limits()}
    cells = np.zeros(SHAPE, np.int8)
    assert_reserves_about_what_it_takes(
        lambda: rewriting.rewrite(cells, forms, np.ones(2), Stream(1), **options)
    )


def repeated(count, moves):
    """A derivation in which so many symbols each stand for the same moves."""
    derivation = Derivation(Limits())
    derivation.new_symbols(count)
    derivation.add(np.arange(count), moves)
    return derivation


def test_a_flat_derivation_needs_the_size_of_its_arrays():
    derivation = repeated(5, [Move(Op.FORWARD, (np.ones(5),)), Move(Op.FLIP)])
    _, _, *arrays = derivation.flattened()
    assert reserved(derivation.flattened) == sum(array.nbytes for array in arrays)


@pytest.mark.parametrize("moves", [[STEP], [STEP, SKIP], [STEP, *[SKIP] * 9], [PUT], POLYGON])
def test_a_walk(moves):
    derivation = repeated(10_000, moves)
    assert_reserves_about_what_it_takes(lambda: turtle.walk(derivation, 0, turtle.Habit(1.0)))


def test_puts_need_more_room_only_if_they_have_to_be_repeated():
    puts = turtle.walk(repeated(1, [PUT] * 1000), 0, turtle.Habit(1.0)).puts
    puts = puts._replace(depths=np.empty((1000, 0)))
    assert_reserves_about_what_it_takes(lambda: drawn._one_for_each_contour(puts, [30], Limits()))
    assert reserved(drawn._one_for_each_contour, puts, [1], Limits()) == 0
