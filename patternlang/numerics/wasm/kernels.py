"""Runs translated kernels under Pyodide, on NumPy's own memory."""

import functools
import importlib
import struct
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numpy as np

from patternlang.numerics import Array
from patternlang.numerics.wasm import arrays, routines
from patternlang.numerics.wasm.routines import Routine
from patternlang.numerics.wasm.statements import translated
from patternlang.numerics.wasm.values import (
    NOTHING,
    ArrayType,
    Held,
    NumberType,
    TupleType,
    ValueType,
    address_of,
    known,
    machine_types,
    spread,
)

_allocated: dict[int, Array] = {}
"""The memory of the arrays that the running kernel has made, by address."""


class WasmKernel:
    """A kernel that is translated when it is called. `py_func` is Numba's name for its source."""

    def __init__(self, function: FunctionType) -> None:
        self.py_func = function
        self._compiled: dict[ValueType, _Compiled] = {}

    def __call__(self, *arguments: object) -> Any:
        numbers: list[Any] = []
        types = spread(arguments, numbers)
        assert isinstance(types, TupleType)
        if types not in self._compiled:
            self._compiled[types] = _Compiled(translated(self.py_func, types.items), types)
        return self._compiled[types].run(numbers)


class _Compiled:
    """A kernel for arguments of some types.

    Its arguments and results pass through memory, since JavaScript is slow to take 64 bits.
    """

    def __init__(self, routine: Routine, argument_types: TupleType) -> None:
        self._result_type = routine.result_type
        self._arguments = struct.Struct("<" + _layout(argument_types))
        self._results = struct.Struct("<" + _layout(routine.result_type))
        self._exchange = np.zeros(max(self._arguments.size, self._results.size), np.uint8)
        entry = _through_memory(routine, argument_types, address_of(self._exchange))
        self._run = _instantiated(routines.linked(entry))

    def run(self, numbers: list[Any]) -> Any:
        self._arguments.pack_into(self._exchange.data, 0, *numbers)
        try:
            self._run()
            if self._result_type == NOTHING:
                return None
            results = self._results.unpack_from(self._exchange.data)
            return _gathered(self._result_type, iter(results))
        finally:
            _allocated.clear()


def _layout(value_type: ValueType) -> str:
    """Return the letters by which `struct` knows a value's slots."""
    if isinstance(value_type, TupleType):
        return "".join(map(_layout, value_type.items))
    if isinstance(value_type, NumberType) and value_type.letter == "u":
        return "Q"
    letters = {"i64": "q", "f32": "f", "f64": "d"}
    return "".join(letters[machine] for machine in machine_types(value_type))


def _places(value_type: ValueType, address: int) -> Iterator[arrays.Strided]:
    """Yield the place of each slot of a value that lies packed at an address."""
    for machine in machine_types(value_type):
        entry = NumberType(machine[0], int(machine[1:]))
        yield arrays.Strided(entry, known(address))
        address += entry.bits // 8


def _through_memory(kernel: Routine, argument_types: TupleType, address: int) -> Routine:
    """Return a routine that reads a kernel's arguments at an address, and leaves its result."""
    routine = Routine([])
    arguments = [arrays.read(routine, place) for place in _places(argument_types, address)]
    result = routine.result(kernel.result_type, *arguments, kernel)
    for slot, place in zip(result.slots, _places(result.type, address), strict=True):
        arrays.fill(routine, place, Held(place.entry, (slot,)))
    return routine


def _gathered(value_type: ValueType, numbers: Iterator[Any]) -> Any:
    """Build a Python value from the numbers that stand for it. An array must be a new one."""
    if isinstance(value_type, TupleType):
        return tuple(_gathered(item, numbers) for item in value_type.items)
    if isinstance(value_type, ArrayType):
        memory = _allocated[next(numbers)]
        shape = [next(numbers) for _ in range(value_type.axes)]
        strides = [next(numbers) for _ in range(value_type.axes)]
        return np.ndarray(shape, value_type.entry.dtype, memory, strides=strides)
    number = next(numbers)
    return bool(number) if value_type.letter == "b" else number


def _allocate(size: float) -> int:
    memory = np.zeros(int(size), np.uint8)
    address = address_of(memory)
    _allocated[address] = memory
    return address


def _fmod(left: float, right: float) -> float:
    with np.errstate(invalid="ignore"):
        return float(np.fmod(float(left), float(right)))


@functools.cache
def _imports() -> Any:
    """Return what a module imports, as an object of JavaScript."""
    ffi = importlib.import_module("pyodide.ffi")
    # Pyodide has no public name for its memory. The site pins a release that has this one.
    memory = importlib.import_module("pyodide_js")._module.memory
    offered = {"allocate": ffi.create_proxy(_allocate), "fmod": ffi.create_proxy(_fmod)}
    as_object = importlib.import_module("js").Object.fromEntries
    return ffi.to_js({"python": {"memory": memory, **offered}}, dict_converter=as_object)


def _instantiated(module: bytes) -> Callable[[], None]:
    """Have the browser compile a module, and return its function."""
    web_assembly = importlib.import_module("js").WebAssembly
    compiled = web_assembly.Module.new(importlib.import_module("pyodide.ffi").to_js(module))
    run: Callable[[], None] = web_assembly.Instance.new(compiled, _imports()).exports.run
    return run
