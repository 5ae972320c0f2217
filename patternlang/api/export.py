"""The output formats, by the ending of a file's name."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from patternlang.api import animation, stills, templates
from patternlang.api.outcome import Outcome
from patternlang.errors import Fault, did_you_mean, listing
from patternlang.formats import chunks, embedded, points, swc, tables
from patternlang.patterns.grid import Grid
from patternlang.patterns.scatter import Scatter
from patternlang.patterns.tree import Tree
from patternlang.runtime.values import as_text

_TO_END_ON = "to end on an earlier one, keep it with `let kept = this`, and add `start kept`"


def _png(outcome: Outcome) -> bytes:
    picture = stills.image(outcome)
    has_grids = any(isinstance(panel.pattern, Grid) for panel in outcome.panels)
    if has_grids or picture.mode == "P":
        return stills.saved(picture, "PNG", outcome, compress_level=3)
    return chunks.flat_png(np.asarray(picture), stills.dpi(outcome))


def _jpeg(outcome: Outcome) -> bytes:
    return stills.saved(
        stills.on_white(stills.image(outcome)), "JPEG", outcome, quality=95, subsampling=0
    )


def _svg(outcome: Outcome) -> bytes:
    from patternlang.render import svg

    return animation.svg(outcome) if outcome.frames else svg.draw(stills.scene(outcome)).encode()


def _pdf(outcome: Outcome) -> bytes:
    from patternlang.render import pdf

    return pdf.draw(stills.scene(outcome), outcome.carried())


def _tiff(outcome: Outcome) -> bytes:
    """A grid's own values, or else the picture."""
    from patternlang.formats import cells, geotiff

    grid, carried = outcome.pattern, outcome.carried()
    picture = cells.for_tiff(grid) if isinstance(grid, Grid) else stills.image(outcome)
    if picture is None:
        assert isinstance(grid, Grid)
        return geotiff.encode(grid, {embedded.TIFF_TAG: carried} if carried else {})
    described = {"description": carried} if carried else {}
    return stills.saved(picture, "TIFF", outcome, compression="tiff_adobe_deflate", **described)


def _swc(outcome: Outcome) -> bytes:
    if not isinstance(outcome.pattern, Tree):
        message = f"SWC holds a tree, but the last pattern is {as_text(outcome.pattern)}"
        raise Fault(message, _TO_END_ON)
    return swc.encode(outcome.pattern)


def _npy(outcome: Outcome) -> bytes:
    out = io.BytesIO()
    np.save(out, outcome.pattern.array())
    return out.getvalue()


def _table(separator: str, outcome: Outcome) -> bytes:
    if isinstance(outcome.pattern, Scatter):
        return points.encode(outcome.pattern, separator)
    if not outcome.records:
        raise Fault("there are no records to write", "add a line such as `record n=NT`")
    return b"".join(tables.lines(outcome.records, tables.columns_of(outcome.records), separator))


def _carrying(encoder: Callable[[Outcome], bytes]) -> Callable[[Outcome], bytes]:
    def encode(outcome: Outcome) -> bytes:
        data, carried = encoder(outcome), outcome.carried()
        return embedded.added(data, carried) if carried else data

    return encode


PICTURES: dict[str, Callable[[Outcome], bytes]] = {
    ".png": _carrying(_png),
    ".svg": _carrying(_svg),
    ".pdf": _pdf,
    ".jpg": _carrying(_jpeg),
    ".jpeg": _carrying(_jpeg),
    **{ending: _carrying(partial(animation.raster, ending)) for ending in animation.ENDINGS},
}
ENCODERS: dict[str, Callable[[Outcome], bytes]] = {
    **PICTURES,
    ".tif": _tiff,
    ".tiff": _tiff,
    ".swc": _swc,
    ".npy": _npy,
    **{ending: partial(_table, separator) for ending, separator in tables.SEPARATORS.items()},
}


def ending_of(name: str) -> str:
    ending = Path(name).suffix.lower()
    if ending not in ENCODERS:
        hints = *did_you_mean(ending, ENCODERS), f"the name must end in {listing(ENCODERS)}"
        raise Fault(f"cannot tell which format {name} is meant to have", *hints)
    return ending


def encode(outcome: Outcome, ending: str) -> bytes:
    try:
        with outcome.limits.timed(), np.errstate(all="ignore"):
            return ENCODERS[ending](outcome)
    except MemoryError:
        raise Fault("this output needs more memory than the machine has free") from None


def files(outcome: Outcome, name: str) -> Iterator[tuple[str, bytes]]:
    """One file; or, if the name has `{frame}` in it, one for each frame."""
    ending = ending_of(name)
    if "frame" not in templates.fields(name):
        yield name, encode(outcome, ending)
        return
    if not outcome.frames or ending not in PICTURES:
        raise Fault(
            f"{name} asks for a picture of each frame",
            "that needs `frame` in the spec, and a picture's ending",
        )
    known: dict[object, bytes] = {}
    for number, (panel, still) in enumerate(animation.each_frame(outcome)):
        data = known.get(panel) or encode(still, ending)
        if len(known) < 200:
            known[panel] = data
        yield templates.filled(name, {"frame": number}), data


def losses(outcome: Outcome, name: str) -> list[str]:
    """Where a file of this name will not be what its user may take it for."""
    ending, each_frame = ending_of(name), "frame" in templates.fields(name)
    rasters = (".png", ".jpg", ".jpeg", *animation.ENDINGS)
    found = stills.losses(outcome, ending) if ending in rasters else []
    shown = [panel.pattern for panel in outcome.panels]
    grids = [pattern for pattern in shown if isinstance(pattern, Grid)]
    if ending in (".tif", ".tiff") and grids and not isinstance(outcome.pattern, Grid):
        found.append(f"this is the figure, since the last pattern is no grid; {_TO_END_ON}")
    if outcome.figure.ppd and len(grids) == len(shown) and ending in PICTURES:
        found.append("`ppd` does not size a grid; to give it one, `overlay` it on a drawing")
    if outcome.rescaled and ending in PICTURES:
        found.append("at this size a degree is no longer the spec's `ppd` pixels")
    if outcome.frames and ending in (".png", ".jpg", ".jpeg", ".pdf") and not each_frame:
        found.append("this is a still; .svg, .gif, .apng and .webp hold the frames")
    return found + (animation.timing_losses(outcome, ending) if ending in animation.ENDINGS else [])
