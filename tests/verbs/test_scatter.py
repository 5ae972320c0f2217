"""Thrown dots, against SciPy's neighbours and the laws that they should follow."""

import csv

import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.spatial import KDTree
from support import fault, near, run, said, value, write_map

HOLLOW = "path([[0, 0], [60, 0], [60, 60], [30, 12], [0, 60]], closed=true)"
SHAPES = {
    "rect(-5, 3, 80, 20)": shapely.box(-5, 3, 75, 23),
    "circle(1000, 0, 30)": shapely.Point(1000, 0).buffer(30.0001, 256),
    HOLLOW: shapely.Polygon([[0, 0], [60, 0], [60, 60], [30, 12], [0, 60]]),
}


def dots(spec, **options):
    return run(spec, **options).pattern.array()[:, :2]


def gaps_of(points):
    return KDTree(points).query(points, 2)[0][:, 1]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_a_filling_keeps_its_spacing_and_leaves_no_room(shape, seed):
    points = dots(f"scatter within={shape}, spacing=2", seed=seed)
    area = SHAPES[shape]
    assert shapely.contains_xy(area, *points.T).all() and gaps_of(points).min() >= 2
    probes = np.random.default_rng(seed).uniform(area.bounds[:2], area.bounds[2:], (100_000, 2))
    probes = probes[shapely.contains_xy(area.buffer(-0.13), *probes.T)]
    assert KDTree(points).query(probes)[0].max() < 2.01


def test_a_filling_is_as_dense_as_random_sequential_packing():
    """Discs that are thrown until none fits cover 0.547 of the plane."""
    points = dots("scatter within=rect(0, 0, 200, 200), spacing=1")
    inner = (np.abs(points - 100) < 95).all(axis=1).sum()
    assert inner * np.pi / 4 / 190**2 == pytest.approx(0.547, abs=0.003)


@pytest.mark.parametrize("spacing", [0, 1e-6, 0.9])
def test_dots_are_even_and_in_no_order(spacing):
    points = dots(f"scatter 4000, spacing={spacing}")
    assert len(points) == 4000
    for some in (points, points[:400], points[-400:]):
        assert all(stats.kstest(axis / 100, "uniform").pvalue > 0.001 for axis in some.T)


def test_more_dots_leave_the_first_where_they_were():
    assert (dots("scatter 3000")[:10] == dots("scatter 10")).all()


@pytest.mark.parametrize("how", ["3000", "3000, spacing=0.2", "spacing=0.9", "3000, relax=25"])
def test_dots_follow_their_density(how):
    x = dots(f"scatter {how}, density=x")[:, 0]
    assert stats.kstest(x / 100, lambda t: t * t).statistic < 0.03


def test_a_peak_that_the_survey_misses_is_not_cut_off():
    """The ridge has half of all the density, and lies between two columns of the first probes."""
    x = dots("scatter 2000, density=1000 if x in 50..50.1 else 1")[:, 0]
    assert (np.abs(x - 50.05) <= 0.05).mean() == pytest.approx(0.5, abs=0.04)


def test_a_random_picture_stays_the_same_while_it_is_read():
    spec = "pattern p() { noise size=4; scale 25; record made=1 }; scatter spacing=2, density=field(p()) > 0.5"
    result = run(spec)
    assert len(result.records) == 1
    run(
        spec.replace("scatter", "let kept = p(); scatter").replace("field(p())", "field(kept)")
        + "; expect min(values(field(kept))) > 0.5"
    )
    assert len(result.pattern) == len(
        dots(
            spec.replace("scatter", "let kept = p(); scatter").replace("field(p())", "field(kept)")
        )
    )


def test_a_round_moves_each_dot_to_the_centroid_of_its_cell():
    before = dots("scatter 40")
    cells = shapely.voronoi_polygons(
        shapely.MultiPoint(before), extend_to=shapely.box(0, 0, 100, 100)
    )
    cells = shapely.intersection(shapely.get_parts(cells), shapely.box(0, 0, 100, 100))
    centroids = shapely.get_coordinates(shapely.centroid(cells))
    # The ground is 2^15 samples, so a cell's edge may be off by half of the step between them.
    step = 100 / 2**7.5
    assert KDTree(centroids).query(dots("scatter 40, relax=1"))[0].max() < step / 2


def test_relaxing_keeps_the_spacing_and_the_shape():
    points = dots(f"scatter 150, within={HOLLOW}, spacing=2.5, density=1 + y, relax=15")
    assert gaps_of(points).min() >= 2.5 and shapely.contains_xy(SHAPES[HOLLOW], *points.T).all()


def test_more_rounds_leave_the_gaps_more_even():
    spreads = [gaps_of(dots(f"scatter 300, relax={rounds}")).std() for rounds in (0, 2, 8, 32)]
    assert spreads == sorted(set(spreads), reverse=True)


@pytest.mark.parametrize(
    "spec",
    [
        "scatter 3000, density=exp(-((x - 50)^2 + (y - 50)^2) / 20)",
        "scatter at=[[k % 7, 0] for k in 1..30]",
        "scatter at=[[0, k^3] for k in 1..200] + [[1e9, -1e9]]",
        "sprout at=[0, 0, 0]; repeat 25 { grow; branch }",
    ],
)
def test_nearest_is_scipys(spec):
    pattern = run(spec).pattern
    points = pattern.array() if pattern.kind == "tree" else pattern.array()[:, :2]
    assert value("values(nearest)", spec) == pytest.approx(gaps_of(points), rel=1e-12)


def test_nearest_counts_those_that_are_not_picked_but_no_gaps():
    assert value("values(nearest, index != 1)", "scatter at=[[0, 0], [1, 0], [5, 0]]") == [1, 4]
    assert value("values(nearest)", "blank [4, 1]; erase when x in 1..2; scale 2") == [6, 6]
    assert value("values(nearest)", "for a in [0, 3] { draw circle(a, 0, 1) }") == [3, 3]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("scatter", "needs a count, a `spacing` or `at`"),
        ("scatter 3, within=circle(0, 0, 1), spacing=3", "only 1 of 3 dots fit"),
        ("scatter 10^6, spacing=200", "only 1 of 1,000,000 dots fit"),
        ("scatter 900, spacing=5, density=x < 30", "of 900 dots fit"),
        ("scatter spacing=1e-9", "a wider `spacing`"),
        ("scatter 10^9", "`points` limit"),
        ("scatter 5, density=0", "the density is 0 all over"),
        ("scatter 5, density=x - 50", "at least 0"),
        ("scatter 5, density=nearest", "it is read here for places between elements"),
        ("scatter 5, within=path([[0, 0], [1, 0], [2, 0]], closed=true)", "no area"),
        ("scatter 5, within=path([[0, 0], [1, 1]])", "scatter along="),
        ("scatter 5, within=sphere(0, 0, 0, 1)", "a shape in the plane"),
        ("sprout; scatter 5", "spans no area"),
        ("scatter 5 when x > 0", "`density=` takes a condition"),
        ("scatter 5, at=[[0, 0]]", "no dots are thrown"),
        ("scatter along=circle(0, 0, 1)", "either a count or a `spacing`"),
        ("scatter 3, along=circle(0, 0, 1), relax=2", "no other way"),
        ("scatter 3, along=path([[1, 1], [1, 1]])", "no line of any length"),
        ("scatter 3; stroke width=heading", "no heading"),
        ("scatter 1; stroke width=nearest", "only one element"),
        ("plot [1], [1]; let chart = this; clear; scatter at=chart", "a chart has no elements"),
    ],
)
def test_what_cannot_be_done_is_said(spec, words):
    assert words in fault(spec)


def test_no_dots_are_a_pattern_too(folder):
    result = run(
        'scatter 0, relax=2; fill "red"; stroke width=nearest; rotate 9; mirror; expect points() == 0'
    )
    for name in ("a.png", "a.svg", "a.csv"):
        result.save(name)
    assert "no cells" in said("scatter 0; voronoi; stroke width=1")
    assert "no dot gives a line" in said("scatter at=[]; trace 0")


def test_dots_fall_in_the_pattern_so_far_and_it_stays_beneath():
    assert (np.abs(dots("polygon 4; scatter 200")).sum(axis=1) < 1).all()
    assert np.ptp(dots("blank [8, 2]; move [50, 0]; scatter 500"), axis=0) == pytest.approx(
        [8, 2], abs=0.1
    )
    for start in ("polygon 4", "blank 4", "sprout; fan 2", "scatter 3"):
        assert run(f"{start}; scatter 5").pattern.backdrop
        assert not run(f"{start}; scatter 5, keep=false").pattern.backdrop
        assert not run(f"{start}; scatter at=this").pattern.backdrop
        assert run(f"{start}; scatter at=this, keep=true").pattern.backdrop
    assert len(run("polygon 4; sprout; scatter at=this").pattern.backdrop) == 1


def test_at_takes_the_elements_that_are_picked():
    assert dots("grid [[1, 0], [0, 0]]; scatter at=this when cell == 1").tolist() == [[0.5, 1.5]]
    assert dots("sprout; fan 1; scatter at=this when tip") == near([[0, 2]])
    assert dots("scatter at=[[1, 2], [3, 4]] when x > 2").tolist() == [[3, 4]]
    assert "leaves 1 out" in said("scatter at=[[1, 2], [3, 4]], within=rect(0, 0, 2, 9)")


@pytest.mark.parametrize(
    ("how", "places", "headings"),
    [
        ("3, along=path([[0, 0], [1, 0], [1, 0], [1, 3]])", [[0, 0], [1, 1], [1, 3]], [0, 90, 90]),
        (
            "spacing=0.1, along=path([[0, 0], [0.3, 0]])",
            [[0, 0], [0.1, 0], [0.2, 0], [0.3, 0]],
            [0] * 4,
        ),
        ("spacing=3.5, along=rect(0, 0, 3, 1)", [[0, 0], [3, 1]], [0, 180]),
        ("2, along=rect(0, 0, 3, 1); scale [-1, 2]", [[0, 0], [-3, 2]], [180, 0]),
    ],
)
def test_dots_along_lines(how, places, headings):
    assert dots(f"scatter {how}") == near(places)
    assert np.abs(value("values(heading)", f"scatter {how}")) == near(headings)


def test_dots_move_one_by_one_and_join_others():
    start = "scatter at=[[0, 0], [1, 0]]"
    assert dots(f"{start}; move [0, x + 1] when index == 1").tolist() == [[0, 0], [1, 2]]
    assert dots(f"{start}; overlay this, at=[0, 5]")[:, 1].tolist() == [0, 0, 5, 5]
    assert dots(f"{start}; stamp this, scale=0.25")[:, 0].tolist() == [0, 0.25, 1, 1.25]
    assert dots(f'{start}; mirror "x"')[:, 0].tolist() == [0, 1, -1]
    assert "only dots move one by one" in fault("polygon 3; move [x, 0]")


def rows_of(result):
    result.save("out.csv")
    with open("out.csv", newline="") as file:
        return list(csv.reader(file))


def test_a_table_is_written_back_as_it_has_become(folder):
    (folder / "a.csv").write_text("name,y,x,class\na,1,2,oak\nb,,,ash\nc,3,4,elm\n")
    rows = rows_of(run('load "a.csv"; prune when index == 0; move [10, 0.5]; record n=1'))
    assert rows == [["name", "y", "x", "class"], ["c", "3.5", "14.0", "elm"], ["b", "", "", "ash"]]
    assert rows_of(run("scatter at=[[1, 2]]")) == [["x", "y"], ["1.0", "2.0"]]
    assert rows_of(run("scatter at=[[1, 2]]; record n=points()")) == [["n"], ["1"]]


def test_a_tables_points_read_a_map_on_the_earth(folder):
    write_map("map.tif", np.arange(6, dtype=np.uint8).reshape(2, 3))
    (folder / "a.csv").write_text("x,y,value\n300075,4099985,1\n300010,4099950,1\n")
    head = 'load "map.tif"; let map = this; load "a.csv"'
    assert value("values(cell(of=map))", head) == [2, 3]
    assert "map's CRS" in said(f"{head}; record v=values(cell(of=map))")
