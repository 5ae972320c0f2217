"""Draws a scene with Pillow, anti-aliased.

Shapes are painted one by one with NumPy, which spares a small picture the loading of Numba, or many
at once by the compiled painter. Their edges differ a little, so the scene alone decides which.
"""

import math
from itertools import groupby
from typing import NamedTuple, cast

import numpy as np
from PIL import Image

from patternlang.limits import watch
from patternlang.models.drawings import coverage
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import Array, Floats
from patternlang.patterns.bounds import corners_of
from patternlang.patterns.color import channels
from patternlang.patterns.transform import mapped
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

_BYTES_FOR_A_PIXEL = 10
"""The picture, a mark's coverage and its paint, as measured on one large filled polygon."""
_PIXELS_IN_A_STRIP = 1 << 22
_MANY_POINTS = 5000
"""Lines through more points than this are worth loading the compiled painter for."""
_FEW_SHAPES = 10_000
"""For fewer shapes than this, it pays to find the part of the picture that they touch."""
_LARGEST_TYPE = 1000
"""Larger words are drawn at this size and enlarged."""
_ON_THE_BASELINE = {"left": "ls", "center": "ms", "right": "rs"}
"""Pillow's anchor for each alignment of text."""


class PlacedImage(NamedTuple):
    """An image, and the window of the picture that it covers."""

    image: Image.Image
    window: Window


def draw(scene: Scene) -> Image.Image:
    """Draw a scene as an RGB image, or as RGBA if the background is not opaque."""
    mode = "RGB" if scene.background & 255 == 255 else "RGBA"
    watch.reserve(_BYTES_FOR_A_PIXEL * scene.width * scene.height)
    image = Image.new(mode, (scene.width, scene.height), channels(scene.background)[: len(mode)])
    for layer in scene.layers:
        window = window_of(layer, scene)
        if window:
            _draw_layer(image, window, layer, scene)
    return image


def window_of(layer: Layer, scene: Scene) -> Window | None:
    """Return the pixels that a layer may paint, if any."""
    whole = Window(0, 0, scene.width, scene.height)
    if not layer.clip:
        return whole
    x, y, width, height = layer.clip
    return whole.around(np.rint([[x, y], [x + width, y + height]]))


def _draw_layer(image: Image.Image, window: Window, layer: Layer, scene: Scene) -> None:
    compiled_types = _types_for_the_painter(layer, scene)
    for is_compiled, items in groupby(layer.items, lambda item: isinstance(item, compiled_types)):
        if is_compiled:
            _in_one_pass(image, window, cast("list[Shapes | Strokes]", list(items)))
            continue
        for item in items:
            watch.poll()
            if isinstance(item, Clip):
                _draw_clipped(image, window, item, scene)
            else:
                draw_item(image, window, item, scene.smooth)


def _draw_clipped(image: Image.Image, within: Window, clip: Clip, scene: Scene) -> None:
    """Draw a clip's items over its window, and then put back what was outside its areas."""
    window = within.around(np.concatenate(clip.areas))
    if not window:
        return
    before = image.crop(window)
    _draw_layer(image, window, Layer(clip.items), scene)
    inside = Image.fromarray(coverage_of(clip, window, scene.smooth))
    if image.mode == "RGB":
        image.paste(Image.composite(image.crop(window), before, inside), window)
    else:
        # Colours are mixed times their opacity, so that clear pixels lend none.
        mixed = Image.composite(image.crop(window).convert("RGBa"), before.convert("RGBa"), inside)
        image.paste(mixed.convert("RGBA"), window)


def coverage_of(clip: Clip, window: Window, smooth: bool) -> Array:
    """Return how much of each pixel of a window a clip lets through, from 0 to 255."""
    return _edged(coverage.polygons(clip.areas, window), smooth)


def _types_for_the_painter(layer: Layer, scene: Scene) -> tuple[type, ...]:
    """Return the types of item that the compiled painter draws. It has only smooth edges."""
    if not scene.smooth:
        return ()
    open_lines = [item for item in layer.items if isinstance(item, Strokes) and not item.closed]
    if not scene.exact and sum(len(lines.points) for lines in open_lines) > _MANY_POINTS:
        return Shapes, Strokes
    return (Shapes,)


def draw_item(image: Image.Image, window: Window, item: Item, smooth: bool) -> None:
    """Draw one item that is no clip on an RGB or RGBA image, within a window."""
    match item:
        case Fill():
            _fill(image, window, item, smooth)
        case Strokes():
            _strokes(image, window, item, smooth)
        case Shapes():
            _shapes_one_by_one(image, window, item, smooth)
        case Words():
            _words(image, window, item)
        case Pixels():
            _pixels(image, window, item)
        case Plot():
            # This loads matplotlib.
            from patternlang.render import charts

            _lay(image, charts.image(item), int(item.box.x), int(item.box.y))


def _paint(image: Image.Image, window: Window, mask: Array, color: int) -> None:
    """Paint a colour on a window, as far as the mask covers each pixel, from 0 to 255."""
    red, green, blue, alpha = channels(color)
    if alpha < 255:
        mask = ((mask.astype(np.uint16) * alpha + 127) // 255).astype(np.uint8)
    height, width = mask.shape
    if image.mode == "RGB":
        # Pillow pastes a picture through a mask three times as fast as a colour.
        plain = Image.new("RGB", (width, height), (red, green, blue))
        image.paste(plain, window, Image.fromarray(mask))
    else:
        tile = Image.new("RGBA", (width, height), (red, green, blue, 0))
        tile.putalpha(Image.fromarray(mask))
        _lay(image, tile, window.left, window.top)


def _lay(image: Image.Image, tile: Image.Image, left: int, top: int) -> None:
    """Lay an RGBA tile over the image."""
    if image.mode == "RGB":
        image.paste(tile, (left, top), tile)
    else:
        image.alpha_composite(tile, (left, top))


def _edged(mask: Array, smooth: bool) -> Array:
    """Return the mask as it is if `smooth`, or else with each pixel wholly in or out."""
    return mask if smooth else (mask > 127) * np.uint8(255)


def _fill(image: Image.Image, within: Window, fill: Fill, smooth: bool) -> None:
    window = within.around(fill.points)
    if window:
        _paint(image, window, _edged(coverage.polygon(fill.points, window), smooth), fill.color)


def _strokes(image: Image.Image, within: Window, strokes: Strokes, smooth: bool) -> None:
    points, starts, widths, colors, closed = strokes
    window = within.around(points, widths.max() / 2 + 1)
    if not window:
        return
    if closed or len(points) == 1:
        points = np.concatenate([points, points[:1]])
    # An edge starts at each point but the last of its line.
    counts = np.diff(starts, append=len(points))
    first = np.delete(np.arange(len(points)), starts + counts - 1)
    line_of_edge = np.repeat(np.arange(len(starts)), counts - 1)
    palette, shade_of_line = np.unique(colors, return_inverse=True)
    mask, shade_of_pixel = coverage.lines(
        start=points[first],
        end=points[first + 1],
        radius=widths[line_of_edge] / 2,
        tag=shade_of_line[line_of_edge],
        window=window,
    )
    mask = _edged(mask, smooth)
    if len(palette) == 1:
        _paint(image, window, mask, int(palette[0]))
        return
    tile = np.stack(channels(palette), axis=-1).astype(np.uint8)[shade_of_pixel]
    tile[..., 3] = (tile[..., 3].astype(np.uint16) * mask + 127) // 255
    _lay(image, Image.fromarray(tile), window.left, window.top)


def _shapes_one_by_one(image: Image.Image, within: Window, shapes: Shapes, smooth: bool) -> None:
    starts = np.zeros(1, np.int64)
    for part in shapes.batches():
        for contour in part.contours():
            points = contour.points
            widths, colors = np.array([contour.width]), np.array([contour.stroke])
            _fill(image, within, Fill(points, contour.fill), smooth)
            _strokes(image, within, Strokes(points, starts, widths, colors, contour.closed), smooth)


def _in_one_pass(image: Image.Image, within: Window, items: list[Shapes | Strokes]) -> None:
    """Draw shapes and lines with the compiled painter, in strips to save memory."""
    # This loads Numba.
    from patternlang.models.drawings.compositing import Compositor

    window = within.around(np.concatenate([_reach(item, within) for item in items]), 1)
    if not window:
        return
    _, width = window.shape
    rows = max(_PIXELS_IN_A_STRIP // width, 1)
    for top in range(window.top, window.bottom, rows):
        strip = window._replace(top=top, bottom=min(top + rows, window.bottom))
        # The painter wants colours times their opacity, which Pillow calls RGBa.
        canvas = np.asarray(image.crop(strip).convert("RGBA").convert("RGBa"), np.float32)
        painter = Compositor(canvas, strip)
        for item in items:
            if isinstance(item, Shapes):
                painter.paint(item.batches())
            else:
                painter.stroke(*item)
        if image.mode == "RGBA":
            canvas[..., :3] *= 255 / np.maximum(canvas[..., 3:], 1e-6)
        canvas += 0.5
        np.minimum(canvas, 255, out=canvas)
        image.paste(Image.fromarray(canvas.astype(np.uint8)), strip)


def _reach(item: Shapes | Strokes, within: Window) -> Floats:
    """Return two opposite corners of a box that holds all that the item paints in a window."""
    if isinstance(item, Strokes):
        return corners_of(item.points, item.widths.max())
    if len(item.copies) < _FEW_SHAPES:
        return corners_of(item.view.pixels(item.copies.corners()), item.defaults.hairline)
    return np.reshape(within, (2, 2))


def _pixels(image: Image.Image, within: Window, pixels: Pixels) -> None:
    # Colours are averaged times their opacity, so that clear cells lend none to their neighbours.
    tile = placed(Image.fromarray(pixels.rgba).convert("RGBa"), pixels, within)
    if tile:
        _lay(image, tile.image.convert("RGBA"), tile.window.left, tile.window.top)


def placed(source: Image.Image, pixels: Pixels, within: Window) -> PlacedImage | None:
    """Put an image of a grid's cells where `pixels` says. None if that is outside the window.

    Cells are sharp at a whole-number scale, and otherwise averaged in each pixel.
    """
    if pixels.matrix is not None:
        return _stretched(source, pixels, within)
    scale = pixels.scale
    # Cells far smaller than a pixel are averaged first, since the samples would miss most of them.
    shrink = min(int(0.5 / scale), max(source.size))
    if shrink > 1:
        source = source.reduce(shrink)
        scale *= shrink
    is_on_whole_pixels = not (pixels.angle or pixels.x % 1 or pixels.y % 1 or scale % 1)
    if is_on_whole_pixels:
        samples = 1
    elif scale < 8:
        samples = 3
    else:
        samples = 2
    return _turned(
        source,
        within,
        pivot=(0, 0),
        at=(pixels.x, pixels.y),
        reduction=1 / scale,
        angle=pixels.angle,
        samples=samples,
        resampling=Image.Resampling.NEAREST,
    )


def _stretched(source: Image.Image, pixels: Pixels, within: Window) -> PlacedImage | None:
    """Do as `placed` does, for a grid that has a matrix."""
    to_picture = np.array(pixels.matrix, np.float64).reshape(2, 2)
    corners = np.array([[u, v] for u in (0, source.width) for v in (0, source.height)])
    corners = mapped(corners, *to_picture.ravel()) + np.array([pixels.x, pixels.y])
    window = within.around(corners.round(6))
    if not window:
        return None
    cell_sides = np.sqrt((to_picture * to_picture).sum(axis=1))
    shrink = np.clip(0.5 / cell_sides, 1, source.size).astype(int)
    source = source.reduce(tuple(shrink.tolist()))

    a, b, c, d = (to_picture * shrink[:, None]).ravel().tolist()
    to_source = np.array([[d, -c], [-b, a]]) / (a * d - b * c)
    shift = (to_source * (window.left - pixels.x, window.top - pixels.y)).sum(axis=1)
    return _sampled(source, window, to_source, shift, 3, Image.Resampling.NEAREST)


def _turned(
    source: Image.Image,
    within: Window,
    *,
    pivot: tuple[float, float],
    at: tuple[float, float],
    reduction: float,
    angle: float,
    samples: int,
    resampling: Image.Resampling,
) -> PlacedImage | None:
    """Turn an image about `pivot`, make it smaller by `reduction`, and put the pivot `at` a pixel.

    Each pixel has so many `samples` along each side. None if the image falls outside `within`.
    """
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    to_source = reduction * np.array([[cos, -sin], [sin, cos]])
    corners = np.array([[x, y] for x in (0, source.width) for y in (0, source.height)]) - pivot
    # The inverse of `to_source` is its transpose over the square of the reduction.
    window = within.around((corners @ to_source / reduction**2 + at).round(6))
    if not window:
        return None
    shift = to_source @ (window.left - at[0], window.top - at[1]) + pivot
    return _sampled(source, window, to_source, shift, samples, resampling)


def _sampled(
    source: Image.Image,
    window: Window,
    to_source: Floats,
    shift: Floats,
    samples: int,
    resampling: Image.Resampling,
) -> PlacedImage:
    """Fill a window from an image. A matrix and a shift take its pixels to those of the image."""
    matrix = np.column_stack([to_source / samples, shift]).ravel().tolist()
    height, width = window.shape
    watch.reserve(4 * width * height * samples**2)
    size = width * samples, height * samples
    sampled = source.transform(size, Image.Transform.AFFINE, matrix, resampling)
    return PlacedImage(sampled.reduce(samples), window)


def _words(image: Image.Image, within: Window, words: Words) -> None:
    """Draw a line of text.

    It is set larger and then reduced, since hinting would move the letters from where SVG has them.
    """
    # This loads FreeType, which a picture without words can do without.
    from PIL import ImageDraw

    if words.size < 0.5 or not words.text.strip():
        return
    fonts.tell_missing_letters(words.text)
    # The last bound holds the area of a long line to about 4000 by 4000 pixels.
    size = min(4 * words.size, _LARGEST_TYPE, 4000 / math.sqrt(len(words.text)))
    font = fonts.font(size)
    anchor = _ON_THE_BASELINE[words.align]
    left, top, right, bottom = map(int, font.getbbox(words.text, anchor=anchor))
    large = Image.new("L", (right - left + 2, bottom - top + 2))
    origin = 1 - left, 1 - top
    ImageDraw.Draw(large).text(origin, words.text, 255, font, anchor)
    reduction = size / words.size
    mask = _turned(
        large,
        within,
        pivot=origin,
        at=(words.x, words.y),
        reduction=reduction,
        angle=words.angle,
        samples=max(round(reduction), 1),
        resampling=Image.Resampling.BILINEAR,
    )
    if mask:
        _paint(image, mask.window, np.asarray(mask.image), words.color)
