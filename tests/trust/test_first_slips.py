"""What a newcomer is likely to get wrong is put right, or said."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import run, value, write_map

import patternlang


def test_a_plotter_draws_no_step_twice(cli):
    spec = 'grammar g { start -> "F+F+F+F"; F -> "FF+F+F+F+FF" }\nderive g, 2'
    tree = run(spec).pattern
    ends = np.rint(np.asarray(tree)).astype(int)
    distinct = {
        frozenset([tuple(ends[n]), tuple(ends[p])]) for n, p in enumerate(tree.parent) if p >= 0
    }
    cli("a.pat", "--plotter", "--size", "A4", "-o", "a.svg", spec=spec)
    import vpype

    (layer,) = vpype.read_multilayer_svg("a.svg", 0.1).layers.values()
    step = (layer.bounds()[2] - layer.bounds()[0]) / np.ptp(tree.x)
    assert (
        layer.length() / step == pytest.approx(len(distinct), rel=0.001)
        and len(distinct) < len(tree) - 20
    )


def test_a_plotters_file_is_made_again_as_one(cli):
    cli("a.pat", "--pen", 0.3, "--size", "A4", "-o", "a.svg", spec="polygon 3")
    cli("a.svg", "-o", "b.svg")
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes()


def test_what_a_plotter_leaves_out_is_said(cli):
    said = cli("a.pat", "--plotter", spec="figure extent=10; draw circle(50, 50, 1)").err
    assert all(words in said for words in ("cut off", "nothing for the pen", "in pixels"))


@pytest.mark.parametrize(
    ("productions", "words"),
    [
        ('F -> "FF"; X -> "F[+X]"', "`X` never comes up"),
        ('F -> "F+F" weight 1; F -> "F-F"', "never used"),
        ('axiom -> "F-F"; F -> "F+F"', "first round"),
        ('F -> "F+F" weight=1', "`weight 2`"),
    ],
)
def test_slips_in_a_grammar(productions, words):
    assert words in str(patternlang.check(f"grammar g {{ {productions} }}\nderive g, 2")[0])


def test_swc_keeps_the_length_of_a_stem_that_forks_at_once(folder):
    Path("in.swc").write_text("1 1 0 0 0 6 -1\n2 3 0 6 0 1 1\n3 3 0 16 0 1 2\n4 3 10 6 0 1 2\n")
    run('load "in.swc"').save("out.swc")
    assert value("sum(segment_lengths())", 'load "out.swc"') == pytest.approx(20, abs=0.02)


def test_data_is_not_taken_for_a_spec(cli):
    Path("cell.swc").write_text("1 1 0 0 0 6 -1\n")
    assert len(re.findall("error", said := cli("cell.swc").err)) == 1 and 'load "cell.swc"' in said


@pytest.mark.parametrize(
    ("nodata", "words"), [(0, "border is missing"), (None, "0 lines the map's border")]
)
def test_the_outside_of_a_study_area_is_pointed_out(fill, nodata, words):
    cells = np.pad(np.random.default_rng(0).choice(np.uint8([11, 42, 81, 99]), (30, 30)), 5)
    write_map("in.tif", cells, nodata=nodata)
    assert words in fill("in.tif", "method=likeliest", "gaps=99").err


def test_a_share_of_a_clipped_map_says_what_it_counts(folder):
    write_map("in.tif", np.uint8([[0, 1], [2, 2]]), nodata=0)
    assert "within=not missing" in str(run('load "in.tif"; record a=share(cell < 2)').notes[-1])


def test_help_lists_a_tools_settings(cli):
    assert "area_layer" in cli("help", "tools/fill_gaps").out
