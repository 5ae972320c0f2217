"""All that differs between growth in the plane and in space.

Headings are an array of angles in the plane, and rows of unit vectors in space.
"""

from typing import TYPE_CHECKING

import numpy as np

from patternlang.models.trees.density import DensityField, Reading
from patternlang.numerics import Flags, Floats, Reals, portable, vectors
from patternlang.numerics.elementary import cos_sin_of
from patternlang.patterns.solids import Direction

if TYPE_CHECKING:
    from patternlang.models.trees.solid_density import SolidField

Position = tuple[Floats, ...]
"""The x, y and, in space, z of some points."""


class Plane:
    """Headings as angles."""

    axes: tuple[str, ...] = ("x", "y")
    heading = "heading"
    """The column of a tree that holds the headings."""

    def field(
        self, cell: float, obstacles: Floats, solids: Floats | None
    ) -> "DensityField | SolidField":
        """Return a field with cells of this side, which holds only the obstacles."""
        field = DensityField(cell)
        field.add(*obstacles.T)
        return field

    def headings(self, way: float | Direction) -> Floats:
        """Return an angle or a direction as an array of one heading."""
        angle = portable.atan2(way.y * 1.0, way.x * 1.0) if isinstance(way, Direction) else way
        return portable.wrap(np.array([angle], np.float64))

    def parts(self, headings: Floats) -> tuple[Reals, ...]:
        """Return the headings' parts along each axis."""
        return cos_sin_of(headings)

    def blend(self, kept: Floats, persistence: Reals, reading: Reading) -> Floats:
        """Return the mean of `kept` and GRA, along the shorter arc, weighted by `persistence`
        and GR.
        """
        weights = persistence + reading.GR
        share = reading.GR / np.where(weights == 0, 1, weights)
        return portable.wrap(kept + portable.wrap(reading.GRA - kept) * share)

    def turned(self, stem: Floats, angle: Reals, GRA: Floats) -> Floats:
        """Return the heading that lies `angle` from the stem, on the side where GRA lies."""
        return np.asarray(stem + np.where(portable.wrap(GRA - stem) < 0, -1.0, 1.0) * angle)

    def fanned(self, stems: Floats, count: int, spread: Floats) -> tuple[Floats, Flags]:
        """Return `count` headings for each stem, and which of them leave its axis."""
        gaps = np.where(spread == 360, count, max(count - 1, 1))
        places = np.tile(np.arange(count) - (count - 1) / 2, len(stems))
        return portable.wrap(
            stems.repeat(count) + places * (spread / gaps).repeat(count)
        ), places != 0

    def all_round(self, count: int) -> Floats:
        """Return headings that are spread evenly, of which the first points up."""
        return portable.wrap(90 + 360 * np.arange(count) / count)


class Solid(Plane):
    """Headings as unit vectors."""

    axes = ("x", "y", "z")
    heading = "direction"

    def field(self, cell: float, obstacles: Floats, solids: Floats | None) -> "SolidField":
        from patternlang.models.trees.solid_density import SolidField

        field = SolidField(cell)
        field.walls.add(*obstacles.T)
        if solids is not None:
            field.add(*solids.T)
        return field

    def headings(self, way: float | Direction) -> Floats:
        return vectors.unit(
            np.array([way if isinstance(way, Direction) else (*cos_sin_of(way), 0.0)], np.float64)
        )

    def parts(self, headings: Floats) -> tuple[Reals, ...]:
        return (*headings.T,)

    def blend(self, kept: Floats, persistence: Reals, reading: Reading) -> Floats:
        """Return the unit vector along `persistence` · `kept` + GR · GRA."""
        return vectors.unit(
            np.reshape(persistence, (-1, 1)) * kept + reading.GR[:, None] * reading.GRA, kept
        )

    def turned(self, stem: Floats, angle: Reals, GRA: Floats) -> Floats:
        """Return the heading that lies `angle` from the stem, in the plane of the stem and GRA."""
        cos, sin = (np.reshape(part, (-1, 1)) for part in cos_sin_of(angle))
        sideways = vectors.unit(GRA - vectors.dot(GRA, stem)[:, None] * stem, vectors.across(stem))
        return np.asarray(cos * stem + sin * sideways)

    def fanned(self, stems: Floats, count: int, spread: Floats) -> tuple[Floats, Flags]:
        """Return headings on a cone that is `spread` wide; with 360, spread over the whole sphere.

        With an odd count over 3, the first carries the axis on, as the only one of a count of 1
        does.
        """
        on_axis = int(count == 1 or (count > 3 and count % 2))
        around = cos_sin_of(360 * np.arange(-on_axis, count - on_axis) / max(count - on_axis, 1))
        leaves = np.arange(count) >= on_axis
        cos, sin = portable.cos_sin(spread[:, None] / 2 * leaves)
        own = np.stack([sin * around[0], cos, sin * around[1]], axis=-1)
        own[spread == 360] = self.all_round(count)
        right = vectors.across(stems)
        axes = np.stack([right, stems, np.cross(right, stems)], axis=-1)
        headings = vectors.dot(axes[:, None], own[:, :, None]).reshape(-1, 3)
        return vectors.unit(headings), np.where(
            spread[:, None] == 360, np.arange(count) > 0, leaves
        ).ravel()

    def all_round(self, count: int) -> Floats:
        """Return headings that are spread evenly, of which the first points up.

        They start on a spiral, and a few are then pushed apart as equal charges would be.
        """
        headings = vectors.spread_evenly(count)
        headings[0] = 0, 1, 0
        for _ in range(200 if count <= 24 else 0):
            apart = headings[:, None] - headings
            lengths = np.maximum(vectors.norm(apart), 1e-9)[..., None]
            push = np.cumsum(apart / (lengths * lengths * lengths), axis=1)[:, -1]
            headings[1:] = vectors.unit(headings + push / count)[1:]
        return headings


PLANE, SOLID = Plane(), Solid()
