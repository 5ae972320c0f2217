"""The language server, through pytest-lsp's client and through Neovim."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities
from support import ROOT

import patternlang

COMMAND = [sys.executable, "-m", "patternlang", "lsp"]
PAGE = (ROOT / "docs" / "editors.md").read_text("utf-8")
# The tree takes two UTF-16 units, and the editor does not end a line at U+2028.
TEXT = 'let größe = 2 # \u2028\r\nshow "🌳"; polygon 3, raduis=größe\r\nfill   "teal"\r\n'


@pytest_lsp.fixture(config=ClientServerConfig(server_command=COMMAND))
async def client(lsp_client: LanguageClient):
    await lsp_client.initialize_session(
        lsp.InitializeParams(client_capabilities("visual-studio-code"))
    )
    yield
    await lsp_client.shutdown_session()


async def opened(client, path, text):
    client.text_document_did_open(
        lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(path.as_uri(), "patternlang", 1, text))
    )
    await client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    return lsp.TextDocumentIdentifier(path.as_uri())


def place(found):
    return found.start.line, found.start.character, found.end.character


@pytest.mark.asyncio
@pytest.mark.parametrize(
    ("ending", "chance", "warns"),
    [
        (" weight 1", "", True),
        (", turn(rand)", "", True),
        (" weight 1", ', chance="lineage"', False),
        ("", "", False),
    ],
)
async def test_renaming_a_symbol_warns_if_it_moves_chance(client, tmp_path, ending, chance, warns):
    text = f'grammar g {{ bud -> "F", bud{ending} }}\nderive g, 3{chance}\n'
    document = await opened(client, tmp_path / "a.pat", text)
    edit = await client.text_document_rename_async(
        lsp.RenameParams(text_document=document, position=lsp.Position(0, 13), new_name="tip")
    )
    assert len(edit.changes[document.uri]) == 2
    assert ["another pattern" in shown.message for shown in client.messages] == [True] * warns


@pytest.mark.asyncio
async def test_every_request_with_wide_characters_and_crlf(client, tmp_path):
    document = await opened(client, tmp_path / "ä b.pat", TEXT)
    (mistake,) = client.diagnostics[document.uri]
    assert place(mistake.range) == (1, 22, 28) and "did you mean `radius`" in mistake.message

    asked = lsp.CodeActionParams(document, mistake.range, lsp.CodeActionContext([mistake]))
    (fix,) = await client.text_document_code_action_async(asked)
    assert fix.edit.changes[document.uri] == (lsp.TextEdit(mistake.range, "radius"),)

    at = {"text_document": document, "position": lsp.Position(1, 31)}
    assert place(
        (await client.text_document_definition_async(lsp.DefinitionParams(**at))).range
    ) == (0, 4, 9)
    assert place((await client.text_document_hover_async(lsp.HoverParams(**at))).range) == (
        1,
        29,
        34,
    )
    edit = await client.text_document_rename_async(lsp.RenameParams(**at, new_name="r"))
    assert [place(one.range) for one in edit.changes[document.uri]] == [(0, 4, 9), (1, 29, 34)]
    with pytest.raises(JsonRpcException, match="not a name"):
        await client.text_document_rename_async(lsp.RenameParams(**at, new_name="2"))

    at["position"] = lsp.Position(1, 22)
    assert "radius=" in [
        one.insert_text
        for one in await client.text_document_completion_async(lsp.CompletionParams(**at))
    ]
    helped = await client.text_document_signature_help_async(lsp.SignatureHelpParams(**at))
    assert helped.signatures[0].label.startswith("polygon ")

    (symbol,) = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(document))
    (swatch,) = await client.text_document_document_color_async(lsp.DocumentColorParams(document))
    assert (
        symbol.name == "größe"
        and place(swatch.range) == (2, 7, 13)
        and swatch.color.green == 128 / 255
    )
    (text,) = await client.text_document_color_presentation_async(
        lsp.ColorPresentationParams(document, swatch.color, swatch.range)
    )
    assert text.label == '"#008080"'
    (edit,) = await client.text_document_formatting_async(
        lsp.DocumentFormattingParams(document, lsp.FormattingOptions(2, True))
    )
    assert edit.new_text.endswith('größe\r\nfill "teal"\r\n') and edit.range.end == lsp.Position(
        3, 0
    )


@pytest.mark.asyncio
async def test_through_use_with_unsaved_text(client, tmp_path):
    (tmp_path / "parts.pat").write_text("pattern star() { polygn 5 }")
    main = await opened(client, tmp_path / "main.pat", 'seed 1\nuse "parts.pat"\nstar')
    (mistake,) = client.diagnostics[main.uri]
    assert mistake.range.start.line == 1 and mistake.related_information[0].location.uri.endswith(
        "parts.pat"
    )

    parts = await opened(client, tmp_path / "parts.pat", "\npattern star() { polygon 5 }")
    found = await client.text_document_definition_async(
        lsp.DefinitionParams(main, lsp.Position(2, 1))
    )
    assert (found.uri, place(found.range)) == (parts.uri, (1, 8, 12)) and not client.diagnostics[
        main.uri
    ]
    edit = await client.text_document_rename_async(
        lsp.RenameParams(text_document=parts, position=lsp.Position(1, 9), new_name="sun")
    )
    assert {uri: len(edits) for uri, edits in edit.changes.items()} == {main.uri: 1, parts.uri: 1}


@pytest.mark.asyncio
async def test_it_follows_typing_and_runs_nothing(client, tmp_path):
    document = await opened(
        client, tmp_path / "a.pat", 'load "absent.png"\nrepeat until false { vote 9 }'
    )
    assert not client.diagnostics[document.uri]
    change = lsp.TextDocumentContentChangeWholeDocument("polygon 3 +\nfil 2")
    client.text_document_did_change(
        lsp.DidChangeTextDocumentParams(
            lsp.VersionedTextDocumentIdentifier(2, document.uri), [change]
        )
    )
    await client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    assert [one.range.start.line for one in client.diagnostics[document.uri]] == [0, 1]


@pytest.mark.skipif(not shutil.which("nvim"), reason="Neovim is not installed")
def test_the_manuals_lines_for_neovim(folder):
    Path("init.lua").write_text(re.search(r"```lua\n(.*?)```", PAGE, re.S)[1])
    Path("a.pat").write_bytes('show "🌳é"; sprout; branch DLB=2\r\n'.encode())
    Path("look.lua").write_text("""
        vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
        local found = vim.diagnostic.get(0)[1]
        io.stdout:write(vim.api.nvim_get_current_line():sub(found.col + 1, found.end_col))
    """)
    env = {
        **os.environ,
        "HOME": str(folder),
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    command = ["nvim", "--headless", "-u", "init.lua", "a.pat", "+luafile look.lua", "+qa!"]
    assert (
        subprocess.run(command, env=env, capture_output=True, text=True, timeout=90).stdout == "DLB"
    )


def test_the_other_editors_start_the_same_server():
    helix = tomllib.loads(re.search(r"```toml\n(.*?)```", PAGE, re.S)[1])
    assert helix["language-server"]["patternlang"] == {"command": "patternlang", "args": ["lsp"]}
    extension = json.loads((ROOT / "grammar" / "vscode" / "package.json").read_text())
    (grammar,) = extension["contributes"]["grammars"]
    assert (
        json.loads((ROOT / "grammar" / grammar["path"]).read_text())["scopeName"]
        == grammar["scopeName"]
    )
    assert extension["version"] == patternlang.__version__
