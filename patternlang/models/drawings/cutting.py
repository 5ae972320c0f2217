"""Finds where straight steps cross a shape's edges. Both are rows of x0, y0, x1 and y1."""

import numpy as np

from patternlang.limits import watch
from patternlang.models.drawings.edges import RUN, boxes_of_runs
from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import lean_kernel
from patternlang.numerics.slices import slices


def crossings_along(steps: Floats, edges: Floats) -> tuple[Array, Floats]:
    """Return the step of each crossing, and the share of the way along it, sorted by both."""
    steps = np.ascontiguousarray(steps)
    boxes = boxes_of_runs(edges)
    all_steps = [np.empty(0, np.int64)]
    all_shares = [np.empty(0)]
    for start, stop in slices(len(steps), len(edges)):
        # The first pass has no room for crossings, and only counts them.
        count = _find(steps, edges, boxes, start, stop, all_steps[0], all_shares[0])
        watch.reserve(64 * count)
        all_steps.append(np.empty(count, np.int64))
        all_shares.append(np.empty(count))
        _find(steps, edges, boxes, start, stop, all_steps[-1], all_shares[-1])
    step = np.concatenate(all_steps)
    share = np.concatenate(all_shares)
    order = np.lexsort([share, step])
    return step[order], share[order]


@lean_kernel
def _find(
    steps: Floats, edges: Floats, boxes: Floats, start: int, stop: int, which: Array, shares: Floats
) -> int:
    """Count the crossings of steps `start` to `stop`, and note as many as there is room for."""
    count = 0
    for step in range(start, stop):
        x0, y0, x1, y1 = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        dx, dy = x1 - x0, y1 - y0
        for run in range(len(boxes)):
            is_beside = max(x0, x1) < boxes[run, 0] or min(x0, x1) > boxes[run, 2]
            if is_beside or max(y0, y1) < boxes[run, 1] or min(y0, y1) > boxes[run, 3]:
                continue
            for e in range(run * RUN, min(len(edges), (run + 1) * RUN)):
                # How far the edge's two ends lie to the left of the step's line. Two edges that
                # share an end get the same number for it, so no step slips between them.
                before = dx * (edges[e, 1] - y0) - dy * (edges[e, 0] - x0)
                after = dx * (edges[e, 3] - y0) - dy * (edges[e, 2] - x0)
                if before == after or min(before, after) > 0 or max(before, after) < 0:
                    continue
                along_edge = before / (before - after)
                x = edges[e, 0] + along_edge * (edges[e, 2] - edges[e, 0])
                y = edges[e, 1] + along_edge * (edges[e, 3] - edges[e, 1])
                share = ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)
                if 0 < share < 1:
                    if count < len(which):
                        which[count] = step
                        shares[count] = share
                    count += 1
    return count
