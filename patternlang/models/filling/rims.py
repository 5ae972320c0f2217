"""A gap's rim: its links to fixed cells, which give the right-hand sides of its equations.

A quantity is what one set of equations solves for: the chance of a class, or the value of a band.
The solver takes `LANES` of them at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from patternlang.models.filling.multigrid import END, LANES, Workspace
from patternlang.numerics import Array, Floats
from patternlang.numerics.jit import inlined, lean_kernel


class Rim(NamedTuple):
    """Room for the rim of one gap. The kernels are told how many links it has, as `count`.

    Link n leads from the gap's node `nodes[n]` to the fixed cell `cells[n]`, with `weights[n]`.
    `classes` are the distinct labels of those cells. For the band in each lane, `least` is its
    least value on the rim, and `spread` how much greater its greatest is.
    """

    nodes: Array
    cells: Array
    weights: Floats
    classes: Array
    least: Floats
    spread: Floats

    @classmethod
    def with_room(cls, links: int, label_type: DTypeLike) -> "Rim":
        return cls(
            nodes=np.empty(links, np.int64),
            cells=np.empty(links, np.int64),
            weights=np.empty(links),
            classes=np.empty(links, label_type),
            least=np.empty(LANES),
            spread=np.empty(LANES),
        )


@lean_kernel
def list_classes(rim: Rim, count: int, labels: Array) -> int:
    """Write the rim's `classes` in rising order, by insertion, and return how many there are."""
    classes = rim.classes
    distinct = 0
    for link in range(count):
        label = labels[rim.cells[link], 0]
        at = 0
        while at < distinct and classes[at] < label:
            at += 1
        if at == distinct or classes[at] != label:
            for later in range(distinct, at, -1):
                classes[later] = classes[later - 1]
            classes[at] = label
            distinct += 1
    return distinct


@lean_kernel
def load_classes(
    rim: Rim, count: int, labels: Array, first: int, lanes: int, work: Workspace
) -> None:
    """Write the right-hand sides for so many classes from `first` on: 1 in the class, else 0."""
    _clear(work)
    for lane in range(lanes):
        for link in range(count):
            is_in_class = labels[rim.cells[link], 0] == rim.classes[first + lane]
            work.b[rim.nodes[link], lane] += rim.weights[link] * is_in_class


@lean_kernel
def load_bands(
    rim: Rim, count: int, values: Array, first: int, lanes: int, work: Workspace
) -> None:
    """Write the right-hand sides for so many bands from `first` on.

    Each is scaled to run from 0 to 1, so that one tolerance suits all. The rim keeps the scales.
    """
    _clear(work)
    for lane in range(lanes):
        band = first + lane
        low = np.inf
        high = -np.inf
        for link in range(count):
            value = np.float64(values[rim.cells[link], band])
            low = min(low, value)
            high = max(high, value)
        rim.least[lane] = low
        rim.spread[lane] = high - low
        if high > low:
            for link in range(count):
                share = (values[rim.cells[link], band] - low) / (high - low)
                work.b[rim.nodes[link], lane] += rim.weights[link] * share


@inlined
def _clear(work: Workspace) -> None:
    for node in range(work.levels[0, END]):
        for lane in range(LANES):
            work.b[node, lane] = 0
