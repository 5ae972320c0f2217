"""Answers an editor's requests, with pygls."""

from collections.abc import Callable
from typing import Any, Protocol

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from patternlang.compiler.symbols import Binding, Symbol
from patternlang.editing import features, fixes, meanings, renaming
from patternlang.editing.analysis import Analysis
from patternlang.editing.completion import completions
from patternlang.lsp.documents import OpenDocuments
from patternlang.messages.errors import Diagnostic, Level, SpecError
from patternlang.patterns import color
from patternlang.syntax import formatter
from patternlang.version import __version__

_SEVERITIES = {
    Level.ERROR: lsp.DiagnosticSeverity.Error,
    Level.WARNING: lsp.DiagnosticSeverity.Warning,
}
_COMPLETION_ICONS = {
    "rule": lsp.CompletionItemKind.Method,
    "pattern": lsp.CompletionItemKind.Method,
    "pen word": lsp.CompletionItemKind.Method,
    "function": lsp.CompletionItemKind.Function,
    "measure": lsp.CompletionItemKind.Function,
    "argument": lsp.CompletionItemKind.Property,
    "keyword": lsp.CompletionItemKind.Keyword,
    "local": lsp.CompletionItemKind.Field,
    "choice": lsp.CompletionItemKind.EnumMember,
}
_OUTLINE_ICONS = {
    Binding.PARAM: lsp.SymbolKind.Property,
    Binding.LET: lsp.SymbolKind.Constant,
    Binding.FUNCTION: lsp.SymbolKind.Function,
    Binding.PATTERN: lsp.SymbolKind.Method,
    Binding.GRAMMAR: lsp.SymbolKind.Struct,
}


class _AtAPosition(Protocol):
    """The parameters of any request about one place in a document."""

    text_document: lsp.TextDocumentIdentifier
    position: lsp.Position


class Answers:
    """One method for each request. A `SpecError` that one raises is the reason for a refusal."""

    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._documents = OpenDocuments(server)

    def _at(self, params: _AtAPosition) -> tuple[Analysis, int]:
        """Return the analysis of a request's document, and the offset of its position."""
        uri = params.text_document.uri
        analysis = self._documents.analysis(uri)
        return analysis, self._documents.texts[uri].offset(params.position)

    # Keeping up

    def opened(self, params: lsp.DidOpenTextDocumentParams) -> None:
        self._documents.store(params.text_document.uri, params.text_document.text)
        self._check(params.text_document.uri)

    def changed(self, params: lsp.DidChangeTextDocumentParams) -> None:
        uri = params.text_document.uri
        self._documents.store(uri, self._server.workspace.get_text_document(uri).source)
        self._check(uri)

    def saved(self, params: lsp.DidSaveTextDocumentParams) -> None:
        self._check(params.text_document.uri)

    def closed(self, params: lsp.DidCloseTextDocumentParams) -> None:
        uri = params.text_document.uri
        self._documents.forget(uri)
        self._publish(uri, [])
        # Those that use it must go back to what is on disk.
        self._check(uri)

    def _check(self, changed: str) -> None:
        for uri in self._documents.analyse_after_change(changed):
            analysis = self._documents.analysis(uri)
            self._publish(uri, [self._marked(analysis, one) for one in analysis.diagnostics])

    def _publish(self, uri: str, marks: list[lsp.Diagnostic]) -> None:
        self._server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, marks))

    def _marked(self, analysis: Analysis, diagnostic: Diagnostic) -> lsp.Diagnostic:
        """Return a diagnostic as the editor marks it. One in a used spec also links to there."""
        place = analysis.place_of(diagnostic)
        lines = [diagnostic.message, *diagnostic.hints]
        related = None
        if diagnostic.span and diagnostic.span != place:
            lines.append(f"at {diagnostic.span}")
            origin = self._documents.location(diagnostic.span)
            related = [lsp.DiagnosticRelatedInformation(origin, diagnostic.message)]
        return lsp.Diagnostic(
            range=self._documents.location(place).range,
            message="\n".join(lines),
            severity=_SEVERITIES.get(diagnostic.level, lsp.DiagnosticSeverity.Information),
            source="patternlang",
            related_information=related,
        )

    # Reading

    def completion(self, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        analysis, offset = self._at(params)
        files = self._documents.files(params.text_document.uri)
        return [
            lsp.CompletionItem(
                label=word.text.removesuffix("="),
                kind=_COMPLETION_ICONS.get(word.role, lsp.CompletionItemKind.Variable),
                detail=word.role,
                documentation=_markdown(word.doc) if word.doc else None,
                # Editors sort by this text, and would otherwise go by the alphabet.
                sort_text=f"{rank:04}",
                insert_text=word.text,
            )
            for rank, word in enumerate(completions(analysis.source, files, offset))
        ]

    def hover(self, params: lsp.HoverParams) -> lsp.Hover | None:
        meaning = meanings.hover(*self._at(params))
        if not meaning:
            return None
        text = self._documents.texts[params.text_document.uri]
        return lsp.Hover(_markdown(meaning.markdown), text.range(meaning.start, meaning.end))

    def signature(self, params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
        call = meanings.call_help(*self._at(params))
        if not call:
            return None
        text = self._documents.texts[params.text_document.uri]
        parameters = []
        for parameter in call.parameters:
            start = text.units(call.label[: parameter.start])
            end = text.units(call.label[: parameter.end])
            parameters.append(lsp.ParameterInformation((start, end), _markdown(parameter.doc)))
        active = call.active
        if active is None:
            # Editors mark no parameter if the active one lies beyond the last.
            active = len(parameters)
        signature = lsp.SignatureInformation(call.label, _markdown(call.doc), parameters)
        return lsp.SignatureHelp([signature], active_signature=0, active_parameter=active)

    def definition(self, params: lsp.DefinitionParams) -> lsp.Location | None:
        analysis, offset = self._at(params)
        if span := analysis.definition_at(offset):
            return self._documents.location(span)
        return None

    def references(self, params: lsp.ReferenceParams) -> list[lsp.Location]:
        analysis, offset = self._at(params)
        symbol = analysis.symbol_at(offset)
        if not symbol:
            return []
        places = analysis.places_of(symbol)
        if not params.context.include_declaration:
            places.remove(symbol.span)
        return [self._documents.location(span) for span in places]

    def outline(self, params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
        analysis = self._documents.analysis(params.text_document.uri)
        headings = features.outline(analysis, analysis.statements)
        return [self._outline_entry(heading) for heading in headings]

    def _outline_entry(self, heading: features.Heading) -> lsp.DocumentSymbol:
        symbol = heading.symbol
        return lsp.DocumentSymbol(
            name=symbol.name,
            kind=_OUTLINE_ICONS[symbol.binding],
            range=self._documents.location(heading.span).range,
            selection_range=self._documents.location(symbol.span).range,
            detail=symbol.binding.value,
            children=[self._outline_entry(child) for child in heading.children],
        )

    def colors(self, params: lsp.DocumentColorParams) -> list[lsp.ColorInformation]:
        analysis = self._documents.analysis(params.text_document.uri)
        swatches = []
        for span, rgba in features.colors(analysis):
            fractions = [channel / 255 for channel in color.channels(rgba)]
            place = self._documents.location(span).range
            swatches.append(lsp.ColorInformation(place, lsp.Color(*fractions)))
        return swatches

    # Changing

    def color_text(self, params: lsp.ColorPresentationParams) -> list[lsp.ColorPresentation]:
        picked = params.color
        fractions = picked.red, picked.green, picked.blue, picked.alpha
        digits = "".join(f"{round(255 * fraction):02x}" for fraction in fractions)
        # An opaque colour is written without its opacity.
        text = f'"#{digits.removesuffix("ff")}"'
        return [lsp.ColorPresentation(text, lsp.TextEdit(params.range, text))]

    def quick_fixes(self, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
        uri = params.text_document.uri
        analysis = self._documents.analysis(uri)
        actions = []
        for diagnostic in analysis.diagnostics:
            text = fixes.replacement(diagnostic)
            # A mistake in a used spec is marked here, but must be mended there.
            if not text or diagnostic.span != analysis.place_of(diagnostic):
                continue
            mark = self._marked(analysis, diagnostic)
            if _share_a_line(mark.range, params.range):
                action = lsp.CodeAction(
                    title=f"Change to {text}",
                    kind=lsp.CodeActionKind.QuickFix,
                    diagnostics=[mark],
                    is_preferred=True,
                    edit=lsp.WorkspaceEdit({uri: [lsp.TextEdit(mark.range, text)]}),
                )
                actions.append(action)
        return actions

    def may_rename(self, params: lsp.PrepareRenameParams) -> lsp.Range:
        span, _ = renaming.renamable(*self._at(params))
        return self._documents.location(span).range

    def rename(self, params: lsp.RenameParams) -> lsp.WorkspaceEdit:
        analysis, offset = self._at(params)
        _, symbol = renaming.renamable(analysis, offset)
        # Several open specs may use one file, whose edits must be sent only once.
        edits: dict[str, dict[int, lsp.TextEdit]] = {}
        for other in self._documents.analyses.values():
            mentioned_at = self._offset_of(symbol, other)
            if mentioned_at is None:
                continue
            for span in renaming.places_to_rename(other, mentioned_at, params.new_name):
                place = self._documents.location(span)
                by_offset = edits.setdefault(place.uri, {})
                by_offset[span.start] = lsp.TextEdit(place.range, params.new_name)
        if warning := renaming.side_effect(analysis, symbol):
            shown = lsp.ShowMessageParams(lsp.MessageType.Warning, warning)
            self._server.window_show_message(shown)
        return lsp.WorkspaceEdit({uri: list(in_file.values()) for uri, in_file in edits.items()})

    def _offset_of(self, symbol: Symbol, analysis: Analysis) -> int | None:
        """Return an offset at which a spec names the definition `symbol`, or None.

        Each analysis has symbols of its own, so they are compared by where they are defined.
        """
        definition = self._documents.location(symbol.span)
        for span, target in analysis.mentions():
            if (
                isinstance(target, Symbol)
                and target.name == symbol.name
                and span.source == analysis.source
                and self._documents.location(target.span) == definition
            ):
                return span.start
        return None

    def format(self, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
        uri = params.text_document.uri
        source = self._documents.analysis(uri).source
        try:
            tidy = formatter.formatted(source)
        except SpecError:
            # The mistake is marked already, and a refusal would pop up at every save.
            return None
        if tidy == source.text:
            return []
        text = self._documents.texts[uri]
        whole = text.range(0, len(source.text))
        return [lsp.TextEdit(whole, tidy.replace("\n", text.line_break))]


def _markdown(text: str) -> lsp.MarkupContent:
    return lsp.MarkupContent(lsp.MarkupKind.Markdown, text)


def _share_a_line(first: lsp.Range, second: lsp.Range) -> bool:
    return first.start.line <= second.end.line and second.start.line <= first.end.line


def _handler(answer: Callable[[Any], object]) -> Callable[[Any], object]:
    """Wrap a method of `Answers` for pygls, so that a `SpecError` refuses the request."""

    def handle(params: Any) -> object:
        try:
            return answer(params)
        except SpecError as error:
            reason = ": ".join([error.message, *error.hints])
            raise JsonRpcException(reason, lsp.LSPErrorCodes.RequestFailed) from None

    return handle


def language_server() -> LanguageServer:
    """Make a server that knows all the requests."""
    server = LanguageServer("patternlang", __version__, lsp.TextDocumentSyncKind.Full)
    answers = Answers(server)

    def serve(request: str, answer: Callable[[Any], object], options: object = None) -> None:
        server.feature(f"textDocument/{request}", options)(_handler(answer))

    serve("didOpen", answers.opened)
    serve("didChange", answers.changed)
    serve("didSave", answers.saved)
    serve("didClose", answers.closed)
    serve("completion", answers.completion, lsp.CompletionOptions(trigger_characters=['"']))
    serve("hover", answers.hover)
    serve("signatureHelp", answers.signature, lsp.SignatureHelpOptions([" ", "(", ",", "="]))
    serve("definition", answers.definition)
    serve("references", answers.references)
    serve("documentSymbol", answers.outline)
    serve("documentColor", answers.colors)
    serve("colorPresentation", answers.color_text)
    serve("codeAction", answers.quick_fixes, lsp.CodeActionOptions([lsp.CodeActionKind.QuickFix]))
    serve("prepareRename", answers.may_rename)
    serve("rename", answers.rename)
    serve("formatting", answers.format)
    return server
