"""Luminance and contrast: measuring them, and setting them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

import numpy as np

from patternlang.library import cell_light
from patternlang.library import types as t
from patternlang.library.declare import function, measure, rule
from patternlang.library.elements.picking import counted
from patternlang.library.grids.access import grid_of
from patternlang.library.grids.grid_types import Region
from patternlang.library.maps import meanings
from patternlang.library.types import Each, Many
from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.messages.errors import counted as counted_as
from patternlang.models.colors import brightness, cell_colors, colorspace, display
from patternlang.numerics import Array, Floats, Reals, portable
from patternlang.patterns.base import Pattern
from patternlang.patterns.color import INK, channels, ink_on, pack
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Gamma, Panel
from patternlang.patterns.grid import Grid, Look
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.mark import Mark
from patternlang.runtime.state import Run

TITLE = "Luminance and contrast"

_Picture = Annotated[Drawing | Grid, t.instance("a drawing or a grid", Drawing, Grid)]
_Definition = Annotated[str, t.one_of("michelson", "rms")]


def _shown(run: Run, pattern: Pattern, whole: bool) -> tuple[Array, Array, float]:
    """Return the colours that a pattern shows, their shares, and the background's luminance.

    The background counts only for a drawing, and only with `whole`. The shares are then of the
    figure's extent, and the background's luminance is weighted by the share that is left.
    """
    from patternlang.models.drawings.color_areas import color_areas
    from patternlang.patterns.bounds import Bounds
    from patternlang.render import layout

    background, run.measured_light = run.figure.background, True
    if isinstance(pattern, Grid):
        pattern = brightness.with_range(pattern, run.figure.range)
        brightness.tell_scale(pattern)
        pixels = cell_colors.rgba(pattern)[pattern.known()]
        if pattern.marks or (pixels[:, 3] < 255).any():
            notes.tell(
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
    return colors, amounts / total, rest * float(_luminance(background, run.figure.gamma))


def _luminance(colors: int | Array, gamma: Gamma) -> Array:
    return colorspace.luminance(
        *display.light_of(np.array(channels(np.asarray(colors))[:3]), gamma)
    )


@measure(Kind.DRAWING, Kind.GRID)
def luminance(run: Run, *, whole: t.Truth = False, of: _Picture) -> float:
    """The mean relative luminance of what is painted, from 0 to 1.

    The display is the one that `figure gamma=` names, or else an sRGB screen.

    Args:
        whole: whether the background counts too, over the figure's `extent`

    Example:
        polygon 4; fill "lime"
        expect near(luminance(), 0.7152)
    """
    if isinstance(of, Grid) and _keeps_fractions(run, of):
        return cell_light.mean(cell_light.seen(run, of)[of.known()])
    colors, shares, rest = _shown(run, of, whole)
    return portable.total(_luminance(colors, run.figure.gamma) * shares) + rest


def _lit(light: Floats, effort: float) -> Floats:
    """Return light made darker or lighter by `effort`, from 0 (black) to 3 (white).

    Up to 2, it is multiplied by `effort`, which keeps the hues. From there to 3, white is mixed in.
    """
    light = np.minimum(light * min(effort, 2), 1)
    return np.asarray(light + (1 - light) * max(effort - 2, 0))


def _relit(colors: Array, effort: float, gamma: Gamma) -> Array:
    *levels, alpha = channels(colors)
    red, green, blue = display.level_of(
        _lit(display.light_of(np.array(levels), gamma), effort), gamma
    )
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
    if run.canvas.kind == Kind.GRID and _keeps_fractions(run, grid_of(run)):
        _set_exact_luminance(run, level)
        return
    pattern, gamma = brightness.with_range(run.canvas.pattern, run.figure.range), run.figure.gamma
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
        ends[middle] = (
            portable.total(_luminance(_relit(colors, middle, gamma), gamma) * shares) + rest
        )
        low, high = (middle, high) if ends[middle] < level else (low, middle)
    effort, ink = (
        min(low, high, key=lambda end: abs(ends[end] - level)),
        ink_on(run.figure.background),
    )
    light = display.light_of(np.array(channels(colors)[:3]), gamma).max(axis=0)
    if clipped := portable.total(shares[light * min(effort, 2) > 1]) / portable.total(shares):
        what = "the pixels" if isinstance(pattern, Grid) else "the painted area"
        message = (
            f"{brightness.percent(clipped)} of {what} would be brighter than the screen, and clip"
        )
        notes.tell(message, "a lower level keeps the contrast and the hues")
    if isinstance(pattern, Grid) and pattern.black_and_white and run.figure.range:
        run.figure = run.figure._replace(range=None)
        notes.tell("the cells now hold greys from 0 to 255, so `figure range=` no longer applies")
    run.canvas.pattern = _recolored(
        pattern, lambda paint: _relit(np.where(paint == INK, ink, paint), effort, gamma)
    )


def _keeps_fractions(run: Run, grid: Grid) -> bool:
    """Whether the spec has asked for exact light, and the grid's values are not whole levels."""
    figure = run.figure
    is_asked = figure.gamma is not None or figure.bits > 8 or figure.dither
    return is_asked and (grid.cells.dtype.kind == "f" or figure.bits > 8 or figure.dither)


def _set_exact_luminance(run: Run, level: float) -> None:
    grid = grid_of(run)
    light = cell_light.own(run, grid)
    known = light[grid.known()]
    effort = level / (cell_light.mean(display.luminance_of(known)) or 1e-300)
    if known.max() * effort > 1 or not known.any():
        notes.tell(
            "some cells would be brighter than the screen, so the contrast falls",
            "a lower level keeps it",
        )
        low, high = 0.0, 3.0
        for _ in range(26):
            watch.poll()
            effort = (low + high) / 2
            is_dark = cell_light.mean(display.luminance_of(_lit(known, effort))) < level
            low, high = (effort, high) if is_dark else (low, effort)
        light, effort = _lit(light, effort), 1
    run.canvas.pattern = cell_light.giving(run, grid, light * effort)


def _recolored(pattern: Pattern, change: Callable[[Array], Array]) -> Pattern:
    """Return the pattern with `change` applied to the packed colours of its cells or contours."""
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
        pattern = meanings.with_new_meaning(pattern)
        relit = replace(pattern, cells=kept[..., 0] if kept.shape[2] == 1 else kept, levels=256)
        relit = replace(
            relit, look=Look.GRAY if gray else Look.COLOR, black_and_white=None, look_guessed=False
        )
        return relit.with_missing(pattern.missing)

    def changed(mark: Mark) -> Mark:
        return mark.recolored(change).with_patterns(lambda inner: _recolored(inner, change))

    return pattern.with_marks(tuple(map(changed, pattern.marks)))


@function
def level_for(run: Run, luminance: Many[t.Number]) -> Reals:
    """The grey, from 0 to 1, that gives a luminance on the display that `figure gamma=` names.

    Args:
        luminance: the relative luminance, from 0 to 1

    Example:
        figure gamma=2.2
        blank size=64
        become level_for(0.5 + 0.2 * sin(22.5 * x))
        expect near(luminance(), 0.5)
    """
    run.measured_light = True
    if np.any((luminance < -1e-9) | (luminance > 1 + 1e-9)):
        notes.tell("no display gives a luminance below 0 or above 1, so it is clipped")
    return display.level_of(luminance, run.figure.gamma) / 255


def _contrast(by: str, values: Floats, shares: Floats) -> float:
    if by == "michelson":
        return float(np.ptp(values) / ((values.max() + values.min()) or 1))
    mean = portable.total(values * shares)
    return float(np.sqrt(portable.total((values - mean) * (values - mean) * shares)) / (mean or 1))


@measure(Kind.DRAWING, Kind.GRID)
def contrast(
    run: Run,
    by: _Definition = "michelson",
    *,
    whole: t.Truth = False,
    within: Each[Region] = True,
    of: _Picture,
) -> float:
    """The contrast in luminance, on the display that `figure gamma=` names.

    A grid is measured before its values are rounded to a file's levels.

    Args:
        by: "michelson" is (greatest − least) / (greatest + least), and "rms" is the standard
            deviation over the mean
        whole: whether a drawing's background counts too, over the figure's `extent`

    Example:
        figure gamma="linear"
        blank size=64
        become 0.5 + 0.1 * cos(22.5 * x)
        expect near(contrast("michelson"), 0.2) and near(contrast("rms"), 0.2 / sqrt(2))
    """
    if isinstance(of, Grid):
        values = cell_light.seen(run, of)[counted(run, of, within)]
        cell_light.mean(values)
        return _contrast(by, values, np.array(1 / len(values)))
    if within is not True:
        raise Fault("only a grid can be measured in part", "`rasterize` first", argument="within")
    colors, shares, _ = _shown(run, of, whole)
    if whole and (rest := 1 - portable.total(shares)) > 1e-6:
        colors, shares = np.append(colors, run.figure.background), np.append(shares, rest)
    return _contrast(by, _luminance(colors, run.figure.gamma), shares)


@rule(Kind.GRID)
def set_contrast(
    run: Run,
    level: t.NonNegative,
    by: _Definition = "michelson",
    *,
    luminance: t.Share | None = None,
    clip: t.Truth = False,
    values: Annotated[str, t.one_of("levels", "light")] | None = None,
) -> None:
    """Stretch a grid's light about its mean, until `contrast` is at a level.

    Afterwards 0 means black and 1 white, unless the figure has a `range`. The greys of a colour
    picture stay grey.

    Args:
        level: the contrast that is wanted
        by: its definition, as for `contrast`
        luminance: the mean luminance; as it is unless given
        clip: whether cells that the display cannot show are clipped; otherwise they are an error
        values: what the cells hold before. Unless given, they are levels; but they are light if
            they are noise from `randn` or have no scale, and the figure has no `range`.

    Example:
        figure gamma="linear"
        blank size=64; become rand
        set_contrast 0.2, "rms", luminance=0.5
        expect near(contrast("rms"), 0.2) and near(luminance(), 0.5)
    """
    grid = grid_of(run)
    is_light = _holds_light(run, grid) if values is None else values == "light"
    if is_light and not grid.alpha:
        light, run.measured_light = display.exact_levels(grid)[0] / 255, True
    elif brightness.is_stretched(grid):
        light = cell_light.own(run, replace(grid, black_and_white=(0, 1)))
    else:
        light = cell_light.own(run, grid)
    known = light[grid.known()]
    shades = display.luminance_of(known)
    mean = cell_light.mean(shades)
    if not np.ptp(shades):
        raise Fault(
            "all cells are equal, so there is no contrast to stretch", "did a filter pass nothing?"
        )
    wanted = mean if luminance is None else luminance
    if by == "rms":
        gain = level * wanted / (mean * _contrast(by, shades, np.array(1 / len(shades))))
    else:
        room = np.ptp(shades) - level * (shades.max() + shades.min() - 2 * mean)
        if level > 1 or room <= 0:
            raise Fault("a Michelson contrast cannot be above 1", argument="level")
        gain = 2 * wanted * level / room
    is_guessed = brightness.is_stretched(grid) or (values is None and run.figure.gamma != 1)
    if luminance is None and is_light and is_guessed:
        notes.tell(
            f"these values are taken for light with a mean of {mean:.3f}, which is only a guess",
            "say which is wanted, as in `luminance=0.5`",
        )
    light = _stretched(light, known, gain, mean, wanted)
    known = light[grid.known()]
    if beyond := np.count_nonzero((known < -1e-9) | (known > 1 + 1e-9)):
        what = f"{counted_as(int(beyond), 'value')} would lie beyond black or white"
        if not clip:
            raise Fault(
                f"at this contrast {what}",
                "lower it, or allow that with `clip=true`",
                argument="level",
            )
        notes.tell(f"{what}; they are clipped, so the contrast falls short")
    run.canvas.pattern = cell_light.giving(run, grid, light)


def _holds_light(run: Run, grid: Grid) -> bool:
    """Whether a grid's values stand for the light itself, and not for a display's levels."""
    if run.figure.range or grid.alpha:
        return False
    is_stretched, is_linear = brightness.is_stretched(grid), run.figure.gamma == 1
    if grid.is_noise and grid.cells.dtype.kind == "f":
        if not is_stretched and not is_linear:
            corrections.applied(Correction.NOISE_AS_LIGHT)
        return True
    if is_stretched and not is_linear:
        notes.tell(
            "these values reach beyond black and white, so they are taken for light, not levels",
            'say which they are with `values="light"` or `values="levels"`',
        )
    return is_stretched


def _stretched(light: Floats, known: Floats, gain: float, mean: float, wanted: float) -> Floats:
    """Return light whose luminance is `gain` times as far from `wanted` as it was from `mean`.

    It is stretched about the mean colour of the `known` cells, unless that would tint their greys.
    """
    means = np.array([*map(cell_light.mean, known.T)])
    has_grays = (known == known[:, :1]).all(axis=1).any()
    if not has_grays or not np.ptp(means):
        return np.asarray(means * (wanted / mean) + gain * (light - means))
    corrections.applied(Correction.KEPT_GRAYS)
    light = wanted + gain * (light - mean)
    # A colour that the display cannot show is mixed with its own grey, which keeps its luminance.
    gray = display.luminance_of(light)[..., None]
    room = np.where(light > gray, 1 - gray, gray).clip(0)
    away = np.abs(light - gray)
    kept = np.where(away > room, room / np.maximum(away, 1e-300), 1).min(axis=-1, keepdims=True)
    if (kept < 1 - 1e-9).any():
        notes.tell(
            "some colours are made paler, since the display cannot show them at this contrast"
        )
    return np.asarray(gray + kept * (light - gray))
