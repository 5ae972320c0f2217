"""Names: where they are bound while compiling, and where their values are while running."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from patternlang.errors import Span
from patternlang.library.declare import Builtin
from patternlang.runtime.elements import Elements
from patternlang.runtime.state import Run
from patternlang.runtime.values import varies

if TYPE_CHECKING:
    from patternlang.compiler.kind_checker import Effect

UNKNOWN: Any = object()


class Varied(NamedTuple):
    """A value with an entry for each of some elements. A branch of an `if` sees fewer of them."""

    value: Any
    elements: Elements


class CallFrame:
    """The values of one call's names. `parent` is the frame in which the callee was defined."""

    __slots__ = ("parent", "run", "values")

    def __init__(self, run: Run, parent: CallFrame | None = None) -> None:
        self.run = run
        self.parent = parent
        self.values: dict[Variable, Any] = {}

    def up(self, levels: int) -> CallFrame:
        frame = self
        for _ in range(levels):
            assert frame.parent
            frame = frame.parent
        return frame

    def bind(self, variable: Variable, value: Any) -> None:
        elements = self.run.elements
        varied = elements is not None and varies(value)
        self.values[variable] = (
            Varied(value, elements) if varied and elements is not None else value
        )


class LocalUse(NamedTuple):
    """A local name, where it is written."""

    builtin: Builtin
    span: Span


class Code(NamedTuple):
    """A compiled expression, with its value if that is known, and the local names in it."""

    span: Span
    run: Callable[[CallFrame], Any]
    constant: Any = UNKNOWN
    local_uses: tuple[LocalUse, ...] = ()

    @classmethod
    def of(cls, span: Span, value: Any) -> Code:
        return cls(span, lambda frame: value, value)


Action = Callable[[CallFrame], Any]


class Variable:
    """`level` is the number of definitions around it."""

    def __init__(self, name: str, span: Span, level: int, constant: Any = UNKNOWN) -> None:
        self.name = name
        self.span = span
        self.level = level
        self.constant = constant


class Definition:
    """A user's function or pattern. Its body is filled in late, so that it can call itself."""

    def __init__(
        self, name: str, span: Span, level: int, is_pattern: bool, required: dict[str, bool]
    ) -> None:
        self.name = name
        self.span = span
        self.level = level
        self.is_pattern = is_pattern
        self.required = required
        self.inputs: list[tuple[Variable, Code | None]] = []
        self.body: Action = lambda frame: None
        self.local_uses: tuple[LocalUse, ...] = ()
        self.effects: list[Effect] = []


Symbol = Variable | Definition


class Scope:
    """The names that one block binds."""

    def __init__(self, parent: Scope | None = None) -> None:
        self.parent = parent
        self.symbols: dict[str, Symbol] = {}

    def visible(self) -> Iterator[Symbol]:
        """Innermost first."""
        yield from self.symbols.values()
        if self.parent:
            yield from self.parent.visible()

    def find(self, name: str, wanted: Callable[[Symbol], bool] = lambda s: True) -> Symbol | None:
        symbol = self.symbols.get(name)
        if symbol and wanted(symbol):
            return symbol
        return self.parent.find(name, wanted) if self.parent else None
