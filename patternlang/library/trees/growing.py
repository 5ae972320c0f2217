"""Cohen's growth and branching. The model's modules are imported late, since they need Numba."""

from typing import TYPE_CHECKING, Annotated

import numpy as np

from patternlang.kinds import shape_of
from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.elements.picking import KINDS_WITH_ELEMENTS
from patternlang.library.elements.points import Points, growth_of
from patternlang.library.trees.tree_types import PointType, Unit
from patternlang.library.types import Each
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Span
from patternlang.models.drawings import geometry, solid_geometry
from patternlang.patterns.base import Pattern
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
from patternlang.patterns.solids import Cuboid, Direction, Sphere
from patternlang.patterns.tree import UNTYPED, Tree
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.trees.growth import Growth


TITLE = "Trees"

_DIRECTION = t.instance("", Direction)
_Reach = Annotated[float, t.number(1, 100)]
_Toward = Annotated[
    float | tuple[float, ...] | Shape,
    t.either(
        "an angle, a direction, a point or a shape", t.COORDINATE, _DIRECTION, t.POSITION, t.SHAPE
    ),
]
_Way = Annotated[float | Direction, t.either("an angle or a direction", t.COORDINATE, _DIRECTION)]
_Obstacle = Annotated[Pattern | Shape, t.instance("a pattern or a shape", Pattern, Shape)]


def _site(run: Run) -> tuple[Span, ...]:
    """Identify the running rule by where it is written and by the calls that led to it."""
    return *run.calls, run.site


@rule(Kind.EMPTY, *KINDS_WITH_ELEMENTS, gives=Kind.TREE)
def sprout(
    run: Run,
    at: t.Position = (0, 0),
    angle: _Way = 90,
    *,
    U: Unit = 1,
    type: PointType | None = None,
) -> None:
    """Add a root and one step. What has been drawn so far stays, behind the tree.

    At the centre of a soma, it adds one more stem to that.

    Args:
        at: where the root is; three coordinates make a tree in space
        angle: the direction of the first step
        U: the length of the first step
        type: what the branch is, for `has_type` and in SWC

    Example:
        for x in [-10, 10] { sprout at=[x, 0] }
        repeat 30 { grow; branch }
    """
    growth = growth_of(run, in_space=len(at) == 3)
    _check_in_plane(growth, angle, "angle")
    growth.sprout(at, angle, U, UNTYPED if type is None else type)


def _check_in_plane(growth: "Growth", way: object, argument: str) -> None:
    """Refuse a point or a direction off the plane, for a tree that lies in it."""
    if growth.in_space:
        return
    if isinstance(way, tuple) and len(way) == 3 and np.any(way[2]):
        hint = "`sprout at=[0, 0, 0]` starts a tree in space"
        raise Fault("this leads out of the plane that the tree lies in", hint, argument=argument)


@rule(Kind.TREE)
def grow(
    run: Run,
    *,
    DGT: Each[t.Positive] = 6,
    ST: Each[t.NonNegative] = 0,
    U: Each[Unit] = 1,
    reach: Each[_Reach] = 6,
    bias: Each[t.Coordinate] = 0,
    toward: Each[_Toward] = 90,
    within: t.Area | None = None,
    when: Each[t.Truth] = True,
) -> None:
    """Every tip takes one step towards lower density, the shorter the more crowded it is.

    Args:
        DGT: the density at which growth stops
        ST: how strongly a tip keeps its direction
        U: the unit distance, and the longest step
        reach: how far a tip senses its neighbours, in units of U
        bias: how strongly growth is drawn to `toward`; a negative bias repels
        toward: the direction, point or shape that `bias` favours
        within: an outline that no step may leave

    Example:
        sprout angle=0
        repeat 20 { grow ST=2, bias=1, toward=90 }
    """
    from patternlang.models.trees.laws import GrowthLaw, Steering

    growth = growth_of(run)
    tips = Points(growth, growth.growers(DGT, U, reach)).where(when)
    law = GrowthLaw(
        tips.value(DGT),
        tips.value(ST),
        tips.value(U),
        tips.value(reach),
        Steering(tips.value(bias), tips.value(toward), within),
    )
    _check_in_plane(growth, law.steering.toward, "toward")
    growth.grow(tips.ids, law, run.stream("grow"), _site(run))
    if within is not None and growth.is_first_turn(_site(run)):
        _tell_if_outside(tips, within)


def _tell_if_outside(tips: Points, within: Shape) -> None:
    """Say so if a sprout, or every tip, is outside the outline and has not stepped into it."""
    stuck = ~tips.inside(within) & (tips.column("children") == 0)
    if not stuck.all():
        parent_is_root = tips.growth.points.parent[tips.column("parent")] < 0
        stuck &= parent_is_root
    if stuck.any():
        x, y = tips.subset(stuck).position()
        message = f"the tip at [{x[0]:g}, {y[0]:g}] lies outside `within`, so it cannot grow"
        notes.tell(message, "`sprout at=[x, y]` starts the tree inside the outline")


@rule(Kind.TREE)
def branch(
    run: Run,
    *,
    DBT: Each[t.Positive] = 5,
    DBL: Each[t.NonNegative] = 1,
    DDL: Each[t.NonNegative] = 1,
    BRAS: Each[t.Angle] = 60,
    STBR: Each[t.NonNegative] = 0,
    bias: Each[t.Coordinate] = 0,
    toward: Each[_Toward] = 90,
    within: t.Area | None = None,
    when: Each[t.Truth] = True,
) -> None:
    """Every point may put out a branch, the more likely the more room it has.

    A segment takes at most one new branch each time. DBL and DDL are lengths in the plane, so
    they should change with U.

    Args:
        DBT: the density at which branching stops; below about 3, a bare stem is too dense
        DBL: least distance from the segment's base
        DDL: least distance from the segment's apex
        BRAS: the standard angle between a branch and its stem
        STBR: how strongly a branch keeps to the standard angle
        bias: how strongly branches are drawn to `toward`; a negative bias repels
        toward: the direction, point or shape that `bias` favours
        within: an outline that no branch may leave

    Example:
        sprout
        repeat 30 { grow; branch DDL=4, BRAS=40, STBR=5 when order < 2 }
    """
    from patternlang.models.trees.laws import BranchLaw, Steering

    growth = growth_of(run)
    points = Points(growth, growth.branchers(DBT, DBL, DDL)).where(when)
    steering = Steering(points.value(bias), points.value(toward), within)
    law = BranchLaw(
        points.value(DBT),
        points.value(DBL),
        points.value(DDL),
        points.value(BRAS),
        points.value(STBR),
        steering,
    )
    _check_in_plane(growth, steering.toward, "toward")
    growth.branch(points.ids, law, run.stream("branch"), _site(run))


@rule(Kind.TREE)
def fan(
    run: Run,
    count: t.Count,
    spread: Each[Annotated[float, t.number(0, 360, above=True)]] = 120,
    *,
    when: Each[t.Truth] = True,
) -> None:
    """Every tip puts out branches at equal angles, symmetrically about its axis.

    With an odd count, the middle one carries the axis on. In space they lie on a cone, and it takes
    five or more for one to carry on.

    Args:
        count: how many branches
        spread: the angle between the outermost two; 360 spaces them evenly all round

    Example:
        sprout
        repeat 15 {
          grow ST=3
          once when NT >= 5 { fan 5, spread=160 }
        }
    """
    growth = growth_of(run)
    tips = Points(growth, growth.points.growing_tips()).where(when)
    growth.fan(tips.ids, count, tips.value(spread))


@rule(Kind.TREE)
def avoid(run: Run, pattern: _Obstacle, spacing: t.Positive = 0.5) -> None:
    """Count another pattern's lines in the density from now on, so that growth keeps clear of it.

    It is not drawn; `overlay` or `draw` does that.

    Args:
        pattern: what to keep clear of
        spacing: how closely a shape's lines are sampled; a tree's own points are used

    Example:
        let stone = circle(3, 8, 3)
        sprout; avoid stone
        repeat 30 { grow; branch }
        draw stone, fill="gray"
    """
    growth = growth_of(run)
    # The obstacle is taken as beads: rows of a place, and the length of line that lies there.
    if isinstance(pattern, Tree):
        places = pattern.in_space().array() if growth.in_space else pattern.array()[:, :2]
        beads = np.column_stack([places, pattern.length])
    elif growth.in_space and isinstance(pattern, Sphere | Cuboid):
        beads = solid_geometry.beads(pattern, spacing, run.limits)
    else:
        shape = shape_of(pattern) if isinstance(pattern, Pattern) else pattern
        run.limits.check("points", geometry.pieces(shape, spacing).sum())
        beads = geometry.beads(shape, spacing)
    growth.avoid(beads)
