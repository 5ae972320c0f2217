"""Draws a scene with Pillow, anti-aliased."""

import math

import numpy as np
from PIL import Image

from patternlang.models import coverage
from patternlang.models.coverage import Window
from patternlang.numerics import Array
from patternlang.patterns.color import channels
from patternlang.render.scene import Fill, Scene, Strokes, Words

_LARGEST_TYPE = 1000
"""Larger words are drawn at this size and enlarged."""


def draw(scene: Scene) -> Image.Image:
    """RGB, or RGBA if the background is not opaque."""
    mode = "RGB" if scene.background & 255 == 255 else "RGBA"
    image = Image.new(mode, (scene.width, scene.height), channels(scene.background)[: len(mode)])
    for layer in scene.layers:
        window: Window | None = Window(0, 0, scene.width, scene.height)
        if window and layer.clip:
            x, y, width, height = layer.clip
            window = window.around(np.rint([[x, y], [x + width, y + height]]))
        for item in layer.items if window else ():
            assert window
            match item:
                case Fill():
                    _fill(image, window, item)
                case Strokes():
                    _strokes(image, window, item)
                case Words():
                    _words(image, window, item)
    return image


def _paint(image: Image.Image, window: Window, mask: Array, color: int) -> None:
    red, green, blue, alpha = channels(color)
    if alpha < 255:
        mask = ((mask.astype(np.uint16) * alpha + 127) // 255).astype(np.uint8)
    if image.mode == "RGB":
        image.paste((red, green, blue), window, Image.fromarray(mask))
    else:
        tile = Image.new("RGBA", mask.shape[::-1], (red, green, blue, 0))
        tile.putalpha(Image.fromarray(mask))
        _lay(image, window, tile)


def _lay(image: Image.Image, window: Window, tile: Image.Image) -> None:
    if image.mode == "RGB":
        image.paste(tile, window[:2], tile)
    else:
        image.alpha_composite(tile, window[:2])


def _fill(image: Image.Image, within: Window, fill: Fill) -> None:
    if window := within.around(fill.points):
        _paint(image, window, coverage.polygon(fill.points, window), fill.color)


def _strokes(image: Image.Image, within: Window, strokes: Strokes) -> None:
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
    if len(distinct) == 1:
        _paint(image, window, mask, int(distinct[0]))
        return
    tile = np.stack(channels(distinct), axis=-1).astype(np.uint8)[tag]
    tile[..., 3] = (tile[..., 3].astype(np.uint16) * mask + 127) // 255
    _lay(image, window, Image.fromarray(tile))


def _words(image: Image.Image, within: Window, words: Words) -> None:
    """Set larger and then reduced: hinting would move the letters from where SVG has them."""
    from PIL import ImageDraw

    from patternlang.render import fonts

    if words.size < 0.5 or not words.text.strip():
        return
    size = min(4 * words.size, _LARGEST_TYPE, 4000 / math.sqrt(len(words.text)))
    font, anchor = fonts.font(size), {"left": "ls", "center": "ms", "right": "rs"}[words.align]
    left, top, right, bottom = map(int, font.getbbox(words.text, anchor=anchor))
    large = Image.new("L", (right - left + 2, bottom - top + 2))
    ImageDraw.Draw(large).text((1 - left, 1 - top), words.text, 255, font, anchor)
    zoom, turn = size / words.size, math.radians(words.angle)
    to_type = zoom * np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])
    corners = np.array([[x, y] for x in (left, right) for y in (top, bottom)])
    window = within.around(corners @ to_type / zoom**2 + (words.x, words.y), 1)
    if not window:
        return
    fine = max(round(zoom), 1)
    shift = to_type @ (window.left - words.x, window.top - words.y) + (1 - left, 1 - top)
    matrix = np.column_stack([to_type / fine, shift]).ravel().tolist()
    height, width = window.shape
    placed = large.transform(
        (width * fine, height * fine), Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR
    )
    _paint(image, window, np.asarray(placed.reduce(fine)), words.color)
