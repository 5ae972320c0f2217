"""Which built-in and which parameter the open call at a cursor stands for."""

import inspect

from patternlang.editing.cursor import Cursor, OpenCall
from patternlang.library import PEN_WORDS, RULES, VALUES
from patternlang.library.declare import Builtin, Parameter


def builtin_of(call: OpenCall, cursor: Cursor) -> Builtin | None:
    """Return the built-in that an open rule or call would be, unless a user's name hides it."""
    if cursor.in_grammar:
        # A production starts with a symbol of the grammar's own.
        if call.is_rule:
            return None
        return PEN_WORDS.get(call.name) or VALUES.get(call.name)
    if call.is_rule:
        return RULES.get(call.name)
    return VALUES.get(call.name)


def parameter_of(call: OpenCall, builtin: Builtin) -> Parameter | None:
    """Return the parameter that takes the argument which is being written."""
    if call.keyword:
        return builtin.parameters.get(call.keyword)
    positional = [
        parameter
        for parameter in builtin.parameters.values()
        if parameter.kind < inspect.Parameter.KEYWORD_ONLY
    ]
    if positional and positional[-1].kind == inspect.Parameter.VAR_POSITIONAL:
        return positional[min(call.position, len(positional) - 1)]
    # No argument without a name can follow a named one.
    if call.named or call.position >= len(positional):
        return None
    return positional[call.position]
