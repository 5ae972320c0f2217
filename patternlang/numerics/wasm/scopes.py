"""A kernel's variables. As in Numba, each takes the type of what it was last given.

Where paths through the code meet, a variable gets the type that is common to them all.
"""

import builtins
import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any

from patternlang.numerics.wasm import arithmetic, promotion
from patternlang.numerics.wasm.routines import Passage, Routine
from patternlang.numerics.wasm.values import Held, Untranslatable, ValueType

Types = dict[str, ValueType]
Translator = Callable[[FunctionType, tuple[ValueType, ...]], Routine]


class KernelScope:
    """A kernel that is being translated. `translate` gives the routine of one that it calls."""

    def __init__(self, function: FunctionType, routine: Routine, translate: Translator) -> None:
        self.routine = routine
        self.translate = translate
        self.types: Types = {}
        """The variables that are set here."""
        self.is_reached = True
        """False after a jump, until the place where paths next meet."""
        self.loops: list[tuple[Junction, Junction]] = []
        """Where `continue` and `break` lead, for each enclosing loop."""
        self.end = Junction(self)
        self._function = function
        self._variables: dict[tuple[str, ValueType], Held] = {}
        for name, parameter in zip(self._own_names, routine.parameters, strict=False):
            self.types[name] = parameter.type
            self._variables[name, parameter.type] = parameter

    @property
    def _own_names(self) -> tuple[str, ...]:
        return self._function.__code__.co_varnames

    def is_global(self, name: str) -> bool:
        return name not in self._own_names

    def global_value(self, name: str) -> Any:
        if name in self._function.__globals__:
            return self._function.__globals__[name]
        return getattr(builtins, name)

    def variable(self, name: str, value_type: ValueType) -> Held:
        """Return the locals that hold a variable while it has some type."""
        if (name, value_type) not in self._variables:
            self._variables[name, value_type] = self.routine.variable(value_type)
        return self._variables[name, value_type]

    def get(self, name: str) -> Held:
        if name not in self.types:
            raise Untranslatable(f"`{name}` has no one type here")
        return self.variable(name, self.types[name])

    def assign(self, name: str, value: Held) -> None:
        self.types[name] = value.type
        self.routine.set(self.variable(name, value.type), value)


class Junction:
    """A place where paths meet."""

    def __init__(self, scope: KernelScope) -> None:
        self._scope = scope
        self._paths: list[tuple[Types, Passage]] = []

    def arrive(self) -> None:
        """End the present path here, with room for the conversions that it may need."""
        scope = self._scope
        if scope.is_reached:
            self._paths.append((dict(scope.types), scope.routine.gap()))
        scope.is_reached = False

    def jump(self) -> None:
        """End the present path here, from further inside."""
        self.arrive()
        self._scope.routine.jump(self)

    def common_types(self) -> Types:
        """Return the type of each variable here. One whose types do not agree is left out."""
        found: dict[str, list[ValueType | None]] = {}
        for types, _ in self._paths:
            for name, value_type in types.items():
                found.setdefault(name, []).append(value_type)
        common = {name: functools.reduce(promotion.common, each) for name, each in found.items()}
        return {name: value_type for name, value_type in common.items() if value_type is not None}

    def join(self, common: Types) -> None:
        """Have each path convert its variables to these types, and go on from here."""
        scope = self._scope
        routine = scope.routine
        for types, gap in self._paths:
            with routine.filling(gap), routine.borrowing():
                for name, value_type in types.items():
                    if common.get(name, value_type) != value_type:
                        value = scope.variable(name, value_type)
                        scope.assign(name, arithmetic.converted(routine, value, common[name]))
        scope.types = dict(common)
        scope.is_reached = bool(self._paths)

    @contextmanager
    def after(self) -> Iterator[None]:
        """Enclose the code that leads here, by jumps or by coming to its end."""
        with self._scope.routine.block("block", self):
            yield
            self.arrive()
        self.join(self.common_types())
