"""Writes the parts of the manual that come from the code.

make.py                everything, which needs Chromium
make.py --reference    only the reference and its pictures
"""

import sys

import pages
import pictures

import patternlang

DOCS = pictures.DOCS

if __name__ == "__main__":
    pictures.of_builtins()
    pictures.of_the_core(pages.CORE_EXAMPLES)
    for name, text in pages.reference_pages().items():
        (DOCS / name).write_text(text, "utf-8")
    if "--reference" in sys.argv:
        sys.exit()
    results = {name: patternlang.run_example(name) for name in patternlang.example_names()}
    for name, result in results.items():
        pictures.of_spec(name, result)
    for page in pages.PAPERS:
        (DOCS / page).write_text(pages.with_figures(page, results), "utf-8")
    (DOCS / "gallery.md").write_text(pages.gallery(), "utf-8")
    for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")):
        pictures.of_page(page)
    pictures.of_the_playground()
