"""Writes the parts of the manual that come from the code: the reference and the pictures.

The pictures of the examples are also the playground's thumbnails. Each names the digest that it
shows, so that a test can tell when it is out of date.
"""

from pathlib import Path

from PIL import Image, ImageOps

import patternlang
from patternlang.api import examples, stills
from patternlang.library import reference

DOCS = Path(__file__).parent
BOX = (440, 330)


def thumbnail(name: str, spec: Path) -> None:
    result = patternlang.run_file(spec)
    picture = stills.on_white(result.image())
    way = Image.Resampling.NEAREST if picture.width < BOX[0] / 2 else Image.Resampling.LANCZOS
    path = DOCS / "pictures" / f"{name}.webp"
    path.parent.mkdir(parents=True, exist_ok=True)
    ImageOps.contain(picture, BOX, way).save(path, quality=60, method=6, xmp=result.digest.encode())


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference.markdown(), "utf-8")
    for name, spec in examples.catalog().items():
        thumbnail(name, spec)
