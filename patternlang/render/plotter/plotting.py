"""Cuts a scene's geometry to what shows, hatches its areas, and sorts the lines into layers."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np
import shapely
from PIL import Image

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.numerics import Array, Floats
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import CLEAR, WHITE, channels, ink_on, opaque, pack, to_hex
from patternlang.patterns.transform import Transform
from patternlang.render.plotter.geometry import Inked, inked
from patternlang.render.plotter.route import routed
from patternlang.scene.items import Layer, Scene, Strokes

_MANY_PENS = 12
_HATCH_GAP = 2
"""From one line of hatching to the next, in pen widths."""
_SLIVER = 0.002
"""Whatever is thinner than this, in pixels, comes of rounding."""
_HATCH_ANGLE = 45
_PIXELS_IN_AN_INCH, _MM_IN_AN_INCH = 96, 25.4


def for_a_pen(scene: Scene, millimetres: float, most_colors: int | None, limits: Limits) -> Scene:
    """Return the scene as the lines of a pen of this width. `most_colors` caps the layers."""
    pen_width = millimetres * _pixels_in_a_millimetre(scene)
    pieces = _uncovered([piece for layer in scene.layers for piece in _clipped(layer, scene)])
    _tell_about_paper(scene)
    if any(piece.width and piece.width > 2 * pen_width for piece in pieces):
        notes.tell(f"every line is one stroke of a pen of {millimetres:g} mm, whatever its width")
    if any(piece.color & 255 < 255 for piece in pieces):
        notes.tell("a pen has no opacity, so colours that are partly clear are drawn solid")
    if scene.background & 255:
        # An area in the paper's colour only hides what is beneath it.
        pieces = [p for p in pieces if not (p.is_area and p.color == scene.background)]

    lines = _lines_by_pen(pieces, pen_width, most_colors, limits)
    layers = _layers(lines, pen_width)
    if len(layers) > _MANY_PENS and not most_colors:
        notes.tell(
            f"this takes {len(layers):,} pens", "`figure colors=6` merges the colours into six"
        )
    if not layers:
        notes.tell("there is nothing for the pen to draw")
    if WHITE in lines and ink_on(scene.background) != WHITE:
        notes.tell(
            "white has a pen of its own",
            "only a fill in the background's colour hides lines without ink",
        )
    return scene._replace(background=CLEAR, layers=layers, smooth=True)


def _pixels_in_a_millimetre(scene: Scene) -> float:
    if scene.millimetres:
        return scene.width / scene.millimetres[0]
    return _PIXELS_IN_AN_INCH / _MM_IN_AN_INCH


def _tell_about_paper(scene: Scene) -> None:
    if not scene.millimetres:
        width = scene.width * _MM_IN_AN_INCH / _PIXELS_IN_AN_INCH
        height = scene.height * _MM_IN_AN_INCH / _PIXELS_IN_AN_INCH
        notes.tell(
            f"the size is in pixels, which makes {width:.0f}×{height:.0f} mm",
            "for paper, give a size such as A4",
        )
    if ink_on(scene.background) == WHITE:
        notes.tell("the background is left out, so these colours need dark paper")


def _lines_by_pen(
    pieces: list[Inked], pen_width: float, most_colors: int | None, limits: Limits
) -> dict[int, list[Array]]:
    """Return arrays of Shapely's lines for each pen's colour. Areas are hatched."""
    pen_of = _pens([opaque(piece.color) for piece in pieces], most_colors)
    lines: dict[int, list[Array]] = {}
    vertices = 0
    # The pens that hatch come first, so that lines are drawn over their edges.
    for piece in sorted(pieces, key=lambda piece: not piece.is_area):
        watch.poll()
        if piece.is_area:
            parts = _simple_parts(_hatched(piece.geometry, pen_width))
        else:
            parts = _simple_parts([piece.geometry])
        is_line = shapely.get_dimensions(parts) == 1
        lines.setdefault(pen_of[opaque(piece.color)], []).append(parts[is_line])
        vertices += int(shapely.get_num_coordinates(parts).sum())
        limits.check("vertices", vertices, "a wider `--pen` takes fewer lines")
    return lines


def _layers(lines_by_pen: dict[int, list[Array]], pen_width: float) -> list[Layer]:
    """Return a numbered layer for each pen that has lines, in an order that is quick to draw."""
    layers: list[Layer] = []
    for color, lines in lines_by_pen.items():
        points, line = shapely.get_coordinates(np.concatenate(lines), return_index=True)
        if not len(points):
            continue
        points, starts = routed(*_without_repeats(points, line))
        widths, colors = np.full(len(starts), pen_width), np.full(len(starts), color)
        label = f"{len(layers) + 1} {to_hex(color)}"
        layers.append(Layer([Strokes(points, starts, widths, colors)], label=label))
    return layers


def _simple_parts(geometries: list[shapely.Geometry]) -> Array:
    """Return single points, lines and polygons. A collection may itself hold multiple ones."""
    parts: Array = shapely.get_parts(shapely.get_parts(geometries))
    return parts


def _clipped(layer: Layer, scene: Scene) -> Iterator[Inked]:
    """Yield a layer's geometry, cut at its clip and at the edges of the page."""
    x, y, width, height = layer.clip or (0, 0, scene.width, scene.height)
    box = shapely.box(
        max(x, 0), max(y, 0), min(x + width, scene.width), min(y + height, scene.height)
    )
    shapely.prepare(box)
    for piece in chain.from_iterable(map(inked, layer.items)):
        watch.poll()
        if box.covers(piece.geometry.envelope):
            yield piece
            continue
        if not box.buffer(1).covers(piece.geometry):
            notes.tell(
                "what lies beyond the extent is cut off",
                "an `extent` of [width, height] has the origin in its middle; "
                "a `rect` can have it anywhere",
            )
        if box.intersects(piece.geometry):
            yield piece._replace(geometry=piece.geometry.intersection(box))


def _without_repeats(points: Floats, line: Array) -> tuple[Floats, Array]:
    """Leave out each step that has been drawn before, in either direction, since it would blot.

    `line` numbers each point's line. Returns the points, and where each line now starts.
    """
    # Step n goes from point n to the next.
    steps = np.flatnonzero(line[1:] == line[:-1])
    # As complex numbers, a step's two ends can be sorted. Adding 0 turns -0.0 into 0.0.
    places = np.rint(points * 1000) @ [1, 1j]
    ends = np.sort(np.column_stack([places[steps], places[steps + 1]]), axis=1) + 0
    _, first_uses = np.unique(ends.view(np.float64), axis=0, return_index=True)
    steps = steps[np.sort(first_uses)]
    # Each step keeps its end. One that does not go on from the step before keeps its start too.
    begins_line = np.diff(steps, prepend=-2) != 1
    is_kept = np.column_stack([begins_line, np.ones_like(begins_line)])
    kept = np.column_stack([steps, steps + 1])[is_kept]
    first_steps = np.flatnonzero(begins_line)
    return points[kept], first_steps + np.arange(len(first_steps))


def _uncovered(pieces: list[Inked]) -> list[Inked]:
    """Cut from each piece what a later opaque area covers."""
    covers = np.flatnonzero([piece.is_area and piece.color & 255 == 255 for piece in pieces])
    if not len(covers):
        return pieces
    tree = shapely.STRtree([pieces[number].geometry for number in covers])
    # A line along an area's very edge is not covered by it.
    shrunk = shapely.buffer(tree.geometries, -_SLIVER, join_style="mitre")
    shown = []
    for number, piece in enumerate(pieces):
        watch.poll()
        near = tree.query(piece.geometry)
        later = near[covers[near] > number]
        if len(later):
            above = tree.geometries[later] if piece.is_area else shrunk[later]
            piece = piece._replace(geometry=piece.geometry.difference(shapely.union_all(above)))
        if not piece.geometry.is_empty:
            shown.append(piece)
    return shown


def _hatched(geometry: shapely.Geometry, pen_width: float) -> list[shapely.Geometry]:
    """Return an area's edges and its hatching, which lines up with that of every other area."""
    parts = _simple_parts([geometry])
    areas = parts[shapely.area(parts) > _SLIVER * shapely.length(parts)]
    lines = list(shapely.boundary(areas))
    gap = _HATCH_GAP * pen_width
    for area in areas:
        # In a plane that is turned back by the angle, the hatching is upright.
        turned = Transform(angle=-_HATCH_ANGLE).apply(shapely.get_coordinates(area))
        left, low, right, high = Bounds.around(turned)
        x = gap * np.arange(math.ceil(left / gap), right / gap)
        if not len(x):
            continue
        watch.reserve(400 * len(x))
        ends = np.stack(np.broadcast_arrays(x[:, None], [low - 1, high + 1]), axis=-1)
        hatching = shapely.linestrings(Transform(angle=_HATCH_ANGLE).apply(ends))
        lines.extend(shapely.intersection(hatching, area))
    return lines


def _pens(colors: list[int], most: int | None) -> dict[int, int]:
    """Map each colour to that of its pen. If there are more than `most`, like ones are merged."""
    if not most or len(set(colors)) <= most:
        return {color: color for color in colors}
    notes.tell(f"{len(set(colors)):,} colours are merged into {most} pens")
    # Pillow chooses the pens, as the palette for a picture of one row.
    row = np.stack(channels(np.array([colors]))[:3], axis=-1).astype(np.uint8)
    merged = Image.fromarray(row).quantize(most, dither=Image.Dither.NONE).convert("RGB")
    red, green, blue = np.asarray(merged)[0].T
    return dict(zip(colors, pack(red, green, blue).rgba.tolist(), strict=True))
