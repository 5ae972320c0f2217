"""Many shapes at once: their true coverage, and their likeness in every format."""

import io
import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support import difference, rasterised, run

from patternlang.numerics import threads
from patternlang.render import flattening

ONE = 'figure size=16, extent=rect(0, 0, 16, 16), background="black"; grammar g {{ start -> put({}, fill="white") }}; derive g'
PIXELS = shapely.box(
    *(np.mgrid[15:-1:-1, 0:16][::-1][[0, 1, 0, 1]] + np.array([0, 0, 1, 1])[:, None, None])
)
PLACES = st.floats(-6, 22).map(lambda x: round(x, 2))
MIXED = """
figure size=400, extent=9, background="ivory"
pattern star() { polygon 7; deflect GA=-0.5; fill "#ffa500a0"; stroke color="navy", width=0.1 }
pattern egg() { draw circle(0, 0, 0.6), fill="teal", stroke="black", width=0.08; scale [1, 2] }
pattern sign() { sprout; fan 2; stroke width=0.2 }
let knot = path([[cos(144 * n), sin(144 * n)] for n in 0..4], closed=true)
grammar g {
  start -> a(0)
  a(n) when n < 20 -> [skip(1 + n / 5), zoom(0.6), b(n % 5)], turn(47), flip, flip, a(n + 1)
  b(n) when n == 0 -> put(star()), flip, zoom(0.4), put(star(), fill="white")
  b(n) when n == 1 -> flip, put(egg())
  b(n) when n == 2 -> put(knot, fill="crimson")
  b(n) when n == 3 -> put(circle(0, 0, 1), stroke="#00800080", width=0.3), put(rect(0, 0, 2, 1))
  b(n) -> flip, put(sign())
}
derive g
"""


def assert_covers(shape, geometry, tolerance):
    painted = np.asarray(run(ONE.format(shape)).image())[..., 0] / 255
    assert np.abs(painted - shapely.area(shapely.intersection(PIXELS, geometry))).max() < tolerance


@settings(max_examples=60)
@given(st.lists(st.tuples(PLACES, PLACES), min_size=3, max_size=3))
def test_a_pixel_has_the_area_that_a_triangle_covers(corners):
    triangle = shapely.MultiPoint(corners).convex_hull
    assert_covers(f"path({[list(c) for c in corners]}, closed=true)", triangle, 1 / 255)


@settings(max_examples=60)
@given(PLACES, PLACES, st.sampled_from([0.05, 0.3, 0.5, 1, 3, 11]))
def test_and_that_a_circle_covers(x, y, radius):
    assert_covers(f"circle({x}, {y}, {radius})", shapely.Point(x, y).buffer(radius, 128), 0.025)


def test_specks_add_up():
    spec = """figure size=8, extent=rect(0, 0, 8, 8), background="black"
    grammar g { start -> a(0); a(n) when n < 16 -> a(n + 1), a(n + 1); a(n) -> put(circle(8 * rand, 8 * rand, 0.01), fill="white") }
    derive g"""
    covered = 1 - np.exp(-(2**16) * np.pi * 0.01**2 / 64)
    assert np.asarray(run(spec).image()).mean() / 255 == pytest.approx(covered, abs=0.005)


def test_threads_change_no_pixel(monkeypatch):
    together = run(f"{MIXED}; rasterize 300").digest
    monkeypatch.setattr(threads, "most", 1)
    assert run(f"{MIXED}; rasterize 300").digest == together


@pytest.mark.parametrize("background", ["ivory", "none"])
def test_the_svg_looks_the_same(background):
    result = run(MIXED).styled(background=background)
    assert "<use" in result.svg() and "<circle" in result.svg()
    mean, worst = difference(result.image(), rasterised(result.svg()))
    assert mean < 0.3 and worst < 20


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler")
def test_the_pdf_looks_the_same(folder):
    run(MIXED).save("a.pdf")
    shown = subprocess.run(
        ["pdftoppm", "-png", "-r", "384", "a.pdf"], capture_output=True, check=True
    )
    mean, worst = difference(run(MIXED).image(), Image.open(io.BytesIO(shown.stdout)).reduce(4))
    assert not shown.stderr and mean < 0.6 and worst < 30


LOOP = 'for n in 1..{} {{ draw circle(sqrt(n) * cos(137.5 * n), sqrt(n) * sin(137.5 * n), 0.9), fill="teal", stroke="gold"; draw rect(n / 20, 0, 1, 9) }}'


def test_a_plain_loop_looks_the_same_when_it_is_packed(monkeypatch):
    result = run(LOOP.format(250) + "; rotate 20; scale 2")
    packed = result.image()
    monkeypatch.setattr(flattening, "_WORTH_PACKING", 10**9)
    mean, worst = difference(packed, result.image())
    assert 0 < mean < 0.3 and worst < 12


def test_circles_are_cheap(folder):
    run("draw circle(0, 0, 1)")
    tracemalloc.start()
    result = run('for n in 1..3000 { draw circle(n, n % 50, 2), fill="teal" }')
    taken = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    result.save("a.pdf")
    assert taken / 3000 < 500 and len(result.svg()) / 3000 < 70
    assert (folder / "a.pdf").stat().st_size / 3000 < 20


@pytest.mark.parametrize(("factors", "flip"), [("[-1, 1]", np.fliplr), ("[1, -1]", np.flipud)])
def test_a_reflection_is_the_mirror_image(factors, flip):
    spec = f"""{MIXED}
    pattern tile() {{ noise size=[3, 2], weights=[1, 1, 1]; draw circle(1, 1, 0.4), fill="red" }}
    overlay tile(), at=[1, 2], angle=20, scale=0.5
    overlay sign(), at=[-2, 1], angle=70
    """
    image = Image.fromarray(flip(np.asarray(run(spec).image())))
    mean, worst = difference(image, run(f"{spec}; scale {factors}").image())
    assert mean < 0.05 and worst < 12
