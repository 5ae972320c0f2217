"""Contours against contourpy's, and the smooth noise that they are often made of."""

from itertools import pairwise

import contourpy
import numpy as np
import pytest
import shapely
from support import fault, near, run, said, value

FIELDS = {
    "saddles": "blank [23, 17]; become rand",
    "hills": "blank [60, 45]; become smooth_noise(x / 9, y / 9, octaves=2)",
    "gaps": "blank [23, 17]; become rand; erase when rand < 0.1; exclude rect(3, 3, 4, 2)",
}


def generator(spec):
    grid = run(spec).pattern
    height, width = grid.shape
    values = np.ma.array(grid.cells, mask=~grid.known())
    x, y = np.arange(width) + 0.5, height - 0.5 - np.arange(height)
    return contourpy.contour_generator(x, y, values, corner_mask=False, fill_type="OuterOffset")


def steps_of(lines):
    """Each line as the set of its steps, whichever way it runs and wherever it starts."""
    rounded = ([tuple(point) for point in line.round(7)] for line in lines)
    return {frozenset(map(frozenset, pairwise(line))) for line in rounded}


def lines(spec):
    made = run(spec).pattern.contours
    return [np.vstack([one.points, one.points[:1]]) if one.closed else one.points for one in made]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", FIELDS)
def test_whole_lines_are_contourpys(name, seed):
    field = f"seed {seed}; {FIELDS[name]}"
    theirs = [line for level in (0.4, 0.55) for line in generator(field).lines(level)]
    assert len(theirs) > 5 and steps_of(lines(f"{field}; contours [0.55, 0.4]")) == steps_of(theirs)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["saddles", "hills"])
def test_areas_and_their_holes_are_contourpys(name, seed):
    field = f"seed {seed}; {FIELDS[name]}"
    theirs = []
    for points, starts in zip(*generator(field).filled(0.4, 9), strict=True):
        outer, *holes = np.split(points, starts[1:-1])
        theirs.append(shapely.Polygon(outer, holes))
    spec = f"{field}; contours 0.4, filled=true"
    ours = []
    for area in run(spec).pattern.marks[0].members:
        outer, *holes = (ring.points for ring in area.contours())
        ours.append(shapely.Polygon(outer, holes))
    assert sorted(shapely.area(ours)) == pytest.approx(sorted(shapely.area(theirs)))
    assert shapely.MultiPolygon(ours).symmetric_difference(shapely.MultiPolygon(theirs)).area < 1e-9
    assert value("values(x)", spec) == pytest.approx(shapely.get_x(shapely.centroid(ours)))


@pytest.mark.parametrize(("level", "areas"), [(0.4, 1), (0.5, 2), (0.6, 2)])
def test_the_mean_decides_a_saddle(level, areas):
    assert value("points()", f"grid [[1, 0], [0, 1]]; contours {level}, filled=true") == areas


def test_values_on_the_level_give_no_points_twice():
    (line,) = lines("grid [[0, 1, 2], [1, 2, 2], [2, 2, 2]]; contours 1")
    assert sorted(line.tolist()) == [[0.5, 1.5], [1.5, 2.5]]
    assert value("points()", "grid [[2, 2, 2], [2, 1, 2], [2, 2, 2]]; contours 1") == 0


def test_an_area_with_a_hole_is_a_shape_with_one():
    ring = "pattern ring() { blank 99; fit rect(-3, -3, 6, 6); become -abs(sqrt(x^2 + y^2) - 1.5); contours -0.5, filled=true }"
    assert value("values(inside(ring()))", f"{ring}; scatter at=[[0, 0], [1.5, 0], [2.5, 0]]") == [
        False,
        True,
        False,
    ]
    for how in (
        "start ring()",
        'draw ring(), fill="red"',
        'polygon 4, radius=9; fill "red"; clip ring()',
    ):
        assert value("area()", f"{ring}; {how}") == pytest.approx(3 * np.pi, rel=0.01)


def test_levels_and_places():
    spec = "blank [5, 2]; become x; fit rect(10, 0, 10, 4); rotate 90; contours [3, 1, 3]"
    assert value("[values(level), values(x), values(y)]", spec) == near(
        [[1, 3], [-2, -2], [13, 17]]
    )


def test_what_has_no_contours_says_why():
    assert "run from 0 to 3" in said("blank 4; become x; contours 9; stroke width=level")
    assert "no contour at these" in said("blank 4; erase when true; contours 0.5, filled=true")
    assert "at least 2×2" in fault("blank [9, 1]; contours 0.5")
    assert "`grayscale` makes one" in fault('blank 4; become "red"; contours 0.5')
    assert "`marks` limit" in fault("noise 99; contours 0.5", limits={"marks": 50})


def noise(expression, **options):
    return run(f"blank 200; become {expression}", **options).pattern.cells


def test_noise_is_one_field_for_a_seed_and_an_item():
    field = "smooth_noise(x / 9, y / 9)"
    assert (noise(f"{field} - (0 * rand + {field})") == 0).all()
    assert value("smooth_noise(3 / 9, 5 / 9)", "let a = uniform()") == noise(field)[5, 3]
    run(
        'pattern p(k) { record v=smooth_noise(0.3) }; scatter 3; stamp p(index); expect std(recorded("v")) < 1e-15'
    )
    for other in (
        noise(field, seed=1),
        noise(field, item=1),
        noise("smooth_noise(x / 9, y / 9, 5)"),
    ):
        assert abs(np.corrcoef(other.ravel(), noise(field).ravel())[0, 1]) < 0.15
    assert run("require smooth_noise(0) > 0.8").ok


@pytest.mark.parametrize("octaves", [1, 4])
def test_noise_spreads_over_its_range_even_at_whole_numbers(octaves):
    values = noise(f"smooth_noise(x - 100, y - 100, octaves={octaves})")
    assert values.min() > 0 and values.max() < 1 and values.mean() == pytest.approx(0.5, abs=0.01)
    assert 0.08 < values.std() < 0.26


def test_noise_is_smooth_and_octaves_add_detail():
    def bend(octaves):
        values = noise(f"smooth_noise((x - 100) / 50, (y - 100) / 50, octaves={octaves})")
        return max(np.abs(np.diff(values, 2, axis)).max() for axis in (0, 1))

    assert bend(1) < 0.005 and bend(4) > 5 * bend(1)
