"""The editor's highlighting, completion and help, from the built-ins' declarations."""

import inspect

from patternlang.library import reference
from patternlang.library.declare import Builtin
from patternlang.playground.report import Json
from patternlang.syntax.tokens import KEYWORDS

_OPEN_ENDED = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def _entry(builtin: Builtin) -> Json:
    arguments = [
        {"name": parameter.name, "doc": parameter.doc, "type": parameter.type.name}
        for parameter in builtin.parameters.values()
        if parameter.name != "when" and parameter.kind not in _OPEN_ENDED
    ]
    return {
        "name": builtin.name,
        "role": builtin.role,
        "about": reference.role(builtin),
        "signature": reference.signature(builtin),
        "doc": builtin.doc,
        "example": builtin.example,
        "arguments": arguments,
    }


def vocabulary() -> Json:
    """Return the keywords, and a help entry for each statement and built-in."""
    common: Json = {"role": "statement", "about": "statement", "arguments": []}
    statements = [
        {"name": name, "signature": form, "doc": doc, **common}
        for name, (form, doc) in reference.STATEMENTS.items()
    ]
    builtins = [_entry(builtin) for _, members in reference.families() for builtin in members]
    return {
        "keywords": sorted({*KEYWORDS, *reference.STATEMENTS}),
        "entries": statements + builtins,
    }
