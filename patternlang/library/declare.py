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
from functools import cached_property
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np

from patternlang.errors import Fault, listing
from patternlang.kinds.handler import handler_of
from patternlang.library.types import Type
from patternlang.patterns.kind import Kind
from patternlang.runtime.elements import Deferred
from patternlang.runtime.values import describe, varies

F = TypeVar("F", bound=Callable[..., Any])
REQUIRED: Any = inspect.Parameter.empty
ANY = frozenset(Kind)


class Parameter(NamedTuple):
    """`local`: it takes a value that differs from one element to the next."""

    name: str
    type: Type
    default: Any
    local: bool
    kind: Any
    doc: str

    def convert(self, value: Any) -> Any:
        if varies(value) and not self.local:
            raise Fault(f"`{self.name}` cannot vary from place to place")
        converted = self.type.convert(value)
        if converted is None:
            if type(value) is np.ndarray:
                raise Fault(f"`{self.name}` must be {self.type.name} everywhere", *_extremes(value))
            raise Fault(f"`{self.name}` must be {self.type.name}, not {describe(value)}")
        return converted


def _extremes(values: Any) -> list[str]:
    return [f"here it runs from {values.min():g} to {values.max():g}"] if len(values) else []


class Builtin:
    """`role` is rule, function, measure, name or local; the last three need no brackets.

    `on` holds the kinds of pattern that it works on, and `gives` maps one to the kind it leaves.
    An `own_streams` rule only looks on: the random numbers drawn for its arguments shift no others.
    A random function draws once; its `local_form` says how to draw for each cell instead.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        role: str,
        on: Iterable[str] = ANY,
        gives: Callable[[str], Iterable[str]] | None = None,
        own_streams: bool = False,
        local_form: str = "",
    ) -> None:
        self.function = function
        self.name = function.__name__.rstrip("_")
        self.role = role
        self.on = frozenset(on)
        self.gives = gives
        self.own_streams = own_streams
        self.local_form = local_form
        code = function.__code__
        self.context = [n for n in code.co_varnames[: code.co_argcount] if n in ("run", "elements")]

    @cached_property
    def _sections(self) -> dict[str, str]:
        parts = re.split(r"^(Args|Example):\n", inspect.getdoc(self.function) or "", flags=re.M)
        bodies = (textwrap.dedent(part).strip() for part in parts[2::2])
        return {"": parts[0].strip(), **dict(zip(parts[1::2], bodies, strict=True))}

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
            local = Deferred in options or any(typing.get_origin(o) is np.ndarray for o in options)
            doc = docs.get(name, "")
            found[name] = Parameter(name, value_type, declared.default, local, declared.kind, doc)
        return found

    def refusal(self, kinds: Iterable[str]) -> Fault:
        """Why it cannot work on the pattern so far, which is of one of `kinds`."""
        wanted = [kind for kind in Kind if kind in self.on and kind != Kind.EMPTY]
        found = [f"a {kind}" if kind != Kind.EMPTY else "empty" for kind in Kind if kind in kinds]
        hints = [
            "start afresh with `clear`"
            if Kind.EMPTY in self.on
            else handler_of(wanted[0]).how_to_start
        ]
        if self.role == "measure" and found != ["empty"]:
            hints.append("or keep an earlier one with `let kept = this`, and measure `of=kept`")
        return Fault(
            f"`{self.name}` works on {listing(f'a {kind}' for kind in wanted)}, "
            f"but the pattern so far is {listing(found)}",
            *hints,
        )


def _is_typed(annotation: Any) -> bool:
    return typing.get_origin(annotation) is Annotated


RULES: dict[str, Builtin] = {}
VALUES: dict[str, Builtin] = {}


def _declare(role: str, **traits: Any) -> Callable[[F], F]:
    def register(function: F) -> F:
        builtin = Builtin(function, role, **traits)
        table = RULES if role == "rule" else VALUES
        assert builtin.name not in table, f"{builtin.name} is declared twice"
        table[builtin.name] = builtin
        return function

    return register


def rule(
    *on: str, gives: str | Callable[[str], Iterable[str]] | None = None, own_streams: bool = False
) -> Callable[[F], F]:
    """A rule for these kinds of pattern, or for any."""
    change = (lambda kind: [gives]) if isinstance(gives, str) else gives
    return _declare("rule", on=on or ANY, gives=change, own_streams=own_streams)


def measure(*on: str) -> Callable[[F], F]:
    """A function of a pattern. Its parameter `of` is the pattern so far, unless it is given."""
    return _declare("measure", on=on or ANY)


def name(*on: str) -> Callable[[F], F]:
    """A value that is read by its name alone."""
    return _declare("name", on=on or ANY)


def local(*on: str) -> Callable[[F], F]:
    """A name or function with a value at each point, edge or cell of these kinds of pattern."""
    return _declare("local", on=on or ANY)


def function(declared: F) -> F:
    return _declare("function")(declared)


def random_function(local_form: str) -> Callable[[F], F]:
    """A function that draws one random value. `local_form` is a like expression for each cell."""
    return _declare("function", local_form=local_form)
