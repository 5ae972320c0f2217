"""Which reader a file goes to, what is said of arguments that it ignores, and what is hashed."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import fault, run

pytestmark = pytest.mark.usefixtures("folder")

HEADER = (
    "ENVI\nsamples = {}\nlines = 1\nbands = 1\ndata type = 1\ninterleave = bsq\nbyte order = 0\n"
)


def said(spec):
    return [note.message for note in run(spec).notes]


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("", None),
        (', column="z"', "it is no table, so no column is chosen"),
        (', x="z"', "it is no table, so no column is chosen"),
        (', y="z"', "it is no table, so no column is chosen"),
        (', variable="z"', "it is a single picture, so no variable is chosen"),
    ],
)
def test_a_picture_has_no_columns_or_variables(options, note):
    Image.new("L", (2, 2)).save("a.png")
    assert said(f'load "a.png"{options}') == ([f"a.png: {note}"] if note else [])


def test_a_mask_has_no_layers_if_it_is_a_picture():
    Image.new("L", (2, 2)).save("a.png")
    assert said('let m = mask("a.png", layer="z")') == [
        "a.png: it is a single picture, so no variable is chosen"
    ]


def test_each_column_of_a_table_may_be_named():
    Path("a.csv").write_text("p,q,r,s\n1,2,3,4\n")
    assert np.asarray(run('load "a.csv", x="s", y="p", column="q"').pattern).tolist() == [[4, 1, 2]]


@pytest.mark.parametrize(("encoding", "count"), [("utf-8", 0), ("cp1252", 1)])
def test_a_guessed_encoding_is_told(encoding, count):
    Path("a.csv").write_bytes("x,y,class\n0,0,chêne\n".encode(encoding))
    assert run('load "a.csv"').pattern.values == ("chêne",)
    assert sum("read as Windows-1252" in note for note in said('load "a.csv"')) == count


def test_a_tree_is_known_by_its_ending_in_any_case():
    Path("a.SWC").write_text("1 1 0 0 0 1 -1\n2 3 0 1 0 1 1\n")
    assert run('load "a.SWC"').pattern.kind == "tree"


def test_a_fault_names_the_file():
    Path("a.npy").write_bytes(b"\x93NUMPY")
    assert "cannot read a.npy: it is cut short" in fault('load "a.npy"')


def test_side_files_are_hashed_under_their_folder():
    Path("in").mkdir()
    Image.new("L", (2, 2)).save("in/a.png")
    Path("in/a.pgw").write_text("1\n0\n0\n-1\n0\n0\n")
    hashes = {
        name: hashlib.sha256(Path(name).read_bytes()).hexdigest()
        for name in ("in/a.png", "in/a.pgw")
    }
    assert run('load "in/a.png"').recipe.inputs == hashes


def test_raw_cells_with_a_header_are_raw_even_if_they_look_like_a_picture():
    Image.new("L", (2, 2)).save("a.dat", "BMP")
    assert run('load "a.dat"').pattern.shape == (2, 2)
    Path("a.hdr").write_text(HEADER.format(5))
    Path("a.dat").write_bytes(b"\x93NUMPY")
    assert run('load "a.dat"').pattern.cells.tolist() == [list(b"\x93NUMP")]


def test_a_header_beside_a_picture_is_ignored():
    Image.new("L", (2, 2)).save("a.png")
    Path("a.hdr").write_text(HEADER.format(5))
    assert run('load "a.png"').pattern.geo is None
