"""The guess whether values are classes or quantities, and what follows from it."""

import numpy as np
import pytest
from map_support import (
    NAN,
    after,
    called,
    classes_of,
    grid_of,
    picture_of,
    place,
    points_of,
    refusal,
)

from patternlang.library.maps import value_kinds
from patternlang.patterns.grid import Look


def guessed(rows, *arguments, **fields):
    return grid_of(rows, *arguments, look_guessed=True, **fields)


def in_patches(count):
    """A row of so many codes, each three cells wide and far from the one before."""
    return guessed([np.repeat(np.arange(count) * 11 % count, 3)])


def colors(count, **fields):
    return picture_of([[[n, 0, 255] for n in range(count)]], **fields)


@pytest.mark.parametrize(
    ("grid", "codes"),
    [
        (grid_of([[7, NAN, 3, 7]]), [3, 7]),
        (grid_of([[[1, NAN], [NAN, 4]], [[5, 6], [5, 6]]]), [1, 4, 5, 6]),
        (picture_of([[[0, 1, 2], [NAN] * 3, [0, 0, 9]]]), [9, 258]),
        (grid_of([range(256)]), list(range(256))),
    ],
)
def test_the_codes_are_the_values_that_are_there(grid, codes):
    assert value_kinds.codes_of(grid).tolist() == codes


@pytest.mark.parametrize(
    ("grid", "are_classes"),
    [
        (in_patches(65), True),
        (in_patches(256), True),
        (in_patches(257), False),
        (guessed([[1, 2]], float), True),
        (guessed([[1, 2.5]], float), False),
        (guessed([[0, 200]], np.uint8), False),
        (guessed([[0, 200]], np.int16), True),
        (guessed([[0, 200]], np.uint8, look=Look.CLASSES), True),
        (guessed([[0, 200]], np.uint8, geo=place()), True),
        (guessed([[0, 127]], np.uint8), True),
        (guessed([[0, 128]], np.uint8), False),
        (guessed([[0, 7]], np.uint8, 15), True),
        (guessed([[0, 8]], np.uint8, 16), False),
        (guessed([[0, 0]], np.uint8, 2), True),
        (guessed([[0, 100]], np.int8, 16), True),
        (guessed([range(64)], np.uint8), True),
        (guessed([range(65)], np.uint8), False),
        (grid_of([[0, 1]]), False),
        (classes_of([range(200)]), True),
        (colors(64), True),
        (colors(65), False),
        (grid_of([[[200, 9], [100, 255]]], np.uint8, 256, alpha=True), True),
        (grid_of([[[n, 255] for n in range(64)]], np.uint8, 256, alpha=True), False),
    ],
)
def test_which_grids_hold_classes(grid, are_classes):
    assert value_kinds.are_classes(grid) is are_classes


@pytest.mark.parametrize(
    ("texts", "are_classes"),
    [
        ([*range(64)] * 4, True),
        ([*range(65)] * 4, False),
        ("1 1 1 2 2 2 _", True),
        ("1 1 1 2 2 _", False),
        ("0.5 1 1 1 1 1 1", False),
        ("1 0.5 1 1 1 1 1", False),
        ("1 2 oak", True),
    ],
)
def test_which_points_hold_classes(texts, are_classes):
    assert value_kinds.are_classes(points_of(texts)) is are_classes


@pytest.mark.parametrize(
    ("grid", "kind", "advice"),
    [
        (guessed([[1, 2, NAN]]), "classes", ['`palette "gray"`']),
        (guessed([[1.5, 2, NAN]], float), "quantities", ['`palette "classes"`']),
        (guessed([[[1, 2], [NAN, NAN]]]), "classes", []),
    ],
)
def test_a_guess_is_told_with_the_way_to_overrule_it(grid, kind, advice):
    (note,) = called(value_kinds.tell_how_compared, grid, kind == "classes").notes
    assert note.message == f"the values are compared as {kind}"
    assert [hint.partition("say so with ")[2] for hint in note.hints] == advice


def test_patterns_tell_only_of_a_guess():
    rules = 'inpaint method="patterns"'
    assert after(guessed([[1, 2, NAN]]), rules).said == ["the values are compared as classes"]
    assert after(classes_of([[1, 2, NAN]]), rules).said == []


@pytest.mark.parametrize(
    "pattern",
    [
        classes_of([range(200)]),
        grid_of([range(64)]),
        points_of(range(256)),
        points_of("1 2 _"),
        points_of("oak 0.5"),
    ],
)
def test_likeliest_takes_whatever_may_be_classes(pattern):
    assert called(value_kinds.check_for_likeliest, pattern).said == []


@pytest.mark.parametrize(
    ("pattern", "ending", "hint_count"),
    [
        (grid_of([range(65)]), "look like quantities", 2),
        (grid_of([range(300)]), "look like quantities", 2),
        (grid_of([[0.5, 1]], float), "look like quantities", 2),
        (grid_of([[[0.5, 1]]], float), "look like quantities", 1),
        (points_of(range(257)), "are measurements", 1),
        (points_of("0.5 1"), "are measurements", 1),
    ],
)
def test_likeliest_refuses_quantities(pattern, ending, hint_count):
    fault = refusal(after, pattern, 'inpaint method="likeliest"')
    assert fault.message == f'"likeliest" is for classes, and these values {ending}'
    assert len(fault.hints) == hint_count
    assert 'method="mean"' in fault.hints[0]


@pytest.mark.parametrize(
    ("pattern", "hint_count"),
    [
        (points_of("oak elm"), 1),
        (classes_of([[0, 1], [1, 0]]), 2),
        # Two of each row's three pairs are alike.
        (guessed([[1, 1, 2, 2]] * 2), 2),
        (guessed([[1, 1, 1, 1, 2, 3]] * 3), 2),
        (guessed([[1, 1], [1, NAN]]), 2),
    ],
)
def test_a_mean_of_plain_classes_is_refused(pattern, hint_count):
    fault = refusal(after, pattern, 'inpaint method="mean"')
    assert "would invent values" in fault.message
    assert len(fault.hints) == hint_count


@pytest.mark.parametrize(
    ("pattern", "is_doubted"),
    [
        (points_of("1 1 1"), True),
        (points_of("1 2 3"), False),
        (grid_of([[1, 1]] * 2), False),
        (colors(2), True),
        # Just half of the pairs along a row are alike, or along a column.
        (guessed([[1, 1, 1, 1, 2, 3, 4]] * 2), True),
        (guessed([[1, 1], [1, 1], [2, 2]]), True),
    ],
)
def test_a_mean_of_what_may_be_classes_gets_a_note(pattern, is_doubted):
    note = "the values are few, and are averaged as quantities"
    assert called(value_kinds.check_for_mean, pattern).said == [note] * is_doubted


COPIED = "the values are taken for classes, so each new cell copies the nearest"
AVERAGED = "the values are taken for quantities, and averaged"


@pytest.mark.parametrize(
    ("grid", "is_averaged", "said", "corrected"),
    [
        (classes_of([[0, 8]]), False, [], set()),
        (grid_of([[0, 8]]), True, [], set()),
        (guessed([[0, 8]], look=Look.CLASSES), False, [COPIED], set()),
        (guessed([[0, 8]]), False, [COPIED], {"RESIZE"}),
        (guessed([[0, 200]], np.uint8), True, [AVERAGED], set()),
        (guessed([range(0, 200, 2)], np.uint8), True, [], set()),
        (guessed([range(0, 200, 2)]), True, [AVERAGED], set()),
        (picture_of([[[0, 0, 0], [8, 8, 8]]], look_guessed=True), True, [], set()),
        (guessed([[[0, 0], [8, 8]]], alpha=True), True, [], set()),
    ],
)
def test_resize_averages_only_quantities(grid, is_averaged, said, corrected):
    done = after(grid, "resize 1")
    wanted = grid.cells.mean(axis=1) if is_averaged else grid.cells[:, -1]
    assert done.result.cells[:, 0].tolist() == wanted.tolist()
    assert (done.said, done.corrected) == (said, corrected)
    assert done.result.look_guessed == (grid.look_guessed and not is_averaged)
