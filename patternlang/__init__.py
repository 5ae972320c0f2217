"""A small declarative language for patterns that are the same on every machine."""

import importlib
from typing import TYPE_CHECKING

from patternlang.messages.errors import Diagnostic, SpecError
from patternlang.version import __version__

if TYPE_CHECKING:
    from patternlang.api.examples import example_names, run_example
    from patternlang.api.notebook import load_ipython_extension
    from patternlang.api.result import Result
    from patternlang.api.spec import Spec, run, run_file
    from patternlang.api.texts import check, format_spec
    from patternlang.inference.fitting import Difference, Estimate, Inference
    from patternlang.inference.ranking import infer
    from patternlang.patterns.base import Pattern
    from patternlang.patterns.chart import Chart
    from patternlang.patterns.drawing import Drawing
    from patternlang.patterns.grid import Grid
    from patternlang.patterns.scatter import Scatter
    from patternlang.patterns.tree import Tree

__all__ = [
    "Chart",
    "Diagnostic",
    "Difference",
    "Drawing",
    "Estimate",
    "Grid",
    "Inference",
    "Pattern",
    "Result",
    "Scatter",
    "Spec",
    "SpecError",
    "Tree",
    "__version__",
    "check",
    "example_names",
    "format_spec",
    "infer",
    "load_ipython_extension",
    "run",
    "run_example",
    "run_file",
]
_MODULES = {
    "example_names": "api.examples",
    "run_example": "api.examples",
    "load_ipython_extension": "api.notebook",
    "Result": "api.result",
    "Spec": "api.spec",
    "run": "api.spec",
    "run_file": "api.spec",
    "check": "api.texts",
    "format_spec": "api.texts",
    "infer": "inference.ranking",
    "Difference": "inference.fitting",
    "Estimate": "inference.fitting",
    "Inference": "inference.fitting",
    "Pattern": "patterns.base",
    "Chart": "patterns.chart",
    "Drawing": "patterns.drawing",
    "Grid": "patterns.grid",
    "Scatter": "patterns.scatter",
    "Tree": "patterns.tree",
}


def __getattr__(name: str) -> object:
    """Import a public name when it is first used, so that the command can start quickly."""
    if name not in _MODULES:
        raise AttributeError(f"module 'patternlang' has no attribute {name!r}")
    return getattr(importlib.import_module(f"patternlang.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
