"""The words that can stand at a place in a spec."""

import functools
import inspect
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from patternlang.compiler.symbols import Symbol
from patternlang.editing import meanings
from patternlang.editing.analysis import Surroundings, surroundings
from patternlang.editing.calls import builtin_of, parameter_of
from patternlang.editing.cursor import TERMINATORS, Cursor, OpenCall, cursor_at
from patternlang.formats.disk.files import Files
from patternlang.library import PEN_WORDS, RULES, VALUES, reference
from patternlang.library.declare import Builtin, Role
from patternlang.messages.errors import Source
from patternlang.syntax.tokens import Token, tokenize

_BEFORE_A_NEW_NAME = ("let", "param", "pattern", "for", "grammar")
_IN_EXPRESSIONS = ("true", "false", "not", "and", "or", "in", "if", "else")
_NOT_STATEMENTS = ("when", "weight", "table")
"""The words that help lists among the statements, though none starts with them."""


class Completion(NamedTuple):
    """A word to insert, what it is ("rule", "argument" and so on), and a few lines about it."""

    text: str
    role: str
    doc: str = ""


def completions(source: Source, files: Files, offset: int) -> list[Completion]:
    """Return the words that fit at an offset, the likeliest kinds first. Each comes once."""
    by_text: dict[str, Completion] = {}
    for completion in _candidates(source, files, cursor_at(source.text, offset)):
        by_text.setdefault(completion.text, completion)
    return list(by_text.values())


def _candidates(source: Source, files: Files, cursor: Cursor) -> Iterator[Completion]:
    if cursor.in_string:
        return _choices(cursor)
    if cursor.in_comment or (cursor.before and cursor.before[-1].text in _BEFORE_A_NEW_NAME):
        return iter(())
    if cursor.grammar_start is not None and _is_at_a_symbol(cursor):
        return _symbols_and_pen_words(source.text, cursor.grammar_start, cursor)
    around = surroundings(source, files, cursor)
    if cursor.in_grammar:
        return _in_a_production(cursor, around)
    if cursor.before:
        return _in_a_statement(cursor, around)
    return _statement_starts(around)


@functools.cache
def _of_builtin(builtin: Builtin) -> Completion:
    summary = builtin.doc.partition("\n\n")[0].replace("\n", " ")
    doc = f"`{reference.signature(builtin)}`\n\n{summary}"
    return Completion(builtin.name, builtin.role.value, doc)


def _of_symbol(symbol: Symbol) -> Completion:
    return Completion(symbol.name, symbol.binding.value)


# Statements


def _statement_starts(around: Surroundings) -> Iterator[Completion]:
    for symbol in around.symbols:
        if symbol.is_pattern:
            yield _of_symbol(symbol)
    for rule in RULES.values():
        if rule.on & around.kinds:
            yield _of_builtin(rule)
    for word, (form, doc) in reference.STATEMENTS.items():
        if word not in _NOT_STATEMENTS:
            yield Completion(word, "keyword", f"`{form}`\n\n{doc}")


def _in_a_statement(cursor: Cursor, around: Surroundings) -> Iterator[Completion]:
    call = cursor.calls[-1]
    yield from _argument_names(cursor, around)
    takes_a_condition = call.name == "once" or call.name not in reference.STATEMENTS
    if call.is_rule and takes_a_condition and call.keyword != "when":
        _, doc = reference.STATEMENTS["when"]
        yield Completion("when", "keyword", doc)
    if [token.text for token in cursor.before] == ["repeat"]:
        yield Completion("until", "keyword")
    if _takes_a_value(call, cursor, around):
        yield from _values(cursor, around, _local_names(cursor, around))


def _takes_a_value(call: OpenCall, cursor: Cursor, around: Surroundings) -> bool:
    """Whether a value can stand here. It cannot if a built-in has only named arguments left."""
    builtin = builtin_of(call, cursor)
    if not builtin or not call.is_blank or around.callable_named(call.name):
        return True
    return parameter_of(call, builtin) is not None


def _local_names(cursor: Cursor, around: Surroundings) -> list[Builtin]:
    """Return the local names that the innermost rule or measure takes in this argument."""
    every = [value for value in VALUES.values() if value.role is Role.LOCAL]
    words = [token.text for token in cursor.before]
    if words[0] == "let" and words[2:3] == ["("]:
        # A function may be called from any rule.
        return every
    for call in reversed(cursor.calls):
        builtin = builtin_of(call, cursor)
        if not builtin or builtin.role not in (Role.RULE, Role.MEASURE):
            continue
        parameter = parameter_of(call, builtin)
        if parameter and parameter.local:
            kinds = builtin.on & around.kinds
            if not kinds:
                kinds = builtin.on
            return [
                local
                for local in every
                if local.on & kinds and local.is_spectral == builtin.is_spectral
            ]
    return []


# Grammars


def _is_at_a_symbol(cursor: Cursor) -> bool:
    """Whether the cursor is where a production names a symbol, or at the start of an item."""
    texts = [token.text for token in cursor.before]
    if texts in ([], ["draw"]):
        return True
    if any(call.name and not call.is_rule for call in cursor.calls):
        return False
    if texts[-1] in ("<", ">"):
        return "when" not in texts and not _has_an_arrow(cursor.before)
    return cursor.before[-1].kind == "ARROW" or texts[-1] in (",", "[")


def _has_an_arrow(tokens: list[Token]) -> bool:
    return any(token.kind == "ARROW" for token in tokens)


def _symbols_and_pen_words(text: str, grammar_start: int, cursor: Cursor) -> Iterator[Completion]:
    # One half-typed production leaves the whole grammar without a tree, so its tokens are read.
    production: list[Token] = []
    for token in tokenize(text, grammar_start):
        if token.text == "}":
            break
        if token.text in TERMINATORS:
            production = []
            continue
        if token.kind == "ARROW":
            yield from (Completion(name, "symbol") for name in _symbols_named(production))
        production.append(token)
    if _has_an_arrow(cursor.before):
        yield from map(_of_builtin, PEN_WORDS.values())
    elif not cursor.before:
        yield Completion("draw", "keyword")


def _symbols_named(heading: list[Token]) -> Iterator[str]:
    """Yield the symbol and the context that a production names before its arrow."""
    is_among_parameters = False
    for index, token in enumerate(heading):
        if token.text == "when":
            return
        if token.text in ("(", ")"):
            is_among_parameters = token.text == "("
        is_the_keyword = index == 0 and token.text == "draw"
        if token.kind == "NAME" and not (is_among_parameters or is_the_keyword):
            yield token.text


def _in_a_production(cursor: Cursor, around: Surroundings) -> Iterator[Completion]:
    yield from _argument_names(cursor, around)
    chance = [value for value in VALUES.values() if value.is_chance]
    yield from _values(cursor, around, chance)
    yield Completion("when", "keyword")
    yield Completion("weight", "keyword")


# Arguments


def _choices(cursor: Cursor) -> Iterator[Completion]:
    """Yield the strings that the argument's type names."""
    call = cursor.calls[-1]
    builtin = builtin_of(call, cursor)
    if not builtin:
        return
    if parameter := parameter_of(call, builtin):
        for word in parameter.type.words:
            yield Completion(word, "choice")


def _argument_names(cursor: Cursor, around: Surroundings) -> Iterator[Completion]:
    """At the start of an argument, yield `name=` for each parameter that is not given yet."""
    call = cursor.calls[-1]
    if not call.is_blank:
        return
    if own := around.callable_named(call.name):
        for name, _ in own.parameters:
            if name.name not in call.named:
                yield Completion(f"{name.name}=", "argument")
    elif builtin := builtin_of(call, cursor):
        yield from _free_parameters(call, builtin)


def _free_parameters(call: OpenCall, builtin: Builtin) -> Iterator[Completion]:
    given_by_position = call.position - len(call.named)
    for position, parameter in enumerate(builtin.parameters.values()):
        if parameter.name == "when" or parameter.name in call.named:
            continue
        if parameter.kind == inspect.Parameter.POSITIONAL_OR_KEYWORD:
            is_free = position >= given_by_position
        else:
            is_free = parameter.kind == inspect.Parameter.KEYWORD_ONLY
        if is_free:
            yield Completion(f"{parameter.name}=", "argument", meanings.of_parameter(parameter))


def _values(cursor: Cursor, around: Surroundings, local: list[Builtin]) -> Iterator[Completion]:
    for name in _bound_by_the_statement(cursor):
        yield Completion(name, "argument")
    yield from map(_of_symbol, around.symbols)
    yield from map(_of_builtin, local)
    for value in VALUES.values():
        if value.role is not Role.LOCAL and value.on & around.kinds:
            yield _of_builtin(value)
    for word in _IN_EXPRESSIONS:
        yield Completion(word, "keyword")


def _bound_by_the_statement(cursor: Cursor) -> list[str]:
    """Return the names that the cursor's own statement binds, which the resolver has not seen."""
    tokens = cursor.before
    names = [name.text for word, name in pairwise(tokens) if word.text == "for"]
    if cursor.in_grammar:
        names += _parameter_names(tokens[1:])
    elif tokens[0].text == "let":
        names += _parameter_names(tokens[2:])
    return names


def _parameter_names(tokens: list[Token]) -> list[str]:
    """Return the names in `(a, b=1)`, if the tokens start with such a list."""
    if not tokens or tokens[0].text != "(":
        return []
    names = []
    depth = 0
    for previous, token in pairwise(tokens):
        if previous.text in ("(", "["):
            depth += 1
        elif previous.text in (")", "]"):
            depth -= 1
        if depth == 0:
            break
        if depth == 1 and previous.text in ("(", ",") and token.kind == "NAME":
            names.append(token.text)
    return names
