"""The command `patternlang`, and `python -m patternlang`."""

import ctypes
import gc
import os
import sys
from contextlib import suppress

# The numbers by which glibc's `mallopt` knows two of its settings.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_MEBIBYTE = 1 << 20


def _keep_freed_memory() -> None:
    """Tell glibc to keep freed memory for reuse.

    By default it hands each freed picture back to the system, and pays for every page of the next.
    """
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_M_MMAP_THRESHOLD, 8 * _MEBIBYTE)
            mallopt(_M_TRIM_THRESHOLD, 32 * _MEBIBYTE)


def command() -> int:
    """Run the command line, after tuning the process in ways that a library may not."""
    # Nothing here uses BLAS, whose threads take time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _keep_freed_memory()
    # Importing makes many objects and few cycles, so looking for them often only slows the start.
    gc.set_threshold(100_000)

    # The settings above must come before these imports, which load NumPy.
    from patternlang.cli.main import main
    from patternlang.runtime import watchdog

    watchdog.start(signals=True)
    status = main()
    # At exit Python would search everything that was imported for cycles.
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(command())
