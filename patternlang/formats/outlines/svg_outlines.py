"""Reads the closed shapes of an SVG file as areas with holes."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from patternlang.formats import faults
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, counted, missing_extra
from patternlang.models.drawings import geometry
from patternlang.numerics import Floats, portable
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.shape import Areas

_PIECES = 16
"""A curve is cut into this many straight pieces."""
_FINENESS = 1 << 20
"""Corners are rounded to this many steps across the outline, to hide the last bits of sines."""
_Y_UP = (1, -1)

_Rings = list[Floats]
"""The closed lines of one area: its outline and its holes."""


def read(data: bytes, width: float | None, limits: Limits) -> Areas:
    """Return the outline with y up, standing on the origin.

    It is `width` wide, or else as wide as in the file's own pixels.
    """
    try:
        # It comes with an extra, so it may be absent.
        import svgelements
    except ImportError:
        raise missing_extra("reading an SVG", "outlines") from None
    with faults.from_library("it is no SVG, or is damaged ({error})"):
        areas = _areas_in(data, limits, svgelements)
    return _placed(areas, width)


def _areas_in(data: bytes, limits: Limits, svgelements: Any) -> list[_Rings]:
    """Return the areas that the visible shapes enclose, and tell what else the file shows."""
    areas: list[_Rings] = []
    open_lines = 0
    texts_and_pictures = 0
    corner_count = 0
    for element in svgelements.SVG.parse(io.BytesIO(data), on_error="raise").elements():
        if isinstance(element, svgelements.Text | svgelements.Image):
            texts_and_pictures += 1
        if not isinstance(element, svgelements.Shape):
            continue
        if element.values.get("visibility") == "hidden":
            continue
        is_filled = element.fill is not None and element.fill.value is not None
        rings = []
        for line in _lines_of(element, svgelements):
            # A fill closes a line, whether or not it ends where it began.
            if len(line) > 2 and (is_filled or np.allclose(line[0], line[-1])):
                rings.append(line * _Y_UP)
            else:
                open_lines += 1
            corner_count += len(line)
            limits.check("vertices", corner_count)
        if element.values.get("fill-rule") == "evenodd" or not is_filled:
            areas.append(rings)
        else:
            areas += _by_winding(rings)
    _tell_left_out(open_lines, texts_and_pictures)
    return [rings for rings in areas if rings]


def _lines_of(shape: Any, svgelements: Any) -> Iterator[Floats]:
    """Yield the corners of each of a shape's subpaths."""
    # To svgelements, `abs` means with the transforms applied.
    for subpath in abs(svgelements.Path(shape)).as_subpaths():
        watch.poll()
        corners = []
        for segment in subpath:
            if not isinstance(segment, svgelements.Move | svgelements.Line | svgelements.Close):
                corners += [segment.point(n / _PIECES) for n in range(1, _PIECES + 1)]
            elif segment.end is not None:
                corners.append(segment.end)
        yield np.array([tuple(corner) for corner in corners], float)


def _tell_left_out(open_lines: int, texts_and_pictures: int) -> None:
    left_out = []
    if open_lines:
        left_out.append(counted(open_lines, "open line"))
    if texts_and_pictures:
        left_out.append(counted(texts_and_pictures, "text or picture", "texts or pictures"))
    if left_out:
        notes.tell(f"only closed shapes count, which leaves out {' and '.join(left_out)}")


def _by_winding(rings: _Rings) -> list[_Rings]:
    """Group rings by SVG's usual rule: one inside another is a hole if it runs the other way."""
    measured = [(_twice_signed_area(ring), ring) for ring in rings]
    largest_first = sorted(measured, key=lambda pair: -abs(pair[0]))
    groups: list[tuple[float, _Rings]] = []
    for area, ring in largest_first:
        for outer_area, group in groups:
            runs_the_other_way = outer_area * area < 0
            if runs_the_other_way and geometry.contains(Areas((tuple(group),)), *ring.T).all():
                group.append(ring)
                break
        else:
            groups.append((area, [ring]))
    return [group for _, group in groups]


def _twice_signed_area(ring: Floats) -> float:
    """The shoelace formula. The sign says which way the ring runs."""
    x, y = ring.T
    return portable.total(x * np.roll(y, -1) - y * np.roll(x, -1))


def _placed(areas: list[_Rings], width: float | None) -> Areas:
    """Scale the areas to a width, and put the middle of their lower edge at the origin."""
    no_shape = Fault("it holds no closed shape")
    if not areas:
        raise no_shape
    corners = np.concatenate([ring for rings in areas for ring in rings])
    if not np.isfinite(corners).all():
        raise no_shape
    bounds = Bounds.around(corners)
    if not bounds.width:
        raise no_shape
    origin = (bounds.left + bounds.right) / 2, bounds.low
    if not width:
        # Single precision hides the last bits of sines here too.
        width = float(np.float32(bounds.width))
    step = width / _FINENESS

    def placed(ring: Floats) -> Floats:
        return np.asarray(np.rint((ring - origin) / bounds.width * _FINENESS) * step)

    return Areas(tuple(tuple(map(placed, rings)) for rings in areas))
