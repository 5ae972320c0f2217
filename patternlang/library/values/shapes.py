"""Shapes, and where each point, edge or cell stands. Every pattern can serve as a shape too."""

from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, local
from patternlang.numerics import Array
from patternlang.patterns.shape import Circle, Line, Lines, Rect, Shape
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
