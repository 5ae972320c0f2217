"""The language server's answers where several documents, lines or namesakes are in play."""

from types import SimpleNamespace

import pytest
from lsprotocol import types as lsp

from patternlang.lsp.documents import DocumentText, OpenDocuments
from patternlang.lsp.server import Answers


class Server:
    """Stands in for pygls, and keeps the URIs for which marks were published."""

    workspace = SimpleNamespace(position_encoding=None)

    def __init__(self):
        self.published = []

    def text_document_publish_diagnostics(self, params):
        self.published.append(params.uri)


@pytest.fixture
def server():
    return Server()


@pytest.fixture
def answers(server):
    return Answers(server)


@pytest.fixture
def opened(answers, tmp_path):
    """Saves a spec and opens it."""

    def open_one(name, text):
        (tmp_path / name).write_text(text)
        uri = (tmp_path / name).as_uri()
        answers.opened(lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(uri, "", 1, text)))
        return lsp.TextDocumentIdentifier(uri)

    return open_one


def lines(first, last):
    return lsp.Range(lsp.Position(first, 0), lsp.Position(last, 0))


@pytest.mark.parametrize("line", [2, 3, 50])
def test_any_line_beyond_the_last_is_the_end(line):
    assert DocumentText("abc\nde", "utf-8").offset(lsp.Position(line, 1)) == 6


@pytest.mark.parametrize(("encoding", "units"), [("utf-8", 40), ("utf-16", 20), ("utf-32", 10)])
def test_the_units_of_a_long_line(encoding, units):
    assert DocumentText("", encoding).units("🌳" * 10) == units


def test_every_offset_of_lines_of_many_lengths():
    texts = ["a" * length for length in (0, 1, 2, 3, 7, 0, 4, 300, 5)]
    document = DocumentText("\r\n".join(texts), "utf-16")
    places = [
        lsp.Position(line, column)
        for line, text in enumerate(texts)
        for column in range(len(text) + 1)
    ]
    assert [document.position(offset) for offset in range(len(places))] == places
    assert [document.offset(place) for place in places] == list(range(len(places)))


def test_a_changed_document_is_checked_first_and_each_user_once(server, opened):
    opened("parts.pat", "let n = 3")
    first, changed, last = (opened(f"{name}.pat", 'use "parts.pat"').uri for name in "abc")
    server.published.clear()
    opened("b.pat", 'use "parts.pat"\n')
    assert server.published == [changed, first, last]


def test_a_document_that_was_never_opened_can_be_closed(server):
    documents = OpenDocuments(server)
    documents.forget("untitled:1")
    assert list(documents.analyse_after_change("untitled:1")) == []


def test_a_place_in_a_closed_file_is_counted_in_utf_16(answers, opened, tmp_path):
    (tmp_path / "parts.pat").write_text('let a = "🌳"; let b = 3', "utf-8")
    user = opened("a.pat", 'use "parts.pat"\npolygon b')
    found = answers.definition(lsp.DefinitionParams(user, lsp.Position(1, 8)))
    assert found.range == lsp.Range(lsp.Position(0, 18), lsp.Position(0, 19))


@pytest.mark.parametrize(
    ("first", "last", "words"),
    [(0, 0, []), (0, 2, ["grow"]), (0, 4, ["grow", "branch"]), (2, 2, []), (2, 4, ["branch"])],
)
def test_quick_fixes_for_a_selection(answers, opened, first, last, words):
    document = opened("a.pat", "sprout\ngrw\n\nbrnch\n")
    asked = lsp.CodeActionParams(document, lines(first, last), lsp.CodeActionContext([]))
    assert [fix.title for fix in answers.quick_fixes(asked)] == [f"Change to {w}" for w in words]


@pytest.mark.parametrize("used", ["parts.pat", "0.pat"])
def test_a_mistake_in_a_used_spec_gets_no_quick_fix(answers, opened, tmp_path, used):
    (tmp_path / used).write_text("let a = sine(1)")
    document = opened("a.pat", f'use "{used}"\nsprout; grw')
    asked = lsp.CodeActionParams(document, lines(0, 2), lsp.CodeActionContext([]))
    assert [fix.title for fix in answers.quick_fixes(asked)] == ["Change to grow"]


@pytest.mark.parametrize("used", ["parts.pat", "0.pat"])
def test_renaming_passes_over_other_names_in_each_user(answers, opened, used):
    parts = opened(used, "let a = 1; let z = 2; let n = 3; let m = n")
    user = opened("b.pat", f'use "{used}"\nlet f(n) = n\npolygon a + z + m + n')
    asked = lsp.RenameParams(text_document=parts, position=lsp.Position(0, 26), new_name="count")
    starts = {
        uri: [(edit.range.start.line, edit.range.start.character) for edit in edits]
        for uri, edits in answers.rename(asked).changes.items()
    }
    assert starts == {parts.uri: [(0, 26), (0, 41)], user.uri: [(2, 20)]}


@pytest.mark.parametrize(
    ("channels", "text"),
    [
        ((0, 0.5, 0.999, 0), "#0080ff00"),
        ((1, 1, 1, 1), "#ffffff"),
        ((0.8, 0.6, 1, 0.996), "#cc99fffe"),
    ],
)
def test_a_picked_colour_is_rounded_to_bytes(answers, opened, channels, text):
    picked = lsp.Color(*map(float, channels))
    asked = lsp.ColorPresentationParams(opened("a.pat", ""), picked, lines(0, 0))
    assert [shown.label for shown in answers.color_text(asked)] == [f'"{text}"']


@pytest.mark.parametrize("text", ["sprout;grow\n", "  sprout; grow\n", "sprout; grow"])
def test_any_untidiness_is_formatted(answers, opened, text):
    asked = lsp.DocumentFormattingParams(opened("a.pat", text), lsp.FormattingOptions(2, True))
    assert [edit.new_text for edit in answers.format(asked)] == ["sprout; grow\n"]
