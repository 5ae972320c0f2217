"""What a spec is fitted to."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from patternlang.api import explaining
from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.formats.disk import text
from patternlang.formats.disk.files import Files, read_bytes
from patternlang.formats.tables import table_reading, table_writing
from patternlang.kinds import handler_of
from patternlang.kinds.handler import FileOptions
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault, Source, SpecError
from patternlang.patterns.base import Pattern
from patternlang.patterns.grid import Grid
from patternlang.patterns.tree import Tree


class Target(NamedTuple):
    """A pattern, or else wanted records. `bits` is the size of its file, compressed."""

    name: str
    pattern: Pattern | None
    records: Sequence[Mapping[str, object]]
    bits: int
    inputs: frozenset[Path] = frozenset()


def read(given: object, limits: Limits) -> Target:
    """Make a target of a file's path, a pattern, a result, or one or more wanted records."""
    if isinstance(given, Result):
        given = given.pattern
    if isinstance(given, Tree | Grid):
        ending = ".swc" if isinstance(given, Tree) else ".npy"
        export = handler_of(given.kind).exporters()[ending]
        return Target("the target", given, [], _bits(export(given, FileOptions(None, None))))
    if isinstance(given, Mapping):
        given = [given]
    if isinstance(given, list):
        return Target("the wanted records", None, given, _bits(repr(given).encode()))
    if isinstance(given, str | os.PathLike):
        return _read_file(Path(given), limits)
    raise Fault(
        "a target is a file, a tree, a grid or some records", "for a drawing, `rasterize` it"
    )


def _read_file(path: Path, limits: Limits) -> Target:
    data = read_bytes(path, limits)
    bits = _bits(data)
    if path.suffix.lower() in table_writing.SEPARATORS:
        content, _ = text.decode(data, str(path))
        records = table_reading.records(content, path)
        return Target(path.name, None, records, bits, frozenset([path.resolve()]))

    # A spec of one rule reads the file, so that a target can be whatever `load` takes.
    loader = Source(str(path), 'param file = ""; load file')
    try:
        loaded = Spec.of(loader, Files(limits)).run(params={"file": path})
    except SpecError as error:
        # The user did not write that spec, so the place in it is left out.
        raise Fault(error.message, *error.hints) from None
    for note in loaded.notes:
        notes.tell(note.message, *note.hints)
    return Target(path.name, loaded.pattern, [], bits, loaded.inputs)


def _bits(data: bytes) -> int:
    return 8 * explaining.packed_size(data)
