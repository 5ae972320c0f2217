"""What `become`, `fill_missing`, `band` and `vote` change, keep and say."""

import numpy as np
import pytest
from support import corrections_in, fault, grid_after, run, said, value

from patternlang.library.elements import cells
from patternlang.messages.corrections import Correction

GAPPY = "grid [[1, 2, 3]]; erase when x == 0"
BANDS = "blank size=[3, 1]; become [x + 1, x + 7]"


def notes_of(spec):
    return [note.message for note in run(spec).notes]


@pytest.mark.parametrize(
    ("rule", "is_warned"),
    [
        ("vote 1", True),
        ("vote 0", False),
        ("become cell", True),
        ("become 1 when x > 0", True),
        ("become 1", False),
    ],
)
def test_an_automaton_warns_of_a_grid_that_is_only_laid_on(rule, is_warned):
    found = run(f"pattern part() {{ blank 1 }}; blank 3; overlay part(); {rule}").notes
    assert [note.level for note in found if "only drawn" in note.message] == ["warning"] * is_warned


def test_other_things_that_are_laid_on_get_no_warning():
    for part in ("polygon 3", "sprout"):
        assert "only drawn" not in said(
            f"pattern part() {{ {part} }}; blank 3; overlay part(); become cell"
        )


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        (f"{GAPPY}; become 5 when x == 0", ["no cell was changed"]),
        (f"{GAPPY}; become 5 when x == 1", []),
        ("grid [[1, 2]]; become 5 when x == 9", []),
        ("grid [[1, 2]]; exclude when x == 0; become 5 when x == 0", []),
        (
            f"{GAPPY}; become neighbor(left) + 1 when x == 1",
            ["1 value would be computed from missing cells, and so go missing too"],
        ),
        (
            f"{GAPPY}; become neighbor(left) + 1",
            ["1 value would be computed from missing cells, and so go missing too"],
        ),
        (
            f"{GAPPY}; become neighbor(left) + neighbor(offset(1, 0))",
            ["2 values would be computed from missing cells, and so go missing too"],
        ),
        (
            f"{GAPPY}; become neighbor(left) > 1",
            ["some missing cells are read here, and count as -1"],
        ),
        (
            f"{GAPPY}; become neighbor(left) < 3",
            ["some missing cells are read here, and count as -1"],
        ),
        (f"{GAPPY}; become neighbor(left) == -1", []),
        (f"{GAPPY}; fill_missing 4", []),
        (
            f"{GAPPY}; fill_missing cell + 4",
            ["1 value would be computed from missing cells, and so stay missing"],
        ),
    ],
)
def test_what_is_said_of_gaps(spec, expected):
    assert notes_of(spec) == expected


def test_cells_that_go_missing_count_as_changed():
    grid = grid_after(f"{GAPPY}; become [neighbor(left) + 1, 5]")
    np.testing.assert_array_equal(grid, [[[np.nan] * 2, [np.nan] * 2, [3, 5]]])


def test_a_value_that_is_lost_is_a_correction():
    assert corrections_in(f"{GAPPY}; become neighbor(left) + 1") == {Correction.GAPS_READ}
    assert corrections_in(f"{GAPPY}; become cell + 1") == set()


def test_a_gap_may_make_a_value_fail_but_another_fault_gets_through():
    np.testing.assert_array_equal(
        grid_after(f"{GAPPY}; become 6 / (neighbor(left) + 1)"), [[np.nan, np.nan, 2]]
    )
    assert "zero" in fault(f"{GAPPY}; become 1 / (neighbor(left) - 2)")
    assert "zero" in fault("grid [[0, 1]]; become 1 / cell")


def test_leaving_out_a_cell_changes_no_draw_of_the_others():
    with_gap = grid_after(f"{GAPPY}; become neighbor(left) + rand")
    assert (
        with_gap.cells[0, 2]
        == grid_after("grid [[1, 2, 3]]; become neighbor(left) + rand").cells[0, 2]
    )


def test_excluded_cells_stay_as_they_are():
    assert grid_after("grid [[1, 2, 3]]; exclude when x == 1; become 7").cells.tolist() == [
        [7, 2, 7]
    ]


@pytest.mark.parametrize(
    ("rules", "is_noise"),
    [
        ("become randn", True),
        ("become rand", False),
        ("become cell + randn", True),
        ("become randn when x >= 0", False),
        ("become randn; become 0.5 when x >= 0", True),
        ("become randn; become 2 * cell", True),
        ("become randn; become x", False),
        ("become 0.5; become cell + randn", False),
        ("become 2; become cell + randn", False),
        ("become 2; become randn", True),
        ('become randn; palette "gray"; become cell > 0; become cell * 1', False),
    ],
)
def test_randn_makes_noise_unless_it_is_added_to_a_picture(rules, is_noise):
    assert grid_after(f"blank 2; {rules}").is_noise == is_noise


@pytest.mark.parametrize(
    ("rules", "ends"),
    [
        ("become level_for(0.25 + x / 4)", (0, 1)),
        ("let light = luminance(); become 0.5", (0, 1)),
        ("become 0.5", None),
        ("let light = luminance(); become x / 2", None),
        ("let light = luminance(); become true", None),
    ],
)
def test_levels_of_light_have_white_at_1(rules, ends):
    assert grid_after(f"figure gamma=2; grid [[0, 5]]; {rules}").black_and_white == ends


def test_a_band_of_a_picture_is_grey_and_opaque():
    grid = grid_after('blank 1; become "#01020304"; band 2')
    assert (grid.cells.tolist(), grid.look, grid.alpha, grid.levels) == ([[3]], "gray", False, 256)
    assert grid_after("grid [[0, 2]]; band 0").look == "classes"


def test_a_band_keeps_only_its_own_gaps():
    spec = f"{BANDS}; erase values=[1, 9]"
    np.testing.assert_array_equal(grid_after(f"{spec}; band 0"), [[np.nan, 2, 3]])
    np.testing.assert_array_equal(grid_after(f"{spec}; band 1"), [[7, 8, np.nan]])


def test_a_band_that_is_not_there_is_refused_with_the_last_that_is():
    assert "numbered from 0 to 2" in fault('blank 1; become "red"; band 3')
    assert "numbered from 0 to 1" in fault(f"{BANDS}; band 7")


def test_a_band_has_a_certainty_only_while_its_values_are_those_that_were_filled():
    filled = 'grid [[1, 1, 1]]; erase when x == 1; inpaint method="likeliest"'
    assert value("values(cell, of=certainty())", f"{filled}; band 0") == [1, 1, 1]
    assert "certainty" in fault(f"{filled}; become 0; band 0; let sure = certainty()")


def test_filling_a_whole_grid_changes_nothing():
    assert (
        grid_after("grid [[1, 2]]; fill_missing 0.5").digest == grid_after("grid [[1, 2]]").digest
    )


def test_filling_keeps_to_its_condition_and_to_the_gaps():
    spec = "grid [[1, 2, 3, 4]]; erase when x < 2; exclude when x == 3; fill_missing 9 when x > 0"
    np.testing.assert_array_equal(grid_after(spec), [[np.nan, 9, 3, 4]])


def test_truths_fill_greys_without_making_classes_of_them():
    grid = grid_after(f'{GAPPY}; palette "gray"; fill_missing true')
    assert (grid.cells.tolist(), grid.look) == ([[1, 2, 3]], "gray")


def test_filling_goes_through_every_batch(monkeypatch):
    monkeypatch.setattr(cells, "_BATCH", 1)
    assert grid_after("blank [1, 3]; erase when y != 1; fill_missing y + 5").cells.tolist() == [
        [5],
        [0],
        [7],
    ]


def test_bands_that_are_not_filled_keep_their_own_gaps():
    grid = grid_after(f"{BANDS}; erase values=[1, 9]; fill_missing [4, 5] when x == 0")
    np.testing.assert_array_equal(grid, [[[4, 7], [2, 8], [3, np.nan]]])


def test_keeping_a_known_band_is_a_correction_only_if_it_differs():
    spec = f"{BANDS}; erase values=[1]; fill_missing"
    assert Correction.KNOWN_BANDS in corrections_in(f"{spec} [4, 5]")
    assert Correction.KNOWN_BANDS in corrections_in(f"{spec} [4, 9]")
    assert Correction.KNOWN_BANDS not in corrections_in(f"{spec} [4, 7]")


def test_every_band_of_a_gap_needs_a_value():
    bands = f"{BANDS}; erase when x == 0; fill_missing"
    assert grid_after(f"{bands} [4, 5]").cells.tolist() == [[[4, 5], [2, 8], [3, 9]]]
    assert "has 2 bands" in fault(f"{bands} 4")
    assert "for b in 0..1]" in fault(f"{bands} 4")
    assert "for b in 0..2]" in fault("blank 2; become [1, 2, 3]; erase when x == 0; fill_missing 4")
    assert grid_after(f"{bands} 4 when x > 5").missing.tolist() == [[True, False, False]]
    picture = 'blank [2, 1]; become "red"; erase when x == 0; fill_missing'
    assert "give a colour" in fault(f"{picture} 4")
    assert grid_after(f'{picture} "blue"').cells.tolist() == [[[0, 0, 255], [255, 0, 0]]]


def test_a_vote_copies_all_bands_of_a_cell():
    vote = 'kernel([[1, 0, 0]]), update="sync"'
    assert grid_after(f"{BANDS}; vote 1, {vote}").cells.tolist() == [[[3, 9], [1, 7], [2, 8]]]
    assert grid_after(f"{BANDS}; vote 0, {vote}").cells.tolist() == [[[1, 7], [2, 8], [3, 9]]]
    assert grid_after(f'{BANDS}; band 0; vote 1, {vote}, edges="reflect"').cells.tolist() == [
        [1, 1, 2]
    ]
