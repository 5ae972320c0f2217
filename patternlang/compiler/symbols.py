"""The names that a spec defines, and the scopes that hold them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum

from patternlang.messages.errors import Span
from patternlang.syntax import nodes


class Binding(Enum):
    """How a name was defined."""

    LET = "value"
    PARAM = "parameter"
    ARGUMENT = "argument"
    LOOP = "loop variable"
    FUNCTION = "function"
    PATTERN = "pattern"
    GRAMMAR = "grammar"
    SYMBOL = "symbol"


@dataclass(eq=False)
class Symbol:
    """One definition of a name.

    `level` is the number of functions and patterns around it. Only those have `parameters`.
    """

    name: str
    span: Span
    binding: Binding
    level: int
    parameters: Sequence[nodes.DefinedParameter] = ()

    @property
    def is_callable(self) -> bool:
        return self.binding in (Binding.FUNCTION, Binding.PATTERN)

    @property
    def is_pattern(self) -> bool:
        return self.binding is Binding.PATTERN


@dataclass(eq=False)
class Scope:
    """The names that one block defines."""

    parent: Scope | None = None
    symbols: dict[str, Symbol] = field(default_factory=dict)

    def visible(self) -> Iterator[Symbol]:
        """Yield this scope's own symbols, and then those of the scopes around it."""
        yield from self.symbols.values()
        if self.parent:
            yield from self.parent.visible()

    def find(self, name: str, wanted: Callable[[Symbol], bool] = lambda s: True) -> Symbol | None:
        """Return the innermost symbol of this name that `wanted` accepts, or None."""
        symbol = self.symbols.get(name)
        if symbol and wanted(symbol):
            return symbol
        if self.parent:
            return self.parent.find(name, wanted)
        return None
