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
from patternlang.patterns.marks.mark import Mark
from patternlang.render import flattening
from patternlang.render.panel_fitting import CellFit, PlaneFit, fit_of
from patternlang.render.projection import seen
from patternlang.scene import fonts
from patternlang.scene.items import Box, Item, Layer, Scene, Words
from patternlang.scene.view import DrawingDefaults

_BARE_SIDE = 800
"""The natural length of a bare picture's longer side."""
_BARE_CAPTION = 18
CAPTION_SHARE = _BARE_CAPTION / _BARE_SIDE
"""A caption's size, as a share of a bare picture's longer side."""
_MARKED_GRID_SIDE = 512
"""A grid with marks is enlarged to at least this, so that they stay sharp."""
_PANEL_WIDTHS = {1: 720, 2: 480, 3: 400, 4: 320}
"""A panel's natural width, by the number of columns."""
_NARROWEST_PANEL = 256
_GAP = 16.0
_CAPTION = 16.0
_TITLE = 1.25
"""The title's size, as a multiple of a caption's."""
_THINNEST_LINE = 0.75
_BORDER = 0x888888FF
_MM_IN_AN_INCH = 25.4


def is_bare(panels: Sequence[Panel | Frame], figure: Figure) -> bool:
    """Whether the figure is a single panel with no caption and no title."""
    return len(panels) == 1 and not panels[0].caption and not figure.title


def enlargement(grid: Grid, figure: Figure) -> int | None:
    """Return the most whole pixels per cell at which a bare grid fits the figure's size.

    Returns None if the grid must be resampled.
    """
    rows, columns = grid.shape
    width, height = _asked_pixels(figure)
    if width is None:
        if grid.marks and not grid.ppd:
            return math.ceil(_MARKED_GRID_SIDE / max(rows, columns))
        return 1
    if figure.size and figure.size.physical:
        return None
    times = int(min(width // columns, (height or math.inf) / rows))
    return times or None


def _asked_pixels(figure: Figure) -> tuple[float | None, float | None]:
    """Return the width and the height that the figure asks for, each in pixels or None."""
    if figure.size is None:
        return None, None
    width, height, physical = figure.size
    per_unit = figure.dpi / _MM_IN_AN_INCH if physical else 1
    if height is None:
        return width * per_unit, None
    return width * per_unit, height * per_unit


def _in_degrees(panels: Sequence[Panel | Frame], figure: Figure) -> Bounds:
    """Return the region that a figure with `ppd` (pixels per degree) shows.

    A bare figure with a size shows that many pixels, about the centre of its extent or the origin.
    Any other shows its extent or, with none, all that is drawn.
    """
    ppd = figure.ppd
    assert ppd
    width, height = _asked_pixels(figure)
    if width and is_bare(panels[:1], figure):
        region = Bounds(*(figure.extent or (0, 0, 0, 0)))
        across, up = round(width), round(height or width)
    else:
        if figure.extent:
            region = Bounds(*figure.extent)
            margins = 0
        else:
            region = flattening.bounds(_all_pieces(panels, figure), _BARE_CAPTION / ppd)
            margins = 8
        across = max(round(region.width * ppd), 1) + margins
        up = max(round(region.height * ppd), 1) + margins
    x, y = (region.left + region.right) / 2, (region.low + region.high) / 2
    half_width, half_height = across / ppd / 2, up / ppd / 2
    return Bounds(x - half_width, y - half_height, x + half_width, y + half_height)


def _all_pieces(panels: Sequence[Panel | Frame], figure: Figure) -> list[Mark]:
    pieces: list[Mark] = []
    for pattern in {panel.pattern for panel in panels}:
        pieces += flattening.flatten(seen(pattern, figure))
    return pieces


def without_ppd(panels: Sequence[Panel | Frame], figure: Figure) -> Figure:
    """Replace a figure's `ppd` by the extent that it shows, so that it can be drawn at any size."""
    if not figure.ppd:
        return figure
    return figure._replace(extent=_in_degrees(panels, figure), ppd=None)


class Page(NamedTuple):
    """A figure's size, a box for each panel, and its captions and title."""

    width: int
    height: int
    boxes: list[Box]
    words: list[Item]
    defaults: DrawingDefaults


def _bare_page(fit: PlaneFit, figure: Figure) -> Page:
    """Lay out one panel that fills the picture."""
    width, height = _asked_pixels(figure)
    # A width alone gives a square, unless the pattern has a frame of its own.
    is_square = width and fit.margin and fit.lies_in_the_plane
    aspect = 1 if is_square else fit.aspect()
    width = max(round(width or _BARE_SIDE / max(aspect, 1)), 1)
    height = max(round(height or width * aspect), 1)
    zoom = max(width, height) / _BARE_SIDE
    defaults = DrawingDefaults(
        ink=ink_on(figure.background),
        hairline=max(1.5 * zoom, _THINNEST_LINE),
        caption=_BARE_CAPTION * zoom,
    )
    return Page(width, height, [Box(0, 0, width, height)], [], defaults)


def _rows_of(fits: Sequence[PlaneFit], figure: Figure) -> list[Sequence[PlaneFit]]:
    """Deal the panels into rows: one row for up to three, or else about a square."""
    if figure.columns:
        columns = figure.columns
    elif len(fits) < 4:
        columns = len(fits)
    else:
        columns = math.ceil(math.sqrt(len(fits)))
    return [fits[at : at + columns] for at in range(0, len(fits), columns)]


def _natural_sizes(fits: Sequence[PlaneFit], columns: int) -> tuple[int, float]:
    """Return a panel's width and a caption's size, for a figure that is given no size.

    The width is a multiple of the widest grid's, unless that is more than twice the usual one.
    """
    usual = _PANEL_WIDTHS.get(columns, _NARROWEST_PANEL)
    cells = max(fit.pixels_needed() for fit in fits)
    if cells:
        fitting = cells * max(round(usual / cells), 1)
        if fitting <= 2 * usual:
            return fitting, _CAPTION * max(fitting / usual, 0.9)
    return usual, _CAPTION


def _page(fits: Sequence[PlaneFit], figure: Figure, panel_width: int | None) -> Page:
    """Lay out panels in rows, under the title and each above its caption.

    `panel_width` takes the place of a panel's natural width.
    """
    rows = _rows_of(fits, figure)
    columns = len(rows[0])

    # The lengths across the page.
    natural_panel, natural_caption = _natural_sizes(fits, columns)
    natural_panel = panel_width or natural_panel
    natural_width = columns * (natural_panel + _GAP) + _GAP
    asked_width, asked_height = _asked_pixels(figure)
    zoom = (asked_width or natural_width) / natural_width
    if asked_height:
        # On a low page, words and gaps shrink too, to leave room for the panels.
        zoom = min(zoom, asked_height / (len(rows) * natural_panel / 2))
    width = round(asked_width or natural_width)
    gap = _GAP * zoom
    box_width = (width - gap) / columns - gap
    defaults = DrawingDefaults(
        ink=ink_on(figure.background),
        hairline=max(1.25 * zoom, _THINNEST_LINE),
        caption=natural_caption * zoom,
    )

    # The lengths down the page.
    title = _wrapped(figure.title, _TITLE * defaults.caption, width - 2 * gap)
    captions = [[_wrapped(fit.caption, defaults.caption, box_width) for fit in row] for row in rows]
    top = gap + title.height
    spaces_below = [max(caption.height for caption in row) + gap for row in captions]
    least_width = _common_width(fits) if figure.same_scale else 0
    box_heights = [box_width * max(fit.aspect(least_width) for fit in row) for row in rows]
    if asked_height:
        room = max(asked_height - top - sum(spaces_below), asked_height / 10)
        box_heights = [room * height / sum(box_heights) for height in box_heights]

    boxes = []
    words = title.centred(width / 2, gap / 2, defaults.ink)
    for row, box_height, space_below in zip(captions, box_heights, spaces_below, strict=True):
        indent = (columns - len(row)) / 2
        for column, caption in enumerate(row):
            left = gap + (column + indent) * (box_width + gap)
            boxes.append(Box(left, top, box_width, box_height))
            words += caption.centred(left + box_width / 2, top + box_height, defaults.ink)
        top += box_height + space_below
    return Page(max(width, 1), max(round(asked_height or top), 1), boxes, words, defaults)


def _common_width(fits: Sequence[PlaneFit]) -> float:
    """Return the width, in the patterns' units, of a box that holds any of them."""
    return max((fit.width_needed() for fit in fits if fit.lies_in_the_plane), default=0)


class _Paragraph(NamedTuple):
    """Lines of text in one size of type, and the width that there is for them."""

    lines: list[str]
    size: float
    room: float

    @property
    def height(self) -> float:
        if not self.lines:
            return 0
        return self.size * (fonts.LEADING * len(self.lines) + 0.4)

    def centred(self, x: float, top: float, color: int) -> list[Item]:
        """Set the lines centred on `x`, from `top` down. A line that is too wide is shrunk."""
        words: list[Item] = []
        for number, line in enumerate(self.lines, start=1):
            baseline = top + self.size * (fonts.LEADING * number + 0.1)
            shrink = min(1, self.room / max(fonts.width(line, self.size), 1e-9))
            words.append(Words(line, x, baseline, self.size * shrink, color))
        return words


def _wrapped(text: str, size: float, room: float) -> _Paragraph:
    return _Paragraph(fonts.wrapped(text, size, room), size, room)


def caption_lines(text: str) -> list[str]:
    """Break a caption into the lines that it would have under a single panel."""
    return fonts.wrapped(text, _CAPTION, _PANEL_WIDTHS[1])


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
    bare = is_bare(panels, figure)
    panel_width = None
    if figure.ppd and any(handler_of(panel.pattern.kind).fit is Fit.PLANE for panel in panels):
        shown = _in_degrees(panels, figure)
        panel_width = round(shown.width * figure.ppd)
        panel_size = Size(panel_width, round(shown.height * figure.ppd))
        figure = figure._replace(extent=shown, size=panel_size if bare else None)
    elif bare and not (exact or figure.pen) and isinstance(panels[0].pattern, Grid):
        figure = _sized_to_whole_cells(figure, panels[0].pattern)

    fits = [fit_of(panel, figure, pack=not exact) for panel in panels]
    page = _bare_page(fits[0], figure) if bare else _page(fits, figure, panel_width)
    limits.check("pixels", page.width * page.height)
    boxes = dict(zip(fits, page.boxes, strict=True))
    layers = _layers(boxes, page.defaults, figure.same_scale)
    borders = [] if bare else _borders(boxes, page.defaults.ink if figure.pen else _BORDER)
    layers.append(Layer([*page.words, *borders]))
    scene = Scene(
        page.width,
        page.height,
        figure.background,
        layers,
        figure.title,
        smooth=not figure.colors,
        exact=exact,
    )
    return _with_physical_size(scene, figure)


def _sized_to_whole_cells(figure: Figure, grid: Grid) -> Figure:
    times = enlargement(grid, figure)
    if not times:
        return figure
    rows, columns = grid.shape
    return figure._replace(size=Size(columns * times, rows * times))


def _layers(boxes: dict[PlaneFit, Box], defaults: DrawingDefaults, same_scale: bool) -> list[Layer]:
    """Draw each panel in its box: as large as it fits or, with `same_scale`, as all of them fit."""
    for fit, box in boxes.items():
        fit.make_room_for_labels(box, defaults.caption)
    scales = {fit: fit.scale(box) for fit, box in boxes.items()}
    sharing = [fit for fit in boxes if fit.lies_in_the_plane]
    if same_scale and sharing:
        least = min(scales[fit] for fit in sharing)
        scales |= dict.fromkeys(sharing, least)
    return [fit.layer(box, scales[fit], defaults) for fit, box in boxes.items()]


def _borders(boxes: dict[PlaneFit, Box], color: int) -> list[Item]:
    return [
        fit.border(box, color)
        for fit, box in boxes.items()
        if isinstance(fit, CellFit) and fit.black_and_white
    ]


def _with_physical_size(scene: Scene, figure: Figure) -> Scene:
    size = figure.size
    if not (size and size.physical):
        return scene
    height = size.height or size.width * scene.height / scene.width
    return scene._replace(dpi=figure.dpi, millimetres=(size.width, height))
