"""Stands in for Pillow, of which PyPI has no wheel for the browser.

It has only what this package calls on the way to SVG and PNG, and in reading a picture. Since
`rasterize` takes a digest of drawn pixels, they are Pillow's to the bit, apart from words.
"""

import sys
from types import ModuleType

from patternlang.browser.pillow import images, lettering, opening

NAMES: dict[str, dict[str, object]] = {
    "PIL": {"UnidentifiedImageError": opening.UnknownPicture},
    "PIL.Image": {
        "Image": images.ArrayImage,
        "new": images.new,
        "fromarray": images.ArrayImage,
        "composite": images.composite,
        "open": opening.opened,
        # There is no limit on pixels here, so nothing raises this one.
        "DecompressionBombError": (),
        "Resampling": images.Choices,
        "Transform": images.Choices,
        "Quantize": images.Choices,
        "Dither": images.Choices,
    },
    "PIL.ImageDraw": {"Draw": lettering.Letterer},
    "PIL.ImageFont": {"truetype": lettering.OutlineFont},
    "PIL.ImageOps": {"exif_transpose": opening.upright},
}


def install() -> None:
    """Make `import PIL` find these names."""
    for full_name, names in NAMES.items():
        module = sys.modules[full_name] = ModuleType(full_name)
        vars(module).update(names)
        package, _, name = full_name.rpartition(".")
        if package:
            setattr(sys.modules[package], name, module)
