"""What a spec can read of a tree: at each point, and as a whole."""

from typing import Annotated

import numpy as np

from patternlang.errors import Fault
from patternlang.library import types as t
from patternlang.library.declare import local, measure, name
from patternlang.library.trees.growing import Points, growth_of
from patternlang.library.types import Each
from patternlang.numerics import Array, portable
from patternlang.patterns.base import Pattern
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.kind import Kind
from patternlang.patterns.tree import Tree
from patternlang.runtime.elements import Deferred
from patternlang.runtime.state import Run

TITLE = "Names and measures of trees"

_Tree = Annotated[Tree, t.instance("a tree", Tree)]


@name(Kind.TREE, Kind.EMPTY, Kind.DRAWING)
def NT(run: Run) -> int:
    """The number of points in the tree.

    Example:
        sprout
        repeat until NT >= 200 { grow; branch }
    """
    return growth_of(run).points.count if run.canvas.kind == Kind.TREE else 0


@name(Kind.TREE)
def stalled(run: Run) -> bool:
    """Whether the last round of `grow` and `branch` added nothing, and the same rules never will.

    Example:
        let dish = circle(0, 0, 8)
        sprout
        repeat until stalled { grow within=dish; branch within=dish }
    """
    return growth_of(run).stalled


@local(Kind.TREE)
def heading(elements: Points) -> Array:
    """The direction of the step that made the point, from -180 to 180.

    Example:
        sprout; repeat 30 { grow when heading > 0; branch }
    """
    return elements.column("heading")


@local(Kind.TREE)
def order(elements: Points) -> Array:
    """The branch's rank: 0 on a main axis, 1 on a branch from it, and so on.

    Example:
        sprout; repeat 30 { grow; branch when order < 2 }
    """
    return elements.column("order")


@local(Kind.TREE)
def age(run: Run, elements: Points) -> Array:
    """How many times `grow` has run since the point was made.

    Example:
        sprout; repeat 30 { grow; branch when age < 6 }
    """
    run.volatile = True
    return np.asarray(elements.growth.clock - elements.column("born"))


@local(Kind.TREE)
def depth(elements: Points) -> Array:
    """The distance from the root, along the tree.

    Example:
        sprout; repeat 30 { grow when depth < 15; branch }
    """
    return elements.column("depth")


@local(Kind.TREE)
def DB(elements: Points) -> Array:
    """The distance from the segment's base. A segment runs between roots, forks and free ends.

    Example:
        sprout; repeat 30 { grow; branch when DB < 4 }
    """
    return np.asarray(elements.growth.points.distances(elements.ids)[0])


@local(Kind.TREE)
def DD(elements: Points) -> Array:
    """The distance from the segment's apex.

    Example:
        sprout; repeat 30 { grow; branch when DD < 3 }
    """
    return np.asarray(elements.growth.points.distances(elements.ids)[1])


@local(Kind.TREE)
def tip(elements: Points) -> Array:
    """Whether the point is a free end.

    Example:
        sprout; repeat 20 { grow; branch }
        stroke color="red" when tip
    """
    return np.asarray(elements.column("children") == 0)


@local(Kind.TREE)
def free_end(elements: Points) -> Array:
    """Whether the point's segment ends in a tip.

    Example:
        sprout; repeat 30 { grow; branch when free_end }
    """
    points = elements.growth.points
    return np.asarray(points.children[points.apex(elements.ids)] == 0)


@local(Kind.TREE)
def side_branch(elements: Points) -> Array:
    """Whether the point lies off a main axis.

    Example:
        sprout; repeat 30 { grow; branch when not side_branch }
    """
    return np.asarray(elements.column("order") > 0)


@local(Kind.TREE)
def old(elements: Points) -> Array:
    """Whether the point's segment can neither grow nor branch, under the rules that last ran.

    Example:
        sprout; repeat 30 { grow; branch }
        stroke width=0.3 if old else 0.1
    """
    return np.asarray(elements.growth.snapshot().old[elements.ids])


@local(Kind.TREE)
def tips_carried(elements: Points) -> Array:
    """How many tips lie beyond the point; 1 at a tip.

    Example:
        sprout; repeat 30 { grow; branch }
        stroke width=0.1 * sqrt(tips_carried)
    """
    return np.asarray(elements.growth.points.tips_carried()[elements.ids])


@measure(Kind.TREE)
def tips(*, of: _Tree) -> int:
    """The number of free ends.

    Example:
        sprout; fan 3
        expect tips() == 3
    """
    return int(np.count_nonzero(of.children() == 0))


@measure(Kind.TREE)
def forks(*, of: _Tree) -> int:
    """The number of points at which the tree divides.

    Example:
        sprout; fan 3
        expect forks() == 1
    """
    return int(np.count_nonzero(of.children() > 1))


@measure(Kind.TREE)
def total_length(*, of: _Tree) -> float:
    """The length of all branches together.

    Example:
        sprout; fan 3
        expect total_length() == 4
    """
    return portable.total(of.length[of.parent >= 0])


@measure(Kind.TREE)
def roundness(*, of: _Tree) -> float:
    """The points' minor principal axis over their major one: 0 for a line, 1 for a disc.

    Example:
        sprout; repeat until NT >= 1000 { grow; branch }
        expect roundness() > 0.7
    """
    from patternlang.models.trees import measures

    return measures.roundness(of)


@measure(Kind.TREE)
def crossings(*, of: _Tree) -> int:
    """How often one branch crosses another.

    Example:
        sprout; repeat 30 { grow; branch }
        expect crossings() == 0
    """
    from patternlang.models.trees import measures

    return measures.crossings(of)


@measure(Kind.TREE)
def strahler(*, of: _Tree) -> int:
    """The Strahler number: tips have rank 1, and where two of the top rank meet, it rises by one.

    Example:
        sprout; fan 2; fan 2, spread=40
        expect strahler() == 3
    """
    from patternlang.models.trees import measures

    return measures.strahler(of)


@measure(Kind.TREE, Kind.DRAWING)
def bounds(
    *, of: Annotated[Pattern, t.instance("a tree or a drawing", Tree, Drawing)]
) -> list[float]:
    """The least x and y of a pattern's points, then the greatest: [left, bottom, right, top].

    Example:
        sprout
        expect bounds() == [0, 0, 0, 1]
    """
    points = of.corners() if isinstance(of, Drawing) else of.array()
    if not len(points):
        raise Fault("this pattern has no points")
    return [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]


@measure(Kind.TREE)
def points(run: Run, where: Each[t.Truth] = True, *, of: _Tree) -> int:
    """The number of points for which a condition holds.

    Args:
        where: the condition, which may mention local names

    Example:
        sprout; fan 3
        expect points(order == 1) == 2 and points() == NT
    """
    from patternlang.models.trees.growth import Growth

    if not isinstance(where, Deferred):
        return len(of) if where else 0
    return len(Points(Growth(run.limits, of)).where(where))
