"""How a built-in is declared: a typed function with a docstring.

The checker, the hints, `patternlang help` and the reference page all read this one declaration.

A first parameter called `run` receives the run, and one called `elements` the elements in hand,
and one called `single_draws` the random functions in its local arguments that draw only once.

The others are the built-in's arguments, annotated from `library.types`. The
docstring has a description, then `Args:` with a line for each argument, then `Example:`.
"""

import inspect
import re
import textwrap
import typing
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np

from patternlang.library.types import Type
from patternlang.messages import notes
from patternlang.messages.errors import CannotVary, Fault, Span
from patternlang.messages.text_enum import TextEnum
from patternlang.numerics import Array
from patternlang.patterns.base import Pattern
from patternlang.patterns.kind import Kind
from patternlang.patterns.marks.hatch import Hatch
from patternlang.runtime.elements import Deferred
from patternlang.runtime.values import Grammar, Value, describe, is_number, varies

F = TypeVar("F", bound=Callable[..., object])
REQUIRED = inspect.Parameter.empty
ANY = frozenset(Kind)
ONE_AT_A_TIME = "a function of your own, `let f(a) = ...`, can hand it each element's value in turn"
_IMPLICIT_PARAMETERS = ("run", "elements", "single_draws")
_USUAL_ARGUMENTS = {
    "of": "the pattern to measure; the pattern so far unless given",
    "band": "which band to read, from 0; an index after the name, as in `cell[1]`, says the same",
    "when": "the condition that picks the elements to act on",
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
        """Return an argument as the built-in's function takes it, or raise a fault."""
        if not self.local and varies(value):
            raise CannotVary(
                f"`{self.name}` cannot vary from place to place",
                f"this argument, `{self.name}`, takes one value for all the elements",
                ONE_AT_A_TIME,
            )
        converted = self.type.convert(value)
        if converted is not None:
            return converted
        demand = f"`{self.name}` must be {self.type.name}"
        if type(value) is np.ndarray:
            raise Fault(f"{demand} everywhere", *_hints_on_extremes(value))
        if _holds_what_varies(value):
            raise CannotVary(f"{demand}, not {describe(value)}", ONE_AT_A_TIME)
        raise Fault(f"{demand}, not {describe(value)}", *_hints_on_converting(value, self.type))


def _holds_what_varies(value: Value) -> bool:
    """Whether a value varies, or is a list of points or other values of which some do."""
    return varies(value) or (type(value) is list and any(map(varies, value)))


def _hints_on_converting(value: Value, wanted: Type) -> list[str]:
    """Say how to turn a value into the type that is wanted, for the usual slips."""
    if isinstance(value, Hatch) and wanted.name == "a colour":
        return ["only a fill can be hatched"]
    if isinstance(value, Pattern) and wanted.name == "a grid" and value.kind != Kind.EMPTY:
        return [f"`rasterize` makes a grid of the {value.kind}"]
    if isinstance(value, Pattern) and wanted.name.startswith(("a point", "a list of two or more")):
        return [
            "`values([x, y], of=pattern)` lists the places of its elements, for `for` or `path`"
        ]
    if wanted.name.startswith("a colour") and is_number(value):
        return ["a grey g from 0 to 1 is `hsl(0, 0, g)`"]
    if wanted.name.startswith("a pattern") and isinstance(value, Grammar):
        return [f"write `pattern drawn() {{ derive {value.name}, 4 }}`, and give `drawn()`"]
    is_grid = isinstance(value, Pattern) and value.kind == Kind.GRID
    if wanted.name.startswith("a list of numbers") and is_grid:
        return ["`values(cell, of=...)` lists a grid's values"]
    return []


def _hints_on_extremes(values: Array) -> list[str]:
    if len(values) == 0:
        return []
    return [f"here it runs from {values.min():g} to {values.max():g}"]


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
        is_random: a function that draws random numbers
        is_chance: a local name that is pure chance, and so has a value for a grammar's symbols too
        is_spectral: it belongs to a grid's frequencies, not to its cells
        reads_cells: it gives finite numbers, perhaps as small integers, which compare quickly
        follows_the_cells: a local name whose value changes when the grid's cells do
        reads_provenance: the rule asks where the values of its local arguments come from
        needs_repeat: it has a value only inside a `repeat`
        single_with: for a local name, the argument with which it needs no element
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
    is_random: bool = False
    is_chance: bool = False
    is_spectral: bool = False
    reads_cells: bool = False
    follows_the_cells: bool = False
    reads_provenance: bool = False
    needs_repeat: bool = False
    single_with: str = ""
    local_form: str = ""
    single_form: str = "to name such an expression, make it a function: `let f() = ...`"
    local_hint: str = ""

    def __post_init__(self) -> None:
        # A function such as `len_` is so named to keep clear of Python's own.
        self.name = self.function.__name__.rstrip("_")
        # Every built-in is declared at start-up, where `inspect.signature` would be too slow.
        code = self.function.__code__
        positional = code.co_varnames[: code.co_argcount]
        self.implicit_parameters = [name for name in positional if name in _IMPLICIT_PARAMETERS]
        """The function's first parameters, which are no arguments in a spec."""

    @property
    def draws(self) -> bool:
        """Whether it gives a random value."""
        return self.is_random or self.is_chance

    @property
    def doc(self) -> str:
        return self._sections["Description"]

    @property
    def example(self) -> str:
        return self._sections.get("Example", "")

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters that a spec can give, in order."""
        # An indented line carries on from the one above.
        lines = re.sub(r"\n +", " ", self._sections.get("Args", "")).splitlines()
        docs = _USUAL_ARGUMENTS | dict(line.split(": ", 1) for line in lines)
        parameters = {}
        for name, declared in inspect.signature(self.function).parameters.items():
            if name not in self.implicit_parameters:
                parameters[name] = _parameter(declared, docs.get(name, ""))
        return parameters

    @cached_property
    def _sections(self) -> dict[str, str]:
        """The parts of the docstring, by their headings."""
        docstring = inspect.getdoc(self.function) or ""
        # Headings and their bodies take turns in what follows the description.
        description, *rest = re.split(r"^(Args|Example):\n", docstring, flags=re.MULTILINE)
        sections = {"Description": description.strip()}
        for heading, body in zip(rest[::2], rest[1::2], strict=True):
            sections[heading] = textwrap.dedent(body).strip()
        return sections


SingleDraws = Sequence[tuple[Builtin, Span]]
"""Some random functions, and where each is called."""


def tell_of_draws(single_draws: SingleDraws, outcome: str, for_each: str) -> None:
    """Add a note where one random draw serves many elements, since that is seldom meant."""
    for function, span in single_draws:
        notes.tell(
            f"`{function.name}` draws once here, so {outcome} the same value",
            f"for a draw {for_each}, write `{function.local_form}`",
            "if one draw is meant, name it first with `let`",
            span=span,
        )


def _parameter(declared: inspect.Parameter, doc: str) -> Parameter:
    """Read a parameter's annotation: one from `library.types`, or a union that holds one."""
    if _has_a_type(declared.annotation):
        members: tuple[Any, ...] = (declared.annotation,)
    else:
        members = typing.get_args(declared.annotation)
    annotated = next(member for member in members if _has_a_type(member))
    value_type = typing.get_args(annotated)[1]
    # `Each` adds the first to the union, and `Many` the second.
    local = Deferred in members or Array in members
    return Parameter(declared.name, value_type, declared.default, local, declared.kind, doc)


def _has_a_type(annotation: object) -> bool:
    return typing.get_origin(annotation) is Annotated


RULES: dict[str, Builtin] = {}
VALUES: dict[str, Builtin] = {}
PEN_WORDS: dict[str, Builtin] = {}
_TABLES = {
    Role.RULE: RULES,
    Role.PEN_WORD: PEN_WORDS,
    Role.FUNCTION: VALUES,
    Role.MEASURE: VALUES,
    Role.NAME: VALUES,
    Role.LOCAL: VALUES,
}


def all_builtins() -> list[Builtin]:
    """Return every rule, value and pen word."""
    return [*RULES.values(), *VALUES.values(), *PEN_WORDS.values()]


def _declare(role: Role, on: Iterable[Kind] = (), **traits: Any) -> Callable[[F], F]:
    def register(function: F) -> F:
        builtin = Builtin(function, role, frozenset(on) or ANY, **traits)
        table = _TABLES[role]
        assert builtin.name not in table, f"{builtin.name} is declared twice"
        table[builtin.name] = builtin
        return function

    return register


def rule(*on: Kind, gives: Kind | Gives | None = None, **traits: str | bool) -> Callable[[F], F]:
    """Declare a rule for these kinds of pattern, or for any. `traits` are as in `Builtin`."""
    if isinstance(gives, Kind):
        return _declare(Role.RULE, on, gives=lambda kind: [gives], **traits)
    return _declare(Role.RULE, on, gives=gives, **traits)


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


def random_function(local_form: str = "") -> Callable[[F], F]:
    """Declare a function that draws one value. Any `local_form` draws the like for each cell."""
    return _declare(Role.FUNCTION, is_random=True, local_form=local_form)
