"""The types of a kernel's values, and how each is spread over WebAssembly's plain numbers.

Every integer, flag and address is held in 64 bits. An array is its address, then its shape, then
its strides. A tuple is its items, one after another.
"""

import functools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from patternlang.numerics import Array


class Untranslatable(Exception):
    """A kernel uses something that the translation does not know."""


class NumberType(NamedTuple):
    """`letter` is NumPy's: b for a flag, i for signed, u for unsigned, f for a float."""

    letter: str
    bits: int

    @property
    def is_float(self) -> bool:
        return self.letter == "f"

    @property
    def machine(self) -> str:
        """The type of WebAssembly that holds it."""
        return f"f{self.bits}" if self.is_float else "i64"

    @property
    def sign(self) -> str:
        """The ending of an instruction that depends on the sign."""
        return {"f": "", "i": "_s"}.get(self.letter, "_u")

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(f"{self.letter}{self.bits // 8}")


class ArrayType(NamedTuple):
    entry: NumberType
    axes: int


class TupleType(NamedTuple):
    """`fields` has the names in a named tuple."""

    items: tuple["ValueType", ...]
    fields: tuple[str, ...] = ()


ValueType = NumberType | ArrayType | TupleType

BOOL = NumberType("b", 8)
INT64 = NumberType("i", 64)
UINT64 = NumberType("u", 64)
FLOAT32 = NumberType("f", 32)
FLOAT64 = NumberType("f", 64)
NOTHING = TupleType(())
_PYTHON_NUMBERS = {bool: BOOL, int: INT64, float: FLOAT64}


class Slot(NamedTuple):
    """Where one plain number is: in a local, or else in the code as a constant."""

    machine: str
    local: int | None = None
    constant: Any = None


class Held(NamedTuple):
    """A value in a kernel."""

    type: ValueType
    slots: tuple[Slot, ...]

    @property
    def number_type(self) -> NumberType:
        if not isinstance(self.type, NumberType):
            raise Untranslatable(f"{self.type} is not a number")
        return self.type

    @property
    def constant(self) -> Any:
        """The number, if it is known before the kernel runs, or else None."""
        return self.slots[0].constant

    @property
    def items(self) -> list["Held"]:
        """The items of a tuple."""
        if not isinstance(self.type, TupleType):
            raise Untranslatable(f"{self.type} is not a tuple")
        items = []
        start = 0
        for item_type in self.type.items:
            stop = start + len(machine_types(item_type))
            items.append(Held(item_type, self.slots[start:stop]))
            start = stop
        return items


def tuple_of(items: Iterable[Held], fields: tuple[str, ...] = ()) -> Held:
    items = list(items)
    slots = tuple(slot for item in items for slot in item.slots)
    return Held(TupleType(tuple(item.type for item in items), fields), slots)


@functools.cache
def machine_types(value_type: ValueType) -> tuple[str, ...]:
    """Return the machine type of each of a value's slots."""
    if isinstance(value_type, NumberType):
        return (value_type.machine,)
    if isinstance(value_type, ArrayType):
        return ("i64",) * (1 + 2 * value_type.axes)
    return tuple(machine for item in value_type.items for machine in machine_types(item))


@functools.cache
def type_of_dtype(dtype: np.dtype[Any]) -> NumberType:
    if dtype.kind not in "biuf" or dtype == np.float16 or not dtype.isnative:
        raise Untranslatable(f"a kernel cannot take {dtype}")
    return NumberType(dtype.kind, 8 * dtype.itemsize)


def address_of(array: Array) -> int:
    address: int = array.__array_interface__["data"][0]
    return address


def spread(value: object, numbers: list[Any]) -> ValueType:
    """Add the plain numbers that stand for a Python value to a list, and return its type."""
    if isinstance(value, np.ndarray):
        numbers += address_of(value), *value.shape, *value.strides
        return ArrayType(type_of_dtype(value.dtype), value.ndim)
    if isinstance(value, tuple):
        items = [spread(item, numbers) for item in value]
        return TupleType(tuple(items), getattr(value, "_fields", ()))
    if isinstance(value, np.generic):
        numbers.append(value.item())
        return type_of_dtype(value.dtype)
    for python_type, number_type in _PYTHON_NUMBERS.items():
        if isinstance(value, python_type):
            numbers.append(value)
            return number_type
    raise Untranslatable(f"a kernel cannot take a {type(value).__name__}")


def known(value: object) -> Held:
    """Return a Python value as a constant. An array must outlive the kernel."""
    numbers: list[Any] = []
    value_type = spread(value, numbers)
    pairs = zip(machine_types(value_type), numbers, strict=True)
    return Held(value_type, tuple(Slot(machine, constant=number) for machine, number in pairs))
