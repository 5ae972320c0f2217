"""A small declarative language for patterns that are the same on every machine."""

from patternlang.api.notebook import load_ipython_extension
from patternlang.api.result import Result
from patternlang.api.spec import Spec, run, run_file
from patternlang.errors import SpecError
from patternlang.version import __version__

__all__ = [
    "Result",
    "Spec",
    "SpecError",
    "__version__",
    "load_ipython_extension",
    "run",
    "run_file",
]
