"""What a later rule draws lies over what earlier ones drew, whatever their kinds."""

import random

import numpy as np
import pytest
from support import run, said

from patternlang.messages import corrections
from patternlang.messages.corrections import Correction

PAGE = "figure size=40, extent=4\n"

# Each of these covers the point (0, 0.5) with COLOR. N stands for the number of its line.
COVERS = [
    "draw rect(-1, -1, 2, 3), fill=COLOR",
    "grammar gN { start -> pen(width=0.6, color=COLOR), forward(1) }; derive gN",
    "grammar gN { start -> put(circle(0, 0.5, 1), fill=COLOR) }; derive gN",
    "pattern pN() { sprout; stroke width=0.6, color=COLOR }; overlay pN()",
    "pattern pN() { draw circle(0, 0, 1), fill=COLOR; sprout at=[1.5, 0] }; overlay pN()",
    "pattern pN() { sprout at=[1.5, 0]; draw circle(0, 0, 1), fill=COLOR }; overlay pN()",
    "sprout U=1.0N1; stroke width=0.6, color=COLOR when near(y, 1.0N1, 1e-6)",
]
# These move nothing in the end, or work elsewhere, but each rebuilds the pattern.
DISTURBS = [
    "rotate 90; rotate -90",
    "scale [2, 1]; scale [0.5, 1]",
    "start this",
    "sprout at=[1.8, -1.8]; sprout at=[-1.9, -1.8]; prune when x < -1.85",
    'mirror "x"',
    "grammar hN { start -> skip(9), put(rect(0, 0, 1, 1)), put(rect(1, 1, 1, 1)) }; derive hN;"
    " deflect GA=0",
]


def color_at(spec, x=0, y=0.5):
    pixels = np.asarray(run(PAGE + spec).image().convert("RGB"))
    return pixels[int(20 - 10 * y), int(20 + 10 * x)].tolist()


def covering(rule, number):
    """A rule that covers the point with a red of its own, from 10 up."""
    red = 10 * (number + 1)
    return rule.replace("COLOR", f'"#{red:02x}0000"').replace("N", str(number))


@pytest.mark.parametrize("seed", range(40))
def test_the_last_rule_to_cover_a_point_gives_it_its_colour(seed):
    chance = random.Random(seed)
    lines = []
    for number in range(chance.randint(2, 5)):
        lines.append(covering(chance.choice(COVERS), number))
        lines.append(chance.choice(DISTURBS).replace("N", str(number)))
    assert color_at("\n".join(lines)) == [10 * (number + 1), 0, 0], "\n".join(lines)


def test_new_growth_lies_over_a_shape_and_old_growth_under_it():
    spec = """
        sprout at=[0, -2]; stroke width=0.5, color="blue"
        draw rect(-2, -2, 4, 4), fill="red"
        grow ST=1000
    """
    assert color_at(spec, y=-1.7) == [255, 0, 0]
    assert color_at(spec, y=-0.6) == [0, 0, 255]
    assert color_at(spec + 'draw rect(-2, -2, 4, 4), fill="lime"', y=-0.6) == [0, 255, 0]


def test_the_order_moves_no_digest():
    later_line = run('sprout; draw circle(0, 0, 1), fill="red"; sprout angle=0')
    later_circle = run('sprout; sprout angle=0; draw circle(0, 0, 1), fill="red"')
    assert later_line.digest == later_circle.digest


def test_a_mirror_images_backdrop_does_not_hide_the_original():
    spec = """
        draw circle(0, 0, 2), fill="red"
        sprout at=[1, 0]; stroke width=0.5, color="blue"
        mirror "x"
    """
    assert color_at(spec, x=1) == color_at(spec, x=-1) == [0, 0, 255]


def test_a_flat_shape_is_behind_a_later_solid_and_before_an_earlier_one():
    ball = 'draw sphere(0, 0.5, 0, 1), fill="blue"\n'
    sheet = 'draw rect(-2, -2, 4, 4), fill="red"\n'
    assert color_at(sheet + ball) == [0, 0, 255]
    assert color_at(ball + sheet) == [255, 0, 0]


@pytest.mark.parametrize(
    ("spec", "is_corrected"),
    [
        ("sprout; polygon 3; sprout angle=0", True),
        ("polygon 3; draw sphere(0, 0, 0, 1)", True),
        ("polygon 3; sprout; sprout angle=0; polygon 4", False),
        ("draw sphere(0, 0, 0, 1); polygon 3", False),
    ],
)
def test_verify_can_name_the_order_as_the_cause_of_other_pixels(spec, is_corrected):
    with corrections.collected() as applied:
        run(spec + "; rasterize size=8")
    assert (Correction.PAINT_ORDER in applied) == is_corrected


def test_a_rule_for_the_last_contour_says_that_it_passes_over_a_solid():
    assert "passed over" in said('polygon 3; draw sphere(0, 0, 0, 1); fill "red"')
    assert said('polygon 3; text "a"; fill "red"') == ""
