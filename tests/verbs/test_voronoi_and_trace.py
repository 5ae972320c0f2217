"""Cells against Qhull's, and traced lines against curves that are known."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree, Voronoi
from support import fault, near, run, said, value


def dots(spec):
    return run(spec).pattern.array()[:, :2]


def cells(spec):
    return np.array(
        [shapely.Polygon(one.points) for one in run(f"{spec}; voronoi").pattern.contours]
    )


def lines(spec):
    return [one.points for one in run(spec).pattern.contours]


@pytest.mark.parametrize("how", ["300", "300, density=exp(-x / 8)", "spacing=7", "3"])
@pytest.mark.parametrize("shape", ["rect(0, 0, 100, 60)", "circle(40, 0, 40)"])
def test_cells_are_qhulls(how, shape):
    spec = f"scatter {how}, within={shape}"
    points = dots(spec)
    outline = shapely.Polygon(run(f"draw {shape}").pattern.array())
    # Four far points close every cell.
    diagram = Voronoi(np.vstack([points, 1e4 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])]))
    corners = [diagram.vertices[diagram.regions[one]] for one in diagram.point_region[:-4]]
    theirs = [shapely.MultiPoint(one).convex_hull.intersection(outline) for one in corners]
    assert shapely.hausdorff_distance(cells(spec), theirs).max() < 1e-6
    centroids = shapely.get_coordinates(shapely.centroid(theirs))
    assert value("[values(x), values(y)]", f"{spec}; voronoi") == pytest.approx(
        centroids.T, abs=1e-6
    )


@pytest.mark.parametrize(
    ("points", "areas", "corners"),
    [
        ("[[k, 0] for k in 0..29]", [1] * 30, 4),
        ("[[0.1 * a + 1e5, 0.1 * b] for a in 0..5 for b in 0..5]", [0.01] * 36, 4),
        ("[[3, 4]]", [1], 4),
        ("[[0, 0], [0, 0], [2, 0]]", [4, 4, 4], 4),
    ],
)
def test_dots_on_a_line_a_lattice_or_one_another(points, areas, corners):
    made = cells(f"scatter at={points}")
    assert shapely.area(made) == pytest.approx(areas, rel=1e-6)
    assert set(shapely.get_num_coordinates(made)) == {corners + 1}


def test_dots_on_a_circle_give_equal_slices():
    made = cells("scatter at=[[cos(10 * k), sin(10 * k)] for k in 1..36], within=circle(0, 0, 2)")
    assert shapely.area(made) == pytest.approx(np.pi * 4 / 36, rel=1e-3)


def test_twins_and_strays_are_told():
    assert "drawn again for 1 of them" in said("scatter at=[[0, 0], [0, 0], [2, 0]]; voronoi")
    assert "no cell for 1 dot" in said("scatter 9; move [900, 0] when index == 0; voronoi")


def test_cells_keep_to_a_shape_with_holes_and_to_a_clip():
    word = 'pattern word() { text "B", size=100 }; scatter 60, within=word()'
    letter = value("area()", 'pattern word() { text "B", size=100 }; draw word(), fill="red"')
    painted = 'voronoi; fill "red"; stroke color="red", width=1'
    assert value("area()", f"{word}; {painted}") == pytest.approx(letter, rel=0.01)
    assert all(value("values(inside(word()))", f"{word}; voronoi"))
    assert shapely.area(cells("scatter 50; clip rect(0, 0, 200, 40)")).sum() == pytest.approx(4000)
    assert shapely.area(cells("scatter 50; scale [2, -1]; rotate 30")).sum() == pytest.approx(
        20_000
    )


def test_cells_and_lines_take_their_dots_colours_and_values(folder):
    (folder / "a.csv").write_text("x,y,value\n0,0,7\n4,0,\n8,0,2.5\n")
    assert value("values(level)", 'load "a.csv"; voronoi') == [7, -1, 2.5]
    assert value("values(level)", 'load "a.csv"; trace 90') == [7, -1, 2.5]
    red = 'scatter 2; fill "red" when index == 1'
    assert [one.fill for one in run(f"{red}; voronoi").pattern.contours] == [0, 0xFF0000FF]
    assert [one.stroke for one in run(f"{red}; trace 0").pattern.contours] == [-1, 0xFF0000FF]
    assert "not all of these shapes have a level" in fault("scatter 3; voronoi; stroke width=level")


def test_a_line_follows_its_field():
    (arc,) = lines("scatter at=[[5, 0]]; trace atan2(y, x) + 90, length=5 * pi")
    assert np.hypot(*arc.T) == pytest.approx(5, abs=1e-4) and arc[-1] == pytest.approx(
        [-5, 0], abs=2e-3
    )
    (curve,) = lines("scatter at=[[0, 1]]; trace atan2(y, 1), length=8, step=0.01")
    assert curve[:, 1] == pytest.approx(np.exp(curve[:, 0]), rel=1e-4)


def test_each_line_has_its_own_length_and_chance():
    made = lines("scatter 50; trace 360 * rand, length=1 + index / 7")
    assert {len(line) for line in made} == {2}
    ways = np.array([line[1] - line[0] for line in made])
    assert np.hypot(*ways.T) == pytest.approx(1 + np.arange(50) / 7)
    assert len(np.unique(np.arctan2(*ways.T).round(6))) == 50


@pytest.mark.parametrize("seed", range(3))
def test_lines_keep_their_spacing_and_go_on_until_they_must_stop(seed):
    field = "trace 500 * smooth_noise(x / 50, y / 50), length=30"
    made = np.array(
        [
            shapely.LineString(line)
            for line in lines(f"seed {seed}; scatter spacing=3; {field}, spacing=2")
        ]
    )
    tree = shapely.STRtree(made)
    one, other = tree.query(made, "dwithin", distance=2 - 1e-6)
    assert len(made) > 100 and (one == other).all()
    short = made[shapely.length(made) < 29.9]
    ends, others = tree.query(shapely.get_point(short, -1), "dwithin", distance=2.31)
    is_stopped = np.bincount(ends[short[ends] != made[others]], minlength=len(short)) > 0
    assert is_stopped.mean() > 0.97


def test_batches_change_no_line(monkeypatch):
    spec = "scatter spacing=5; trace 90 * rand + 400 * smooth_noise(x / 50, y / 50), length=20, spacing=2"
    whole = run(spec).digest
    monkeypatch.setattr("patternlang.models.dots.tracing._POINTS_AT_ONCE", 700)
    assert run(spec).digest == whole


def test_a_line_stops_at_itself_and_at_a_sink_but_not_at_just_the_spacing():
    (ring,) = lines("scatter at=[[5, 0]]; trace atan2(y, x) + 90, length=99, spacing=1, step=0.1")
    assert 1 <= np.hypot(*(ring[-1] - ring[0])) < 1.11
    (fall,) = lines("scatter at=[[5, 0]]; trace atan2(-y, -x), length=99, step=0.3")
    assert np.abs(fall[-1]).max() < 0.31
    rows = lines("scatter at=[[0, 0.1 * k] for k in 0..9]; trace 0, length=1, spacing=0.1")
    assert np.array([row[-1, 0] for row in rows]) == near([1] * 10)


def test_rough_and_endless_lines_are_told():
    assert "turns too quickly" in said("scatter 30; trace 720 * smooth_noise(x, y), length=40")
    assert "a longer `step`" in fault("scatter 1; trace 0, length=1e9, spacing=0.001")


def test_the_search_tree_finds_scipys_nearest():
    from patternlang.models.dots.search_tree import nearest_of, tree_of

    rng = np.random.default_rng(1)
    for count in (1, 2, 8, 9, 17, 1000):
        points, places = rng.normal(size=(count, 2)) ** 3, rng.normal(size=(500, 2))
        assert (nearest_of(tree_of(points), places) == KDTree(points).query(places)[1]).all()


@pytest.mark.parametrize(
    "made",
    [
        "scatter at=[[1, 1], [5, 2], [3, 7]]; voronoi",
        "scatter at=[[1, 1], [5, 2], [3, 7]]; trace 0, length=2",
    ],
)
@pytest.mark.parametrize("after", ["", "clip circle(3, 3, 30)", "rotate 20", "scatter at=this"])
def test_what_lay_behind_the_dots_stays_there_and_is_no_shape(made, after):
    frame = 'draw rect(-9, -9, 30, 30), fill="gold"'
    measure = "[values([x, y, index]), bounds()]"
    assert value(measure, f"{frame}; {made}; {after}") == value(measure, f"{made}; {after}")
    bare = run(f"{frame}; {made}; {after}; prune when index >= 0").image().convert("RGB")
    assert bare.getpixel((bare.width // 2, bare.height // 2)) == (255, 215, 0)


def test_each_cell_has_an_area_of_its_own():
    head = 'draw rect(0, 0, 100, 100), fill="gold"; scatter 12; voronoi; stroke width=2'
    own = "let own(n) = area(index == n)"
    cells = [shapely.Polygon(contour.points) for contour in run(head).pattern.contours]
    for ours, cell in zip(value("values(own(index))", f"{head}; {own}"), cells, strict=True):
        # It is measured on 256 pixels across, and an edge may be off by a quarter of one.
        pixel = np.ptp(np.reshape(cell.bounds, (2, 2)), axis=0).max() / 256
        assert ours == pytest.approx(cell.area, abs=cell.length * pixel / 4)
    dots = "scatter at=[[0, 0], [9, 0]]; stroke width=2 + x"
    assert value("[area(x < 1), area(false)]", dots) == pytest.approx([np.pi, 0], rel=2e-3)


def test_lines_stop_within_a_shape():
    spec = "scatter at=[[1, 1], [2, 3], [-0.1, 2]]; trace 0, length=9, step=0.25, within=rect(0, 0, 4.1, 4)"
    ends = [line.points[[0, -1]].tolist() for line in run(spec).pattern.contours]
    assert ends == [[[1, 1], [4, 1]], [[2, 3], [4, 3]]]
