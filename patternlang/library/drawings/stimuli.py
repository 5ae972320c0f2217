"""What an experiment needs: Kolers's figures, matched luminance, visual angle and animation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, cast

import numpy as np

from patternlang import corrections, notes
from patternlang.corrections import Correction
from patternlang.errors import Fault
from patternlang.library import types as t
from patternlang.library.declare import function, measure, rule
from patternlang.library.drawings.outlines import adds_marks
from patternlang.library.grids.grid_elements import GridSize, grid_of
from patternlang.models.colors import colorspace
from patternlang.models.drawings import contours
from patternlang.numerics import Array, portable
from patternlang.patterns.base import Mark, Pattern, Placed
from patternlang.patterns.color import CLEAR, INK, channels, ink_on, pack
from patternlang.patterns.contour import Contour
from patternlang.patterns.copies import Copies
from patternlang.patterns.cutouts import Cutouts
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Frame, Panel, Size
from patternlang.patterns.grid import Grid, Look, grid_of_pixels
from patternlang.patterns.kind import Kind
from patternlang.runtime.state import Run

TITLE = "Stimuli and animation"

_Picture = Annotated[Drawing | Grid, t.instance("a drawing or a grid", Drawing, Grid)]
_STEPS_IN_A_TURN = 120


@adds_marks
def spiral(
    run: Run,
    turns: Annotated[float, t.number(0.01, 1e6)] = 4,
    radius: t.Positive = 1,
    arms: t.Count = 1,
    *,
    phase: t.Angle = 0,
    width: t.NonNegative | None = None,
    color: t.Paint | None = None,
) -> None:
    """Add a spiral of Archimedes about the origin. Turned clockwise, it seems to move inwards.

    Args:
        turns: how often each arm goes round
        radius: how far out it reaches, with its line
        arms: how many arms
        phase: how far it is turned, anticlockwise
        width: of its line; as wide as the gaps unless given
        color: black or white unless given

    Example:
        spiral turns=3, arms=2
    """
    run.limits.check("marks", arms)
    steps = int(np.ceil(turns * _STEPS_IN_A_TURN))
    run.canvas.expect_vertices(arms * (steps + 1))
    width = radius / (2 * turns * arms + 0.5) if width is None else width
    if width >= 2 * radius:
        raise Fault("this line is wider than the spiral", argument="width")
    for arm in range(arms):
        points = contours.spiral(turns, radius - width / 2, phase % 360 + 360 * arm / arms, steps)
        run.canvas.add(Contour(points, False, CLEAR, INK if color is None else color, width))


@adds_marks
def lattice(
    run: Run,
    cells: GridSize = (10, 10),
    size: Annotated[Sequence[float], t.LENGTHS] = (2, 2),
    *,
    at: t.Point | None = None,
    width: t.NonNegative | None = None,
    color: t.Paint | None = None,
) -> None:
    """Add a lattice of crossing lines.

    Args:
        cells: how many squares there are along a side
        size: the length of a side
        at: its centre; the origin, or the middle of a grid, unless given
        width: of its lines; fine unless given
        color: black or white unless given

    Example:
        lattice cells=8, size=4, width=0.05
    """
    run.limits.check("marks", cells[0] + cells[1])
    if at is None and run.canvas.kind == Kind.GRID:
        height, across = grid_of(run).shape
        at = across / 2, height / 2
    for axis in (0, 1):
        for line in range(cells[axis] + 1):
            off, half = size[axis] * line / cells[axis] - size[axis] / 2, size[1 - axis] / 2
            points = np.array([[off, -half], [off, half]])[:, :: 1 - 2 * axis] + (at or 0)
            run.canvas.add(Contour(points, False, CLEAR, INK if color is None else color, width))


@function
def pixels_per_degree(pixels: t.Positive, width: t.Positive, distance: t.Positive) -> float:
    """The pixels in one degree of visual angle at the middle of a screen, for `figure ppd=`.

    Args:
        pixels: how many the screen has across
        width: the screen's width
        distance: from the eye to the screen, in the same unit

    Example:
        figure ppd=pixels_per_degree(1920, width=53, distance=57), extent=5
        draw circle(0, 0, 2), fill="gray"
    """
    cos, sin = portable.cos_sin(0.5)
    return float(pixels / width * 2 * distance * sin / cos)


@rule(own_streams=True)
def frame(
    run: Run, caption: t.Text = "", *, seconds: Annotated[float, t.number(0.001, 600)] | None = None
) -> None:
    """Add the pattern so far to the animation. All frames share one scale.

    Args:
        caption: the words under it
        seconds: how long it is shown; one tick of the figure's `fps` unless given

    Example:
        sprout
        repeat 20 { grow; branch; frame }
        frame seconds=2
    """
    run.limits.check("frames", len(run.frames) + 1)
    time = None if seconds is None else Fraction(seconds).limit_denominator(1_000_000)
    run.frames.append(Frame(run.kept(run.canvas.pattern), caption, time))


@rule(*(kind for kind in Kind if kind is not Kind.EMPTY), gives=Kind.GRID)
def rasterize(run: Run, size: GridSize = (512, 512)) -> None:
    """Turn the picture of the pattern so far into a grid, on the figure's background.

    The grid is grey if the picture has no colour, and missing where it is transparent.

    Args:
        size: the grid's size

    Example:
        spiral turns=3
        rasterize size=64
        transmit awgn(sigma=40, clip=false)
    """
    from patternlang.models.colors import brightness
    from patternlang.render import layout, raster

    run.limits.check("cells", size[0] * size[1])
    panels = [Panel(run.canvas.pattern)]
    for shown in brightness.grids_in([brightness.with_range(run.canvas.pattern, run.figure.range)]):
        brightness.tell_scale(shown)
    figure = layout.without_ppd(panels, run.figure)._replace(title="", size=Size(size[0], size[1]))
    picture = raster.draw(layout.arrange(panels, figure, run.limits, exact=True))
    grid = grid_of_pixels(np.asarray(picture))
    if not grid.alpha and (grid.cells == grid.cells[..., :1]).all():
        grid = replace(grid, cells=grid.cells[..., 0], look=Look.GRAY)
    run.canvas.pattern = grid


@measure(Kind.DRAWING)
def area(*, of: Annotated[Drawing, t.instance("a drawing", Drawing)]) -> float:
    """The area that a drawing's fills and wide lines cover, overlaps counted once.

    It is measured on 256 pixels across the drawing, and is good to about a thousandth; but where
    shapes abut, a quarter of a pixel is lost along the seam.

    Example:
        draw circle(0, 0, 1), fill="gray"
        expect near(area(), pi, 0.005)
    """
    from patternlang.models.drawings.color_areas import color_areas

    return portable.total(list(color_areas(of).areas.values()))


def _shown(run: Run, pattern: Pattern, whole: bool) -> tuple[Array, Array, float]:
    """Return the colours that a pattern shows, their shares, and the background's luminance.

    The background counts only for a drawing, and only with `whole`. The shares are then of the
    figure's extent, and the background's luminance is weighted by the share that is left.
    """
    from patternlang.models.colors import brightness, cell_colors
    from patternlang.models.drawings.color_areas import color_areas
    from patternlang.patterns.bounds import Bounds
    from patternlang.render import layout

    background = run.figure.background
    if isinstance(pattern, Grid):
        pattern = brightness.with_range(pattern, run.figure.range)
        brightness.tell_scale(pattern)
        pixels = cell_colors.rgba(pattern)[pattern.known()]
        if pattern.marks or (pixels[:, 3] < 255).any():
            run.note(
                "this is the luminance of the cells' own colours, as if opaque and uncovered",
                "`rasterize` first, to measure what is seen",
            )
        colors, amounts = np.unique(pack(*pixels.T[:3]).rgba, return_counts=True)
        whole = False
    else:
        extent = layout.without_ppd([Panel(pattern)], run.figure).extent if whole else None
        if whole and not extent:
            raise Fault("the whole picture has no fixed size", "give it one with `figure extent=`")
        areas = color_areas(pattern, extent and Bounds(*extent)).areas
        colors = np.array(
            [ink_on(background) if color == INK else color for color in areas], np.int64
        )
        amounts = np.array([*areas.values()])
        if whole or INK in areas:
            run.background_measured = background
    if not len(colors):
        raise Fault("this pattern covers nothing", "`fill` a contour, or give its line a width")
    total = (
        Bounds(*extent).width * Bounds(*extent).height
        if whole and extent
        else portable.total(amounts)
    )
    rest = max(1 - portable.total(amounts) / total, 0) if whole else 0
    return colors, amounts / total, rest * float(_luminance(background))


def _luminance(colors: int | Array) -> Array:
    return colorspace.luminance(*colorspace.to_light(np.array(channels(np.asarray(colors))[:3])))


@measure(Kind.DRAWING, Kind.GRID)
def luminance(run: Run, *, whole: t.Truth = False, of: _Picture) -> float:
    """The mean relative luminance of what is painted, from 0 to 1, on an sRGB screen.

    Args:
        whole: whether the background counts too, over the figure's `extent`

    Example:
        polygon 4; fill "lime"
        expect near(luminance(), 0.7152)
    """
    colors, shares, rest = _shown(run, of, whole)
    return portable.total(_luminance(colors) * shares) + rest


def _relit(colors: Array, effort: float) -> Array:
    """Return packed colours made darker or lighter by `effort`, from 0 (black) to 3 (white).

    Up to 2, the linear light is multiplied by `effort`, which keeps the hues. From there to 3,
    white is mixed in.
    """
    *levels, alpha = channels(colors)
    light = np.minimum(colorspace.to_light(np.array(levels)) * min(effort, 2), 1)
    red, green, blue = colorspace.from_light(light + (1 - light) * max(effort - 2, 0))
    return np.asarray(pack(red, green, blue, alpha).rgba)


@rule(Kind.DRAWING, Kind.GRID)
def set_luminance(run: Run, level: t.Share, *, whole: t.Truth = False) -> None:
    """Lighten or darken all colours together, until `luminance` is as near a level as it can be.

    Args:
        level: the mean relative luminance that is wanted
        whole: whether the background, which does not change, counts too

    Example:
        polygon 5; fill random_color()
        set_luminance 0.2
        expect near(luminance(), 0.2, 0.003)
    """
    from patternlang.models.colors import brightness

    pattern = brightness.with_range(run.canvas.pattern, run.figure.range)
    colors, shares, rest = _shown(run, pattern, whole)
    ends = {0.0: rest, 3.0: rest + portable.total(shares)}
    if not rest - 1e-9 <= level <= ends[3.0] + 1e-9:
        raise Fault(
            f"this picture's luminance can only be from {rest:.3f} to {ends[3.0]:.3f}",
            argument="level",
        )
    low, high = ends
    for _ in range(14):
        middle = (low + high) / 2
        ends[middle] = portable.total(_luminance(_relit(colors, middle)) * shares) + rest
        low, high = (middle, high) if ends[middle] < level else (low, middle)
    effort, ink = (
        min(low, high, key=lambda end: abs(ends[end] - level)),
        ink_on(run.figure.background),
    )
    light = colorspace.to_light(np.array(channels(colors)[:3])).max(axis=0)
    if clipped := portable.total(shares[light * min(effort, 2) > 1]) / portable.total(shares):
        what = "the pixels" if isinstance(pattern, Grid) else "the painted area"
        message = (
            f"{brightness.percent(clipped)} of {what} would be brighter than the screen, and clip"
        )
        run.note(message, "a lower level keeps the contrast and the hues")
    if isinstance(pattern, Grid) and pattern.black_and_white:
        run.figure = run.figure._replace(range=None)
        run.note("the cells now hold greys from 0 to 255, so `figure range=` no longer applies")
    run.canvas.pattern = _recolored(
        pattern, lambda paint: _relit(np.where(paint == INK, ink, paint), effort)
    )


def _recolored(pattern: Pattern, change: Callable[[Array], Array]) -> Pattern:
    """Return the pattern with `change` applied to the packed colours of its cells or contours."""
    from patternlang.models.colors import cell_colors

    if isinstance(pattern, Grid):
        if pattern.palette is not None:
            return replace(pattern, palette=change(pattern.palette))
        colors, places = np.unique(
            pack(*np.moveaxis(cell_colors.rgba(pattern), 2, 0)).rgba, return_inverse=True
        )
        pixels = cell_colors.as_bytes(change(colors))[places.reshape(pattern.shape)]
        gray = (pixels[..., :3] == pixels[..., :1]).all()
        if pattern.alpha:
            corrections.applied(Correction.OPACITY)
        if (pattern.levels or 0) > 256:
            notes.tell(f"the grid's {pattern.levels:,} levels are reduced to 256")
        kept = pixels[..., ([0] if gray else [0, 1, 2]) + [3] * pattern.alpha]
        relit = replace(pattern, cells=kept[..., 0] if kept.shape[2] == 1 else kept, levels=256)
        relit = replace(
            relit, look=Look.GRAY if gray else Look.COLOR, black_and_white=None, look_guessed=False
        )
        return relit.with_missing(pattern.missing)

    def changed(mark: Mark) -> Mark:
        if isinstance(mark, Cutouts):
            return replace(mark, copies=cast(Copies, changed(mark.copies)))
        if isinstance(mark, Copies):
            fill, stroke = (np.where(own, change(own), CLEAR) for own in (mark.fill, mark.stroke))
            return replace(mark, fill=fill, stroke=stroke)
        if isinstance(mark, Contour):
            fill, stroke = change(np.array([mark.fill, mark.stroke])).tolist()
            return mark._replace(
                fill=fill if mark.fill else CLEAR, stroke=stroke if mark.stroke else CLEAR
            )
        return (
            mark._replace(pattern=_recolored(mark.pattern, change))
            if isinstance(mark, Placed)
            else mark
        )

    return pattern.with_marks(tuple(map(changed, pattern.marks)))
