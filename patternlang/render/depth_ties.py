"""Keeps the order of shapes that lie in one plane in space.

Shapes are painted by the depth of their origins. In a tilted plane those differ, though no shape
there is in front of another.
"""

import numpy as np

from patternlang.limits import watch
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.numerics import Array, Floats, portable, vectors
from patternlang.patterns.marks.contours import Copies, Cutouts

_DIGITS = 6
"""Planes that agree to so many decimals are one."""
_MOST_COMPARED = 5000
"""In a plane with more shapes than this, all are taken to overlap."""


def in_their_order(cutouts: list[Cutouts], seen: Copies, near: Floats) -> Floats:
    """Return how near each shape counts: no farther than an earlier one that it lies on.

    `seen` and `near` are the rows of all the cutouts, as the viewer sees them.
    """
    frames = np.concatenate([np.empty((0, 3, 3)), *(part.frames for part in cutouts)])
    facing = np.concatenate([np.empty(0, np.bool_), *(part.facing for part in cutouts)])
    normals = np.cross(frames[:, 0], frames[:, 1])
    rows = np.flatnonzero(~facing & normals.any(axis=1))
    if len(rows) < 2:
        return near
    planes = _planes(normals[rows], frames[rows, 2])
    order = portable.stable_order(planes)
    rows = rows[order]
    planes = planes[order]
    is_out_of_order = (np.diff(planes) == 0) & (np.diff(near[rows]) < 0)
    if not is_out_of_order.any():
        return near
    corrections.applied(Correction.ONE_PLANE)
    near = near.copy()
    low, high = _boxes(seen)
    for plane in np.unique(planes[1:][is_out_of_order]):
        watch.poll()
        own = rows[np.searchsorted(planes, plane) : np.searchsorted(planes, plane, "right")]
        near[own] = _lifted(near[own], low[own], high[own])
    return near


def _planes(normals: Floats, origins: Floats) -> Array:
    """Return a number for each plane, which is the same whichever way its normal points."""
    normals = vectors.unit(normals)
    offsets = vectors.dot(normals, origins) / max(float(np.abs(origins).max()), 1e-300)
    keys = np.rint(np.column_stack([normals, offsets]) * 10**_DIGITS).astype(np.int64)
    # Of a plane's two normals, the one whose largest part is positive is taken.
    leading = keys[np.arange(len(keys)), np.abs(keys[:, :3]).argmax(axis=1)]
    _, numbers = np.unique(keys * np.sign(leading)[:, None], axis=0, return_inverse=True)
    return numbers.ravel()


def _boxes(copies: Copies) -> tuple[Floats, Floats]:
    """Return the least and the greatest x and y that each contour can reach, with its line."""
    ends = np.array([[one.points.min(axis=0), one.points.max(axis=0)] for one in copies.outlines])
    middle = (ends[:, 1] + ends[:, 0])[copies.which] / 2
    half = np.ptp(ends, axis=1)[copies.which] / 2
    across, up, origin = np.moveaxis(copies.matrices.reshape(-1, 3, 2), 1, 0)
    centre = origin + across * middle[:, :1] + up * middle[:, 1:]
    reach = np.abs(across) * half[:, :1] + np.abs(up) * half[:, 1:]
    reach += np.maximum(copies.width, 0)[:, None] / 2
    return centre - reach, centre + reach


def _lifted(near: Floats, low: Floats, high: Floats) -> Floats:
    """Bring each shape of a plane as near as the nearest earlier one whose box meets its own."""
    if len(near) > _MOST_COMPARED:
        return np.maximum.accumulate(near)
    for row in range(1, len(near)):
        meets = ((low[:row] <= high[row]) & (high[:row] >= low[row])).all(axis=1)
        near[row] = near[:row][meets].max(initial=near[row])
    return near
