"""Luminance and contrast: measuring them, and setting them."""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from patternlang.library import cell_light, recoloring
from patternlang.library import types as t
from patternlang.library.declare import function, measure, rule
from patternlang.library.elements.picking import counted
from patternlang.library.grids.access import grid_of
from patternlang.library.grids.grid_types import Region
from patternlang.library.types import Each, Many
from patternlang.limits import watch
from patternlang.messages import corrections, errors, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault
from patternlang.models.colors import brightness, cell_colors, colorspace, display
from patternlang.models.drawings.color_areas import color_areas
from patternlang.numerics import Array, Flags, Floats, Reals, portable
from patternlang.patterns.base import Pattern
from patternlang.patterns.bounds import Bounds
from patternlang.patterns.color import INK, channels, ink_on, pack
from patternlang.patterns.drawing import Drawing
from patternlang.patterns.figure import Gamma, Panel
from patternlang.patterns.grid import Grid
from patternlang.patterns.kind import Kind
from patternlang.render import layout
from patternlang.runtime.state import Run

TITLE = "Luminance and contrast"

_Picture = Annotated[Drawing | Grid, t.instance("a drawing or a grid", Drawing, Grid)]
_Definition = Annotated[str, t.one_of("michelson", "rms")]

# One number, the boost, takes any colour from black to white. See `_boosted`.
_GREATEST_GAIN = 2
_BOOST_TO_WHITE = 3.0
_ROUNDING = 1e-9
"""Light that lies no farther than this beyond its bounds counts as within them."""


class _ShownColors(NamedTuple):
    """The colours that a pattern shows, and the share of what is measured that each one covers.

    `from_background` is the luminance that the background adds over the share that is left.
    """

    colors: Array
    shares: Floats
    from_background: float = 0.0

    def luminance(self, gamma: Gamma) -> float:
        return portable.total(_luminance(self.colors, gamma) * self.shares) + self.from_background


def _shown(run: Run, pattern: Pattern, whole: bool) -> _ShownColors:
    """Find the colours that a pattern shows. With `whole`, a drawing's background counts too."""
    run.measured_light = True
    extent = None
    if isinstance(pattern, Grid):
        colors, amounts = _colors_of_cells(run, pattern)
    else:
        if whole:
            extent = _extent(run, pattern)
        colors, amounts = _colors_of_drawing(run, pattern, extent)
    if not len(colors):
        raise Fault("this pattern covers nothing", "`fill` a contour, or give its line a width")
    covered = portable.total(amounts)
    if extent is None:
        return _ShownColors(colors, amounts / covered)
    area = extent.width * extent.height
    uncovered = max(1 - covered / area, 0)
    background = float(_luminance(run.figure.background, run.figure.gamma))
    return _ShownColors(colors, amounts / area, uncovered * background)


def _extent(run: Run, pattern: Pattern) -> Bounds:
    extent = layout.without_ppd([Panel(pattern)], run.figure).extent
    if not extent:
        raise Fault("the whole picture has no fixed size", "give it one with `figure extent=`")
    return Bounds(*extent)


def _colors_of_cells(run: Run, grid: Grid) -> tuple[Array, Array]:
    """Return the distinct colours of a grid's cells, and how many cells have each."""
    grid = brightness.with_range(grid, run.figure.range)
    brightness.tell_scale(grid)
    red, green, blue, opacity = cell_colors.rgba(grid)[grid.known()].T
    if grid.marks or (opacity < 255).any():
        notes.tell(
            "this is the luminance of the cells' own colours, as if opaque and uncovered",
            "`rasterize` first, to measure what is seen",
        )
    colors, counts = np.unique(pack(red, green, blue).rgba, return_counts=True)
    return colors, counts


def _colors_of_drawing(run: Run, drawing: Pattern, extent: Bounds | None) -> tuple[Array, Array]:
    """Return the colours that a drawing shows, and the area of each."""
    background = run.figure.background
    areas = color_areas(drawing, extent).areas
    if extent or INK in areas:
        run.background_measured = background
    colors = [ink_on(background) if color == INK else color for color in areas]
    return np.array(colors, np.int64), np.array(list(areas.values()))


def _light_of(colors: int | Array, gamma: Gamma) -> Floats:
    """Return the red, green and blue light of packed colours, along a new first axis."""
    return display.light_of(np.array(channels(np.asarray(colors))[:3]), gamma)


def _luminance(colors: int | Array, gamma: Gamma) -> Array:
    return colorspace.luminance(*_light_of(colors, gamma))


def _is_beyond_the_display(light: Reals) -> Flags:
    return np.asarray((light < -_ROUNDING) | (light > 1 + _ROUNDING))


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
    return _shown(run, of, whole).luminance(run.figure.gamma)


def _boosted(light: Floats, boost: float) -> Floats:
    """Return light made darker or lighter by `boost`, from 0 (black) to 3 (white).

    Up to 2, it is multiplied by `boost`, which keeps the hues. From there to 3, white is mixed in.
    """
    light = np.minimum(light * min(boost, _GREATEST_GAIN), 1)
    return np.asarray(light + (1 - light) * max(boost - _GREATEST_GAIN, 0))


def _boosted_colors(colors: Array, boost: float, gamma: Gamma) -> Array:
    red, green, blue = display.level_of(_boosted(_light_of(colors, gamma), boost), gamma)
    return np.asarray(pack(red, green, blue, alpha=colors & 255).rgba)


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
    gamma = run.figure.gamma
    pattern = brightness.with_range(run.canvas.pattern, run.figure.range)
    shown = _shown(run, pattern, whole)
    boost = _boost_for(level, shown, gamma)
    _tell_if_clipped(pattern, shown, boost, gamma)
    if isinstance(pattern, Grid) and pattern.black_and_white and run.figure.range:
        run.figure = run.figure._replace(range=None)
        notes.tell("the cells now hold greys from 0 to 255, so `figure range=` no longer applies")
    ink = ink_on(run.figure.background)

    def boosted(colors: Array) -> Array:
        return _boosted_colors(np.where(colors == INK, ink, colors), boost, gamma)

    run.canvas.pattern = recoloring.recolored(pattern, boosted)


def _boost_for(level: float, shown: _ShownColors, gamma: Gamma) -> float:
    """Find the boost that brings the luminance nearest to a level, once colours are rounded."""
    darkest = shown.from_background
    brightest = darkest + portable.total(shown.shares)
    if not darkest - _ROUNDING <= level <= brightest + _ROUNDING:
        raise Fault(
            f"this picture's luminance can only be from {darkest:.3f} to {brightest:.3f}",
            argument="level",
        )
    low, high = 0.0, _BOOST_TO_WHITE
    luminance_at = {low: darkest, high: brightest}
    for _ in range(14):
        middle = (low + high) / 2
        colors = _boosted_colors(shown.colors, middle, gamma)
        luminance_at[middle] = shown._replace(colors=colors).luminance(gamma)
        if luminance_at[middle] < level:
            low = middle
        else:
            high = middle
    return min(low, high, key=lambda boost: abs(luminance_at[boost] - level))


def _tell_if_clipped(pattern: Pattern, shown: _ShownColors, boost: float, gamma: Gamma) -> None:
    brightest_band = _light_of(shown.colors, gamma).max(axis=0)
    is_clipped = brightest_band * min(boost, _GREATEST_GAIN) > 1
    clipped = portable.total(shown.shares[is_clipped]) / portable.total(shown.shares)
    if clipped:
        what = "the pixels" if isinstance(pattern, Grid) else "the painted area"
        notes.tell(
            f"{brightness.percent(clipped)} of {what} would be brighter than the screen, and clip",
            "a lower level keeps the contrast and the hues",
        )


def _keeps_fractions(run: Run, grid: Grid) -> bool:
    """Whether the spec has asked for exact light, and the grid's values are not whole levels."""
    if run.figure.bits > 8 or run.figure.dither:
        return True
    return run.figure.gamma is not None and grid.cells.dtype.kind == "f"


def _set_exact_luminance(run: Run, level: float) -> None:
    grid = grid_of(run)
    light = cell_light.of_opaque(run, grid)
    known = light[grid.known()]
    gain = level / (cell_light.mean(display.luminance_of(known)) or 1e-300)
    if known.max() * gain > 1 or not known.any():
        notes.tell(
            "some cells would be brighter than the screen, so the contrast falls",
            "a lower level keeps it",
        )
        light = _boosted(light, _exact_boost_for(level, known))
    else:
        light = light * gain
    run.canvas.pattern = cell_light.grid_with(run, grid, light)


def _exact_boost_for(level: float, light: Floats) -> float:
    """Find the boost that brings the mean luminance of unrounded light to a level."""
    low, high = 0.0, _BOOST_TO_WHITE
    for _ in range(26):
        watch.poll()
        middle = (low + high) / 2
        if cell_light.mean(display.luminance_of(_boosted(light, middle))) < level:
            low = middle
        else:
            high = middle
    return middle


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
    if _is_beyond_the_display(luminance).any():
        notes.tell("no display gives a luminance below 0 or above 1, so it is clipped")
    return display.level_of(luminance, run.figure.gamma) / 255


def _contrast(by: str, values: Floats, shares: Floats) -> float:
    """Return the contrast of luminances that cover these shares of a picture."""
    if by == "michelson":
        return float(np.ptp(values) / ((values.max() + values.min()) or 1))
    mean = portable.total(values * shares)
    variance = portable.total((values - mean) * (values - mean) * shares)
    return float(np.sqrt(variance) / (mean or 1))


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
        cell_light.require_some(values)
        return _contrast(by, values, np.array(1 / len(values)))
    if within is not True:
        raise Fault("only a grid can be measured in part", "`rasterize` first", argument="within")
    colors, shares, _ = _shown(run, of, whole)
    uncovered = 1 - portable.total(shares)
    if whole and uncovered > 1e-6:
        colors = np.append(colors, run.figure.background)
        shares = np.append(shares, uncovered)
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
    light = _light_to_stretch(run, grid, is_light)
    known = light[grid.known()]
    shades = display.luminance_of(known)
    mean = cell_light.mean(shades)
    if not np.ptp(shades):
        raise Fault(
            "all cells are equal, so there is no contrast to stretch", "did a filter pass nothing?"
        )
    wanted = mean if luminance is None else luminance
    gain = _gain_for(level, by, shades, mean, wanted)
    is_guessed = brightness.is_stretched(grid) or (values is None and run.figure.gamma != 1)
    if luminance is None and is_light and is_guessed:
        notes.tell(
            f"these values are taken for light with a mean of {mean:.3f}, which is only a guess",
            "say which is wanted, as in `luminance=0.5`",
        )
    light = _stretched(light, known, gain, mean, wanted)
    beyond = int(np.count_nonzero(_is_beyond_the_display(light[grid.known()])))
    if beyond:
        what = f"{errors.counted(beyond, 'value')} would lie beyond black or white"
        if not clip:
            raise Fault(
                f"at this contrast {what}",
                "lower it, or allow that with `clip=true`",
                argument="level",
            )
        notes.tell(f"{what}; they are clipped, so the contrast falls short")
    run.canvas.pattern = cell_light.grid_with(run, grid, light)


def _light_to_stretch(run: Run, grid: Grid, is_light: bool) -> Floats:
    """Return the light of a grid whose values are light already, or else a display's levels."""
    if is_light and not grid.alpha:
        run.measured_light = True
        levels, _ = display.exact_levels(grid)
        return levels / 255
    if brightness.is_stretched(grid):
        grid = replace(grid, black_and_white=(0, 1))
    return cell_light.of_opaque(run, grid)


def _gain_for(level: float, by: str, shades: Floats, mean: float, wanted: float) -> float:
    """Return the gain at which `wanted + gain * (shades - mean)` has this level of contrast."""
    if by == "rms":
        return level * wanted / (mean * _contrast(by, shades, np.array(1 / len(shades))))
    # This solves level = gain * (max - min) / (2 * wanted + gain * (max + min - 2 * mean)).
    divisor = np.ptp(shades) - level * (shades.max() + shades.min() - 2 * mean)
    if level > 1 or divisor <= 0:
        raise Fault("a Michelson contrast cannot be above 1", argument="level")
    return float(2 * wanted * level / divisor)


def _holds_light(run: Run, grid: Grid) -> bool:
    """Whether a grid's values stand for the light itself, and not for a display's levels."""
    if run.figure.range or grid.alpha:
        return False
    is_stretched = brightness.is_stretched(grid)
    is_linear = run.figure.gamma == 1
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
    means = np.array([cell_light.mean(band) for band in known.T])
    has_grays = (known == known[:, :1]).all(axis=1).any()
    if not has_grays or not np.ptp(means):
        return np.asarray(means * (wanted / mean) + gain * (light - means))
    corrections.applied(Correction.KEPT_GRAYS)
    return _paled_to_fit(wanted + gain * (light - mean))


def _paled_to_fit(light: Floats) -> Floats:
    """Mix each colour that the display cannot show with its own grey, which keeps its luminance."""
    gray = display.luminance_of(light)[..., None]
    room = np.where(light > gray, 1 - gray, gray).clip(0)
    away = np.abs(light - gray)
    kept = np.where(away > room, room / np.maximum(away, 1e-300), 1).min(axis=-1, keepdims=True)
    if (kept < 1 - _ROUNDING).any():
        notes.tell(
            "some colours are made paler, since the display cannot show them at this contrast"
        )
    return np.asarray(gray + kept * (light - gray))
