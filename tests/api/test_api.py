import io
import pickle

import numpy as np
import pytest
from PIL import Image

import patternlang


def test_a_result(folder):
    (folder / "a.pat").write_text('param n = 3\npolygon n; show "a"; record n=n')
    result = patternlang.run_file("a.pat", seed=7, params={"n": np.int64(4)}, item=2)
    assert np.asarray(result.pattern).tolist() == [[1, 0], [0, 1], [-1, 0], [0, -1]]
    assert (result.seed, result.item, result.records) == (7, 2, [{"n": 4}])
    assert [panel.caption for panel in result.panels] == ["a"]
    assert Image.open(io.BytesIO(result._repr_png_())).size == result.image().size
    assert pickle.loads(pickle.dumps(result)).digest == result.digest


def test_an_error_carries_its_place_and_hints():
    with pytest.raises(patternlang.SpecError) as raised:
        patternlang.run("sprout\ngrow st=1")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.line, error.column, error.message) == (2, 6, "`grow` has no argument `st`")
    assert "`ST`" in error.hints[0]


@pytest.mark.parametrize(
    "options",
    [{"seed": -1}, {"seed": 1.5}, {"item": "a"}, {"params": {"n": None}}, {"params": {"m": 1}}],
)
def test_wrong_arguments_are_spec_errors(options):
    with pytest.raises(patternlang.SpecError):
        patternlang.run("param n = 3", **options)


@pytest.mark.parametrize(
    ("size", "wanted"),
    [
        ("A4", (210, 297)),
        ("a3 landscape", (420, 297)),
        ("Letter", (215.9, 279.4)),
        ("20x10cm", (200, 100)),
    ],
)
def test_paper_sizes(size, wanted):
    assert patternlang.run(f'figure size="{size}"').figure.size == (*wanted, True)


def test_levels_fix_the_contrast():
    spec = 'noise size=4; become 120 + 4 * x; palette "gray", levels=256'
    assert patternlang.run(spec).image().convert("L").getextrema() == (120, 132)


@pytest.mark.parametrize(
    ("spec", "name", "said"),
    [
        ("noise size=4; show; plot [1], [1]; show", "a.tif", "this is the figure"),
        ("polygon 3; frame; frame", "a.png", "this is a still"),
        ("figure ppd=40; noise size=4", "a.png", "does not size a grid"),
    ],
)
def test_an_output_says_what_it_is_not(folder, spec, name, said):
    assert said in " ".join(patternlang.run(spec).save(name))
