"""The types of the arguments that take a grammar."""

from typing import Annotated

from patternlang.library import types as t
from patternlang.messages.errors import Fault
from patternlang.runtime.grammars import DrawingGrammar, GridGrammar
from patternlang.runtime.values import Grammar, Value

_NOT_FOR_GRIDS = "`derive` draws it; for cells, each side has as many, and only the left has `[ ]`"


def _grammar(wanted: type, name: str, hint: str) -> t.Type:
    def convert(value: Value) -> object:
        if isinstance(value, Grammar) and not isinstance(value, wanted):
            raise Fault(f"{value} is not {name}", hint)
        return value if isinstance(value, wanted) else None

    return t.Type(name, convert)


ThatDraws = Annotated[
    DrawingGrammar,
    _grammar(
        DrawingGrammar,
        "a grammar that draws",
        "on a grid, `rewrite` applies it; with a `start`, its digits are symbols",
    ),
]
ForGrids = Annotated[GridGrammar, _grammar(GridGrammar, "a grammar for grids", _NOT_FOR_GRIDS)]
