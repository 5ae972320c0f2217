"""Draws a scene with Pillow, anti-aliased."""

import math
from functools import partial
from itertools import groupby
from typing import cast

import numpy as np
from PIL import Image

from patternlang.limits import watch
from patternlang.models.drawings import coverage
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import Array
from patternlang.patterns.bounds import corners_of
from patternlang.patterns.color import channels
from patternlang.scene.items import Fill, Item, Pixels, Plot, Scene, Shapes, Strokes, Words

_BYTES_FOR_A_PIXEL = 10
"""The picture, a mark's coverage and its paint, as measured on one large filled polygon."""
_PIXELS_IN_A_STRIP = 1 << 22
_MANY_POINTS = 5000
"""Lines through more points than this are worth loading the compiled painter for."""
_FEW_SHAPES = 10_000
"""For fewer shapes than this, it pays to find the part of the picture that they touch."""
_LARGEST_TYPE = 1000
"""Larger words are drawn at this size and enlarged."""


def draw(scene: Scene) -> Image.Image:
    """Draw a scene as an RGB image, or as RGBA if the background is not opaque."""
    mode = "RGB" if scene.background & 255 == 255 else "RGBA"
    watch.reserve(_BYTES_FOR_A_PIXEL * scene.width * scene.height)
    image = Image.new(mode, (scene.width, scene.height), channels(scene.background)[: len(mode)])
    for layer in scene.layers:
        window: Window | None = Window(0, 0, scene.width, scene.height)
        if window and layer.clip:
            x, y, width, height = layer.clip
            window = window.around(np.rint([[x, y], [x + width, y + height]]))
        compiled = scene.smooth and not scene.exact and _has_many_lines(layer.items)
        kinds = (Shapes, Strokes) if compiled else (Shapes,) * scene.smooth
        for together, items in groupby(layer.items if window else (), partial(_is_among, kinds)):
            assert window
            if together:
                _in_one_pass(image, window, cast("list[Shapes | Strokes]", [*items]))
                continue
            for item in items:
                watch.poll()
                draw_item(image, window, item, scene.smooth)
    return image


def _is_among(kinds: tuple[type, ...], item: Item) -> bool:
    return isinstance(item, kinds)


def _has_many_lines(items: list[Item]) -> bool:
    return (
        sum(len(item.points) for item in items if isinstance(item, Strokes) and not item.closed)
        > _MANY_POINTS
    )


def draw_item(image: Image.Image, window: Window, item: Item, smooth: bool) -> None:
    """Draw one item on an RGB or RGBA image, within a window."""
    match item:
        case Fill():
            _fill(image, window, item, smooth)
        case Strokes():
            _strokes(image, window, item, smooth)
        case Shapes():
            for path, closed, fill, stroke, width in (
                c for part in item.batches() for c in part.contours()
            ):
                line = np.zeros(1, np.int64), np.array([width]), np.array([stroke])
                _fill(image, window, Fill(np.asarray(path), fill), smooth)
                _strokes(image, window, Strokes(np.asarray(path), *line, closed), smooth)
        case Words():
            _words(image, window, item)
        case Pixels():
            _pixels(image, window, item)
        case Plot():
            from patternlang.render import charts

            _lay(image, Window(int(item.box.x), int(item.box.y), 0, 0), charts.image(item))


def _paint(image: Image.Image, window: Window, mask: Array, color: int) -> None:
    red, green, blue, alpha = channels(color)
    if alpha < 255:
        mask = ((mask.astype(np.uint16) * alpha + 127) // 255).astype(np.uint8)
    if image.mode == "RGB":
        # Pillow pastes a picture through a mask three times as fast as a colour.
        plain = Image.new("RGB", mask.shape[::-1], (red, green, blue))
        image.paste(plain, window, Image.fromarray(mask))
    else:
        tile = Image.new("RGBA", mask.shape[::-1], (red, green, blue, 0))
        tile.putalpha(Image.fromarray(mask))
        _lay(image, window, tile)


def _lay(image: Image.Image, window: Window, tile: Image.Image) -> None:
    if image.mode == "RGB":
        image.paste(tile, window[:2], tile)
    else:
        image.alpha_composite(tile, window[:2])


def _edged(mask: Array, smooth: bool) -> Array:
    return mask if smooth else (mask > 127) * np.uint8(255)


def _fill(image: Image.Image, within: Window, fill: Fill, smooth: bool) -> None:
    if window := within.around(fill.points):
        _paint(image, window, _edged(coverage.polygon(fill.points, window), smooth), fill.color)


def _strokes(image: Image.Image, within: Window, strokes: Strokes, smooth: bool) -> None:
    points, starts, widths, colors, closed = strokes
    window = within.around(points, widths.max() / 2 + 1)
    if not window:
        return
    if closed or len(points) == 1:
        points = np.concatenate([points, points[:1]])
    counts = np.diff(starts, append=len(points))
    first = np.delete(np.arange(len(points)), starts + counts - 1)
    line = np.repeat(np.arange(len(starts)), counts - 1)
    distinct, tags = np.unique(colors, return_inverse=True)
    ends = points[first], points[first + 1]
    mask, tag = coverage.lines(*ends, widths[line] / 2, tags[line], window)
    mask = _edged(mask, smooth)
    if len(distinct) == 1:
        _paint(image, window, mask, int(distinct[0]))
        return
    tile = np.stack(channels(distinct), axis=-1).astype(np.uint8)[tag]
    tile[..., 3] = (tile[..., 3].astype(np.uint16) * mask + 127) // 255
    _lay(image, window, Image.fromarray(tile))


def _in_one_pass(image: Image.Image, within: Window, items: list[Shapes | Strokes]) -> None:
    """Draw shapes and lines with the compiled painter; a large picture in strips, to save
    memory.
    """
    from patternlang.models.drawings.compositing import Painter

    corners = [
        corners_of(item.points, item.widths.max())
        if isinstance(item, Strokes)
        else corners_of(item.view.pixels(item.copies.corners()), item.pen.hairline)
        if len(item.copies) < _FEW_SHAPES
        else np.reshape(within, (2, 2))
        for item in items
    ]
    window = within.around(np.concatenate(corners), 1)
    if not window:
        return
    rows = max(_PIXELS_IN_A_STRIP // window.shape[1], 1)
    for top in range(window.top, window.bottom, rows):
        strip = window._replace(top=top, bottom=min(top + rows, window.bottom))
        canvas = np.asarray(image.crop(strip).convert("RGBA").convert("RGBa"), np.float32)
        painter = Painter(canvas, strip)
        for item in items:
            if isinstance(item, Shapes):
                painter.paint(item.batches())
            else:
                painter.stroke(*item)
        if image.mode == "RGBA":
            canvas[..., :3] *= 255 / np.maximum(canvas[..., 3:], 1e-6)
        canvas += 0.5
        image.paste(Image.fromarray(np.minimum(canvas, 255, out=canvas).astype(np.uint8)), strip)


def _pixels(image: Image.Image, within: Window, pixels: Pixels) -> None:
    tile, window = placed(Image.fromarray(pixels.rgba).convert("RGBa"), pixels, within)
    if window:
        _lay(image, window, tile.convert("RGBA"))


def placed(
    source: Image.Image, pixels: Pixels, within: Window
) -> tuple[Image.Image, Window | None]:
    """Put an image of a grid's cells where `pixels` says, and return it with the window it covers.

    Cells are sharp at a whole-number scale, and otherwise averaged in each pixel.
    """
    _, x, y, scale, angle, _ = pixels
    if (shrink := min(int(0.5 / scale), max(source.size))) > 1:
        source, scale = source.reduce(shrink), scale * shrink
    exact = not (angle or x % 1 or y % 1 or scale % 1)
    fine = 1 if exact else 3 if scale < 8 else 2
    return _turned(source, (0, 0), within, (x, y), 1 / scale, angle, fine, Image.Resampling.NEAREST)


def _turned(
    source: Image.Image,
    pivot: tuple[float, float],
    within: Window,
    at: tuple[float, float],
    zoom: float,
    angle: float,
    fine: int,
    resampling: Image.Resampling,
) -> tuple[Image.Image, Window | None]:
    """Turn an image about `pivot`, reduce it by `zoom`, and put the pivot at the pixel `at`.

    Each pixel is sampled `fine` times along each side. Returns the result and the window that it
    covers; the window is None if the image falls outside `within`.
    """
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    to_source = zoom * np.array([[cos, -sin], [sin, cos]])
    corners = np.array([[x, y] for x in (0, source.width) for y in (0, source.height)]) - pivot
    window = within.around((corners @ to_source / zoom**2 + at).round(6))
    if not window:
        return source, None
    shift = to_source @ (window.left - at[0], window.top - at[1]) + pivot
    matrix = np.column_stack([to_source / fine, shift]).ravel().tolist()
    size = window.shape[1] * fine, window.shape[0] * fine
    watch.reserve(4 * size[0] * size[1])
    return source.transform(size, Image.Transform.AFFINE, matrix, resampling).reduce(fine), window


def _words(image: Image.Image, within: Window, words: Words) -> None:
    """Draw a line of text.

    It is set larger and then reduced, since hinting would move the letters from where SVG has them.
    """
    from PIL import ImageDraw

    from patternlang.scene import fonts

    if words.size < 0.5 or not words.text.strip():
        return
    fonts.tell_missing_letters(words.text)
    size = min(4 * words.size, _LARGEST_TYPE, 4000 / math.sqrt(len(words.text)))
    font, anchor = fonts.font(size), {"left": "ls", "center": "ms", "right": "rs"}[words.align]
    left, top, right, bottom = map(int, font.getbbox(words.text, anchor=anchor))
    large = Image.new("L", (right - left + 2, bottom - top + 2))
    ImageDraw.Draw(large).text((1 - left, 1 - top), words.text, 255, font, anchor)
    zoom, pivot, smooth = size / words.size, (1 - left, 1 - top), Image.Resampling.BILINEAR
    fine = max(round(zoom), 1)
    mask, window = _turned(
        large, pivot, within, (words.x, words.y), zoom, words.angle, fine, smooth
    )
    if window:
        _paint(image, window, np.asarray(mask), words.color)
