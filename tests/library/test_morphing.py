"""`morph`: the contours, colours and widths between two drawings."""

from contextlib import suppress

import pytest
from support import fault, run, value

from patternlang import SpecError
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.patterns.color import CLEAR, INK

TILTED = 'polygon 4; rotate 30, "x"'


def morphed(first, second, share=0.25):
    return f"pattern other() {{ {second} }}\n{first}\nmorph other(), {share}"


def square(style):
    return f"draw rect(0, 0, 1, 1){style}"


def between(first, second, before="", share=0.25):
    (contour,) = run(before + morphed(square(first), square(second), share)).pattern.contours
    return contour


def test_points_move_by_the_share():
    spec = morphed("draw path([[0, 0], [4, 0]])", "draw path([[8, 4], [4, 8]])")
    (contour,) = run(spec).pattern.contours
    assert (contour.points.tolist(), contour.closed) == ([[2, 1], [4, 2]], False)


@pytest.mark.parametrize(("share", "end"), [(0, TILTED), (1, "polygon 3")])
def test_the_ends_are_the_drawings_themselves_even_in_space(share, end):
    assert run(morphed(TILTED, "polygon 3", share)).digest == run(end).digest


@pytest.mark.parametrize(
    ("first", "second", "width"),
    [
        ("", "", None),
        (", width=3", ", width=7", 4),
        (", width=3", "", 2.25),
        ("", ", width=7", 1.75),
    ],
)
def test_widths_are_mixed_and_a_fine_line_counts_as_none(first, second, width):
    assert between(first, second).width == width


def test_what_both_have_alike_stays_so():
    contour = between("", "")
    assert (contour.fill, contour.stroke) == (CLEAR, INK)


@pytest.mark.parametrize(
    ("background", "first", "second", "colors"),
    [
        ("white", ', stroke="red"', ', stroke="blue"', '"red", "blue"'),
        ("white", ', stroke="blue"', ', stroke="red"', '"blue", "red"'),
        ("white", "", ', stroke="red"', '"black", "red"'),
        ("white", ', stroke="red"', "", '"red", "black"'),
        ("black", "", ', stroke="red"', '"white", "red"'),
    ],
)
def test_colours_are_mixed_as_by_mix(background, first, second, colors):
    expected = run(f"polygon 3; fill mix({colors}, 0.25)").pattern.contours[0].fill
    assert between(first, second, f'figure background="{background}"\n').stroke == expected


def test_paint_fades_in_and_out_in_its_own_colour():
    painted = ', fill="#3365cd"'
    assert between("", painted, share=0.2).fill == 0x3365CD00 + 51
    assert between(painted, "", share=0.8).fill == 0x3365CD00 + 51


def test_each_contour_goes_to_its_own_partner():
    spec = morphed("polygon 4; polygon 4, 2", "polygon 4, 5; polygon 4, 10")
    assert value("[corners(0)[0], corners(1)[0]]", spec) == [[2, 0], [4, 0]]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ('polygon 3; text "a"', "polygon 3", "only contours can be morphed"),
        ("polygon 3", 'polygon 3; text "a"', "only contours can be morphed"),
        ("polygon 3", "polygon 3; polygon 3", "has 1 contour, but this has 2"),
        ("polygon 3; polygon 3", "polygon 3", "has 2 contours, but this has 1"),
        ("polygon 3", "draw path([[0, 0], [1, 1]])", "an open contour cannot"),
        ("draw path([[0, 0], [1, 1]])", "polygon 3", "an open contour cannot"),
        (TILTED, "polygon 3", "only flat drawings"),
        ("polygon 3", TILTED, "only flat drawings"),
    ],
)
def test_drawings_that_do_not_match(first, second, words):
    assert words in fault(morphed(first, second))


def test_many_contours_can_be_paired():
    many = "repeat 300 { polygon 2 }"
    assert len(run(morphed(many, many, 0)).pattern.marks) == 300


@pytest.mark.parametrize(("first", "is_corrected"), [(TILTED, True), ("polygon 4", False)])
def test_verify_can_name_the_refusal_of_depth(first, is_corrected):
    with corrections.collected() as applied, suppress(SpecError):
        run(morphed(first, "polygon 3"))
    assert (Correction.DEPTH in applied) == is_corrected
