"""The table of output formats. A new format is one more row."""

from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from patternlang.export import animation, encoders, still_picture
from patternlang.export.run_data import RunData
from patternlang.formats.pictures import embedded
from patternlang.kinds import handler_of
from patternlang.kinds.handler import Exporter, FileOptions
from patternlang.limits import watch
from patternlang.messages.errors import Fault, did_you_mean, listing
from patternlang.patterns.base import Pattern
from patternlang.patterns.kind import Kind
from patternlang.runtime.values import as_text

TO_END_ON = "to end on an earlier one, keep it with `let kept = this`, and add `start kept`"


class Content(Enum):
    """What a format holds."""

    PIXELS = auto()
    VECTORS = auto()
    DATA = auto()
    """The last pattern's own numbers."""
    TABLE = auto()


class Format(NamedTuple):
    """One output format.

    If the last pattern's kind has an exporter for the format's first ending, that writes the file.
    Otherwise `encode` does; with no `encode`, the format is only for kinds that export it.
    `spec_is_added` says that `embedded.added` puts the carried spec into the finished bytes.
    """

    name: str
    endings: tuple[str, ...]
    content: Content
    encode: Callable[[RunData], bytes] | None = None
    is_animated: bool = False
    spec_is_added: bool = False

    @property
    def is_picture(self) -> bool:
        return self.content in (Content.PIXELS, Content.VECTORS)


def _animated(name: str, ending: str) -> Format:
    encode = partial(animation.raster, ending)
    return Format(name, (ending,), Content.PIXELS, encode, is_animated=True, spec_is_added=True)


FORMATS = (
    Format("PNG", (".png",), Content.PIXELS, encoders.png, spec_is_added=True),
    Format("SVG", (".svg",), Content.VECTORS, encoders.svg, is_animated=True, spec_is_added=True),
    Format("PDF", (".pdf",), Content.VECTORS, encoders.pdf),
    Format("JPEG", (".jpg", ".jpeg"), Content.PIXELS, encoders.jpeg, spec_is_added=True),
    _animated("GIF", ".gif"),
    _animated("APNG", ".apng"),
    _animated("WebP", ".webp"),
    Format("MP4", (".mp4",), Content.PIXELS, partial(animation.movie, ".mp4"), is_animated=True),
    Format("WebM", (".webm",), Content.PIXELS, partial(animation.movie, ".webm"), is_animated=True),
    Format("TIFF", (".tif", ".tiff"), Content.DATA, encoders.tiff),
    Format("ESRI ASCII", (".asc",), Content.DATA),
    Format("SWC", (".swc",), Content.DATA),
    Format("glTF", (".glb",), Content.DATA),
    Format("STL", (".stl",), Content.DATA),
    Format("NPY", (".npy",), Content.DATA),
    Format("CSV", (".csv",), Content.TABLE, partial(encoders.records, ".csv")),
    Format("TSV", (".tsv",), Content.TABLE, partial(encoders.records, ".tsv")),
    Format("JSON", (".json",), Content.TABLE, partial(encoders.records, ".json")),
)
BY_ENDING = {ending: row for row in FORMATS for ending in row.endings}


def ending_of(name: str) -> str:
    """Return a file name's ending in lower case. One that names no format is a fault."""
    ending = Path(name).suffix.lower()
    if ending not in BY_ENDING:
        hints = *did_you_mean(ending, BY_ENDING), f"the name must end in {listing(BY_ENDING)}"
        raise Fault(f"cannot tell which format {name} is meant to have", *hints)
    return ending


def format_of(name: str) -> Format:
    """The format that a file's name asks for."""
    return BY_ENDING[ending_of(name)]


def exporter_for(kind: Kind, wanted: Format) -> Exporter[Pattern] | None:
    """Return the kind's own exporter for this format, or None if it has none."""
    return handler_of(kind).exporters().get(wanted.endings[0])


def encode(run_data: RunData, ending: str) -> bytes:
    """Encode a run in the format that `ending` names, within the run's limits."""
    try:
        with watch.watching(run_data.limits), np.errstate(all="ignore"):
            return _encoded(run_data, BY_ENDING[ending])
    except MemoryError:
        raise Fault("this output needs more memory than the machine has free") from None


def _encoded(run_data: RunData, wanted: Format) -> bytes:
    pattern = run_data.pattern
    exporter = exporter_for(pattern.kind, wanted)
    # A table that the spec has loaded is written back. Dots of its own give way to its records.
    has_records = wanted.content is Content.TABLE and bool(run_data.records)
    if has_records and not handler_of(pattern.kind).is_a_table(pattern):
        exporter = None
    if exporter:
        data = exporter(pattern, FileOptions(run_data.carried(), still_picture.dpi(run_data)))
    elif wanted.encode:
        data = wanted.encode(run_data)
    else:
        kinds = listing(f"a {kind}" for kind in Kind if exporter_for(kind, wanted))
        message = f"{wanted.name} holds {kinds}, but the last pattern is {as_text(pattern)}"
        raise Fault(message, TO_END_ON)
    if not wanted.spec_is_added:
        return data
    carried = run_data.carried()
    return embedded.added(data, carried) if carried else data
