"""Each answer of the language server, as the JSON that an editor gets. It runs in this process."""

import json

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

import patternlang
from patternlang.lsp.documents import DocumentText
from patternlang.lsp.server import language_server


class Editor:
    """Keeps what the server has sent: its `marks` by URI, and the messages that it has `shown`."""

    def __init__(self, encoding):
        self.marks = {}
        self.shown = []
        self._reply = None
        self._protocol = language_server().protocol
        self._protocol.set_writer(self, include_headers=False)
        capabilities = {"general": {"positionEncodings": [encoding]}} if encoding else {}
        self.server = self.request("initialize", {"processId": None, "capabilities": capabilities})

    def write(self, data):
        message = json.loads(data)
        if "id" in message:
            self._reply = message
        elif message["method"] == "textDocument/publishDiagnostics":
            self.marks[message["params"]["uri"]] = message["params"]["diagnostics"]
        elif message["method"] == "window/showMessage":
            self.shown.append(message["params"])

    def _send(self, **message):
        self._protocol.handle_message(
            self._protocol.structure_message({"jsonrpc": "2.0", **message})
        )

    def request(self, method, params):
        self._reply = None
        self._send(id=1, method=method, params=params)
        if error := self._reply.get("error"):
            raise JsonRpcException(error["message"], error["code"])
        return self._reply["result"]

    def ask(self, method, uri, at=None, **params):
        """Ask about a document, or about a place in it as (line, character)."""
        if at:
            params["position"] = {"line": at[0], "character": at[1]}
        return self.request(f"textDocument/{method}", {"textDocument": {"uri": uri}, **params})

    def tell(self, method, document, **params):
        self._send(method=f"textDocument/{method}", params={"textDocument": document, **params})

    def open(self, uri, text):
        self.tell("didOpen", {"uri": uri, "languageId": "patternlang", "version": 1, "text": text})
        return uri

    def change(self, uri, text):
        self.tell("didChange", {"uri": uri, "version": 2}, contentChanges=[{"text": text}])

    def close(self, uri):
        self.tell("didClose", {"uri": uri})


@pytest.fixture(scope="module")
def editors():
    """An editor for each encoding that is asked for. pygls is slow to start, so they are shared."""
    return {}


@pytest.fixture
def editor(request, editors):
    """An editor with nothing open. It names no encoding, unless the test's parameter is one."""
    encoding = getattr(request, "param", None)
    if encoding not in editors:
        editors[encoding] = Editor(encoding)
    editor = editors[encoding]
    yield editor
    for uri in list(editor.marks):
        editor.close(uri)
    editor.marks.clear()
    editor.shown.clear()


@pytest.fixture
def uri(tmp_path):
    return (tmp_path / "a.pat").as_uri()


@pytest.fixture
def parts(tmp_path):
    """A second spec, beside the first."""
    return tmp_path / "parts.pat"


def on_line(line, start, end):
    return {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}


def markdown(text):
    return {"kind": "markdown", "value": text}


# Positions


@pytest.mark.parametrize(
    ("editor", "width"),
    # The tree is 4 bytes or 2 UTF-16 units, and the é is 2 bytes or 1 unit.
    [(None, 3), ("utf-8", 6), ("utf-32", 2)],
    indirect=["editor"],
)
def test_columns_are_counted_in_the_agreed_units(editor, uri, width):
    editor.open(uri, 'let n = 3\nshow "🌳é"; polygon n; fil')
    (mark,) = editor.marks[uri]
    assert mark["range"] == on_line(1, width + 20, width + 23)
    name = width + 17
    assert editor.ask("hover", uri, (1, name))["range"] == on_line(1, name, name + 1)
    assert editor.ask("definition", uri, (1, name - 1)) is None
    assert editor.ask("definition", uri, (1, name + 1))["range"] == on_line(0, 4, 5)
    assert editor.ask("definition", uri, (1, name + 2)) is None


@pytest.mark.parametrize(
    ("offset", "line", "character"),
    [(0, 0, 0), (1, 0, 1), (2, 0, 3), (3, 1, 0), (5, 2, 0), (7, 2, 2), (9, 3, 0), (10, 3, 1)],
)
def test_offsets_and_positions_agree(offset, line, character):
    document = DocumentText("a🌳\r\nb\rc\u2028d\ne", "utf-16")
    assert document.text == "a🌳\nb\nc\nd\ne"
    assert document.position(offset) == lsp.Position(line, character)
    assert document.offset(lsp.Position(line, character)) == offset


def test_positions_that_are_not_in_the_text():
    document = DocumentText("a🌳\nbc", "utf-16")
    assert document.offset(lsp.Position(0, 2)) == 1
    assert document.offset(lsp.Position(0, 99)) == 2
    assert document.offset(lsp.Position(2, 0)) == 5
    assert document.units("\ud83c") == 1


def test_other_line_breaks_end_a_statement_but_not_the_editors_line():
    document = DocumentText("a\x85b\u2029c", "utf-16")
    assert document.text == "a\nb\nc"
    assert document.position(4) == lsp.Position(0, 4)


# Keeping up


def test_what_the_server_offers(editor):
    assert editor.server["serverInfo"] == {
        "name": "patternlang",
        "version": patternlang.__version__,
    }
    offers = editor.server["capabilities"]
    assert offers["textDocumentSync"]["change"] == lsp.TextDocumentSyncKind.Full
    assert offers["completionProvider"]["triggerCharacters"] == ['"']
    assert offers["signatureHelpProvider"]["triggerCharacters"] == [" ", "(", ",", "="]
    assert offers["codeActionProvider"]["codeActionKinds"] == ["quickfix"]


def test_a_mark_has_the_message_and_its_hints(editor, uri):
    editor.open(uri, "sprout\ngrw")
    assert editor.marks[uri] == [
        {
            "range": on_line(1, 0, 3),
            "message": "there is no rule `grw`\ndid you mean `grow`?",
            "severity": lsp.DiagnosticSeverity.Error,
            "source": "patternlang",
        }
    ]


def test_a_warning_and_a_note_without_a_place(editor, uri, parts):
    parts.write_bytes("# café".encode("cp1252"))
    editor.open(uri, 'use "parts.pat"\nlet a = 1\nrepeat 2 { let a = 2 }')
    note, warning = editor.marks[uri]
    assert note["severity"] == lsp.DiagnosticSeverity.Information
    assert note["range"] == on_line(0, 0, 0)
    assert "relatedInformation" not in note
    assert warning["severity"] == lsp.DiagnosticSeverity.Warning
    assert warning["range"] == on_line(2, 15, 16)


def test_a_spec_of_another_version_has_one_mark_and_no_names(editor, uri):
    editor.open(uri, "patternlang 7\nlet a = 1")
    assert [mark["range"] for mark in editor.marks[uri]] == [on_line(0, 12, 13)]
    assert editor.ask("documentSymbol", uri) == []


def test_marks_follow_changes_and_go_with_the_document(editor, uri):
    editor.open(uri, "sprout")
    assert editor.marks[uri] == []
    editor.change(uri, "sprot")
    assert len(editor.marks[uri]) == 1
    editor.close(uri)
    assert editor.marks[uri] == []
    with pytest.raises(JsonRpcException, match=r"^this document is not open$") as refusal:
        editor.ask("hover", uri, (0, 0))
    assert refusal.value.code == lsp.LSPErrorCodes.RequestFailed


def test_a_document_that_was_never_saved(editor, folder):
    (folder / "parts.pat").write_text("let a = 1")
    uri = editor.open("untitled:new/1", 'use "parts.pat"\nlet b = a\nlet c = b')
    assert editor.marks[uri] == []
    assert editor.ask("definition", uri, (2, 8)) == {"uri": uri, "range": on_line(1, 4, 5)}


def test_a_mistake_in_a_used_spec_is_marked_at_its_own_use(editor, uri, parts):
    parts.write_text("\nlet a = sine(1)")
    (parts.parent / "arts.pat").write_text("let b = 1")
    editor.open(uri, 'use "arts.pat"\nuse "parts.pat"')
    (mark,) = editor.marks[uri]
    assert mark["range"] == on_line(1, 0, 15)
    assert mark["message"].endswith(f"\nat {parts}:2:9")
    assert mark["relatedInformation"] == [
        {
            "location": {"uri": parts.as_uri(), "range": on_line(1, 8, 12)},
            "message": "there is no function `sine`",
        }
    ]
    assert editor.ask("codeAction", uri, range=mark["range"], context={"diagnostics": []}) == []


def test_a_mistake_two_specs_away_is_marked_at_the_use(editor, uri, parts):
    parts.write_text('use "inner.pat"')
    (parts.parent / "inner.pat").write_text("let a = b")
    editor.open(uri, '\nuse "parts.pat"')
    assert [mark["range"] for mark in editor.marks[uri]] == [on_line(1, 0, 15)]


def test_a_mistake_in_a_used_pattern_is_marked_at_the_call(editor, uri, parts):
    parts.write_text("pattern more() { grow }")
    editor.open(uri, 'use "parts.pat"\nmore')
    assert [mark["range"] for mark in editor.marks[uri]] == [on_line(1, 0, 4)]


def test_a_user_follows_the_open_text_and_then_the_disk(editor, uri, parts):
    parts.write_text("let b = 1")
    editor.open(uri, 'seed 1;use"parts.pat"\nlet c = a')
    assert len(editor.marks[uri]) == 1
    editor.open(parts.as_uri(), "let a = 1")
    assert editor.marks[uri] == []
    editor.close(parts.as_uri())
    assert len(editor.marks[uri]) == 1
    parts.write_text("let a = 1")
    editor.tell("didSave", {"uri": uri})
    assert editor.marks[uri] == []


def test_a_document_that_uses_nothing_is_not_checked_again(editor, uri, parts):
    editor.open(uri, "sprout  # we use nothing")
    editor.marks[uri] = "as it was"
    editor.open(parts.as_uri(), "sprout")
    assert editor.marks[uri] == "as it was"


# Reading


def test_completions_keep_their_order(editor, uri):
    editor.open(uri, "pattern star(size) { }\nlet n = 1\nstar ")
    first, second, third, *_ = editor.ask("completion", uri, (2, 5))
    assert first == {
        "label": "size",
        "kind": lsp.CompletionItemKind.Property,
        "detail": "argument",
        "sortText": "0000",
        "insertText": "size=",
    }
    assert (second["label"], second["sortText"]) == ("when", "0001")
    assert second["documentation"]["kind"] == "markdown"
    assert second["documentation"]["value"].startswith("Applies a rule only if")
    assert third["label"] == "star"


@pytest.mark.parametrize(
    ("text", "word", "icon"),
    [
        ("", "sprout", "Method"),
        ("", "let", "Keyword"),
        ("pattern star() { }; ", "star", "Method"),
        ("grammar g { a -> ", "forward", "Method"),
        ("let n = 1; polygon ", "n", "Variable"),
        ("polygon ", "sin", "Function"),
        ("sprout; record n=", "points", "Function"),
        ("noise; become ", "cell", "Field"),
        ('polygon 3; mirror "', "both", "EnumMember"),
    ],
)
def test_the_icon_of_a_completion(editor, uri, text, word, icon):
    editor.open(uri, text)
    icons = {item["label"]: item["kind"] for item in editor.ask("completion", uri, (0, len(text)))}
    assert icons[word] == lsp.CompletionItemKind[icon]


def test_completion_knows_an_unsaved_used_spec(editor, uri, parts):
    parts.write_text("")
    editor.open(parts.as_uri(), "pattern star() { }")
    editor.open(uri, 'use "parts.pat"\n')
    assert editor.ask("completion", uri, (1, 0))[0]["label"] == "star"


def test_hover(editor, uri):
    editor.open(uri, "let size = 3\npolygon size  # size")
    assert editor.ask("hover", uri, (1, 9)) == {
        "contents": markdown("```patternlang\nlet size = 3\n```\n\n*value*"),
        "range": on_line(1, 8, 12),
    }
    assert editor.ask("hover", uri, (1, 17)) is None


@pytest.mark.parametrize(("character", "active"), [(10, 0), (13, 1), (16, 2)])
def test_signature_help(editor, uri, character, active):
    editor.open(uri, 'let f(a="🌳", b=2) = a\nlet c = f(1, 2, 3)')
    answer = editor.ask("signatureHelp", uri, (1, character))
    (signature,) = answer["signatures"]
    assert signature["label"] == 'f(a="🌳", b=2)'
    assert [parameter["label"] for parameter in signature["parameters"]] == [[2, 8], [10, 13]]
    assert (answer["activeSignature"], answer["activeParameter"]) == (0, active)


def test_signature_help_on_a_built_in_has_its_meanings(editor, uri):
    editor.open(uri, "polygon 3  # three\n")
    (signature,) = editor.ask("signatureHelp", uri, (0, 8))["signatures"]
    assert "polygon" in signature["documentation"]["value"]
    assert "distance of its corners" in signature["parameters"][1]["documentation"]["value"]
    assert editor.ask("signatureHelp", uri, (0, 15)) is None
    assert editor.ask("signatureHelp", uri, (1, 0)) is None


def test_definitions(editor, uri, parts):
    parts.write_text("\nlet a = 1")
    editor.open(uri, 'use "parts.pat"\npolygon 3 + a')
    assert editor.ask("definition", uri, (1, 12)) == {
        "uri": parts.as_uri(),
        "range": on_line(1, 4, 5),
    }
    assert editor.ask("definition", uri, (0, 7)) == {
        "uri": parts.as_uri(),
        "range": on_line(0, 0, 0),
    }
    assert editor.ask("definition", uri, (1, 4)) is None


def test_references(editor, uri):
    editor.open(uri, "let a = 3\npolygon a\nlet f(a) = a")

    def references(at, with_definition):
        places = editor.ask("references", uri, at, context={"includeDeclaration": with_definition})
        return [place["range"] for place in places]

    assert references((1, 8), True) == [on_line(0, 4, 5), on_line(1, 8, 9)]
    assert references((1, 8), False) == [on_line(1, 8, 9)]
    assert references((1, 2), True) == []


def test_the_outline(editor, uri):
    editor.open(
        uri,
        "param n = 1\npattern p() { let a = 1 }\nlet f(x) = x\ngrammar g { F -> F }\n"
        "if n > 0 { let b = 1 } else { repeat 2 { let c = 1 } }\nrepeat { let d = 1 }",
    )
    entries = editor.ask("documentSymbol", uri)
    assert [(entry["name"], lsp.SymbolKind(entry["kind"]).name) for entry in entries] == [
        ("n", "Property"),
        ("p", "Method"),
        ("f", "Function"),
        ("g", "Struct"),
        ("b", "Constant"),
        ("c", "Constant"),
        ("d", "Constant"),
    ]
    assert entries[1]["children"] == [
        {
            "name": "a",
            "kind": lsp.SymbolKind.Constant,
            "detail": "value",
            "range": on_line(1, 14, 23),
            "selectionRange": on_line(1, 18, 19),
            "children": [],
        }
    ]


def test_a_swatch(editor, uri):
    editor.open(uri, 'polygon 3; fill "#ff336699"')
    assert editor.ask("documentColor", uri) == [
        {"range": on_line(0, 16, 27), "color": {"red": 1, "green": 0.2, "blue": 0.4, "alpha": 0.6}}
    ]


# Changing


@pytest.mark.parametrize(("alpha", "text"), [(1, '"#0133ff"'), (0.6, '"#0133ff99"')])
def test_a_picked_colour(editor, uri, alpha, text):
    place = on_line(0, 5, 10)
    picked = {"red": 0.003, "green": 0.2, "blue": 1, "alpha": alpha}
    assert editor.ask("colorPresentation", uri, color=picked, range=place) == [
        {"label": text, "textEdit": {"range": place, "newText": text}}
    ]


def test_a_quick_fix_is_offered_on_its_own_line(editor, uri):
    editor.open(uri, "polygon 1\nsprout; grw\nsprout")

    def fixes(line):
        return editor.ask("codeAction", uri, range=on_line(line, 0, 0), context={"diagnostics": []})

    assert fixes(0) == []
    assert fixes(2) == []
    assert fixes(1) == [
        {
            "title": "Change to grow",
            "kind": "quickfix",
            "diagnostics": [editor.marks[uri][1]],
            "isPreferred": True,
            "edit": {"changes": {uri: [{"range": on_line(1, 8, 11), "newText": "grow"}]}},
        }
    ]


def test_what_may_be_renamed(editor, uri):
    editor.open(uri, "let size = 3; let b = 2\npolygon size")
    assert editor.ask("prepareRename", uri, (1, 9)) == on_line(1, 8, 12)
    with pytest.raises(JsonRpcException, match="only a name that the spec defines"):
        editor.ask("prepareRename", uri, (1, 2))
    with pytest.raises(JsonRpcException, match="already means something here: use another name"):
        editor.ask("rename", uri, (1, 9), newName="b")


def test_renaming_reaches_each_user_once_and_no_namesake(editor, uri, parts, tmp_path):
    parts.write_text("let size = 3")
    editor.open((tmp_path / "namesake.pat").as_uri(), "let size = 3")
    editor.open((tmp_path / "idle.pat").as_uri(), 'use "parts.pat"\nlet other = 1')
    second = editor.open((tmp_path / "b.pat").as_uri(), 'use "parts.pat"\nlet b = size + size')
    editor.open(uri, 'use "parts.pat"\npolygon size')
    assert editor.ask("rename", uri, (1, 8), newName="n")["changes"] == {
        parts.as_uri(): [{"range": on_line(0, 4, 8), "newText": "n"}],
        uri: [{"range": on_line(1, 8, 12), "newText": "n"}],
        second: [
            {"range": on_line(1, 8, 12), "newText": "n"},
            {"range": on_line(1, 15, 19), "newText": "n"},
        ],
    }
    assert editor.shown == []


def test_renaming_a_name_that_starts_the_text(editor, uri):
    editor.open(uri, "star\npattern star() { }")
    assert len(editor.ask("rename", uri, (0, 0), newName="sun")["changes"][uri]) == 2


@pytest.mark.parametrize("production", ["bud -> bud weight 1", "bud -> turn(angle())"])
def test_the_warning_that_chance_moves(editor, uri, production):
    editor.open(uri, f"let angle() = 1\ngrammar g {{ {production} }}")
    editor.ask("rename", uri, (1, 12), newName="tip")
    (warning,) = editor.shown
    assert warning["type"] == lsp.MessageType.Warning
    assert warning["message"].startswith("the random choices of `g`")


@pytest.mark.parametrize("line_break", ["\n", "\r\n"])
def test_formatting_keeps_the_line_breaks(editor, uri, line_break):
    editor.open(uri, f"sprout{line_break}  grow")
    whole = {"start": {"line": 0, "character": 0}, "end": {"line": 1, "character": 6}}
    assert editor.ask("formatting", uri, options={"tabSize": 2, "insertSpaces": True}) == [
        {"range": whole, "newText": f"sprout{line_break}grow{line_break}"}
    ]


@pytest.mark.parametrize(("text", "edits"), [("sprout\n", []), ("sprout  (", None)])
def test_a_tidy_or_faulty_spec_is_not_formatted(editor, uri, text, edits):
    editor.open(uri, text)
    assert editor.ask("formatting", uri, options={"tabSize": 2, "insertSpaces": True}) == edits
