"""What the compiler knows at the place that it has reached."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn, TypeVar

from patternlang.compiler.code import (
    UNKNOWN,
    Code,
    Definition,
    LocalUse,
    constant,
    local_uses_of,
    unrunnable,
)
from patternlang.compiler.kind_checker import Effect
from patternlang.compiler.resolver import Resolution
from patternlang.compiler.symbols import Symbol
from patternlang.formats.disk.files import Files
from patternlang.library.declare import Builtin
from patternlang.limits import watch
from patternlang.messages.errors import Diagnostic, Fault, Span
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.values import Data, Value
from patternlang.syntax import nodes

T = TypeVar("T")

LONGEST_CONSTANT = 10_000
"""A longer list or string is made only when the spec runs, so that checking stays light."""


class Context:
    """The state of one compilation. `changed` sets parts of it for the length of a block."""

    def __init__(self, files: Files, names: Resolution) -> None:
        self.files = files
        self.limits = files.limits
        self.names = names
        self.errors: list[Diagnostic] = []
        self.constants: dict[Symbol, Value] = {}
        """The value of each `let` that is known while checking."""
        self.definitions: dict[Symbol, Definition] = {}
        self.function_bodies: dict[Symbol, nodes.Expression] = {}
        """The text of each function that the spec has defined so far."""
        self.defaults: dict[str, Data] = {}
        """The parameters whose defaults are plain constants."""

        # The rest speaks of the place that has been reached.
        self.level = 0
        """How many definitions are open."""
        self.loops: tuple[nodes.Statement, ...] = ()
        """The loops that are open, within the innermost definition."""
        self.guarded = False
        """Whether a condition may keep this place from running."""
        self.in_used_spec = False
        self.effects: list[Effect] = []
        """What the block in hand does to the kind of the pattern so far, for `KindChecker`."""
        self.single_draws: list[LocalUse] = []
        """The calls of random functions, in the rule in hand, that draw once for all elements."""
        self.watched: set[int] = set()
        """The `id`s of the nodes whose values go to `run.compared_values`."""
        self.only_compared: Span | None = None
        """The place of a name whose value is only compared with a constant."""

    @contextmanager
    def changed(self, **changes: object) -> Iterator[None]:
        before = {name: getattr(self, name) for name in changes}
        vars(self).update(changes)
        try:
            yield
        finally:
            vars(self).update(before)

    def target_of(self, name: nodes.Name) -> Symbol | Builtin | None:
        """Return what a name stands for, or None if the resolver did not know it."""
        return self.names.targets.get(name.span)

    def builtin_called_by(self, node: object) -> Builtin | None:
        """Return the built-in that a node names or calls. For any other node, return None."""
        name = node.name if isinstance(node, nodes.Call) else node
        if not isinstance(name, nodes.Name):
            return None
        target = self.target_of(name)
        return target if isinstance(target, Builtin) else None

    def error(self, span: Span, message: str, *hints: str) -> Code[NoReturn]:
        """Record a mistake, and return stand-in code so that checking can go on."""
        self.errors.append(Diagnostic(message, span, hints))
        return unrunnable(span)

    def fault(self, span: Span, fault: Fault) -> Code[NoReturn]:
        """Record a fault as a mistake at this place, as `error` does."""
        return self.error(span, fault.message, *fault.hints)

    def apply(
        self, span: Span, compute: Callable[..., T], operands: Sequence[Code[object]]
    ) -> Code[T]:
        """Make code that calls `compute` on the operands' values.

        If they are all constants, the result is computed now, while checking.
        """
        if all(operand.constant is not UNKNOWN for operand in operands):
            try:
                value = compute(*(operand.constant for operand in operands))
            except Fault as fault:
                return self.fault(span, fault)
            is_long = isinstance(value, list | str) and len(value) > LONGEST_CONSTANT
            if not is_long:
                return constant(span, value)
        operand_runs = [operand.run for operand in operands]

        def run(frame: CallFrame) -> T:
            values = [run_operand(frame) for run_operand in operand_runs]
            try:
                value = compute(*values)
                # Operators can fill the memory with lists, with no loop or call to poll.
                if isinstance(value, list) and len(value) > LONGEST_CONSTANT:
                    watch.poll()
                return value
            except Fault as fault:
                raise fault.at(span, frame.run.calls) from None

        return Code(span, run, local_uses=local_uses_of(operands))

    def single_valued(self, code: Code[T]) -> Code[T]:
        """Report an error if the code uses a local name, and return the code unchanged.

        It is for places that need a single value, where there are no points, edges or cells.
        """
        if code.local_uses:
            builtin, span = code.local_uses[0]
            self.error(
                span,
                f"`{builtin.name}` is a local name, and has no value here",
                "it has one for each element, in the arguments and `when` of a rule",
                builtin.single_form,
            )
        return code
