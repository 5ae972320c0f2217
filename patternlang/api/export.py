"""The output formats, by the ending of a file's name."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from patternlang.api.outcome import Outcome
from patternlang.errors import Fault, did_you_mean, listing
from patternlang.formats import swc, tables
from patternlang.patterns.tree import Tree
from patternlang.runtime.values import as_text

if TYPE_CHECKING:
    from PIL.Image import Image

    from patternlang.render.scene import Scene


def scene(outcome: Outcome) -> "Scene":
    from patternlang.render import layout

    return layout.arrange(outcome.panels, outcome.figure, outcome.limits)


def image(outcome: Outcome) -> "Image":
    from patternlang.render import raster

    return raster.draw(scene(outcome))


def _saved(picture: "Image", kind: str, outcome: Outcome, **options: Any) -> bytes:
    out, size = io.BytesIO(), outcome.figure.size
    if size and size.physical:
        options["dpi"] = (outcome.figure.dpi,) * 2
    try:
        picture.save(out, kind, **options)
    except (OSError, ValueError) as error:
        raise Fault(f"this picture cannot be written as {kind}: {error}") from None
    return out.getvalue()


def _png(outcome: Outcome) -> bytes:
    return _saved(image(outcome), "PNG", outcome, compress_level=3)


def _jpeg(outcome: Outcome) -> bytes:
    from PIL import Image

    picture = image(outcome).convert("RGBA")
    flat = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
    return _saved(flat.convert("RGB"), "JPEG", outcome, quality=95, subsampling=0)


def _svg(outcome: Outcome) -> bytes:
    from patternlang.render import svg

    return svg.draw(scene(outcome)).encode()


def _pdf(outcome: Outcome) -> bytes:
    from patternlang.render import pdf

    return pdf.draw(scene(outcome))


def _swc(outcome: Outcome) -> bytes:
    if not isinstance(outcome.pattern, Tree):
        raise Fault(f"SWC holds a tree, but the last pattern is {as_text(outcome.pattern)}")
    return swc.encode(outcome.pattern)


def _npy(outcome: Outcome) -> bytes:
    out = io.BytesIO()
    np.save(out, outcome.pattern.array())
    return out.getvalue()


def _records(separator: str, outcome: Outcome) -> bytes:
    if not outcome.records:
        raise Fault("there are no records to write", "add a line such as `record n=NT`")
    return tables.encode(outcome.records, tables.columns_of(outcome.records), separator)


ENCODERS: dict[str, Callable[[Outcome], bytes]] = {
    ".png": _png,
    ".svg": _svg,
    ".pdf": _pdf,
    ".jpg": _jpeg,
    ".jpeg": _jpeg,
    ".swc": _swc,
    ".npy": _npy,
    **{ending: partial(_records, separator) for ending, separator in tables.SEPARATORS.items()},
}


def ending_of(path: Path) -> str:
    ending = path.suffix.lower()
    if ending not in ENCODERS:
        hints = *did_you_mean(ending, ENCODERS), f"the name must end in {listing(ENCODERS)}"
        raise Fault(f"cannot tell which format {path} is meant to have", *hints)
    return ending


def encode(outcome: Outcome, ending: str) -> bytes:
    try:
        return ENCODERS[ending](outcome)
    except MemoryError:
        raise Fault("this output needs more memory than the machine has free") from None
