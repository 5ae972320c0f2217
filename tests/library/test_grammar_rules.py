"""What `derive` and `rewrite` do round a grammar: their defaults, limits, notes and marks."""

import numpy as np
import pytest
from PIL import Image
from support import fault, run, said

RED, BLUE = 0xFF0000FF, 0x0000FFFF
PATTERNS = """
pattern word() { text "a" }
pattern twig() { sprout; stroke width=0.5, color="red" }
pattern nothing() { clear }
pattern chart() { plot [1], [1] }
"""
DOT = "put(circle(0, 0, 1))"


def derived(items):
    return f"{PATTERNS}grammar g {{ start -> {items} }}\nderive g"


@pytest.mark.parametrize(
    ("zoom", "arguments", "steps"),
    [(0.001, "", 2), (0.00099, "", 1), (0.5, "", 10), (0.01, ", 5", 5), (0.01, ", 5, smallest=0.5", 1)],
)  # fmt: skip
def test_small_symbols_are_dropped_unless_the_rounds_are_given(zoom, arguments, steps):
    spec = f"grammar g {{ twig -> forward(1), zoom({zoom}), twig }}; derive g{arguments}"
    assert len(run(spec).pattern) == steps + 1


def test_only_the_grammars_own_letters_can_be_made_to_draw():
    spec = 'grammar g { start -> "AB" }; derive g, forward='
    assert len(run(spec + '"A B F"').pattern) == 3
    assert len(run(spec + '"A"').pattern) == 2
    assert "has no symbol `X`" in fault(spec + '"AZX"')


@pytest.mark.parametrize(("chance", "is_same"), [("lineage", True), ("text", False)])
def test_chance_by_lineage_outlasts_a_new_name(chance, is_same):
    first, second = (
        run(f'grammar g {{ {name} -> forward(rand), {name} }}; derive g, 3, chance="{chance}"')
        for name in ("twig", "stem")
    )
    assert (first.digest == second.digest) == is_same


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ('grammar g { "1" -> "0" }; derive g', "on a grid, `rewrite` applies it"),
        ('grammar g { F -> "FF" }; blank 2; rewrite g', "`derive` draws it"),
        ("derive 3", "must be a grammar that draws"),
        (derived("put(chart())"), "a chart cannot be put"),
    ],
)
def test_things_of_the_wrong_sort(spec, words):
    assert words in fault(spec)


def test_a_put_out_of_reach_is_told_of_except_in_a_loop():
    grammar = f"grammar g {{ stem -> forward(1), bud; bud -> {DOT} }}\n"
    assert "`bud` comes up only in the last round" in said(grammar + "derive g, 1")
    assert said(grammar + "derive g, 2") == said(grammar + "repeat 1 { derive g, 1 }") == ""


@pytest.mark.parametrize(
    "items",
    [
        "forward(1e9), forward({})",
        "forward(-1e9), forward(-{})",
        "turn(90), forward(1e9), forward({})",
        "pitch(90), forward(1e9), forward({})",
        "zoom(1 + {}), pen(width=1e9), forward(1)",
        f"skip(1e9), skip({{}}), {DOT}",
        "zoom(1 + {}), put(circle(0, 0, 1), width=1e9)",
    ],
)
def test_a_drawing_reaches_to_a_billion_and_no_farther(items):
    assert run(derived(items.format(0))).pattern.kind != "empty"
    assert "reaches beyond 1e+09" in fault(derived(items.format(0.5)))


@pytest.mark.parametrize(
    ("items", "kind"), [("skip(1)", "empty"), ("forward(1)", "tree"), (DOT, "drawing")]
)
def test_only_a_derivation_that_draws_nothing_is_told_of(items, kind):
    assert run(derived(items)).pattern.kind == kind
    assert ("draws nothing" in said(derived(items))) == (kind == "empty")


@pytest.mark.parametrize(("before", "points"), [("", 4), ("sprout", 6), ("derive g", 8)])
def test_the_tree_so_far_counts_towards_the_points_limit(before, points):
    spec = f'grammar g {{ start -> "FFF" }}\n{before}\nderive g'
    assert len(run(spec, limits={"points": points}).pattern) == points
    assert "`points` limit" in fault(spec, limits={"points": points - 1})


def test_an_earlier_drawing_lies_behind_the_tree():
    tree = run("polygon 3\n" + derived(f"forward(1), {DOT}, {DOT}")).pattern
    assert [mark.counts().marks for mark in tree.backdrop] == [1]
    assert [mark.counts().marks for mark in tree.marks] == [2]


@pytest.mark.parametrize(
    ("order", "runs"),
    [
        ("w", ["w"]),
        ("ww", ["w", "w"]),
        ("wo", ["w", 1]),
        ("owoowwooo", [1, "w", 2, "w", "w", 3]),
        ("oowo", [2, "w", 1]),
        ("-w-", ["w"]),
        ("-", []),
    ],
)
def test_contours_and_whole_patterns_are_painted_in_the_words_order(order, runs):
    puts = {"w": "put(word())", "o": DOT, "-": "put(nothing())"}
    marks = run(derived(", ".join(puts[letter] for letter in order))).pattern.marks
    assert [len(mark) if mark.is_contours else "w" for mark in marks] == runs


def test_a_whole_pattern_stands_at_the_pen():
    spec = derived("put(word()), skip(3), turn(90), skip(5), zoom(2), put(word())")
    first, second = run(spec).pattern.marks
    assert first.place[:4] == pytest.approx((0, 0, 1, 0))
    assert second.place[:4] == pytest.approx((-5, 3, 2, 90))


def test_a_whole_pattern_is_said_to_keep_its_colours_if_others_are_given():
    assert "keeps its own colours" in said(derived(f'{DOT}, put(word(), fill="red")'))
    assert said(derived('put(circle(0, 0, 1), fill="red"), put(word())')) == ""


def test_in_space_a_tree_is_put_as_contours_in_its_own_colours():
    spec = derived(f'pitch(30), pen(color="blue"), put(twig()), {DOT}')
    assert [contour.stroke for contour in run(spec).pattern.contours] == [RED, BLUE]


def rewritten(cells, productions, arguments=""):
    return f"grammar g {{ {productions} }}\ngrid [{cells}]\nrewrite g{arguments}"


@pytest.mark.parametrize(
    ("cells", "productions", "arguments", "expected"),
    [
        ([0, 8, 9, 10, 11], '"9" -> "1"; "0" -> "2"', "", [2, 8, 1, 10, 11]),
        ([1, 10], '"1_" -> "23"', "", [2, 3]),
        ([1, 0, 0, 0], '"10" -> "11"', ", 2", [1, 1, 1, 0]),
        ([1, 0, 0, 0], '"10" -> "11"', ", 0", [1, 0, 0, 0]),
        ([0, 0, 0], '"0" -> "1"', ', 1, how="all"', [1, 1, 1]),
        ([0, 2, 1], '"10" -> "11"', "", [0, 2, 1]),
        ([0, 2, 1], '"10" -> "11"', ', edges="periodic"', [1, 2, 1]),
        ([0, 1, 0], '"10" -> "11"', ', symmetry="none"', [0, 1, 1]),
        ([0, 0], '"0" when false -> "1"; "0" when true -> "2"', "", [2, 2]),
        ([0, 0], '"0" when false -> "1"', "", [0, 0]),
        ([0, 0], '"0" -> "1" weight 0; "0" -> "2" weight 1', "", [2, 2]),
    ],
)
def test_rewriting_a_row(cells, productions, arguments, expected):
    assert run(rewritten(cells, productions, arguments)).pattern.cells.tolist() == [expected]


def test_one_step_takes_one_match():
    assert run(rewritten([0, 0, 0], '"0" -> "1"', ", 1")).pattern.cells.sum() == 1


@pytest.mark.parametrize(
    ("rule", "is_told"),
    [
        ("rewrite g", True),
        ("rewrite g, 1", True),
        ("rewrite g, 0", False),
        ("repeat 1 { rewrite g }", False),
        ("become 1; rewrite g", False),
    ],
)
def test_when_the_lack_of_a_match_is_told_of(rule, is_told):
    notes = said(f'grammar g {{ "1" -> "0" }}; blank 2; {rule}')
    assert ("no production has a match" in notes) == is_told


def test_rewriting_some_cells_keeps_how_the_grid_is_shown(folder):
    Image.fromarray(np.uint8([[0, 1, 200]])).save("a.png")
    before = run('load "a.png"').pattern
    after = run('grammar g { "1" -> "2" }; load "a.png"; rewrite g').pattern
    assert after.cells.tolist() == [[0, 2, 200]]
    assert (after.look, after.levels, after.look_guessed) == (before.look, 256, True)
