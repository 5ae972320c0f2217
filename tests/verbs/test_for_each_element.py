"""Patterns, strings and measures that differ from element to element; and whole specs that mix kinds."""

import numpy as np
import pytest
from PIL import Image
from support import corrections_in, fault, near, run, said, value

import patternlang
from patternlang.messages.corrections import Correction

BLOB = "pattern blob(n) { polygon n, phase=uniform(0, 90) }"


def stamps(spec, **options):
    return [one for mark in run(spec, **options).pattern.marks for one in mark.patterns()]


@pytest.mark.parametrize(
    "start", ["scatter 6", "blank [3, 2]", "sprout; fan 6", "repeat 6 { polygon 3 }"]
)
def test_each_element_gets_a_pattern_of_its_own_only_with_a_local_argument(start):
    assert len({one.digest for one in stamps(f"{BLOB}; {start}; stamp blob(3 + 0 * x)")}) == 6
    assert len({one.digest for one in stamps(f"{BLOB}; {start}; stamp blob(3)")}) == 1


def test_an_elements_pattern_does_not_depend_on_the_others_or_shift_later_draws():
    every = stamps(f"{BLOB}; scatter 6; stamp blob(3 + index)")
    some = stamps(f"{BLOB}; scatter 6; stamp blob(3 + index) when index > 3")
    assert [len(one.array()) for one in every] == [3, 4, 5, 6, 7, 8]
    assert [one.digest for one in some] == [one.digest for one in every[4:]]
    assert value(
        "uniform()", f"{BLOB}; scatter 6; stamp blob(3 + index); let u = uniform(); record v=u"
    ) == value("uniform()", "let u = uniform()")
    assert every[0].digest != stamps(f"{BLOB}; scatter 6; stamp blob(3 + index)", seed=1)[0].digest


def test_patterns_without_chance_are_shared_unless_they_record():
    assert len(set(stamps("pattern p(n) { polygon n }; blank 9; stamp p(3 + x % 2)"))) == 2
    assert len(run("pattern p(n) { record n=n }; blank 3; stamp p(x % 2)").records) == 9


def test_a_requirement_draws_only_its_own_element_again():
    spec = "pattern p(k) { polygon randint(3, 12); require vertices() == 7 }; scatter 40; stamp p(index)"
    assert {len(one.array()) for one in stamps(spec)} == {7}
    assert "`attempts` limit" in fault(spec.replace("== 7", "== 2"))


def test_patterns_are_chosen_by_conditions_lists_and_functions():
    head = "pattern p(n) { polygon n }; let q(n) = p(n + 3); scatter 3"
    for choice in ("p(3) if index == 0 else p(3 + index)", "[p(3), p(4), p(5)][index]", "q(index)"):
        assert [len(one.array()) for one in stamps(f"{head}; stamp {choice}")] == [3, 4, 5]


def test_organs_in_space_differ_too():
    spec = "pattern p(n) { polygon n }; sprout at=[0, 0, 0]; fan 3; stamp p(index + 1), scale=index - 2"
    assert [len(one.points) for mark in run(spec).pattern.marks for one in mark.contours()] == [
        4,
        5,
    ]


def test_strings_stay_strings_and_still_serve_as_colours():
    head = "pattern tag(word, ink) { text word, color=ink }; scatter 3"
    made = stamps(
        f'{head}; stamp tag(["red", "tan", "no colour"][index], "blue" if index < 1 else "red")'
    )
    assert [(one.marks[0].text, one.marks[0].color) for one in made] == [
        ("red", 0xFFFF),
        ("tan", 0xFF0000FF),
        ("no colour", 0xFF0000FF),
    ]
    assert value('values(["a", "b"][index] == "b")', "scatter 2") == [False, True]
    assert value('values(["red", "blue"][index] == "#f00")', "scatter 2") == [True, False]
    assert '"a" is not a colour' in fault('scatter 2; fill ["a", "red"][index]')


@pytest.mark.parametrize("count", [3, 25])
def test_a_measure_is_taken_for_each_element(count):
    head = f"scatter {count}; let dots = this; let left_of(a) = points(x < a, of=dots)"
    x = run(head).pattern.x
    spec = f"{head}; blank 5; fit rect(0, 0, 100, 100); become left_of(x) + 0.5 if y > 20 else 0"
    assert run(spec).pattern.cells[0].tolist() == [
        (x < a).sum() + 0.5 for a in (10, 30, 50, 70, 90)
    ]
    assert Correction.MEASURE_FOR_EACH in corrections_in(spec)
    assert value("values(left_of(x))", head) == np.argsort(np.argsort(x)).tolist()


def test_a_function_that_needs_no_such_thing_serves_all_at_once():
    assert not corrections_in("let f(a) = a / max(values(x)); blank 3; become f(x)")
    assert "put the measure in a function" in fault(
        "blank 3; become [points(x < a) for a in [x]][0]"
    )
    assert "local name" in fault("pattern p(n) { polygon n }; scatter 3; overlay p(x)")


MIXED = {
    "search": """
        figure ppd=32, extent=20, background="gray"
        pattern L() { draw path([[-0.4, 0.4], [-0.4, -0.4], [0.4, -0.4]]), width=0.1 }
        pattern T() { draw path([[-0.4, 0.4], [0.4, 0.4]]), width=0.1; draw path([[0, 0.4], [0, -0.4]]), width=0.1 }
        scatter 24, within=circle(0, 0, 8), spacing=1.5
        record target_x=values(x)[0], target_y=values(y)[0]
        stamp T(), angle=90 when index == 0
        stamp L(), angle=90 * floor(4 * rand) when index > 0
        expect min(values(nearest)) >= 1.5""",
    "mosaic": """
        pattern photo() { start sample("terrain"); fit rect(0, 0, 100, 100) }
        scatter 60, within=rect(0, 0, 100, 100), density=1.1 - field(photo()), relax=2
        voronoi
        fill mix("navy", "ivory", field(photo()))""",
    "flow": """
        scatter within=rect(0, 0, 120, 80), spacing=6
        trace 360 * smooth_noise(x / 60, y / 60), length=40, spacing=3
        stroke width=0.3, color="teal" if y > 40 else "tomato"
        clip circle(60, 40, 38)""",
    "contours": """
        blank size=50
        become smooth_noise(x / 20, y / 20, octaves=4)
        contours linspace(0.2, 0.8, 13)
        stroke width=0.8 if level > 0.6 else 0.3""",
    "hairs": """
        pattern hair(n) { sprout; repeat n { grow; branch DDL=3 } }
        sprout; repeat 30 { grow; branch }
        stamp hair(2 + order), scale=0.2 when rand < 0.1""",
    "over a grid": """
        noise 6; rotate 20; paste 1, at=[0, 3]; clip circle(2, 4, 3)
        scatter 9, along=circle(2, 4, 3); draw circle(2, 4, 1), fill=hatch(0.2, color="red")
        sprout at=[2, 4, 0]; fan 3; figure view=[20, 10]""",
}


@pytest.mark.parametrize("name", MIXED)
def test_mixed_kinds_reach_every_output(name, cli):
    spec = f"{MIXED[name]}\nframe; rotate 10; frame"
    pictures = ["a.png", "a.svg", "a.pdf", "a.gif", "a.mp4"]
    assert (
        cli(
            "a.pat", "--size", 300, *(word for one in pictures for word in ("-o", one)), spec=spec
        ).status
        == 0
    )
    assert cli("a.pat", "--plotter", "-o", "pen.svg", "-o", "pen.png").status == 0
    with Image.open("a.gif") as movie:
        assert movie.n_frames == 2
    for picture in ("a.png", "pen.png"):
        assert len(np.unique(np.asarray(Image.open(picture)))) > 2
    assert cli("verify", "a.svg").status == 0
    assert (
        cli("fmt", "a.pat").status == 0 and patternlang.run_file("a.pat").digest == run(spec).digest
    )


def test_choice_shares_a_range_among_its_entries_by_their_weights():
    shares = "[choice([7, 8, 9, 0], [6, 3, 1, 0], by=s) for s in [0, 0.59, 0.61, 0.91, 1]]"
    assert value(shares) == [7, 7, 8, 9, 9]
    row = "scatter at=[[0, 0], [0.4, 0], [1, 0]]"
    assert value("values(choice([1, 2, 3], by=x))", row) == [1, 2, 3]
    assert value("values(choice([1, 2], [x, 1 - x], by=0.3))", row) == [2, 1, 1]


def test_choice_by_rand_draws_for_each_element():
    drawn = value("values(choice([0, 1, 2], [6, 3, 1], by=rand))", "blank 100")
    # Each share has a standard error below 0.005.
    assert np.bincount(np.int64(drawn)) / 10_000 == pytest.approx([0.6, 0.3, 0.1], abs=0.02)


def test_values_of_a_list_are_points():
    dots = "scatter at=[[1, 2], [3, 4]]"
    assert value("values([x, y, 7, x > 2])", dots) == [[1, 2, 7, False], [3, 4, 7, True]]
    trees = f"{dots}; for p in values([x, y]) {{ sprout at=p }}"
    assert value("values([x, y], tip)", trees) == [[1, 3], [3, 5]]
    assert "`values([x, y], of=pattern)`" in fault(f"{dots}; for p in this {{ sprout at=p }}")
    assert "`stamp p(x)`" in fault(f'{dots}; text "a", at=[x, 0]')


def test_a_function_hands_each_elements_value_to_what_takes_only_one():
    shapes = "for n in 3..6 { polygon n; move [3, 0] }"
    assert value("values(sides(index))", f"{shapes}; let sides(n) = len(corners(n))") == [
        3,
        4,
        5,
        6,
    ]
    total = "let total(n) = sum([k for k in 1..9 if k <= n])"
    assert value("values(total(index))", f"{shapes}; {total}") == [0, 1, 3, 6]
    land = "blank [4, 2]; become x + y > 1; move [0, 0]; let g = this; scatter at=[[0, 0], [2, 0]]"
    cover = "let box(a) = rect(a, 0, 2, 2); let cover(a) = share(cell == 1, within=box(a), of=g)"
    assert value("values(cover(x))", f"{land}; {cover}") == [0.25, 1]
    assert "`let f(a) = ...`" in fault(f"{shapes}; record n=values(len(corners(index)))")


def test_patterns_that_look_alike_in_print_stay_apart():
    head = """
        pattern disc(r) { draw circle(0, 0, r) }
        let sized(n) = disc(len("{n * 9}"))
        scatter at=[[0, 0], [0, 0], [0, 0]]; stamp sized(index) when index != 1"""
    assert value("bounds(whole=true)", head) == near([-2, -2, 2, 2])


def test_shapes_differ_from_element_to_element():
    dots = "scatter at=[[0, 0], [5, 0]]"
    either = "stamp circle(0, 0, 1) if x > 2 else rect(0, 0, 1, 3)"
    assert value("bounds(whole=true)", f"{dots}; {either}") == near([0, -1, 6, 3])
    spoke = "let spoke(a) = path([[0, 0], [7 - a, 2]]); stamp spoke(x)"
    assert value("bounds(whole=true)", f"{dots}; {spoke}") == near([0, 0, 7, 2])
    handed_on = "let box(a) = rect(0, 0, 1, 1 + a); pattern p(s) { draw s }; stamp p(box(x))"
    assert value("bounds(whole=true)", f"{dots}; {handed_on}") == near([0, 0, 6, 6])
    assert "`let f(a) = ...`" in fault(f"{dots}; stamp path([[0, 0], [7 - x, 2]])")
    assert "`values([x, y], of=pattern)`" in fault(f"{dots}; sprout at=this")


def test_each_element_is_tested_against_its_own_shape():
    head = "scatter at=[[0, 0], [5, 0]]; let shapes = [circle(0, 0, 1), circle(9, 0, 1)]"
    own = "let gap(n) = distance(shapes[n])"
    assert value("values(gap(index))", f"{head}; {own}") == [0, 3]


def test_a_tree_says_that_its_joins_are_no_part_of_its_shape():
    rounds = "repeat until stalled { grow within=dish; branch within=dish }"
    spec = f"let dish = circle(0, 0, 12); sprout; {rounds}; fuse 3; let t = this; scatter 3"
    assert "lacks the joins" in said(f"{spec}; record d=values(distance(t))")
    # To colour its steps, or to scatter within its bounds, takes no shape.
    assert "lacks the joins" not in said(f'{spec}; start t; fill "red"')


def test_a_symbol_carries_a_shape_of_its_own():
    grammar = """grammar g {
        start -> b(1), b(3)
        b(n) -> a(circle(0, 0, 2) if n > 2 else rect(0, 0, 1, 1))
        a(shape) -> put(shape), skip(9)
    }"""
    assert value("values([x, y])", f"{grammar}; derive g") == [near([0.5, 0.5]), near([0, 9])]


def test_shapes_that_vary_are_not_compared():
    spec = "let a = circle(0, 0, 1); blank 3; become (a if x > 1 else rect(0, 0, 1, 1)) == a"
    assert "cannot be compared" in fault(spec)
