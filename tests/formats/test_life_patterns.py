"""Life's run-length and plain-text files."""

import itertools

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support import fault, run, said

GLIDER = [[0, 1, 0], [0, 0, 1], [1, 1, 1]]
GUN = """#N Gosper's gun
x = 36, y = 9, rule = B3/S23
24bo$22bobo$12b2o6b2o12b2o$11bo3bo4b2o12b2o$2o8bo5bo3b2o$2o8bo3bob2o4b
obo$10bo5bo7bo$11bo3bo$12b2o!
"""


@pytest.fixture
def load(folder):
    def spec_that_loads(text, name="a.rle", encoding="utf-8"):
        (folder / name).write_bytes(text.encode(encoding))
        return f'load "{name}"'

    return spec_that_loads


@pytest.mark.parametrize(
    "text",
    [
        "x = 3, y = 3, rule = B3/S23\nbo$2bo$3o!",
        "#C x = 9\n\nx=3,y=3\r\nbob$2b\r\no$3\r\no!\r\nA glider, 1970.",
        "X = 3, Y = 3, Rule = 23/3\n b o $ 2 b o $ 3o !",
        "\ufeff#CXRLE Pos=-1,-1\nx = 3, y = 3, rule = b3/s23\n.A$2.A$3A!\n",
        "bo$2bo$3o!",
        "!Name: Glider, 1970\n!\n.O\n..O\nOOO\n\n",
        ".*.\r\n..*  \r\n***",
    ],
)
@pytest.mark.parametrize("name", ["a.rle", "A.CELLS"])
def test_a_glider_however_it_is_written(load, text, name):
    result = run(load(text, name))
    assert result.pattern.cells.tolist() == GLIDER and not result.notes
    assert result.digest == run(f"grid {GLIDER}").digest


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_a_comment_may_be_in_any_encoding(load, encoding):
    assert run(load("#O André\nbo$2bo$3o!", encoding=encoding)).pattern.cells.tolist() == GLIDER


def test_empty_rows_are_kept(load):
    assert run(load("x = 2, y = 5\no3$bo!")).pattern.cells.sum(axis=1).tolist() == [1, 0, 0, 1, 0]
    assert run(load("!\nO\n\n.O", "a.cells")).pattern.cells.tolist() == [[1, 0], [0, 0], [0, 1]]


def test_random_grids_of_many_states_come_back(load):
    def sign(state):
        prefix, letter = divmod(state - 1, 24)
        return "." if state == 0 else " pqrstuvwxy"[prefix].strip() + chr(ord("A") + letter)

    chance = np.random.default_rng(0)
    for highest in (1, 24, 25, 255):
        cells = chance.choice([0, 0, 1, highest], (7, 30))
        rows = [
            "".join(f"{len(list(alike))}{sign(state)}" for state, alike in itertools.groupby(row))
            for row in cells.tolist()
        ]
        grid = run(load("x = 30, y = 7\n" + "$\n".join(rows) + "!")).pattern
        assert np.array_equal(grid.cells, cells) and grid.levels == highest + 1


def test_gospers_gun_has_a_period_of_30(load):
    life = "become count(1) == 3 or (cell == 1 and count(1) == 2)"
    spec = f"{load(GUN)}; pad 20; fill_missing 0; repeat 61 {{ frame; {life} }}"
    grids = [frame.pattern.cells for frame in run(spec).frames]
    guns = [cells[20:29] for cells in grids]
    assert [n for n, gun in enumerate(guns) if np.array_equal(gun, guns[0])] == [0, 30, 60]
    gliders, count = ndimage.label(grids[60][29:], np.ones((3, 3)))
    assert count == 2 and np.bincount(gliders.ravel())[1:].tolist() == [5, 5]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("x = 3, y = 3, rule = B36/S23\nbo$2bo$3o!", "meant for the rule B36/S23"),
        ("x = 3, y = 3, rule = B3/S23:T8,8\nbo$2bo$3o!", "meant for the rule B3/S23:T8,8"),
        ("x = 3, y = 3\nbO$2bO$3O!", "has levels up to 15"),
        ("x = 2, y = 1\nbo$2bo$3o!", "says 2×1, but its cells take 3×3"),
        ("x = 3, y = 3\nbo$2bo$3o", "may be cut short"),
    ],
)
def test_what_is_odd_is_said(load, text, note):
    assert note in said(load(text)) and (run(load(text)).pattern.cells > 0).tolist() == GLIDER


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#C\nx = 3, y = 3\nbo$\n#C\n2b?$3o!", "line 5, column 3: `?` does not stand for a cell"),
        ("x = 3, y = 3\nyP!", "line 2, column 1: `yP` does not stand"),
        ("x = 3, y = 3\nbo$2!", "line 2, column 4: there is nothing for this 2 to repeat"),
        ("x = 3, y = 3\nbo$1 2o!", "line 2, column 4: there is nothing for this 1 to repeat"),
        ("x = three\no!", "line 1: this header cannot be read"),
        ("x = 1, y = 1\n" + "9" * 5000 + "o!", "line 2, column 1: this number is too large"),
        ("!\n.O.\n.X.", "line 3, column 2: `X` does not stand"),
        ("#Life 1.05\n#P 0 0\n**\n#P 5 5\n**", "line 1, column 1: `#` does not stand"),
        ("", "it has no cells"),
        ("x = 0, y = 0\n!", "it has no cells"),
        ("x = 999999999, y = 999999999\no!", "`cells` limit"),
        ("999999999b999999999$999999999o!", "`cells` limit"),
    ],
)
def test_a_faulty_file_is_an_error_at_its_place(load, text, message):
    assert "cannot read a.rle: " in (error := fault(load(text))) and message in error


def test_a_bitmap_with_that_ending_is_still_a_picture(folder):
    Image.new("L", (4, 2), 9).save(folder / "a.rle", "BMP")
    assert run('load "a.rle"').pattern.cells.shape == (2, 4)
