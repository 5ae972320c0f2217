"""Says when a picture's values are not meant for an sRGB screen, as which they are taken."""

import io
import itertools

import numpy as np
from PIL import Image

from patternlang.messages import notes

_NOT_APPLIED = "is neither applied nor kept: the values are taken as sRGB"
_SRGB_GAMMA = 1 / 2.2
_GAMMA_TOLERANCE = 0.05
_TRIAL_LEVELS = np.array([32, 96, 160, 224], np.uint8)
_MOST_LEVELS_OFF = 3


def tell_about_profile(profile: bytes) -> None:
    """Say if an ICC profile would change the picture's colours."""
    if not _acts_as_srgb(profile):
        notes.tell(
            f"its colour profile {_NOT_APPLIED}", "convert it to sRGB first, if that matters"
        )


def tell_about_gamma(gamma: float) -> None:
    """Say if a PNG's own gamma is not that of a usual screen."""
    if gamma > 0 and abs(gamma / _SRGB_GAMMA - 1) > _GAMMA_TOLERANCE:
        notes.tell(f"its gamma of {1 / gamma:.2g} {_NOT_APPLIED}")


def _acts_as_srgb(profile: bytes) -> bool:
    """Try the profile on some colours. Its name cannot tell, since linear ones say "sRGB" too."""
    is_gray = profile[16:20] == b"GRAY"
    bands = 1 if is_gray else 3
    # One row of pixels, with every mixture of the levels.
    colors = np.array([list(itertools.product(_TRIAL_LEVELS, repeat=bands))])
    try:
        # Few pictures have a profile, so the colour engine is loaded only for those.
        from PIL import ImageCms

        trial = Image.fromarray(colors[..., 0] if is_gray else colors)
        own = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        srgb = ImageCms.createProfile("sRGB")
        shown = ImageCms.profileToProfile(trial, own, srgb, outputMode="RGB")
    except Exception:
        # Pillow may lack its colour engine, or the profile may be damaged or be for print.
        return False
    return bool(np.abs(np.asarray(shown, np.int64) - colors).max() <= _MOST_LEVELS_OFF)
