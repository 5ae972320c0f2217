"""Encodes a picture with Pillow."""

import io

from PIL.Image import Image

from patternlang.messages.errors import Fault


def encode(picture: Image, kind: str, dpi: float | None, **options: object) -> bytes:
    """Encode a picture. `kind` is Pillow's name for the format, and `options` go to its writer."""
    out = io.BytesIO()
    if dpi:
        options["dpi"] = dpi, dpi
    try:
        picture.save(out, kind, **options)
    except (OSError, ValueError) as error:
        raise Fault(f"this picture cannot be written as {kind}: {error}") from None
    return out.getvalue()


def tiff(picture: Image, dpi: float | None, description: str | None) -> bytes:
    """Encode a picture as a deflate-compressed TIFF, with any `description` in its tags."""
    options = {"compression": "tiff_adobe_deflate"}
    if description:
        options["description"] = description
    return encode(picture, "TIFF", dpi, **options)
