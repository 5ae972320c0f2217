"""Random blocks of cells, as Sprott removes them from his photographs."""

from dataclasses import dataclass

import numpy as np

from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Flags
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
        heights = _tile_sides(height, self.height)
        widths = _tile_sides(width, self.width)
        areas = np.outer(heights, widths).ravel()
        order = self.stream.permutation(len(areas))
        if self.count is None:
            wanted_area = round(self.fraction * height * width)
        else:
            block_area = self.width * self.height
            order = order[areas[order] == block_area]
            if self.count > len(order):
                raise Fault(f"only {len(order):,} such blocks fit in this {width}×{height} grid")
            wanted_area = self.count * block_area

        whole_tiles = int(np.searchsorted(np.cumsum(areas[order]), wanted_area, side="right"))
        is_taken = np.zeros(len(areas), np.bool_)
        is_taken[order[:whole_tiles]] = True
        marked = is_taken.reshape(len(heights), -1).repeat(heights, axis=0).repeat(widths, axis=1)

        # The first cells of one more tile make the area exact.
        rest = wanted_area - int(areas[order[:whole_tiles]].sum())
        if rest:
            row, column = divmod(int(order[whole_tiles]), len(widths))
            top = row * self.height
            left = column * self.width
            marked[top : top + self.height, left : left + self.width].flat[:rest] = True
        return marked

    def __str__(self) -> str:
        return f"blocks of {self.width}×{self.height}"


def _tile_sides(length: int, side: int) -> Array:
    """Cut a length into pieces of this side, of which the last may be shorter."""
    return np.diff(np.arange(0, length, side), append=length)
