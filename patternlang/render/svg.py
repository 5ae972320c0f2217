"""Draws a scene with svgwrite. Strokes of one style share a path, for editors and plotters."""

import base64
import io
import math
import re
from collections.abc import Iterator
from itertools import pairwise, product
from xml.etree import ElementTree

import numpy as np
from PIL import Image
from svgwrite import Drawing
from svgwrite.base import BaseElement

from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import printable
from patternlang.models.drawings import coverage
from patternlang.numerics import Array, Floats
from patternlang.patterns.color import channels
from patternlang.patterns.grid import runs_of
from patternlang.patterns.marks.outline import CIRCLE_VERTICES
from patternlang.render import shape_text
from patternlang.scene import fonts
from patternlang.scene.items import Fill, Item, Layer, Pixels, Plot, Scene, Shapes, Strokes, Words

_LONGEST_ATTRIBUTE = 4_000_000
"""The most characters in an attribute. libxml2 (in Inkscape and librsvg) refuses ten million."""
_MOST_ELEMENTS = 1_000_000
_POINTS_IN_A_PATH = 50_000
_PIXELS_IN_A_TILE = 600_000
"""This many pixels fit into one attribute as a PNG, even if they are noise in four bands."""
_MOST_RUNS, _MOST_COLORS = 5000, 32
_LARGEST_ENLARGED = 1024
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def draw(scene: Scene) -> str:
    """Return the text of an SVG of the scene, with a group for each layer that has items."""
    drawing = blank(scene)
    for number, layer in enumerate(scene.layers):
        if layer.items:
            drawing.add(group(drawing, layer, f"{'layer' if layer.label else 'panel'}{number + 1}"))
    return text_of(drawing)


def blank(scene: Scene) -> Drawing:
    """Start a drawing with the scene's size, title and background, but none of its layers."""
    size = scene.width, scene.height
    shown = [f"{side:.6g}mm" for side in scene.millimetres] if scene.millimetres else size
    drawing = Drawing(size=shown, viewBox=f"0 0 {size[0]} {size[1]}", debug=False)
    drawing.update({"stroke-linecap": "round", "stroke-linejoin": "round", "fill-rule": "evenodd"})
    drawing.update({"font-family": fonts.FAMILY, "xml:space": "preserve"})
    if not scene.smooth:
        drawing["shape-rendering"] = "crispEdges"
    if scene.title:
        drawing.set_desc(title=printable(scene.title))
    if scene.background & 255:
        drawing.add(drawing.rect(size=size, id="background", **_paint("fill", scene.background)))
    return drawing


def text_of(drawing: Drawing, last_elements: str = "") -> str:
    """Return the text of the SVG file. `last_elements` is XML that goes at the end of it."""
    text = (drawing.tostring().removesuffix("</svg>") + last_elements).replace("<!---->", "")
    if (count := text.count("/>")) > _MOST_ELEMENTS:
        message = f"this has {count:,} elements, and librsvg refuses more than {_MOST_ELEMENTS:,}"
        notes.tell(message, "a browser opens it; .pdf and .png have no such limit")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{_with_blank_lines(text)}</svg>\n'


def _with_blank_lines(text: str) -> str:
    """Put a long blank line between elements about once in every million characters.

    libxml2 2.9 frees its input buffer only when a refill falls between two tags, and gives up once
    the buffer holds ten million characters. A blank longer than two refills makes sure of one.
    """
    parts, start = [], 0
    while (end := text.find("/><", start + 1_000_000)) >= 0:
        parts.append(text[start : end + 2])
        start = end + 2
    return f"\n{' ' * 9000}\n".join([*parts, text[start:]])


def group(drawing: Drawing, layer: Layer, name: str) -> BaseElement:
    """Make an SVG group with the id `name` from a layer. Any clip goes into the drawing's defs."""
    made = drawing.g(id=name)
    if layer.label:
        drawing["xmlns:inkscape"] = "http://www.inkscape.org/namespaces/inkscape"
        made.update({"inkscape:groupmode": "layer", "inkscape:label": layer.label})
    if layer.clip:
        x, y, width, height = map(_number, layer.clip)
        clip = drawing.defs.add(drawing.clipPath(id=f"{name}-clip"))
        clip.add(drawing.rect((x, y), (width, height)))
        made["clip-path"] = f"url(#{name}-clip)"
    for number, item in enumerate(layer.items):
        watch.poll()
        for element in _elements(drawing, item, f"{name}-{number}" if number else name):
            made.add(element)
    return made


def _elements(drawing: Drawing, item: Item, name: str) -> Iterator[BaseElement]:
    match item:
        case Fill(points, color):
            yield _fill(drawing, points, color)
        case Strokes():
            yield from _strokes(drawing, item)
        case Shapes():
            yield _Verbatim(shape_text.svg(item, f"{name}-shape"))
        case Pixels():
            yield _pixels(drawing, item)
        case Plot():
            yield _Chart(item, name)
        case Words(text, x, y, size, color, angle, align):
            place = [_number(x)], [_number(y)]
            words = drawing.text(
                text, None, *place, font_size=_number(size), **_paint("fill", color)
            )
            words["text-anchor"] = _ANCHORS[align]
            if angle:
                words.rotate(_number(-angle), (_number(x), _number(y)))
            yield words


def _fill(drawing: Drawing, points: Floats, color: int) -> BaseElement:
    """Draw a fill as one path or, if too long, as pixels, since an even-odd fill cannot be cut."""
    if len(points) > _POINTS_IN_A_PATH:
        rounded = points.round(2)
        points = points[np.append(True, (rounded[1:] != rounded[:-1]).any(axis=1))]
    data = _outline(points)
    if len(data) <= 2 * _LONGEST_ATTRIBUTE:
        return drawing.path(data, **_paint("fill", color))
    notes.tell(
        f"a fill of {len(points):,} corners is too long for SVG readers, and is stored as pixels",
        ".pdf keeps it as a shape",
    )
    width, height = map(int, drawing["viewBox"].split()[2:])
    watch.reserve(32 * width * height)
    rgba = np.full((2 * height, 2 * width, 4), channels(color), np.uint8)
    covered = coverage.polygon(2 * points, coverage.Window(0, 0, 2 * width, 2 * height))
    rgba[..., 3] = covered.astype(np.uint16) * (color & 255) // 255
    return _pixels(drawing, Pixels(rgba, 0, 0, 0.5))


def _images(drawing: Drawing, rgba: Array, times: int) -> Iterator[BaseElement]:
    """Embed pixels as one PNG, or as tiles if that is too large, enlarged `times` times.

    Opaque tiles overlap, to hide the seams.
    """
    sharp = {"image-rendering": "optimizeSpeed", "style": "image-rendering:pixelated"}
    height, width = rgba.shape[:2]
    if len(link := _png_link(rgba, times)) <= _LONGEST_ATTRIBUTE:
        yield drawing.image(link, size=(width, height), **sharp)
        return
    across = min(width, 8192)
    down, overlap = _PIXELS_IN_A_TILE // (across * times * times), int((rgba[..., 3] == 255).all())
    for top, left in product(range(0, height, down), range(0, width, across)):
        watch.poll()
        tile = rgba[top : top + down + overlap, left : left + across + overlap]
        yield drawing.image(_png_link(tile, times), (left, top), tile.shape[1::-1], **sharp)


def _pixels(drawing: Drawing, pixels: Pixels) -> BaseElement:
    """Draw a grid as runs of equal cells, one path for each colour; or, if many, as a PNG."""
    rgba, x, y, scale, angle, _ = pixels
    turn = f" rotate({_number(-angle)})" if angle else ""
    made = drawing.g(transform=f"translate({_number(x)} {_number(y)}){turn} scale({scale:.9g})")
    height, width = rgba.shape[:2]
    colors = np.ascontiguousarray(rgba).view(">u4")[..., 0]
    runs = runs_of(colors, _MOST_RUNS)
    if runs is None or len(distinct := np.unique(colors)) > _MOST_COLORS:
        # Some viewers blur whatever they enlarge, though told not to.
        times = max(min(math.ceil(scale), _LARGEST_ENLARGED // max(width, height)), 1)
        for image in _images(drawing, rgba, times):
            made.add(image)
        return made
    made["shape-rendering"] = "crispEdges"
    for color in distinct.tolist():
        if color == distinct[0] and (distinct & 255 == 255).all():
            made.add(drawing.rect(size=(width, height), **_paint("fill", color)))
        elif color & 255:
            own = runs[colors[runs[:, 1], runs[:, 0]] == color].tolist()
            data = "".join(f"M{left} {top}h{n}v1h-{n}z" for left, top, n in own)
            made.add(drawing.path(data, **_paint("fill", color)))
    return made


def _png_link(rgba: Array, times: int) -> str:
    colors = np.ascontiguousarray(rgba).view(">u4")[..., 0]
    picture, out = Image.fromarray(rgba), io.BytesIO()
    if picture.getcolors(256):
        distinct, ranks = np.unique(colors, return_inverse=True)
        picture = Image.fromarray(ranks.reshape(colors.shape).astype(np.uint8))
        picture.putpalette(distinct.astype(">u4").tobytes(), "RGBA")
    size = picture.width * times, picture.height * times
    picture.resize(size, Image.Resampling.NEAREST).save(out, "PNG")
    return "data:image/png;base64," + base64.b64encode(out.getvalue()).decode()


class _Verbatim:
    """Ready XML as an element: a million objects of svgwrite's would take gigabytes."""

    elementname = "g"

    def __init__(self, xml: str) -> None:
        self._xml = xml

    def get_xml(self) -> object:
        # A comment's text is the only text that ElementTree does not escape.
        return ElementTree.Comment(f"-->{self._xml}<!--")


class _Chart:
    """matplotlib's SVG as an element of ours. Its names get a prefix, to keep charts apart."""

    elementname = "g"

    def __init__(self, plot: Plot, name: str) -> None:
        self._plot = plot
        self._prefix = f"{name}-"

    def get_xml(self) -> ElementTree.Element:
        from patternlang.render import charts

        root, box = ElementTree.fromstring(charts.svg(self._plot)), self._plot.box
        for node in root.iter():
            node.tag = node.tag.rpartition("}")[2]
            if link := node.attrib.pop("{http://www.w3.org/1999/xlink}href", None):
                node.set("xlink:href", f"#{self._prefix}{link[1:]}")
            for name, start in (("id", ""), ("clip-path", "url(#")):
                if value := node.get(name):
                    node.set(name, start + self._prefix + value.removeprefix(start))
        for parent in [*root.iter()]:
            parent[:] = [piece for node in parent for piece in _in_short_pieces(node)]
        # Its style sheet would restyle the whole document.
        for defs in root.findall("defs[style]"):
            root.remove(defs)
        root.tag = "g"
        root.attrib = {"transform": f"translate({box.x} {box.y})", "stroke-linecap": "butt"}
        return root


def _in_short_pieces(node: ElementTree.Element) -> Iterator[ElementTree.Element]:
    """Split a chart's very long path into several. Any other element is yielded as it is."""
    if len(node.get("d", "")) <= _LONGEST_ATTRIBUTE:
        yield node
        return
    first, *commands = re.findall("[ML][^ML]*", node.attrib["d"])
    for at in range(0, len(commands), _POINTS_IN_A_PATH):
        start = "M" + commands[at - 1][1:] if at else first
        data = start + "".join(commands[at : at + _POINTS_IN_A_PATH])
        yield ElementTree.Element(node.tag, {**node.attrib, "d": data})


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
    """Return the path data of a closed outline.

    A circle becomes two arcs: a thousand stamped berries would otherwise take megabytes.
    """
    if len(points) == CIRCLE_VERTICES:
        centre = points.mean(axis=0)
        radii, sides = np.hypot(*(points - centre).T), np.hypot(*np.diff(points, axis=0).T)
        if np.ptp(radii) + np.ptp(sides) < 1e-6 and sides[0] < radii[0] / 28:
            x, y, r, across = map(
                _number, (centre[0] - radii[0], centre[1], radii[0], 2 * round(radii[0], 3))
            )
            return f"M{x} {y}a{r} {r} 0 0 0 {across} 0a{r} {r} 0 0 0 -{across} 0Z"
    return _data(points, np.array([0])) + "Z"


def _in_short_lines(strokes: Strokes) -> Strokes:
    """Return the same strokes, with each very long line cut into lines that share their ends."""
    points, starts, widths, colors, closed = strokes
    if np.diff(starts, append=len(points)).max() <= 2 * _POINTS_IN_A_PATH:
        return strokes
    points = np.concatenate([points, points[:1]]) if closed else points
    pieces = [
        (line, points[at : min(at + _POINTS_IN_A_PATH + 1, stop)])
        for line, (start, stop) in enumerate(pairwise([*starts.tolist(), len(points)]))
        for at in range(start, stop - 1, _POINTS_IN_A_PATH)
    ]
    lines, parts = [line for line, _ in pieces], [part for _, part in pieces]
    starts = np.cumsum([0, *map(len, parts[:-1])])
    return Strokes(np.concatenate(parts), starts, widths[lines], colors[lines])


def _strokes(drawing: Drawing, strokes: Strokes) -> Iterator[BaseElement]:
    points, starts, widths, colors, closed = _in_short_lines(strokes)
    changes = (np.diff(widths) != 0) | (np.diff(colors) != 0)
    changes |= np.diff(starts // _POINTS_IN_A_PATH) != 0
    limits = np.append(starts, len(points))
    for first, last in pairwise([0, *(np.flatnonzero(changes) + 1), len(starts)]):
        watch.poll()
        part = points[limits[first] : limits[last]]
        data = _outline(part) if closed else _data(part, starts[first:last] - starts[first])
        style = {"stroke-width": _number(widths[first]), **_paint("stroke", int(colors[first]))}
        yield drawing.path(data, fill="none", **style)
