"""Does, when the site is built, what would otherwise slow each start of Python in a browser.

Byte code and lark's cache belong to one release of Python, so this runs under Pyodide itself.
"""

import importlib.util
import marshal
import sys
import zipfile
from pathlib import Path

PACKAGES = Path("/packages")
STANDARD_LIBRARY = Path("/runtime/python_stdlib.zip")
_NEVER_STALE = b"\x01\x00\x00\x00" + bytes(8)
"""The flags of byte code that is not checked against its source, and room for a hash: PEP 552."""


def byte_code(source: bytes, path: str) -> bytes:
    code = compile(source, path, "exec", dont_inherit=True)
    return importlib.util.MAGIC_NUMBER + _NEVER_STALE + marshal.dumps(code)


def cache_the_parser() -> None:
    sys.path.append(str(PACKAGES))
    sys.dont_write_bytecode = True
    from patternlang.syntax import grammar

    grammar.lark_parser()


def compile_packages() -> None:
    """Replace each source by its byte code. Ours stay, since kernels are translated from them."""
    for path in list(PACKAGES.rglob("*.py")):
        compiled = byte_code(path.read_bytes(), str(path))
        if path.is_relative_to(PACKAGES / "patternlang"):
            target = Path(importlib.util.cache_from_source(str(path)))
            target.parent.mkdir(exist_ok=True)
        else:
            target = path.with_suffix(".pyc")
            path.unlink()
        target.write_bytes(compiled)


def compile_standard_library() -> None:
    with zipfile.ZipFile(STANDARD_LIBRARY) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(STANDARD_LIBRARY, "w") as archive:
        for name, data in files.items():
            if name.endswith(".py"):
                name, data = f"{name}c", byte_code(data, name)
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


cache_the_parser()
compile_packages()
compile_standard_library()
