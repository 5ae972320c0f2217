"""`rewrite` against a search of the whole grid at each step."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from support import fault, run

from patternlang.numerics.streams import Streams


@st.composite
def productions(draw):
    height, width = draw(st.integers(1, 2)), draw(st.integers(1, 3))
    side = st.lists(
        st.text("0012_", min_size=width, max_size=width), min_size=height, max_size=height
    )
    return draw(side), draw(side), draw(st.sampled_from([None, None, 0, 1, 3]))


def forms(before, after, symmetry):
    found, pair = [], [np.array([list(row) for row in side]) for side in (before, after)]
    for _ in range(4 if symmetry in ("all", "turns") else 1):
        for form in [pair, [np.fliplr(side) for side in pair]][
            : 1 + (symmetry in ("all", "mirror"))
        ]:
            if (plain := [side.tolist() for side in form]) not in found:
                found.append(plain)
        pair = [np.rot90(side) for side in pair]
    return found


def matches(cells, known, all_forms, periodic):
    """Each as a dictionary from the cells that it touches to their new signs."""
    height, width = cells.shape
    for y, x in np.ndindex(height, width):
        for before, after in all_forms:
            if len(before) > height - y * (not periodic) or len(before[0]) > width - x * (
                not periodic
            ):
                continue
            touched = {
                ((y + j) % height, (x + i) % width): (before[j][i], after[j][i])
                for j, i in np.ndindex(len(before), len(before[0]))
                if before[j][i] + after[j][i] != "__"
            }
            if all(known[at] and old in ("_", str(cells[at])) for at, (old, _) in touched.items()):
                yield {at: new for at, (_, new) in touched.items()}


def literally(start, rules, steps, how, symmetry, periodic):
    cells, chance = start.cells.copy(), iter(Streams(0).next("rewrite").uniform(np.arange(20_000)))
    for _ in range(steps):
        found = [
            (w, [*matches(cells, start.known(), forms(a, b, symmetry), periodic)])
            for a, b, w in rules
        ]
        found = [(weight, some) for weight, some in found if some and weight != 0]
        if not found:
            break
        pick, queue = next(chance), found[0][1]
        if found[0][0]:
            weights, lists = zip(*(one for one in found if one[0]), strict=True)
            queue = lists[np.searchsorted(np.cumsum(weights), pick * sum(weights), side="right")]
        taken = set()
        for _ in range(len(queue) if how == "all" else 1):
            at = int(next(chance) * len(queue))
            match, queue[at] = queue[at], queue[-1]
            queue.pop()
            if not taken & match.keys():
                taken |= match.keys()
                for place, new in match.items():
                    cells[place] = cells[place] if new == "_" else int(new)
    return cells


@settings(max_examples=200)
@given(
    st.lists(productions(), min_size=1, max_size=3),
    st.tuples(st.integers(1, 7), st.integers(1, 6)),
    st.sampled_from(["one", "all"]),
    st.sampled_from(["all", "turns", "mirror", "none"]),
    st.booleans(),
)
def test_every_step_is_the_literal_one(rules, size, how, symmetry, periodic):
    start = f"noise size={list(size)}, weights=[2, 1, 1]; erase when rand < 0.05; exclude when rand < 0.05"
    lines = "; ".join(
        f'"{"/".join(a)}" -> "{"/".join(b)}"' + f" weight {w}" * (w is not None)
        for a, b, w in rules
    )
    edges = "periodic" if periodic else "bounded"
    made = run(
        f'grammar g {{ {lines} }}; {start}; rewrite g, 8, how="{how}", symmetry="{symmetry}", edges="{edges}"'
    )
    assert np.array_equal(
        made.pattern.cells, literally(run(start).pattern, rules, 8, how, symmetry, periodic)
    )


def test_a_large_maze_is_one_tree_of_passages():
    spec = 'grammar g { "100" -> "221"; "122" -> "331" }; blank 301; become 1 when x == 1 and y == 1; rewrite g'
    passages = run(spec).pattern.cells > 0
    assert passages[1::2, 1::2].all() and passages.sum() == 2 * 150**2 - 1
    assert ndimage.label(passages)[1] == 1


SETS = {"a": "01", "b": "12", "_": "012", "0": "0", "1": "1", "2": "2"}
CONDITIONS = {
    "x + y < 6": lambda cells, y, x: x + y < 6,
    "count(1) < 3": lambda cells, y, x: ones_around(cells)[y, x] < 3,
    "cell == 0 or x > 2": lambda cells, y, x: cells[y, x] == 0 or x > 2,
}


def ones_around(cells):
    ring = [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
    return ndimage.convolve(np.int64(cells == 1), ring, mode="wrap")


def possible_next_grids(cells, before, after, holds):
    """Every grid that one step can give, for a production of one row on a periodic grid."""
    changing = [n for n, new in enumerate(after) if new != "_" and SETS[before[n]] != new]
    tested = changing[0] if changing else 0
    for y, x in np.ndindex(cells.shape):
        for dy, dx in [(0, 1), (1, 0), (0, -1), (-1, 0)]:
            row = [((y + n * dy) % 6, (x + n * dx) % 6) for n in range(len(before))]
            fits = all(str(cells[at]) in SETS[old] for at, old in zip(row, before, strict=True))
            if fits and holds(cells, *row[tested]):
                result = cells.copy()
                for at, new in zip(row, after, strict=True):
                    result[at] = result[at] if new == "_" else int(new)
                yield result.tolist()


@pytest.mark.parametrize("when", CONDITIONS)
@pytest.mark.parametrize(
    ("before", "after"), [("10", "11"), ("b0a", "_21"), ("aa", "22"), ("0_", "1_")]
)
def test_a_local_condition_is_tested_at_each_match_on_the_grid_as_it_then_is(before, after, when):
    left = before.replace("a", "[01]").replace("b", "[12]")
    spec = f'grammar g {{ "{left}" when {when} -> "{after}" }}; noise size=6, weights=[4, 1, 1]'
    cells = run(spec).pattern.cells
    for steps in range(1, 40):
        possible = list(possible_next_grids(cells, before, after, CONDITIONS[when]))
        following = run(f'{spec}; rewrite g, {steps}, edges="periodic"').pattern.cells
        assert following.tolist() in (possible or [cells.tolist()])
        if not possible:
            break
        cells = following
    assert steps > 1 and not possible


def test_rand_in_a_condition_is_one_number_for_each_cell():
    spec = (
        'grammar g { "0" when rand < 0.3 and count(7) == 0 -> "1" }; blank 60; rewrite g, how="all"'
    )
    assert run(spec).pattern.cells.mean() == pytest.approx(0.3, abs=4 * 0.46 / 60)


def test_a_slow_rewriting_that_never_ends_is_refused():
    spec = 'grammar g { "0" when count(1) < 9 -> "1"; "1" -> "0" }; blank 3; rewrite g'
    assert "computed again after each step" in fault(spec, limits={"generations": 50})
    assert run(f"{spec}, 60", limits={"generations": 50}).ok
    growth = 'grammar g { "0" when count(1) < 9 -> "1" }; blank 9; rewrite g'
    assert run(growth, limits={"generations": 50}).pattern.cells.all()
