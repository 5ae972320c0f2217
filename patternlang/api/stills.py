"""An outcome's panels as one picture."""

import io
from typing import TYPE_CHECKING, Any

from patternlang.api.outcome import Outcome
from patternlang.errors import Fault
from patternlang.patterns.grid import Grid

if TYPE_CHECKING:
    from PIL.Image import Image

    from patternlang.render.scene import Scene


def scene(outcome: Outcome) -> "Scene":
    from patternlang.render import layout

    return layout.arrange(outcome.panels, outcome.figure, outcome.limits)


def bare_grid(outcome: Outcome) -> tuple[Grid, int] | None:
    """The grid and its pixels to a cell, if the picture is nothing but its cells."""
    from patternlang.render import layout

    grid = outcome.panels[0].pattern
    if isinstance(grid, Grid) and not grid.marks and layout.is_bare(outcome.panels, outcome.figure):
        times = layout.enlargement(grid, outcome.figure)
        return (grid, times) if times else None
    return None


def image(outcome: Outcome) -> "Image":
    from PIL.Image import Dither, Quantize, Resampling

    from patternlang.formats import cells
    from patternlang.render import raster

    if bare := bare_grid(outcome):
        grid, times = bare
        size = grid.shape[1] * times, grid.shape[0] * times
        outcome.limits.check("pixels", size[0] * size[1])
        return cells.image(grid).resize(size, Resampling.NEAREST)
    picture, colors = raster.draw(scene(outcome)), outcome.figure.colors
    method = Quantize.MEDIANCUT if picture.mode == "RGB" else Quantize.FASTOCTREE
    return picture.quantize(colors, method, dither=Dither.NONE) if colors else picture


def in_bytes(picture: "Image") -> "Image":
    """Pillow would clip 16-bit grey to white."""
    return (
        picture.point(lambda level: level / 257).convert("L") if picture.mode == "I;16" else picture
    )


def on_white(picture: "Image") -> "Image":
    from PIL import Image

    picture = in_bytes(picture)
    if not picture.has_transparency_data:
        return picture.convert("RGB")
    return Image.alpha_composite(
        Image.new("RGBA", picture.size, "white"), picture.convert("RGBA")
    ).convert("RGB")


def dpi(outcome: Outcome) -> float | None:
    """Only a picture with a physical size has one."""
    return outcome.figure.dpi if outcome.figure.size and outcome.figure.size.physical else None


def saved(picture: "Image", kind: str, outcome: Outcome, **options: Any) -> bytes:
    out = io.BytesIO()
    if dpi(outcome):
        options["dpi"] = (dpi(outcome),) * 2
    try:
        picture.save(out, kind, **options)
    except (OSError, ValueError) as error:
        raise Fault(f"this picture cannot be written as {kind}: {error}") from None
    return out.getvalue()


def losses(outcome: Outcome, ending: str) -> list[str]:
    """Where a raster of a bare grid will not be what its user may take it for."""
    from patternlang.formats import cells

    if not (bare := bare_grid(outcome)):
        return []
    (grid, times), size, found = bare, outcome.figure.size, []
    width, height = grid.shape[1] * times, grid.shape[0] * times
    if size and (size.width, size.height or height) != (width, height):
        found.append(
            f"the picture is {width}×{height}, so that every cell is {times}×{times} pixels"
        )
    if ending == ".png" and not cells.is_exact(grid):
        found.append("a PNG shows this grid but cannot hold its values; .tif and .npy can")
    if grid.geo and grid.geo.extras["placed"]:
        found.append("only a .tif keeps the map's place on the earth")
    return found
