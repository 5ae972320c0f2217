"""Arranges panels, captions and a title in a scene.

Lengths are chosen for a natural size and then enlarged together, so that `--size` gives the same
picture, only larger.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from patternlang.kinds import handler_of
from patternlang.kinds.handler import Fit
from patternlang.limits.amounts import Limits
from patternlang.models.colors.brightness import with_range
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import ink_on
from patternlang.patterns.figure import Figure, Frame, Panel, Size
from patternlang.patterns.grid import Grid
from patternlang.render import flattening
from patternlang.render.panel_fitting import TALLEST, CellFit, PlaneFit, fit_of
from patternlang.render.projection import seen
from patternlang.scene import fonts
from patternlang.scene.items import Box, Item, Layer, Scene, Words
from patternlang.scene.pen import Pen

_TITLE = 1.25
_CAPTION = 16.0
_CELLS = {1: 720, 2: 480, 3: 400, 4: 320}
"""A panel's natural width, by the number of columns."""
CAPTION_SHARE = 18 / 800
"""A caption's size, as a share of a bare picture's longer side."""


def is_bare(panels: Sequence[Panel | Frame], figure: Figure) -> bool:
    """Whether the figure is a single panel with no caption and no title."""
    return len(panels) == 1 and not panels[0].caption and not figure.title


def enlargement(grid: Grid, figure: Figure) -> int | None:
    """Return the most whole pixels per cell at which a bare grid fits the figure's size.

    Returns None if the grid must be resampled.
    """
    width, height = _pixels(figure)
    if width is None:
        return math.ceil(512 / max(grid.shape)) if grid.marks and not grid.ppd else 1
    if figure.size and figure.size.physical:
        return None
    return int(min(width // grid.shape[1], (height or math.inf) / grid.shape[0])) or None


class Page(NamedTuple):
    """A figure's size, a box for each panel, and its captions and title."""

    width: int
    height: int
    boxes: list[Box]
    words: list[Item]
    pen: Pen


def _in_degrees(panels: Sequence[Panel | Frame], figure: Figure) -> Bounds:
    """Return the region that a figure with `ppd` (pixels per degree) shows.

    A bare figure with a size shows that many pixels, about the centre of its extent or the origin.
    Any other shows its extent or, with none, all that is drawn.
    """
    assert figure.ppd
    width, height = _pixels(figure)
    if width and is_bare(panels[:1], figure):
        left, low, right, high = figure.extent or (0, 0, 0, 0)
        x, y, across, up = (
            (left + right) / 2,
            (low + high) / 2,
            1.0 * round(width),
            1.0 * round(height or width),
        )
    else:
        flat = [
            piece
            for pattern in {p.pattern for p in panels}
            for piece in flattening.flatten(seen(pattern, figure))
        ]
        left, low, right, high = figure.extent or flattening.bounds(flat, 18 / figure.ppd)
        x, y, clear = (left + right) / 2, (low + high) / 2, 0 if figure.extent else 8
        across, up = (
            max(round(side * figure.ppd), 1) + clear for side in (right - left, high - low)
        )
    across, up = across / figure.ppd / 2, up / figure.ppd / 2
    return Bounds(x - across, y - up, x + across, y + up)


def without_ppd(panels: Sequence[Panel | Frame], figure: Figure) -> Figure:
    """Replace a figure's `ppd` by the extent that it shows, so that it can be drawn at any size."""
    return figure._replace(extent=_in_degrees(panels, figure), ppd=None) if figure.ppd else figure


def _pixels(figure: Figure) -> tuple[float | None, float | None]:
    if figure.size is None:
        return None, None
    width, height, physical = figure.size
    per_unit = figure.dpi / 25.4 if physical else 1
    return width * per_unit, height and height * per_unit


def _bare_page(fit: PlaneFit, figure: Figure) -> Page:
    width, height = _pixels(figure)
    aspect = 1 if width and fit.margin and type(fit) is PlaneFit else fit.aspect()
    width = max(round(width or 800 / max(aspect, 1)), 1)
    height = max(round(height or width * aspect), 1)
    zoom = max(width, height) / 800
    pen = Pen(ink_on(figure.background), max(1.5 * zoom, 0.75), CAPTION_SHARE * 800 * zoom)
    return Page(width, height, [Box(0, 0, width, height)], [], pen)


def _page(fits: Sequence[PlaneFit], figure: Figure, panel_width: int | None) -> Page:
    count = len(fits)
    columns = min(figure.columns or (count if count < 4 else math.ceil(math.sqrt(count))), count)
    rows = [fits[at : at + columns] for at in range(0, count, columns)]
    cell, size, gap = _CELLS.get(columns, 256), _CAPTION, 16.0
    if cells := max(fit.room_needed() for fit in fits):
        fitting = cells * max(round(cell / cells), 1)
        if fitting <= 2 * cell:
            cell, size = fitting, size * max(fitting / cell, 0.9)
    cell = panel_width or cell
    natural = columns * (cell + gap) + gap
    width, height = _pixels(figure)
    zoom = (width or natural) / natural
    if height:
        zoom = min(zoom, height / (len(rows) * cell / 2))
    width, size, gap = round(width or natural), size * zoom, gap * zoom
    across = (width - gap) / columns - gap
    pen = Pen(ink_on(figure.background), max(1.25 * zoom, 0.75), size)

    title = fonts.wrapped(figure.title, _TITLE * size, width - 2 * gap)
    captions = [[fonts.wrapped(s.caption, size, across) for s in row] for row in rows]
    top = gap + _block(title, _TITLE * size)
    below = [max(_block(lines, size) for lines in row) + gap for row in captions]
    spans = [max(s.bounds.width, s.bounds.height / TALLEST) for s in fits if type(s) is PlaneFit]
    widest = figure.same_scale * max(spans, default=0)
    heights = [across * max(fit.aspect(widest) for fit in row) for row in rows]
    if height:
        room = max(height - top - sum(below), height / 10)
        heights = [room * share / sum(heights) for share in heights]

    boxes, words = [], _centred(title, width / 2, gap / 2, _TITLE * size, pen, width - 2 * gap)
    for row, down, after in zip(captions, heights, below, strict=True):
        for column, lines in enumerate(row):
            place = column + (columns - len(row)) / 2
            boxes.append(Box(gap + place * (across + gap), top, across, down))
            words += _centred(lines, boxes[-1].x + across / 2, top + down, size, pen, across)
        top += down + after
    return Page(max(width, 1), max(round(height or top), 1), boxes, words, pen)


def caption_lines(text: str) -> list[str]:
    """Break a caption into the lines that it would have under a single panel."""
    return fonts.wrapped(text, _CAPTION, _CELLS[1]) if text else []


def _block(lines: list[str], size: float) -> float:
    return size * (fonts.LEADING * len(lines) + 0.4) if lines else 0


def _centred(
    lines: list[str], x: float, top: float, size: float, pen: Pen, room: float
) -> list[Item]:
    """Set lines of text centred on `x`, from `top` down. A line wider than `room` is shrunk."""
    return [
        Words(
            line,
            x,
            top + size * (fonts.LEADING * (number + 1) + 0.1),
            size * min(1, room / max(fonts.width(line, size), 1e-9)),
            pen.ink,
        )
        for number, line in enumerate(lines)
    ]


def arrange(panels: Sequence[Panel], figure: Figure, limits: Limits, exact: bool = False) -> Scene:
    """Lay out panels, with their captions and the figure's title, as a scene.

    `exact` is for pixels that feed a digest: the picture has just the size that is asked for, and
    each contour is drawn by itself. Otherwise a bare grid's picture is cut down to a whole number
    of pixels per cell.
    """
    panels = [
        Panel(seen(with_range(pattern, figure.range), figure), caption)
        for pattern, caption in panels
    ]
    bare, first, panel_width = is_bare(panels, figure), panels[0].pattern, None
    if figure.ppd and any(handler_of(panel.pattern.kind).fit is Fit.PLANE for panel in panels):
        shown = _in_degrees(panels, figure)
        panel_width, height = round(shown.width * figure.ppd), round(shown.height * figure.ppd)
        figure = figure._replace(extent=shown, size=Size(panel_width, height) if bare else None)
    elif bare and not exact and isinstance(first, Grid) and (times := enlargement(first, figure)):
        figure = figure._replace(size=Size(first.shape[1] * times, first.shape[0] * times))
    fits = [fit_of(panel, figure, pack=not exact) for panel in panels]
    page = _bare_page(fits[0], figure) if bare else _page(fits, figure, panel_width)
    limits.check("pixels", page.width * page.height)
    placed = list(zip(fits, page.boxes, strict=True))
    for fit, box in placed:
        fit.make_room_for_labels(box, page.pen.caption)
    shared = {s: s.scale(box) for s, box in placed if figure.same_scale and type(s) is PlaneFit}
    common = min(shared.values(), default=0)
    layers = [s.layer(box, common if s in shared else s.scale(box), page.pen) for s, box in placed]
    if not bare:
        page.words.extend(
            s.border(box) for s, box in placed if isinstance(s, CellFit) and s.black_and_white
        )
    return scene_of(page, layers, figure)._replace(exact=exact)


def scene_of(page: Page, layers: list[Layer], figure: Figure) -> Scene:
    """Make a scene from the panels' layers and the page's words, with any physical size."""
    layers = [*layers, Layer(page.words)]
    scene = Scene(
        page.width, page.height, figure.background, layers, figure.title, not figure.colors
    )
    if not (figure.size and figure.size.physical):
        return scene
    width, height, _ = figure.size
    millimetres = width, height or width * page.height / page.width
    return scene._replace(dpi=figure.dpi, millimetres=millimetres)
