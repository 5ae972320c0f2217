"""Tells from an expression's text what its values stand for, so that no value has to.

A guess from the values could differ from one item of a set to the next.
"""

from patternlang.compiler.context import Context
from patternlang.compiler.symbols import Symbol
from patternlang.library.declare import Builtin
from patternlang.runtime.elements import Meaning
from patternlang.syntax import nodes

_READ_CELLS = {"cell", "neighbor", "neighbor_mean", "majority"}
_KEEP_UNITS = {"min", "max", "clamp", "round", "floor", "ceil"}
_ARITHMETIC = {"+", "-", "*", "/", "neg", "pos"}


def meaning_of(context: Context, node: nodes.Expression) -> Meaning:
    """Work out what the values of a rule's argument stand for."""
    terms = _Sources(context, _ARITHMETIC).of(node)
    sure_terms = _Sources(context, _ARITHMETIC, on_every_side=True).of(node)
    return Meaning(
        has_own_units=bool(_READ_CELLS & _Sources(context, _KEEP_UNITS).of(node)),
        is_level="level_for" in _Sources(context, set()).of(node),
        has_noise="randn" in sure_terms and "level_for" not in terms,
        scales_cells=bool(_READ_CELLS & terms),
    )


class _Sources:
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
            case nodes.Conditional():
                then, otherwise = self.of(node.then), self.of(node.otherwise)
                return then & otherwise if self._on_every_side else then | otherwise
            case nodes.Operation() if node.operator in self._through:
                return {name for operand in node.operands for name in self.of(operand)}
            case nodes.Name():
                return self._of_call(node, [])
            case nodes.Call():
                return self._of_call(node.name, node.arguments)
        return set()

    def _of_call(self, name: nodes.Name, arguments: list[nodes.Argument]) -> set[str]:
        target = self._context.names.targets.get(name.span)
        if isinstance(target, Builtin) and target.name in self._through:
            return {found for argument in arguments for found in self.of(argument.value)}
        if isinstance(target, Builtin):
            reads_another = any(one.name and one.name.name == "of" for one in arguments)
            return set() if reads_another else {target.name}
        if target not in self._context.function_bodies:
            return set()
        if target not in self._of_functions:
            # A function that calls itself finds this empty set.
            self._of_functions[target] = set()
            self._of_functions[target] = self.of(self._context.function_bodies[target])
        return self._of_functions[target]
