"""Makes up for what Pyodide lacks, before the rest of the package is loaded."""

import gc
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from patternlang.browser.worker import PageWorker


def page_worker() -> "PageWorker":
    """Return what answers the page. `static/worker.js` calls this once."""
    # Importing makes many objects and few cycles, so looking for them often only slows the start.
    gc.set_threshold(100_000)
    from patternlang.browser import wide_integers

    # Modules make arrays as they load, so this comes first.
    wide_integers.install()
    from patternlang.browser import pillow, worker

    pillow.install()
    return worker.PageWorker()
