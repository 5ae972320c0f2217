"""Shapes, and where each point, edge or cell stands. Every pattern can serve as a shape too."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, local
from patternlang.library.types import Many
from patternlang.messages.errors import Fault
from patternlang.numerics import Array
from patternlang.patterns.shape import Circle, Line, Lines, Rect, Shape
from patternlang.patterns.solids import Cuboid, Direction, Sphere, Wires
from patternlang.runtime.elements import Elements

TITLE = "Shapes and places"

_Points = Annotated[
    list[tuple[float, float]], t.list_of("a list of two or more points [x, y]", t.POINT, 2)
]


@function
def rect(x: t.Coordinate, y: t.Coordinate, width: t.Positive, height: t.Positive) -> Shape:
    """A rectangle, from its corner of least x and y.

    Args:
        x: the x of its left side
        y: the least y: its bottom in a drawing, and its top on a grid
        width: its length along x
        height: its length along y

    Example:
        draw rect(0, 0, 3, 2)
    """
    return Rect(x, y, width, height)


@function
def circle(x: t.Coordinate, y: t.Coordinate, r: t.Positive) -> Shape:
    """A circle, from its centre and radius.

    Args:
        x: the x of its centre
        y: the y of its centre
        r: its radius

    Example:
        draw circle(0, 0, 1), fill="teal"
    """
    return Circle(x, y, r)


@function
def path(points: _Points, closed: t.Truth = False) -> Shape:
    """Straight lines through some points.

    Args:
        points: the points, in order
        closed: whether the last joins the first, to enclose an area

    Example:
        draw path([[a / 90, sin(a)] for a in linspace(0, 360, 50)])
    """
    return Lines((Line(np.array(points, np.float64), closed),))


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
    """The x of a point, of an edge's middle, or of a cell: its column.

    Example:
        sprout; repeat 30 { grow; branch when x >= 0 }
    """
    return elements.position()[0]


@local()
def y(elements: Elements) -> Array:
    """The y of a point, of an edge's middle, or of a cell: its row, from the top.

    Example:
        sprout; repeat 30 { grow when y < 12; branch }
    """
    return elements.position()[1]


@local()
def inside(elements: Elements, shape: t.Area) -> Array:
    """Whether a point, edge or cell lies inside a shape.

    Args:
        shape: the shape, or a pattern that stands for one

    Example:
        sprout; repeat 30 { grow; branch when inside(circle(0, 0, 8)) }
    """
    return elements.inside(shape)


@local()
def distance(elements: Elements, shape: t.Place) -> Array:
    """How far a point, edge or cell is from a shape or a point; 0 inside an area.

    Args:
        shape: the shape, pattern or point

    Example:
        sprout; repeat 40 { grow; branch DBL=1 + distance([5, 5]) / 3 }
    """
    return elements.distance(shape)


@local()
def z(elements: Elements) -> Array:
    """The z of a point of a tree in space, which runs towards the viewer; 0 for all else.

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
