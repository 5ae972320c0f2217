"""Lays out and draws the panels of a run as one still picture.

Pillow, and the modules that draw with it, are imported only when there are pixels to draw.
"""

import importlib.util
from typing import TYPE_CHECKING, NamedTuple

from patternlang.export import exact_light
from patternlang.export.run_data import RunData
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import missing_extra
from patternlang.models.colors import brightness
from patternlang.numerics import Array
from patternlang.patterns.grid import Grid
from patternlang.patterns.placement import is_shown_as_cells
from patternlang.render import layout
from patternlang.scene.items import Scene

if TYPE_CHECKING:
    from PIL.Image import Image


class BareGrid(NamedTuple):
    """A picture that is nothing but a grid's cells, each `times` pixels wide."""

    grid: Grid
    times: int

    @property
    def size(self) -> tuple[int, int]:
        rows, columns = self.grid.shape
        return columns * self.times, rows * self.times


def scene(run_data: RunData) -> Scene:
    """Lay the run's panels out as a scene."""
    figure = run_data.figure
    arranged = layout.arrange(run_data.panels, figure, run_data.limits)
    if not figure.pen:
        return arranged
    if not importlib.util.find_spec("shapely"):
        raise missing_extra("drawing for a plotter", "plotter")
    from patternlang.render.plotter.pens import PenBox
    from patternlang.render.plotter.plotting import for_a_pen

    return for_a_pen(arranged, figure.pen, PenBox(figure.pens, figure.colors), run_data.limits)


def lone_grid(run_data: RunData) -> Grid | None:
    """Return the grid if the picture is one grid with no caption or title, or else None."""
    if run_data.figure.pen or not layout.is_bare(run_data.panels, run_data.figure):
        return None
    pattern = run_data.panels[0].pattern
    return pattern if is_shown_as_cells(pattern) else None


def bare_grid(run_data: RunData) -> BareGrid | None:
    """Return the grid and a cell's side in pixels, if the picture is nothing but its cells."""
    figure = run_data.figure
    grid = lone_grid(run_data)
    if not grid or grid.marks:
        return None
    background_shows = grid.alpha and figure.background_given and figure.background
    times = layout.enlargement(grid, figure)
    if background_shows or not times:
        return None
    return BareGrid(brightness.with_range(grid, figure.range), times)


def exact_pixels(run_data: RunData, bits: int) -> Array | None:
    """Return the pixels in so many bits, or None unless the figure asks for exact light."""
    figure = run_data.figure
    if figure.gamma is None and figure.bits == 8 and not figure.dither:
        return None
    bare = bare_grid(run_data)
    if not exact_light.is_wanted(figure, is_bare_grid=bare is not None):
        return None
    if bare:
        width, height = bare.size
        run_data.limits.check("pixels", width * height)
        levels = exact_light.of_cells(bare.grid, bare.times)
    else:
        from patternlang.render import in_light

        levels = in_light.draw(scene(run_data), figure.gamma)
    dither_key = run_data.panels[0].pattern.digest if figure.dither else None
    return exact_light.rounded(levels, bits, dither_key)


def image(run_data: RunData, *, in_bytes: bool = False) -> "Image":
    """Draw the run's picture. Opaque grey of 16 bits keeps its depth, unless `in_bytes`."""
    from PIL.Image import Dither, Quantize, Resampling, fromarray

    from patternlang.formats.pictures import grid_images
    from patternlang.render import raster

    pixels = exact_pixels(run_data, 8 if in_bytes else run_data.figure.bits)
    if pixels is not None and pixels.itemsize > 1 and pixels.shape[2] > 1:
        # Pillow has 16 bits only for opaque grey.
        pixels = exact_pixels(run_data, 8)
    if pixels is not None:
        return fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)

    bare = bare_grid(run_data)
    if bare:
        width, height = bare.size
        run_data.limits.check("pixels", width * height)
        cells = grid_images.image(bare.grid, in_bytes=in_bytes)
        bytes_for_a_pixel = 4 if len(cells.getbands()) > 1 else 2
        watch.reserve(width * height * bytes_for_a_pixel)
        return cells.resize(bare.size, Resampling.NEAREST)

    picture = raster.draw(scene(run_data))
    if not run_data.figure.colors or run_data.figure.pen:
        return picture
    # Pillow's median cut does not take a picture with transparency.
    method = Quantize.MEDIANCUT if picture.mode == "RGB" else Quantize.FASTOCTREE
    return picture.quantize(run_data.figure.colors, method, dither=Dither.NONE)


def on_white(picture: "Image") -> "Image":
    """Return an 8-bit picture as RGB, with white behind whatever is transparent."""
    from PIL import Image

    if not picture.has_transparency_data:
        return picture.convert("RGB")
    watch.reserve(12 * picture.width * picture.height)
    clear = picture.convert("RGBA")
    if clear.getchannel("A").getextrema() != (255, 255):
        notes.tell("this format has no transparency, so what is clear is white")
    return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), clear).convert("RGB")


def dpi(run_data: RunData) -> float | None:
    """Return the figure's dots per inch if it has a physical size, or else None."""
    size = run_data.figure.size
    return run_data.figure.dpi if size and size.physical else None
