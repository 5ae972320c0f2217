"""Draws a scene with svgwrite. Strokes of one style share a path, for editors and plotters."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import svgwrite

from patternlang.errors import printable
from patternlang.numerics import Array, Floats
from patternlang.patterns.shape import CIRCLE_VERTICES
from patternlang.render import fonts
from patternlang.render.scene import Fill, Item, Layer, Scene, Strokes, Words

_POINTS_IN_A_PATH = 50_000
"""libxml2, which Inkscape reads with, refuses an attribute of ten megabytes."""
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def draw(scene: Scene) -> str:
    drawing = blank(scene)
    for number, layer in enumerate(scene.layers):
        if layer.items:
            drawing.add(group(drawing, layer, f"panel{number + 1}"))
    return text_of(drawing)


def blank(scene: Scene) -> Any:
    size = scene.width, scene.height
    shown = [f"{side:.6g}mm" for side in scene.millimetres] if scene.millimetres else size
    drawing = svgwrite.Drawing(size=shown, viewBox=f"0 0 {size[0]} {size[1]}", debug=False)
    drawing.update({"stroke-linecap": "round", "stroke-linejoin": "round", "fill-rule": "evenodd"})
    drawing.update({"font-family": fonts.FAMILY, "xml:space": "preserve"})
    if scene.title:
        drawing.set_desc(title=printable(scene.title))
    if scene.background & 255:
        drawing.add(drawing.rect(size=size, id="background", **_paint("fill", scene.background)))
    return drawing


def text_of(drawing: Any) -> str:
    return f'<?xml version="1.0" encoding="utf-8"?>\n{drawing.tostring()}\n'


def group(drawing: Any, layer: Layer, name: str) -> Any:
    made = drawing.g(id=name)
    if layer.clip:
        x, y, width, height = map(_number, layer.clip)
        clip = drawing.defs.add(drawing.clipPath(id=f"{name}-clip"))
        clip.add(drawing.rect((x, y), (width, height)))
        made["clip-path"] = f"url(#{name}-clip)"
    for item in layer.items:
        for element in _elements(drawing, item):
            made.add(element)
    return made


def _elements(drawing: Any, item: Item) -> Iterator[Any]:
    match item:
        case Fill(points, color):
            yield drawing.path(_outline(points), **_paint("fill", color))
        case Strokes():
            yield from _strokes(drawing, item)
        case Words(text, x, y, size, color, angle, align):
            place = [_number(x)], [_number(y)]
            words = drawing.text(
                text, None, *place, font_size=_number(size), **_paint("fill", color)
            )
            words["text-anchor"] = _ANCHORS[align]
            if angle:
                words.rotate(_number(-angle), (_number(x), _number(y)))
            yield words


def _number(value: float) -> str:
    return f"{round(value, 3) + 0.0:.10g}"


def _paint(role: str, color: int) -> dict[str, str]:
    opacity = {f"{role}-opacity": _number((color & 255) / 255)} if color & 255 < 255 else {}
    return {role: f"#{color >> 8:06x}", **opacity}


def _data(points: Floats, starts: Array) -> str:
    forms = ["%.9g %.9g "] * len(points)
    for start in starts.tolist():
        forms[start] = "M%.9g %.9gL" if len(points) > 1 else "M%.9g %.9gl0 0"
    return ("".join(forms) % tuple((points.round(2) + 0.0).ravel().tolist())).rstrip()


def _outline(points: Floats) -> str:
    """A circle becomes two arcs: a thousand stamped berries would otherwise take megabytes."""
    if len(points) == CIRCLE_VERTICES:
        centre = points.mean(axis=0)
        radii, sides = np.hypot(*(points - centre).T), np.hypot(*np.diff(points, axis=0).T)
        if np.ptp(radii) + np.ptp(sides) < 1e-6 and sides[0] < radii[0] / 28:
            x, y, r, across = map(
                _number, (centre[0] - radii[0], centre[1], radii[0], 2 * round(radii[0], 3))
            )
            return f"M{x} {y}a{r} {r} 0 0 0 {across} 0a{r} {r} 0 0 0 -{across} 0Z"
    return _data(points, np.array([0])) + "Z"


def _strokes(drawing: Any, strokes: Strokes) -> Iterator[Any]:
    points, starts, widths, colors, closed = strokes
    changes = (np.diff(widths) != 0) | (np.diff(colors) != 0)
    changes |= np.diff(starts // _POINTS_IN_A_PATH) != 0
    limits = np.append(starts, len(points))
    for first, last in pairwise([0, *(np.flatnonzero(changes) + 1), len(starts)]):
        part = points[limits[first] : limits[last]]
        data = _outline(part) if closed else _data(part, starts[first:last] - starts[first])
        style = {"stroke-width": _number(widths[first]), **_paint("stroke", int(colors[first]))}
        yield drawing.path(data, fill="none", **style)
