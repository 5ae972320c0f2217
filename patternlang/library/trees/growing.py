"""Cohen's growth and branching. The model itself loads late, since it needs Numba."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, cast

import numpy as np

from patternlang.kinds import space
from patternlang.kinds.handler import Fit, handler_of, shape_of
from patternlang.library import types as t
from patternlang.library.declare import rule
from patternlang.library.types import Each
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Span
from patternlang.models.drawings import geometry, solid_geometry
from patternlang.numerics import Array, Flags, Floats, Reals, portable, vectors
from patternlang.patterns.base import Pattern, Placed
from patternlang.patterns.copies import composed
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.shape import Shape
from patternlang.patterns.solids import Cuboid, Direction, Sphere
from patternlang.patterns.transform import Transform
from patternlang.patterns.tree import SOMA, TYPE_NAMES, UNTYPED, Tree
from patternlang.runtime.elements import Deferred, Elements
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.trees.growth import Growth

TITLE = "Trees"

_DIRECTION = t.instance("", Direction)
Unit = Annotated[float, t.number(1e-6, 1e6)]
_Reach = Annotated[float, t.number(1, 100)]
_Toward = Annotated[
    float | tuple[float, ...] | Shape,
    t.either(
        "an angle, a direction, a point or a shape", t.COORDINATE, _DIRECTION, t.POSITION, t.SHAPE
    ),
]
_Way = Annotated[float | Direction, t.either("an angle or a direction", t.COORDINATE, _DIRECTION)]
PointType = Annotated[
    int,
    t.either(
        '"dendrite", "apical", "axon", "soma" or a number of SWC',
        t.number(0, 1000, whole=True),
        t.mapped(t.one_of(*TYPE_NAMES), TYPE_NAMES.get),
    ),
]
_Obstacle = Annotated[Pattern | Shape, t.instance("a pattern or a shape", Pattern, Shape)]


class Points(Elements):
    """Some points of a growing tree; all, unless `ids` says which."""

    kind = Kind.TREE

    def __init__(self, growth: "Growth", ids: Array | None = None) -> None:
        super().__init__(np.arange(growth.points.count) if ids is None else ids)
        self.growth = growth

    def position(self) -> tuple[Floats, Floats]:
        return self.column("x"), self.column("y")

    def column(self, name: str) -> Array:
        values: Array = getattr(self.growth.points, name)[self.ids]
        return values

    def z(self) -> Reals:
        return self.column("z") if self.growth.in_space else 0.0

    def are_somata(self) -> Flags:
        return np.asarray((self.column("type") == SOMA) & (self.column("parent") < 0))


def growth_of(run: Run, in_space: bool = False) -> "Growth":
    """Return the pattern so far as a growing tree. A drawing becomes a new tree's backdrop.

    With `in_space`, a plane tree becomes one in space.
    """
    from patternlang.models.trees.growth import Growth

    canvas = run.canvas
    if in_space and isinstance(tree := canvas.pattern, Tree) and tree.z is None:
        canvas.pattern = tree.in_space()
    if canvas.growing is None:
        pattern = canvas.pattern
        if isinstance(pattern, Tree):
            canvas.growing = Growth(run.limits, pattern)
        else:
            canvas.pattern = Drawing()
            canvas.growing = Growth(run.limits, backdrop=pattern.marks, in_space=in_space)
    return cast("Growth", canvas.growing)


def _site(run: Run) -> tuple[Span, ...]:
    """Identify the running rule by where it is written and by the calls that led to it."""
    return *run.calls, run.site


@rule(Kind.EMPTY, Kind.TREE, Kind.DRAWING, gives=Kind.TREE)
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
    growth = growth_of(run, len(at) == 3)
    _check_in_reach(growth, angle, "angle")
    growth.sprout(at, angle, U, UNTYPED if type is None else type)


def _check_in_reach(growth: "Growth", way: object, argument: str) -> None:
    """Refuse a point or a direction off the plane, for a tree that lies in it."""
    if not growth.in_space and isinstance(way, tuple) and len(way) == 3 and np.any(way[2]):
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
    at = tips.value
    law = GrowthLaw(at(DGT), at(ST), at(U), at(reach), Steering(at(bias), at(toward), within))
    _check_in_reach(growth, law.steering.toward, "toward")
    growth.grow(tips.ids, law, run.stream("grow"), _site(run))
    if within is not None and growth.is_first_turn(_site(run)):
        _tell_if_outside(run, tips, within)


def _tell_if_outside(run: Run, tips: Points, within: Shape) -> None:
    """Say so if a sprout, or every tip, is outside the outline and has not stepped into it."""
    stuck = ~tips.inside(within) & (tips.column("children") == 0)
    is_sprout = tips.growth.points.parent[tips.column("parent")] < 0
    if stuck.any() and (stuck.all() or (stuck := stuck & is_sprout).any()):
        x, y = (float(values[stuck][0]) for values in tips.position())
        message = f"the tip at [{x:g}, {y:g}] lies outside `within`, so it cannot grow"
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
        DBT: the density at which branching stops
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
    at = points.value
    steering = Steering(at(bias), at(toward), within)
    law = BranchLaw(at(DBT), at(DBL), at(DDL), at(BRAS), at(STBR), steering)
    _check_in_reach(growth, steering.toward, "toward")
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
    tips = Points(growth, growth.growing_tips()).where(when)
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
    in_space = growth_of(run).in_space
    if isinstance(pattern, Tree):
        places = pattern.in_space().array() if in_space else pattern.array()[:, :2]
        beads = np.column_stack([places, pattern.length])
    elif in_space and isinstance(pattern, Sphere | Cuboid):
        beads = solid_geometry.beads(pattern, spacing, run.limits)
    else:
        shape = shape_of(pattern) if isinstance(pattern, Pattern) else pattern
        run.limits.check("points", geometry.pieces(shape, spacing).sum())
        beads = geometry.beads(shape, spacing)
    growth_of(run).avoid(beads)


@rule(Kind.TREE)
def stamp(
    run: Run,
    pattern: t.AnyPattern,
    *,
    scale: Each[t.Scale] = 1,
    angle: Each[t.Angle] = 0,
    when: Each[t.Truth] = True,
) -> None:
    """Put a copy of an organ at every tip, or at every point that `when` picks.

    The organ's origin goes on the point, and its "up" points the way that the branch does. In space
    it faces the viewer.

    Args:
        pattern: the organ
        scale: how much it is enlarged
        angle: how far it is turned from the branch, anticlockwise

    Example:
        pattern berry() { draw circle(0, 0.4, 0.4), fill="crimson" }
        sprout; repeat 20 { grow; branch DDL=3 }
        stamp berry() when tip and order > 0
    """
    if handler_of(pattern.kind).fit is Fit.BOX:
        raise Fault(f"a {pattern.kind} cannot be stamped", argument="pattern")
    growth = growth_of(run)
    points = Points(growth, None if isinstance(when, Deferred) else growth.points.tips()).where(
        when
    )
    run.limits.check("marks", len(points))
    if growth.in_space:
        run.canvas.add(_in_space(run, pattern, points, points.value(scale), points.value(angle)))
        return
    turn = points.column("heading") - 90 + points.value(angle)
    places = np.broadcast_arrays(*points.position(), points.value(scale), turn)
    for place in np.column_stack(places).tolist():
        run.canvas.add(Placed(pattern, Transform(*place)))


def _in_space(run: Run, organ: Pattern, points: Points, scale: Reals, angle: Reals) -> Cutouts:
    """Return an organ at each of some points of a tree in space."""
    run.canvas.expect_marks(
        len(points) * len(flat := space.copies_of([Placed(organ, Transform())]))
    )
    sizes, up = np.broadcast_to(scale, len(points)) * 1.0, points.column("direction")
    places = np.column_stack(points.growth.position(points.ids))
    frames = np.stack([vectors.across(up) * sizes[:, None], up * sizes[:, None], places], axis=1)
    made = space.stamped(flat, frames, sizes)
    cos, sin = portable.cos_sin(np.broadcast_to(angle, len(points)).repeat(len(flat)))
    turns = np.column_stack([cos, sin, -sin, cos, 0 * cos, 0 * cos])
    return replace(
        made, copies=replace(made.copies, matrices=composed(turns, made.copies.matrices))
    )
