"""Answers an editor's requests, with pygls."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from patternlang.compiler.symbols import Symbol
from patternlang.editing import changes, features, meanings
from patternlang.editing.analysis import Analysis
from patternlang.editing.completion import completions
from patternlang.lsp.documents import DocumentText, OpenFiles
from patternlang.messages.errors import Diagnostic, Fault, Level, Source, Span, SpecError
from patternlang.patterns import color
from patternlang.syntax import formatter
from patternlang.version import __version__

_Item, _Shape = lsp.CompletionItemKind, lsp.SymbolKind
_SEVERITIES = {
    Level.ERROR: lsp.DiagnosticSeverity.Error,
    Level.WARNING: lsp.DiagnosticSeverity.Warning,
}
_ICONS = {
    "rule": _Item.Method, "pattern": _Item.Method, "pen word": _Item.Method,
    "function": _Item.Function, "measure": _Item.Function, "argument": _Item.Property,
    "keyword": _Item.Keyword, "local": _Item.Field, "choice": _Item.EnumMember,
}  # fmt: skip
_SHAPES = {
    "parameter": _Shape.Property,
    "function": _Shape.Function,
    "pattern": _Shape.Method,
    "grammar": _Shape.Struct,
}


def _markdown(text: str) -> lsp.MarkupContent:
    return lsp.MarkupContent(lsp.MarkupKind.Markdown, text)


class Answers:
    """One method for each request. It keeps the open documents, and an analysis of each."""

    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._lines: dict[str, DocumentText] = {}
        self._analyses: dict[str, Analysis] = {}

    def _read(self, text: str) -> DocumentText:
        return DocumentText(text, self._server.workspace.position_encoding or "utf-16")

    def _files(self, uri: str) -> OpenFiles:
        return OpenFiles(
            _path(uri).parent,
            {_path(other).resolve(): lines for other, lines in self._lines.items()},
        )

    def _source(self, uri: str) -> Source:
        return Source(str(_path(uri)), self._lines[uri].text)

    def _at(self, params: Any) -> tuple[Analysis, int]:
        analysis = self._analysis(params)
        return analysis, self._lines[params.text_document.uri].offset(params.position)

    def _analysis(self, params: Any) -> Analysis:
        if params.text_document.uri not in self._analyses:
            raise _refusal(Fault("this document is not open"))
        return self._analyses[params.text_document.uri]

    def _location(self, span: Span) -> lsp.Location:
        path = Path(span.source.name).resolve()
        uri = next((uri for uri in self._lines if _path(uri).resolve() == path), None)
        lines = self._lines[uri] if uri else self._read(span.source.text)
        return lsp.Location(uri or from_fs_path(str(path)) or "", lines.range(span.start, span.end))

    # Keeping up

    def opened(self, params: lsp.DidOpenTextDocumentParams) -> None:
        self._update(params.text_document.uri, params.text_document.text)

    def changed(self, params: lsp.DidChangeTextDocumentParams) -> None:
        uri = params.text_document.uri
        self._update(uri, self._server.workspace.get_text_document(uri).source)

    def saved(self, params: lsp.DidSaveTextDocumentParams) -> None:
        self._check_all(params.text_document.uri)

    def closed(self, params: lsp.DidCloseTextDocumentParams) -> None:
        self._lines.pop(uri := params.text_document.uri, None)
        self._analyses.pop(uri, None)
        self._server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))
        self._check_all(uri)

    def _update(self, uri: str, text: str) -> None:
        self._lines[uri] = self._read(text)
        self._check_all(uri)

    def _check_all(self, first: str) -> None:
        """Check a document, and then the others that may use it."""
        for uri in sorted(self._lines, key=first.__ne__):
            if uri == first or "use" in self._lines[uri].text.split():
                analysis = self._analyses[uri] = Analysis(self._source(uri), self._files(uri))
                found = [self._diagnostic(analysis, message) for message in analysis.said]
                self._server.text_document_publish_diagnostics(
                    lsp.PublishDiagnosticsParams(uri, found)
                )

    def _diagnostic(self, analysis: Analysis, message: Diagnostic) -> lsp.Diagnostic:
        place, related = analysis.place_of(message), []
        lines = [message.message, *message.hints]
        if message.span and message.span != place:
            lines.append(f"at {message.span}")
            related = [
                lsp.DiagnosticRelatedInformation(self._location(message.span), message.message)
            ]
        severity = _SEVERITIES.get(message.level, lsp.DiagnosticSeverity.Information)
        return lsp.Diagnostic(
            self._location(place).range,
            "\n".join(lines),
            severity,
            source="patternlang",
            related_information=related or None,
        )

    # Reading

    def completion(self, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        analysis, offset = self._at(params)
        found = completions(analysis.source, self._files(params.text_document.uri), offset)
        return [
            lsp.CompletionItem(
                one.text.removesuffix("="),
                kind=_ICONS.get(one.role, _Item.Variable),
                detail=one.role,
                documentation=_markdown(one.doc) if one.doc else None,
                sort_text=f"{rank:04}",
                insert_text=one.text,
            )
            for rank, one in enumerate(found)
        ]

    def hover(self, params: lsp.HoverParams) -> lsp.Hover | None:
        found = meanings.hover(*self._at(params))
        return found and lsp.Hover(
            _markdown(found[2]), self._lines[params.text_document.uri].range(*found[:2])
        )

    def signature(self, params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
        if not (found := meanings.call_help(*self._at(params))):
            return None
        units, label = self._lines[params.text_document.uri].units, found.label
        parameters = [
            lsp.ParameterInformation((units(label[:start]), units(label[:end])), _markdown(doc))
            for start, end, doc in found.parameters
        ]
        # Editors mark no parameter if the active one lies beyond the last.
        active = len(parameters) if found.active is None else found.active
        return lsp.SignatureHelp(
            [lsp.SignatureInformation(label, _markdown(found.doc), parameters)], 0, active
        )

    def definition(self, params: lsp.DefinitionParams) -> lsp.Location | None:
        analysis, offset = self._at(params)
        _, target = analysis.name_at(offset) or (None, None)
        if isinstance(target, Symbol):
            return self._location(target.span)
        for span, statements in analysis.names.used.items():
            if span.source == analysis.source and span.start <= offset <= span.end and statements:
                return self._location(Span(statements[0].span.source, 0, 0))
        return None

    def references(self, params: lsp.ReferenceParams) -> list[lsp.Location]:
        analysis, offset = self._at(params)
        _, target = analysis.name_at(offset) or (None, None)
        if not isinstance(target, Symbol):
            return []
        places = changes.places_of(analysis, target)
        return [
            self._location(span)
            for span in places
            if params.context.include_declaration or span != target.span
        ]

    def outline(self, params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
        def listed(headings: Iterable[features.Heading]) -> list[lsp.DocumentSymbol]:
            return [
                lsp.DocumentSymbol(
                    symbol.name,
                    _SHAPES.get(symbol.binding.value, _Shape.Constant),
                    self._location(span).range,
                    self._location(symbol.span).range,
                    symbol.binding.value,
                    children=listed(children),
                )
                for symbol, span, children in headings
            ]

        analysis = self._analysis(params)
        return listed(features.outline(analysis, analysis.statements))

    def colors(self, params: lsp.DocumentColorParams) -> list[lsp.ColorInformation]:
        return [
            lsp.ColorInformation(
                self._location(span).range,
                lsp.Color(*(part / 255 for part in color.channels(rgba))),
            )
            for span, rgba in features.colors(self._analysis(params))
        ]

    # Changing

    def color_text(self, params: lsp.ColorPresentationParams) -> list[lsp.ColorPresentation]:
        parts = params.color.red, params.color.green, params.color.blue, params.color.alpha
        digits = "".join(f"{round(255 * part):02x}" for part in parts)
        text = f'"#{digits[:6] if digits.endswith("ff") else digits}"'
        return [lsp.ColorPresentation(text, lsp.TextEdit(params.range, text))]

    def fixes(self, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
        analysis, found = self._analysis(params), []
        for message in analysis.said:
            shown, text = self._diagnostic(analysis, message), changes.suggested(message)
            is_near = (
                shown.range.start.line <= params.range.end.line
                and params.range.start.line <= shown.range.end.line
            )
            if text and is_near and not shown.related_information:
                edit = lsp.WorkspaceEdit(
                    {params.text_document.uri: [lsp.TextEdit(shown.range, text)]}
                )
                found.append(
                    lsp.CodeAction(
                        f"Change to {text}", lsp.CodeActionKind.QuickFix, [shown], True, edit=edit
                    )
                )
        return found

    def may_rename(self, params: lsp.PrepareRenameParams) -> lsp.Range:
        try:
            return self._location(changes.renamable(*self._at(params))[0]).range
        except SpecError as error:
            raise _refusal(error) from None

    def rename(self, params: lsp.RenameParams) -> lsp.WorkspaceEdit:
        analysis, offset = self._at(params)
        edits: dict[str, dict[tuple[int, int], lsp.TextEdit]] = {}
        try:
            for one, at in self._sharing(analysis, offset):
                for place in map(self._location, changes.renamed(one, at, params.new_name)):
                    key = place.range.start.line, place.range.start.character
                    edits.setdefault(place.uri, {})[key] = lsp.TextEdit(
                        place.range, params.new_name
                    )
        except SpecError as error:
            raise _refusal(error) from None
        if warning := changes.side_effect_of_renaming(analysis, offset):
            shown = lsp.ShowMessageParams(lsp.MessageType.Warning, warning)
            self._server.window_show_message(shown)
        return lsp.WorkspaceEdit({uri: [*found.values()] for uri, found in edits.items()})

    def _sharing(self, analysis: Analysis, offset: int) -> list[tuple[Analysis, int]]:
        """Return each open spec that names the same definition, with an offset at which it does."""
        symbol = changes.renamable(analysis, offset)[1]
        name, defined, found = symbol.name, self._location(symbol.span), []
        for other in self._analyses.values():
            offsets = (
                span.start
                for span, target in other.mentions()
                if isinstance(target, Symbol)
                and target.name == name
                and span.source == other.source
                and self._location(target.span) == defined
            )
            if (at := next(offsets, None)) is not None:
                found.append((other, at))
        return found

    def format(self, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
        source, lines = self._analysis(params).source, self._lines[params.text_document.uri]
        try:
            text = formatter.formatted(source)
        except SpecError:
            return None
        edit = lsp.TextEdit(lines.range(0, len(source.text)), text.replace("\n", lines.line_break))
        return [edit] * (text != source.text)


def _path(uri: str) -> Path:
    return Path(to_fs_path(uri) or uri.replace("/", "_"))


def _refusal(error: SpecError) -> JsonRpcException:
    return JsonRpcException(
        ": ".join([error.message, *error.hints]), lsp.LSPErrorCodes.RequestFailed
    )


def language_server() -> LanguageServer:
    """Make a server that knows all the requests."""
    server = LanguageServer("patternlang", __version__, lsp.TextDocumentSyncKind.Full)
    answers = Answers(server)
    table: list[tuple[str, Callable[[Any], object], object]] = [
        ("didOpen", answers.opened, None),
        ("didChange", answers.changed, None),
        ("didSave", answers.saved, None),
        ("didClose", answers.closed, None),
        ("completion", answers.completion, lsp.CompletionOptions(trigger_characters=['"'])),
        ("hover", answers.hover, None),
        ("signatureHelp", answers.signature, lsp.SignatureHelpOptions([" ", "(", ",", "="])),
        ("definition", answers.definition, None),
        ("references", answers.references, None),
        ("documentSymbol", answers.outline, None),
        ("documentColor", answers.colors, None),
        ("colorPresentation", answers.color_text, None),
        ("codeAction", answers.fixes, lsp.CodeActionOptions([lsp.CodeActionKind.QuickFix])),
        ("prepareRename", answers.may_rename, None),
        ("rename", answers.rename, None),
        ("formatting", answers.format, None),
    ]
    for name, method, options in table:
        # pygls marks what it is given with attributes, which a bound method cannot take.
        server.feature(f"textDocument/{name}", options)(partial(method))
    return server
