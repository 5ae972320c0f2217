"""The editor's highlighting, completion and help, from the built-ins' declarations."""

import inspect

from patternlang.library import reference
from patternlang.library.declare import Builtin
from patternlang.playground.report import Json
from patternlang.syntax.mistakes import KEYWORDS


def _entry(builtin: Builtin) -> Json:
    named = [p for p in builtin.parameters.values() if p.name != "when"]
    return {
        "name": builtin.name,
        "role": builtin.role,
        "about": reference.role(builtin),
        "signature": reference.signature(builtin),
        "doc": builtin.doc,
        "example": builtin.example,
        "arguments": [
            {"name": p.name, "doc": p.doc, "type": p.type.name}
            for p in named
            if p.kind not in (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
        ],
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
