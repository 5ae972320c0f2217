"""Gives each spec in the manual a link that opens it in the site's playground."""

import base64
import json
import re
import zlib
from typing import NamedTuple

import pages
from pictures import file_name_for

SPEC_BLOCK = re.compile(r"^```pat\n(.*?)^```\n", re.M | re.S)
_OWN_NAME = re.compile(r"# (\S+\.pat)")
_USUAL_NAME = "example.pat"


def fragment_with(**fields: object) -> str:
    """Return the end of a link, as `static/links.js` reads it."""
    usual = {"patternlang": 1, "name": _USUAL_NAME, "seed": "", "item": "", "settings": {}}
    packed = zlib.compress(json.dumps(usual | fields).encode(), 9)
    return "#spec=" + base64.urlsafe_b64encode(packed).decode().rstrip("=")


class LinkedSpec(NamedTuple):
    name: str
    text: str
    uses: dict[str, str]

    def address(self, depth: int) -> str:
        """Return its link from a page so many folders deep."""
        return f"{'../' * depth}playground/{fragment_with(**self._asdict())}"

    def paragraph(self, depth: int) -> str:
        return f'<p class="try"><a href="{self.address(depth)}">Open in the playground</a></p>'


def with_links(page: str, depth: int) -> str:
    """Return a page with a link beneath each spec. One may use an earlier one that has a name."""
    named = {}

    def linked(block: re.Match[str]) -> str:
        text = block[1]
        uses = {name: used for name, used in named.items() if f'use "{name}"' in text}
        name = _USUAL_NAME
        if own_name := _OWN_NAME.match(text):
            name = own_name[1]
            named[name] = text
        return f"{block[0]}\n{LinkedSpec(name, text, uses).paragraph(depth)}\n\n"

    return SPEC_BLOCK.sub(linked, page)


def with_linked_pictures(core_page: str) -> str:
    """Return the page of the core, with a link beneath the picture of each row's spec."""
    for title, text in pages.CORE_EXAMPLES.items():
        end_of_picture = f"/{file_name_for(title)}.webp)"
        address = LinkedSpec(_USUAL_NAME, f"{text}\n", {}).address(depth=1)
        core_page = core_page.replace(
            end_of_picture, f'{end_of_picture}<br><a href="{address}">Open</a>'
        )
    return core_page
