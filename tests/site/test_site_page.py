"""The site as its visitors meet it, in Chromium."""

import shutil
from pathlib import Path

import numpy as np
import pinned
import pytest
import site_support
from example_links import fragment_with
from page_support import RELEASED_LINK, Visitor, open_the_released_draft
from PIL import Image
from playwright.sync_api import expect
from site_support import SITE
from support import write_map

import patternlang
from patternlang.playground.server import EDITOR_FOLDER

LONG = "noise size=300; repeat 40000 { become 1 - cell }"
KEPT = "navigator.serviceWorker.ready.then(() => true)"


def digest_of(spec, **choices):
    return patternlang.run(spec, **choices).digest


def follow(page, fragment):
    page.page.evaluate("(fragment) => location.hash = fragment", fragment)


def test_slide_err_complete_and_download(page, cli):
    spec = 'param n = 5 in 3..12\npolygon n\nfill "gold"\n'
    page.write(spec)
    page.page.get_by_label("n slider").fill("4")
    wanted = digest_of(spec, params={"n": 7})
    assert page.digest == wanted
    for label in ("SVG", "PNG", ".pat"):
        assert cli(page.download(label), "--json", "-o", "b.svg").lines[0]["digest"] == wanted

    page.append("rotat")
    expect(page(".ace_autocomplete")).to_contain_text("rotate")
    page.keys.type(" 5")
    page.wait("failed")
    expect(page("#problems")).to_contain_text("did you mean rotate?")
    expect(page(".mark.error")).to_be_visible()

    for name in ("welcome.svg", "welcome.png"):
        page.write("polygon 3")
        page.wait().drop(name)
        if name.endswith(".png"):
            page.press("Open its spec")
        expect(page("#editor")).to_contain_text("gold")
        assert page.digest == wanted


def test_progress_and_stop(page):
    page.write(LONG)
    page.page.wait_for_function("() => document.getElementById('progress').position > 0")
    (worker,) = page.page.workers
    page.press("Stop")
    page.wait("stopped")
    expect(page("#progress")).to_be_hidden()
    page.write("polygon 6")
    assert page.digest == digest_of("polygon 6")
    assert page.page.workers == [worker], "Python need not be loaded again"


def test_a_long_specs_download_holds_nothing_up(page):
    page.write(LONG)
    page.press("Stop")
    assert Path(page.download(".pat")).read_text() == LONG
    page.press("PNG")
    page("#sheet").get_by_role("button", name="Stop").click()
    page.write("polygon 6")
    assert page.digest == digest_of("polygon 6")


def test_a_dropped_outline_is_drawn(page):
    Path("leaf.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0Q9 3 4 9Z"/></svg>'
    )
    page.drop("leaf.svg")
    expect(page("#name")).to_have_text("leaf.pat")
    assert page.digest == digest_of('draw outline("leaf.svg")')


def test_an_example_opens_while_a_long_run_goes_on(page):
    page.write(LONG)
    expect(page("#stop")).to_be_visible()
    page.press("Examples")
    page(".card:has-text('hilbert')").click()
    expect(page("#name")).to_have_text("hilbert.pat")
    assert page.digest == patternlang.run_example("classics/hilbert").digest


def test_a_worker_that_does_not_stop_is_replaced_and_keeps_the_files(page):
    Image.linear_gradient("L").save("ramp.png")
    page.drop("ramp.png")
    expect(page("#name")).to_have_text("ramp.pat")
    page.wait()
    (worker,) = page.page.workers
    worker.evaluate("setTimeout(() => { for (;;); })")
    page.append("#")
    page.press("Stop")
    page.append("#")
    assert page.digest == digest_of('load "ramp.png"')
    assert page.page.workers != [worker]


def test_variations(page):
    page.write("noise size=5")
    page.wait().press("Variations…")
    expect(page(".card img[src]")).to_have_count(12)
    page.press("seed 4")
    assert page.digest == digest_of("noise size=5", seed=4)


@pytest.mark.parametrize(
    ("name", "mode"),
    [("a.png", "P"), ("b.png", "RGBA"), ("c.jpg", "L"), ("d.jpg", "RGB"), ("e.webp", "RGB")],
)
def test_a_dropped_picture_is_loaded(page, name, mode):
    pixels = np.random.default_rng(1).integers(0, 256, (20, 30, 3), np.uint8)
    turned = Image.Exif()
    turned[0x0112] = 6
    Image.fromarray(pixels).convert(mode).save(name, exif=turned, lossless=True)
    page.drop(name)
    expect(page("#name")).to_have_text(f"{name[0]}.pat")
    here = patternlang.run(page.wait().text)
    shown = np.asarray(Image.open(page.download("PNG")), int)
    assert shown.shape == np.shape(here.image()) and abs(shown - here.image()).max() <= 3
    if name.endswith(".png"):
        assert page.digest == here.digest
    else:
        expect(page("#problems")).to_contain_text("the browser has decoded it")


def test_a_used_spec_is_dropped_in(page):
    Path("sizes.pat").write_text("let corners() = 7\n")
    page.write('use "sizes.pat"; polygon corners()')
    expect(page("#problems")).to_contain_text("drop the file")
    page.drop("sizes.pat")
    page.press("Use it here")
    assert page.digest == digest_of("polygon 7")


def test_what_it_cannot_do_is_said_with_the_command(page, cli):
    write_map("land.tif", np.eye(4, dtype=np.uint8))
    page.drop("land.tif")
    expect(page("#problems")).to_contain_text("GeoTIFF")
    expect(page("#problems")).to_contain_text(".[geo]")
    expect(page("#problems")).to_contain_text("run patternlang")
    Image.new("P", (3, 3)).save("a.gif")
    page.drop("a.gif")
    expect(page("#problems")).to_contain_text("not GIF")

    page.write("noise size=8; repeat 2 { vote 1; frame }")
    page.wait().press("More…")
    commands = page("#sheet dd").all_inner_texts()
    page.download("Download a.pat")
    assert "patternlang a.pat -o a.mp4" in commands
    Path("a.gif").unlink()
    for command in commands:
        assert cli(*command.replace('"', "").split()[1:]).status == 0, command


def test_released_links_and_drafts_open(page):
    wanted = digest_of("noise size=9", seed=7, item=2)
    page.press("Open…")
    field = page.page.get_by_label("Or a link")
    field.fill(f"http://127.0.0.1:8966/{RELEASED_LINK}")
    field.press("Enter")
    expect(page("#editor")).to_contain_text("noise")
    assert page.digest == wanted
    open_the_released_draft(page)
    assert page.digest == wanted


def test_a_link_reads_nothing_and_holds_only_so_much(page):
    Image.new("L", (2, 2)).save("mine.png")
    page.drop("mine.png")
    expect(page("#name")).to_have_text("mine.pat")
    granted = {"received": {"inputs": ["mine.png"], "given": ["mine.png"]}, "beside": True}
    follow(page, fragment_with(text='load "mine.png"', **granted))
    expect(page("#problems")).to_contain_text("there is no file mine.png")
    follow(page, fragment_with(text="polygon 3", settings={"n": 4}))
    expect(page("#problems")).to_contain_text("damaged")
    follow(page, fragment_with(text="#" * 30_000_000))
    expect(page("#sheet")).to_contain_text("That link is damaged")


def test_a_shared_link_opens_for_someone_else(page, site, visit):
    page.write("param n = 4 in 3..9; noise size=n # é 🌿")
    page.page.get_by_label("n slider").fill("3")
    link = page.wait().shared_link()
    assert link.startswith(f"{site}playground/#spec=")
    # The address that someone sets may be that of the site's front page.
    theirs = visit(link.replace("playground/", ""))
    assert (theirs.text, theirs.digest) == (page.text, page.digest)


def test_search_the_manual_open_an_example_and_go_offline(visit):
    with site_support.hosted() as host:
        page = visit.tab(host.address)
        page.page.evaluate(KEPT)
    page.page.goto(f"{host.address}search.html?q=michelson")
    page("#search-results a[href*='reference/']").first.click()
    page("p.try a").first.click()
    assert page.digest == digest_of(page.text)
    page.press("Examples")
    page.page.wait_for_function("() => document.querySelector('.card img').naturalWidth > 0")
    page(".card:has-text('fig05_cat')").click()
    expect(page("#name")).to_have_text("fig05_cat.pat")
    page.wait().page.get_by_role("link", name="Manual").click()
    page.page.get_by_role("link", name="Open the playground").click()
    page.wait().page.goto(f"{host.address}playground")
    page.wait()


def test_a_new_version_takes_over_once_the_old_tabs_close(visit, folder):
    site = Path(shutil.copytree(SITE, folder / SITE.name))
    with site_support.hosted(site) as host:
        old = visit.tab(host.address)
        old.page.evaluate(KEPT)
        for changed in (site / "index.html", folder / "outside.html"):
            changed.write_text("<link rel=icon href=data:,>new")
        worker = site / "offline.js"
        worker.write_text(worker.read_text().replace('VERSION = "', 'VERSION = "new'))
        old.page.reload()
        old.page.evaluate(
            """async () => {
              const registration = await (await navigator.serviceWorker.ready).update();
              while (!registration.waiting) await new Promise((go) => setTimeout(go, 50));
            }"""
        )
        expect(old("h1")).to_contain_text("patternlang")
        old.page.close()
        outside = visit.tab(f"{host.address}../outside.html")
        outside.page.evaluate(
            """async () => {
              while ((await caches.keys()).length > 1) await new Promise((go) => setTimeout(go, 50));
            }"""
        )
        expect(visit.tab(host.address)("body")).to_have_text("new")


def test_little_is_fetched_before_the_first_picture(browser):
    with site_support.hosted() as host, Visitor(browser, service_workers="block") as visit:
        visit(f"{host.address}playground/")
        assert 10e6 < host.bytes_sent < 30e6


def test_on_a_phone_and_by_keyboard(browser, site):
    phone = {"viewport": {"width": 390, "height": 750}, "is_mobile": True, "has_touch": True}
    with Visitor(browser, service_workers="block", **phone) as visit:
        page = visit(f"{site}playground/")
        width = "document.documentElement.scrollWidth"
        assert page.page.evaluate(width) == 390
        page.page.get_by_label("light slider").tap()
        expect(page.wait()("#picture")).to_be_in_viewport(ratio=1)

        reached = set()
        for _ in range(45):
            page.keys.press("Tab")
            reached.add(page.page.evaluate("document.activeElement.id"))
        assert reached >= {"manual", "examples", "open", "formats", "link", "control-3"}
        for name in ("Examples", "Open…", "More…", "Share"):
            page.page.get_by_role("button", name=name, exact=True).press("Enter")
            expect(page("#sheet")).to_be_in_viewport(ratio=1)
            assert page("#sheet").evaluate("(sheet) => sheet.scrollWidth <= sheet.clientWidth")
            page.keys.press("Escape")
        for path in ("", "docs/gallery.html", "docs/tutorial.html"):
            page.page.goto(site + path)
            assert page.page.evaluate(width) == 390, path


def test_the_manual_is_highlighted_and_linked():
    assert '<span class="nf">sprout</span>' in (SITE / "index.html").read_text("utf-8")
    gallery = (SITE / "docs" / "gallery.html").read_text("utf-8")
    assert 'href="../specs/biology/oak.html"' in gallery


def test_the_editor_is_the_pinned_release_unchanged():
    assert {
        path.name: path.read_bytes() for path in EDITOR_FOLDER.iterdir()
    } == pinned.editor_files()


def test_a_download_with_another_hash_is_refused(monkeypatch):
    monkeypatch.setitem(pinned.PINS["pip"]["lark"], "sha256", "0" * 64)
    with pytest.raises(SystemExit, match="which is not the one"):
        pinned.files_of("pip", "lark")
