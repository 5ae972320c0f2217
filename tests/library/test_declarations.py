"""Arguments' types, and the help and refusals that are written from a built-in's declaration."""

import re

import numpy as np
import pytest
from support import fault, run

from patternlang import SpecError
from patternlang.library import RULES, VALUES, reference
from patternlang.library import types as t
from patternlang.library.declare import Builtin, Role, all_builtins
from patternlang.patterns.kind import Kind


@pytest.mark.parametrize(
    ("number", "name", "accepted", "refused"),
    [
        (t.number(), "a number", [-1e300, 1e300], [True, "1", [1]]),
        (t.number(0, 1), "a number from 0 to 1", [0, 1], [-0.1, 1.1]),
        (t.number(2), "a number, at least 2", [2, 1e300], [1.9]),
        (t.number(0, above=True), "a number above 0", [1e-300], [0]),
        (t.number(0, 5, above=True), "a number above 0 and up to 5", [5], [0, 5.1]),
        (t.number(1, 5000, whole=True), "a whole number from 1 to 5,000", [1, 5000], [0, 1.5]),
        (t.number(whole=True), "a whole number", [-3], [0.5]),
        (t.number(0, t.FARTHEST), "a number, at least 0", [0, 1e9], [-1]),
        (t.COORDINATE, "a number", [-1e9, 1e9], []),
    ],
)
def test_types_of_numbers(number, name, accepted, refused):
    assert number.name == name
    assert [number.convert(value) for value in accepted] == accepted
    assert number.convert(np.array(accepted)).tolist() == accepted
    for value in refused:
        assert number.convert(value) is None
        if type(value) in (int, float):
            assert number.convert(np.array([*accepted, value])) is None


def test_numbers_are_converted_for_python():
    assert type(t.number(whole=True).convert(3.0)) is int
    assert t.NUMBER.convert(np.ones(2, np.float32)).dtype == np.float64
    assert t.COUNTED.convert(True) == 1


@pytest.mark.parametrize("value", [1.1e9, -1.1e9])
def test_a_bound_that_the_name_leaves_out_is_explained(value):
    with pytest.raises(SpecError, match="is too large here"):
        t.COORDINATE.convert(value)


def test_such_a_bound_is_not_rounded():
    assert "the most is 1073741824" in fault("blank 2; pad 1073741825")


def test_a_scale_goes_up_to_a_million():
    assert run("draw rect(0, 0, 1, 1); scale 1e6; expect bounds() == [0, 0, 1e6, 1e6]").ok
    assert "to 1,000,000" in fault("polygon 3; scale 1000001")


def test_lists_and_points_have_their_lengths():
    lists = [[1], [1, 2], [1, 2, 3], [1, 2, 3, 4], [1, "2"], 1]
    two_or_three = t.list_of("", t.NUMBER, 2, 3)
    assert list(map(two_or_three.convert, lists)) == [None, [1, 2], [1, 2, 3], None, None, None]
    assert list(map(t.POSITION.convert, lists)) == [None, (1, 2), (1, 2, 3), None, None, None]
    assert list(map(t.POINT.convert, lists)) == [None, (1, 2), None, None, None, None]
    assert two_or_three.convert([1, np.ones(2)]) is None


def test_one_of_suggests_a_near_word():
    side = t.one_of("left", "right")
    assert (side.name, side.convert("left"), side.convert(1)) == ('"left" or "right"', "left", None)
    with pytest.raises(SpecError, match="did you mean `right`"):
        side.convert("rihgt")


def tint_(
    run,
    amount: t.Each[t.Share],
    at: t.Point = (0, 1),
    *,
    label: t.Text | None = None,
    when: t.Each[t.Truth] = True,
):
    """Tint some cells.

    Args:
        amount: how much,
            from none to all
        at: where: a point
        label: its name

    Example:
        blank 2
        tint 0.5
    """


def test_help_is_written_from_the_declaration():
    builtin = Builtin(tint_, Role.RULE, frozenset([Kind.EMPTY, Kind.GRID, Kind.TREE]))
    assert reference.describe(builtin).splitlines() == [
        "tint amount, at=[0, 1], label= when COND",
        "(rule for trees and grids)",
        "",
        "Tint some cells.",
        "",
        "  amount  how much, from none to all (a number from 0 to 1; may be local)",
        "  at      where: a point (a point [x, y])",
        "  label   its name (text)",
        "  when    the condition that picks the elements to act on (true or false; may be local)",
        "",
        "Example:",
        "  blank 2",
        "  tint 0.5",
    ]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("pi", "pi\n(value)\n"),
        ("rand", "rand\n(local name)\n"),
        ("max", "max(values...)\n(function)\n"),
        ("clear", "clear\n(rule)\n"),
        ("record", "record name=value, ...\n(rule)\n"),
        ("values", "values(value, where=true, of=this)\n(measure for "),
        ("use", 'use "file.pat"\n\n'),
        ("same_scale", "figure title=, "),
    ],
)
def test_help_begins_with_how_a_word_is_written(name, start):
    assert reference.help_on(name).startswith(start)


def test_help_on_a_word_with_two_uses_gives_both():
    statement, name = reference.help_on("seed").split("\n\n---\n\n")
    assert statement.startswith("seed N\n") and name.startswith("seed\n(value)")


def test_help_on_an_unknown_word_suggests_one():
    with pytest.raises(SpecError, match="did you mean `polygon`"):
        reference.help_on("poligon")


def test_the_overview_lists_each_family_under_its_title():
    overview = reference.overview()
    first_screen = set(" ".join(overview.splitlines()[:20]).split())
    core = {builtin.name for _, members in reference.core() for builtin in members}
    assert 45 <= len(core) <= 55 and core | {"repeat", "pattern"} <= first_screen
    assert "\n\nColours\n  rgb oklch random_color\n\n" in overview
    assert {*RULES, *VALUES} <= set(overview.split())
    assert max(map(len, overview.splitlines())) <= 96


def test_the_declaration_says_what_draws():
    assert all(VALUES[name].draws for name in ("rand", "randn", "uniform", "choice", "shuffle"))
    assert not any(VALUES[name].draws for name in ("sort", "keyed", "from_item", "item"))


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("grow", "`grow` works on a tree, but the pattern so far is empty"),
        ("if item > 0 { blank 2 }; grow", "but the pattern so far is empty or a grid"),
        ("polygon 3; become 1", "`rasterize` makes a grid of the drawing"),
        ("blank 2; voronoi", "`scatter 100` throws dots over it"),
        ("sprout; record n=corners()", "make a drawing of its lines first"),
        ("plot [1], [1]; grow", "start afresh with `clear`, and "),
        ("blank 2; record n=tips()", "measure `of=kept`"),
        ('grammar g { F -> "FF" }; start g', "write `pattern drawn() { derive g, 4 }`"),
        ("blank 2; become round(1, x)", "`digits` cannot vary from place to place"),
    ],
)
def test_a_refusal_says_what_would_work(spec, words):
    assert words in fault(spec)


def test_a_measure_of_nothing_does_not_offer_an_earlier_pattern():
    assert "of=kept" not in fault("record n=tips()")


def test_a_type_offers_the_words_that_its_name_quotes():
    for builtin in all_builtins():
        for parameter in builtin.parameters.values():
            quoted = re.findall(r'"(\w+)"', parameter.type.name)
            assert set(quoted) <= set(parameter.type.words), (builtin.name, parameter.name)
