"""Where the files that ship with the package are, and where caches may go."""

import os
from pathlib import Path


def shipped(folder: str) -> Path:
    """Return the path of a shipped folder: `grammar`, `specs` or `docs`.

    It is inside the package in a wheel, and beside the package in a checkout.
    """
    package = Path(__file__).parents[1]
    if (package / folder).is_dir():
        return package / folder
    return package.parent / folder


def cache_folder() -> Path | None:
    """Create and return the user's cache folder, or return None if it cannot be written."""
    # Imported late, since a command that reads no spec needs no cache.
    from platformdirs import user_cache_path

    try:
        folder = user_cache_path("patternlang", appauthor=False)
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    if not os.access(folder, os.W_OK):
        return None
    return folder
