"""Sizes as they are written, the layout's lengths, the names of files, and what is carried."""

import pytest
from support import run

from patternlang.export import file_names, recipe, still_picture
from patternlang.messages.errors import Fault
from patternlang.patterns.color import BLACK, WHITE, ink_on, parse
from patternlang.patterns.figure import Size
from patternlang.runtime.settings import TypedSetting


@pytest.mark.parametrize(
    ("sides", "expected"),
    [
        ([300], (300, None, False)),
        (["30px x 20PX"], (30, 20, False)),
        (["4x3in"], (101.6, 76.2, True)),
        (["2cm", "72pt"], (20, 25.4, True)),
        (["A0"], (841, 1189, True)),
        (["a6 landscape"], (148, 105, True)),
        (["Letter portrait"], (215.9, 279.4, True)),
    ],
)
def test_a_size_is_read(sides, expected):
    assert Size.of(*sides) == pytest.approx(expected)


def test_each_paper_is_half_of_the_one_before():
    for number in range(6):
        larger, smaller = Size.of(f"A{number}"), Size.of(f"A{number + 1}")
        assert (smaller.width, smaller.height) == (larger.height // 2, larger.width)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1x2x3", "not a size"),
        ("a4 upright", "not a size"),
        ("3cm x 40", "mixes"),
        ("3px x 4cm", "mixes"),
        ("0.9", "from 1 to"),
        ("1000001", "from 1 to"),
    ],
)
def test_a_bad_size_is_refused(text, words):
    with pytest.raises(Fault, match=words):
        Size.of(text)


def test_ink_is_white_only_on_a_dark_and_mostly_opaque_ground():
    grounds = "#6d6d6d", "#6e6e6e", "#00000080", "#0000007f", "red", "lime"
    inks = [ink_on(parse(ground)) for ground in grounds]
    assert inks == [WHITE, BLACK, WHITE, BLACK, WHITE, BLACK]


@pytest.mark.parametrize(
    ("spec", "size"),
    [
        ("draw rect(0, 0, 2, 1)", (800, 400)),
        ("draw rect(0, 0, 9, 1)", (800, 200)),
        ("figure size=100; draw rect(0, 0, 2, 1)", (100, 100)),
        ("figure size=100, extent=[2, 1]; polygon 3", (100, 50)),
        ("figure ppd=10; draw rect(0, 0, 3, 2)", (38, 28)),
        ("figure ppd=10, extent=[3, 2]; polygon 3", (30, 20)),
        ("figure size=[100, 25]; noise size=[9, 6]", (36, 24)),
        ("noise size=[100, 50]; draw circle(9, 9, 3)", (600, 300)),
        ("draw rect(0, 0, 2, 1); show; show", (2 * 480 + 3 * 16, 240 + 2 * 16)),
        ("draw rect(0, 0, 2, 1); repeat 5 { show }", (3 * 400 + 4 * 16, 2 * 200 + 3 * 16)),
        ("noise size=100; show; show", (2 * 500 + 3 * 16, 500 + 2 * 16)),
    ],
)
def test_the_size_of_a_picture(spec, size):
    scene = still_picture.scene(run(spec))
    assert (scene.width, scene.height) == size


@pytest.mark.parametrize(
    ("template", "value", "name"),
    [
        ("{a:03}", TypedSetting(" 7 "), "007"),
        ("{a:.2f}", TypedSetting("0.5"), "0.50"),
        ("{a}", TypedSetting(" 1e3 "), "1e3"),
        ("{a}.png", "../b:c", ".._b_c.png"),
        ("{a}/x", "..", "__/x"),
        ("{{{a}}}", 1, "{1}"),
        ("{{{a}}}{frame}", 1, "{{1}}{frame}"),
    ],
)
def test_a_field_is_filled(template, value, name):
    assert file_names.for_one_result(template, {"a": value}) == name


def test_long_parameters_and_records_are_not_carried():
    # With its quotes, this is 1,000 characters.
    longest = "x" * 998
    params = {"over": longest + "x"} | {f"p{n}": longest for n in range(21)}
    assert list(recipe.carried_params(params, []).values()) == [None, *[longest] * 20, None]
    # With its comma and space, a row is 10 characters.
    assert len(recipe.carried_records([{"a": 1}] * 1999, [])) == 1999
    assert recipe.carried_records([{"a": 1}] * 2000, []) is None


def test_a_gif_may_drop_a_frame_but_not_a_flash(folder):
    spec = "figure fps=100; for n in {} {{ blank 2, n; frame }}"
    notes = run(spec.format([0, 1, 2, 2, 3, 3])).save("a.gif")
    assert any("3 of 6 frames are left out" in note for note in notes)
    with pytest.raises(Fault, match="flicker would be lost"):
        run(spec.format([0, 1, 0, 0, 3, 3])).save("a.gif")
