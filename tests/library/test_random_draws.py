"""Just which numbers each random function takes from its stream."""

import numpy as np
import pytest
from support import fault, run, said, value

from patternlang.library.values import colors
from patternlang.models.colors import colorspace
from patternlang.numerics.streams import Streams

CELLS = np.arange(12)


@pytest.mark.parametrize(
    ("call", "name", "wanted"),
    [
        ("uniform(x - 3, 20)", "uniform", lambda s: CELLS - 3 + (23 - CELLS) * s.uniform(CELLS)),
        ("uniform(high=x)", "uniform", lambda s: CELLS * s.uniform(CELLS)),
        ("randint(3, 3 + x)", "randint", lambda s: 3 + np.floor((CELLS + 1) * s.uniform(CELLS))),
        ("normal(x)", "normal", lambda s: CELLS + s.normal(CELLS)),
        ("normal(sigma=x)", "normal", lambda s: CELLS * s.normal(CELLS)),
        (
            "choice([5, 7], [x, 4])",
            "choice",
            lambda s: 5 + 2 * (s.uniform(CELLS) >= CELLS / (CELLS + 4)),
        ),
    ],
)
def test_each_cell_draws_for_itself_if_an_argument_varies(call, name, wanted):
    cells = np.asarray(run(f"blank [12, 1]; become {call}").pattern)[0]
    assert cells == pytest.approx(wanted(Streams(0).next(name)))


@pytest.mark.parametrize(
    "call", ["uniform()", "normal()", "randint(1, 999)", "choice(1..999)", "choice(1..4, 1..4)"]
)
def test_one_draw_serves_all_cells_if_no_argument_varies(call):
    assert set(value(f"values(0 * x + {call})", "blank [12, 1]")) == {value(call)}


def test_too_few_weights_are_refused():
    assert "3 values need 3 weights" in fault("record v=choice([1, 2, 3], [1, 1])")
    assert "3 values need 3 weights" in fault("blank [3, 1]; become choice([1, 2, 3], [x, 1])")
    assert value("choice(1..300, [1 if k == 7 else 0 for k in 1..300])") == 7


def test_the_shuffles_of_a_grammar_keep_to_the_limit_on_lists():
    spec = """
    grammar sticks {
      start -> "AAAAA"
      A -> forward(shuffle([1, 2, 4])[0])
    }
    derive sticks
    """
    run(spec, limits={"list": 15})
    assert "the `list` limit" in fault(spec, limits={"list": 14})


@pytest.mark.parametrize("name", ["rand", "randn"])
def test_each_symbol_of_a_grammar_has_its_own_local_chance(name):
    spec = f'grammar sticks {{\n start -> "AAAAA"\n A -> forward(9 + {name})\n}}\nderive sticks'
    assert len(set(run(spec).pattern.length[1:])) == 5


def test_nested_keys_are_not_one_key():
    draws = value(
        '[keyed("a", keyed("b", uniform())), keyed("b", keyed("a", uniform())), keyed("b", uniform())]'
    )
    assert len(set(draws)) == 3
    assert value('keyed("b", uniform())') == draws[2]


def test_an_item_is_the_same_under_any_key():
    assert (
        value('keyed("a", from_item(4, uniform()))')
        == Streams(0, 4).next("uniform").uniform(CELLS)[0]
    )


def test_an_item_takes_the_first_attempt_that_meets_its_requirement():
    picky = "pattern picky() { let u = uniform(); require u > 0.7; sprout at=[u, 0] }\n"
    for item in range(6):
        draws = [
            Streams(0, item, attempt).next("uniform").uniform(CELLS)[0] for attempt in range(30)
        ]
        needed = next(n for n, draw in enumerate(draws, 1) if draw > 0.7)
        spec = f"{picky}start from_item({item}, picky())"
        assert run(spec, limits={"attempts": needed}).pattern.x[0] == draws[needed - 1]
        if needed > 1:
            assert "attempts" in fault(spec, limits={"attempts": needed - 1})


def test_a_draw_from_another_item_does_not_keep_a_loop_waiting():
    spec = "sprout; repeat until NT > 9 { grow when y < from_item(1, uniform()); record k=step }"
    assert "can grow no more" in said(spec)
    assert len(run(spec).records) == 1


# Colours


def chosen(streams, others):
    """The first of 32 candidates that is a quarter away from the others, or else the farthest."""

    def lab(levels):
        L, a, b = colorspace.to_oklab(*np.transpose(levels))
        return np.column_stack([colorspace.toe(L), a, b])

    candidates = streams.next("random_color").below(np.arange(96), 256).reshape(3, 32).T
    away = np.linalg.norm(lab(candidates)[:, None] - lab(others), axis=2).min(axis=1)
    best = next((n for n in range(32) if away[n] >= 0.25), away.argmax())
    return "#" + bytes(candidates[best].tolist()).hex()


@pytest.mark.parametrize("alpha", ["ff", "01", "02", "80"])
@pytest.mark.parametrize("levels", [[128], [60, 200]])
def test_a_random_colour_is_the_first_that_stands_apart_or_else_the_farthest(levels, alpha):
    others = [[red, green, blue] for red in levels for green in levels for blue in levels]
    written = ", ".join(f'"#{bytes(other).hex()}{alpha}"' for other in others)
    streams = Streams(0)
    found = value("drawn", f"let drawn = [random_color([{written}]) for k in 1..12]")
    assert found == [chosen(streams, others) for _ in range(12)]


@pytest.mark.parametrize(("later", "avoided"), [(31, '"white", "gray"'), (32, '"white"')])
def test_a_fill_is_avoided_while_it_is_among_the_last_32_marks(later, avoided):
    scene = f'polygon 3; fill "gray"; text "a"; repeat {later - 1} {{ polygon 3 }}'
    scene = f'figure background="white"; {scene}'
    told = value(f"[random_color([{avoided}]) for k in 1..12]", scene)
    assert value("[random_color() for k in 1..12]", scene) == told


def test_each_level_falls_to_the_step_of_the_palette_whose_share_it_lies_in():
    red, green, blue = colors._on_the_palette(np.tile(np.arange(256), (3, 1, 1)))[:, 0].tolist()
    assert red == green == np.repeat([0, 36, 72, 109, 145, 182, 218, 255], 32).tolist()
    assert blue == np.repeat([0, 85, 170, 255], 64).tolist()


def test_each_symbol_of_a_grammar_draws_a_colour_of_its_own(monkeypatch):
    spec = """
    grammar sticks {
      start -> "AAAAAAA"
      A -> pen(color=random_color()), "F"
    }
    derive sticks
    """
    drawn = run(spec).pattern.color.tolist()
    assert len(set(drawn[1:])) == 7
    monkeypatch.setattr(colors, "_ROWS_AT_ONCE", 3)
    assert run(spec).pattern.color.tolist() == drawn
