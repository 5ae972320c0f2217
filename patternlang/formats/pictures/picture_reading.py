"""Reads a picture's own values into a grid. Whatever must be lost is told in a note."""

import importlib.util
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from patternlang.formats.maps import arrays, gdal, geotiff_reading
from patternlang.formats.pictures import profiles
from patternlang.formats.pictures.chunks import png_chunks
from patternlang.host import python_settings
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, SpecError
from patternlang.models.colors import cell_colors as shown
from patternlang.numerics import Array
from patternlang.patterns.color import pack
from patternlang.patterns.grid import Grid, Look, with_opacity

FORMATS = ["PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF"]
_GDAL_DRIVERS = {"TIFF": "GTiff", "MPO": "JPEG"}
_PHOTOMETRIC, _GDAL_METADATA = 262, 42112
_WHITE_IS_ZERO = 0


def _open(data: bytes, stack: ExitStack) -> Any:
    """Open a picture with Pillow, lifting Pillow's limit on pixels only if the picture is over it.

    The `cells` limit takes its place.
    """
    try:
        return Image.open(io.BytesIO(data), formats=FORMATS)
    except Image.DecompressionBombError:
        stack.enter_context(python_settings.SETTINGS_LOCK)
        stack.callback(setattr, Image, "MAX_IMAGE_PIXELS", Image.MAX_IMAGE_PIXELS)
        Image.MAX_IMAGE_PIXELS = None
        return Image.open(io.BytesIO(data), formats=FORMATS)


@contextmanager
def opened(data: bytes) -> Iterator[Any]:
    """Yield a Pillow image that is not yet decoded. Any error in decoding it becomes a fault."""
    try:
        with python_settings.ignoring_warnings(), ExitStack() as stack, _open(data, stack) as image:
            yield image
    except UnidentifiedImageError:
        raise gdal.UnknownFormat from None
    except (SpecError, MemoryError):
        raise
    except Exception as error:
        # Pillow's decoders raise nearly every kind of exception on damaged data.
        raise Fault(f"it is cut short or damaged ({error})") from None


def read(data: bytes, sides: Mapping[str, bytes], limits: Limits) -> Grid:
    """Read a picture or `.npy` file into a grid. `sides` has its side files' bytes, by role."""
    if data.startswith(b"\x93NUMPY"):
        return arrays.read_npy(data, limits)
    if data.startswith(gdal.TIFF_SIGNATURES) and not _is_plain_tiff(data):
        return geotiff_reading.read(data, sides, limits)
    with opened(data) as image:
        limits.check("cells", image.width * image.height)
        watch.reserve(2 * image.width * image.height * len(image.getbands()))
        _tell_losses(image)
        kind, is_turned = image.format, image.getexif().get(geotiff_reading.ORIENTATION, 1) != 1
        tags = dict(image.tag_v2) if kind == "TIFF" else {}
        grid = _png(image, data) if kind == "PNG" else _grid_of_image(image)
    if tags.get(_PHOTOMETRIC) == _WHITE_IS_ZERO:
        grid = geotiff_reading.with_white_at_the_top(grid)
    grid = replace(grid, look_guessed=grid.look_guessed or grid.look == Look.GRAY)
    is_scaled = re.search('role="(scale|offset)"', str(tags.get(_GDAL_METADATA)))
    if not sides and not is_scaled:
        return grid
    extras = "its side files" if sides else "its scale and offset"
    if is_turned:
        notes.tell(f"{extras} are not used, since the picture is turned by its Orientation tag")
    elif importlib.util.find_spec("rasterio") is None:
        notes.tell(f"{extras} are not read", "that needs the extra `geo`")
    elif not sides and grid.cells.dtype == np.uint8:
        notes.tell("it is read as a picture of bytes, so its scale and offset are not kept")
    else:
        return geotiff_reading.with_side_files(grid, data, sides, _GDAL_DRIVERS.get(kind, kind))
    return grid


def _tell_losses(image: Any) -> None:
    if (frames := getattr(image, "n_frames", 1)) > 1:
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
        with opened(data) as image:
            tags, bands = dict(image.tag_v2), len(image.getbands())
            mode = image.mode
            # GDAL keeps a mask as a further page, at which Pillow fails.
            image.seek(image.n_frames - 1)
    except Fault:
        return False
    bits, kind = tags.get(258, (1,))[0], tags.get(339, (1,))[0]
    if geotiff_reading.TAGS & tags.keys() or tags.get(277, 1) != bands or mode == "RGBX":
        return False
    little = data.startswith(b"II")
    wide = bands == 1 and little and (kind, bits) in ((1, 16), (2, 16), (2, 32), (3, 32))
    return bool((kind == 1 and bits <= 8) or wide or (bands, kind, bits) == (1, 1, 16))


def _upright(image: Any) -> Array:
    turned = (
        ImageOps.exif_transpose(image)
        if image.getexif().get(geotiff_reading.ORIENTATION, 1) != 1
        else image
    )
    return np.asarray(turned)


def _paletted(image: Any) -> Grid:
    codes = _upright(image)
    entries = np.array(image.getpalette("RGBA") or [], np.int64).reshape(-1, 4)
    short = max(int(codes.max()) + 1 - len(entries), 0)
    entries = np.vstack([entries, np.tile([0, 0, 0, 255], (short, 1))])
    clear = image.info.get("transparency", b"")
    if isinstance(clear, int):
        entries[clear : clear + 1, 3] = 0
    else:
        entries[: len(clear), 3] = list(clear)[: len(entries)]
    missing = entries[codes, 3] == 0
    # A last, clear entry only marks the gaps.
    if len(entries) > 2 and entries[-1, 3] == 0:
        entries = entries[:-1]
    grid = Grid(codes, len(entries), Look.CLASSES, pack(*entries.T).rgba).with_missing(missing)
    for look in (Look.CLASSES, Look.GRAY):
        plain = replace(grid, look=look, palette=None)
        if np.array_equal(shown.indexed(plain), grid.palette):  # type: ignore[arg-type]
            return plain
    return grid


def _grid_of_image(image: Any) -> Grid:
    mode = image.mode
    if mode == "P":
        return _paletted(image)
    if mode == "1":
        return Grid((_upright(image) != 0).astype(np.uint8), 2)
    if mode.startswith("I;16"):
        return Grid(_upright(image).astype(np.uint16), 65536, Look.GRAY)
    if mode in ("I", "F"):
        short = image.format == "TIFF" and image.tag_v2.get(258) == (16,)
        return arrays.grid_from(_upright(image).astype(np.int16) if short else _upright(image))
    if mode not in ("L", "LA", "RGB", "RGBA"):
        image = ImageOps.exif_transpose(image).convert(
            "RGBA" if image.has_transparency_data else "RGB"
        )
    values = _upright(image)
    if image.mode in ("L", "RGB"):
        key = image.info.get("transparency") if image.format == "GIF" else None
        return Grid(values, 256, Look.GRAY if image.mode == "L" else Look.COLOR).with_missing(
            None if key is None else values == key
        )
    solid = (
        Grid(values[..., 0], 256, Look.GRAY)
        if image.mode == "LA"
        else Grid(values[..., :3], 256, Look.COLOR)
    )
    return with_opacity(solid, values[..., -1])


def _decoded_as(data: bytes, raw_mode: str) -> Array:
    with opened(data) as image:
        image.tile = [type(tile)(*tile[:3], raw_mode) for tile in image.tile]
        return _upright(image)


def _png(image: Any, data: bytes) -> Grid:
    """Read a PNG's own values into a grid.

    Pillow rescales 2- and 4-bit grey, which is undone here. It also drops the low byte of 16-bit
    bands, which is read again for grey with opacity, and to match a transparent colour.
    """
    bits, kind = data[24:26]
    if (bits, kind) == (16, 4):
        gray, opacity = np.moveaxis(_decoded_as(data, "RGBA").view(">u2").astype(np.uint16), 2, 0)
        return with_opacity(Grid(gray, 65536, Look.GRAY), opacity)
    grid = _grid_of_image(image)
    if bits == 16 and kind in (2, 6):
        notes.tell("its 16-bit colour is read as 8-bit")
    if kind == 0 and bits in (2, 4):
        grid = Grid(grid.cells // (255 // ((1 << bits) - 1)), 1 << bits, Look.GRAY)
    key = next((body for name, body in png_chunks(data) if name == b"tRNS"), None)
    if key is None or kind not in (0, 2):
        return grid
    values = grid.cells.reshape(*grid.shape, -1)
    if (bits, kind) == (16, 2):
        values = values.astype(np.uint16) << 8 | _decoded_as(data, "RGB;16L")
    return grid.with_missing((values == np.frombuffer(key, ">u2")).all(axis=2))
