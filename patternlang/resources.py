"""Where the files that ship with the package are, and where caches may go."""

import os
from pathlib import Path


def shipped(folder: str) -> Path:
    """`grammar`, `specs` or `docs`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def cache_folder() -> Path | None:
    """The user's cache folder, or None where nothing can be written."""
    from platformdirs import user_cache_path

    try:
        folder = user_cache_path("patternlang", appauthor=False)
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None
