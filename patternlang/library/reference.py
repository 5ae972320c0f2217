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
        "A name or a function, for the rest of the block. Later, `name = value` gives such a name "
        "a new value.",
    ),
    "pattern": (
        "pattern name(a, b=1) { ... }",
        "A subroutine. As a rule it acts on the pattern so far; in an expression it starts empty "
        "and gives its pattern.",
    ),
    "grammar": (
        "grammar name { LEFT < symbol(a) > RIGHT when COND -> ITEMS weight W ... }",
        'Productions for `derive`, such as `F -> "F[+F]F"`, or for `rewrite`, such as '
        '`"10" -> "11"`. The first that fits is used. `draw symbol -> ITEMS` says how a symbol '
        "looks that is left at the end.",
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
"""The form and the description of each word of the language that is not a built-in."""
CORE = {
    "Start": "polygon draw text scatter sprout blank noise load",
    "Change": "grow branch become",
    "Change kind": "voronoi trace contours rasterize",
    "Transform": "move rotate scale fit mirror",
    "Paint": "fill stroke palette mix hsl hatch",
    "Combine": "stamp overlay start this",
    "Remove": "prune clip",
    "Shapes": "rect circle path",
    "Local names": "x y index rand nearest inside distance field cell",
    "Chance": "uniform smooth_noise",
    "Measure": "points values bounds",
    "Put out": "figure show frame record expect",
}
"""The words that are enough for the tutorial, by what they are for."""

_ROLE_NAMES = {Role.NAME: "value", Role.LOCAL: "local name"}
_WIDTH = 96
_INDENT = "  "


def families() -> Iterator[tuple[str, list[Builtin]]]:
    """Yield the title and the built-ins of each family, in the reference's order."""
    everything = all_builtins()
    for module in FAMILIES:
        members = [
            builtin for builtin in everything if builtin.function.__module__ == module.__name__
        ]
        yield module.TITLE, members


def default_of(parameter: Parameter) -> str | None:
    """Return a parameter's default as a spec would write it, or None if it has none to show."""
    default = parameter.default
    if default is None or default is REQUIRED:
        return None
    if type(default) is tuple:
        default = list(default)
    return as_text(default, quoted=True)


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
    inputs = ", ".join(
        written(parameter) for parameter in builtin.parameters.values() if parameter.name != "when"
    )
    if builtin.role is not Role.RULE:
        return f"{builtin.name}({inputs})" if inputs else builtin.name
    words = [builtin.name]
    if inputs:
        words.append(inputs)
    if "when" in builtin.parameters:
        words.append("when COND")
    return " ".join(words)


def role(builtin: Builtin) -> str:
    """Say what a built-in is and what it works on, such as "rule for grids"."""
    name = _ROLE_NAMES.get(builtin.role, builtin.role)
    kinds = [f"{kind}s" for kind in Kind if kind in builtin.on and kind != Kind.EMPTY]
    if builtin.on == ANY or not kinds:
        return name
    return f"{name} for {listing(kinds, 'and')}"


def arguments(builtin: Builtin) -> Iterator[tuple[str, str, str]]:
    """Yield the name, description and type of each argument."""
    for parameter in builtin.parameters.values():
        type_name = parameter.type.name
        if parameter.local and builtin.role is Role.RULE:
            type_name += "; may be local"
        yield parameter.name, parameter.doc, type_name


def describe(builtin: Builtin) -> str:
    """Return a built-in's help text, laid out for a terminal."""
    paragraphs = [f"{signature(builtin)}\n({role(builtin)})", builtin.doc]
    if builtin.parameters:
        paragraphs.append(_table_of_arguments(builtin))
    paragraphs.append("Example:\n" + textwrap.indent(builtin.example, _INDENT))
    return "\n\n".join(paragraphs)


def _table_of_arguments(builtin: Builtin) -> str:
    name_width = max(len(name) for name in builtin.parameters)
    rows = []
    for name, doc, type_name in arguments(builtin):
        first_column = f"{_INDENT}{name:{name_width}}  "
        row = f"{first_column}{doc} ({type_name})"
        rows.append(textwrap.fill(row, _WIDTH, subsequent_indent=" " * len(first_column)))
    return "\n".join(rows)


def help_on(name: str) -> str:
    """Return the help on a statement or built-in, or else on the rules with such a parameter."""
    entries = []
    if name in STATEMENTS:
        entries.append("\n\n".join(STATEMENTS[name]))
    entries += [describe(builtin) for builtin in all_builtins() if builtin.name == name]
    if not entries:
        # Someone who meets `DBL` in a spec asks for it by that name.
        entries = [describe(rule) for rule in RULES.values() if name in rule.parameters]
    if not entries:
        hints = did_you_mean(name, [*STATEMENTS, *RULES, *VALUES, *PEN_WORDS])
        raise Fault(f"there is no built-in `{name}`", *hints, "`patternlang help` lists them all")
    return "\n\n---\n\n".join(entries)


def core() -> Iterator[tuple[str, list[Builtin]]]:
    """Yield each title in the core, with its built-ins."""
    for title, names in CORE.items():
        yield title, [RULES.get(name) or VALUES[name] for name in names.split()]


def overview() -> str:
    """Return the names of the core, and then of all else by family, for `patternlang help`."""
    width = max(map(len, CORE))
    lines = [f"{_INDENT}{title:{width}}  {names}" for title, names in CORE.items()]
    paragraphs = [
        "\n".join(["The core", *lines]),
        _names_under("Statements", list(STATEMENTS)),
        "`patternlang help NAME` explains one, with an example. The rest, by subject:",
    ]
    in_the_core = {builtin for _, members in core() for builtin in members}
    for title, members in families():
        names = [builtin.name for builtin in members if builtin not in in_the_core]
        if names:
            paragraphs.append(_names_under(title, names))
    return "\n\n".join(paragraphs)


def _names_under(title: str, names: list[str]) -> str:
    lines = textwrap.fill(
        " ".join(names), _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT
    )
    return f"{title}\n{lines}"
