"""Which shapes of an SVG become areas and holes, and where their corners land."""

import sys

import numpy as np
import pytest

from patternlang.formats.outlines import svg_outlines
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault

TRIANGLE = '<path d="M10 20 L18 20 L12 15"/>'


def read(body, width=None, **limits):
    """The areas, and the notes."""
    data = f'<svg xmlns="http://www.w3.org/2000/svg">{body}</svg>'.encode()
    with notes.collected() as said:
        return svg_outlines.read(data, width, Limits(limits)).areas, said


def square(left, top, side, is_reversed=False):
    if is_reversed:
        return f"M{left} {top} v{side} h{side} v-{side} z"
    return f"M{left} {top} h{side} v{side} h-{side} z"


def widths(body):
    """The width of each ring of each area."""
    return [[round(np.ptp(ring[:, 0]), 2) for ring in rings] for rings in read(body)[0]]


@pytest.mark.parametrize(("width", "scale"), [(None, 1), (2, 0.25), (24, 3)])
def test_it_stands_upright_on_the_origin(width, scale):
    ((ring,),), said = read(TRIANGLE, width)
    assert (ring / scale).tolist() == [[-4, 0], [4, 0], [-2, 5]]
    assert said == []


def test_corners_are_rounded_to_a_millionth_of_the_width():
    ((ring,),), _ = read('<path d="M0 0 L3 0 L2 -1"/>', 2**20)
    assert ring.tolist() == [[-524_288, 0], [524_288, 0], [174_763, 349_525]]


def test_transforms_are_applied():
    ((ring,),), _ = read(f'<g transform="scale(2 3)">{TRIANGLE}</g>')
    assert ring.tolist() == [[-8, 0], [8, 0], [-4, 15]]


def test_a_curve_has_sixteen_pieces():
    ((ring,),), _ = read('<path d="M0 0 Q8 -32 16 0"/>')
    assert ring.tolist() == [[x, 16 - x * x / 4] for x in range(-8, 9)]


@pytest.mark.parametrize(
    ("more", "count", "left_out"),
    [
        ('<path d="M0 0 h4 v4 z" fill="none"/>', 2, None),
        ('<path d="M0 0 h4 v4 L0 0" fill="none"/>', 2, None),
        ('<path d="M0 0 h4 v4" fill="none"/>', 1, "1 open line"),
        ('<path d="M0 0 h4 v4 h-1 v-1 L4 0" fill="none"/>', 1, "1 open line"),
        ('<path d="M0 0 h4 M0 1 h4 M0 2 h4"/>', 1, "3 open lines"),
        ('<path d="M0 0 h4" fill-rule="evenodd"/>', 1, "1 open line"),
        ('<path d="M0 0 h4 v4" visibility="hidden"/>', 1, None),
        ('<path d="M0 0 h4 v4" visibility="visible"/>', 2, None),
        ("<text>a</text>", 1, "1 text or picture"),
        ('<text>a</text><image/><line x2="1"/>', 1, "1 open line and 2 texts or pictures"),
    ],
)
def test_what_is_left_out(more, count, left_out):
    areas, said = read(more + TRIANGLE)
    assert len(areas) == count
    assert said == ([f"only closed shapes count, which leaves out {left_out}"] if left_out else [])


@pytest.mark.parametrize(
    ("style", "areas"),
    [
        ("", [[8], [2]]),
        ('fill-rule="nonzero"', [[8], [2]]),
        ('fill-rule="evenodd"', [[8, 2]]),
        ('fill="none"', [[8, 2]]),
    ],
)
def test_a_ring_inside_another_that_runs_the_same_way(style, areas):
    assert widths(f'<path {style} d="{square(0, 0, 8)} {square(1, 1, 2)}"/>') == areas


@pytest.mark.parametrize("way", [False, True])
@pytest.mark.parametrize(
    # Each square has its left, its top, its side, and whether it runs against the others.
    ("squares", "areas"),
    [
        ([(50, 70, 8, False), (51, 71, 2, True)], [[8, 2]]),
        ([(-49, 21, 2, True), (-50, 20, 8, False)], [[8, 2]]),
        ([(0, 0, 0.5, False), (0.1, 0.1, 0.2, True)], [[0.5, 0.2]]),
        ([(0, 0, 0.5, False), (0.1, 0.1, 0.2, False)], [[0.5], [0.2]]),
        ([(0, 0, 8, False), (7, 1, 2, True)], [[8], [2]]),
        ([(0, 0, 8, False), (20, 0, 4, False), (21, 1, 2, True)], [[8], [4, 2]]),
        ([(0, 0, 8, False), (1, 1, 6, False), (2, 2, 2, True)], [[8, 2], [6]]),
        ([(0, 0, 8, False), (1, 1, 6, True), (2, 2, 2, False)], [[8, 6], [2]]),
        ([(90, 90, 2, False), (0, 0, 5, False), (-70, 30, 3, True)], [[5], [3], [2]]),
    ],
)
def test_a_hole_runs_the_other_way_and_lies_wholly_inside(squares, areas, way):
    path = " ".join(square(*place, against != way) for *place, against in squares)
    assert widths(f'<path d="{path}"/>') == areas


@pytest.mark.parametrize("way", [1, -1])
def test_a_ring_with_no_area_is_no_hole(way):
    path = square(0, 0, 8, way < 0) + " M1 1 h1 h1"
    assert widths(f'<path d="{path}"/>') == [[8], [2]]


@pytest.mark.parametrize("shift", [-40, 0, 13])
def test_rings_that_are_left_open_are_ordered_by_their_areas(shift):
    # The areas are 12, 13.5 and 12.5.
    path = f"M{shift} 7 h8 l-3 3 M5 {shift} l3 1 v9 M-9 -{shift + 50} v5 l5 -2"
    assert widths(f'<path d="{path}"/>') == [[3], [5], [8]]


def test_the_limit_counts_the_corners_of_every_shape():
    body = TRIANGLE + '<path d="M0 0 h1"/>' + TRIANGLE
    assert len(read(body, vertices=8)[0]) == 2
    with pytest.raises(Fault, match="the `vertices` limit"):
        read(body, vertices=7)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "body",
    ["", '<path d="M1 0 v1 v1"/>', '<path d="M0 0 h1e200 v1" transform="scale(1e200)"/>'],
)
def test_no_shape(body):
    with pytest.raises(Fault, match="it holds no closed shape"):
        read(body)


def test_a_damaged_file():
    with pytest.raises(Fault, match="it is no SVG, or is damaged"):
        read("<path")


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "svgelements", None)
    with pytest.raises(Fault, match="reading an SVG needs the extra `outlines`"):
        read(TRIANGLE)
