"""The playground as its users meet it, in Chromium."""

import base64
from pathlib import Path

import pytest
from page_support import RELEASED_LINK, open_the_released_draft
from PIL import Image
from playwright.sync_api import expect

import patternlang


@pytest.fixture
def page(server, visit):
    return visit(server.address)


def test_type_slide_err_and_download(page, server, cli):
    assert page.digest == cli(server.folder / "star.pat", "--json").lines[0]["digest"]
    first = page.picture
    page.append("rotate 20\n")
    assert page.wait().picture != first and page.text.endswith("rotate 20\n")

    page.page.get_by_label("corners slider").fill("6")
    page.page.get_by_label("depth slider").press("ArrowRight")
    page.page.get_by_label("color").select_option("teal")
    page("#seed").fill("9")
    choices = ["--set", "corners=9", "--set", "depth=0.41", "--set", "color=teal", "--seed", "9"]
    wanted = cli("a.pat", *choices, "--json", "-o", "a.png", spec=page.text).lines[0]["digest"]
    assert page.digest == wanted
    expect(page("#results .failed")).to_contain_text("few corners")
    expect(page("#results td")).to_have_text("18")

    for label in ("SVG", "PNG", "Plot", ".pat"):
        assert cli(page.download(label), "--json", "-o", "b.svg").lines[0]["digest"] == wanted
    assert Image.open("star.png").tobytes() == Image.open("a.png").tobytes()
    assert "param corners = 9 in 3..12   # of the polygon" in Path("star.pat").read_text()

    good = page.picture
    page.append("rotat 5")
    page.wait("failed")
    expect(page("#problems")).to_contain_text("did you mean rotate?")
    expect(page(".mark.error")).to_be_visible()
    expect(page("#picture")).to_be_visible()
    assert page.picture == good
    assert Path(page.download(".pat")).read_text() == page.text


def test_editing_a_param_overrules_its_control(page):
    page.page.get_by_label("hollow").check()
    page.page.get_by_label("corners slider").fill("4")
    page.wait().write(page.text.replace("corners = 5", "corners = 4"))
    assert page.digest == patternlang.run(page.text, params={"hollow": True}).digest
    expect(page.page.get_by_label("corners", exact=True)).to_have_value("4")
    before = page.digest
    page.press("Write into spec")
    assert page.digest == before and "param hollow = true" in page.text


def test_completion_and_help(page):
    page.write("sprout\n")
    page.keys.type("branc")
    expect(page(".ace_autocomplete")).to_contain_text("branch")
    page.keys.press("Enter")
    page.keys.type(" BRA")
    expect(page(".ace_autocomplete")).to_contain_text("BRAS=")
    page.keys.press("Tab")
    page.keys.type("40\nrepeat 3 {\ngrow\n}")
    assert page.text == "sprout\nbranch BRAS=40\nrepeat 3 {\n  grow\n}"
    expect(page(".ace_rule")).to_have_text(["sprout", "branch", "grow"])
    page.append("\npattern p(size) {\nfit size\n}")
    assert page.text.endswith("  fit size\n}")
    page("#lookup").fill("deflect")
    expect(page("#entry")).to_contain_text("GA")
    page.press("Try this example")
    assert "deflect" in page.wait().text


def test_unsaved_text_is_never_lost(page, server):
    page.append("# mine")
    mine = page.text
    page.page.reload()
    assert page.wait().text == mine
    page.press("Examples")
    page(".card:has-text('growing_tree')").click()
    expect(page("#play")).to_be_visible()
    expect(page("#save")).to_be_hidden()
    assert b"<animate" in base64.b64decode(page.picture.partition(",")[2])
    page.press("Pause")
    assert b"<animate" not in base64.b64decode(page.picture.partition(",")[2])
    page.press("Examples")
    page.press("star.pat")
    assert page.wait().text == mine
    page.keys.press("Control+s")
    expect(page("#edited")).to_be_hidden()
    assert (server.folder / "star.pat").read_text() == mine


def test_no_tab_and_no_revert_destroys_a_draft(page, server, visit):
    other = visit(server.address)
    page.append("# first")
    page.page.close()
    other.append("# second")
    other.press("Revert")
    expect(other("#edited")).to_be_hidden()
    other.keys.press("Control+s")
    other.page.reload()
    assert other.wait().text == (server.folder / "star.pat").read_text()
    for words in ("# first", "# second"):
        other.press("Examples")
        other(f".drafts [title$='{words}']").click()
        assert other.wait().text.endswith(words)


def test_controls_outlast_a_failure_and_a_reload(page):
    page.page.get_by_label("corners", exact=True).fill("99")
    page.keys.press("Tab")
    page.wait("failed").page.reload()
    expect(page.wait("failed")("#digest")).to_be_empty()
    expect(page.page.get_by_label("corners", exact=True)).to_have_value("99")


def test_a_file_that_changed_on_disk(page, server):
    path = server.folder / "star.pat"
    path.write_text("polygon 7\n")
    page.page.reload()
    assert page.wait().text == "polygon 7\n"
    page.append("# mine")
    path.write_text("polygon 8\n")
    page.page.reload()
    page.wait().press("Save")
    expect(page("#sheet")).to_contain_text("has changed")
    assert path.read_text() == "polygon 8\n"
    page.press("Replace it with mine")
    expect(page("#edited")).to_be_hidden()
    assert path.read_text() == "polygon 7\n# mine"


def test_its_own_size_is_exact(page):
    page.write("figure size=300; polygon 5")
    page.wait().press("1:1")
    expect(page("#picture")).to_have_css("width", "300px")


def test_variations(page):
    page.press("Variations…")
    page.page.get_by_label("What varies").select_option("item")
    expect(page(".card img[src]")).to_have_count(12)
    page.press("item 4")
    assert page.digest == patternlang.run(page.text, item=4).digest


def test_dropped_pictures(page):
    made = patternlang.run("param n = 8; noise size=n", seed=2**62 + 1, item=2, params={"n": 9})
    made.save("made.png")
    page.drop("made.png")
    page.press("Open its spec")
    assert page.digest == made.digest
    page.write("polygon 3")
    page.drop("made.png")
    page.press("Open its spec")
    assert page.digest == made.digest
    Image.linear_gradient("L").save("plain {1}.png")
    page.drop("plain {1}.png")
    expect(page("#name")).to_have_text("plain {1}.pat")
    assert page.digest == patternlang.run(page.text).digest


def test_a_link_holds_the_spec(another, page, visit):
    page.append("# é 🌿")
    page.page.get_by_label("hollow").check()
    link = page.wait().shared_link()
    assert "token" not in link
    theirs = visit(another(link).address)
    assert (theirs.text, theirs.digest) == (page.text, page.digest)
    theirs.page.evaluate("location.hash = '#spec=eJyr'")
    expect(theirs("#sheet")).to_contain_text("That link is damaged")


def test_a_draft_is_not_taken_for_a_damaged_links_spec(page, server, visit):
    page.append("# mine")
    other = visit(server.address + RELEASED_LINK[:-20])
    assert other.text.endswith("# mine")
    expect(other("#sheet")).to_contain_text("star.pat, is not from it")


def test_the_sites_address_is_set_once(page):
    page.press("Share")
    expect(page("#sheet")).to_contain_text("opens only with")
    field = page.page.get_by_label("The site's address")
    field.fill("javascript://alert(1)")
    field.press("Enter")
    expect(page("#sheet")).to_contain_text("not the address of a site")
    field.fill(" school.example/patterns#top ")
    field.press("Enter")
    expect(page("#sheet")).to_contain_text("Anyone who can reach the site")
    page.page.reload()
    assert page.wait().shared_link().startswith("https://school.example/patterns/#spec=")


def test_a_link_reads_only_the_files_that_it_is_given(page, server):
    patternlang.run("noise size=4").save(server.folder / "private.png")
    page.write('load "private.png"')
    digest = page.digest
    link = page.shared_link()
    Path("private.png").write_bytes((server.folder / "private.png").read_bytes())
    page.drop("private.png")
    page.press("Use it as an input")
    page.wait().page.goto(link)
    expect(page("#problems")).to_contain_text("not among the inputs")
    page.drop("private.png")
    page.press("Use it as an input")
    assert page.digest == digest


def test_a_link_of_format_1_still_opens(server, visit):
    page = visit(server.address + RELEASED_LINK)
    assert page.digest == patternlang.run("noise size=9", seed=7, item=2).digest


def test_a_draft_as_release_1_1_0_stored_it_still_opens(page):
    open_the_released_draft(page)
    assert page.wait().digest == patternlang.run("noise size=9", seed=7, item=2).digest


def test_a_newer_edit_ends_a_long_run_and_a_limit_is_survived(page):
    page.write("noise size=400; repeat 4000000 { become 1 - cell }")
    expect(page("#stop")).to_be_visible()
    page.write("noise size=1000000")
    expect(page("#problems")).to_contain_text("limit")
    page.write("polygon 3")
    assert page.digest == patternlang.run("polygon 3").digest


def test_text_never_becomes_markup(page):
    tag = "<img id=made src=x>"
    page.write(f'param p = "{tag}" in ["{tag}"] # {tag}\ntext p; record a=p; expect false, "{tag}"')
    expect(page("#results td")).to_have_text(tag)
    page(".ace_gutter-cell.ace_warning").hover()
    expect(page(".ace_tooltip:visible")).to_contain_text(tag)
    page.append(f'\nload "{tag}"')
    expect(page("#problems")).to_contain_text(tag)
    assert page("#made").count() == 0


def test_by_keyboard_on_a_small_screen_in_the_dark(page):
    reached = set()
    for _ in range(45):
        page.keys.press("Tab")
        reached.add(page.page.evaluate("document.activeElement.id"))
    assert reached >= {
        "examples",
        "open",
        "link",
        "save",
        "lookup",
        "variations",
        "seed",
        "control-3",
    }
    assert page.page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == [
        1366,
        660,
    ]
    expect(page("body")).to_have_css("background-color", "rgb(255, 255, 255)")
    page.page.emulate_media(color_scheme="dark")
    expect(page("#editor")).to_have_css("background-color", "rgb(27, 31, 35)")


def test_dragging_turns_a_tree_in_space(page):
    page.write("sprout at=[0, 0, 0]; repeat 15 { grow; branch }\n")
    expect(page("#stage.turnable")).to_be_visible()
    digest, front = page.digest, page.picture
    box, mouse = page("#stage").bounding_box(), page.page.mouse
    mouse.move(box["x"] + 200, box["y"] + 100)
    mouse.down()
    mouse.move(box["x"] + 140, box["y"] + 120)
    expect(page("#wires")).to_be_visible()
    mouse.up()
    expect(page("#picture")).not_to_have_attribute("src", front)
    assert page.text.endswith("figure view=[30, 10]\n") and page.digest == digest


def test_flicker_waits_to_be_started(page):
    moving = "polygon 3; repeat 2 { rotate 9; frame }"
    page.write(f"# no flicker here\n{moving}")
    expect(page("#play")).to_have_text("Pause")
    page.write(f"figure flicker=true\n{moving}")
    expect(page("#play")).to_have_text("Play")
