"""The trees and the marks that are made of what a pen has drawn."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import fault, run

from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.grammars import drawn, turtle
from patternlang.models.grammars import pen as pens
from patternlang.models.grammars.derivation import Derivation
from patternlang.models.grammars.drawn import Motif
from patternlang.models.grammars.moves import UNSET, Move, Op
from patternlang.patterns.color import CLEAR, INK
from patternlang.patterns.shape import Circle, Rect
from patternlang.patterns.solids import Cuboid, Sphere, Wires

RED, GREEN, BLUE = 0xFF0000FF, 0x00FF00FF, 0x0000FFFF


def derived(items, before=""):
    return run(f"{before}\ngrammar g {{ start -> {items} }}\nderive g").pattern


def walked(*moves, unit=1.0):
    derivation = Derivation(Limits())
    derivation.new_symbols(1)
    derivation.add(np.array([0]), [Move(op, tuple(values)) for op, *values in moves])
    points, puts, _ = turtle.walk(derivation, 0, turtle.Habit(float(unit)))
    return points, puts


def line(lengths, unit=1.0, before=()):
    return walked(*before, *((Op.FORWARD, length) for length in lengths), unit=unit)[0]


def put(shape=0, box=(0, 0, 1, 1), fill=UNSET, stroke=UNSET, width=UNSET):
    return Op.PUT, shape, *box, fill, stroke, width


@pytest.mark.parametrize(
    ("lengths", "unit", "thinning"),
    [
        ([0.2], 1, None),
        ([0.19], 1, 0.19),
        ([0.3], 2, 0.15),
        # The root counts with its first step, and the usual length is the upper median.
        ([0.01, 0.02, 0.03, 0.04, 3], 1, 0.03),
        ([0.01, 0.02, 0.03, 3], 1, 0.02),
        ([0.1, 1, 1], 1, None),
        ([0.25, 0.25, 19.5], 2, 0.125),
        ([0.25, 0.25, 19.75], 2, None),
    ],
)
@pytest.mark.parametrize("before", [[], [(Op.TURN, 90)], [(Op.PITCH, 90)]])
def test_lines_are_thinned_if_their_steps_are_short_and_the_drawing_is_small(
    lengths, unit, thinning, before
):
    with corrections.collected() as applied:
        tree = drawn.tree_of(line(lengths, unit, before), 0)
    if thinning is None:
        assert (tree.thinning, applied) == (None, set())
    else:
        assert tree.thinning == pytest.approx([thinning] * (len(lengths) + 1))
        assert applied == {Correction.FINE_STEPS}


@pytest.mark.parametrize(("count", "thinning"), [(19_999, 0.1), (20_000, 0.01)])
def test_the_usual_step_of_a_long_line_is_that_of_a_sample(count, thinning):
    points = turtle.PenPoints(*(np.resize(c, count) if len(c) else c for c in line([1.0])))
    lengths = np.resize([0.01, 0.1], count)
    lengths[0] = 0.1
    assert drawn._thinning(points._replace(length=lengths))[0] == thinning


@pytest.mark.parametrize(("unit", "kept"), [(0, 1e-6), (2e-6, 2e-6), (5e5, 5e5), (1e7, 1e6)])
def test_a_trees_unit_is_kept_within_a_million_of_1(unit, kept):
    assert drawn.tree_of(line([1e7], unit), 0).unit.tolist() == [kept] * 2


def test_a_tree_is_young_and_no_point_is_born_after_its_clock():
    tree = drawn.tree_of(line([1, 1])._replace(born=np.int32([2, 3, 4])), 3)
    assert (tree.born.tolist(), tree.clock) == ([2, 3, 3], 3)
    assert (tree.old.any(), tree.obstacles.shape, tree.z) == (False, (0, 3), None)


def test_in_space_a_heading_is_that_of_the_step_as_seen_from_the_front():
    tree = derived("turn(-60), pitch(40), forward(1), forward(-1)")
    assert tree.heading == pytest.approx([30, 30, -150])


@pytest.mark.parametrize(
    ("turn", "distance", "heading"),
    [
        (90, 1, 180),
        (-270, 1, 180),
        (90.5, 0.5, -179.5),
        (-269.5, 1, -179.5),
        (3610, 1, 100),
        (-90, -1, 180),
        (-89.5, -1, -179.5),
        (-90.5, -0.5, 179.5),
    ],
)
def test_headings_run_from_over_minus_180_up_to_180(turn, distance, heading):
    assert line([distance], before=[(Op.TURN, turn)]).heading.tolist() == [heading] * 2


def test_a_pen_keeps_the_style_that_it_is_not_given():
    step = Op.FORWARD, 1
    styles = [(UNSET, 0), (RED, UNSET), (INK, 3), (CLEAR, UNSET)]
    points, _ = walked(
        (Op.ZOOM, 2), step, *(m for s in styles for m in ((Op.PEN, UNSET, *s), step))
    )
    assert points.width[1:].tolist() == [-1, 0, 0, 6, 6]
    assert points.color[1:].tolist() == [INK, INK, RED, INK, CLEAR]


def test_each_skip_leads_to_a_root_of_its_own_unless_it_has_no_length():
    tree = derived("skip(1), forward(1), skip(0), forward(1), skip(-4), skip(1), forward(1)")
    assert tree.parent.tolist() == [-1, 0, 1, -1, 3]
    assert tree.y.tolist() == [1, 2, 3, 0, 1]
    assert tree.order.tolist() == [0] * 5


def test_a_line_that_leaves_the_second_point_in_a_group_is_a_side_branch():
    points, _ = walked((Op.FORWARD, 1), (Op.OPEN,), (Op.FORWARD, 1), (Op.CLOSE,))
    assert (points.groups.tolist(), points.order.tolist()) == ([0, 0, 1], [0, 0, 1])


def test_a_tilt_makes_the_pens_axes_square_and_of_length_1_again():
    east, north = np.array([2.0, 1, -0.5]), np.array([0.4, 3, 1.5])
    pen = pens.at_the_start(stretches=False)
    pen[3:9] = *east, *north
    pens.tilt(pen, 0.0, 0.0)
    axes, sizes = np.linalg.qr(np.column_stack([north, east]))
    new_north, new_east = (axes * np.sign(sizes.diagonal())).T
    assert pen[3:9] == pytest.approx([*new_east, *new_north])


@pytest.mark.parametrize("side", [1, -1])
def test_what_is_put_in_space_stands_in_the_pens_frame(side):
    moves = [(Op.TURN, 20), (Op.PITCH, 30), (Op.ROLL, 40), (Op.TURN, 50), (Op.SKIP, 2)]
    moves += [(Op.ZOOM, 3), *[(Op.FLIP,)] * (side < 0)]
    tilted = Rotation.from_euler("ZXY", [20, -30, -40], degrees=True)
    right, up, _ = (tilted * Rotation.from_euler("Z", 50, degrees=True)).as_matrix().T
    right = side * right

    _, puts = walked(*moves, put(box=(5, 6, 7, 8)))
    columns = np.column_stack([puts.matrices.reshape(3, 2), puts.depths[0]])
    assert columns == pytest.approx(np.array([21 * right, 24 * up, 15 * right + 20 * up]))

    _, puts = walked(*moves, put(0, width=0.5), put(1))
    motifs = [Motif.of(Rect(0, 0, 1, 1)), Motif.of(Sphere(4, 5, 0, 2))]
    cutouts = drawn.copies_of(puts, motifs, Limits())
    assert cutouts.frames == pytest.approx(np.array([[right, up, 2 * up]] * 2))
    assert cutouts.facing.tolist() == [False, True]
    assert cutouts.copies.matrices == pytest.approx(
        np.array([[3, 0, 0, 3, 0, 0], [6, 0, 0, 6, 12, 15]])
    )
    assert cutouts.copies.width.tolist() == [1.5, -1]


@pytest.mark.parametrize("op", [Op.PITCH, Op.ROLL, Op.TURN])
def test_one_pitch_or_roll_takes_the_pen_into_space(op):
    points, puts = walked((op, 10), (Op.FORWARD, 1), put())
    assert (len(points.z), len(puts.depths)) == ((0, 0) if op is Op.TURN else (2, 1))


@pytest.mark.parametrize("fill", [UNSET, BLUE, INK, CLEAR])
@pytest.mark.parametrize("stroke", [UNSET, BLUE, INK])
@pytest.mark.parametrize("width", [UNSET, 0, 5])
def test_a_drawing_keeps_its_own_styles_and_a_shape_takes_the_pens(fill, stroke, width):
    own = run('draw rect(0, 0, 1, 1), fill="red", stroke="red", width=0.5').pattern
    style = {"fill": fill, "stroke": stroke, "width": width, "box": (0, 0, 2, 8)}
    _, puts = walked(
        (Op.PEN, UNSET, GREEN, 7), (Op.TURN, 30), (Op.ZOOM, 3), put(0, **style), put(1, **style)
    )
    copies = drawn.copies_of(puts, [Motif.of(own), Motif.of(Circle(0, 0, 1))], Limits())
    is_only_filled = fill != UNSET and stroke == width == UNSET
    strokes = [RED, CLEAR if is_only_filled else GREEN]
    assert copies.fill.tolist() == ([RED, CLEAR] if fill == UNSET else [fill] * 2)
    assert copies.stroke.tolist() == (strokes if stroke == UNSET else [stroke] * 2)
    assert copies.width == pytest.approx([0.5 * 3 * 4, 21] if width == UNSET else [3 * width] * 2)


@pytest.mark.parametrize(
    ("shapes", "corners"),
    [([1, 1], [5, 5]), ([1, 2], [5]), ([2, 0, 1, 0], [3, 4, 5, 3, 4]), ([3, 0], [6, 7, 8, 3, 4])],
)
def test_each_put_gives_all_the_contours_of_its_motif(shapes, corners, monkeypatch):
    monkeypatch.setattr(drawn, "_ROWS_AT_ONCE", 2)
    specs = ["polygon 3; polygon 4", "polygon 5", None, "polygon 6; polygon 7; polygon 8"]
    motifs = [Motif.of(run(spec).pattern) if spec else Motif(None) for spec in specs]
    copies = drawn.copies_of(walked(*map(put, shapes))[1], motifs, Limits())
    assert [len(copies.outlines[which].points) for which in copies.which] == corners


def test_motifs_have_one_digest_only_if_they_are_drawn_alike():
    specs = ["noise 2", "noise 3", "draw circle(0, 0, 1)"]
    things = [Circle(0, 0, 1), Circle(0, 0, 2), Sphere(0, 0, 0, 1)]
    things += [run(spec).pattern for spec in specs]
    assert len({Motif.of(thing).digest for thing in things * 2}) == len(things)


def test_a_pattern_that_is_not_all_flat_contours_is_put_whole():
    in_space = derived("pitch(30), put(rect(0, 0, 1, 1))")
    mixed = run("pattern cells() { noise 2 }; polygon 3; overlay cells()").pattern
    for pattern in run("noise 2").pattern, mixed, in_space:
        motif = Motif.of(pattern)
        assert motif.whole is pattern
        assert (motif.contours, motif.has_colors, motif.is_ball) == (None, True, False)


@pytest.mark.parametrize(
    "shape", [Cuboid(np.zeros(3), np.ones(3)), Wires(np.zeros((1, 3)), np.ones((1, 3)))]
)
def test_boxes_and_wires_cannot_be_put(shape):
    with pytest.raises(Fault, match="only a sphere can be put"):
        Motif.of(shape)


def test_a_sphere_must_lie_in_the_pens_plane():
    with corrections.collected() as applied, pytest.raises(Fault, match="z must be 0") as raised:
        Motif.of(Sphere(0, 0, -2.5, 1))
    assert "skip(-2.5)" in raised.value.hints[0]
    assert applied == {Correction.DEPTH}


@pytest.mark.parametrize("word", ["F", "[[[F]]]", "[fF][fF]F", "fff[&F]"])
@pytest.mark.parametrize("rounds", [0, 3])
def test_a_walk_stays_within_its_arrays(word, rounds, monkeypatch):
    spec = f'grammar g {{ F -> "{word}" }}; derive g, {rounds}'
    compiled = run(spec).digest
    # Compiled code does not check its indices, so the kernels' Python sources are run.
    for name in ("_walk", "_line", "_add_point"):
        monkeypatch.setattr(turtle, name, getattr(turtle, name).py_func)
    assert run(spec).digest == compiled


def test_a_side_of_a_production_may_not_have_a_longer_first_row():
    assert "differ in length" in fault('grammar g { "11/1" -> "1" }; blank 3; rewrite g')
