"""Flat contours that stand in space, such as the leaves of a tree."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from patternlang.numerics import Flags, Floats, vectors
from patternlang.patterns.copies import FINE, Copies, composed
from patternlang.patterns.digest import Digestible
from patternlang.patterns.transform import Transform


@dataclass(frozen=True, eq=False)
class Cutouts:
    """Flat contours that stand in space.

    Attributes:
        copies: the contours, each in a plane of its own
        frames: for each row, where that plane's x axis and y axis point, and where its origin is
        facing: the rows that turn to face the viewer, with their y axis as near as can be to its
            own
    """

    copies: Copies
    frames: Floats
    facing: Flags

    @classmethod
    def lying_flat(cls, copies: Copies) -> Cutouts:
        """Set contours into the plane z = 0."""
        frames = np.broadcast_to(np.diag([1.0, 1, 0]), (len(copies), 3, 3))
        return cls(copies, frames, np.zeros(len(copies), np.bool_))

    @property
    def has_depth(self) -> bool:
        """Whether any of them leaves the plane z = 0."""
        return bool(np.abs(self.frames[..., 2]).max(initial=0) > 1e-9)

    def warped(self, matrix: Floats, shift: Floats, scale: float) -> Cutouts:
        """Return them mapped by a matrix and then shifted. Line widths grow by `scale`."""
        frames = vectors.mapped(matrix, self.frames)
        frames[:, 2] += shift
        width = np.where(self.copies.width == FINE, FINE, self.copies.width * scale)
        return Cutouts(replace(self.copies, width=width), frames, self.facing)

    def moved(self, by: Transform) -> Cutouts:
        return self.warped(
            vectors.rotation("z", by.angle) * by.scale, np.array([by.x, by.y, 0]), by.scale
        )

    def seen(self, view: Floats) -> tuple[Copies, Floats]:
        """Return them as the rotation `view` shows them, and how near each is to the viewer."""
        frames = vectors.mapped(view, self.frames)
        right, up = frames[self.facing, 0], frames[self.facing, 1]
        shown = vectors.unit(up[:, :2], np.array([0.0, 1]))
        frames[self.facing, 0, :2] = shown[:, ::-1] * (1, -1) * vectors.norm(right)[:, None]
        frames[self.facing, 1, :2] = shown * vectors.norm(up)[:, None]
        matrices = composed(frames[:, :, :2].reshape(-1, 6), self.copies.matrices)
        return replace(self.copies, matrices=matrices), frames[:, 2, 2]

    def data(self) -> tuple[Digestible, ...]:
        return "cutouts", self.copies.data(), self.frames, self.facing
