"""Every type of mark, through the one interface, under every form of transform."""

import numpy as np
import pytest
from support import run

from patternlang.kinds.placed import Placed
from patternlang.messages.errors import Fault
from patternlang.patterns.color import INK
from patternlang.patterns.marks.clipped import Clipped
from patternlang.patterns.marks.contours import Contour, Copies, Cutouts
from patternlang.patterns.marks.filled_area import FilledArea
from patternlang.patterns.marks.group import Group
from patternlang.patterns.marks.hatch import Hatch
from patternlang.patterns.marks.label import Label
from patternlang.patterns.marks.mark import Mark
from patternlang.patterns.transform import Transform
from patternlang.render import paint
from patternlang.scene.view import DrawingDefaults, View

TRIANGLE = np.array([[0.0, 0], [3, 1], [1, 2]])
CONTOUR = Contour(TRIANGLE, width=0.2)
TREE = run("sprout; fan 2; draw path([[2, 0], [3, -1]])").pattern
TREE_POINTS = np.vstack([TREE.array(), [2, 0], [3, -1]])

# Each mark, with the points that bound it.
MARKS = {
    Contour: (CONTOUR, TRIANGLE),
    Copies: (Copies.of([CONTOUR]), TRIANGLE),
    Cutouts: (Cutouts.lying_flat(CONTOUR), TRIANGLE),
    FilledArea: (Hatch(0.3, 30, INK).within([CONTOUR]), TRIANGLE),
    Group: (Group.of([CONTOUR], np.array([[4 / 3, 1]])), TRIANGLE),
    Clipped: (Clipped((CONTOUR,), (9 * TRIANGLE - 9,)), TRIANGLE),
    Label: (Label("a", Transform(2, 1)), np.array([[2.0, 1]])),
    Placed: (Placed(TREE, Transform(x=1)), TREE_POINTS + np.array([1, 0])),
}
EACH_MARK = pytest.mark.parametrize(
    ("mark", "points"), MARKS.values(), ids=[t.__name__ for t in MARKS]
)

# Each transform, with the matrix and the shift that it has on points of the plane.
TRANSFORMS = {
    "turn": (Transform(5, 6, scale=2, angle=90), [[0, -2], [2, 0]], [5, 6]),
    "stretch": (Transform.stretch(2, 3), [[2, 0], [0, 3]], [0, 0]),
    "reflect": (Transform.stretch(-1, 1), [[-1, 0], [0, 1]], [0, 0]),
    "shear": (Transform.linear(1, 0, 2, 1)._replace(x=4), [[1, 2], [0, 1]], [4, 0]),
    "space": (
        Transform.spatial(np.array([[0.0, 1, 0], [2, 0, 0], [1, 1, 1]]), (1, 2, 3)),
        [[0, 1], [2, 0]],
        [1, 2],
    ),
}


def box(points):
    return [*points.min(axis=0), *points.max(axis=0)]


def test_every_type_of_mark_is_tried_here():
    assert {one.__name__ for one in Mark.__subclasses__()} == {one.__name__ for one in MARKS}


@EACH_MARK
@pytest.mark.parametrize("name", TRANSFORMS)
def test_its_bounds_follow_a_transform(mark, points, name):
    transform, matrix, shift = TRANSFORMS[name]
    if name == "space" and isinstance(mark, Label | Clipped):
        with pytest.raises(Fault, match="be set in space"):
            mark.moved(transform)
        return
    expected = points @ np.array(matrix).T + shift
    assert box(mark.moved(transform).bare_corners()) == pytest.approx(box(expected))


@EACH_MARK
def test_its_ink_reaches_beyond_its_points(mark, points):
    ink = np.array(box(mark.corners(lambda label: (1, 1))))
    assert (ink[:2] < points.min(axis=0)).any()
    assert (ink[:2] <= points.min(axis=0)).all()
    assert (ink[2:] >= points.max(axis=0)).all()


@EACH_MARK
def test_its_ink_lies_within_reach_of_its_centre(mark, points):
    assert mark.shape_count() == 1
    (centre,) = mark.places().centres
    assert (np.hypot(*(points - centre).T) <= mark.reaches()[0]).all()


@EACH_MARK
def test_it_draws_as_its_pieces_do(mark, points):
    def drawn(marks):
        items = paint.items(marks, View(0, 0, 10), DrawingDefaults(255, 1, 10))
        return [type(item) for item in items]

    assert drawn([mark]) == drawn(mark.pieces()) != []


@pytest.mark.parametrize("outer", ["turn", "stretch", "reflect", "shear"])
@pytest.mark.parametrize("inner", ["turn", "stretch", "reflect", "shear"])
def test_transforms_compose_as_their_matrices_do(outer, inner):
    second, second_matrix, second_shift = TRANSFORMS[outer]
    first, first_matrix, first_shift = TRANSFORMS[inner]
    between = TRIANGLE @ np.array(first_matrix).T + first_shift
    expected = between @ np.array(second_matrix).T + second_shift
    both = second.after(first)
    assert both.apply(TRIANGLE) == pytest.approx(expected)
    area_change = np.linalg.det(np.array(second_matrix) @ first_matrix)
    assert both.scale == pytest.approx(abs(area_change) ** 0.5)
    assert both.reflects == (area_change < 0)
