"""Drives the playground's page in Chromium, whether a server or the site stands behind it."""

import base64
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=45_000)


class Page:
    def __init__(self, page):
        self.page, self.keys = page, page.keyboard

    def __call__(self, selector):
        return self.page.locator(selector)

    def wait(self, state="ready"):
        expect(self("body")).to_have_attribute("data-state", state)
        return self

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def write(self, text):
        self("#editor .ace_content").click()
        self.keys.press("Control+a")
        self.keys.insert_text(text)

    def append(self, text):
        self("#editor .ace_content").click()
        self.keys.press("Control+End")
        self.keys.type(text)

    def drop(self, path):
        files = self.page.evaluate_handle(
            """([name, data]) => {
              const moved = new DataTransfer();
              moved.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
              return moved;
            }""",
            [path, base64.b64encode(Path(path).read_bytes()).decode()],
        )
        self("#editor .ace_content").dispatch_event("drop", {"dataTransfer": files})

    def download(self, label):
        with self.page.expect_download() as started:
            self.press(label)
        started.value.save_as(started.value.suggested_filename)
        return started.value.suggested_filename

    @property
    def text(self):
        return self.page.evaluate("ace.edit('editor').getValue()")

    @property
    def digest(self):
        return self.wait()("#digest").get_attribute("title")

    @property
    def picture(self):
        return self("#picture").get_attribute("src")

    def shared_link(self):
        self.press("Share")
        expect(self("#sheet")).to_contain_text("Copied")
        self.press("Close")
        return self.page.evaluate("navigator.clipboard.readText()")


def chromium_path():
    names = "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    """A browser that can reach only this machine."""
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=chromium_path(), args=[offline])


class Visitor:
    """Someone with a new profile. No script may fail, and nothing may be asked of another host."""

    def __init__(self, browser, **options):
        usual = {
            "viewport": {"width": 1366, "height": 660},
            "permissions": ["clipboard-read", "clipboard-write"],
        }
        self.context = browser.new_context(**usual | options)
        self.troubles = []
        self._is_on_the_site = False
        self.context.on("weberror", lambda error: self.troubles.append(error.error))
        self.context.on("console", self._hear)
        self.context.on("request", self._watch)

    def _hear(self, said):
        # A run on the site learns that it is stopped by failing to load a blob.
        is_a_stop = self._is_on_the_site and said.location["url"].startswith("blob:")
        if said.type == "error" and not is_a_stop:
            self.troubles.append(said.text)

    def _watch(self, request):
        self._is_on_the_site |= request.url.endswith("/to-worker.js")
        if not request.url.startswith(("http://127.0.0.1:", "blob:", "data:")):
            self.troubles.append(request.url)

    def tab(self, address):
        page = self.context.new_page()
        page.goto(address)
        return Page(page)

    def __call__(self, address):
        """Open the playground, and wait for its picture."""
        return self.tab(address).wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
        assert not self.troubles, self.troubles


RELEASED_LINK = "#spec=eJw1jMsKg1AMRH8lZC2C3fSFHxPoIBd6o5gIpXL_vYnFTZg5Z8jOi7hj1bfoxA8aOmKViogsfTgO4Ph4gkVWqaQ00u1JOhcDWfli1BwZ8MrRNUtx1CyXv3EvOlmAnfW458c7txaLzXDY1n4Z0So_"
RELEASED_DRAFT = {
    "key": "example:classics/koch",
    "name": "koch.pat",
    "text": "param n = 4; noise size=n # kept",
    "base": "noise size=4",
    "stored": "param n = 4; noise size=n # kept",
    "id": "kept",
    "seed": "7",
    "item": "2",
    "settings": {"n": {"text": "9"}},
    "uses": {},
    "controls": [],
    "aside": False,
    "time": 1_790_000_000_000,
}
"""A link of format 1, and a draft as 1.1.0 stored it. Both make `noise size=9`, seed 7, item 2."""


def open_the_released_draft(page):
    keep = "(draft) => localStorage.setItem('patternlang.draft.kept', JSON.stringify(draft))"
    page.page.evaluate(keep, RELEASED_DRAFT)
    page.press("Examples")
    page(".drafts [title$='# kept']").click()
    expect(page("#editor")).to_contain_text("# kept")
