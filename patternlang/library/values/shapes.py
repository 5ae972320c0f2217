"""Shapes, and where each element stands. Every pattern can serve as a shape too."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, local
from patternlang.library.types import Many
from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.models.drawings import curves
from patternlang.numerics import Array
from patternlang.patterns.shape import Circle, Line, Lines, Rect, Shape
from patternlang.patterns.solids import Cuboid, Direction, Sphere, Wires
from patternlang.runtime.elements import Elements

TITLE = "Shapes and places"

_Angles = Annotated[tuple[float, float], t.POINT._replace(name="two angles, [from, to]")]
_Points = Annotated[
    list[tuple[float, float]], t.list_of("a list of two or more points [x, y]", t.POINT, 2)
]


@function
def rect(x: t.Coordinate, y: t.Coordinate, width: t.Positive, height: t.Positive) -> Shape:
    """A rectangle, from its corner of least x and y.

    Args:
        x: the x of its left side
        y: the least y: its bottom in a drawing, and its top on a grid with no place
        width: its length along x
        height: its length along y

    Example:
        draw rect(0, 0, 3, 2)
    """
    return Rect(x, y, width, height)


@function
def circle(
    x: t.Coordinate,
    y: t.Coordinate,
    r: t.Positive,
    *,
    between: _Angles | None = None,
    closed: t.Truth = False,
) -> Shape:
    """A circle, from its centre and radius, or an arc of it.

    Args:
        x: the x of its centre
        y: the y of its centre
        r: its radius
        between: the angles at which the arc starts and ends
        closed: whether the arc's ends join the centre, to enclose a slice

    Example:
        draw circle(0, 0, 1), fill="teal"
        draw circle(0, 0, 1.3, between=[0, 120]), width=0.1
    """
    if between is None:
        return Circle(x, y, r)
    start, end = between
    if not 0 < abs(end - start) <= 360:
        raise Fault("an arc spans more than 0 degrees, and at most 360", argument="between")
    points = curves.arc(start, end) * r + (x, y)
    if closed:
        points = np.concatenate([[[x, y]], points])
    return Lines((Line(points, closed),))


@function
def path(points: _Points, closed: t.Truth = False, *, smooth: t.Truth = False) -> Shape:
    """Straight lines through some points, or a curve.

    Args:
        points: the points, in order
        closed: whether the last joins the first, to enclose an area
        smooth: whether it curves through them, as a centripetal Catmull–Rom spline

    Example:
        draw path([[a / 90, sin(a)] for a in linspace(0, 360, 50)])
        draw path([[0, 0], [1, -1], [2, 0.5], [4, 0]], smooth=true), stroke="tomato"
    """
    corners = np.array(points, np.float64)
    if smooth:
        watch.reserve(8 * curves.STEPS_IN_A_SPAN * corners.nbytes)
        corners = curves.smoothed(corners, closed)
    return Lines((Line(corners, closed),))


@function
def boundary(shape: t.AnyShape) -> Shape:
    """A shape's edge without its inside, so that growth can seek or shun it from either side.

    Args:
        shape: the shape, or a pattern that stands for one

    Example:
        sprout
        repeat 25 { grow bias=1, toward=boundary(circle(0, 0, 12)); branch }
    """
    if isinstance(shape, Sphere | Cuboid):
        return replace(shape, solid=False)
    if isinstance(shape, Wires):
        return shape
    return Lines(shape.lines(), solid=False)


@local()
def x(elements: Elements) -> Array:
    """The element's x: that of a shape's centroid, or an edge's or a cell's middle.

    On a grid with no place, it is the cell's column.

    Example:
        sprout; repeat 30 { grow; branch when x >= 0 }
    """
    return elements.position()[0]


@local()
def y(elements: Elements) -> Array:
    """The element's y. On a grid with no place, it is the cell's row, from the top.

    Example:
        sprout; repeat 30 { grow when y < 12; branch }
    """
    return elements.position()[1]


@local()
def inside(elements: Elements, shape: t.Area) -> Array:
    """Whether the element lies inside a shape.

    Args:
        shape: the shape, or a pattern that stands for one

    Example:
        sprout; repeat 30 { grow; branch when inside(circle(0, 0, 8)) }
    """
    return elements.inside(shape)


@local()
def distance(elements: Elements, shape: t.Place) -> Array:
    """How far the element is from a shape or a point; 0 inside an area. Lines have no width here.

    Args:
        shape: the shape, pattern or point

    Example:
        sprout; repeat 40 { grow; branch DBL=1 + distance([5, 5]) / 3 }
    """
    return elements.distance(shape)


@local()
def z(elements: Elements) -> Array:
    """The z of a point or a shape in space, which runs towards the viewer; 0 for all else.

    Example:
        sprout at=[0, 0, 0]; repeat 20 { grow; branch when z >= 0 }
    """
    return np.broadcast_to(elements.z(), len(elements))


@function
def sphere(x: t.Coordinate, y: t.Coordinate, z: t.Coordinate, r: t.Positive) -> Shape:
    """A ball in space, from its centre and radius.

    Args:
        x: the x of its centre
        y: the y of its centre
        z: the z of its centre
        r: its radius

    Example:
        let crown = sphere(0, 7, 0, 8)
        sprout at=[0, 0, 0]; repeat 25 { grow within=crown; branch within=crown }
    """
    return Sphere(x, y, z, r)


@function
def cuboid(
    x: t.Coordinate,
    y: t.Coordinate,
    z: t.Coordinate,
    width: t.Positive,
    height: t.Positive,
    depth: t.Positive,
) -> Shape:
    """A box in space, from its corner of least x, y and z.

    Args:
        x: the x of its left side
        y: the y of its bottom
        z: the z of its back
        width: its length along x
        height: its length along y
        depth: its length along z

    Example:
        let pot = cuboid(-5, 0, -5, 10, 12, 10)
        sprout at=[0, 0, 0]; repeat 25 { grow within=pot; branch within=pot }
        draw pot; figure view=[30, 15]
    """
    low = np.array([x, y, z], np.float64)
    return Cuboid(low, low + np.array([width, height, depth]))


@function
def direction(x: Many[t.Coordinate], y: Many[t.Coordinate], z: Many[t.Coordinate] = 0) -> Direction:
    """A direction, wherever a tree's rule takes an angle. Only its way counts, and not its length.

    Args:
        x: its part to the right
        y: its part upwards
        z: its part towards the viewer

    Example:
        sprout at=[0, 0, 0]
        repeat 20 { grow bias=2, toward=direction(1, 1, 1); branch }
    """
    if np.any((x == 0) & (y == 0) & (z == 0)):
        raise Fault("a direction cannot be 0 in all its parts")
    return Direction(x, y, z)
