"""Turns the polygons that a pen has walked into shapes that it has put.

Each gets a frame of its own, in which it is flat and of size 1. So the thousand leaves of a bush,
which differ only in place, heading and size, share a few outlines.
"""

from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import counted
from patternlang.models.grammars.drawn import Motif
from patternlang.models.grammars.tracks import Corners, Puts
from patternlang.numerics import Flags, Floats, portable, vectors
from patternlang.patterns.marks.contours import Contour, Copies

_GRAIN = 2.0**-32
"""An outline is rounded to this share of its size, so that equal ones come out the same."""
_NO_BREADTH = 1e-9
"""A polygon that is narrower than this share of its size has no inside."""
_WARPED = 1e-6
"""A corner that lies farther than this share of the size from the polygon's plane is off it."""
_BYTES_FOR_A_CORNER = 200


class _Framed(NamedTuple):
    """Polygons with equally many corners, each in its own frame.

    Attributes:
        outlines: the two coordinates of each corner
        frames: where each frame's x axis and y axis point, and where its origin is
        has_inside: whether its corners lie on no one line
        is_warped: whether they lie in no one plane
    """

    outlines: Floats
    frames: Floats
    has_inside: Flags
    is_warped: Flags


def put_polygons(corners: Corners, puts: Puts, motifs: list[Motif]) -> None:
    """Fill in the polygons' rows of `puts`, and add their outlines to `motifs`."""
    watch.reserve(_BYTES_FOR_A_CORNER * len(corners.polygon))
    places = corners.places[portable.stable_order(corners.polygon)]
    sizes = np.bincount(corners.polygon)
    starts = np.cumsum(sizes) - sizes
    nothing = len(motifs)
    motifs.append(Motif(Copies.of([])))
    warped = 0
    for size in np.unique(sizes).tolist():
        alike = np.flatnonzero(sizes == size)
        framed = _framed(places[starts[alike, None] + np.arange(size)])
        rows = corners.row[alike]
        puts.matrices[rows] = framed.frames[:, :, :2].reshape(-1, 6)
        if len(puts.depths):
            puts.depths[rows] = framed.frames[:, :, 2]
        puts.shape[rows] = nothing
        outlines, which = np.unique(framed.outlines[framed.has_inside], axis=0, return_inverse=True)
        puts.shape[rows[framed.has_inside]] = len(motifs) + which.ravel()
        for outline in outlines:
            watch.poll()
            motifs.append(Motif(Copies.of([Contour(outline)])))
        warped += int(framed.is_warped.sum())
    if warped:
        notes.tell(
            f"a polygon is flat, so {counted(warped, 'polygon')} had to be pressed into a plane",
            "to fold one, make a polygon of each flat part",
        )
    if (puts.shape[corners.row] == nothing).all():
        notes.tell("no polygon has an inside", "its corners are where `F` and `f` take the pen")


def _framed(places: Floats) -> _Framed:
    """Find the frames of some polygons, given the x, y and z of each one's corners.

    The origin is the first corner, and the y axis ends at the corner farthest from that. The x axis
    is as long, and points to the side of the corner that is farthest from the y axis.
    """
    origins = places[:, 0]
    offsets = places - origins[:, None]
    up = _longest(offsets)
    size = vectors.norm(up)[:, None]
    # One with no size gets an outline of zeros.
    divisor = np.where(size > 0, size, 1.0)
    offsets = offsets / divisor[:, None]
    up = up / divisor

    y = vectors.dot(offsets, up[:, None])
    sideways = offsets - y[..., None] * up[:, None]
    widest = _longest(sideways)
    right = vectors.unit(widest)
    x = vectors.dot(sideways, right[:, None])
    # Every outline is to run the same way round, whichever side was the wider.
    twice_the_area = np.cumsum(x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1), axis=1)
    side = np.where(twice_the_area[:, -1:] < 0, -1.0, 1.0)

    off_the_plane = vectors.norm(sideways - x[..., None] * right[:, None])
    # Adding 0 turns -0.0 into 0.0.
    outlines = np.rint(np.stack([x * side, y], axis=-1) / _GRAIN) * _GRAIN + 0.0
    return _Framed(
        outlines,
        frames=np.stack([right * side * size, up * size, origins], axis=1),
        has_inside=vectors.norm(widest) > _NO_BREADTH,
        is_warped=off_the_plane.max(axis=1) > _WARPED,
    )


def _longest(offsets: Floats) -> Floats:
    """Return the longest of each polygon's vectors. Of those that are as long, it is the first."""
    lengths = vectors.norm(offsets)
    is_longest = lengths >= lengths.max(axis=1, keepdims=True) * (1 - _NO_BREADTH)
    return np.asarray(offsets[np.arange(len(offsets)), is_longest.argmax(axis=1)])
