"""WebAssembly's binary format, as far as kernels need it.

Names and numbers are those of the WebAssembly Core Specification 2.0, chapter 5.
"""

import functools
import struct
from collections.abc import Sequence
from typing import NamedTuple

_MACHINE_TYPES = {"i64": b"\x7e", "f32": b"\x7d", "f64": b"\x7c"}
_FLOAT_TESTS = "eq ne lt gt le ge"
_FLOAT_ARITHMETIC = "abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign"
_RUNS_OF_INSTRUCTIONS = [
    (0x05, "", "else"),
    (0x0B, "", "end br"),
    (0x10, "", "call"),
    (0x1B, "", "select"),
    (0x20, "local.", "get set"),
    (0x29, "", "i64.load f32.load f64.load"),
    (0x30, "i64.", "load8_s load8_u load16_s load16_u load32_s load32_u"),
    (0x37, "", "i64.store f32.store f64.store"),
    (0x3C, "i64.", "store8 store16 store32"),
    (0x42, "", "i64.const f32.const f64.const"),
    (0x50, "i64.", "eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"),
    (0x5B, "f32.", _FLOAT_TESTS),
    (0x61, "f64.", _FLOAT_TESTS),
    (0x7C, "i64.", "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u"),
    (0x8B, "f32.", _FLOAT_ARITHMETIC),
    (0x99, "f64.", _FLOAT_ARITHMETIC),
    (0xA7, "i32.", "wrap_i64"),
    (0xAD, "i64.", "extend_i32_u"),
    (0xB4, "f32.", "convert_i64_s convert_i64_u demote_f64"),
    (0xB9, "f64.", "convert_i64_s convert_i64_u promote_f32"),
    (0xC2, "i64.", "extend8_s extend16_s extend32_s"),
]
"""Instructions whose codes follow one another: the first code, a prefix, and the names."""

INSTRUCTIONS = {
    prefix + name: bytes([code])
    for first, prefix, names in _RUNS_OF_INSTRUCTIONS
    for code, name in enumerate(names.split(), first)
} | {
    # The second byte of these three says that they yield no value.
    "block": b"\x02\x40",
    "loop": b"\x03\x40",
    "if": b"\x04\x40",
    "i64.trunc_sat_f32_s": b"\xfc\x04",
    "i64.trunc_sat_f32_u": b"\xfc\x05",
    "i64.trunc_sat_f64_s": b"\xfc\x06",
    "i64.trunc_sat_f64_u": b"\xfc\x07",
}
ANY_ADDRESS = b"\x00\x00"
"""Follows a load or a store: it promises no alignment, and adds no offset."""

_HEADER = b"\x00asm\x01\x00\x00\x00"
_TYPE_SECTION, _IMPORT_SECTION, _FUNCTION_SECTION = 1, 2, 3
_EXPORT_SECTION, _CODE_SECTION = 7, 10
_A_FUNCTION = b"\x00"
_A_MEMORY_OF_ANY_SIZE = b"\x02\x00\x00"


class FunctionType(NamedTuple):
    """The machine types that a function takes and gives."""

    takes: tuple[str, ...]
    gives: tuple[str, ...]


class WasmFunction(NamedTuple):
    """A function in a module. `locals` are the machine types of those beyond its parameters."""

    type: FunctionType
    locals: Sequence[str]
    code: bytes


def _unsigned(number: int) -> bytes:
    """Encode a number seven bits at a time, the lowest first. A byte's top bit says "more"."""
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7F | 0x80]) + _unsigned(number >> 7)


def _signed(number: int) -> bytes:
    if -0x40 <= number < 0x40:
        return bytes([number & 0x7F])
    return bytes([number & 0x7F | 0x80]) + _signed(number >> 7)


@functools.cache
def indexed(instruction: str, index: int) -> bytes:
    """Encode an instruction that names a local, a function or an enclosing block."""
    return INSTRUCTIONS[instruction] + _unsigned(index)


def _as_signed(number: int) -> int:
    """Return the signed number that has the same 64 bits."""
    return number - (1 << 64) if number >= 1 << 63 else number


def pushing(machine: str, number: float) -> bytes:
    """Encode the instruction that pushes a constant."""
    if machine == "i64":
        return INSTRUCTIONS["i64.const"] + _signed(_as_signed(int(number)))
    layout = "<f" if machine == "f32" else "<d"
    return INSTRUCTIONS[f"{machine}.const"] + struct.pack(layout, number)


def _sized(content: bytes) -> bytes:
    return _unsigned(len(content)) + content


def _vector(entries: Sequence[bytes]) -> bytes:
    return _unsigned(len(entries)) + b"".join(entries)


def _section(number: int, entries: Sequence[bytes]) -> bytes:
    return bytes([number]) + _sized(_vector(entries))


def _type(function: FunctionType) -> bytes:
    takes, gives = (_vector([_MACHINE_TYPES[name] for name in names]) for names in function)
    return b"\x60" + takes + gives


def _import(name: str, what: bytes) -> bytes:
    return _sized(b"python") + _sized(name.encode()) + what


def _body(function: WasmFunction) -> bytes:
    one_of_each = [_unsigned(1) + _MACHINE_TYPES[name] for name in function.locals]
    return _sized(_vector(one_of_each) + function.code + INSTRUCTIONS["end"])


def module(imports: dict[str, FunctionType], functions: Sequence[WasmFunction]) -> bytes:
    """Encode a module that exports its first function as `run`.

    It imports `memory` and the named functions from `python`. Calls count the imported functions
    first, and each function has the type of the same number.
    """
    types = [*imports.values(), *(function.type for function in functions)]
    imported = [_import(name, _A_FUNCTION + _unsigned(n)) for n, name in enumerate(imports)]
    own = [_unsigned(n) for n in range(len(imports), len(types))]
    sections = [
        _section(_TYPE_SECTION, [_type(function) for function in types]),
        _section(_IMPORT_SECTION, [*imported, _import("memory", _A_MEMORY_OF_ANY_SIZE)]),
        _section(_FUNCTION_SECTION, own),
        _section(_EXPORT_SECTION, [_sized(b"run") + _A_FUNCTION + own[0]]),
        _section(_CODE_SECTION, [_body(function) for function in functions]),
    ]
    return _HEADER + b"".join(sections)
