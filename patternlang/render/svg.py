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
from patternlang.patterns.color import channels, packed_pixels
from patternlang.patterns.grid import runs_of
from patternlang.patterns.marks.outline import CIRCLE_VERTICES
from patternlang.render import shape_text
from patternlang.scene import fonts
from patternlang.scene.items import (
    Clip,
    Fill,
    Item,
    Layer,
    Pixels,
    Plot,
    Scene,
    Shapes,
    Strokes,
    Words,
)

_LONGEST_ATTRIBUTE = 4_000_000
"""The most characters in an attribute. libxml2 (in Inkscape and librsvg) refuses ten million."""
_MOST_ELEMENTS = 1_000_000
_POINTS_IN_A_PATH = 50_000
_PIXELS_IN_A_TILE = 600_000
"""This many pixels fit into one attribute as a PNG, even if they are noise in four bands."""
_WIDEST_TILE = 8192
_MOST_RUNS, _MOST_COLORS = 5000, 32
"""A grid with more runs of equal cells, or more colours, is embedded as a PNG."""
_LARGEST_ENLARGED = 1024
"""Such a PNG is enlarged only as far as this side."""
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def draw(scene: Scene) -> str:
    """Return the text of an SVG of the scene, with a group for each layer that has items."""
    drawing = blank(scene)
    for number, layer in enumerate(scene.layers):
        if layer.items:
            kind = "layer" if layer.label else "panel"
            drawing.add(group(drawing, layer, f"{kind}{number + 1}"))
    return text_of(drawing)


def blank(scene: Scene) -> Drawing:
    """Start a drawing with the scene's size, title and background, but none of its layers."""
    size = scene.width, scene.height
    shown = [f"{side:.6g}mm" for side in scene.millimetres] if scene.millimetres else size
    drawing = Drawing(size=shown, viewBox=f"0 0 {scene.width} {scene.height}", debug=False)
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
    # Each `_Verbatim` leaves an empty comment at either end.
    text = (drawing.tostring().removesuffix("</svg>") + last_elements).replace("<!---->", "")
    count = text.count("/>")
    if count > _MOST_ELEMENTS:
        message = f"this has {count:,} elements, and librsvg refuses more than {_MOST_ELEMENTS:,}"
        notes.tell(message, "a browser opens it; .pdf and .png have no such limit")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{_with_blank_lines(text)}</svg>\n'


def _with_blank_lines(text: str) -> str:
    """Put a long blank line between elements about once in every million characters.

    libxml2 2.9 frees its input buffer only when a refill falls between two tags, and gives up once
    the buffer holds ten million characters. A blank longer than two refills makes sure of one.
    """
    parts = []
    start = 0
    while (end := text.find("/><", start + 1_000_000)) >= 0:
        parts.append(text[start : end + 2])
        start = end + 2
    parts.append(text[start:])
    blank_line = "\n" + " " * 9000 + "\n"
    return blank_line.join(parts)


def group(drawing: Drawing, layer: Layer, name: str) -> BaseElement:
    """Make an SVG group with the id `name` from a layer. Any clip goes into the drawing's defs."""
    container = drawing.g(id=name)
    if layer.label:
        drawing["xmlns:inkscape"] = "http://www.inkscape.org/namespaces/inkscape"
        container.update({"inkscape:groupmode": "layer", "inkscape:label": layer.label})
    if layer.clip:
        x, y, width, height = map(_number, layer.clip)
        clip = drawing.defs.add(drawing.clipPath(id=f"{name}-clip"))
        clip.add(drawing.rect((x, y), (width, height)))
        container["clip-path"] = f"url(#{name}-clip)"
    for number, item in enumerate(layer.items):
        watch.poll()
        for element in _elements(drawing, item, f"{name}-{number}" if number else name):
            container.add(element)
    return container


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
        case Words():
            yield _words(drawing, item)
        case Clip():
            yield _clipped(drawing, item, name)


def _clipped(drawing: Drawing, clip: Clip, name: str) -> BaseElement:
    """Make a group of a clip's items. Its areas go into the drawing's defs."""
    areas = drawing.defs.add(drawing.clipPath(id=f"{name}-areas"))
    for points in clip.areas:
        areas.add(drawing.path(_outline(points), clip_rule="evenodd"))
    container = group(drawing, Layer(clip.items), f"{name}-clipped")
    container["clip-path"] = f"url(#{name}-areas)"
    return container


def _words(drawing: Drawing, words: Words) -> BaseElement:
    x, y = _number(words.x), _number(words.y)
    paint = _paint("fill", words.color)
    element = drawing.text(words.text, x=[x], y=[y], font_size=_number(words.size), **paint)
    element["text-anchor"] = _ANCHORS[words.align]
    if words.angle:
        element.rotate(_number(-words.angle), (x, y))
    return element


def _fill(drawing: Drawing, points: Floats, color: int) -> BaseElement:
    """Draw a fill as one path or, if too long, as pixels, since an even-odd fill cannot be cut."""
    if len(points) > _POINTS_IN_A_PATH:
        rounded = points.round(2)
        has_moved = (rounded[1:] != rounded[:-1]).any(axis=1)
        points = points[np.append(True, has_moved)]
    data = _outline(points)
    if len(data) <= 2 * _LONGEST_ATTRIBUTE:
        return drawing.path(data, **_paint("fill", color))
    notes.tell(
        f"a fill of {len(points):,} corners is too long for SVG readers, and is stored as pixels",
        ".pdf keeps it as a shape",
    )
    # The pixels are half as wide as the picture's.
    width, height = map(int, drawing["viewBox"].split()[2:])
    watch.reserve(32 * width * height)
    rgba = np.full((2 * height, 2 * width, 4), channels(color), np.uint8)
    covered = coverage.polygon(2 * points, coverage.Window(0, 0, 2 * width, 2 * height))
    rgba[..., 3] = covered.astype(np.uint16) * (color & 255) // 255
    return _pixels(drawing, Pixels(rgba, 0, 0, scale=0.5))


def _images(drawing: Drawing, rgba: Array, times: int) -> Iterator[BaseElement]:
    """Embed pixels as one PNG, or as tiles if that is too large, enlarged `times` times.

    Opaque tiles overlap, to hide the seams.
    """
    sharp = {"image-rendering": "optimizeSpeed", "style": "image-rendering:pixelated"}
    height, width = rgba.shape[:2]
    link = _png_link(rgba, times)
    if len(link) <= _LONGEST_ATTRIBUTE:
        yield drawing.image(link, size=(width, height), **sharp)
        return
    across = min(width, _WIDEST_TILE)
    down = _PIXELS_IN_A_TILE // (across * times * times)
    overlap = 1 if (rgba[..., 3] == 255).all() else 0
    for top, left in product(range(0, height, down), range(0, width, across)):
        watch.poll()
        tile = rgba[top : top + down + overlap, left : left + across + overlap]
        size = tile.shape[1], tile.shape[0]
        yield drawing.image(_png_link(tile, times), (left, top), size, **sharp)


def _pixels(drawing: Drawing, pixels: Pixels) -> BaseElement:
    """Draw a grid as runs of equal cells, one path for each colour; or, if many, as a PNG."""
    rgba, x, y, scale, angle, _, matrix = pixels
    if matrix is None:
        turn = f" rotate({_number(-angle)})" if angle else ""
        shaping = f"{turn} scale({scale:.9g})"
    else:
        shaping = f" matrix({' '.join(f'{part:.9g}' for part in matrix)} 0 0)"
    cells = drawing.g(transform=f"translate({_number(x)} {_number(y)}){shaping}")
    colors = packed_pixels(rgba)
    runs = runs_of(colors, _MOST_RUNS)
    if runs is not None and len(np.unique(colors)) <= _MOST_COLORS:
        cells["shape-rendering"] = "crispEdges"
        elements = _runs(drawing, colors, runs)
    else:
        # Some viewers blur whatever they enlarge, though told not to.
        times = max(min(math.ceil(scale), _LARGEST_ENLARGED // max(colors.shape)), 1)
        elements = _images(drawing, rgba, times)
    for element in elements:
        cells.add(element)
    return cells


def _runs(drawing: Drawing, colors: Array, runs: Array) -> Iterator[BaseElement]:
    """Yield a path for each colour. `runs` has the x, y and length of each run of equal cells."""
    color_of_run = colors[runs[:, 1], runs[:, 0]]
    palette = np.unique(color_of_run).tolist()
    if all(color & 255 == 255 for color in palette):
        # Where nothing shows through, one colour can lie beneath all the others.
        height, width = colors.shape
        yield drawing.rect(size=(width, height), **_paint("fill", palette.pop(0)))
    for color in palette:
        if color & 255:
            own_runs = runs[color_of_run == color].tolist()
            data = "".join(f"M{x} {y}h{length}v1h-{length}z" for x, y, length in own_runs)
            yield drawing.path(data, **_paint("fill", color))


def _png_link(rgba: Array, times: int) -> str:
    """Return a data URL of the pixels, enlarged `times` times, with a palette if they fit one."""
    picture = Image.fromarray(rgba)
    if picture.getcolors(256):
        palette, indices = np.unique(packed_pixels(rgba), return_inverse=True)
        picture = Image.fromarray(indices.reshape(rgba.shape[:2]).astype(np.uint8))
        picture.putpalette(palette.astype(">u4").tobytes(), "RGBA")
    size = picture.width * times, picture.height * times
    out = io.BytesIO()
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
        # This loads matplotlib.
        from patternlang.render import charts

        root = ElementTree.fromstring(charts.svg(self._plot))
        for node in root.iter():
            self._rename(node)
        for parent in list(root.iter()):
            parent[:] = [piece for node in parent for piece in _in_short_pieces(node)]
        # Its style sheet would restyle the whole document.
        for defs in root.findall("defs[style]"):
            root.remove(defs)
        box = self._plot.box
        root.tag = "g"
        root.attrib = {"transform": f"translate({box.x} {box.y})", "stroke-linecap": "butt"}
        return root

    def _rename(self, node: ElementTree.Element) -> None:
        """Drop ElementTree's namespaces from an element, and prefix the ids that it has or uses."""
        node.tag = node.tag.rpartition("}")[2]
        if link := node.attrib.pop("{http://www.w3.org/1999/xlink}href", None):
            node.set("xlink:href", f"#{self._prefix}{link.removeprefix('#')}")
        if own_id := node.get("id"):
            node.set("id", self._prefix + own_id)
        if clip := node.get("clip-path"):
            node.set("clip-path", f"url(#{self._prefix}{clip.removeprefix('url(#')}")


def _in_short_pieces(node: ElementTree.Element) -> Iterator[ElementTree.Element]:
    """Split a chart's very long path into several. Any other element is yielded as it is."""
    if len(node.get("d", "")) <= _LONGEST_ATTRIBUTE:
        yield node
        return
    first, *commands = re.findall("[ML][^ML]*", node.attrib["d"])
    for at in range(0, len(commands), _POINTS_IN_A_PATH):
        # Each piece moves to where the one before it ended.
        start = "M" + commands[at - 1][1:] if at else first
        data = start + "".join(commands[at : at + _POINTS_IN_A_PATH])
        yield ElementTree.Element(node.tag, {**node.attrib, "d": data})


def _number(value: float) -> str:
    # Adding 0.0 turns -0.0 into 0.0.
    return f"{round(value, 3) + 0.0:.10g}"


def _paint(role: str, color: int) -> dict[str, str]:
    """Return the attributes for the colour of a "fill" or a "stroke"."""
    attributes = {role: f"#{color >> 8:06x}"}
    if color & 255 < 255:
        attributes[f"{role}-opacity"] = _number((color & 255) / 255)
    return attributes


def _path_data(points: Floats, starts: Array) -> str:
    """Return the path data of lines through points. A lone point is a line of no length."""
    forms = ["%.9g %.9g "] * len(points)
    first_form = "M%.9g %.9gL" if len(points) > 1 else "M%.9g %.9gl0 0"
    for start in starts.tolist():
        forms[start] = first_form
    # One `%` for all the numbers is the quickest way to write them.
    numbers = tuple((points.round(2) + 0.0).ravel().tolist())
    return ("".join(forms) % numbers).rstrip()


def _outline(points: Floats) -> str:
    """Return the path data of a closed outline.

    A circle becomes two arcs: a thousand stamped berries would otherwise take megabytes.
    """
    if len(points) == CIRCLE_VERTICES:
        centre = points.mean(axis=0)
        radii = np.hypot(*(points - centre).T)
        sides = np.hypot(*np.diff(points, axis=0).T)
        is_regular = np.ptp(radii) + np.ptp(sides) < 1e-6
        # A circle's side is 1/28.6 of its radius. A star's, which goes round again, is longer.
        if is_regular and sides[0] < radii[0] / 28:
            return _circle(centre[0], centre[1], radii[0])
    return _path_data(points, np.array([0])) + "Z"


def _circle(x: float, y: float, radius: float) -> str:
    half = f"a{_number(radius)} {_number(radius)} 0 0 0"
    across = _number(2 * round(radius, 3))
    return f"M{_number(x - radius)} {_number(y)}{half} {across} 0{half} -{across} 0Z"


def _in_short_lines(strokes: Strokes) -> Strokes:
    """Return the same strokes, with each very long line cut into lines that share their ends."""
    points, starts, widths, colors, closed = strokes
    if np.diff(starts, append=len(points)).max() <= 2 * _POINTS_IN_A_PATH:
        return strokes
    if closed:
        points = np.concatenate([points, points[:1]])
    pieces = []
    line_of_piece = []
    for line, (start, stop) in enumerate(pairwise([*starts.tolist(), len(points)])):
        for at in range(start, stop - 1, _POINTS_IN_A_PATH):
            pieces.append(points[at : min(at + _POINTS_IN_A_PATH + 1, stop)])
            line_of_piece.append(line)
    starts = np.cumsum([0, *map(len, pieces[:-1])])
    return Strokes(np.concatenate(pieces), starts, widths[line_of_piece], colors[line_of_piece])


def _strokes(drawing: Drawing, strokes: Strokes) -> Iterator[BaseElement]:
    """Yield a path for each run of lines in one style, and a new one when it has grown long."""
    points, starts, widths, colors, closed = _in_short_lines(strokes)
    changes = (np.diff(widths) != 0) | (np.diff(colors) != 0)
    changes |= np.diff(starts // _POINTS_IN_A_PATH) != 0
    borders = np.append(starts, len(points))
    for first, end in pairwise([0, *(np.flatnonzero(changes) + 1), len(starts)]):
        watch.poll()
        part = points[borders[first] : borders[end]]
        data = _outline(part) if closed else _path_data(part, starts[first:end] - starts[first])
        style = {"stroke-width": _number(widths[first]), **_paint("stroke", int(colors[first]))}
        yield drawing.path(data, fill="none", **style)
