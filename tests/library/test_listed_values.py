"""Which cells and points `values=` finds: by number, by colour and by the name of a class."""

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

from patternlang.library.maps.listed_values import holding
from patternlang.patterns.grid import Grid, Look

RED, SNOW, BLUE = 0xFF0000FF, 0xFFFAFAFF, 0x0000FFFF
PICTURE = picture_of([[[255, 0, 0], [255, 0, 9], [9, 9, 9], [0, 0, 255]]])
WITH_OPACITY = picture_of([[[255, 0, 0, 7], [9, 9, 9, 7], [9, 9, 8, 9]]], alpha=True)


def named(names, rows=((0, 1, 2),), palette=None):
    entries = "".join(f"<Category>{name}</Category>" for name in names)
    geo = place(class_names={"1": f"<CategoryNames>{entries}</CategoryNames>"})
    return classes_of(rows, geo=geo, palette=None if palette is None else np.uint32(palette))


def found(pattern, *values, **options):
    return holding(pattern, list(values), **options).astype(int).ravel().tolist()


@pytest.mark.parametrize(
    ("grid", "value", "wanted"),
    [
        (grid_of([[1, 2, 3]]), 2.0, [0, 1, 0]),
        (grid_of([[1, 2, 3]]), 2.5, [0, 0, 0]),
        (grid_of([[0, NAN]]), 0, [1, 0]),
        (grid_of([[1, 2, 3]], float), 2, [0, 1, 0]),
        (Grid(np.int64([[2**53, 2**53 + 1]]), None), float(2**53), [1, 0]),
        (grid_of([[[1, 2], [2, 2]]], np.uint8), 2, [0, 1, 1, 1]),
        (grid_of([[[1, 2, 2]]], look=Look.COLOR), 2, [0, 1, 1]),
        (grid_of([[[9, 7], [7, 9]]], alpha=True), 9, [1, 1, 0, 0]),
        (grid_of([[[9, 9, 7], [9, 7, 9]]], alpha=True), 9, [1, 1, 1, 0, 0, 0]),
        (PICTURE, 9, np.repeat([0, 0, 1, 0], 3).tolist()),
        (PICTURE, "red", np.repeat([1, 0, 0, 0], 3).tolist()),
        (WITH_OPACITY, "red", np.repeat([1, 0, 0], 4).tolist()),
        (WITH_OPACITY, 9, np.repeat([0, 1, 0], 4).tolist()),
        (classes_of([[2, 1, 0]], palette=np.uint32([RED, SNOW, BLUE])), "red", [0, 0, 1]),
        (named(["Oak", "Water", "Elm"]), " oAK ", [1, 0, 0]),
        (named(["Oak", "Water", "Elm"]), "water", [0, 1, 0]),
        (named(["Oak", "Water", "Elm"]), "elm", [0, 0, 1]),
        (named(["Oak", "Elm", "Oak"]), "Oak", [1, 0, 1]),
        (named(["Oak", "Elm"], palette=[RED, SNOW, BLUE]), "Elm", [0, 1, 0]),
        (named(["Oak", "Elm"], palette=[RED, SNOW, BLUE]), "blue", [0, 0, 1]),
        (named(["Oak", "Elm"], palette=[RED, SNOW, BLUE]), "green", [0, 0, 0]),
        # A colour that some cell has goes before the name of a class.
        (named(["Snow", "Elm"], palette=[RED, SNOW, BLUE]), "snow", [0, 1, 0]),
        (named(["Snow", "Elm"], [[0, 2]], [RED, SNOW, BLUE]), "snow", [1, 0]),
        (named(["Snow", "Elm"]), "snow", [1, 0, 0]),
    ],
)
def test_the_cells_that_hold_a_value(grid, value, wanted):
    done = called(found, grid, value)
    assert done.result == wanted
    assert [note[:21] for note in done.said] == ["no cell has the value"] * (not any(wanted))


def test_a_value_may_be_listed_twice():
    assert found(grid_of([[1, 2, 3]]), 1, 3, 1) == [1, 0, 1]
    assert found(points_of("1 2 3"), 1, 3, 1) == [1, 0, 1]


@pytest.mark.parametrize(
    ("dtype", "value", "is_corrected"),
    [
        (np.float32, 0.1, True),
        (np.float32, 0.7, True),
        (np.float32, 0.5, False),
        (np.float32, 0.3, False),
        (np.float64, 0.1, False),
    ],
)
def test_single_precision_counts_as_a_correction_only_where_it_finds_more(
    dtype, value, is_corrected
):
    done = called(found, grid_of([[0.1, 0.5, 0.7]], dtype), value)
    assert done.result == [value == cell for cell in (0.1, 0.5, 0.7)]
    assert done.corrected == ({"SINGLE_PRECISION"} if is_corrected else set())


@pytest.mark.parametrize("geo", [None, place()])
def test_plain_numbers_have_no_colours_or_names(geo):
    error = refusal(found, grid_of([[1]], geo=geo), "red")
    assert error.message == 'the cells are numbers, so none can be "red"'
    assert error.argument == "values"


@pytest.mark.parametrize(
    ("grid", "text", "hint"),
    [
        (named(["Water", "Elm"]), "Watr", "did you mean `Water`?"),
        (named(["Water", "Elm"]), "blue", "it has Water and Elm"),
        (named(["Water", "Elm"], palette=[RED] * 3), "Ash", "it has Water and Elm"),
        (named([f"c{n}" for n in range(1, 40)]), "Ash", "c28, c29 and c30"),
    ],
)
def test_an_unknown_class_is_refused_with_the_known_ones(grid, text, hint):
    error = refusal(found, grid, text)
    assert error.message == f'this map has no class "{text}"'
    assert len(error.hints) == 1 and error.hints[0].endswith(hint)


@pytest.mark.parametrize(
    ("nodata", "value", "is_nodata"),
    [
        (-9999.9, -9999.9, True),
        (float(np.float32(-9999.9)), -9999.9, True),
        (0, 0, True),
        (5, 4, False),
        (5, 6, False),
        (None, 5, False),
    ],
)
def test_the_nodata_value_is_never_missed_and_may_find_the_gaps(nodata, value, is_nodata):
    grid = grid_of([[NAN, 1]], geo=place(nodata=nodata))
    done = called(found, grid, value)
    assert done.result == [0, 0]
    assert done.said == ([] if is_nodata else [f"no cell has the value {value}"])
    assert found(grid, value, gaps_too=True) == [is_nodata, 0]


def test_a_colour_is_not_the_nodata_value():
    grid = picture_of([[[NAN] * 3, [255, 0, 0]]], geo=place(nodata=0))
    assert found(grid, "red", gaps_too=True) == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize(
    ("texts", "value", "wanted", "said"),
    [
        ("oak elm _ ash", "elm", [0, 1, 0, 0], []),
        ("7 0 2.5", 7.0, [1, 0, 0], []),
        ("7 0 2.5", -0.0, [0, 1, 0], []),
        ("7 0 2.5", 2.5, [0, 0, 1], []),
        ("7 0 2.5", "7", [1, 0, 0], []),
        ("oak 0 elm", 0, [0, 1, 0], []),
        ("oak elm ash", 1, [0, 1, 0], ['1 is taken for the number of the class "elm"']),
        ("oak elm _", 2, [0, 0, 0], ["no point has the value 2"]),
        ("oak elm _", "fir", [0, 0, 0], ['no point has the value "fir"']),
    ],
)
def test_the_points_that_hold_a_value(texts, value, wanted, said):
    assert called(found, points_of(texts), value)[0] == wanted
    assert called(found, points_of(texts), value).said == said


def test_a_misspelt_value_of_a_point_gets_a_hint():
    (note,) = called(found, points_of("birch elm"), "brich").notes
    assert note.hints == ("did you mean `birch`?",)


def test_a_colour_may_be_computed():
    grid = classes_of([[0, 1]], palette=np.uint32([RED, BLUE]))
    erased = after(grid, 'erase values=mix("blue", "blue", 0.5)').result
    assert erased.missing.tolist() == [[False, True]]


@pytest.mark.parametrize("values", ["[[1]]", "circle(0, 0, 1)"])
def test_other_things_are_no_values(values):
    error = refusal(after, grid_of([[1]]), f"erase values={values}")
    assert "a number, colour or class name" in str(error)


def test_a_value_cannot_differ_from_cell_to_cell(folder):
    np.save("m.npy", np.uint8([[0, 1]]))
    rules = 'erase when inside(mask("m.npy", values=rgb(x, 0, 0)))'
    message = refusal(after, grid_of([[1, 2]]), rules).message
    assert message == "`values` cannot vary from place to place"
