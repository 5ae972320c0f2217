"""The specs that the page can open, and the one file that it can save."""

import codecs
import hashlib
import os
import threading
from pathlib import Path, PureWindowsPath

from patternlang.api import examples
from patternlang.api.rewriting import chosen_item, literal
from patternlang.api.spec import Spec
from patternlang.export import recipe
from patternlang.formats.disk import output, text
from patternlang.formats.disk.files import input_hash, read_bytes
from patternlang.formats.pictures import embedded
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault
from patternlang.playground.report import Json

WELCOME = """\
# Welcome. Change anything here, or move a slider.
patternlang 1
seed 2
param size = 2500 in 100..20000
param angle = 35 in 5..90     # of each new branch
param light = 1.0 in 0..4     # the pull upwards
param color = "seagreen" in ["seagreen", "indigo", "black"]

sprout
repeat until NT >= size {
  grow ST=2, bias=light
  branch DDL=4, BRAS=angle, STBR=6
}
stroke width=0.16 * tips_carried^0.4, color=color

record points=NT, tips=tips
expect tips > 20, "it has more than 20 tips"
"""


class FileChanged(Fault):
    """Raised on saving if another program has changed the file since the page last saw it."""


def _document(key: str, name: str, spec: str, **more: object) -> Json:
    """Return a document for the page. Its `key` says where it came from, and finds its drafts."""
    name = f"{PureWindowsPath(name).stem}.pat"
    return {"key": key, "name": name, "text": spec, "item": chosen_item(spec), **more}


def welcome() -> Json:
    """Return the document that the page opens when no spec is named."""
    return _document("welcome", "welcome", WELCOME)


def example(name: str) -> Json:
    """Return the document for a shipped example, with the specs that it uses."""
    path = examples.catalog().get(name)
    if path is None:
        raise Fault(f"there is no example called {name}")
    program = Spec.from_file(path).program
    return _document(f"example:{name}", name, program.source.text, uses=program.files.uses)


def _as_typed(given: Json) -> Json:
    """Turn a stored setting that is not a string into the text that would be typed for it.

    JavaScript would round a large number, and forget that 1.0 is no whole number.
    """
    value = given.get("value", "")
    if isinstance(value, str):
        return given
    return {"text": literal(value)}


def _decoded(data: bytes, name: str, limits: Limits) -> str:
    # No encoding takes more than four bytes for a character.
    limits.check("source", len(data) / 4)
    spec, _ = text.decode(data, name)
    return spec


def _key_of_dropped(data: bytes) -> str:
    return f"dropped:{input_hash(data)}"


def _of_picture(carried: recipe.Recipe, data: bytes) -> Json:
    """Return the document for the spec in a picture.

    The page sends `received` back with each run: it says what the untrusted spec may read.
    """
    settings = {name: _as_typed(given) for name, given in carried.settings.items() if given}
    return _document(
        _key_of_dropped(data),
        carried.name,
        carried.spec,
        uses=carried.uses,
        received={"inputs": list(carried.inputs), "settings": settings},
        seed=str(carried.seed),
        item=str(carried.item),
        settings=settings,
    )


def from_bytes(name: str, data: bytes, limits: Limits) -> Json | None:
    """Return the document for a `.pat` file or a picture that carries a spec, or else None."""
    if name.lower().endswith(".pat"):
        return _document(_key_of_dropped(data), name, _decoded(data, name, limits))
    if embedded.is_picture(data) and (carried := recipe.carried_by(data, name)):
        return _of_picture(carried, data)
    return None


class OpenedFile:
    """The file named on the command line. If there is none yet, saving makes it."""

    def __init__(self, path: Path, limits: Limits) -> None:
        self.path = path
        self._limits = limits
        self.key = "file:" + hashlib.sha256(os.fsencode(path.absolute())).hexdigest()
        self._target = os.path.realpath(path)
        self._lock = threading.Lock()

    def _bytes(self) -> bytes:
        if os.path.realpath(self.path) != self._target:
            raise Fault(f"{self.path} now leads to another file", "start the playground again")
        if not self.path.exists():
            return b""
        return read_bytes(self.path, self._limits)

    def document(self) -> Json:
        """Return the file as it is now. `beside` says that its paths start from its own folder."""
        data = self._bytes()
        if embedded.is_picture(data):
            return _of_picture(recipe.required(data, str(self.path)), data) | {"beside": True}
        spec = _decoded(data, str(self.path), self._limits)
        return _document(self.key, self.path.name, spec, savable=True, beside=True)

    def save(self, spec: str, base: str | None) -> None:
        """Write the spec to the file, keeping the file's line breaks and byte-order mark.

        `base` is the text that the edit began from: `FileChanged` is raised if the file holds
        neither that nor the new text. With None, whatever is there is replaced.
        """
        with self._lock:
            data = self._bytes()
            if embedded.is_picture(data):
                raise Fault(f"{self.path} is a picture", "download the spec instead")
            present, encoding_warning = text.decode(data, str(self.path))
            if encoding_warning:
                hint = "saving could spoil its letters: download the spec instead"
                raise Fault(f"{self.path} is not in Unicode", hint)
            if base is not None and present not in (base, spec):
                raise FileChanged(f"{self.path} has been changed by another program")
            line_break = "\r\n" if b"\r\n" in data else "\n"
            encoding = "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-8"
            spec = text.tidy(spec).replace("\n", line_break)
            output.write(self.path, spec.encode(encoding, "replace"))
