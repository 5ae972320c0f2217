"""The geometry of `spiral` and `lattice`."""

import numpy as np
import pytest
from support import fault, run

from patternlang.patterns.color import INK


@pytest.mark.parametrize(
    ("turns", "arms", "phase", "steps"), [(1, 1, 0, 120), (2.5, 3, 400, 300), (0.01, 7, -30, 2)]
)
def test_each_arm_winds_clockwise_from_its_own_phase(turns, arms, phase, steps):
    contours = run(f"spiral {turns}, 5, {arms}, phase={phase}, width=3").pattern.contours
    along = np.linspace(0, 1, steps + 1)
    assert len(contours) == arms
    for arm, contour in enumerate(contours):
        angle = np.radians(phase) + 2 * np.pi * (arm / arms - turns * along)
        assert contour.points @ [1, 1j] == pytest.approx(3.5 * along * np.exp(1j * angle))
        assert (contour.closed, contour.stroke, contour.width) == (False, INK, 3)


def test_a_spirals_line_is_as_wide_as_its_gaps():
    arm = run('spiral turns=5, radius=7, arms=3, color="red"').pattern.contours[0]
    reach = np.hypot(*arm.points[-1])
    assert reach + arm.width / 2 == pytest.approx(7)
    assert reach / (5 * 3) == pytest.approx(2 * arm.width)
    assert arm.stroke == 0xFF0000FF


def test_a_line_must_be_narrower_than_its_spiral():
    assert run("spiral radius=5, width=9.9").pattern.contours[0].width == 9.9
    for width in 10, 11:
        assert "wider than the spiral" in fault(f"spiral radius=5, width={width}")


@pytest.mark.parametrize(
    ("spec", "limit", "needed"),
    [
        ("spiral turns=1, arms=3", "vertices", 363),
        ("spiral turns=1, arms=3", "marks", 3),
        ("lattice [1, 7]", "marks", 10),
        ("lattice [7, 1]", "marks", 10),
        ("lattice [5, 7]", "marks", 14),
    ],
)
def test_a_limit_that_is_just_met(spec, limit, needed):
    assert run(spec, limits={limit: needed}).pattern.kind == "drawing"
    assert f"`{limit}` limit" in fault(spec, limits={limit: needed - 1})


@pytest.mark.parametrize(
    ("before", "at", "middle"),
    [
        ("", "", (0, 0)),
        ("sprout", "", (0, 0)),
        ("", ", at=[10, 20]", (10, 20)),
        ("blank [7, 3]", "", (3.5, 1.5)),
        ("blank [7, 3]", ", at=[10, 20]", (10, 20)),
    ],
)
def test_a_lattices_lines(before, at, middle):
    marks = run(f'{before}\nlattice [2, 1], [3, 5], width=0.25, color="red"{at}').pattern.marks
    upright = [[[x, -2.5], [x, 2.5]] for x in (-1.5, 0, 1.5)]
    level = [[[-1.5, y], [1.5, y]] for y in (-2.5, 2.5)]
    assert [(mark.points - middle).tolist() for mark in marks] == upright + level
    assert {(mark.closed, mark.stroke, mark.width) for mark in marks} == {(False, 0xFF0000FF, 0.25)}
