"""The specs that are open in an editor, and places in them as the protocol counts them."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path

from lsprotocol import types as lsp

from patternlang.formats.disk.files import Files
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Source

_ENCODINGS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class DocumentText:
    """A document's text as the language reads it, and its lines as the protocol counts them.

    The language breaks lines at some characters where the protocol does not.
    """

    def __init__(self, raw: str, encoding: str) -> None:
        self._lines = re.split("\r\n|\r|\n", raw)
        self._starts = [0, *accumulate(len(line) + 1 for line in self._lines[:-1])]
        self._codec, self._unit = _ENCODINGS[encoding]
        self.text = re.sub("[\x85\u2028\u2029]", "\n", "\n".join(self._lines))
        self.line_break = "\r\n" if "\r\n" in raw else "\n"

    def units(self, text: str) -> int:
        """Return a text's length in the units that were agreed with the editor."""
        return len(text.encode(self._codec, "surrogatepass")) // self._unit

    def offset(self, position: lsp.Position) -> int:
        if position.line >= len(self._lines):
            return len(self.text)
        ends = [*accumulate(map(self.units, self._lines[position.line]))]
        return self._starts[position.line] + bisect_right(ends, position.character)

    def position(self, offset: int) -> lsp.Position:
        line = bisect_right(self._starts, offset) - 1
        return lsp.Position(line, self.units(self._lines[line][: offset - self._starts[line]]))

    def range(self, start: int, end: int) -> lsp.Range:
        return lsp.Range(self.position(start), self.position(end))


class OpenFiles(Files):
    """Reads a used spec from the editor if it is open there, since it may not have been saved."""

    def __init__(self, folder: Path, opened: Mapping[Path, DocumentText]) -> None:
        super().__init__(Limits(), folder)
        self._opened = opened

    def spec(self, path: Path) -> Source:
        lines = self._opened.get(path.resolve())
        return Source(str(path), lines.text) if lines else super().spec(path)
