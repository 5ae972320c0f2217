"""Reads the closed shapes of an SVG file as areas with holes."""

import io
from typing import Any

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, SpecError, counted, missing_extra
from patternlang.models.drawings import geometry
from patternlang.numerics import Floats, portable
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.shape import Areas

_PIECES = 16
"""A curve is cut into this many straight pieces."""
_FINENESS = 1 << 20
"""Corners are rounded to this many steps across the outline, to hide the last bits of sines."""


def read(data: bytes, width: float | None, limits: Limits) -> Areas:
    """Return the outline with y up, standing on the origin, and `width` wide or in the file's
    pixels.
    """
    try:
        import svgelements
    except ImportError:
        raise missing_extra("reading an SVG", "outlines") from None
    areas: list[list[Floats]] = []
    unclosed = others = corners = 0
    try:
        for element in svgelements.SVG.parse(io.BytesIO(data), on_error="raise").elements():
            others += isinstance(element, svgelements.Text | svgelements.Image)
            if (
                not isinstance(element, svgelements.Shape)
                or element.values.get("visibility") == "hidden"
            ):
                continue
            rings, is_filled = [], element.fill is not None and element.fill.value is not None
            for part in abs(svgelements.Path(element)).as_subpaths():
                watch.poll()
                ring = np.array(
                    [tuple(point) for piece in part for point in _corners(piece, svgelements)],
                    float,
                )
                is_area = len(ring) > 2 and (is_filled or np.allclose(ring[0], ring[-1]))
                rings += [ring * (1, -1)] if is_area else []
                unclosed, corners = unclosed + (not is_area), corners + len(ring)
                limits.check("vertices", corners)
            areas += (
                [rings]
                if element.values.get("fill-rule") == "evenodd" or not is_filled
                else _by_winding(rings)
            )
    except (SpecError, MemoryError):
        raise
    except Exception as error:
        # The parser raises many kinds of exception on damaged files.
        raise Fault(f"it is no SVG, or is damaged ({error})") from None
    if unclosed or others:
        left_out = [counted(unclosed, "open line")] * bool(unclosed) + [
            counted(others, "text or picture")
        ] * bool(others)
        notes.tell(f"only closed shapes count, so {' and '.join(left_out)} are left out")
    every = np.concatenate([np.empty((0, 2)), *(ring for rings in areas for ring in rings)])
    if not len(every) or not np.isfinite(every).all() or not (bounds := Bounds.around(every)).width:
        raise Fault("it holds no closed shape")
    origin, size = (
        ((bounds.left + bounds.right) / 2, bounds.low),
        width or float(np.float32(bounds.width)),
    )

    def placed(ring: Floats) -> Floats:
        return np.asarray(np.rint((ring - origin) / bounds.width * _FINENESS) * (size / _FINENESS))

    return Areas(tuple(tuple(map(placed, rings)) for rings in areas if rings))


def _corners(piece: Any, svgelements: Any) -> list[Any]:
    if isinstance(piece, svgelements.Move | svgelements.Line | svgelements.Close):
        return [] if piece.end is None else [piece.end]
    return [piece.point(n / _PIECES) for n in range(1, _PIECES + 1)]


def _by_winding(rings: list[Floats]) -> list[list[Floats]]:
    """Group rings by SVG's usual rule: one inside another is a hole if it runs the other way."""
    signed_areas = [
        portable.total(r[:, 0] * np.roll(r[:, 1], -1) - r[:, 1] * np.roll(r[:, 0], -1))
        for r in rings
    ]
    groups: list[tuple[float, list[Floats]]] = []
    for area, ring in sorted(zip(signed_areas, rings, strict=True), key=lambda pair: -abs(pair[0])):
        holders = (
            own
            for outer, own in groups
            if outer * area < 0 and geometry.contains(Areas(((*own,),)), *ring.T).all()
        )
        if (holder := next(holders, None)) is not None:
            holder.append(ring)
        else:
            groups.append((area, [ring]))
    return [own for _, own in groups]
