"""What `frame` keeps, and the grid that `rasterize` makes."""

from fractions import Fraction

import numpy as np
import pytest
from support import fault, run, said, value, write_map

from patternlang.library.verbs import rasterizing
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.patterns.grid import Grid, Look

FAINT = "blank 2; become 0.41"


def test_a_frame_keeps_its_caption_and_its_time_to_a_microsecond():
    frames = run('frame; frame "b", seconds=1 / 3; frame seconds=0.123457').frames
    assert [(frame.caption, frame.seconds) for frame in frames] == [
        ("", None),
        ("b", Fraction(1, 3)),
        ("", Fraction(123_457, 1_000_000)),
    ]
    assert run("frame seconds=500000 / 1000001").frames[0].seconds.denominator <= 1_000_000


@pytest.mark.parametrize("most", [1, 2, 3])
def test_frames_count_towards_their_limit(most):
    assert len(run(f"repeat {most} {{ frame }}", limits={"frames": most}).frames) == most
    assert "`frames` limit" in fault(f"repeat {most + 1} {{ frame }}", limits={"frames": most})


def test_a_frames_caption_shifts_no_draw():
    draw = "let drawn = uniform()"
    assert value("drawn", f'frame "{{uniform()}}"; {draw}') == value("drawn", draw)


@pytest.mark.parametrize("before", ["polygon 3", "blank 2", "sprout"])
def test_the_grid_has_the_size_given_within_the_cells_limit(before):
    spec = f"{before}; rasterize [6, 4]"
    assert run(spec, limits={"cells": 24}).pattern.shape == (4, 6)
    assert "`cells` limit" in fault(spec, limits={"cells": 23})


def test_the_title_is_left_out():
    spec = 'polygon 3; fill "red"; rasterize 16'
    assert run(f'figure title="A"; {spec}').digest == run(spec).digest


@pytest.mark.parametrize(
    ("color", "look", "cell"),
    [
        ("#333", "gray", 51),
        ("#333334", "color", [51, 51, 52]),
        ("#343333", "color", [52, 51, 51]),
        ("#333433", "color", [51, 52, 51]),
        ("#80808080", "color", [128, 128, 128, 128]),
    ],
)
def test_the_grid_is_grey_only_if_it_is_opaque_and_has_no_colour(color, look, cell):
    spec = f'figure extent=1, background="none"; draw rect(-1, -1, 2, 2), fill="{color}"'
    grid = run(f"{spec}; rasterize 2").pattern
    assert (grid.look, grid.cells[0, 0].tolist()) == (look, cell)


def test_a_stretch_is_told_of_unless_the_figure_has_a_range():
    spec = "blank 2; become x - 0.5; rasterize 2"
    assert "are stretched" in said(spec)
    assert said(f"figure range=[-1, 1]; {spec}") == ""


@pytest.mark.parametrize(
    ("spec", "level", "is_kept"),
    [
        (FAINT, 105, False),
        (f"figure dither=true; {FAINT}", round(0.41 * 65535) / 257, True),
        (f"figure bits=16; {FAINT}", round(0.41 * 65535) / 257, True),
        ('figure bits=16; load "deep.tif"', 1000 / 257, True),
        ("figure bits=16; blank 2, 1", 255, False),
    ],
)
def test_fractions_of_a_level_are_kept_if_they_are_asked_for(folder, spec, level, is_kept):
    write_map("deep.tif", np.linspace(1000, 65535, 1024).astype(np.uint16).reshape(32, 32))
    with corrections.collected() as applied:
        grid = run(f"{spec}; rasterize 32").pattern
    assert (grid.levels, grid.look, grid.missing) == (256, "gray", None)
    assert grid.cells[0, 0] == pytest.approx(level, abs=1e-4)
    assert (Correction.KEPT_FRACTIONS in applied) == is_kept


def test_opacity_is_kept_with_the_fractions():
    spec = f'figure bits=16, background="none"; {FAINT}; window 0.2; rasterize 2'
    assert run(spec).pattern.cells[0, 0] == pytest.approx([104.55] * 3 + [51], abs=0.01)


@pytest.mark.parametrize(
    ("look", "levels", "is_fine"),
    [
        (Look.GRAY, 257, True),
        (Look.GRAY, 256, False),
        (Look.GRAY, 16, False),
        (Look.GRAY, None, False),
        (Look.CLASSES, 257, False),
    ],
)
def test_whole_numbers_are_finer_than_a_byte_from_257_greys_on(look, levels, is_fine):
    assert rasterizing._has_fine_grays(Grid(np.uint16([[0, 1]]), levels, look)) == is_fine
