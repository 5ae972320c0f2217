"""What a spec can read of a tree: at each point, and as a whole.

The modules of `models.trees` are imported late, since they need Numba.
"""

from typing import TYPE_CHECKING, Annotated, cast

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import local, measure, name
from patternlang.library.elements.places import Places
from patternlang.library.elements.points import Points, growth_of
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, portable
from patternlang.patterns.kind import Kind
from patternlang.patterns.tree import Tree
from patternlang.runtime.state import Run

if TYPE_CHECKING:
    from patternlang.models.trees.segments import Segments

TITLE = "Names and measures of trees"

_Tree = Annotated[Tree, t.instance("a tree", Tree)]


@name(Kind.TREE, Kind.EMPTY, Kind.DRAWING)
def NT(run: Run) -> int:
    """The number of points in the tree.

    Example:
        sprout
        repeat until NT >= 200 { grow; branch }
    """
    if run.canvas.kind != Kind.TREE:
        return 0
    return growth_of(run).points.count


@name(Kind.TREE)
def stalled(run: Run) -> bool:
    """Whether the last round of `grow` and `branch` added nothing, and the same rules never will.

    Example:
        let dish = circle(0, 0, 8)
        sprout
        repeat until stalled { grow within=dish; branch within=dish }
    """
    return growth_of(run).stalled


@local(Kind.TREE, Kind.SCATTER)
def heading(elements: Points | Places) -> Array:
    """The direction of the step that made the point, from -180 to 180; in space, as seen along z.

    For a dot of `scatter along=`, it is that of its line.

    Example:
        sprout; repeat 30 { grow when heading > 0; branch }
    """
    if isinstance(elements, Points):
        return elements.growth.angles(elements.ids)
    if elements.pattern.heading is None:
        raise Fault("these dots have no heading", "those of `scatter along=` have one")
    return elements.read(elements.pattern.heading)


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
    from_base, _ = elements.growth.points.distances(elements.ids)
    return np.asarray(from_base)


@local(Kind.TREE)
def DD(elements: Points) -> Array:
    """The distance from the segment's apex.

    Example:
        sprout; repeat 30 { grow; branch when DD < 3 }
    """
    _, from_apex = elements.growth.points.distances(elements.ids)
    return np.asarray(from_apex)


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
    return elements.read(elements.growth.snapshot().old)


@local(Kind.TREE)
def tips_carried(elements: Points) -> Array:
    """How many tips lie beyond the point; 1 at a tip.

    Example:
        sprout; repeat 30 { grow; branch }
        stroke width=0.1 * sqrt(tips_carried)
    """
    return elements.read(elements.growth.points.tips_carried())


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
    """The number of points at which the tree divides, other than a soma.

    Example:
        sprout; fan 3
        expect forks() == 1
    """
    return int(np.count_nonzero((of.children() > 1) & ~of.somata()))


@measure(Kind.TREE)
def total_length(*, of: _Tree) -> float:
    """The length of all branches together.

    It includes the steps from a soma's centre to its stems, which `sum(segment_lengths())` does
    not.

    Example:
        sprout; fan 3
        expect total_length() == 4
    """
    return portable.total(of.length[of.parent >= 0])


@measure(Kind.TREE)
def roundness(*, of: _Tree) -> float:
    """The points' minor principal axis over their major one: 0 for a line, 1 for a disc or a ball.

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


@measure(Kind.TREE)
def joins(*, of: _Tree) -> int:
    """The number of joins that `fuse` has made. Within one tree, each closes a loop.

    Example:
        sprout; repeat 40 { grow; branch }
        fuse 2
        expect joins() > 0
    """
    return 0 if of.joins is None else len(of.joins)


def _segments(tree: Tree) -> "Segments":
    from patternlang.models.trees.segments import Segments

    return Segments(tree)


def _listed(values: Array) -> list[float]:
    return cast("list[float]", values.tolist())


@measure(Kind.TREE)
def sholl(
    radii: Annotated[list[float], t.list_of("a list of radii", t.number(0, t.FARTHEST))],
    center: t.Position | None = None,
    *,
    of: _Tree,
) -> list[int]:
    """How often the branches cross a circle, or in space a sphere, of each radius.

    The steps from a soma to its stems do not count, here and in the measures that follow.

    Args:
        radii: the radii
        center: the centre of the circles; the first root unless given

    Example:
        sprout; fan 3
        expect sholl([0.5, 1.2]) == [1, 3]
    """
    points = of.array()
    if center is None:
        origin = points[0]
    else:
        # The centre takes as many coordinates as the tree has.
        dimensions = points.shape[1]
        origin = np.array([*center, 0.0][:dimensions])
    return _segments(of).sholl(origin, radii)


@measure(Kind.TREE)
def segment_lengths(
    which: Annotated[str, t.one_of("all", "inner", "end")] = "all", *, of: _Tree
) -> list[float]:
    """The length of each segment: each stretch between roots, forks and free ends.

    Args:
        which: all of them, those that end in a fork, or those that end in a tip

    Example:
        sprout; grow; fan 2
        expect segment_lengths("end") == [1, 1]
    """
    segments = _segments(of)
    lengths = segments.lengths()
    if which == "end":
        lengths = lengths[segments.is_end]
    elif which == "inner":
        lengths = lengths[~segments.is_end]
    return _listed(lengths)


@measure(Kind.TREE)
def fork_angles(remote: t.Truth = False, *, of: _Tree) -> list[float]:
    """The angle between the two branches, at each fork that has two.

    Args:
        remote: whether it is taken to the segments' far ends, and not along their first steps

    Example:
        sprout; fan 2, spread=70
        expect near(fork_angles()[0], 70)
    """
    segments = _segments(of)
    return _listed(segments.fork_angles(segments.apex if remote else segments.first))


@measure(Kind.TREE)
def asymmetries(*, of: _Tree) -> list[float]:
    """The partition asymmetry at each fork of two: |n − m| / (n + m), for n and m segments a side.

    Example:
        sprout; fan 2; fan 2 when x > 0
        expect asymmetries() == [0.5, 0]
    """
    return _listed(_segments(of).asymmetries())


@measure(Kind.TREE)
def tortuosities(*, of: _Tree) -> list[float]:
    """Each segment's length over the distance between its ends: 1 if it is straight.

    Example:
        sprout; repeat 30 { grow; branch }
        record tortuosity=mean(tortuosities())
    """
    return _listed(_segments(of).tortuosities())
