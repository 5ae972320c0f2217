"""What to say of a name that has no definition, or that is used in the wrong way."""

from patternlang.compiler.symbols import Binding, Scope
from patternlang.library import RULES, VALUES
from patternlang.library.declare import PEN_WORDS
from patternlang.messages.errors import Diagnostic, Fault, did_you_mean, listing
from patternlang.patterns import color
from patternlang.syntax import nodes
from patternlang.syntax.mistakes import KEYWORDS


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
    known = [*(symbol.name for symbol in scope.visible()), *VALUES, "true", "false"]
    hints = did_you_mean(name, known) or (f'for text, put it in quotes: "{name}"',)
    if _is_color(name):
        hints = (f'a colour goes in quotes: "{name}"',)
    elif name in RULES:
        hints = (f"`{name}` is a rule, and goes at the start of a line",)
    return Diagnostic(f"`{name}` is not defined", node.span, hints)


def as_function(node: nodes.Name, scope: Scope) -> Diagnostic:
    """Make the error for a name that is called, but is not a function."""
    name = node.name
    if name in RULES:
        hint = f"write it on a line of its own, without brackets: `{name} ...`"
        other = (
            f"for what it makes as a value, write `pattern made() "
            f"{{ {name} ... }}`, and then `made()`"
        )
        return Diagnostic(f"`{name}` is a rule, and has no value", node.span, (hint, other))
    if scope.find(name):
        return Diagnostic(f"`{name}` is a value, not a function", node.span)
    known = [*(symbol.name for symbol in scope.visible() if symbol.is_callable), *VALUES]
    return Diagnostic(f"there is no function `{name}`", node.span, did_you_mean(name, known))


def as_rule(node: nodes.Name, scope: Scope) -> Diagnostic:
    """Make the error for a name that starts a statement, but is not a rule."""
    name, symbol = node.name, scope.find(node.name)
    if symbol and symbol.binding is Binding.GRAMMAR:
        hints: tuple[str, ...] = (f"write `derive {name}` or, on a grid, `rewrite {name}`",)
    elif name in PEN_WORDS and not symbol:
        hints = (f"`{name}` is a pen word, and goes in a production of a `grammar`",)
    elif symbol and not symbol.is_callable:
        hints = (f"if it is a pattern, write `start {name}` or `overlay {name}`",)
    elif symbol or name in VALUES:
        hints = (f"`{name}` gives a value: use it in an argument, a `let` or a `record`",)
    else:
        known = [*(s.name for s in scope.visible() if s.is_pattern), *RULES, *KEYWORDS, "seed"]
        hints = did_you_mean(name, known) or ("`patternlang help` lists the rules",)
    return Diagnostic(f"there is no rule `{name}`", node.span, hints)


def as_item(node: nodes.Name, symbols: Scope) -> Diagnostic:
    """Make the error for an item of a production that is neither a symbol nor a pen word."""
    name = node.name
    hints = did_you_mean(name, [*symbols.symbols, *PEN_WORDS])
    if len(name) > 1 and set(name) <= {*symbols.symbols, "F", "f"}:
        hints = (f'a row of letters goes in quotes: "{name}"',)
    elif name in ("rotate", "left", "right"):
        hints = ("did you mean `turn`?",)
    elif name in VALUES and not hints:
        hints = (f"to draw a shape, write `put({name}(...))`",)
    hints = hints or (
        f"give it a production, `{name} -> ...`",
        f"the pen words are {listing((f'`{word}`' for word in PEN_WORDS), 'and')}",
    )
    return Diagnostic(f"there is no symbol or pen word `{name}`", node.span, hints)
