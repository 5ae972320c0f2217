"""Where `rotate`, `scale`, `move` and `overlay` put things."""

import numpy as np
import pytest
import rasterio
from support import fault, run, said, write_map

from patternlang.library import RULES
from patternlang.patterns.kind import Kind

LINE = "draw path([[1, 2], [3, 8]])"
TWIG = "sprout at=[1, 2, 3]"
PATTERNS = f"pattern line() {{ {LINE} }}; pattern twig() {{ {TWIG} }}\n"


def points(spec):
    return np.asarray(run(PATTERNS + spec).pattern)


def place(spec):
    """The x, y, scale and angle of the last pattern that was laid on whole."""
    return run(PATTERNS + spec).pattern.marks[-1].place[:4]


@pytest.mark.parametrize(
    ("rule", "root"),
    [
        ("rotate 90", [-2, 1, 3]),
        ('rotate 90, "x"', [1, -3, 2]),
        ('rotate 90, "y"', [3, 2, -1]),
        ("scale 2", [2, 4, 6]),
        ("scale [2, -3, 5]", [2, -6, 15]),
        ("move [10, 20]", [11, 22, 3]),
        ("move [10, 20, 30]", [11, 22, 33]),
        ("clear; overlay twig(), at=[10, 20, 30]", [11, 22, 33]),
        ("clear; overlay twig(), at=[10, 20, 30], scale=4", [14, 28, 42]),
        ("clear; overlay twig(), at=[10, 20, 30.5], scale=[2, -3, 5]", [12, 14, 45.5]),
    ],
)
def test_a_point_in_space(rule, root):
    assert points(f"{TWIG}; {rule}")[0] == pytest.approx(root)


@pytest.mark.parametrize(
    "rule", ["rotate 90", "scale [2, 3]", "move [1, 2]", "overlay this, [1, 2]"]
)
def test_a_flat_tree_stays_in_the_plane(rule):
    assert run(f"sprout; {rule}").pattern.z is None


@pytest.mark.parametrize("factor", ["1e-6", "1e6", "[1e-6, -1e-6]", "[1e6, -1e6]", "[1, 0.5, 1]"])
def test_the_extreme_factors_are_taken(factor):
    assert run(f"{LINE}; scale {factor}").pattern.kind == "drawing"


@pytest.mark.parametrize(
    "factor",
    [
        "0",
        "-0.5",
        "9e-7",
        "1000000.5",
        "[1, 0]",
        "[-9e-7, 1]",
        "[1000000.5, 1]",
        "[1, -1000000.5]",
        "[2]",
        "[1, 1, 1, 1]",
    ],
)
def test_factors_beyond_them_are_refused(factor):
    assert "`factor` must be" in fault(f"{LINE}; scale {factor}")


@pytest.mark.parametrize(
    ("arguments", "ends"),
    [
        ("at=[10, 20]", [[11, 22], [13, 28]]),
        ("at=[10, 20], scale=2, angle=90", [[6, 22], [-6, 26]]),
        ("scale=[2, -1]", [[2, -2], [6, -8]]),
        ('at=[10, 20], anchor="center"', [[9, 17], [11, 23]]),
        ('at=[10, 20], scale=2, angle=90, anchor="center"', [[16, 18], [4, 22]]),
    ],
)
def test_an_overlay_is_scaled_and_turned_about_its_anchor(arguments, ends):
    assert points(f"overlay line(), {arguments}") == pytest.approx(np.array(ends))


def test_on_a_grid_the_middle_of_an_upright_pattern_lies_above_its_origin():
    assert place('blank 40; overlay line(), at=[10, 20], anchor="center"') == (8, 25, 1, 0)


def test_a_grid_in_degrees_is_laid_by_its_middle_at_its_own_size():
    patch = "figure ppd=4; pattern patch() { blank degrees=[2, 1] }\n"
    laid = f"{patch}overlay patch(), at=[10, 20], scale=3"
    assert place(laid)[2] == 3 / 4
    assert place(laid) == place(
        'pattern g() { blank [8, 4] }; overlay g(), at=[10, 20], scale=0.75, anchor="center"'
    )
    assert place(f"{patch}blank 40; overlay patch(), at=[10, 20]") == (10, 20, 1, 0)


@pytest.mark.parametrize(
    "spec", ["plot [1], [1]; overlay line()", "pattern p() { plot [1], [1] }; overlay p()"]
)
def test_a_chart_is_neither_laid_on_nor_laid_over(spec):
    assert "a chart cannot be overlaid" in fault(PATTERNS + spec)


@pytest.mark.parametrize(
    ("figure", "grid", "rule", "is_told"),
    [
        ("ppd=8", "[31, 2]", "overlay g()", True),
        ("ppd=8", "[2, 40]", "overlay g(), scale=1.0", True),
        ("ppd=8", "30", "overlay g()", False),
        ("ppd=8", "4", "overlay g()", False),
        ("ppd=8", "31", "overlay g(), scale=2", False),
        ("ppd=8", "31", "overlay g(), scale=0.5", False),
        ("ppd=8", "31", "blank 40; overlay g()", False),
        ("ppd=8", "degrees=5", "overlay g()", False),
        ("dpi=72", "31", "overlay g()", False),
    ],
)
def test_a_large_grid_with_a_degree_to_a_cell_is_told_of(figure, grid, rule, is_told):
    notes = said(f"figure {figure}; pattern g() {{ blank {grid} }}; {rule}")
    assert ("is a degree wide" in notes) == is_told


def test_a_map_that_is_laid_on_one_from_elsewhere_is_told_of(folder):
    write_map("a.tif", np.uint8([[1, 2]]))
    write_map("b.tif", np.uint8([[1, 2]]), transform=rasterio.Affine(30, 0, 0, 0, -30, 900))
    spec = 'pattern other() { load "b.tif" }; load "a.tif"; overlay '
    assert "not at its place on the earth" in said(spec + "other()")
    assert "not at its place" not in said(spec + "this")


def test_a_tree_joins_a_tree_but_is_only_drawn_on_a_drawing():
    assert len(points("sprout at=[0, 0, 0]; overlay twig()")) == 4
    assert run(f"{PATTERNS}{LINE}; overlay twig()").pattern.kind == "drawing"


@pytest.mark.parametrize("kind", Kind)
def test_the_checker_knows_which_kind_an_overlay_leaves(kind):
    assert set(RULES["overlay"].gives(kind)) == (set(Kind) if kind == "empty" else {kind})
