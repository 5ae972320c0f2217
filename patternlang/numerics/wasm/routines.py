"""A function of WebAssembly while it is written, and the module that is made of several."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from patternlang.numerics.wasm import encoding
from patternlang.numerics.wasm.encoding import INSTRUCTIONS, FunctionType, WasmFunction
from patternlang.numerics.wasm.values import NOTHING, Held, Slot, ValueType, machine_types

FROM_PYTHON = {
    "allocate": FunctionType(("f64",), ("f64",)),
    "fmod": FunctionType(("f64", "f64"), ("f64",)),
}
"""What a kernel may ask of Python. The numbers pass through JavaScript, so they are floats."""

Passage = list["bytes | Routine | Passage"]
"""Instructions. A routine stands for a call of it, and an inner list may be filled in later."""


class Routine:
    """Every step leaves its result in a local, so nothing waits on the stack between steps."""

    def __init__(self, parameter_types: Sequence[ValueType]) -> None:
        self.code: Passage = []
        self.result_type: ValueType = NOTHING
        self._locals: list[str] = []
        self._spare: dict[str, list[Slot]] = defaultdict(list)
        self._borrowed: list[Slot] = []
        self._blocks: list[object] = []
        self.parameters = [self.variable(value_type) for value_type in parameter_types]
        self._parameter_slots = len(self._locals)

    def _new_local(self, machine: str) -> Slot:
        self._locals.append(machine)
        return Slot(machine, len(self._locals) - 1)

    def variable(self, value_type: ValueType) -> Held:
        """Return locals for a value, which nothing else will use."""
        return Held(value_type, tuple(map(self._new_local, machine_types(value_type))))

    def temporary(self, value_type: ValueType) -> Held:
        """Return locals for a value, which last until the innermost `borrowing` ends."""
        slots = []
        for machine in machine_types(value_type):
            spare = self._spare[machine]
            slots.append(spare.pop() if spare else self._new_local(machine))
        self._borrowed += slots
        return Held(value_type, tuple(slots))

    @contextmanager
    def borrowing(self) -> Iterator[None]:
        """Free the temporaries that are taken in the block, at its end."""
        before = len(self._borrowed)
        yield
        for slot in self._borrowed[before:]:
            self._spare[slot.machine].append(slot)
        del self._borrowed[before:]

    def write(self, *steps: "Held | str | bytes | Routine") -> None:
        """Add steps: values to push, instructions by name or encoded, and routines to call."""
        for step in steps:
            if isinstance(step, Held):
                self.code += map(_pushing, step.slots)
            elif isinstance(step, str):
                self.code.append(INSTRUCTIONS[step])
            else:
                self.code.append(step)

    def set(self, target: Held, *steps: "Held | str | bytes | Routine") -> Held:
        """Add steps, and keep what they leave on the stack in `target`, which is returned."""
        self.write(*steps)
        for slot in reversed(target.slots):
            self.code.append(encoding.indexed("local.set", slot.local))
        return target

    def result(self, value_type: ValueType, *steps: "Held | str | bytes | Routine") -> Held:
        """Add steps, and return a temporary that has what they leave on the stack."""
        return self.set(self.temporary(value_type), *steps)

    def gap(self) -> Passage:
        """Leave room for code that is not known yet."""
        gap: Passage = []
        self.code.append(gap)
        return gap

    @contextmanager
    def filling(self, gap: Passage) -> Iterator[None]:
        """Have the block write into a gap."""
        outer = self.code
        self.code = gap
        yield
        self.code = outer

    @contextmanager
    def block(self, instruction: str, label: object = None) -> Iterator[None]:
        """Enclose code in a `block`, `if` or `loop`. A `jump` finds it by its label."""
        self.write(instruction)
        self._blocks.append(label)
        yield
        self._blocks.pop()
        self.write("end")

    def jump(self, label: object) -> None:
        """Go to the end of an enclosing block, or to the start of an enclosing loop."""
        self.write(encoding.indexed("br", self._blocks[::-1].index(label)))

    def definition(self, routines: list["Routine"]) -> WasmFunction:
        """Encode the function. `routines` are the module's: those that it calls are added."""
        takes = tuple(self._locals[: self._parameter_slots])
        function_type = FunctionType(takes, machine_types(self.result_type))
        code = _encoded(self.code, routines)
        return WasmFunction(function_type, self._locals[self._parameter_slots :], code)


def _pushing(slot: Slot) -> bytes:
    if slot.local is None:
        return encoding.pushing(slot.machine, slot.constant)
    return encoding.indexed("local.get", slot.local)


def _encoded(passage: Passage, routines: list[Routine]) -> bytes:
    parts = []
    for step in passage:
        if isinstance(step, bytes):
            parts.append(step)
        elif isinstance(step, list):
            parts.append(_encoded(step, routines))
        else:
            if step not in routines:
                routines.append(step)
            parts.append(encoding.indexed("call", len(FROM_PYTHON) + routines.index(step)))
    return b"".join(parts)


def asking_python(name: str) -> bytes:
    """Encode a call of one of `FROM_PYTHON`."""
    return encoding.indexed("call", list(FROM_PYTHON).index(name))


def linked(first: Routine) -> bytes:
    """Encode a module that runs a routine, and holds all that it calls."""
    routines = [first]
    definitions: list[WasmFunction] = []
    while len(definitions) < len(routines):
        definitions.append(routines[len(definitions)].definition(routines))
    return encoding.module(FROM_PYTHON, definitions)
