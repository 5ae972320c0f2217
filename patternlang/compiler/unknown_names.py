"""What to say of a name that has no definition, or that is used in the wrong way."""

from patternlang.compiler.symbols import Binding, Scope, Symbol
from patternlang.library import RULES, VALUES
from patternlang.library.declare import PEN_WORDS
from patternlang.messages.errors import Diagnostic, Fault, Suggestion, did_you_mean, listing
from patternlang.patterns import color
from patternlang.syntax import nodes
from patternlang.syntax.tokens import KEYWORDS


def _is_color(name: str) -> bool:
    try:
        color.parse(name)
    except Fault:
        return False
    return True


def as_value(node: nodes.Name, scope: Scope) -> Diagnostic:
    """Make the error for a name that stands without brackets, but is not a value."""
    name = node.name
    if scope.find(name) or name in VALUES:
        return Diagnostic(f"`{name}` must be called", node.span, (f"write `{name}(...)`",))
    hints: tuple[str, ...]
    if _is_color(name):
        hints = (Suggestion(f'a colour goes in quotes: "{name}"', name, f'"{name}"'),)
    elif name in RULES:
        hints = (f"`{name}` is a rule, and goes at the start of a line",)
    else:
        own = [symbol.name for symbol in scope.visible()]
        hints = did_you_mean(name, [*own, *VALUES, "true", "false"])
        if not hints:
            hints = (f'for text, put it in quotes: "{name}"',)
    return Diagnostic(f"`{name}` is not defined", node.span, hints)


def as_function(node: nodes.Name, scope: Scope) -> Diagnostic:
    """Make the error for a name that is called, but is not a function."""
    name = node.name
    if name in RULES:
        hints = (
            f"write it on a line of its own, without brackets: `{name} ...`",
            f"for what it makes as a value, write `pattern made() {{ {name} ... }}`, "
            "and then `made()`",
        )
        return Diagnostic(f"`{name}` is a rule, and has no value", node.span, hints)
    if scope.find(name):
        return Diagnostic(f"`{name}` is a value, not a function", node.span)
    own = [symbol.name for symbol in scope.visible() if symbol.is_callable]
    known = [*own, *VALUES]
    return Diagnostic(f"there is no function `{name}`", node.span, did_you_mean(name, known))


def as_rule(node: nodes.Name, scope: Scope) -> Diagnostic:
    """Make the error for a name that starts a statement, but is not a rule."""
    name = node.name
    symbol = scope.find(name)
    hints: tuple[str, ...]
    if symbol and symbol.binding is Binding.GRAMMAR:
        hints = (f"write `derive {name}` or, on a grid, `rewrite {name}`",)
    elif name in PEN_WORDS and not symbol:
        hints = (f"`{name}` is a pen word, and goes in a production of a `grammar`",)
    elif symbol and not symbol.is_callable:
        hints = (f"if it is a pattern, write `start {name}` or `overlay {name}`",)
    elif symbol or name in VALUES:
        hints = (f"`{name}` gives a value: use it in an argument, a `let` or a `record`",)
    else:
        patterns = [other.name for other in scope.visible() if other.is_pattern]
        hints = did_you_mean(name, [*patterns, *RULES, *KEYWORDS, "seed"])
        if not hints:
            hints = ("`patternlang help` lists the rules",)
    return Diagnostic(f"there is no rule `{name}`", node.span, hints)


def as_assigned(node: nodes.Name, scope: Scope) -> Diagnostic:
    """Make the error for `name = value`, where no such name is defined."""
    name = node.name
    if name in RULES:
        hint = f"a rule takes no `=` after its name: `{name} ...`"
        return Diagnostic(f"`{name}` is a rule", node.span, (hint,))
    lets = [symbol.name for symbol in scope.visible() if symbol.binding is Binding.LET]
    hints = *did_you_mean(name, lets), f"a new name starts with `let {name} = ...`"
    return Diagnostic(f"there is no `let {name}` to give a new value", node.span, hints)


def as_unchangeable(node: nodes.Name, symbol: Symbol, level: int) -> Diagnostic | None:
    """Make the error for `name = value`, if it stands at a `level` where it cannot reach that."""
    name = node.name
    copy_it = f"start from it with `let own = {name}`, and change `own`"
    if symbol.binding in (Binding.PARAM, Binding.ARGUMENT, Binding.LOOP):
        message = f"the {symbol.binding.value} `{name}` cannot be given a new value"
        return Diagnostic(message, node.span, (copy_it,))
    if symbol.binding is not Binding.LET:
        message = f"the {symbol.binding.value} `{name}` cannot be given a new value"
        return Diagnostic(message, node.span, ("only a name of `let name = value` can",))
    if symbol.span.source != node.span.source:
        return Diagnostic(f"`{name}` belongs to {symbol.span.source.name}", node.span, (copy_it,))
    if symbol.level != level:
        message = f"`{name}` is defined outside this `pattern`, which cannot change it"
        return Diagnostic(message, node.span, (copy_it,))
    return None


def as_item(node: nodes.Name, symbols: Scope) -> Diagnostic:
    """Make the error for an item of a production that is neither a symbol nor a pen word."""
    name = node.name
    message = f"there is no symbol or pen word `{name}`"
    return Diagnostic(message, node.span, _hints_for_item(name, symbols))


def _hints_for_item(name: str, symbols: Scope) -> tuple[str, ...]:
    if len(name) > 1 and set(name) <= {*symbols.symbols, "F", "f"}:
        return (f'a row of letters goes in quotes: "{name}"',)
    if name in ("rotate", "left", "right"):
        return (Suggestion("did you mean `turn`?", name, "turn"),)
    if guess := did_you_mean(name, [*symbols.symbols, *PEN_WORDS]):
        return guess
    if name in VALUES:
        return (f"to draw a shape, write `put({name}(...))`",)
    pen_words = listing((f"`{word}`" for word in PEN_WORDS), "and")
    return (
        f"give it a production, `{name} -> ...`, or a look, `draw {name} -> ...`",
        f"the pen words are {pen_words}",
    )
