"""`rewrite` against a search of the whole grid at each step."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from support import run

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
