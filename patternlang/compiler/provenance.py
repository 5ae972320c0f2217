"""Tells from an expression's text where its values come from: cells, noise or levels of light.

A guess from the values themselves could differ from one item of a set to the next.
"""

from patternlang.compiler.context import Context
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.runtime.elements import Provenance
from patternlang.syntax import nodes

_READ_CELLS = {"cell", "neighbor", "neighbor_mean", "majority"}
_KEEP_UNITS = {"min", "max", "clamp", "round", "floor", "ceil"}
_ARITHMETIC = {"+", "-", "*", "/", "neg", "pos"}


def provenance_of(context: Context, node: nodes.Expression) -> Provenance:
    """Work out where the values of a rule's argument come from."""
    unchanged = _Origins(context, through=set()).of(node)
    in_same_units = _Origins(context, through=_KEEP_UNITS).of(node)
    terms = _Origins(context, through=_ARITHMETIC).of(node)
    certain_terms = _Origins(context, through=_ARITHMETIC, on_every_side=True).of(node)
    return Provenance(
        has_own_units=bool(_READ_CELLS & in_same_units),
        is_level="level_for" in unchanged,
        has_noise="randn" in certain_terms and "level_for" not in terms,
        scales_cells=bool(_READ_CELLS & terms),
    )


class _Origins:
    """Finds the built-ins whose values reach a result, but for those that read another grid.

    A value passes through the spec's own functions, and `through` these operators and built-ins.
    It passes an `if` from either side or, with `on_every_side`, only if it is on both.
    """

    def __init__(self, context: Context, through: set[str], on_every_side: bool = False) -> None:
        self._context = context
        self._through = through
        self._on_every_side = on_every_side
        self._of_functions: dict[Symbol, set[str]] = {}

    def of(self, node: nodes.Expression) -> set[str]:
        match node:
            case nodes.Conditional() if self._on_every_side:
                return self.of(node.then) & self.of(node.otherwise)
            case nodes.Conditional():
                return self.of(node.then) | self.of(node.otherwise)
            case nodes.Operation() if node.operator in self._through:
                return self._of_any(node.operands)
            case nodes.Name():
                return self._of_call(node, [])
            case nodes.Call():
                return self._of_call(node.name, node.arguments)
        return set()

    def _of_any(self, expressions: list[nodes.Expression]) -> set[str]:
        return {name for expression in expressions for name in self.of(expression)}

    def _of_call(self, name: nodes.Name, arguments: list[nodes.Argument]) -> set[str]:
        target = self._context.target_of(name)
        if isinstance(target, Builtin):
            if target.name in self._through:
                return self._of_any([argument.value for argument in arguments])
            if any(argument.name and argument.name.name == "of" for argument in arguments):
                return set()
            return {target.name}
        if target not in self._context.function_bodies:
            return set()
        if target not in self._of_functions:
            # A function that calls itself finds this empty set.
            self._of_functions[target] = set()
            self._of_functions[target] = self.of(self._context.function_bodies[target])
        return self._of_functions[target]
