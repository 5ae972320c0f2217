"""Opens a picture as Pillow would: a PNG by itself, and a JPEG or WebP with the browser's help."""

import io
import re
from functools import cached_property
from typing import Any, Self

import numpy as np

from patternlang.browser.pillow import orientation, png_samples
from patternlang.browser.pillow.images import ArrayImage
from patternlang.formats.disk.files import input_hash
from patternlang.formats.pictures import chunks, tiff_tags
from patternlang.formats.pictures.chunks import PngColor
from patternlang.messages import notes
from patternlang.numerics import Array

_JPEG_START = b"\xff\xd8\xff"
_FRAME_MARKERS = (0xC0, 0xC1, 0xC2)
"""Those of the JPEG frames that browsers decode: baseline, extended and progressive."""
_WEBP_START = re.compile(rb"RIFF....WEBP", re.DOTALL)

_decoded_by_the_browser: dict[str, Array] = {}


class UnknownPicture(OSError):
    """The bytes are in no format that can be read here."""


class OpenedImage(ArrayImage):
    """An image from a file."""

    format = ""
    n_frames = 1
    orientation = tiff_tags.UPRIGHT

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def getexif(self) -> dict[int, int]:
        return {tiff_tags.ORIENTATION: self.orientation}


class _Tile(tuple[Any, ...]):
    """As in Pillow, the last of its four parts says how a PNG's bytes are to be taken."""

    def __new__(cls, *parts: object) -> Self:
        return super().__new__(cls, parts)


class _PngImage(OpenedImage):
    """Its pixels are decoded when they are first wanted, once its size has been checked."""

    format = "PNG"

    def __init__(self, data: bytes) -> None:
        listed = list(chunks.png_chunks(data))
        self._chunks = dict(listed)
        self._head = head = png_samples.header(self._chunks[b"IHDR"])
        self._compressed = b"".join(body for kind, body in listed if kind == b"IDAT")
        for kind, body in listed:
            if kind != b"IDAT" and kind[:1].isupper() and chunks.png_chunk(kind, body) not in data:
                raise ValueError(f"the checksum of {kind.decode('latin-1')} is wrong")
        self.tile = [_Tile(None, None, None, "")]
        self.mode = _mode_of(head)
        self.palette = None
        self.orientation = orientation.of_png(listed)
        self.info = _png_info(self._chunks, head)
        if b"acTL" in self._chunks:
            self.n_frames = int.from_bytes(self._chunks[b"acTL"][:4])

    @property
    def width(self) -> int:
        return self._head.width

    @property
    def height(self) -> int:
        return self._head.height

    def getbands(self) -> tuple[str, ...]:
        return tuple(self.mode[: self._head.bands])

    def getpalette(self, mode: str) -> list[int]:
        colors = chunks.pieces(self._chunks.get(b"PLTE", b""), 3)
        return [level for color in colors for level in (*color, 255)]

    @cached_property
    def pixels(self) -> Array:  # type: ignore[override]
        head = self._head
        samples = png_samples.samples(head, self._compressed)
        ((*_, layout),) = self.tile
        if layout == "RGBA":
            return samples.astype(">u2").view(np.uint8)
        if layout == "RGB;16L":
            return samples.astype(np.uint8)
        if head.bits == 16 and head.bands > 1:
            return (samples >> 8).astype(np.uint8)
        if self.mode == "L":
            return np.asarray(samples * (255 // ((1 << head.bits) - 1)))
        return samples


def _mode_of(head: png_samples.PngHeader) -> str:
    if head.color == PngColor.GRAY:
        return {1: "1", 16: "I;16"}.get(head.bits, "L")
    return {PngColor.PALETTE: "P", PngColor.GRAY_ALPHA: "LA"}.get(head.color, head.color.name)


def _png_info(bodies: dict[bytes, bytes], head: png_samples.PngHeader) -> dict[str, Any]:
    info: dict[str, Any] = {}
    if b"tRNS" in bodies and head.color == PngColor.PALETTE:
        info["transparency"] = bodies[b"tRNS"]
    if b"gAMA" in bodies:
        info["gamma"] = int.from_bytes(bodies[b"gAMA"]) / 100_000
    if b"sRGB" in bodies:
        info["srgb"] = bodies[b"sRGB"]
    if b"iCCP" in bodies:
        # Nothing here can try the profile, so it need not be unpacked.
        info["icc_profile"] = bodies[b"iCCP"]
    return info


def upright(image: OpenedImage) -> ArrayImage:
    return image.with_pixels(tiff_tags.upright(image.pixels, image.orientation))


def keep_decoded(data: bytes, rgba: Array) -> None:
    """Keep the browser's pixels of a JPEG, which it has turned upright, or of a WebP."""
    _decoded_by_the_browser[input_hash(data)] = rgba


def _is_gray_jpeg(data: bytes) -> bool:
    # A segment has 0xFF, its marker and its length. A frame's tenth byte counts its bands.
    at = 2
    while data[at + 1] not in _FRAME_MARKERS:
        at += 1 if data[at + 1] == 0xFF else 2 + int.from_bytes(data[at + 2 : at + 4])
    return data[at + 9] == 1


def opened(file: io.BytesIO, formats: object = None) -> OpenedImage:
    data = file.getvalue()
    if data.startswith(chunks.PNG_SIGNATURE):
        return _PngImage(data)
    is_jpeg = data.startswith(_JPEG_START)
    if not is_jpeg and not _WEBP_START.match(data):
        raise UnknownPicture
    rgba = _decoded_by_the_browser.get(input_hash(data))
    if rgba is None:
        raise ValueError("the browser could not decode it")
    notes.tell(
        "the browser has decoded it, so its values and the digest may differ from the command's",
        "a PNG gives the same everywhere",
    )
    if not is_jpeg:
        rgba = tiff_tags.upright(rgba, orientation.of_webp(data))
    elif _is_gray_jpeg(data):
        return OpenedImage(rgba[..., 0])
    return OpenedImage(rgba[..., :3] if rgba[..., 3].min() == 255 else rgba)
