"""Entries and slices of arrays. As in Numba, no index is checked, and a negative one wraps."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from patternlang.numerics.wasm import arithmetic
from patternlang.numerics.wasm.encoding import ANY_ADDRESS
from patternlang.numerics.wasm.routines import Routine, asking_python
from patternlang.numerics.wasm.values import (
    FLOAT64,
    INT64,
    ArrayType,
    Held,
    NumberType,
    Untranslatable,
    known,
)


class SliceEnds(NamedTuple):
    """A slice with no step. An end that is left out is None."""

    start: Held | None
    stop: Held | None


class Strided(NamedTuple):
    """An array in its parts. With no axes, it is the place of one entry."""

    entry: NumberType
    address: Held
    shape: Sequence[Held] = ()
    strides: Sequence[Held] = ()

    def held(self) -> Held:
        parts = [self.address, *self.shape, *self.strides]
        slots = tuple(part.slots[0] for part in parts)
        return Held(ArrayType(self.entry, len(self.shape)), slots)


def in_parts(array: Held) -> Strided:
    if not isinstance(array.type, ArrayType):
        raise Untranslatable(f"{array.type} is not an array")
    entry, axes = array.type
    address, *others = (Held(INT64, (slot,)) for slot in array.slots)
    return Strided(entry, address, others[:axes], others[axes:])


def from_the_start(routine: Routine, index: Held, length: Held) -> Held:
    """Return an index that may count from the end as one that counts from the start."""
    if index.number_type.is_float:
        raise Untranslatable("an index must be an integer")
    if index.number_type.letter != "i" or (index.constant is not None and index.constant >= 0):
        return Held(INT64, index.slots)
    # Shifted by 63 places, a negative number is all ones, and any other is all zeros.
    return routine.result(INT64, index, known(63), "i64.shr_s", length, "i64.and", index, "i64.add")


def _clamped(routine: Routine, value: Held, low: Held, high: Held) -> Held:
    value = arithmetic.chosen(routine, arithmetic.tested(routine, "lt", value, low), low, value)
    return arithmetic.chosen(routine, arithmetic.tested(routine, "gt", value, high), high, value)


def _within(routine: Routine, ends: SliceEnds, length: Held) -> tuple[Held, Held]:
    start, stop = known(0), length
    if ends.start is not None:
        start = _clamped(routine, from_the_start(routine, ends.start, length), start, length)
    if ends.stop is not None:
        stop = _clamped(routine, from_the_start(routine, ends.stop, length), start, length)
    return start, stop


def part(routine: Routine, array: Strided, indices: Sequence[Held | SliceEnds]) -> Strided:
    """Return what an index or a slice for each of the first axes picks out."""
    if len(indices) > len(array.shape):
        raise Untranslatable("there are more indices than axes")
    address = array.address
    shape = []
    strides = []
    for index, length, stride in zip(indices, array.shape, array.strides, strict=False):
        if isinstance(index, SliceEnds):
            start, stop = _within(routine, index, length)
            shape.append(routine.result(INT64, stop, start, "i64.sub"))
            strides.append(stride)
        else:
            start = from_the_start(routine, index, length)
        address = routine.result(INT64, address, start, stride, "i64.mul", "i64.add")
    shape += array.shape[len(indices) :]
    strides += array.strides[len(indices) :]
    return Strided(array.entry, address, shape, strides)


def read(routine: Routine, place: Strided) -> Held:
    """Return the entry at a place, or the array if it has axes."""
    if place.shape:
        return place.held()
    entry = place.entry
    load = f"{entry.machine}.load"
    if not entry.is_float and entry.bits < 64:
        load += f"{entry.bits}{entry.sign}"
    return routine.result(entry, place.address, "i32.wrap_i64", load, ANY_ADDRESS)


def fill(routine: Routine, place: Strided, number: Held) -> None:
    """Set the entry at a place to a number, or every entry if it has axes."""
    if place.shape:

        def fill_row(row: Held) -> None:
            fill(routine, part(routine, place, [row]), number)

        _count_to(routine, place.shape[0], fill_row)
        return
    entry = place.entry
    store = f"{entry.machine}.store"
    if not entry.is_float and entry.bits < 64:
        store += str(entry.bits)
    number = arithmetic.converted(routine, number, entry)
    routine.write(place.address, "i32.wrap_i64", number, store, ANY_ADDRESS)


def _count_to(routine: Routine, stop: Held, write_round: Callable[[Held], None]) -> None:
    counter = routine.result(INT64, known(0))
    again = object()
    with routine.block("loop", again):
        routine.write(counter, stop, "i64.lt_s")
        with routine.block("if"):
            write_round(counter)
            routine.set(counter, counter, known(1), "i64.add")
            routine.jump(again)


def zeros(routine: Routine, shape: Sequence[Held], entry: NumberType) -> Held:
    """Return a new array. Python holds its memory until the outermost kernel returns."""
    shape = [arithmetic.converted(routine, length, INT64) for length in shape]
    size = known(entry.bits // 8)
    strides: list[Held] = []
    for length in reversed(shape):
        strides.insert(0, size)
        size = routine.result(INT64, size, length, "i64.mul")
    size = arithmetic.converted(routine, size, FLOAT64)
    address = routine.result(FLOAT64, size, asking_python("allocate"))
    return Strided(entry, arithmetic.converted(routine, address, INT64), shape, strides).held()
