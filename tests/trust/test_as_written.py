"""The picture and the measure are what was written, and a refusal says what would work."""

import re

import numpy as np
import pytest
from PIL import Image
from support import fault, rasterised, run, said, value

import patternlang

pytestmark = pytest.mark.usefixtures("folder")


def pictures(spec):
    """The spec's PNG, and its SVG as resvg draws it."""
    result = run(spec)
    result.save("a.png")
    result.save("a.svg")
    with open("a.svg", encoding="utf-8") as svg:
        return [
            np.asarray(one.convert("RGB")) for one in (Image.open("a.png"), rasterised(svg.read()))
        ]


def test_a_koch_curve_is_the_same_with_steps_of_its_own():
    third = 'F(s) -> F(s/3), "+", F(s/3), "--", F(s/3), "+", F(s/3)'
    own = run(f"grammar g {{ start -> F(1); {third} }}; derive g, 4, angle=60").pattern
    plain = run('grammar g { F -> "F+F--F+F" }; derive g, 4, angle=60, length=1 / 81').pattern
    assert own.drawn_width() == pytest.approx(plain.drawn_width())
    # Growth goes on in the units of `length`, as it would from any derivation.
    more = f'grammar g {{ start -> F(1); {third} }}; sprout; derive g, 4, angle=60; stroke color="red"; fan 2'
    grown = run(more).pattern
    assert grown.drawn_width()[2:259] == pytest.approx(plain.drawn_width() * 2**0.25)
    assert grown.length[-1] == 1 and grown.drawn_width()[-1] == pytest.approx(0.09)


@pytest.mark.parametrize("pitch", [1, -1, 40, -40])
@pytest.mark.parametrize("view", ["[0, 0]", "[30, 20]", "[180, 0]"])
def test_shapes_in_one_plane_keep_their_order(pitch, view):
    discs = 'put(circle(0, 0, 2), fill="blue"), skip(1), put(circle(0, 0, 0.6), fill="red")'
    for shown in pictures(
        f"figure view={view}, size=200; grammar g {{ start -> pitch({pitch}), {discs} }}; derive g"
    ):
        red, blue = (
            np.count_nonzero(shown[..., n] > shown[..., 2 - n].astype(int) + 60) for n in (0, 2)
        )
        assert red / (red + blue) == pytest.approx(0.6**2 / 2**2, abs=0.01)


@pytest.mark.parametrize("gaps", ["rect(5, 5, 4, 4)", "when rand < 0.5"])
def test_drawn_gaps_are_filled(gaps):
    holed = f"figure size=200; blank size=20; erase {gaps}"
    for shown in pictures(f'{holed}; draw gaps(), fill="red"'):
        is_red = (shown[5::10, 5::10] == (255, 0, 0)).all(axis=2)
        assert np.array_equal(is_red, run(holed).pattern.missing)


def test_a_sphere_off_the_pens_plane_is_refused_with_a_way_to_put_it_there():
    hint = fault("grammar g { start -> put(sphere(0, 0, 5, 1)) }; derive g")
    advice = re.search(r"`(\[pitch.*)`", hint)[1].replace("...", "0, 0, 0, 1")
    (ball,) = run(f"grammar g {{ start -> {advice} }}; derive g").pattern.marks
    assert ball.frames[0, 2] == pytest.approx([0, 0, 5])


def test_the_whole_bounds_have_stamps_overlays_and_text():
    dot = 'pattern dot() { draw rect(-2, -2, 4, 4), fill="red" }; pattern cells() { noise 3 }\n'
    assert value("bounds()", f"{dot}sprout; stamp dot() when tip") == [0, 0, 0, 1]
    assert value("bounds(whole=true)", f"{dot}sprout; stamp dot() when tip") == pytest.approx(
        [-2, -1, 2, 3]
    )
    assert value("bounds(whole=true)", f"{dot}dot; overlay cells(), at=[5, 0]") == [-2, -3, 8, 2]
    words = 'figure ppd=50, extent=8; text "Wavy", size=2'
    left, low, right, high = value("bounds(whole=true)", words)
    rows, columns = np.nonzero(pictures(words)[0][..., 0] < 128)
    assert (left, right) == pytest.approx(
        (columns.min() / 50 - 4, columns.max() / 50 - 4), abs=0.15
    )
    assert low < 4 - rows.max() / 50 and 4 - rows.min() / 50 < high < 1.5


def test_the_dimension_of_a_drawn_line():
    line = "polygon 3; rasterize; "
    advice = re.search(r"`(fractal.*?)`", said(f"{line}record d=fractal_dimension()"))[1]
    assert value(advice, line) == pytest.approx(1, abs=0.15)


PLANT = 'A -> "F", ["+", A], A weight 1; A -> "F", ["-", A], turn(uniform(-9, 9)), A weight 1'


@pytest.mark.parametrize(
    "edited",
    [
        PLANT.replace("A", "bud"),
        PLANT.replace("-> ", '-> pen(color="red"), '),
        PLANT.replace('["+", A]', '[pen(color=hsl(uniform(0, 360), 1, 0.5)), "+", A]'),
        f'start -> pen(color="red"), A; {PLANT}',
    ],
)
def test_chance_by_lineage_outlasts_an_edit(edited):
    def points(productions, more=""):
        return np.asarray(run(f"grammar g {{ {productions} }}; derive g, 6{more}").pattern).tolist()

    assert points(edited) != points(PLANT)
    assert points(edited, ', chance="lineage"') == points(PLANT, ', chance="lineage"')


def test_chance_by_lineage_is_fair_and_independent():
    pairs = "start -> A(0); A(n) when n < 12 -> [A(n + 1)], [B(n + 1)]; B(n) when n < 12 -> [A(n + 1)], [B(n + 1)]"
    ends = "; ".join(f"{name}(n) -> forward({d}) weight {d}" for name in "AB" for d in (1, 3))
    tree = run(f'grammar g {{ {pairs}; {ends} }}; derive g, chance="lineage"').pattern
    long = tree.length[tree.parent >= 0] == 3
    assert len(long) == 4096 and long.mean() == pytest.approx(0.75, abs=4 * np.sqrt(3 / 16 / 4096))
    assert abs(np.corrcoef(long[::2], long[1::2])[0, 1]) < 4 / np.sqrt(2048)


@pytest.mark.parametrize(
    "spec",
    [
        "let rows = [[0 for i in 1..90000] for j in 1..90000]",
        "let rows = [1..90000 for j in 1..90000]",
        "let row = [0 for i in 1..90000]; grid [row for j in 1..90000]",
    ],
)
def test_a_list_too_large_is_refused_before_it_is_made(spec):
    """Making it would take far more rounds than these, so the refusal has come first."""
    with pytest.raises(patternlang.SpecError, match="`memory` limit"):
        patternlang.run(spec, limits={"rounds": 200_000, "seconds": 60})
