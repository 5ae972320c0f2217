"""What the compiler knows at the place that it has reached."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from patternlang.compiler.code import UNKNOWN, CallFrame, Code, LocalUse, Scope, Symbol, Variable
from patternlang.compiler.kind_checker import Effect
from patternlang.errors import Diagnostic, Fault, Level, Source, Span
from patternlang.formats.files import Files
from patternlang.limits import Limits
from patternlang.syntax import nodes
from patternlang.syntax.mistakes import KEYWORDS

_LONGEST_CONSTANT = 10_000


class Context:
    def __init__(self, files: Files, limits: Limits) -> None:
        self.files = files
        self.limits = limits
        self.errors: list[Diagnostic] = []
        self.notes: list[Diagnostic] = []
        """Notes and warnings, which do not keep the spec from running."""
        self.single_draws: list[LocalUse] = []
        """The calls of random functions, in the rule in hand, that draw once for all elements."""
        self.scope = Scope()
        self.level = 0
        """How many definitions are open."""
        self.loops: tuple[nodes.Statement, ...] = ()
        self.block_ends = ""
        """Inside a loop or a condition, when its names end, in words."""
        self.guarded = False
        """Whether a condition may keep this place from running."""
        self.effects: list[Effect] = []
        self.watched: set[int] = set()
        """The `id`s of the nodes whose values go to `run.compared_values`."""
        self.using: tuple[Source, ...] = ()
        """The chain of `use`s that led here."""
        self.defaults: dict[str, Any] = {}
        """The parameters whose defaults are plain constants."""
        self.modules: dict[Source, Scope] = {}

    @contextmanager
    def changed(self, **changes: Any) -> Iterator[None]:
        before = {name: getattr(self, name) for name in changes}
        vars(self).update(changes)
        try:
            yield
        finally:
            vars(self).update(before)

    def error(self, span: Span, message: str, *hints: str) -> Code:
        """Note a mistake. The code given back stands in, so that checking can go on."""
        self.errors.append(Diagnostic(message, span, hints))
        return Code(span, lambda frame: None)

    def note(self, span: Span, message: str, *hints: str, level: Level = Level.NOTE) -> None:
        self.notes.append(Diagnostic(message, span, hints, level=level))

    def fault(self, span: Span, fault: Fault) -> Code:
        return self.error(span, fault.message, *fault.hints)

    def declare(self, symbol: Symbol) -> None:
        earlier = self.scope.symbols.get(symbol.name)
        if symbol.name in KEYWORDS:
            self.error(
                symbol.span, f"`{symbol.name}` is a word of the language", "use another name"
            )
        elif earlier:
            hint = f"a name is bound once; this one was, on line {earlier.span.line}"
            self.error(symbol.span, f"`{symbol.name}` is already defined", hint)
        self.scope.symbols[symbol.name] = symbol

    def variable(self, name: nodes.Name, constant: Any = UNKNOWN) -> Variable:
        variable = Variable(name.name, name.span, self.level, constant)
        self.declare(variable)
        return variable

    def apply(self, span: Span, compute: Callable[..., Any], operands: Sequence[Code]) -> Code:
        """Code that computes from its operands' values: now, if they are all known."""
        if all(operand.constant is not UNKNOWN for operand in operands):
            try:
                value = compute(*(operand.constant for operand in operands))
            except Fault as fault:
                return self.fault(span, fault)
            # Long constants are made when they are needed, so that checking stays light.
            if not isinstance(value, list | str) or len(value) <= _LONGEST_CONSTANT:
                return Code.of(span, value)
        runs = [operand.run for operand in operands]

        def run(frame: CallFrame) -> Any:
            values = [operand(frame) for operand in runs]
            try:
                value = compute(*values)
                if type(value) is list and len(value) > _LONGEST_CONSTANT:
                    frame.run.pulse()
                return value
            except Fault as fault:
                raise fault.at(span, frame.run.calls) from None

        return Code(span, run, local_uses=local_uses_of(operands))

    def single(self, code: Code) -> Code:
        """Code for a place where there are no points, edges or cells."""
        for builtin, span in code.local_uses[:1]:
            self.error(
                span,
                f"`{builtin.name}` is a local name, and has no value here",
                "it has one for each point, edge or cell, in the arguments and `when` of a rule",
                "for one random number, use `uniform()`"
                if builtin.name == "rand"
                else "to name such an expression, make it a function: `let f() = ...`",
            )
        return code


def local_uses_of(codes: Sequence[Code]) -> Any:
    first = {mention.builtin: mention for code in reversed(codes) for mention in code.local_uses}
    return tuple(sorted(first.values(), key=lambda mention: mention.span.start))
