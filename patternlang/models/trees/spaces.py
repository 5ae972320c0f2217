"""How places and headings differ between growth in the plane and in space.

`Plane` and `Solid` have the same methods. Headings are an array of angles in the plane, and rows of
unit vectors in space.
"""

from collections.abc import Sequence

import numpy as np

from patternlang.numerics import Flags, Floats, Reals, portable, vectors
from patternlang.numerics.elementary import cos_sin_of
from patternlang.patterns.solids import Direction

Position = tuple[Floats, ...]
"""The x, y and, in space, z of some points."""

_MOST_TO_PUSH_APART = 24
_PUSHES = 200


class Plane:
    """Headings as angles."""

    def place(self, at: Sequence[float]) -> tuple[float, ...]:
        """Return a point with one coordinate for each axis."""
        return at[0], at[1]

    def columns(self, place: Sequence[Reals], headings: Floats) -> dict[str, Reals]:
        """Return places and headings under the names of a tree's columns."""
        x, y = place
        return {"x": x, "y": y, "heading": headings}

    def headings(self, way: float | Direction) -> Floats:
        """Return an angle or a direction as an array of one heading."""
        if isinstance(way, Direction):
            way = float(portable.atan2(float(way.y), float(way.x)))
        return portable.wrap(np.array([way], np.float64))

    def parts(self, headings: Floats) -> tuple[Reals, ...]:
        """Return the headings' parts along each axis."""
        return cos_sin_of(headings)

    def blend(self, kept: Floats, persistence: Reals, GRA: Floats, GR: Floats) -> Floats:
        """Return the mean of `kept` and GRA, with the weights `persistence` and GR.

        It lies on the shorter arc between them. If both weights are 0, it is `kept`.
        """
        weights = persistence + GR
        share = GR / np.where(weights == 0, 1, weights)
        return portable.wrap(kept + portable.wrap(GRA - kept) * share)

    def turned(self, stem: Floats, angle: Reals, GRA: Floats) -> Floats:
        """Return the heading that lies `angle` from the stem, on the side where GRA lies."""
        side = np.where(portable.wrap(GRA - stem) < 0, -1.0, 1.0)
        return np.asarray(stem + side * angle)

    def fanned(self, stems: Floats, count: int, spread: Floats) -> tuple[Floats, Flags]:
        """Return `count` headings for each stem, and which of them leave its axis."""
        # All round, there is also a gap between the last and the first.
        gaps = np.where(spread == 360, count, max(count - 1, 1))
        gaps_from_axis = np.tile(np.arange(count) - (count - 1) / 2, len(stems))
        headings = stems.repeat(count) + gaps_from_axis * (spread / gaps).repeat(count)
        return portable.wrap(headings), gaps_from_axis != 0

    def all_round(self, count: int) -> Floats:
        """Return headings that are spread evenly, of which the first points up."""
        return portable.wrap(90 + 360 * np.arange(count) / count)


class Solid:
    """Headings as unit vectors."""

    def place(self, at: Sequence[float]) -> tuple[float, ...]:
        z = at[2] if len(at) == 3 else 0.0
        return at[0], at[1], z

    def columns(self, place: Sequence[Reals], headings: Floats) -> dict[str, Reals]:
        x, y, z = place
        return {"x": x, "y": y, "z": z, "direction": headings}

    def headings(self, way: float | Direction) -> Floats:
        if isinstance(way, Direction):
            return vectors.unit(np.array([way], np.float64))
        cos, sin = cos_sin_of(way)
        return vectors.unit(np.array([[cos, sin, 0.0]]))

    def parts(self, headings: Floats) -> tuple[Reals, ...]:
        return tuple(headings.T)

    def blend(self, kept: Floats, persistence: Reals, GRA: Floats, GR: Floats) -> Floats:
        """Return the unit vector along `persistence` · `kept` + GR · GRA, or else `kept`."""
        weighted = _as_column(persistence) * kept + GR[:, None] * GRA
        return vectors.unit(weighted, otherwise=kept)

    def turned(self, stem: Floats, angle: Reals, GRA: Floats) -> Floats:
        """Return the heading that lies `angle` from the stem, in the plane of the stem and GRA."""
        cos, sin = cos_sin_of(angle)
        along_stem = vectors.dot(GRA, stem)[:, None] * stem
        sideways = vectors.unit(GRA - along_stem, otherwise=vectors.across(stem))
        return np.asarray(_as_column(cos) * stem + _as_column(sin) * sideways)

    def fanned(self, stems: Floats, count: int, spread: Floats) -> tuple[Floats, Flags]:
        """Return headings on a cone that is `spread` wide; with 360, spread over the whole sphere.

        The first carries the axis on if it is the only one, or one of an odd count over 3.
        """
        on_axis = 1 if count == 1 or (count > 3 and count % 2 == 1) else 0
        on_cone = count - on_axis
        leaves_axis = np.arange(count) >= on_axis

        # First the fans are made about the y axis, with a row for each stem.
        cos_around, sin_around = cos_sin_of(360 * np.arange(-on_axis, on_cone) / max(on_cone, 1))
        cos_tilt, sin_tilt = portable.cos_sin(spread[:, None] / 2 * leaves_axis)
        upright = np.stack([sin_tilt * cos_around, cos_tilt, sin_tilt * sin_around], axis=-1)
        is_sphere = spread == 360
        upright[is_sphere] = self.all_round(count)
        leaves_axis = np.where(is_sphere[:, None], np.arange(count) > 0, leaves_axis)

        # Then each is turned so that its y axis lies along its stem.
        right = vectors.across(stems)
        rotations = np.stack([right, stems, np.cross(right, stems)], axis=-1)
        headings = vectors.dot(rotations[:, None], upright[:, :, None])
        return vectors.unit(headings.reshape(-1, 3)), leaves_axis.ravel()

    def all_round(self, count: int) -> Floats:
        """Return headings that are spread evenly, of which the first points up.

        They start on a spiral. If they are few, they are then pushed apart as equal charges are.
        """
        headings = vectors.spread_evenly(count)
        headings[0] = 0, 1, 0
        if count > _MOST_TO_PUSH_APART:
            return headings
        for _ in range(_PUSHES):
            apart = headings[:, None] - headings
            distance = np.maximum(vectors.norm(apart), 1e-9)[..., None]
            # Unlike `sum`, `cumsum` adds in the same order on every machine.
            push = np.cumsum(apart / (distance * distance * distance), axis=1)[:, -1]
            headings[1:] = vectors.unit(headings + push / count)[1:]
        return headings


def _as_column(values: Reals) -> Floats:
    return np.reshape(values, (-1, 1))


Space = Plane | Solid
PLANE: Space = Plane()
SOLID: Space = Solid()
