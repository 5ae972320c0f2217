"""The random functions: their distributions, and which draws shift which."""

import colorsys
import itertools
from collections import Counter

import numpy as np
import pytest
from support import fault, run, said, value


def in_each_cell(expression):
    """10,000 draws. The expression must mention `x`, or one draw would serve every cell."""
    return np.array(value(f"values({expression})", "blank 100"))


def shares(draws):
    return {drawn: count / len(draws) for drawn, count in Counter(draws).items()}


def test_uniform_fills_the_range_between_its_ends():
    draws = in_each_cell("uniform(2 + 0 * x, 6)")
    assert 2 <= draws.min() < 2.01 and 5.99 < draws.max() < 6
    assert draws.mean() == pytest.approx(4, abs=0.05)


def test_uniform_runs_from_0_to_1_unless_told():
    assert value("uniform()") == value("uniform(0, 1)")
    assert value("uniform(3, 3)") == 3


def test_randint_gives_both_ends_as_often_as_the_middle():
    draws = in_each_cell("randint(-1 + 0 * x, 2)")
    assert shares(draws) == pytest.approx({-1: 0.25, 0: 0.25, 1: 0.25, 2: 0.25}, abs=0.02)


def test_normal_shifts_and_scales_a_standard_draw():
    standard = value("normal()")
    assert value("normal(10, 3)") == 10 + 3 * standard
    draws = in_each_cell("normal(10 + 0 * x, 3)")
    assert (draws.mean(), draws.std()) == pytest.approx((10, 3), abs=0.1)


@pytest.mark.parametrize(
    ("name", "mean", "variance"),
    [("rand", 1 / 2, 1 / 12), ("randn", 0, 1), ("rand - rand", 0, 1 / 6)],
)
def test_local_chance_draws_for_each_cell_and_each_mention(name, mean, variance):
    draws = in_each_cell(name)
    assert draws.mean() == pytest.approx(mean, abs=0.03)
    assert draws.var() == pytest.approx(variance, rel=0.05)


def test_choice_follows_its_weights():
    evenly = value('[choice(["a", "b"]) for k in 1..600]')
    assert shares(evenly) == pytest.approx({"a": 0.5, "b": 0.5}, abs=0.07)
    weighted = value('[choice(["a", "b", "c"], [3, 0, 1]) for k in 1..600]')
    assert shares(weighted) == pytest.approx({"a": 0.75, "c": 0.25}, abs=0.07)


def test_weights_may_differ_from_cell_to_cell():
    assert value("values(choice([5, 7], [x, 1 - x]))", "blank [2, 1]") == [7, 5]
    draws = in_each_cell("choice([5, 7], [3 + 0 * x, 1])")
    assert shares(draws) == pytest.approx({5: 0.75, 7: 0.25}, abs=0.02)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("uniform(2, 1)", "`low` is above `high`"),
        ("randint(2, 1)", "`low` is above `high`"),
        ("values(uniform(x, 1.5))", "`low` is above `high`"),
        ("choice([])", "nothing to choose from"),
        ("choice([1, 2], [1, 1, 1])", "2 values need 2 weights"),
        ("choice([1, 2], [0, 0])", "at least one weight must be above 0"),
        ("choice([1, 2], [-1, 2])", "each at least 0"),
        ("values(choice([1, 2], [x, 0]))", "must be above 0, everywhere"),
        ("values(choice([1, 2], [x - 1, 5]))", "at least 0, everywhere"),
    ],
)
def test_impossible_draws_are_refused(expression, words):
    assert words in fault(f"blank [3, 1]; record v={expression}")


def test_shuffle_gives_every_order():
    orders = value("[shuffle([1, 2, 3]) for k in 1..100]")
    assert set(map(tuple, orders)) == set(itertools.permutations([1, 2, 3]))


def test_each_symbol_of_a_grammar_shuffles_for_itself():
    result = run(
        """
        grammar sticks {
          start -> "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"
          A -> B(shuffle([1, 2, 4]))
          B(lengths) -> forward(10 * lengths[0] + lengths[1])
        }
        derive sticks
        """
    )
    heights = np.asarray(result.pattern)[:, 1]
    assert set(np.diff(np.sort(heights)).round()) == {12, 14, 21, 24, 41, 42}


def test_a_keyed_draw_shifts_no_other():
    first, second = value("[uniform(), uniform()]")
    before, aside, after = value('[uniform(), keyed("k", uniform()), uniform()]')
    assert (before, after) == (first, second)
    assert aside not in (first, second)


def test_draws_with_one_key_take_turns():
    together = value('keyed("a", [uniform(), uniform()])')
    one, other, two = value('[keyed("a", uniform()), keyed("b", uniform()), keyed("a", uniform())]')
    assert [one, two] == together
    assert other not in together


def test_from_item_draws_as_that_item_would_and_shifts_nothing():
    spec = "let drawn = uniform(); record drawn=drawn, item=item"
    of_item_3 = run(spec, item=3, seed=5).records[0]["drawn"]
    result = run(f"record borrowed=from_item(3, [uniform(), item]); {spec}", item=1, seed=5)
    assert result.records[0] == {"borrowed": [of_item_3, 3]}
    assert result.records[1] == run(spec, item=1, seed=5).records[0]


def test_from_item_tries_again_as_that_item_would():
    rules = "polygon randint(3, 40); require vertices() > 35"
    borrowed = run(f"pattern large() {{ {rules} }}; start from_item(2, large())")
    assert borrowed.digest == run(rules, item=2).digest


@pytest.mark.parametrize("draw", ["shuffle([1, 2])", "randint(1, 9)", "random_color()"])
def test_two_like_draws_from_one_item_are_warned_of(draw):
    warning = said(f"record a=from_item(1, {draw}), b=from_item(value={draw}, item=1)")
    assert f"this `{draw.partition('(')[0]}` draws the same numbers" in warning


def test_draws_from_two_items_are_not_warned_of():
    assert said("record a=from_item(1, uniform()), b=from_item(2, uniform())") == ""


def levels_of(colors):
    return np.array([list(bytes.fromhex(color[1:])) for color in colors])


def oklab(levels):
    """Ottosson's formulas, with his lightness for screens in place of L."""
    shown = np.asarray(levels) / 255
    light = np.where(shown <= 0.04045, shown / 12.92, ((shown + 0.055) / 1.055) ** 2.4)
    to_cones = [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
    to_lab = [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
    lab = np.cbrt(light @ np.transpose(to_cones)) @ np.transpose(to_lab)
    k1, k2 = 0.206, 0.03
    scaled = (1 + k1) / (1 + k2) * lab[:, 0]
    lab[:, 0] = (scaled - k1 + np.sqrt((scaled - k1) ** 2 + 4 * k2 * scaled)) / 2
    return lab


def test_random_colors_keep_just_far_enough_from_the_others():
    others = ["#808080", "#2040ff"]
    drawn = value(f'[random_color(["{others[0]}", "{others[1]}"]) for k in 1..150]')
    differences = oklab(levels_of(drawn))[:, None] - oklab(levels_of(others))
    assert 0.25 <= np.linalg.norm(differences, axis=2).min() < 0.26


def test_random_colors_avoid_the_background_and_the_last_two_fills():
    scene = 'figure background="navy"; for c in ["gold", "gray", "tomato"] { polygon 3; fill c }'
    told = value('[random_color(["navy", "gray", "tomato"]) for k in 1..40]', scene)
    assert value("[random_color() for k in 1..40]", scene) == told


def test_a_clear_color_is_not_avoided():
    free = value("[random_color([]) for k in 1..40]")
    assert value('[random_color(["#80808000"]) for k in 1..40]') == free
    hues = {int(6 * colorsys.rgb_to_hsv(*rgb)[0]) for rgb in levels_of(free) / 255}
    assert hues == {0, 1, 2, 3, 4, 5}


def test_random_colors_fit_a_palette():
    drawn = value("[random_color([]) for k in 1..100]", "figure colors=256")
    red, green, blue = levels_of(drawn).T
    assert set(red) == set(green) == {0, 36, 72, 109, 145, 182, 218, 255}
    assert set(blue) == {0, 85, 170, 255}
