"""The steps between a drawing's lines and a pen's route, against Shapely and a search of all orders."""

import itertools

import numpy as np
import pytest
import shapely

from patternlang.patterns.polylines import Polylines
from patternlang.render.plotter import untangling
from patternlang.render.plotter.overlaps import Strands, drawn_once
from patternlang.render.plotter.route import ink_and_travel, routed


def as_shapely(points, starts):
    return shapely.MultiLineString(Polylines(points, starts).split())


def walks_on_a_lattice(chance):
    """Lines whose steps often overlap, wholly or in part, and run in eight directions."""
    lines = []
    for _ in range(chance.integers(1, 12)):
        ways = [(1, 0), (0, 1), (1, 1), (1, -1)]
        steps = chance.choice(ways, 8) * chance.choice([-3, -2, -1, 1, 2, 3], (8, 1))
        lines.append(np.cumsum([chance.integers(0, 5, 2), *steps], axis=0))
    return lines


@pytest.mark.parametrize("seed", range(12))
def test_what_is_drawn_is_the_union_of_the_lines(seed):
    chance = np.random.default_rng(seed)
    points, starts = Polylines.of(walks_on_a_lattice(chance))
    union = shapely.union_all(as_shapely(points, starts))
    # Turned, the lines lie on one another only up to rounding.
    angle = chance.uniform(0, 6)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    turned = Polylines(points @ turn, starts)
    once = drawn_once(Strands(turned, np.zeros(len(turned.sizes), int)), 0.01)
    route = routed(once.lines, 0.02)
    drawn = as_shapely(route.points @ turn.T, route.starts)
    assert drawn.length == pytest.approx(union.length, abs=1e-3)
    assert shapely.hausdorff_distance(drawn, union, densify=0.1) < 1e-3


def test_close_lines_are_thinned_out_but_leave_no_gap():
    lines = [[(0, y), (10, y)] for y in np.arange(0, 1, 0.004)]
    once = drawn_once(Strands(Polylines.of(lines), np.arange(len(lines))), 0.01)
    assert np.diff(once.lines.points[once.lines.firsts, 1]) == pytest.approx(0.012)


def test_a_line_is_kept_in_all_the_gaps_of_a_dashed_one():
    dashes = [[(x, 0), (x + 0.25, 0)] for x in range(900)]
    lines = Strands(Polylines.of([*dashes, [(0, 0), (900, 0)]]), np.array([0] * 900 + [1]))
    once = drawn_once(lines, 0.01)
    assert np.bincount(once.pens).tolist() == [900, 900]
    assert as_shapely(*once.lines).length == pytest.approx(900, abs=1e-3)


def travel(tour, places):
    return np.hypot(*(places[tour[2::2]] - places[tour[1:-1:2]]).T).sum()


@pytest.mark.parametrize("seed", range(20))
def test_no_run_of_an_untangled_tour_is_better_backwards_and_no_line_is_lost(seed):
    chance = np.random.default_rng(seed)
    # On a coarse lattice, many ends are in one place.
    places = chance.integers(0, 6 if seed % 2 else 1000, (60, 2)).astype(float)
    tour = np.arange(60)
    before = travel(tour, places)
    untangling.untangle(tour, places)
    assert sorted(tour) == list(range(60)) and (tour[0::2] ^ 1 == tour[1::2]).all()
    assert travel(tour, places) < before
    for first, stop in itertools.combinations(range(0, 61, 2), 2):
        other = np.concatenate([tour[:first], tour[first:stop][::-1], tour[stop:]])
        assert travel(other, places) >= travel(tour, places) - 1e-5


def test_loops_that_touch_are_drawn_without_lifting_the_pen():
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    route = routed(Polylines.of([square + n for n in range(6)]), 0.01)
    assert ink_and_travel(route) == (24, 0)


def test_a_loop_is_entered_on_the_way():
    ring = shapely.get_coordinates(shapely.Point(0, 0).buffer(1, 45))
    lines = [[(-9, 1), (-2, 1)], ring, [(2, 1), (9, 1)]]
    _, travelled = ink_and_travel(routed(Polylines.of(lines), 0.001))
    assert travelled == pytest.approx(4, abs=0.01)
