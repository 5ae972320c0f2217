"""What `--plotter` writes, as vpype reads it."""

import re

import numpy as np
import pytest
import shapely
import shapely.affinity
import vpype
import vpype_cli
from support import fault, run

import patternlang

MM = 96 / 25.4
STRAY = 0.05
"""How far, in millimetres, a curve may be from its place."""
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
    # Chords that stray by s are shorter than their arcs by the share s / 3r.
    assert layers["#0000ff"].length == pytest.approx(20 * np.pi, rel=STRAY / 60)


def test_a_fill_is_hatched_and_hides_what_is_beneath(plot):
    spec = 'draw path([[-40, 0], [40, 0]]); draw rect(-20, -20, 40, 40), fill="red"; draw circle(0, 0, 10), fill="white"'
    layers = plot(PAGE + spec, "--pen", "0.25")
    shown = shapely.box(-20, -20, 20, 20) - shapely.Point(0, 0).buffer(10, 64)
    assert layers.keys() == {"#000000", "#ff0000"} and layers["#000000"].length == pytest.approx(
        40, abs=0.01
    )
    assert shown.buffer(STRAY).covers(layers["#ff0000"])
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


def test_a_grid_is_hatched_cell_by_cell_within_the_margin_of_a_drawing(plot):
    (lines,) = plot('figure size="100mm"; grid [[0, 1], [1, 1]]').values()
    assert lines.bounds == pytest.approx((-46, 0, 0, 46), abs=0.1)
    (lines,) = plot('figure size="100mm"; draw rect(0, 0, 1, 1)').values()
    assert lines.bounds == pytest.approx((-46, -46, 46, 46), abs=0.1)


@pytest.mark.parametrize(
    "spec",
    [
        "sprout; repeat until NT >= 4000 { grow; branch }",
        'for n in 1..150 { draw circle(uniform(0, 30), uniform(0, 30), 1), fill="gray" }',
    ],
)
def test_the_pen_travels_no_more_than_after_linesort(plot, spec):
    plot(f'figure size="A4"; {spec}')
    theirs = vpype_cli.execute("read a.svg linemerge linesort linesimplify")
    assert 0 < plot.document.pen_up_length() <= theirs.pen_up_length() + 1e-6


@pytest.mark.parametrize("name", ["classics/plant", "classics/hogeweg", "biology/neuron"])
def test_ink_and_travel_are_less_than_vpype_makes_of_the_plain_file(name, folder):
    result = patternlang.run_example(name)
    result.save("plain.svg", size="A4", background="none")
    result.save("plot.svg", size="A4", pens=["black"])
    ours = vpype_cli.execute("read plot.svg")
    theirs = vpype_cli.execute("read --layer 1 plain.svg linemerge linesort linesimplify")
    assert ours.length() < theirs.length() and ours.pen_up_length() < theirs.pen_up_length()


def test_no_line_is_lost_in_ordering(plot):
    spec = PAGE + "sprout; repeat until NT >= 900 { grow; branch }; record total=total_length()"
    (lines,) = plot(spec).values()
    assert lines.length == pytest.approx(run(spec).records[0]["total"], rel=1e-3)


def test_what_a_pen_cannot_do_is_said(plot, cli):
    spec = "for n in 1..20 { draw circle(n, 0, 1), stroke=hsl(17 * n, 1, 0.5, 0.5), width=0.5 }"
    assert len(plot(spec)) == 8
    said = "20 colours are merged into 8 pens", "whatever its width", "no opacity"
    assert all(words in plot.notes for words in said)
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
    assert drawn.hausdorff_distance(wanted) < STRAY + 0.002
    assert drawn.boundary.hausdorff_distance(wanted.boundary) < 0.002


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


def test_lines_that_lie_on_one_another_are_drawn_once(plot):
    boxes = "draw rect(-30, -10, 30, 20); draw rect(0, -5, 20, 10); draw rect(-20, 10, 5, 5)"
    (lines,) = plot(f"{PAGE}{boxes}; draw path([[-40, -10], [40, -10]])").values()
    assert lines.length == pytest.approx(100 + 50 + 15 + 50, abs=0.01)


def test_an_arc_on_a_circle_is_drawn_once_but_lines_that_cross_stay_whole(plot):
    (lines,) = plot(
        PAGE + "draw circle(0, 0, 30); draw circle(0, 0, 30, between=[13, 200])"
    ).values()
    assert lines.length == pytest.approx(60 * np.pi, rel=1e-3)
    (lines,) = plot(
        PAGE + "draw path([[-40, -1], [40, 1]]); draw path([[-40, 0], [40, 0]])"
    ).values()
    assert lines.length == pytest.approx(80 + np.hypot(80, 2), abs=0.02)


def test_of_two_lines_in_one_place_the_later_is_drawn_unless_it_has_the_papers_colour(plot):
    def line(start, style):
        return f"draw path([[{start}, 0], [{start + 20}, 0]]), {style}\n"

    layers = plot(PAGE + line(0, 'stroke="red"') + line(5, 'stroke="blue"'))
    assert [round(lines.length, 2) for lines in layers.values()] == [5, 20]
    halo = line(0, 'stroke="white", width=2')
    for spec in (halo + line(0, 'stroke="red"'), line(0, 'stroke="red", width=3') + halo):
        assert list(plot(PAGE + spec)) == ["#ff0000"]


def test_what_is_like_the_paper_takes_no_ink_unless_a_pen_is_like_it(plot):
    spec = f'{PAGE}draw rect(0, 0, 9, 9), fill="#fefefe"; draw circle(0, 0, 20), stroke="white"; draw circle(0, 0, 30)'
    (lines,) = plot(spec, "--pens", "black").values()
    assert lines.length == pytest.approx(60 * np.pi, rel=1e-3) and "takes no ink" in plot.notes
    assert list(plot(spec, "--pens", "black,white")) == ["#000000", "#ffffff"]


def test_dots_too_small_to_have_a_shape_are_still_read_by_vpype(plot):
    (dots,) = plot(
        f"{PAGE}scatter 50, within=circle(0, 0, 40), spacing=2; stroke width=0.0001"
    ).values()
    assert len(dots.geoms) == 50 and dots.length == pytest.approx(50 * STRAY, rel=0.3)


def test_points_on_a_straight_line_are_dropped(plot):
    (lines,) = plot(PAGE + 'grammar g { start -> "F+F"; F -> "FF" }; derive g, 5').values()
    assert shapely.get_num_coordinates(lines) == 3 and lines.length == pytest.approx(64, abs=0.01)


@pytest.mark.parametrize("style", ['fill="black"', 'stroke="black"'])
def test_a_small_dot_is_a_few_segments(plot, style):
    (lines,) = plot(f"{PAGE}draw circle(3, 4, 0.1), {style}").values()
    assert shapely.get_num_coordinates(lines) <= 6
    # An `exterior` is a ring, which GEOS 3.11 measures wrongly here.
    assert lines.hausdorff_distance(shapely.Point(3, 4).buffer(0.1).boundary) < 0.06


def test_a_line_of_no_length_is_a_dot_unless_it_is_covered(plot, folder):
    dots = "for x in [-20, 0, 0, 20] { draw path([[x, 9], [x, 9]]) }"
    plot(f'{PAGE}{dots}; draw circle(20, 9, 5), fill="white"; clip rect(-40, -40, 80, 80)')
    assert re.search(' d="([^"]*)"', (folder / "a.svg").read_text())[1].count("M") == 2


def test_haze_takes_no_pen_and_a_gradient_few(plot):
    tree = "sprout at=[0, 0, 0]; repeat 25 { grow; branch }"
    assert list(plot(f'{tree}; stroke color="sienna"')) == ["#a0522d"]
    assert 2 <= len(plot(f'{tree}; stroke color=mix("navy", "gold", rand)')) <= 6
    assert "colours are merged into" in plot.notes


def test_colours_that_were_chosen_one_by_one_keep_their_pens(plot):
    for colors in (["red", "crimson"], ["red", "green", "blue", "gold", "black", "purple", "cyan"]):
        spec = f"let all = {colors}; for n in 0..len(all) - 1 {{ draw circle(n, 0, 0.3), stroke=all[n] }}"
        plot(spec)
        assert names_of_layers(plot) == [
            f"{n} {name}".replace("cyan", "aqua") for n, name in enumerate(colors, 1)
        ]


def names_of_layers(plot):
    return [layer.property("vp_name") for layer in plot.document.layers.values()]


THREE_LINES = PAGE + "".join(
    f'draw path([[0, {y}], [{y}, {y}]]), stroke="{color}"\n'
    for y, color in [(10, "tomato"), (20, "#112"), (30, "darkred")]
)


def test_each_colour_goes_to_the_nearest_pen_and_its_layer_is_named_after_that(plot):
    layers = plot(THREE_LINES, "--pens", "green, 0.5 <fine>=black,#c00")
    assert {color: round(lines.length) for color, lines in layers.items()} == {
        "#000000": 20,
        "#cc0000": 40,
    }
    assert names_of_layers(plot) == ["2 0.5 <fine>", "3 #c00"]
    assert list(plot.document.layers) == [2, 3] and "nothing is drawn with green" in plot.notes


def test_pens_may_come_from_the_spec_from_python_or_from_a_picture(plot, cli, folder):
    assert list(plot(f'figure pens=["black", rgb(200, 0, 0)]; {THREE_LINES}')) == [
        "#000000",
        "#c80000",
    ]
    assert list(plot(f'figure pens=["red"]; {THREE_LINES}', "--pens", "navy")) == ["#000080"]
    run(THREE_LINES).save("b.svg", pens=["ink=navy"])
    assert cli("b.svg", "-o", "c.svg").status == 0
    assert 'label="1 ink"' in (folder / "c.svg").read_text()


def test_a_set_is_made_again_for_other_pens(cli, folder):
    call = "a.pat", "--count", 1, "--jobs", 1, "--resume", "-o", "{item}.svg", "--pens"
    cli(*call, "red", spec="polygon 3")
    cli(*call, "blue")
    assert 'label="1 blue"' in (folder / "0.svg").read_text()


@pytest.mark.parametrize(
    ("pens", "message"), [("blak", "black"), ("red,", "not a colour"), ("none", "no opacity")]
)
def test_faulty_pens_are_refused(cli, pens, message):
    assert message in cli("a.pat", "--pens", pens, spec="polygon 3").err
    assert message in fault(f"figure pens={pens.split(',')}")
    with pytest.raises(patternlang.SpecError, match="a list of colours"):
        run("polygon 3").styled(pens=pens)


def test_a_grid_of_many_shades_takes_the_pens_that_there_are(plot):
    layers = plot('figure size="100mm"; blank 50; become x / 49', "--pens", "black,gray")
    black, gray = (lines.bounds for lines in layers.values())
    assert black[0] == pytest.approx(-46, abs=0.1) and black[2] <= gray[0] + 0.1 and gray[2] < 35


def directions(lines):
    """The directions of the steps that are not level or upright, in whole degrees."""
    steps = np.concatenate([np.diff(line.coords, axis=0) for line in lines.geoms])
    long_steps = steps[np.hypot(*steps.T) > 5]
    return set(np.rint(np.degrees(np.arctan2(*long_steps.T[::-1]))) % 180) - {0, 90}


def test_each_colour_is_hatched_at_an_angle_of_its_own_even_with_one_pen(plot):
    spec = f'{PAGE}draw rect(-40, 0, 30, 30), fill="red"; draw rect(0, 0, 30, 30), fill="blue"'
    assert [directions(lines) for lines in plot(spec).values()] == [{45}, {135}]
    assert [directions(lines) for lines in plot(spec, "--pens", "black").values()] == [{45, 135}]


def test_a_hatch_is_cut_exactly_at_its_shape_its_clip_and_what_covers_it(plot):
    spec = """draw rect(-30, -30, 60, 60), fill=hatch(3, 30, color="red")
      draw rect(-5, -40, 10, 80), fill="white"
      clip path([[-40, -20], [40, -25], [0, 45]], closed=true)"""
    (lines,) = plot(PAGE + spec).values()
    shown = shapely.box(-30, -30, 30, 30) - shapely.box(-5, -40, 5, 40)
    shown &= shapely.Polygon([(-40, -20), (40, -25), (0, 45)])
    level = shapely.MultiLineString([[(-99, y), (99, y)] for y in np.arange(-61.5, 62, 3)])
    wanted = shapely.affinity.rotate(level, 30, origin=(0, 0)) & shown
    assert lines.hausdorff_distance(wanted) < 0.005
    assert lines.length == pytest.approx(wanted.length, abs=0.05)


def test_the_command_says_the_lengths_that_vpype_measures(plot):
    plot('figure size="A5"; sprout; repeat 30 { grow; branch }; stroke color="red" when x > 0')
    ink, travel = re.search("2 pens, (.*) mm of ink and (.*) mm of travel", plot.notes).groups()
    assert int(ink.replace(",", "")) == pytest.approx(plot.document.length() / MM, abs=0.6)
    assert int(travel.replace(",", "")) == pytest.approx(
        plot.document.pen_up_length() / MM, abs=0.6
    )
