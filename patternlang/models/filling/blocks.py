"""Random blocks of cells, as Sprott removes them from his photographs."""

from dataclasses import dataclass

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.numerics import Flags
from patternlang.numerics.streams import Stream
from patternlang.patterns.shape import Line, Shape


@dataclass(eq=False)
class Blocks(Shape):
    """A shape made of random blocks from a tiling of a grid: `count` of them, or a `fraction`.

    The blocks are chosen only when the shape meets a grid, and are the same on any grid of that
    size.
    """

    width: int
    height: int
    count: int | None
    fraction: float
    stream: Stream

    @property
    def has_area(self) -> bool:
        return True

    def lines(self) -> tuple[Line, ...]:
        raise Fault("blocks have places only on a grid")

    def cells(self, height: int, width: int) -> Flags:
        downs, acrosses = (
            np.diff(np.arange(0, whole, side), append=whole)
            for whole, side in ((height, self.height), (width, self.width))
        )
        areas = np.outer(downs, acrosses).ravel()
        order, wanted = self.stream.permutation(len(areas)), round(self.fraction * height * width)
        if self.count is not None:
            order, wanted = (
                order[areas[order] == self.width * self.height],
                self.count * self.width * self.height,
            )
            if self.count > len(order):
                raise Fault(f"only {len(order):,} such blocks fit in this {width}×{height} grid")
        whole = int(np.searchsorted(np.cumsum(areas[order]), wanted, side="right"))
        tiles = np.zeros(len(areas), np.bool_)
        tiles[order[:whole]] = True
        marked = tiles.reshape(len(downs), -1).repeat(downs, axis=0).repeat(acrosses, axis=1)
        if rest := wanted - int(areas[order[:whole]].sum()):
            row, column = divmod(int(order[whole]), len(acrosses))
            marked[row * self.height :, column * self.width :][: self.height, : self.width].flat[
                :rest
            ] = True
        return marked

    def __str__(self) -> str:
        return f"blocks of {self.width}×{self.height}"
