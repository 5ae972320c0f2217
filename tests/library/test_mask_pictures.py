"""Which cells a picture marks, and when it is refused as a mask."""

import json
from pathlib import Path

import numpy as np
import pytest
from map_support import NAN, called, classes_of, grid_of, picture_of, place, refusal
from support import fault, run, said

from patternlang.library.maps import masks
from patternlang.messages import corrections
from patternlang.patterns.grid import Look

RED, GREEN, BLUE, BLACK, WHITE = [255, 0, 0], [0, 255, 0], [0, 0, 255], [0] * 3, [255] * 3


def chosen(grid, values=(), bits=()):
    return called(masks.chosen, grid, list(values), list(bits))


def marked(grid, values=(), bits=()):
    return chosen(grid, values, bits).result.marked.astype(int).tolist()


def deep(rows, **fields):
    return grid_of(rows, np.uint16, 65536, **fields)


def with_palette(*grays):
    palette = np.uint32([gray * 0x01010100 + 255 for gray in grays])
    return classes_of([range(len(grays))], palette=palette)


@pytest.mark.parametrize(
    "grid",
    [
        grid_of([[5, 5]]),
        grid_of([[3, 4]]),
        grid_of([[3, 4, NAN]]),
        grid_of([[3, 4, 5]], excluded=[[0, 0, 1]]),
        grid_of([[NAN, NAN]]),
        grid_of([[0, 0.5, 1]], float),
        grid_of([[[1, 9], [2, 9], [3, 9]]], np.uint8, 256, alpha=True),
        picture_of([[BLACK, BLUE]]),
        picture_of([[BLACK, [0, 0, 90], BLUE]]),
        picture_of([[[n, 0, 255] for n in range(16)] + [[9, 9, 9]]]),
        grid_of([[0, 9, 128]]),
        grid_of([[0, 9, 255]]),
        grid_of([[0, 2, 6]], levels=11),
        grid_of([[0, 2, 7]], levels=14),
        grid_of([range(200, 217)]),
        deep([[0, 9, 65535]]),
        deep([range(40_000, 40_257)]),
        with_palette(0, 9, 128),
        grid_of([[0, 0, 0, 9, 255, 255, 255]] * 3),
        grid_of([[NAN, NAN, NAN, 0, 1, 255]] * 3),
    ],
)
def test_two_shades_or_a_soft_edge_make_a_mask(grid):
    assert "MASK_CODES" not in chosen(grid).corrected


@pytest.mark.parametrize(
    ("grid", "held"),
    [
        (grid_of([[0, 9, 127]]), "the codes 0, 9 and 127"),
        (grid_of([[0, 1, 2]], float), "the codes 0, 1 and 2"),
        (grid_of([[0, 9, 256]]), "the codes 0, 9 and 256"),
        (grid_of([[0, 9, 300]], levels=256), "the codes 0, 9 and 300"),
        (grid_of([[0, 9, 300]], levels=301), "the codes 0, 9 and 300"),
        (grid_of([[0, 2, 5]], levels=11), "the codes 0, 2 and 5"),
        (classes_of([[0, 1, 2]]), "the codes 0, 1 and 2"),
        (grid_of([[1, 9, 255]]), "the codes 1, 9 and 255"),
        (grid_of([[-1, 9, 255]]), "the codes -1, 9 and 255"),
        (grid_of([range(200, 216)]), "214 and 215"),
        (grid_of([[0, 9, 9, 9, 99, 255]] * 3), "the codes 0, 9, 99 and 255"),
        (grid_of([[0, 9, 99, 99, 99, 255]] * 3), "the codes 0, 9, 99 and 255"),
        (deep([[1, 9, 65535]]), "the codes 1, 9 and 65535"),
        (deep([[0, 9, 65534]]), "the codes 0, 9 and 65534"),
        (grid_of([[0, 9, 65536]], np.int32), "the codes 0, 9 and 65536"),
        (grid_of([[-1, 9, 65535]], np.int32), "the codes -1, 9 and 65535"),
        (deep([range(25)]), "22, 23 and 1 more"),
        (deep([range(40_000, 40_256)]), "40023 and 232 more"),
        (deep([range(5, 262)]), "values from 5 to 261"),
        (with_palette(0, 9, 127), "the codes 0, 1 and 2"),
        (with_palette(200, 200), "the codes 0 and 1"),
        (picture_of([[RED, BLUE]]), "the colours #0000ff and #ff0000"),
        (picture_of([[RED, GREEN, [1, 2, 3]]]), "the colours #00ff00, #010203 and #ff0000"),
        (picture_of([[[n, 0, 255] for n in range(17)]]), "#0f00ff and #1000ff"),
        (grid_of([[[n, 40, 0] for n in (1, 2, 3)]], look=Look.COLOR), "the codes 1, 2 and 3"),
    ],
)
def test_codes_are_refused_and_listed(grid, held):
    with corrections.collected() as corrected:
        message = refusal(masks.chosen, grid, [], []).message
    assert message.endswith(f"{held}, and does not say which of them mark")
    assert corrected == {corrections.Correction.MASK_CODES}


@pytest.mark.parametrize(("top", "left"), [(0, 0), (0, 3), (2, 0), (2, 3), (1, 1)])
def test_an_area_is_a_whole_block_of_three_by_three(top, left):
    block = np.zeros((5, 6), bool)
    block[top : top + 3, left : left + 3] = True
    assert masks._forms_an_area(block)
    for row, column in np.argwhere(block):
        holed = block.copy()
        holed[row, column] = False
        assert not masks._forms_an_area(holed)


@pytest.mark.parametrize(
    ("grid", "values", "bits", "wanted"),
    [
        (grid_of([[0, 1, 2, 3]]), [], [0], [0, 1, 0, 1]),
        (grid_of([[0, 1, 2, 3]]), [3], [0], [0, 1, 0, 1]),
        (grid_of([[0, 1, 2, 3]], float), [], [1], [0, 0, 1, 1]),
        (grid_of([[1, 2, 4, 8]]), [], [1, 3], [0, 1, 0, 1]),
        (grid_of([[-1, 32767]]), [], [15], [1, 0]),
        (grid_of([[-1, 1]], np.int64), [], [63], [1, 0]),
        (grid_of([[[1, 2], [2, 1]]], alpha=True), [], [0], [1, 0]),
        (grid_of([[NAN, 1]], geo=place(nodata=9)), [9], [], [1, 0]),
        (picture_of([[[1, 2, 3], [3, 2, 1]]], geo=place()), ["#010203"], [], [1, 0]),
    ],
)
def test_values_and_bits_mark(grid, values, bits, wanted):
    assert marked(grid, values, bits) == [wanted]


@pytest.mark.parametrize(
    ("grid", "bits", "message"),
    [
        (picture_of([[RED]]), [0], "only a mask of whole numbers has bits"),
        (grid_of([[1, 0.5]], float), [0], "only a mask of whole numbers has bits"),
        (grid_of([[1]]), [16, 0], "this mask's values have only the bits 0 to 15"),
        (grid_of([[1]], np.int32), [32], "this mask's values have only the bits 0 to 31"),
    ],
)
def test_bits_that_a_mask_lacks_are_refused(grid, bits, message):
    error = refusal(masks.chosen, grid, [], bits)
    assert (error.message, error.argument) == (message, "bits")


def test_a_value_need_only_be_in_one_band_of_a_stack():
    stack = grid_of([[[5, 0], [0, 0]]])
    done = chosen(stack, [5])
    assert done.result.by_band.tolist() == [[[True, False], [False, False]]]
    assert [note[:25] for note in done.said] == ["the mask's 2 bands differ"]
    assert chosen(stack, [6]).said == ["no cell has the value 6"]


def test_a_number_is_a_grey_in_a_picture_but_a_code_in_a_dark_map():
    assert chosen(picture_of([[RED, BLACK]]), [255]).said == ["no cell has the value 255"]
    assert marked(picture_of([[RED, WHITE]]), [255]) == [[0, 1]]
    dark = chosen(picture_of([[[1, 0, 0], BLACK]], geo=place()), [1])
    assert dark.result.marked.tolist() == [[True, False]]
    assert not any("no cell" in note for note in dark.said)


def test_the_bands_of_a_stack_tell_of_their_own_guesses():
    assert "the mask has 3 and 4, and the greater marks" in chosen(grid_of([[[3, 3], [4, 4]]])).said


@pytest.mark.parametrize("choice", ["values=1", "bits=0"])
def test_polygons_have_no_values_or_bits(folder, choice):
    ring = [[0, 0], [1, 0], [1, 1], [0, 0]]
    Path("a.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    assert "polygons have no values or bits" in fault(f'let m = mask("a.json", {choice})')


def test_a_table_is_no_mask(folder):
    Path("a.csv").write_text("x,y,z\n0,0,1\n")
    assert "a mask must be a picture" in fault('let m = mask("a.csv")')


def test_what_is_said_of_a_mask_names_its_file(folder):
    np.save("m.npy", np.int64([[-1, 1, 2]]))
    erase = 'blank [3, 1]; erase mask("m.npy"{})'.format
    assert "m.npy: the mask holds the codes -1, 1 and 2" in fault(erase(""))
    assert "m.npy: no cell has the value 7" in said(erase(", values=7"))
    assert run(erase(", bits=63")).pattern.missing.tolist() == [[True, False, False]]
    for bit in (-1, 64, 0.5):
        assert "a bit's number from 0" in fault(erase(f", bits={bit}"))
