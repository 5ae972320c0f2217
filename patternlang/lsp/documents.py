"""The specs that are open in an editor, and places in them as the protocol counts them."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from itertools import accumulate
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from patternlang.editing.analysis import Analysis
from patternlang.formats.disk.files import Files
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source, Span

# For each way in which an editor may count a line: Python's codec, and the bytes in one unit.
_ENCODINGS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class DocumentText:
    """A document's text as the language reads it, and its lines as the protocol counts them.

    The language breaks lines at some characters where the protocol does not.
    """

    def __init__(self, raw: str, encoding: str) -> None:
        self._lines = re.split("\r\n|\r|\n", raw)
        # Offsets are into `text`, where every line break is one character.
        self._starts = [0, *accumulate(len(line) + 1 for line in self._lines[:-1])]
        self._codec, self._bytes_in_a_unit = _ENCODINGS[encoding]
        self.text = re.sub("[\x85\u2028\u2029]", "\n", "\n".join(self._lines))
        self.line_break = "\r\n" if "\r\n" in raw else "\n"

    def units(self, text: str) -> int:
        """Return a text's length in the units that were agreed with the editor."""
        # JSON can carry half of a surrogate pair.
        return len(text.encode(self._codec, "surrogatepass")) // self._bytes_in_a_unit

    def offset(self, position: lsp.Position) -> int:
        """Return a position's offset in `text`. One beyond a line's end counts as that end."""
        if position.line >= len(self._lines):
            return len(self.text)
        character_ends = list(accumulate(map(self.units, self._lines[position.line])))
        return self._starts[position.line] + bisect_right(character_ends, position.character)

    def position(self, offset: int) -> lsp.Position:
        line = bisect_right(self._starts, offset) - 1
        column = offset - self._starts[line]
        return lsp.Position(line, self.units(self._lines[line][:column]))

    def range(self, start: int, end: int) -> lsp.Range:
        return lsp.Range(self.position(start), self.position(end))


class OpenFiles(Files):
    """Reads a used spec from the editor if it is open there, since it may not have been saved."""

    def __init__(self, folder: Path, opened: Mapping[Path, DocumentText]) -> None:
        super().__init__(Limits(), folder)
        self._opened = opened

    def spec(self, path: Path) -> Source:
        if document := self._opened.get(path.resolve()):
            return Source(str(path), document.text)
        return super().spec(path)


class OpenDocuments:
    """The text and the analysis of each open document, by its URI."""

    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self.texts: dict[str, DocumentText] = {}
        self.analyses: dict[str, Analysis] = {}

    def store(self, uri: str, text: str) -> None:
        self.texts[uri] = self._read(text)

    def forget(self, uri: str) -> None:
        self.texts.pop(uri, None)
        self.analyses.pop(uri, None)

    def analyse_after_change(self, changed: str) -> Iterator[str]:
        """Analyse a document anew, and then the others that may use it. Yield each one's URI."""
        if changed in self.texts:
            self._analyse(changed)
            yield changed
        for uri, analysis in list(self.analyses.items()):
            if uri != changed and analysis.uses:
                self._analyse(uri)
                yield uri

    def _analyse(self, uri: str) -> None:
        source = Source(str(_path(uri)), self.texts[uri].text)
        self.analyses[uri] = Analysis(source, self.files(uri))

    def analysis(self, uri: str) -> Analysis:
        if uri not in self.analyses:
            raise Fault("this document is not open")
        return self.analyses[uri]

    def files(self, uri: str) -> OpenFiles:
        """Return the files as a document sees them."""
        opened = {_path(other).resolve(): text for other, text in self.texts.items()}
        return OpenFiles(_path(uri).parent, opened)

    def location(self, span: Span) -> lsp.Location:
        """Return a span's place, under the editor's own URI for its file if that is open."""
        path = Path(span.source.name).resolve()
        for uri, text in self.texts.items():
            if _path(uri).resolve() == path:
                return lsp.Location(uri, text.range(span.start, span.end))
        text = self._read(span.source.text)
        return lsp.Location(from_fs_path(str(path)) or "", text.range(span.start, span.end))

    def _read(self, text: str) -> DocumentText:
        return DocumentText(text, self._server.workspace.position_encoding or "utf-16")


def _path(uri: str) -> Path:
    """Return a document's path. One that was never saved gets a name in the current folder."""
    return Path(to_fs_path(uri) or uri.replace("/", "_"))
