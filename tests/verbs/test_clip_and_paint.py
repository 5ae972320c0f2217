"""Clips, hatches and centroids against Shapely's; and which shapes a verb takes."""

import numpy as np
import pytest
import shapely
from support import fault, near, run, said, value

from patternlang.patterns.color import CLEAR, INK

RED, BLUE = 0xFF0000FF, 0x0000FFFF
STAR = "path([[(5 + 9 * (k % 2)) * cos(36 * k), 14 + (5 + 9 * (k % 2)) * sin(36 * k)] for k in 0..9], closed=true)"
TREE = "sprout U=3; repeat 16 { grow U=3; branch DBT=20 }"
ROW = "for a in [0, 3, 6] { draw rect(a, 0, 2, 2) }"


def polygon_of(shape):
    return shapely.Polygon(run(f"draw {shape}").pattern.array())


def steps_of(tree):
    points, has_step = tree.array()[:, :2], tree.parent >= 0
    return shapely.linestrings(np.stack([points[tree.parent], points], axis=1)[has_step])


def pieces_of(spec):
    return [
        one
        for mark in run(spec).pattern.all_marks()
        for piece in mark.pieces()
        for one in piece.contours()
    ]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", [STAR, "circle(3, 12, 9)", "rect(-99, 7.2, 200, 0.5)"])
def test_a_tree_is_cut_as_shapely_cuts_it(shape, seed):
    wanted = shapely.intersection(steps_of(run(TREE, seed=seed).pattern), polygon_of(shape))
    spec = f"seed {seed}; {TREE}; clip {shape}"
    tree = run(spec).pattern
    assert (tree.parent < np.arange(len(tree))).all()
    assert shapely.union_all(steps_of(tree)).hausdorff_distance(shapely.union_all(wanted)) < 1e-9
    assert value("total_length()", spec) == pytest.approx(shapely.length(wanted).sum())


def test_a_clipped_tree_keeps_its_widths_and_depth_and_grows_on():
    trunk = run(f'{TREE}; clip rect(-1, -1, 2, 3); stroke color="red"').pattern
    assert trunk.drawn_width()[1] == pytest.approx(run(TREE).pattern.drawn_width()[1])
    assert run('sprout U=2; rotate 45, "x"; clip rect(-1, -1, 2, 2)').pattern.array() == near(
        [[0, 0, 0], [0, 1, 1]]
    )
    assert run("sprout U=2; clip rect(-1, 1, 2, 9); grow U=2").pattern.y.tolist()[:2] == [1, 2]
    assert not run("soma 1, stems=1; clip rect(-1, 0.5, 2, 9)").pattern.somata().any()
    assert "none of the tree" in fault("sprout; clip circle(9, 9, 1)")


def test_what_is_drawn_on_a_tree_is_clipped_and_keeps_its_turn():
    spec = 'figure extent=4, size=40; sprout at=[0, -2]; draw rect(-2, -2, 4, 4), fill="red"; repeat 4 { grow ST=999 }; stroke width=1, color="blue"; clip rect(-1, -3, 2, 9)'
    picture = run(spec).image()
    assert [picture.getpixel((x, 10)) for x in (5, 12, 20)] == [
        (255, 255, 255),
        (255, 0, 0),
        (0, 0, 255),
    ]


@pytest.mark.parametrize(
    "made",
    [
        "voronoi",
        "trace 360 * smooth_noise(x / 9, y / 9), length=9",
        "stamp rect(-1, -1, 2, 2), angle=90 * rand",
    ],
)
def test_a_clip_removes_the_shapes_that_it_hides(made):
    spec = f"pattern p() {{ scatter 150, within=rect(-20, -5, 40, 40); {made} }}; draw path([[99, 99], [99, 98]]); overlay p()"
    shapes = [
        (shapely.Polygon if one.closed else shapely.LineString)(one.points)
        for one in pieces_of(spec)
    ]
    assert (
        value("points()", f"{spec}; clip {STAR}")
        == shapely.intersects(shapes, polygon_of(STAR)).sum()
    )


def test_a_clip_keeps_a_wide_line_that_reaches_in_and_a_shape_around_it():
    spec = "draw path([[-9, 2], [9, 2]]), width=2.2; draw path([[-9, 2], [9, 2]]), width=1.8; polygon 4, radius=9; clip circle(0, 0, 1)"
    assert [one.width for one in run(spec).pattern.contours] == [2.2, None]


@pytest.mark.parametrize(
    "after", ["", "rotate 40; move [3, 1]", "scale [-1, 1]", "clip rect(-99, -99, 999, 999)"]
)
def test_a_clipped_area_is_shapelys(after):
    wanted = polygon_of(STAR).intersection(polygon_of("circle(6, 12, 9)")).area
    assert value(
        "area()", f'draw circle(6, 12, 9), fill="red"; clip {STAR}; {after}'
    ) == pytest.approx(wanted, rel=0.003)


def test_clips_and_prunes_on_dots_and_cells():
    assert value("values(x)", "scatter at=[[1, 1], [5, 1]]; clip circle(0, 0, 2)") == [1]
    grid = run("blank [2, 3]; clip rect(0, 0, 1, 1)").pattern
    assert grid.known().tolist() == [[False, False], [False, False], [True, False]]
    assert (grid.excluded == grid.missing).all()
    assert value("points()", "noise 9; prune when x > 3; inpaint; fill_missing 0") == 36
    drawn = run(
        'blank 8, value=1; draw rect(0, 0, 8, 8), fill="red"; clip rect(0, 0, 8, 2); figure size=8'
    ).image()
    assert (drawn.getpixel((4, 7)), drawn.getpixel((4, 1))) == ((255, 0, 0), (255, 255, 255))


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ('polygon 3; clip circle(9, 9, 1); fill "red"', "no shape is left"),
        ("scatter 3; clip circle(-9, 9, 1)", "none of the scatter"),
        ("scatter 3; stamp circle(0, 0, 1); prune when index == 0", "stays where it is"),
        ("polygon 3; clip circle(0, 0, 0.6); let a = this; scatter 3, within=a", "counts whole"),
        ("draw sphere(0, 0, 0, 1); clip circle(0, 0, 0.5)", "kept or removed whole"),
        (f'{ROW}; fill "red" when x < 2', "only the last contour"),
        ('scatter 3; trace 0; fill "red"', "open lines have no inside"),
        ("scatter 3; voronoi; fill random_color()", "draws once here, so all the shapes"),
        ("scatter 3; stamp circle(0, 0, 1), angle=uniform()", "so all the dots"),
        ("blank 4; erase when x < 1; record n=points(missing)", "`share(missing)`"),
    ],
)
def test_notes(spec, words):
    assert words in said(spec)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ('polygon 3; clip circle(0, 0, 1); rotate 9, "x"', "cannot be set in space"),
        ("scatter 3; voronoi; deflect GA=1", "clipped, hatched or many"),
        ("scatter 3; fill hatch(1)", "dots cannot be hatched"),
        ("sprout; fill hatch(1)", "points cannot be hatched"),
        ("polygon 3; stroke color=hatch(1)", "only a fill can be hatched"),
        ("draw sphere(0, 0, 0, 1), fill=hatch(1)", "in space cannot be hatched"),
        ("polygon 3, radius=1000; fill hatch(1e-6)", "`vertices` limit"),
        ('sprout; stamp circle(0, 0, 1); move [1, 0]; fill "red"', "`all=true` paints the stamps"),
        ("draw circle(0, 0, 1, between=[0, 400])", "at most 360"),
        ('pattern a() { text "a" }; scatter 3, within=a()', "give `size=`"),
        ('pattern a() { text "字", size=1 }; scatter 3, within=a()', "the font has no"),
    ],
)
def test_refusals(spec, words):
    assert words in fault(spec)


@pytest.mark.parametrize("angle", [0, 30, 90, -135])
def test_a_hatch_is_its_lines_cut_by_shapely(angle):
    along, across = np.array([[1, 1j]]).T * np.exp(1j * np.radians(angle))
    ends = (np.arange(-60, 60)[:, None] + 0.5) * 0.7 * across + np.array([-99, 99]) * along
    wanted = shapely.MultiLineString(list(np.stack([ends.real, ends.imag], -1))).intersection(
        polygon_of(STAR)
    )
    for spec in (
        f"draw {STAR}, fill=hatch(0.7, {angle})",
        f"draw {STAR}; fill hatch(0.7, {angle})",
    ):
        drawn = shapely.MultiLineString([one.points for one in pieces_of(spec) if one.stroke])
        assert (
            drawn.length == pytest.approx(wanted.length) and drawn.hausdorff_distance(wanted) < 1e-9
        )


def test_a_hatch_moves_with_its_shape_and_goes_wherever_a_fill_does():
    def hatching(spec):
        return np.array(
            sorted(
                sorted(one.points.round(9).tolist()) for one in pieces_of(spec) if not one.closed
            )
        )

    plain = hatching("draw rect(0, 0, 4, 2), fill=hatch(1, 0)")
    assert plain == near([[[0, 0.5], [4, 0.5]], [[0, 1.5], [4, 1.5]]])
    assert hatching("draw rect(0, 0, 4, 2), fill=hatch(1, 0); scale [1, 3]") == near(plain * [1, 3])
    for spec in (
        "grammar g { start -> put(rect(0, 0, 4, 2), fill=hatch(1, 0)) }; derive g",
        "grammar g { start -> put(rect(0, 0, 4, 2)), put(rect(9, 0, 1, 1)) }; derive g; fill hatch(1, 0), all=true when x < 5",
        "scatter at=[[1, 0.3]]; stamp rect(-0.5, -0.15, 2, 1), scale=2; fill hatch(1, 0)",
        'scatter at=[[2, 1], [6, 1]], within=rect(0, 0, 8, 2); voronoi; fill hatch(1, 0) if x < 4 else "red"',
        'grammar g { start -> a(0), a(1); a(n) -> put(rect(0, 0, 4, 2), fill=hatch(1, 0) if n == 0 else "red") }; derive g',
    ):
        assert hatching(spec) == near(plain), spec


@pytest.mark.parametrize(
    ("rules", "fills"),
    [
        ('fill "red"', [CLEAR, CLEAR, RED]),
        ('fill "red", all=true', [RED, RED, RED]),
        ('fill "red" if x < 2 else "blue", all=true when index != 1', [RED, CLEAR, BLUE]),
        ('prune when x > 5; fill "red"', [CLEAR, RED]),
        ('clip rect(0, 0, 4, 9); fill "red"', [CLEAR, RED]),
        (
            'scatter at=[[0, 0], [1, 0]]; voronoi; fill "red" when index == 0',
            [CLEAR] * 3 + [RED, CLEAR],
        ),
        (
            'stamp circle(0, 0, 1) when x < 5; stamp circle(0, 0, 1) when x > 3; fill "red"',
            [CLEAR] * 5 + [RED] * 2,
        ),
        ('scatter at=this; voronoi; polygon 3; fill "red"', [CLEAR] * 3 + [RED]),
    ],
)
def test_which_shapes_fill_takes(rules, fills):
    assert [one.fill for one in pieces_of(f"{ROW}; {rules}")] == fills


PACKED = "grammar g { start -> put(rect(0, 0, 2, 2)), put(circle(4, 1, 1)), put(path([[6, 0], [6, 4], [8, 4]])) }; derive g"
APART = "draw rect(0, 0, 2, 2); draw circle(4, 1, 1); draw path([[6, 0], [6, 4], [8, 4]])"


@pytest.mark.parametrize(
    "rules",
    [
        'fill "red", all=true',
        'stroke width=x, all=true; fill "red", all=true',
        'fill "red", all=true; stroke all=true when index > 0',
        'stroke color="blue", all=true when y < 2',
    ],
)
@pytest.mark.parametrize("moved", ["", 'rotate 0, "x"'])
def test_packed_shapes_are_painted_as_single_ones(rules, moved):
    def styles(spec):
        return [
            (one.fill, one.stroke, one.width and round(one.width, 9)) for one in pieces_of(spec)
        ]

    plain = f"{PACKED}; stroke all=true"
    assert styles(f"{plain}; {moved}; {rules}") == styles(
        f"{plain}; let a = this; clear; {APART}; {rules}"
    )


@pytest.mark.parametrize("start", [PACKED, APART])
def test_a_shapes_place_is_its_centroid(start):
    bent = shapely.LineString([[6, 0], [6, 4], [8, 4]]).centroid
    assert value("[values(x), values(y)]", start) == near([[1, 4, bent.x], [1, 1, bent.y]])
    star = polygon_of(STAR).centroid
    assert value("values(y)", f"draw {STAR}; move [1e8, 0]") == pytest.approx([star.y])


def test_stamps_of_any_kind_are_painted_in_the_planes_units():
    stamp = 'pattern p() { polygon 3; text "a"; sprout }; scatter 1; stamp p(), scale=5; stroke width=2, color="red"'
    contour, label, tree = run(stamp).pattern.marks[0].pieces()
    assert (contour.width, contour.stroke, label.color) == (2, RED, RED)
    assert (tree.pattern.width[1] * tree.place.scale, tree.pattern.color[1]) == (2, RED)
    assert run('sprout; fill "red" when y > 0').pattern.color.tolist() == [INK, RED]


def test_arcs_and_curves():
    arc = run("draw circle(1, 2, 3, between=[-30, 100])").pattern.array() - (1, 2)
    assert np.hypot(*arc.T) == pytest.approx(3) and np.degrees(np.arctan2(*arc.T[::-1]))[
        [0, -1]
    ] == near([-30, 100])
    assert polygon_of("circle(0, 0, 2, between=[0, 90], closed=true)").area == pytest.approx(
        np.pi, rel=1e-3
    )
    assert (
        value(
            "vertices()", "grammar g { start -> put(circle(0, 0, 1, between=[0, 90])) }; derive g"
        )
        == 46
    )

    corners = np.array([[0, 0], [1, 3], [1.2, 3], [6, -1.0], [3, -2]])
    curve = run(f"draw path({corners.tolist()}, closed=true, smooth=true)").pattern.array()
    assert curve[::16] == near(corners) and curve[16:32] == near(catmull_rom(corners[:4]))
    again = [corners[0], *corners, corners[0]]
    assert run(f"draw path({np.array(again).tolist()}, true, smooth=true)").pattern.array() == near(
        curve
    )
    assert run(f"draw path({corners.tolist()}, smooth=true)").pattern.array()[::16] == near(corners)


def catmull_rom(points):
    """The middle span of four points, by Barry and Goldman's pyramid."""
    knots = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T) ** 0.5)])
    t = np.linspace(knots[1], knots[2], 16, endpoint=False)[:, None]

    def between(one, other, start, end):
        return one + (other - one) * (t - knots[start]) / (knots[end] - knots[start])

    a = [between(points[k], points[k + 1], k, k + 1) for k in range(3)]
    return between(between(a[0], a[1], 0, 2), between(a[1], a[2], 1, 3), 1, 2)


def test_letters_as_a_shape_lie_where_they_are_written():
    words = 'text "Bé 8\\nlin", at=[1, 0], size=3, angle=10, align="right"'
    written = run(f"figure extent=16, size=400; {words}").image().convert("L")
    drawn = (
        run(f'figure extent=16, size=400; pattern p() {{ {words} }}; draw p(), fill="black"')
        .image()
        .convert("L")
    )
    written, drawn = np.asarray(written) < 128, np.asarray(drawn) < 128
    assert (written & drawn).sum() > 0.9 * (written | drawn).sum() > 1000


def red_pixels(spec):
    red, green, _ = np.asarray(run(spec).image().convert("RGB")).astype(int).T
    return red - green > 128


BUD = "pattern bud(color) { draw circle(0, 0, 0.3), fill=color }"


@pytest.mark.parametrize(
    ("start", "picked", "condition"),
    [
        ("grid [[1, 1, 0], [0, 0, 0], [0, 1, 0]]", "x < 2", "cell == 1"),
        ("grid [[1, 1, 0], [0, 0, 0], [0, 0, 0]]; let g = this", "y < 2", "field(g) > 0.5"),
        ("blank 300; become x < 2", "x < 4 and y % 99 == 0", "count(1) > 3 and y > 50"),
        ("scatter 12, along=circle(0, 0, 3)", "index > 2", "sin(heading) > 0"),
        ("scatter 12, along=circle(0, 0, 3)", "index > 2", "index == 3"),
        (TREE, "tip", "order > 0 and x > 0"),
        (ROW, "x > 2", "nearest == 3 and index == 2"),
    ],
)
def test_stamps_are_painted_by_the_names_of_their_elements(start, picked, condition):
    head = f"{BUD}; {start}"
    ours = f'{head}; stamp bud("blue") when {picked}; fill "red" when {condition}'
    theirs = f'{head}; stamp bud("red" if {condition} else "blue") when {picked}'
    assert red_pixels(ours).any() and np.array_equal(red_pixels(ours), red_pixels(theirs))


def test_an_element_with_no_stamp_shifts_no_other():
    head = f"{BUD}; scatter at=[[0, 0], [1, 0], [2, 0]]"
    ours = f'{head}; stamp bud("blue"), scale=x; fill "red" when x == 1'
    theirs = f'{head}; stamp bud("red" if x == 1 else "blue"), scale=x'
    assert np.array_equal(red_pixels(ours), red_pixels(theirs))


def test_shapes_on_a_grid_with_no_place_read_the_cells_under_them():
    head = "grid [[1, 1], [0, 0], [0, 0]]; let g = this; for b in 0..2 { draw rect(0, b, 1, 1) }"
    filled = run(f'{head}; fill "red", all=true when cell(of=g) == 1').pattern
    assert [mark.fill for mark in filled.marks] == [RED, CLEAR, CLEAR]


def test_a_contour_on_a_tree_is_still_the_one_that_is_filled():
    spec = f'{TREE}; draw rect(-5, -1, 10, 1); stamp circle(0, 0, 1); fill "red"'
    assert run(spec).pattern.marks[0].fill == RED
    assert "takes that contour and not the stamps" in said(spec)


FLAKE = 'grammar koch { start -> "F--F--F"; F -> "F+F--F+F" }; derive koch, 2, angle=60'


def test_a_closed_curve_has_an_inside():
    curve = shapely.Polygon(run(FLAKE).pattern.array()[:-1])
    # Koch's triangle of side 9, and what two rounds add to it.
    assert curve.area == near(81 * 3**0.5 / 4 * (1 + 3 / 9 + 12 / 81))
    points = run(f"{FLAKE}; scatter 300").pattern.array()[:, :2]
    assert shapely.contains_xy(curve, *points.T).all()
    (inside,) = run(f'{FLAKE}; fill "red"').pattern.backdrop
    assert inside.fill == RED and shapely.Polygon(inside.points).equals(curve)


@pytest.mark.parametrize("shape", ["this", "path([[0, 0], [1, 0], [1, 1], [0, 0.01]])"])
def test_a_line_that_ends_elsewhere_has_none(shape):
    assert "no inside" in fault(f"{TREE}; scatter 3, within={shape}")
