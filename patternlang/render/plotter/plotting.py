"""Cuts a scene to what shows, and sorts its lines into a layer for each pen."""

from collections.abc import Iterator

import numpy as np
import shapely

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import counted, listing, printable
from patternlang.numerics import Array
from patternlang.patterns.color import CLEAR, WHITE, ink_on
from patternlang.patterns.figure import Pen
from patternlang.patterns.polylines import Polylines
from patternlang.render.plotter import areas
from patternlang.render.plotter.geometry import Inked, Tracer
from patternlang.render.plotter.overlaps import Strands, drawn_once
from patternlang.render.plotter.pens import PenBox, nearest
from patternlang.render.plotter.route import ink_and_travel, routed
from patternlang.scene.items import Layer, Scene, Strokes

_TOLERANCE_MM = 0.05
"""How far a line may stray, to do with fewer points; but no more than a quarter of the pen."""
_SHARE_FOR_OVERLAPS = 0.4
"""Lines that are within this share of that lie on one another."""
_SHARE_FOR_CIRCLES = 0.1
"""Until that has been found out, circles keep to this share."""
_PIXELS_IN_AN_INCH, _MM_IN_AN_INCH = 96, 25.4


def for_a_pen(scene: Scene, millimetres: float, box: PenBox, limits: Limits) -> Scene:
    """Return the scene as the lines of pens of this width."""
    pixels_in_a_mm = _pixels_in_a_millimetre(scene)
    pen_width = millimetres * pixels_in_a_mm
    tolerance = min(_TOLERANCE_MM, millimetres / 4) * pixels_in_a_mm
    tracer = Tracer(_SHARE_FOR_CIRCLES * tolerance, box, scene.background)
    inked = areas.uncovered(Inked.joined(_on_the_page(scene, tracer)))
    _tell_about_paper(scene)
    if (inked.widths > 2 * pen_width).any():
        notes.tell(f"every line is one stroke of a pen of {millimetres:g} mm, whatever its width")
    if (inked.colors & 255 < 255).any():
        notes.tell("a pen has no opacity, so colours that are partly clear are drawn solid")
    if scene.background & 255:
        inked = inked.rows(~_left_to_the_paper(inked, box, scene.background))

    routes: dict[tuple[int, Pen], Polylines] = {}
    if len(inked.colors):
        pens, strands = _strands_by_pen(inked, pen_width, box, scene.background, limits)
        strands = drawn_once(strands, _SHARE_FOR_OVERLAPS * tolerance)
        for number, pen in enumerate(pens):
            watch.poll()
            lines = strands.lines.with_lines(strands.pens == number)
            if len(lines.points):
                # A pen that was given keeps its number, which may be its place in a carousel.
                routes[number + 1 if box.given else len(routes) + 1, pen] = routed(lines, tolerance)
    _tell_about_pens(routes, box, scene)
    _tell_lengths(list(routes.values()), pixels_in_a_mm)
    layers = [_layer(number, pen, route, pen_width) for (number, pen), route in routes.items()]
    return scene._replace(background=CLEAR, layers=layers, smooth=True)


def _pixels_in_a_millimetre(scene: Scene) -> float:
    if scene.millimetres:
        return scene.width / scene.millimetres[0]
    return _PIXELS_IN_AN_INCH / _MM_IN_AN_INCH


def _on_the_page(scene: Scene, tracer: Tracer) -> Iterator[Inked]:
    """Yield each layer's geometry, cut at its clip and at the edges of the page."""
    for layer in scene.layers:
        x, y, width, height = layer.clip or (0, 0, scene.width, scene.height)
        box = shapely.box(
            max(x, 0), max(y, 0), min(x + width, scene.width), min(y + height, scene.height)
        )
        inked = tracer.inked(layer.items)
        inked = inked.rows((inked.colors & 255 > 0) & ~shapely.is_empty(inked.geometries))
        if not shapely.covers(box.buffer(1), shapely.envelope(inked.geometries)).all():
            notes.tell(
                "what lies beyond the extent is cut off",
                "an `extent` of [width, height] has the origin in its middle; "
                "a `rect` can have it anywhere",
            )
        yield inked.cut_to(box)


def _left_to_the_paper(inked: Inked, box: PenBox, paper: int) -> Array:
    """Flag what takes no ink. An area among those still hides what is beneath it."""
    is_meant = inked.are_areas & (inked.colors == paper)
    is_faint = box.are_like_the_paper(inked.colors, paper) & ~is_meant
    if is_faint.any():
        notes.tell("what has about the paper's colour takes no ink, since no pen is like it")
    return np.asarray(is_meant | is_faint)


def _strands_by_pen(
    inked: Inked, pen_width: float, box: PenBox, paper: int, limits: Limits
) -> tuple[tuple[Pen, ...], Strands]:
    """Return the pens, and the lines with the number of the pen of each.

    Those come first that are to stay where lines lie on one another: the later ones. But the
    lines of an area come after all others, except for lines in the paper's colour.
    """
    colors = inked.colors | 255
    main_colors = box.main_colors(*_amounts_of_ink(inked, colors, pen_width))
    pens = box.pens(main_colors)
    pen_of_row = nearest(colors, np.array([pen.color for pen in pens]))
    color_count = len(np.unique(colors))
    pen_count = len(np.unique(pen_of_row))
    if pen_count < color_count:
        box.tell_of_merging(color_count, pen_count)

    # Each colour has a hatching of its own, so that two that share a pen still differ.
    angles = np.take(areas.HATCH_ANGLES, nearest(colors, main_colors), mode="wrap")
    lines, rows = areas.as_lines(inked, angles, pen_width)
    in_order = np.lexsort([-rows, inked.are_areas[rows], inked.colors[rows] == paper])
    points, line = shapely.get_coordinates(lines[in_order], return_index=True)
    limits.check("vertices", len(points), "a wider `--pen` takes fewer lines")
    starts = np.flatnonzero(np.diff(line, prepend=-1))
    pen_of_line = pen_of_row[rows[in_order][line[starts]]]
    return pens, Strands(Polylines.with_firsts(points, starts), pen_of_line)


def _amounts_of_ink(inked: Inked, colors: Array, pen_width: float) -> tuple[Array, Array]:
    """Return the distinct colours, and about how long the lines of each will be.

    Those that hatch come first, so that lines are drawn over their edges.
    """
    hatching = shapely.area(inked.geometries) / (areas.HATCH_GAP * pen_width)
    lengths = shapely.length(inked.geometries) + hatching + pen_width
    in_order = np.argsort(~inked.are_areas, kind="stable")
    distinct, firsts, which = np.unique(colors[in_order], return_index=True, return_inverse=True)
    amounts = np.bincount(which, lengths[in_order])
    by_first_use = np.argsort(firsts)
    return distinct[by_first_use], amounts[by_first_use]


def _layer(number: int, pen: Pen, route: Polylines, pen_width: float) -> Layer:
    widths = np.full(len(route.firsts), pen_width)
    colors = np.full(len(route.firsts), pen.color)
    strokes = Strokes(route.points, route.firsts, widths, colors)
    return Layer([strokes], label=f"{number} {printable(pen.name)}")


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


def _tell_about_pens(routes: dict[tuple[int, Pen], Polylines], box: PenBox, scene: Scene) -> None:
    used = [pen for _, pen in routes]
    if not used:
        notes.tell("there is nothing for the pen to draw")
    elif idle := [pen.name for pen in box.given if pen not in used]:
        notes.tell(f"nothing is drawn with {listing(idle)}")
    if any(pen.color == WHITE for pen in used) and ink_on(scene.background) != WHITE:
        notes.tell(
            "white has a pen of its own",
            "only a fill in the background's colour hides lines without ink",
        )


def _tell_lengths(routes: list[Polylines], pixels_in_a_mm: float) -> None:
    if routes:
        ink, travel = np.sum([ink_and_travel(route) for route in routes], axis=0) / pixels_in_a_mm
        pens = counted(len(routes), "pen")
        notes.tell(f"this takes {pens}, {ink:,.0f} mm of ink and {travel:,.0f} mm of travel")
