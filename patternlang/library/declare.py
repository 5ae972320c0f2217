"""How a built-in is declared: a typed function with a docstring.

The checker, the hints, `patternlang help` and the reference page all read this one declaration.

A first parameter called `run` receives the run, and one called `elements` the points, edges or
cells in hand. The others are the built-in's arguments, annotated from `library.types`. The
docstring has a description, then `Args:` with a line for each argument, then `Example:`.
"""

import inspect
import re
import textwrap
import typing
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np

from patternlang.kinds.handler import handler_of
from patternlang.library.types import Type
from patternlang.messages.errors import Fault, listing
from patternlang.messages.text_enum import TextEnum
from patternlang.numerics import Array
from patternlang.patterns.base import Pattern
from patternlang.patterns.kind import Kind
from patternlang.runtime.elements import Deferred
from patternlang.runtime.values import Grammar, Value, describe, is_number, varies

F = TypeVar("F", bound=Callable[..., object])
REQUIRED = inspect.Parameter.empty
ANY = frozenset(Kind)
USUAL_ARGUMENTS = {
    "of": "the pattern to measure; the pattern so far unless given",
    "band": "which band to read, from 0; an index after the name, as in `cell[1]`, says the same",
    "when": "the condition that picks the points, edges or cells to act on",
    "within": "a shape or a condition; only the cells or points in it are measured",
}
"""What these arguments mean, in a built-in whose docstring does not describe them."""


class Parameter(NamedTuple):
    """One parameter of a built-in, as its declaration gives it.

    `local` is true if it takes a value that differs from one element to the next. `kind` is its
    kind in `inspect.Parameter`, such as keyword-only.
    """

    name: str
    type: Type
    default: object
    local: bool
    kind: IntEnum
    doc: str

    def convert(self, value: Value) -> object:
        if varies(value) and not self.local:
            raise Fault(f"`{self.name}` cannot vary from place to place")
        converted = self.type.convert(value)
        if converted is None:
            if type(value) is np.ndarray:
                raise Fault(f"`{self.name}` must be {self.type.name} everywhere", *_extremes(value))
            raise Fault(
                f"`{self.name}` must be {self.type.name}, not {describe(value)}",
                *_way_to(self.type, value),
            )
        return converted


def _way_to(wanted: Type, value: Value) -> list[str]:
    """Return a hint on how to turn a value into the type that is wanted, for the usual slips."""
    if wanted.name == "a colour" and is_number(value):
        return ["a grey g from 0 to 1 is `hsl(0, 0, g)`"]
    if wanted.name == "a pattern" and isinstance(value, Grammar):
        return [f"write `pattern drawn() {{ derive {value.name}, 4 }}`, and give `drawn()`"]
    if wanted.name.startswith("a list of numbers") and isinstance(value, Pattern):
        return ["`values(cell, of=...)` lists a grid's values"] * (value.kind == Kind.GRID)
    return []


def _extremes(values: Array) -> list[str]:
    return [f"here it runs from {values.min():g} to {values.max():g}"] if len(values) else []


class Role(TextEnum):
    """How a built-in is used. The last three need no brackets."""

    RULE = "rule"
    PEN_WORD = "pen word"
    FUNCTION = "function"
    MEASURE = "measure"
    NAME = "name"
    LOCAL = "local"


Gives = Callable[[Kind], Iterable[Kind]]


@dataclass(eq=False)
class Builtin:
    """One declared word of the language. The compiler knows nothing of it but this.

    Attributes:
        function: what it does
        role: how it is used
        on: the kinds of pattern that it works on
        gives: for a rule, the kinds that it may leave, given the kind that it met
        continues_from: the parameter whose pattern replaces the pattern so far
        own_streams: the rule only looks on, so its arguments' random numbers shift no others
        is_chance: a local name that is pure chance, and so has a value for a grammar's symbols too
        is_spectral: it belongs to a grid's frequencies, not to its cells
        reads_cells: it gives finite numbers, perhaps as small integers, which compare quickly
        needs_repeat: it has a value only inside a `repeat`
        local_form: for a function that draws once, how to draw for each cell instead
        single_form: for a local name, the hint for a place where one value is needed
        local_hint: the hint for a local name in its arguments; `{name}` stands for that name
    """

    function: Callable[..., object]
    role: Role
    on: frozenset[Kind] = ANY
    gives: Gives | None = None
    continues_from: str = ""
    own_streams: bool = False
    is_chance: bool = False
    is_spectral: bool = False
    reads_cells: bool = False
    needs_repeat: bool = False
    local_form: str = ""
    single_form: str = "to name such an expression, make it a function: `let f() = ...`"
    local_hint: str = ""

    def __post_init__(self) -> None:
        self.name = self.function.__name__.rstrip("_")
        code = self.function.__code__
        self.context = [n for n in code.co_varnames[: code.co_argcount] if n in ("run", "elements")]

    @cached_property
    def _sections(self) -> dict[str, str]:
        parts = re.split(r"^(Args|Example):\n", inspect.getdoc(self.function) or "", flags=re.M)
        bodies = (textwrap.dedent(part).strip() for part in parts[2::2])
        return {"": parts[0].strip(), **dict(zip(parts[1::2], bodies, strict=True))}

    @property
    def draws(self) -> bool:
        """Whether it gives a random value."""
        return self.is_chance or bool(self.local_form) or self.name == "shuffle"

    @property
    def doc(self) -> str:
        return self._sections[""]

    @property
    def example(self) -> str:
        return self._sections.get("Example", "")

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        lines = re.sub(r"\n +", " ", self._sections.get("Args", "")).splitlines()
        docs = dict(line.split(": ", 1) for line in lines)
        found = {}
        for name, declared in inspect.signature(self.function).parameters.items():
            if name in self.context:
                continue
            annotation = declared.annotation
            options = [annotation] if _is_typed(annotation) else list(typing.get_args(annotation))
            value_type = next(typing.get_args(o)[1] for o in options if _is_typed(o))
            local = Deferred in options or Array in options
            doc = docs.get(name) or USUAL_ARGUMENTS.get(name, "")
            found[name] = Parameter(name, value_type, declared.default, local, declared.kind, doc)
        return found

    def refusal(self, kinds: Iterable[Kind]) -> Fault:
        """Return the fault that says why this cannot work on a pattern of one of `kinds`."""
        kinds = set(kinds)
        wanted = [kind for kind in Kind if kind in self.on and kind != Kind.EMPTY]
        found = [f"a {kind}" if kind != Kind.EMPTY else "empty" for kind in Kind if kind in kinds]
        hints = [self._way_from(next((kind for kind in Kind if kind in kinds), Kind.EMPTY))]
        if self.role is Role.MEASURE and found != ["empty"]:
            hints.append("or keep an earlier one with `let kept = this`, and measure `of=kept`")
        return Fault(
            f"`{self.name}` works on {listing(f'a {kind}' for kind in wanted)}, "
            f"but the pattern so far is {listing(found)}",
            *hints,
        )

    def _way_from(self, found: Kind) -> str:
        """Say which step leads from a pattern of the kind `found` to one that this works on."""
        liked = Kind.DRAWING if Kind.DRAWING in self.on else next(k for k in Kind if k in self.on)
        how_to_start = handler_of(liked).how_to_start
        works_on_lines = {Kind.TREE, Kind.DRAWING} <= self.on
        if found == Kind.EMPTY or (found == Kind.DRAWING and self.on == {Kind.TREE}):
            return how_to_start
        if Kind.GRID in self.on and not works_on_lines:
            return f"`rasterize` makes a grid of the {found}"
        moves = works_on_lines and self.role is Role.RULE and Kind.EMPTY not in self.on
        if moves and found == Kind.GRID:
            way = "`let kept = this; clear; overlay kept, angle=90`"
            return f"a grid is turned, scaled or moved as it is laid on a drawing: {way}"
        if works_on_lines and found == Kind.SCATTER:
            return f"lay the {found} on a drawing first: `let kept = this; clear; overlay kept`"
        if found == Kind.TREE:
            return "make a drawing of its lines first: `let kept = this; clear; draw kept`"
        return "start afresh with `clear`" + (f", and {how_to_start}" * (Kind.EMPTY not in self.on))


def _is_typed(annotation: object) -> bool:
    return typing.get_origin(annotation) is Annotated


RULES: dict[str, Builtin] = {}
VALUES: dict[str, Builtin] = {}
PEN_WORDS: dict[str, Builtin] = {}


def all_builtins() -> list[Builtin]:
    """Return every rule, value and pen word."""
    return [*RULES.values(), *VALUES.values(), *PEN_WORDS.values()]


def _declare(role: Role, on: Iterable[Kind] = (), **traits: Any) -> Callable[[F], F]:
    def register(function: F) -> F:
        builtin = Builtin(function, role, frozenset(on) or ANY, **traits)
        table = {Role.RULE: RULES, Role.PEN_WORD: PEN_WORDS}.get(role, VALUES)
        assert builtin.name not in table, f"{builtin.name} is declared twice"
        table[builtin.name] = builtin
        return function

    return register


def rule(*on: Kind, gives: Kind | Gives | None = None, **traits: str | bool) -> Callable[[F], F]:
    """Declare a rule for these kinds of pattern, or for any. `traits` are as in `Builtin`."""
    change = (lambda kind: [gives]) if isinstance(gives, Kind) else gives
    return _declare(Role.RULE, on, gives=change, **traits)


def measure(*on: Kind, **traits: bool) -> Callable[[F], F]:
    """Declare a function of a pattern. Its parameter `of` is the pattern so far unless given."""
    return _declare(Role.MEASURE, on, **traits)


def name(*on: Kind, **traits: str | bool) -> Callable[[F], F]:
    """Declare a value that is read by its name alone."""
    return _declare(Role.NAME, on, **traits)


def local(*on: Kind, **traits: str | bool) -> Callable[[F], F]:
    """Declare a name or function with a value at each point, edge or cell of these kinds."""
    return _declare(Role.LOCAL, on, **traits)


def function(declared: F) -> F:
    """Declare a function. Unless it takes `run`, constant calls are computed while checking."""
    return _declare(Role.FUNCTION)(declared)


def pen_word(declared: F) -> F:
    """Declare an item of a production that moves or sets the pen. It returns a `Move`."""
    return _declare(Role.PEN_WORD)(declared)


def random_function(local_form: str) -> Callable[[F], F]:
    """Declare a function that draws one value. `local_form` draws the like for each cell."""
    return _declare(Role.FUNCTION, local_form=local_form)
