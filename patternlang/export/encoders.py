"""Encodes a run's picture, or its records, in each format.

A format's writer is imported when it is wanted, if it loads Pillow, svgwrite or matplotlib.
"""

import numpy as np

from patternlang.export import animation, still_picture
from patternlang.export.run_data import RunData
from patternlang.formats.pictures import chunks
from patternlang.formats.tables import table_writing
from patternlang.limits import watch
from patternlang.messages.errors import Fault
from patternlang.patterns.grid import Grid


def png(run_data: RunData) -> bytes:
    """Encode the run's picture as a PNG."""
    dpi = still_picture.dpi(run_data)
    pixels = still_picture.exact_pixels(run_data, run_data.figure.bits)
    if pixels is not None:
        return chunks.flat_png(pixels, dpi)
    picture = still_picture.image(run_data)
    has_grids = any(isinstance(panel.pattern, Grid) for panel in run_data.panels)
    if picture.mode == "P" or has_grids:
        from patternlang.formats.pictures import picture_writing

        return picture_writing.encode(picture, "PNG", dpi, compress_level=3)
    watch.reserve(8 * picture.width * picture.height)
    return chunks.flat_png(np.asarray(picture), dpi)


def jpeg(run_data: RunData) -> bytes:
    """Encode the run's picture as a JPEG, with white in place of transparency."""
    from patternlang.formats.pictures import picture_writing

    picture = still_picture.on_white(still_picture.image(run_data, in_bytes=True))
    return picture_writing.encode(
        picture, "JPEG", still_picture.dpi(run_data), quality=95, subsampling=0
    )


def tiff(run_data: RunData) -> bytes:
    """Encode the run's picture as a TIFF, with any recipe in its description."""
    from patternlang.formats.pictures import picture_writing

    picture = still_picture.image(run_data)
    return picture_writing.tiff(picture, still_picture.dpi(run_data), run_data.carried())


def svg(run_data: RunData) -> bytes:
    """Encode the run's picture as an SVG, which is animated if the run has frames."""
    from patternlang.render.svg import draw

    if run_data.frames and not run_data.figure.pen:
        return animation.svg(run_data)
    return draw(still_picture.scene(run_data)).encode()


def pdf(run_data: RunData) -> bytes:
    """Encode the run's picture as a PDF, with any recipe embedded."""
    from patternlang.render.pdf import draw

    return draw(still_picture.scene(run_data), run_data.carried())


def records(ending: str, run_data: RunData) -> bytes:
    """Encode the run's records as the kind of table that `ending` names."""
    if not run_data.records:
        raise Fault("there are no records to write", "add a line such as `record n=NT`")
    columns = table_writing.columns_of(run_data.records)
    return b"".join(table_writing.encoded(run_data.records, columns, ending))
