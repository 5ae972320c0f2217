"""What the compiler makes of an expression and of a definition."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Final, Generic, NamedTuple, NoReturn, TypeVar

from patternlang.compiler.kind_checker import Effect
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.messages.errors import Span
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.values import Value

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Unknown(Enum):
    """Stands for the value of an expression that is known only when the spec runs."""

    UNKNOWN = auto()


UNKNOWN: Final = Unknown.UNKNOWN


class LocalUse(NamedTuple):
    """A local name, and where it is written."""

    builtin: Builtin
    span: Span


class Code(NamedTuple, Generic[T_co]):
    """A compiled expression, with its value if that is known, and the local names in it."""

    span: Span
    run: Callable[[CallFrame], T_co]
    constant: T_co | Unknown = UNKNOWN
    local_uses: tuple[LocalUse, ...] = ()


def constant(span: Span, value: T) -> Code[T]:
    """Make the code for a value that is already known while checking."""
    return Code(span, lambda frame: value, value)


def unrunnable(span: Span) -> Code[NoReturn]:
    """Make code that stands in for an expression with a mistake, so that checking can go on."""

    def run(frame: CallFrame) -> NoReturn:
        raise AssertionError("a spec with mistakes is never run")

    return Code(span, run)


def local_uses_of(codes: Sequence[Code[object]]) -> tuple[LocalUse, ...]:
    """Return one use of each local name among some expressions, in the order of the text."""
    uses = {}
    # Backwards, so that the use in the earliest expression is the one that stays.
    for code in reversed(codes):
        for use in code.local_uses:
            uses[use.builtin] = use
    return tuple(sorted(uses.values(), key=lambda use: use.span.start))


@dataclass(eq=False)
class Definition:
    """A user's function or pattern. Its body is filled in late, so that it can call itself.

    Attributes:
        required: for each parameter, whether it has no default
        inputs: the parameters' symbols, each with the code of its default
        body: gives a function's value, or applies a pattern's rules
        local_uses: the local names in a function
        effects: what a pattern does to the kind of the pattern so far
    """

    symbol: Symbol
    required: dict[str, bool]
    inputs: list[tuple[Symbol, Code[Value] | None]] = field(default_factory=list)
    body: Action = field(default=lambda frame: None)
    local_uses: tuple[LocalUse, ...] = ()
    effects: list[Effect] = field(default_factory=list)
