"""Curves as many short steps: arcs, and smooth lines through points."""

import math

import numpy as np

from patternlang.numerics import Floats, portable
from patternlang.patterns.marks.outline import CIRCLE_VERTICES

STEPS_IN_A_SPAN = 16


def arc(start: float, end: float) -> Floats:
    """Return points on the circle of radius 1 between two angles, spaced as a circle's are."""
    steps = max(math.ceil(abs(end - start) * CIRCLE_VERTICES / 360), 1)
    angles = start + (end - start) * np.arange(steps + 1) / steps
    return np.column_stack(portable.cos_sin(angles))


def smoothed(points: Floats, closed: bool) -> Floats:
    """Return the centripetal Catmull–Rom spline through some points. No span of it has a loop."""
    is_repeat = (points == np.roll(points, 1, axis=0)).all(axis=1)
    if not closed:
        is_repeat[0] = False
    if np.count_nonzero(~is_repeat) < 3:
        return points
    if is_repeat[0]:
        # The line ends on its first point, which is to stay first.
        is_repeat[0] = False
        is_repeat[np.flatnonzero(~is_repeat)[-1]] = True
    points = points[~is_repeat]

    # Each span needs a point before it and one after it. An open line goes straight on.
    if closed:
        guides = np.concatenate([points[-1:], points, points[:2]])
    else:
        guides = np.concatenate(
            [[2 * points[0] - points[1]], points, [2 * points[-1] - points[-2]]]
        )
    chords = np.diff(guides, axis=0)
    times = np.sqrt(portable.length(*chords.T))[:, None]
    speeds = chords / times
    # At a point, the speed is that of the parabola through it and its two neighbours.
    tangents = (speeds[:-1] * times[1:] + speeds[1:] * times[:-1]) / (times[:-1] + times[1:])

    # Hermite's cubic, with an axis for the spans and one for the steps in each.
    t = (np.arange(STEPS_IN_A_SPAN) / STEPS_IN_A_SPAN)[:, None]
    starts = guides[1:-2, None]
    chord = chords[1:-1, None]
    leaving = (tangents[:-1] * times[1:-1])[:, None]
    arriving = (tangents[1:] * times[1:-1])[:, None]
    bulge = (leaving - chord) * (1 - t) - (arriving - chord) * t
    curve: Floats = (starts + chord * t + bulge * t * (1 - t)).reshape(-1, 2)
    return curve if closed else np.concatenate([curve, points[-1:]])
