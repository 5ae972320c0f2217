"""The probability of each value that "likeliest" fills in."""

import numpy as np
import pytest
from map_support import (
    NAN,
    after,
    bytes_reserved,
    classes_of,
    grid_of,
    place,
    points_of,
    refusal,
    texts_of,
)

from patternlang.library.maps import certainties
from patternlang.messages import corrections
from patternlang.patterns.grid import Look

FILL = 'inpaint method="likeliest"'
SURE = f"{FILL}; start certainty()"
ROW = classes_of([[1, NAN, NAN, 2]])


def test_it_is_a_grey_map_in_the_same_place_with_the_same_gaps():
    grid = classes_of([[1, NAN, NAN, 2, NAN]], geo=place(nodata=9))
    sure = after(grid, f"{FILL}, within=x < 4; start certainty()").result
    assert np.asarray(sure)[0] == pytest.approx([1, 2 / 3, 2 / 3, 1, NAN], abs=1e-4, nan_ok=True)
    assert (sure.levels, sure.look, sure.report["filled"]) == (2, Look.GRAY, 2)
    assert sure.geo[:3] == ("EPSG:26912", (1, 0, 0, 0, 1, 0), None)


def test_of_bands_that_were_filled_apart_the_least_counts():
    bands = [[[1, NAN, 2, 2, 2]], [[1, NAN, NAN, NAN, 2]], [[1, 1, NAN, 1, 1]]]
    sure = after(grid_of(np.dstack(bands)), SURE).result
    assert sure.cells[0] == pytest.approx([1, 0.5, 0.5, 0.75, 1], abs=1e-4)
    assert after(grid_of(np.dstack(bands[:2])), SURE).result.cells == pytest.approx(sure.cells)


def test_points_have_it_to_four_decimals_and_keep_their_gaps():
    points = points_of("a _ _ b _", [0, 1, 2, 3, 9])
    sure = after(points, f"{FILL}, neighbors=disk(1); start certainty()").result
    assert texts_of(sure) == "1 0.6667 0.6667 1 _"
    assert sure.values == ("1", "0.6667")


@pytest.mark.parametrize(
    ("pattern", "rules"),
    [
        (ROW, "inpaint"),
        (ROW, f"{FILL}; pad 1"),
        (ROW, f"{FILL}; crop 1"),
        (ROW, f"{FILL}; inpaint"),
        (ROW, f"{FILL}; erase when x == 1; inpaint"),
        (points_of("a _"), f"{FILL}; inpaint"),
        (points_of("1 _ 2"), f'{FILL}; inpaint method="mean"'),
        (points_of("a _"), SURE),
    ],
)
def test_another_filling_or_size_has_none(pattern, rules):
    assert (
        refusal(after, pattern, f"{rules}; start certainty()").message
        == "this pattern has no certainty"
    )


def test_it_outlasts_new_gaps_but_no_new_value():
    sure = after(ROW, f"{FILL}; erase when x == 0; start certainty()")
    assert sure.result.missing.tolist() == [[True, False, False, False]]
    assert not sure.corrected
    changed = after(ROW, f"{FILL}; become 2 when x == 0").result
    with corrections.collected() as corrected:
        assert "no longer holds" in refusal(certainties.as_a_pattern, changed).message
    assert corrected == {corrections.Correction.OLD_CERTAINTY}


def test_it_reserves_memory_for_its_cells():
    filled = after(classes_of(np.ones((3, 5))), FILL).result
    needed = certainties.as_a_pattern(filled).cells.nbytes
    assert needed <= sum(bytes_reserved(certainties.as_a_pattern, filled)) <= 10 * needed
