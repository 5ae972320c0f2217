"""Tells from its text whether an expression's values are in the units of the grid's own cells.

`neighbor_mean()` is, and `cell > 50` is not. A map keeps its scale and names only for the first.
"""

from patternlang.compiler.resolver import Resolution
from patternlang.library.declare import Builtin
from patternlang.syntax import nodes

_READ_CELLS = ("cell", "neighbor", "neighbor_mean", "majority")
_KEEP_UNITS = ("min", "max", "clamp", "round", "floor", "ceil")


def has_own_units(names: Resolution, node: nodes.Expression) -> bool:
    """Whether some of the expression's values are the grid's own, or means or bounds of them."""
    if isinstance(node, nodes.Conditional):
        return has_own_units(names, node.then) or has_own_units(names, node.otherwise)
    call = nodes.Call(node.span, node, []) if isinstance(node, nodes.Name) else node
    if not isinstance(call, nodes.Call):
        return False
    builtin = names.targets.get(call.name.span)
    if not isinstance(builtin, Builtin):
        return False
    if builtin.name in _KEEP_UNITS:
        return any(has_own_units(names, argument.value) for argument in call.arguments)
    keywords = [argument.name.name for argument in call.arguments if argument.name]
    return builtin.name in _READ_CELLS and "of" not in keywords
