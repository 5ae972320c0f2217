"""Reads a picture's own values into a grid. Whatever must be lost is told in a note."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from patternlang.formats import faults
from patternlang.formats.maps import arrays, gdal, geotiff_reading
from patternlang.formats.pictures import profiles, tiff_tags
from patternlang.formats.pictures.chunks import PngColor, png_chunks
from patternlang.host import python_settings
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.models.colors import cell_colors
from patternlang.numerics import Array
from patternlang.patterns.color import pack
from patternlang.patterns.grid import Grid, Look, with_opacity

_FORMATS = ["PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF"]
_GDAL_DRIVERS = {"TIFF": "GTiff", "MPO": "JPEG"}
"""GDAL's names for the formats that Pillow calls otherwise."""
_WIDE_SAMPLES = ((tiff_tags.SIGNED, 16), (tiff_tags.SIGNED, 32), (tiff_tags.FLOAT, 32))
"""The further kinds and sizes of sample that Pillow is trusted with in a little-endian TIFF."""


def read(data: bytes, sides: Mapping[str, bytes], limits: Limits) -> Grid:
    """Read a picture or `.npy` file into a grid. `sides` has its side files' bytes, by role."""
    if data.startswith(b"\x93NUMPY"):
        return arrays.read_npy(data, limits)
    if data.startswith(gdal.TIFF_SIGNATURES) and not _is_plain_tiff(data):
        return geotiff_reading.read(data, sides, limits)
    with _opened(data) as image:
        limits.check("cells", image.width * image.height)
        watch.reserve(2 * image.width * image.height * len(image.getbands()))
        _tell_losses(image)
        file_format = image.format
        is_turned = _is_turned(image)
        tags = dict(image.tag_v2) if file_format == "TIFF" else {}
        if file_format == "PNG":
            grid = _grid_of_png(image, data)
        else:
            grid = _grid_of_image(image)
    if tags.get(tiff_tags.PHOTOMETRIC) == tiff_tags.WHITE_IS_ZERO:
        grid = geotiff_reading.with_white_at_the_top(grid)
    if grid.look == Look.GRAY:
        grid = replace(grid, look_guessed=True)

    # Side files, and a scale or an offset, are what only GDAL can read.
    is_scaled = re.search('role="(scale|offset)"', str(tags.get(tiff_tags.GDAL_METADATA)))
    if not sides and not is_scaled:
        return grid
    extras = "its side files" if sides else "its scale and offset"
    if is_turned:
        notes.tell(f"{extras} are not used, since the picture is turned by its Orientation tag")
    elif not gdal.is_installed():
        notes.tell(f"{extras} are not read", "that needs the extra `geo`")
    elif not sides and grid.cells.dtype == np.uint8:
        notes.tell("it is read as a picture of bytes, so its scale and offset are not kept")
    else:
        driver = _GDAL_DRIVERS.get(file_format, file_format)
        return geotiff_reading.with_side_files(grid, data, sides, driver)
    return grid


@contextmanager
def _opened(data: bytes) -> Iterator[Any]:
    """Yield a Pillow image that is not yet decoded. Any error in decoding it becomes a fault."""
    with faults.from_library(), python_settings.ignoring_warnings(), ExitStack() as stack:
        try:
            image = _open_at_any_size(data, stack)
        except UnidentifiedImageError:
            raise gdal.UnknownFormat from None
        with image:
            yield image


def _open_at_any_size(data: bytes, stack: ExitStack) -> Any:
    """Open a picture with Pillow, lifting Pillow's limit on pixels only if the picture is over it.

    The `cells` limit takes its place.
    """
    try:
        return Image.open(io.BytesIO(data), formats=_FORMATS)
    except Image.DecompressionBombError:
        stack.enter_context(python_settings.SETTINGS_LOCK)
        stack.callback(setattr, Image, "MAX_IMAGE_PIXELS", Image.MAX_IMAGE_PIXELS)
        Image.MAX_IMAGE_PIXELS = None
        return Image.open(io.BytesIO(data), formats=_FORMATS)


def _tell_losses(image: Any) -> None:
    frames = getattr(image, "n_frames", 1)
    if frames > 1:
        notes.tell(f"only the first of its {frames} frames is read")
    if image.mode in ("CMYK", "LAB"):
        notes.tell(f"its {image.mode} colours are turned into RGB")
    profile = image.info.get("icc_profile")
    if isinstance(profile, bytes):
        profiles.tell_about_profile(profile)
    elif "gamma" in image.info and "srgb" not in image.info:
        profiles.tell_about_gamma(image.info["gamma"])


def _is_plain_tiff(data: bytes) -> bool:
    """Whether Pillow can read all of this TIFF correctly, so that GDAL is not needed."""
    try:
        with _opened(data) as image:
            tags = dict(image.tag_v2)
            bands = len(image.getbands())
            mode = image.mode
            # GDAL keeps a mask as a further page, at which Pillow fails.
            image.seek(image.n_frames - 1)
    except Fault:
        return False
    if tiff_tags.OF_MAPS & tags.keys():
        return False
    if tags.get(tiff_tags.SAMPLES_PER_PIXEL, 1) != bands or mode == "RGBX":
        return False
    bits = tags.get(tiff_tags.BITS_PER_SAMPLE, (1,))[0]
    kind = tags.get(tiff_tags.SAMPLE_FORMAT, (tiff_tags.UNSIGNED,))[0]
    if kind == tiff_tags.UNSIGNED:
        return bool(bits <= 8 or (bits == 16 and bands == 1))
    return bands == 1 and data.startswith(b"II") and (kind, bits) in _WIDE_SAMPLES


def _is_turned(image: Any) -> bool:
    return bool(image.getexif().get(tiff_tags.ORIENTATION, tiff_tags.UPRIGHT) != tiff_tags.UPRIGHT)


def _upright_pixels(image: Any) -> Array:
    if _is_turned(image):
        image = ImageOps.exif_transpose(image)
    return np.asarray(image)


def _grid_of_image(image: Any) -> Grid:
    if image.mode == "P":
        return _grid_of_paletted(image)
    if image.mode == "1":
        return Grid((_upright_pixels(image) != 0).astype(np.uint8), 2)
    if image.mode.startswith("I;16"):
        return Grid(_upright_pixels(image).astype(np.uint16), 65536, Look.GRAY)
    if image.mode in ("I", "F"):
        # Pillow widens signed samples of 16 bits to 32.
        if image.format == "TIFF" and image.tag_v2.get(tiff_tags.BITS_PER_SAMPLE) == (16,):
            return arrays.grid_from(_upright_pixels(image).astype(np.int16))
        return arrays.grid_from(_upright_pixels(image))

    if image.mode not in ("L", "LA", "RGB", "RGBA"):
        mode = "RGBA" if image.has_transparency_data else "RGB"
        image = ImageOps.exif_transpose(image).convert(mode)
    pixels = _upright_pixels(image)
    if image.mode == "LA":
        return with_opacity(Grid(pixels[..., 0], 256, Look.GRAY), pixels[..., 1])
    if image.mode == "RGBA":
        return with_opacity(Grid(pixels[..., :3], 256, Look.COLOR), pixels[..., 3])
    grid = Grid(pixels, 256, Look.GRAY if image.mode == "L" else Look.COLOR)
    # Pillow opens a GIF whose palette is all the greys as grey, and keeps its clear level apart.
    clear_level = image.info.get("transparency")
    if image.format == "GIF" and clear_level is not None:
        return grid.with_missing(pixels == clear_level)
    return grid


def _grid_of_paletted(image: Any) -> Grid:
    """Read a picture's codes as classes. Its palette is dropped if we would choose the same."""
    codes = _upright_pixels(image)
    entries = _palette_entries(image, at_least=int(codes.max()) + 1)
    opacity = entries[:, 3]
    missing = opacity[codes] == 0
    # A last, clear entry only marks the gaps.
    if len(entries) > 2 and opacity[-1] == 0:
        entries = entries[:-1]
    palette = pack(*entries.T).rgba
    grid = Grid(codes, len(entries), Look.CLASSES, palette).with_missing(missing)
    for look in (Look.CLASSES, Look.GRAY):
        plain = replace(grid, look=look, palette=None)
        usual_colors = cell_colors.color_table(plain)
        if usual_colors is not None and np.array_equal(usual_colors, palette):
            return plain
    return grid


def _palette_entries(image: Any, at_least: int) -> Array:
    """Return a row of RGBA for each code. Those that the palette lacks are black."""
    entries = np.array(image.getpalette("RGBA") or [], np.int64).reshape(-1, 4)
    lacking = max(at_least - len(entries), 0)
    entries = np.vstack([entries, np.tile([0, 0, 0, 255], (lacking, 1))])
    # This is either the one clear code, or the opacity of each of the first codes.
    transparency = image.info.get("transparency", b"")
    if isinstance(transparency, int):
        entries[transparency : transparency + 1, 3] = 0
    else:
        entries[: len(transparency), 3] = list(transparency)[: len(entries)]
    return entries


def _grid_of_png(image: Any, data: bytes) -> Grid:
    """Read a PNG's own values into a grid.

    Pillow rescales 2- and 4-bit grey, which is undone here. It also drops the low byte of 16-bit
    bands, which is read again for grey with opacity, and to match a transparent colour.
    """
    # The header chunk comes first, so these two have a fixed place.
    bits, color_type = data[24:26]
    if bits == 16 and color_type == PngColor.GRAY_ALPHA:
        pixels = _decoded_as(data, "RGBA").view(">u2").astype(np.uint16)
        return with_opacity(Grid(pixels[..., 0], 65536, Look.GRAY), pixels[..., 1])
    grid = _grid_of_image(image)
    if bits == 16 and color_type in (PngColor.RGB, PngColor.RGBA):
        notes.tell("its 16-bit colour is read as 8-bit")
    if color_type == PngColor.GRAY and bits in (2, 4):
        levels = 1 << bits
        grid = Grid(grid.cells // (255 // (levels - 1)), levels, Look.GRAY)

    clear_color = next((body for kind, body in png_chunks(data) if kind == b"tRNS"), None)
    if clear_color is None or color_type not in (PngColor.GRAY, PngColor.RGB):
        return grid
    values = grid.bands
    if bits == 16 and color_type == PngColor.RGB:
        # Taken for little-endian, the pixels give their low bytes in place of their high ones.
        values = values.astype(np.uint16) << 8 | _decoded_as(data, "RGB;16L")
    return grid.with_missing((values == np.frombuffer(clear_color, ">u2")).all(axis=2))


def _decoded_as(data: bytes, raw_mode: str) -> Array:
    """Decode a PNG again, with Pillow told that its pixels' bytes are laid out as `raw_mode`."""
    with _opened(data) as image:
        image.tile = [type(tile)(*tile[:3], raw_mode) for tile in image.tile]
        return _upright_pixels(image)
