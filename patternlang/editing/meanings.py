"""What a word means, and which arguments the call around the cursor takes."""

import inspect
import re
from typing import NamedTuple

from patternlang.compiler.symbols import Binding, Symbol
from patternlang.editing.analysis import Analysis
from patternlang.editing.cursor import Cursor, Owner, cursor_at
from patternlang.library import PEN_WORDS, RULES, VALUES, reference
from patternlang.library.declare import Builtin, Parameter


def builtin_of(owner: Owner, cursor: Cursor) -> Builtin | None:
    """Return the built-in that an open rule or call would be, unless a user's name hides it."""
    if cursor.grammar is not None:
        return None if owner.is_rule else PEN_WORDS.get(owner.name) or VALUES.get(owner.name)
    return (RULES if owner.is_rule else VALUES).get(owner.name)


def parameter_of(owner: Owner, builtin: Builtin) -> Parameter | None:
    """Return the parameter that takes the argument which is being written."""
    if owner.keyword:
        return builtin.parameters.get(owner.keyword)
    by_place = [p for p in builtin.parameters.values() if p.kind < inspect.Parameter.KEYWORD_ONLY]
    if by_place and by_place[-1].kind == inspect.Parameter.VAR_POSITIONAL:
        return by_place[min(owner.place, len(by_place) - 1)]
    return by_place[owner.place] if owner.place < len(by_place) and not owner.given else None


def of_parameter(parameter: Parameter) -> str:
    """Describe an argument, in Markdown."""
    default = reference.default_of(parameter)
    return (
        f"{parameter.doc} ({parameter.type.name}{f'; `{default}` unless given' if default else ''})"
    )


def of_builtin(builtin: Builtin) -> str:
    """Describe a built-in with its arguments and its example, in Markdown."""
    arguments = "\n".join(f"- `{p.name}`: {of_parameter(p)}" for p in builtin.parameters.values())
    parts = [
        _code(reference.signature(builtin)),
        f"*{reference.role(builtin)}*",
        builtin.doc,
        arguments,
    ]
    return "\n\n".join([*filter(None, parts), _code(builtin.example)])


def of_symbol(symbol: Symbol) -> str:
    """Show the line that defines a user's name, with the comments above it, in Markdown."""
    text = symbol.span.source.text
    *above, own = text[: symbol.span.start].split("\n")
    lines = [own + text[symbol.span.start :].partition("\n")[0]]
    while above and above[-1].lstrip().startswith("#") and symbol.binding is not Binding.ARGUMENT:
        lines.insert(0, above.pop())
    return f"{_code(chr(10).join(line.strip() for line in lines))}\n\n*{symbol.binding.value}*"


def _code(text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}patternlang\n{text}\n{fence}"


def hover(analysis: Analysis, offset: int) -> tuple[int, int, str] | None:
    """Return the start and end of the word at an offset, and its meaning in Markdown."""
    text = analysis.source.text
    cursor = cursor_at(text, offset)
    if cursor.within or not (word := text[cursor.start : cursor.end]):
        return None
    target = found[1] if (found := analysis.name_at(offset)) else None
    meaning = of_symbol(target) if isinstance(target, Symbol) else None
    if not target and cursor.owners and re.match(r" *=(?!=)", text[cursor.end :]):
        builtin = builtin_of(cursor.owners[-1], cursor)
        if builtin and word in builtin.parameters:
            meaning = (
                f"`{word}`, an argument of `{builtin.name}`: "
                f"{of_parameter(builtin.parameters[word])}"
            )
    elif not target and word in reference.STATEMENTS:
        form, doc = reference.STATEMENTS[word]
        meaning = f"{_code(form)}\n\n{doc}"
    elif not meaning:
        # In a statement that cannot be read, no name is resolved.
        target = target or builtin_of(Owner(word, is_rule=not cursor.words), cursor)
        meaning = of_builtin(target) if isinstance(target, Builtin) else None
    return (cursor.start, cursor.end, meaning) if meaning else None


class CallHelp(NamedTuple):
    """How something is called. Each parameter has its start and end in `label`, and its meaning."""

    label: str
    doc: str
    parameters: list[tuple[int, int, str]]
    active: int | None


def call_help(analysis: Analysis, offset: int) -> CallHelp | None:
    """Return help on the innermost rule or call that is open at an offset."""
    text = analysis.source.text
    cursor = cursor_at(text, offset)
    for owner in reversed(cursor.owners if cursor.within != "comment" else []):
        if owner.is_fresh and re.match(r" *=(?!=)", text[cursor.end :]):
            owner.keyword = text[cursor.start : cursor.end]
        own = (
            t for t in analysis.names.targets.values() if isinstance(t, Symbol) and t.is_callable
        )
        if symbol := next(
            (s for s in own if s.name == owner.name and s.is_pattern >= owner.is_rule), None
        ):
            given = analysis.parameters_of(symbol)
            written = {n.name: (n.name + (f"={d.span.text}" if d else ""), "") for n, d in given}
            active = owner.keyword or [*written, ""][min(owner.place, len(written))]
            return _laid_out(owner, "", written, active)
        if builtin := builtin_of(owner, cursor):
            written = {
                p.name: (reference.written(p), of_parameter(p)) for p in builtin.parameters.values()
            }
            parameter = parameter_of(owner, builtin)
            return _laid_out(owner, builtin.doc, written, parameter.name if parameter else "")
    return None


def _laid_out(owner: Owner, doc: str, written: dict[str, tuple[str, str]], active: str) -> CallHelp:
    label, parameters = owner.name + (" " if owner.is_rule else "("), list[tuple[int, int, str]]()
    for name, (text, meaning) in written.items():
        label += "" if not parameters else " " if name == "when" else ", "
        label += (text := "when COND" if name == "when" else text)
        parameters.append((len(label) - len(text), len(label), meaning))
    place = [*written].index(active) if active in written else None
    return CallHelp(label + ")" * (not owner.is_rule), doc, parameters, place)
