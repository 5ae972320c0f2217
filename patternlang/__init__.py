"""A small declarative language for patterns that are the same on every machine."""

import importlib
from typing import TYPE_CHECKING, Any

from patternlang.errors import SpecError
from patternlang.version import __version__

if TYPE_CHECKING:
    from patternlang.api.notebook import load_ipython_extension
    from patternlang.api.result import Result
    from patternlang.api.spec import Spec, run, run_file

__all__ = [
    "Result",
    "Spec",
    "SpecError",
    "__version__",
    "load_ipython_extension",
    "run",
    "run_file",
]

_HOMES = {"Result": "result", "load_ipython_extension": "notebook"}


def __getattr__(name: str) -> Any:
    """The API loads when it is first used, so that the command can prepare for its imports."""
    if name not in __all__:
        raise AttributeError(f"module 'patternlang' has no attribute {name!r}")
    return getattr(importlib.import_module(f"patternlang.api.{_HOMES.get(name, 'spec')}"), name)


def __dir__() -> list[str]:
    return __all__
