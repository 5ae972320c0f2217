"""The back ends against each other, and against renderers that are not ours."""

import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from support import difference, rasterised, run

SVG = "{http://www.w3.org/2000/svg}"
PICTURES = {
    "tree": 'sprout; repeat 40 { grow; branch }; stroke width=0.3, color=mix("red", "blue", y / 9)',
    "tapered": 'figure background="black"; sprout; repeat 25 { grow; branch }',
    "even-odd": 'polygon 5; deflect GA=-1.4; deflect GA=0.3; fill "teal"; stroke width=0.02',
    "translucent": 'figure background="none"; for x in 0..1 { draw circle(x, 0, 1), fill="#f008" }',
    "cropped": 'figure extent=[2, 1]; draw circle(0, 0, 1.05), fill="gold", width=0.1; show "a"',
    "words": 'polygon 4; text "Ω é\\ntwo", size=0.2, angle=30; text "x", [0.5, 0], align="left"',
    "runs": 'noise size=[12, 9], weights=[1, 1, 1]; draw circle(4, 3, 2), fill="red"; show "a"',
    "embedded": 'tdpi 3, p=0.7, size=180; show " "',
    "placed grid": "pattern p() { noise size=6 }; polygon 5, radius=9; overlay p(), angle=20",
    "panels": 'figure title="Göttingen"; for n in 3..7 { clear; polygon n; show "α = {360 / n}°" }',
    "clip": 'figure size=400; scatter 40; voronoi; fill hsl(9 * index, 0.6, 0.6); stroke; text "ab", [50, 50], size=60; clip circle(50, 50, 35); draw rect(0, 0, 30, 30), width=2',
    "clip in a clip": 'figure size=400, extent=[3, 1.6]; pattern two() { for x in [-0.5, 0.5] { draw circle(x, 0, 1) } }; draw rect(-2, -2, 4, 4), fill="#0088"; clip two(); draw circle(0, 0, 0.5), fill="red"; clip rect(-2, -0.3, 4, 2); polygon 3, radius=0.7',
    "clip with holes": 'figure size=400; pattern word() { text "B8", size=10 }; pattern p() { noise size=5; fit rect(-6, -6, 12, 12) }; draw rect(-7, -5, 14, 10), fill="gold"; overlay p(), angle=20, scale=0.7; clip word()',
    "hatch": 'figure size=400; blank size=30; become smooth_noise(x / 8, y / 8); contours [0.45, 0.6], filled=true; fill hatch(0.9, 200 * level, color="teal"); stroke',
    "stretched grid": 'figure size=400; noise size=[6, 4], weights=[1, 1, 1]; draw circle(1, 1, 1), fill="red"; rotate 20; scale [-2, 1]',
    "dots": "figure size=400; polygon 5; scatter 30, spacing=0.2; stroke width=0.05 + 0.1 * rand, color=hsl(360 * rand, 1, 0.4)",
    "traced": "figure size=400; scatter spacing=9; trace 360 * smooth_noise(x / 80, y / 80), length=40, spacing=4; stroke width=1.5",
    "stamped grid": 'figure size=400; noise size=5; stamp circle(0, 0, 0.5, between=[0, 270], closed=true), angle=90 * cell; fill "navy" when x > 2',
}


def assert_alike(first, second):
    """A line one pixel astray, or a missing one, differs by 60 levels or more in its blocks."""
    mean, most = difference(first, second)
    assert mean < 1 and most < 50


@pytest.mark.parametrize("name", PICTURES)
def test_svg_and_raster_agree(name):
    result = run(PICTURES[name])
    assert np.asarray(result.image()).std() > 5
    assert_alike(result.image(), rasterised(result.svg()))


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler")
@pytest.mark.parametrize("name", [name for name in PICTURES if name != "translucent"])
def test_pdf_and_raster_agree(name, folder):
    result = run(PICTURES[name])
    result.save("a.pdf")
    subprocess.run(["pdftoppm", "-r", "384", "-singlefile", "a.pdf", "a"], check=True)
    ours = result.image()
    theirs = Image.open("a.ppm").crop((0, 0, 4 * ours.width, 4 * ours.height))
    # poppler stretches a picture to the next whole pixel, so its cells are read at their centres.
    sampled = theirs.resize(ours.size, Image.Resampling.NEAREST)
    assert_alike(ours, sampled if name == "embedded" else theirs.reduce(4))


@pytest.mark.parametrize("name", ["clip", "clip in a clip", "hatch", "stretched grid"])
def test_blending_in_light_agrees(name):
    assert_alike(
        run(PICTURES[name]).image(), run(f"{PICTURES[name]}; figure gamma=1, dither=true").image()
    )


@pytest.mark.parametrize("background", ["white", "none"])
def test_a_clip_lets_its_true_area_through(background):
    spec = f'figure size=200, extent=2, background="{background}"; draw rect(0, -2, 4, 4), fill="black"; clip circle(0, 0, 0.9)'
    pixels = np.asarray(run(spec).image())
    ink = pixels[..., 3] if background == "none" else 255 - pixels[..., 0]
    assert ink.sum() / 255 == pytest.approx(np.pi * 90**2 / 2, rel=1e-3)


def test_a_fill_covers_its_true_area():
    picture = run('figure size=200, extent=2; polygon 7, radius=0.9; fill "black"').image()
    area = 3.5 * 90**2 * np.sin(2 * np.pi / 7)
    assert (1 - np.asarray(picture.convert("L")) / 255).sum() == pytest.approx(area, rel=5e-4)


def test_a_large_tree_is_a_few_paths_with_every_step_once():
    result = run("sprout; repeat until NT >= 100000 { grow; branch }")
    paths = [path.get("d") for path in ElementTree.fromstring(result.svg()).iter(f"{SVG}path")]
    points = sum(len(d.replace("L", " ").split()) for d in paths) // 2
    assert len(paths) < 50
    assert points - sum(d.count("M") for d in paths) == len(result.pattern) - 1


def test_physical_size(folder):
    result = run('figure size=["10cm", "2in"], dpi=254; polygon 4')
    svg = ElementTree.fromstring(result.svg())
    assert (svg.get("width"), svg.get("height")) == ("100mm", "50.8mm")
    result.save("a.png")
    with Image.open("a.png") as saved:
        assert saved.size == (1000, 508) and saved.info["dpi"] == pytest.approx((254, 254))


def test_a_transparent_background_leaves_no_fringe():
    pixels = np.asarray(run('polygon 5; fill "red"').image(background="none"))
    seen = pixels[pixels[..., 3] > 0]
    assert pixels[0, 0, 3] == 0 and (seen[:, :3] == (255, 0, 0)).all() and seen[:, 3].min() < 255


def test_text_stays_text():
    words = "<script>&amp;</text> $x$"
    svg = ElementTree.fromstring(run(f'figure title="{words}\x01"; text "{words}"').svg())
    assert [text.text for text in svg.iter(f"{SVG}text")] == [words, words + "\ufffd"]


@pytest.mark.parametrize(
    "spec", ["", "sprout", 'text ""', "draw path([[1, 1], [1, 1]])", "polygon 2"]
)
@pytest.mark.parametrize("size", [1, 300])
def test_patterns_with_no_extent_still_make_a_picture(spec, size):
    assert run(spec).image(size=size).size == (size, size)


def test_a_chart_is_vector_beside_a_grid_and_its_labels_stay_text():
    spec = 'noise size=8; show; plot 1..3, [1, 9, 4], label="_$a$ <b>"; axes x="α", log="y"; show'
    result = run(spec + "; show")
    svg = ElementTree.fromstring(result.svg())
    assert {"_$a$ <b>", "α"} <= {text.text for text in svg.iter(f"{SVG}text")}
    assert not list(svg.iter(f"{SVG}image"))
    names = [node.get("id") for node in svg.iter() if node.get("id")]
    assert len(names) == len(set(names))
    assert difference(result.image(), rasterised(result.svg()))[0] < 1


@pytest.mark.parametrize(
    "spec", ["noise size=[30, 20], weights=[1, 1, 1]", "tdpi 3, p=0.8, size=300"]
)
def test_a_bare_grid_has_its_own_values_in_every_format(spec, folder):
    result = run(spec)
    cells = np.asarray(result.pattern)
    result.save("a.png"), result.save("a.npy")
    assert (np.asarray(Image.open("a.png")) == cells).all() and (np.load("a.npy") == cells).all()
    assert "3×3" in result.save("b.png", size=3 * cells.shape[1] + 5)[0]
    assert (np.asarray(Image.open("b.png")) == np.kron(cells, np.ones((3, 3)))).all()
    large = result.styled(size=3 * cells.shape[1])
    assert (
        rasterised(large.svg()).convert("RGB").tobytes() == large.image().convert("RGB").tobytes()
    )
    assert len(result.svg()) < 20_000 and result.svg().count("<") < 20


def test_two_levels_are_black_and_white_and_classes_are_distinct():
    assert np.asarray(run("grid [[0, 1]]").image().convert("L")).tolist() == [[0, 255]]
    assert len(run("grid [0..199]").image().convert("RGB").getcolors()) == 200
