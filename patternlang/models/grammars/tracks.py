"""What a pen notes as it walks: the points of its lines, what it puts, and polygons' corners."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.models.grammars.moves import Op
from patternlang.numerics import Array, Floats
from patternlang.patterns.tree import COLUMNS

GIVEN_FILL = 1
GIVEN_STROKE = 2
GIVEN_WIDTH = 4

_BYTES_FOR_A_POINT = 72
_BYTES_FOR_A_PUT = 80
_BYTES_FOR_A_CORNER = 28


class PenPoints(NamedTuple):
    """The points of the lines, as in a `Tree`. `groups` counts the groups open at each.

    A negative `width` is as in the pen. `z` is empty unless the pen leaves the plane, and
    `direction` unless it does that or stretches.
    """

    x: Floats
    y: Floats
    parent: Array
    heading: Floats
    length: Floats
    order: Array
    born: Array
    unit: Floats
    width: Floats
    color: Array
    groups: Array
    z: Floats
    direction: Floats

    def first(self, count: int) -> "PenPoints":
        return PenPoints(*(column[:count] for column in self))


class Puts(NamedTuple):
    """The shapes that were put: each one's number, matrix (as in `Copies`) and colours.

    `stroke` and `width` are the pen's where the item gave none, and `given` has the `GIVEN_` bits
    for those that it gave. `depths` has the z of each matrix's three columns, if the pen leaves the
    plane.
    """

    shape: Array
    matrices: Floats
    fill: Array
    stroke: Array
    width: Floats
    given: Array
    depths: Floats

    def rows(self, chosen: slice) -> "Puts":
        return Puts(*(column[chosen] for column in self))


class Corners(NamedTuple):
    """The corners of the polygons, in the order in which the pen came to them.

    Attributes:
        places: the x, y and z of each corner
        polygon: the number of each corner's polygon
        outer: for each polygon, the one that was open when it began, or -1
        row: for each polygon, its row among the puts
    """

    places: Floats
    polygon: Array
    outer: Array
    row: Array

    def first(self, count: int) -> "Corners":
        return self._replace(places=self.places[:count], polygon=self.polygon[:count])


class Tracks(NamedTuple):
    """All that a pen has noted."""

    points: PenPoints
    puts: Puts
    corners: Corners


def room_for(counts: Counter[Op], in_space: bool) -> Tracks:
    """Return empty tracks that can hold what so many moves of each kind draw."""
    # A line needs a root if it begins where the pen started, or where a skip ended.
    points = counts[Op.FORWARD] + min(counts[Op.FORWARD], counts[Op.SKIP] + 1)
    polygons = counts[Op.OPEN_POLYGON]
    puts = counts[Op.PUT] + polygons
    corners = 0
    if polygons:
        corners = polygons + counts[Op.FORWARD] + counts[Op.SKIP]
    watch.reserve(
        _BYTES_FOR_A_POINT * points + _BYTES_FOR_A_PUT * puts + _BYTES_FOR_A_CORNER * corners
    )
    return Tracks(
        _room_for_points(points, in_space, stretches=counts[Op.STRETCH] > 0),
        _room_for_puts(puts, in_space),
        _room_for_corners(corners, polygons),
    )


def _room_for_points(count: int, in_space: bool, stretches: bool) -> PenPoints:
    shared = [name for name in PenPoints._fields if name in COLUMNS]
    return PenPoints(
        **{name: np.empty(count, COLUMNS[name]) for name in shared},
        groups=np.empty(count, np.int32),
        z=np.empty(count if in_space else 0),
        direction=np.empty((count if in_space or stretches else 0, 3)),
    )


def _room_for_puts(count: int, in_space: bool) -> Puts:
    count_in_space = count if in_space else 0
    return Puts(
        shape=np.empty(count, np.int32),
        matrices=np.empty((count, 6)),
        fill=np.empty(count, np.int64),
        stroke=np.empty(count, np.int64),
        width=np.empty(count),
        given=np.empty(count, np.uint8),
        depths=np.empty((count_in_space, 3)),
    )


def _room_for_corners(count: int, polygons: int) -> Corners:
    return Corners(
        places=np.empty((count, 3)),
        polygon=np.empty(count, np.int32),
        outer=np.empty(polygons, np.int32),
        row=np.empty(polygons, np.int32),
    )
