"""Cuts a scene's geometry to what shows, hatches its areas, and sorts the lines into layers."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from PIL import Image

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.numerics import Array, Floats
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import CLEAR, WHITE, channels, ink_on, pack, to_hex
from patternlang.patterns.transform import Transform
from patternlang.render.plotter.geometry import Inked, inked
from patternlang.render.plotter.route import routed
from patternlang.scene.items import Layer, Scene, Strokes

_MANY_PENS = 12
_HATCH_GAP = 2
"""From one line of hatching to the next, in pen widths."""
_SLIVER = 0.002
"""Whatever is thinner than this, in pixels, comes of rounding."""
_SLANT = Transform(angle=45)


def for_a_pen(scene: Scene, millimetres: float, most_colors: int | None, limits: Limits) -> Scene:
    """Return the scene as the lines of a pen of this width. `most_colors` caps the layers."""
    width = millimetres * (scene.width / scene.millimetres[0] if scene.millimetres else 96 / 25.4)
    pieces = _uncovered([piece for layer in scene.layers for piece in _clipped(layer, scene)])
    if not scene.millimetres:
        across, down = (f"{side * 25.4 / 96:.0f}" for side in (scene.width, scene.height))
        notes.tell(
            f"the size is in pixels, which makes {across}×{down} mm",
            "for paper, give a size such as A4",
        )
    if ink_on(scene.background) == WHITE:
        notes.tell("the background is left out, so these colours need dark paper")
    if any(piece.width and piece.width > 2 * width for piece in pieces):
        notes.tell(f"every line is one stroke of a pen of {millimetres:g} mm, whatever its width")
    if any(piece.color & 255 < 255 for piece in pieces):
        notes.tell("a pen has no opacity, so colours that are partly clear are drawn solid")
    # An area in the paper's colour only hides what is beneath it.
    paper = scene.background if scene.background & 255 else None
    pieces = [piece for piece in pieces if piece.width is not None or piece.color != paper]
    pens, count = _pens([piece.color | 255 for piece in pieces], most_colors), 0
    lines: dict[int, list[Array]] = {}
    # The pens that hatch come first, so that lines are drawn over their edges.
    for piece in sorted(pieces, key=lambda piece: piece.width is not None):
        watch.poll()
        parts = [piece.geometry] if piece.width is not None else _hatched(piece.geometry, width)
        own = shapely.get_parts(shapely.get_parts(parts))
        lines.setdefault(pens[piece.color | 255], []).append(own[shapely.get_dimensions(own) == 1])
        count += int(shapely.get_num_coordinates(own).sum())
        limits.check("vertices", count, "a wider `--pen` takes fewer lines")
    layers: list[Layer] = []
    for color, found in lines.items():
        points, line = shapely.get_coordinates(np.concatenate(found), return_index=True)
        if len(points):
            points, starts = routed(*_without_repeats(points, line))
            strokes = Strokes(
                points, starts, np.full(len(starts), width), np.full(len(starts), color)
            )
            layers.append(Layer([strokes], label=f"{len(layers) + 1} {to_hex(color)}"))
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


def _clipped(layer: Layer, scene: Scene) -> Iterator[Inked]:
    """Yield a layer's geometry, cut at its clip and at the edges of the page."""
    x, y, width, height = layer.clip or (0, 0, scene.width, scene.height)
    box = shapely.box(
        max(x, 0), max(y, 0), min(x + width, scene.width), min(y + height, scene.height)
    )
    shapely.prepare(box)
    for piece in (piece for item in layer.items for piece in inked(item)):
        watch.poll()
        if box.covers(piece.geometry.envelope):
            yield piece
            continue
        if not box.buffer(1).covers(piece.geometry):
            hint = (
                "an `extent` of [width, height] has the origin in its "
                "middle; a `rect` can have it anywhere"
            )
            notes.tell("what lies beyond the extent is cut off", hint)
        if box.intersects(piece.geometry):
            yield piece._replace(geometry=piece.geometry.intersection(box))


def _without_repeats(points: Floats, line: Array) -> tuple[Floats, Array]:
    """Leave out each step that has been drawn before, in either direction, since it would blot.

    `line` numbers each point's line. Returns the points, and where each line now starts.
    """
    steps = np.flatnonzero(line[1:] == line[:-1])
    places = np.rint(points * 1000) @ [1, 1j]
    ends = np.sort(np.column_stack([places[steps], places[steps + 1]]), axis=1) + 0
    steps = steps[np.sort(np.unique(ends.view(np.float64), axis=0, return_index=True)[1])]
    is_first = np.diff(steps, prepend=-2) != 1
    kept = np.column_stack([steps, steps + 1])[np.column_stack([is_first, np.ones_like(is_first)])]
    return points[kept], np.flatnonzero(is_first) + np.arange(np.count_nonzero(is_first))


def _uncovered(pieces: list[Inked]) -> list[Inked]:
    """Cut from each piece what a later opaque area covers."""
    covers = np.array([n for n, p in enumerate(pieces) if p.width is None and p.color & 255 == 255])
    if not len(covers):
        return pieces
    tree, shown = shapely.STRtree([pieces[n].geometry for n in covers]), []
    # A line along an area's very edge is not covered by it.
    shrunk = shapely.buffer(tree.geometries, -_SLIVER, join_style="mitre")
    for number, piece in enumerate(pieces):
        watch.poll()
        near = tree.query(piece.geometry)
        above = (tree.geometries if piece.width is None else shrunk)[near[covers[near] > number]]
        if len(above):
            piece = piece._replace(geometry=piece.geometry.difference(shapely.union_all(above)))
        if not piece.geometry.is_empty:
            shown.append(piece)
    return shown


def _hatched(geometry: shapely.Geometry, pen: float) -> list[shapely.Geometry]:
    """Return an area's edges and its hatching, which lines up with that of every other area."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    areas = parts[shapely.area(parts) > _SLIVER * shapely.length(parts)]
    found, gap = [*shapely.boundary(areas)], _HATCH_GAP * pen
    for area in areas:
        slanted = Transform(angle=-_SLANT.angle).apply(shapely.get_coordinates(area))
        left, low, right, high = Bounds.around(slanted)
        x = gap * np.arange(math.ceil(left / gap), right / gap)
        watch.reserve(400 * len(x))
        ends = np.stack(np.broadcast_arrays(x[:, None], [low - 1, high + 1]), axis=-1)
        found += (
            [*shapely.intersection(shapely.linestrings(_SLANT.apply(ends)), area)] if len(x) else []
        )
    return found


def _pens(colors: list[int], most: int | None) -> dict[int, int]:
    """Map each colour to that of its pen. If there are more than `most`, like ones are merged."""
    if not most or len(set(colors)) <= most:
        return {color: color for color in colors}
    notes.tell(f"{len(set(colors)):,} colours are merged into {most} pens")
    row = np.stack(channels(np.array([colors]))[:3], axis=-1).astype(np.uint8)
    merged = np.asarray(
        Image.fromarray(row).quantize(most, dither=Image.Dither.NONE).convert("RGB")
    )
    return dict(zip(colors, pack(*merged[0].T).rgba.tolist(), strict=True))
