"""Lays out and draws the panels of a run as one still picture."""

import importlib.util
from typing import TYPE_CHECKING

from patternlang.export.run_data import RunData
from patternlang.limits import watch
from patternlang.messages import notes
from patternlang.messages.errors import missing_extra
from patternlang.numerics import Array
from patternlang.patterns.grid import Grid

if TYPE_CHECKING:
    from PIL.Image import Image

    from patternlang.scene.items import Scene


def scene(run_data: RunData) -> "Scene":
    """Lay the run's panels out as a scene."""
    from patternlang.render import layout

    figure = run_data.figure
    arranged = layout.arrange(run_data.panels, figure, run_data.limits)
    if not figure.pen:
        return arranged
    if not importlib.util.find_spec("shapely"):
        raise missing_extra("drawing for a plotter", "plotter")
    from patternlang.render.plotter.plotting import for_a_pen

    return for_a_pen(arranged, figure.pen, figure.colors, run_data.limits)


def lone_grid(run_data: RunData) -> Grid | None:
    """Return the grid if the picture is one grid with no caption or title, or else None."""
    from patternlang.render import layout

    grid = run_data.panels[0].pattern
    is_bare = layout.is_bare(run_data.panels, run_data.figure) and not run_data.figure.pen
    return grid if isinstance(grid, Grid) and is_bare else None


def bare_grid(run_data: RunData) -> tuple[Grid, int] | None:
    """Return the grid and a cell's side in pixels, if the picture is nothing but its cells."""
    from patternlang.models.colors import brightness
    from patternlang.render import layout

    grid, figure = lone_grid(run_data), run_data.figure
    if not grid or grid.marks or (grid.alpha and figure.background_given and figure.background):
        return None
    times = layout.enlargement(grid, figure)
    return (brightness.with_range(grid, figure.range), times) if times else None


def exact_pixels(run_data: RunData, bits: int) -> Array | None:
    """Return the pixels in so many bits, or None unless the figure asks for exact light."""
    figure = run_data.figure
    if figure.gamma is None and figure.bits == 8 and not figure.dither:
        return None
    from patternlang.export import exact_light
    from patternlang.render import in_light

    if not exact_light.is_wanted(figure, bool(bare := bare_grid(run_data))):
        return None
    if bare:
        run_data.limits.check("pixels", bare[0].shape[0] * bare[0].shape[1] * bare[1] ** 2)
    levels = exact_light.of_cells(*bare) if bare else in_light.draw(scene(run_data), figure.gamma)
    return exact_light.rounded(
        levels, bits, run_data.panels[0].pattern.digest if figure.dither else None
    )


def image(run_data: RunData, *, in_bytes: bool = False) -> "Image":
    """Draw the run's picture. Opaque grey of 16 bits keeps its depth, unless `in_bytes`."""
    from PIL.Image import Dither, Quantize, Resampling, fromarray

    from patternlang.formats.pictures import grid_images
    from patternlang.render import raster

    pixels = None if in_bytes else exact_pixels(run_data, run_data.figure.bits)
    if in_bytes or (pixels is not None and pixels.itemsize > 1 and pixels.shape[2] > 1):
        # Pillow has 16 bits only for opaque grey.
        pixels = exact_pixels(run_data, 8)
    if pixels is not None:
        return fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
    if bare := bare_grid(run_data):
        grid, times = bare
        size = grid.shape[1] * times, grid.shape[0] * times
        run_data.limits.check("pixels", size[0] * size[1])
        small = grid_images.image(grid, in_bytes=in_bytes)
        watch.reserve(size[0] * size[1] * (4 if len(small.getbands()) > 1 else 2))
        return small.resize(size, Resampling.NEAREST)
    picture, colors = raster.draw(scene(run_data)), run_data.figure.colors
    method = Quantize.MEDIANCUT if picture.mode == "RGB" else Quantize.FASTOCTREE
    return picture.quantize(colors, method, dither=Dither.NONE) if colors else picture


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
    return run_data.figure.dpi if run_data.figure.size and run_data.figure.size.physical else None
