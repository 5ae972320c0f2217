"""The words that can stand at a place in a spec."""

import inspect
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from patternlang.compiler.symbols import Symbol
from patternlang.editing import meanings
from patternlang.editing.analysis import Surroundings, surroundings
from patternlang.editing.cursor import WORD, Cursor, cursor_at
from patternlang.formats.disk.files import Files
from patternlang.library import PEN_WORDS, RULES, VALUES, reference
from patternlang.library.declare import Builtin, Role
from patternlang.messages.errors import Source

_IN_EXPRESSIONS = ("true", "false", "not", "and", "or", "in", "if", "else")
_NOT_STATEMENTS = ("when", "weight", "table")


class Completion(NamedTuple):
    """A word to insert, what it is ("rule", "argument" and so on), and a few lines about it."""

    text: str
    role: str
    doc: str = ""


def completions(source: Source, files: Files, offset: int) -> list[Completion]:
    """Return the words that fit at an offset, the likeliest kinds first. Each comes once."""
    cursor = cursor_at(source.text, offset)
    if cursor.within:
        return [*_choices(cursor)] if cursor.within == "string" else []
    if cursor.words[-1:] in (["let"], ["param"], ["pattern"], ["for"], ["grammar"]):
        return []
    around = surroundings(source, files, cursor)
    if cursor.grammar is not None:
        found = _in_a_grammar(source.text, cursor, around)
    else:
        found = _in_a_statement(cursor, around) if cursor.words else _starts(around)
    once: dict[str, Completion] = {}
    for one in found:
        once.setdefault(one.text, one)
    return [*once.values()]


def _builtin(builtin: Builtin) -> Completion:
    summary = builtin.doc.partition("\n\n")[0].replace("\n", " ")
    return Completion(
        builtin.name, builtin.role.value, f"`{reference.signature(builtin)}`\n\n{summary}"
    )


def _own(symbol: Symbol) -> Completion:
    return Completion(symbol.name, symbol.binding.value)


def _starts(around: Surroundings) -> Iterator[Completion]:
    yield from (_own(symbol) for symbol in around.symbols if symbol.is_pattern)
    yield from (_builtin(rule) for rule in RULES.values() if rule.on & around.kinds)
    for word, (form, doc) in reference.STATEMENTS.items():
        if word not in _NOT_STATEMENTS:
            yield Completion(word, "keyword", f"`{form}`\n\n{doc}")


def _choices(cursor: Cursor) -> Iterator[Completion]:
    """Yield the strings that the argument's type names."""
    for owner in cursor.owners[-1:]:
        if (builtin := meanings.builtin_of(owner, cursor)) and (
            parameter := meanings.parameter_of(owner, builtin)
        ):
            yield from (
                Completion(word, "choice") for word in re.findall(r'"(\w+)"', parameter.type.name)
            )


def _arguments(cursor: Cursor, around: Surroundings) -> Iterator[Completion]:
    owner = cursor.owners[-1]
    if not owner.is_fresh:
        return
    if own := next((s for s in around.symbols if s.name == owner.name and s.is_callable), None):
        names = _parameters(
            [*re.findall(rf"{WORD}+|\S", own.span.source.text[own.span.start :][:1000])]
        )
        yield from (Completion(f"{name}=", "argument") for name in names if name not in owner.given)
    elif builtin := meanings.builtin_of(owner, cursor):
        named = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
        for place, parameter in enumerate(builtin.parameters.values()):
            is_taken = parameter.kind == named[0] and place < owner.place - len(owner.given)
            if (
                parameter.kind in named
                and parameter.name not in ("when", *owner.given)
                and not is_taken
            ):
                yield Completion(f"{parameter.name}=", "argument", meanings.of_parameter(parameter))


def _parameters(words: list[str]) -> list[str]:
    """Return the names in the brackets of a heading such as `name(a, b=1)`."""
    names, depth = [], 0
    for before, word in pairwise(words[1:] if words[1:2] == ["("] else []):
        depth += (before in ("(", "[")) - (before in (")", "]"))
        if not depth:
            break
        if depth == 1 and before in ("(", ",") and word.isidentifier():
            names.append(word)
    return names


def _locals(cursor: Cursor, around: Surroundings) -> list[Builtin]:
    """Return the local names that the innermost rule or measure takes in this argument."""
    every = [value for value in VALUES.values() if value.role is Role.LOCAL]
    if cursor.words[0] == "let" and cursor.words[2:3] == ["("]:
        return every
    for owner in reversed(cursor.owners):
        builtin = meanings.builtin_of(owner, cursor)
        if builtin and builtin.role in (Role.RULE, Role.MEASURE):
            parameter, kinds = (
                meanings.parameter_of(owner, builtin),
                builtin.on & around.kinds or builtin.on,
            )
            if parameter and parameter.local:
                return [
                    one
                    for one in every
                    if one.on & kinds and one.is_spectral == builtin.is_spectral
                ]
    return []


def _values(cursor: Cursor, around: Surroundings, local: list[Builtin]) -> Iterator[Completion]:
    bound = [name for word, name in pairwise(cursor.words) if word == "for"]
    if cursor.words[0] == "let" or cursor.grammar is not None:
        bound += _parameters(cursor.words[cursor.grammar is None :])
    yield from (Completion(name, "argument") for name in bound)
    yield from map(_own, around.symbols)
    yield from map(_builtin, local)
    for value in VALUES.values():
        if value.role is not Role.LOCAL and value.on & around.kinds:
            yield _builtin(value)
    yield from (Completion(word, "keyword") for word in _IN_EXPRESSIONS)


def _in_a_statement(cursor: Cursor, around: Surroundings) -> Iterator[Completion]:
    yield from _arguments(cursor, around)
    owner = cursor.owners[-1]
    if (
        owner.is_rule
        and owner.keyword != "when"
        and (owner.name == "once" or owner.name not in reference.STATEMENTS)
    ):
        yield Completion("when", "keyword", reference.STATEMENTS["when"][1])
    if cursor.words == ["repeat"]:
        yield Completion("until", "keyword")
    builtin = meanings.builtin_of(owner, cursor)
    takes_only_names = builtin and owner.is_fresh and not meanings.parameter_of(owner, builtin)
    if not takes_only_names or any(s.name == owner.name and s.is_callable for s in around.symbols):
        yield from _values(cursor, around, _locals(cursor, around))


def _in_a_grammar(text: str, cursor: Cursor, around: Surroundings) -> Iterator[Completion]:
    is_an_item = all(owner.is_rule or not owner.name for owner in cursor.owners) and (
        not cursor.words or cursor.words[-1] in (">", "→", ",", "[")
    )
    if is_an_item:
        body = text[cursor.grammar :].partition("}")[0]
        symbols = re.findall(rf"[\n;{{]\s*({WORD}+)[^\n;]*(?:->|→)", body)
        yield from (Completion(name, "symbol") for name in symbols)
        yield from map(_builtin, PEN_WORDS.values() if cursor.words else ())
        return
    yield from _arguments(cursor, around)
    yield from _values(cursor, around, [value for value in VALUES.values() if value.is_chance])
    yield from (Completion(word, "keyword") for word in ("when", "weight"))
