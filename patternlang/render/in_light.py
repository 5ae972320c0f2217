"""Draws a scene without rounding, and blends its colours as the display's light would blend."""

import numpy as np
from PIL import Image

from patternlang.limits import watch
from patternlang.models.colors import display
from patternlang.models.drawings.coverage import Window
from patternlang.numerics import Array, Floats
from patternlang.patterns.color import channels
from patternlang.patterns.figure import Gamma
from patternlang.patterns.grid import Grid
from patternlang.render import raster
from patternlang.scene.items import Clip, Fill, Item, Pixels, Scene, Shapes, Strokes


def draw(scene: Scene, gamma: Gamma) -> Floats:
    """Return rows of pixels, each with red, green, blue and opacity from 0 to 255.

    With no `gamma`, colours blend by level.
    """
    watch.reserve(100 * scene.width * scene.height)
    canvas = _LightCanvas(scene, 1.0 if gamma is None else gamma)
    for layer in scene.layers:
        window = raster.window_of(layer, scene)
        if not window:
            continue
        for item in layer.items:
            watch.poll()
            canvas.add(item, window)
    return canvas.levels()


class _LightCanvas:
    """Light times opacity, and opacity, for each pixel."""

    def __init__(self, scene: Scene, gamma: Gamma) -> None:
        self._gamma = gamma
        self._smooth = scene.smooth
        self._light_of_bytes = display.light_of(np.arange(256), gamma)
        self._pixels = np.empty((scene.height, scene.width, 4), np.float32)
        self._pixels[:] = self._from_bytes(np.array(channels(scene.background)))
        self._scratch = Image.new("RGBA", (scene.width, scene.height))

    def _from_bytes(self, rgba: Array) -> Floats:
        opacity = rgba[..., 3:] / 255
        return np.concatenate([self._light_of_bytes[rgba[..., :3]] * opacity, opacity], axis=-1)

    def _part(self, window: Window) -> Array:
        return self._pixels[window.top : window.bottom, window.left : window.right]

    def _lay(self, tile: Array, window: Window) -> None:
        part = self._part(window)
        part += tile - part * tile[..., 3:]

    def add(self, item: Item, within: Window) -> None:
        if isinstance(item, Pixels) and item.grid:
            self._add_cells(item, item.grid, within)
        elif isinstance(item, Clip):
            self._add_clipped(item, within)
        elif isinstance(item, Shapes) and self._smooth:
            self._add_shapes(item, within)
        else:
            self._add_alone(item, within)

    def _add_clipped(self, clip: Clip, within: Window) -> None:
        window = within.around(np.concatenate(clip.areas))
        if not window:
            return
        before = self._part(window).copy()
        for item in clip.items:
            watch.poll()
            self.add(item, window)
        outside = 1 - raster.coverage_of(clip, window, self._smooth)[..., None] / 255
        self._part(window)[:] += (before - self._part(window)) * outside

    def _add_shapes(self, shapes: Shapes, within: Window) -> None:
        # This loads Numba.
        from patternlang.models.drawings.compositing import Compositor

        # A contiguous copy, since the kernel would be compiled again for any other layout.
        part = self._part(within).copy()
        Compositor(part, within, self._light_of_bytes).paint(shapes.batches())
        self._part(within)[:] = part

    def _add_alone(self, item: Item, within: Window) -> None:
        """Draw an item on nothing, which gives its colours and its coverage, and lay that on."""
        window: Window | None = within
        if isinstance(item, Fill):
            window = within.around(item.points)
        elif isinstance(item, Strokes):
            window = within.around(item.points, item.widths.max() + 2)
        if window:
            raster.draw_item(self._scratch, window, item, self._smooth)
            self._lay(self._from_bytes(np.asarray(self._scratch.crop(window))), window)
            self._scratch.paste((0, 0, 0, 0), window)

    def _add_cells(self, item: Pixels, grid: Grid, within: Window) -> None:
        levels, opacity = display.exact_levels(grid)
        cells = np.empty((*grid.shape, 4), np.float32)
        cells[..., :3] = display.light_of(levels, self._gamma) * opacity[..., None]
        cells[..., 3] = opacity
        if grid.missing is not None:
            cells[grid.missing] = self._from_bytes(item.rgba[grid.missing])
        # Pillow holds floats only in pictures of one band.
        bands = []
        for band in np.moveaxis(cells, 2, 0):
            tile = raster.placed(Image.fromarray(band), item, within)
            if not tile:
                return
            bands.append(np.asarray(tile.image))
            window = tile.window
        self._lay(np.dstack(bands), window)

    def levels(self) -> Floats:
        """Return the picture as `draw` does."""
        pixels = self._pixels.astype(np.float64)
        light = pixels[..., :3] / np.maximum(pixels[..., 3:], 1e-9)
        # Most pictures have few colours, and the conversion is slow.
        distinct, places = np.unique(light, return_inverse=True)
        pixels[..., :3] = display.level_of(distinct, self._gamma)[places.reshape(light.shape)]
        pixels[..., 3] *= 255
        return pixels
