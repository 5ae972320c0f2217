"""Help, written from the built-ins' declarations."""

import inspect
import textwrap
from collections.abc import Iterator

from patternlang.library import FAMILIES, RULES, VALUES
from patternlang.library.declare import (
    ANY,
    PEN_WORDS,
    REQUIRED,
    Builtin,
    Parameter,
    Role,
    all_builtins,
)
from patternlang.messages.errors import Fault, did_you_mean, listing
from patternlang.patterns.kind import Kind
from patternlang.runtime.values import as_text

STATEMENTS = {
    "patternlang": ("patternlang 1", "The language version. It comes first, and may be left out."),
    "seed": ("seed N", "The seed of all chance in the spec; 0 if absent. `--seed` overrides it."),
    "param": (
        "param name = value [in RANGE or LIST]",
        "A value that `--set name=value` overrides, checked against its type and range.",
    ),
    "let": (
        "let name = value, let f(a, b) = value",
        "A name or a function, for the rest of the block.",
    ),
    "pattern": (
        "pattern name(a, b=1) { ... }",
        "A subroutine. As a rule it acts on the pattern so far; in an expression it starts empty "
        "and gives its pattern.",
    ),
    "grammar": (
        "grammar name { symbol(a) when COND -> ITEMS weight W ... }",
        'Productions for `derive`, such as `F -> "F[+F]F"`, or for `rewrite`, such as '
        '`"10" -> "11"`. The first that fits is used.',
    ),
    "weight": (
        "symbol -> ITEMS weight W",
        "If the first production that fits has a weight, chance picks among those that fit and "
        "have one.",
    ),
    "repeat": (
        "repeat N { ... }, repeat until COND { ... }",
        "A loop. `step` counts its rounds from 0.",
    ),
    "for": ("for name in LIST { ... }", "A loop over a list, such as `1..10` or `[2, 4, 8]`."),
    "if": ("if COND { ... } else { ... }", "A choice. The `else` may be left out."),
    "once": (
        "once when COND { ... }",
        "Runs the first time that the condition holds in a run of the loop around it.",
    ),
    "when": (
        "verb value, name=value when COND",
        "Applies a rule only if, or with local names only where, the condition holds.",
    ),
    "use": ('use "file.pat"', "Brings in another spec's `let`s, `pattern`s and `grammar`s."),
    "table": (
        "table(left, up) { 0, 0 -> 0.9, 0.1 ... }",
        "A transition table: for the levels of some earlier cells, the probability of each level.",
    ),
}
_ROLES = {Role.NAME: "value", Role.LOCAL: "local name"}


def families() -> Iterator[tuple[str, list[Builtin]]]:
    """Yield the title and the built-ins of each family, in the reference's order."""
    everything = all_builtins()
    for module in FAMILIES:
        members = [b for b in everything if b.function.__module__ == module.__name__]
        yield module.TITLE, members


def _default(value: object) -> str:
    return as_text(list(value) if type(value) is tuple else value, quoted=True)


def default_of(parameter: Parameter) -> str | None:
    """Return a parameter's default as a spec would write it, or None if it has none to show."""
    return (
        None
        if parameter.default is None or parameter.default is REQUIRED
        else _default(parameter.default)
    )


def written(parameter: Parameter) -> str:
    """Return a parameter as it stands in a signature."""
    if parameter.kind == inspect.Parameter.VAR_POSITIONAL:
        return f"{parameter.name}..."
    if parameter.kind == inspect.Parameter.VAR_KEYWORD:
        return "name=value, ..."
    if parameter.name == "of":
        return "of=this"
    if parameter.default is REQUIRED:
        return parameter.name
    return f"{parameter.name}={default_of(parameter) or ''}"


def signature(builtin: Builtin) -> str:
    """Return how a built-in is called, with its parameters and their defaults."""
    inputs = ", ".join(written(p) for p in builtin.parameters.values() if p.name != "when")
    if builtin.role is Role.RULE:
        picks = " when COND" if "when" in builtin.parameters else ""
        return f"{builtin.name} {inputs}".rstrip() + picks
    return f"{builtin.name}({inputs})" if inputs else builtin.name


def role(builtin: Builtin) -> str:
    """Say what a built-in is and what it works on, such as "rule for grids"."""
    kinds = [f"{kind}s" for kind in Kind if kind in builtin.on and kind != Kind.EMPTY]
    name = _ROLES.get(builtin.role, builtin.role)
    return name if builtin.on == ANY or not kinds else f"{name} for {listing(kinds, 'and')}"


def arguments(builtin: Builtin) -> Iterator[tuple[str, str, str]]:
    """Yield the name, meaning and type of each argument."""
    for p in builtin.parameters.values():
        varies = "; may be local" if p.local and builtin.role is Role.RULE else ""
        yield p.name, p.doc, p.type.name + varies


def describe(builtin: Builtin) -> str:
    """Return a built-in's help text, laid out for a terminal."""
    parts = [f"{signature(builtin)}\n({role(builtin)})", builtin.doc]
    width = max((len(name) for name, _, _ in arguments(builtin)), default=0) + 4
    rows = [
        textwrap.fill(f"  {name:{width - 2}}{doc} ({kind})", 96, subsequent_indent=" " * width)
        for name, doc, kind in arguments(builtin)
    ]
    parts += ["\n".join(rows)] if rows else []
    return "\n\n".join([*parts, "Example:\n" + textwrap.indent(builtin.example, "  ")])


def help_on(name: str) -> str:
    """Return the help on a statement or built-in, or else on the rules with such a parameter."""
    found = ["\n\n".join(STATEMENTS[name])] if name in STATEMENTS else []
    found += [describe(table[name]) for table in (RULES, VALUES, PEN_WORDS) if name in table]
    # Someone who meets `DBL` in a spec asks for it by that name.
    found = found or [describe(b) for b in RULES.values() if name in b.parameters]
    if not found:
        hints = did_you_mean(name, [*STATEMENTS, *RULES, *VALUES, *PEN_WORDS])
        raise Fault(f"there is no built-in `{name}`", *hints, "`patternlang help` lists them all")
    return "\n\n---\n\n".join(found)


def overview() -> str:
    """Return the names of all statements and built-ins, by family, for `patternlang help`."""
    groups = [("Statements", list(STATEMENTS))]
    groups += [(title, [b.name for b in members]) for title, members in families()]
    fill = textwrap.TextWrapper(96, initial_indent="  ", subsequent_indent="  ").fill
    lists = [f"{title}\n{fill(' '.join(names))}" for title, names in groups]
    return "\n\n".join([*lists, "`patternlang help NAME` explains one, with an example."])
