"""A small declarative language for patterns that are the same on every machine."""

from patternlang.api.result import Result
from patternlang.api.spec import Spec, run, run_file
from patternlang.errors import SpecError
from patternlang.version import __version__

__all__ = ["Result", "Spec", "SpecError", "__version__", "run", "run_file"]
