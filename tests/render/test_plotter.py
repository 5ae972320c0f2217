"""What `--plotter` writes, as vpype reads it."""

import numpy as np
import pytest
import shapely
import vpype
import vpype_cli
from support import run

MM = 96 / 25.4
PAGE = 'figure size="100mm", extent=100\n'


@pytest.fixture
def plot(cli):
    """Gives the lines of each layer, in millimetres from the middle of a 100 mm page, with y up."""

    def read(spec, *words):
        done = cli("a.pat", "--plotter", *words, spec=spec)
        assert done.status == 0, done.err
        read.notes, read.document = done.err, vpype.read_multilayer_svg("a.svg", 0.05, crop=False)
        return {
            layer.property("vp_color").as_hex(): shapely.MultiLineString(
                [np.column_stack([line.real / MM - 50, 50 - line.imag / MM]) for line in layer]
            )
            for layer in read.document.layers.values()
        }

    return read


def test_lines_are_cut_at_the_extent_and_sorted_by_colour(plot):
    spec = 'draw path([[-90, 10], [90, 10]]), stroke="red"; draw circle(50, 0, 20), stroke="blue"\n'
    layers = plot(PAGE + spec + 'draw path([[0, 0], [0, 5]]), stroke="red"')
    assert list(layers) == ["#ff0000", "#0000ff"]
    assert layers["#ff0000"].length == pytest.approx(105, abs=0.01)
    assert layers["#0000ff"].length == pytest.approx(20 * np.pi, abs=0.02)


def test_a_fill_is_hatched_and_hides_what_is_beneath(plot):
    spec = 'draw path([[-40, 0], [40, 0]]); draw rect(-20, -20, 40, 40), fill="red"; draw circle(0, 0, 10), fill="white"'
    layers = plot(PAGE + spec, "--pen", "0.25")
    shown = shapely.box(-20, -20, 20, 20) - shapely.Point(0, 0).buffer(10, 64)
    assert layers.keys() == {"#000000", "#ff0000"} and layers["#000000"].length == pytest.approx(
        40, abs=0.01
    )
    assert shown.buffer(0.02).covers(layers["#ff0000"])
    assert layers["#ff0000"].length == pytest.approx(shown.length + shown.area / 0.5, rel=0.01)


def test_a_star_is_hatched_by_the_even_odd_rule(plot):
    (lines,) = plot(
        PAGE
        + 'draw path([[40 * cos(144 * n), 40 * sin(144 * n)] for n in 0..4], closed=true), fill="red"'
    ).values()
    assert lines.distance(shapely.Point(0, 0)) > 12 and lines.distance(shapely.Point(22, 0)) < 0.5


def test_words_become_outlines_where_they_are_shown(plot, folder):
    spec = PAGE + 'text "Hog $x$", at=[5, -10], size=12, angle=30, align="right"'
    (lines,) = plot(spec).values()
    assert "<text" not in (folder / "a.svg").read_text()
    y, x = np.nonzero(np.asarray(run(spec).image(size=1000))[..., 0] < 128)
    shown = x.min() / 10 - 50, 50 - y.max() / 10, x.max() / 10 - 50, 50 - y.min() / 10
    assert lines.bounds == pytest.approx(shown, abs=0.3)


def test_a_grid_is_hatched_cell_by_cell(plot):
    (lines,) = plot('figure size="100mm"; grid [[0, 1], [1, 1]]').values()
    assert lines.bounds == pytest.approx((-50, 0, 0, 50), abs=0.1)


@pytest.mark.parametrize(
    "spec",
    [
        "sprout; repeat until NT >= 4000 { grow; branch }",
        'for n in 1..150 { draw circle(uniform(0, 30), uniform(0, 30), 1), fill="gray" }',
    ],
)
def test_the_pen_travels_no_more_than_after_linesort(plot, spec):
    plot(f'figure size="A4"; {spec}')
    ours = plot.document.pen_up_length()
    assert 0 < ours < 1.5 * vpype_cli.execute("read a.svg linesort").pen_up_length()


def test_no_line_is_lost_in_ordering(plot):
    spec = PAGE + "sprout; repeat until NT >= 900 { grow; branch }; record total=total_length()"
    (lines,) = plot(spec).values()
    assert lines.length == pytest.approx(run(spec).records[0]["total"], rel=1e-3)


def test_what_a_pen_cannot_do_is_said(plot, cli):
    spec = "for n in 1..20 { draw circle(n, 0, 1), stroke=hsl(17 * n, 1, 0.5, 0.5), width=0.5 }"
    assert len(plot(spec)) == 20
    assert all(words in plot.notes for words in ("20 pens", "whatever its width", "no opacity"))
    assert len(plot(f"figure colors=4; {spec}")) == 4 and "merged into 4" in plot.notes
    assert "a chart cannot" in cli("a.pat", "--plotter", spec="plot [1, 2], [3, 4]").err


def test_each_item_of_a_set_is_plotted(cli, folder):
    call = "a.pat", "--count", 2, "--jobs", 1, "--resume", "-o", "{item}.svg"
    cli(*call, spec='polygon 3 + item; fill "red"')
    cli(*call, "--plotter")
    assert 'groupmode="layer"' in (folder / "1.svg").read_text()


def test_a_line_that_is_drawn_after_a_fill_is_not_hidden_by_it(plot):
    spec = """
        grammar g { start -> "F" }
        derive g, length=10
        draw rect(-10, -10, 20, 50), fill="white"
        derive g, length=30
    """
    assert plot(PAGE + spec)["#000000"].length == pytest.approx(30, abs=0.01)


def test_a_clip_cuts_lines_as_shapely_does(plot):
    lines = "scatter spacing=8, within=rect(-50, -50, 100, 100); trace 360 * smooth_noise(x / 60, y / 60), length=30, spacing=3\n"
    star = "path([[(20 + 25 * (k % 2)) * cos(36 * k), (20 + 25 * (k % 2)) * sin(36 * k)] for k in 0..9], closed=true)"
    whole = shapely.MultiLineString([line.points for line in run(lines).pattern.contours])
    wanted = whole.intersection(shapely.Polygon(run(f"draw {star}").pattern.array()))
    (drawn,) = plot(f"{PAGE}{lines}clip {star}").values()
    assert drawn.length == pytest.approx(wanted.length, rel=1e-3)
    assert drawn.hausdorff_distance(wanted) < 0.02


def test_a_hatch_is_its_own_lines_and_hides_nothing(plot):
    layers = plot(
        PAGE
        + 'draw path([[0, -30], [0, 30]]), stroke="red"; draw rect(-20, -10, 40, 20), fill=hatch(2, 0, color="blue")'
    )
    assert layers["#0000ff"].length == pytest.approx(10 * 40, abs=0.05)
    assert layers["#ff0000"].length == pytest.approx(60, abs=0.01)


def test_cells_share_their_walls_and_dots_and_placed_grids_are_drawn(plot):
    (walls,) = plot(
        PAGE + "scatter at=[[a, b] for a in [-10, 10] for b in [-10, 10]]; voronoi"
    ).values()
    assert walls.length == pytest.approx(6 * 40, abs=0.05)
    (dot,) = plot(PAGE + "scatter at=[[10, 20]]; stroke width=6").values()
    assert dot.bounds == pytest.approx((7, 17, 13, 23), abs=0.05)
    (cell,) = plot(PAGE + "grid [[0, 1], [1, 1]]; scale [-10, 20]").values()
    assert cell.bounds == pytest.approx((-10, 20, 0, 40), abs=0.05)
