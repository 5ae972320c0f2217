"""An image as Pillow's `Image` offers it, held in an array."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, BinaryIO

import numpy as np

from patternlang.browser.pillow import blending, sampling
from patternlang.formats.pictures import chunks
from patternlang.messages.errors import not_in_a_browser
from patternlang.numerics import Array

_MODES_OF_BYTES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
_MODES_OF_OTHERS = {"uint16": "I;16", "float32": "F"}


class Choices(Enum):
    """The members of Pillow's enumerations that this package names."""

    NEAREST = auto()
    BILINEAR = auto()
    AFFINE = auto()
    MEDIANCUT = auto()
    FASTOCTREE = auto()
    NONE = auto()


class ArrayImage:
    """`pixels` has rows, columns and bands. `palette` has a row of RGBA for each code."""

    def __init__(self, pixels: Array, mode: str = "") -> None:
        self.pixels = np.atleast_3d(pixels)
        bands = self.pixels.shape[2]
        self.mode = mode or _MODES_OF_OTHERS.get(pixels.dtype.name) or _MODES_OF_BYTES[bands]
        self.palette: Array | None = None
        self.info: dict[str, Any] = {}

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        has_one_band = self.pixels.shape[2] == 1
        return np.array(self.pixels[..., 0] if has_one_band else self.pixels, dtype)

    @property
    def width(self) -> int:
        return int(self.pixels.shape[1])

    @property
    def height(self) -> int:
        return len(self.pixels)

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def getbands(self) -> tuple[str, ...]:
        return tuple(self.mode[: self.pixels.shape[2]])

    def getcolors(self, most: int) -> bool:
        """Whether an RGBA image has at most so many colours. Pillow would list them."""
        return len(np.unique(np.ascontiguousarray(self.pixels).view(np.uint32))) <= most

    def with_pixels(self, pixels: Array) -> "ArrayImage":
        """Return an image like this one, with other pixels."""
        image = ArrayImage(pixels, self.mode)
        image.palette = self.palette
        image.info = dict(self.info)
        return image

    def putpalette(self, data: bytes, mode: str) -> None:
        self.palette = _with_opacity(np.frombuffer(data, np.uint8).reshape(1, -1, len(mode)))[0]
        self.mode = "P"

    def putalpha(self, opacity: "ArrayImage") -> None:
        self.pixels[..., 3:] = opacity.pixels

    def convert(self, mode: str) -> "ArrayImage":
        """Return an image of grey or coloured bytes in another such mode."""
        rgba = _with_opacity(self.pixels)
        if self.mode == "RGBa":
            rgba = blending.over_opacity(rgba)
        if mode == "RGBa":
            return ArrayImage(blending.times_opacity(rgba), mode)
        if mode.startswith("L"):
            rgba = np.dstack([blending.luma(rgba), rgba[..., 3]])
        return ArrayImage(rgba[..., : len(mode)].copy(), mode)

    def crop(self, box: Sequence[int]) -> "ArrayImage":
        left, top, right, bottom = box
        return self.with_pixels(self.pixels[top:bottom, left:right].copy())

    def _under(self, corner: Sequence[int], image: "ArrayImage") -> Array:
        """Return the pixels that an image covers. This package lays none across an edge."""
        left, top = corner[:2]
        return self.pixels[top : top + image.height, left : left + image.width]

    def paste(
        self,
        image: "ArrayImage | Sequence[int]",
        box: Sequence[int],
        mask: "ArrayImage | None" = None,
    ) -> None:
        """Put an image, or a colour, in a box. The mask's last band says how much of it shows."""
        if not isinstance(image, ArrayImage):
            left, top, right, bottom = box
            self.pixels[top:bottom, left:right] = image
            return
        under = self._under(box, image)
        over = image.pixels[..., : under.shape[2]]
        under[:] = over if mask is None else blending.mixed(under, over, mask.pixels[..., -1])

    def alpha_composite(self, image: "ArrayImage", corner: Sequence[int]) -> None:
        under = self._under(corner, image)
        under[:] = blending.laid_on(under, image.pixels)

    def reduce(self, factor: int | tuple[int, int]) -> "ArrayImage":
        across, down = (factor, factor) if isinstance(factor, int) else factor
        if across == down == 1:
            return self
        return self.with_pixels(sampling.reduced(self.pixels, across, down))

    def transform(
        self, size: tuple[int, int], method: Choices, matrix: Sequence[float], resampling: Choices
    ) -> "ArrayImage":
        sample = {Choices.NEAREST: sampling.nearest, Choices.BILINEAR: sampling.bilinear}
        return self.with_pixels(sample[resampling](self.pixels, size, matrix))

    def resize(self, size: tuple[int, int], resampling: Choices) -> "ArrayImage":
        width, height = size
        matrix = self.width / width, 0, 0, 0, self.height / height, 0
        return self.transform(size, Choices.AFFINE, matrix, resampling)

    def quantize(self, *arguments: object, **options: object) -> "ArrayImage":
        raise not_in_a_browser("cutting a PNG's colours down with `figure colors=`")

    def save(
        self, file: BinaryIO, kind: str, dpi: tuple[float, float] | None = None, **_: object
    ) -> None:
        if kind != "PNG":
            raise not_in_a_browser(f"writing {kind}")
        resolution = dpi[0] if dpi else None
        clear_level = self.info.get("transparency")
        file.write(chunks.flat_png(self.pixels, resolution, self.palette, clear_level))


def _with_opacity(pixels: Array) -> Array:
    """Return grey or coloured pixels as RGBA."""
    bands = pixels.shape[2]
    if bands == 4:
        return pixels
    rgba = np.full((*pixels.shape[:2], 4), 255, np.uint8)
    rgba[..., :3] = pixels if bands == 3 else pixels[..., :1]
    if bands == 2:
        rgba[..., 3] = pixels[..., 1]
    return rgba


def new(mode: str, size: tuple[int, int], color: Sequence[int] | int = 0) -> ArrayImage:
    width, height = size
    return ArrayImage(np.full((height, width, len(mode)), color, np.uint8), mode)


def composite(over: ArrayImage, under: ArrayImage, mask: ArrayImage) -> ArrayImage:
    return under.with_pixels(blending.mixed(under.pixels, over.pixels, mask.pixels[..., 0]))
