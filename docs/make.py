"""Writes the parts of the manual that come from the code: the reference and the pictures."""

from pathlib import Path

from patternlang.library import reference

DOCS = Path(__file__).parent

(DOCS / "reference.md").write_text(reference.markdown(), "utf-8")
