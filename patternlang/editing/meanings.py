"""What a word means, and which arguments the call around the cursor takes."""

import re
from typing import NamedTuple

from patternlang.compiler.symbols import Binding, Symbol
from patternlang.editing.analysis import Analysis
from patternlang.editing.calls import builtin_of, parameter_of
from patternlang.editing.cursor import Cursor, OpenCall, cursor_at
from patternlang.library import reference
from patternlang.library.declare import Builtin, Parameter


def of_parameter(parameter: Parameter) -> str:
    """Describe an argument, in Markdown."""
    if default := reference.default_of(parameter):
        return f"{parameter.doc} ({parameter.type.name}; `{default}` unless given)"
    return f"{parameter.doc} ({parameter.type.name})"


def _of_builtin(builtin: Builtin) -> str:
    """Describe a built-in with its arguments and its example, in Markdown."""
    arguments = [
        f"- `{name}`: {of_parameter(parameter)}" for name, parameter in builtin.parameters.items()
    ]
    paragraphs = [
        _code_block(reference.signature(builtin)),
        f"*{reference.role(builtin)}*",
        builtin.doc,
        "\n".join(arguments),
        _code_block(builtin.example),
    ]
    return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)


def _of_symbol(symbol: Symbol) -> str:
    """Show the line that defines a user's name, with the comments above it, in Markdown."""
    lines = [line.strip() for line in symbol.span.source.text.split("\n")]
    last = symbol.span.line - 1
    first = last
    # The comments above a parameter's line are about its function or pattern.
    if symbol.binding is not Binding.ARGUMENT:
        while first > 0 and lines[first - 1].startswith("#"):
            first -= 1
    definition = "\n".join(lines[first : last + 1])
    return f"{_code_block(definition)}\n\n*{symbol.binding.value}*"


def _code_block(text: str) -> str:
    # A fence must be longer than any run of backticks inside it.
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * max(3, longest_run + 1)
    return f"{fence}patternlang\n{text}\n{fence}"


class WordMeaning(NamedTuple):
    """Where a word starts and ends, and what it means, in Markdown."""

    start: int
    end: int
    markdown: str


def hover(analysis: Analysis, offset: int) -> WordMeaning | None:
    """Return the meaning of the word at an offset, if it has one."""
    cursor = cursor_at(analysis.source.text, offset)
    if cursor.in_comment or cursor.in_string or not cursor.word.text:
        return None
    mention = analysis.mention_at(offset)
    if not mention:
        markdown = _of_unresolved(cursor)
    elif isinstance(mention.target, Symbol):
        markdown = _of_symbol(mention.target)
    else:
        markdown = _of_builtin(mention.target)
    if not markdown:
        return None
    return WordMeaning(cursor.word.start, cursor.word.end, markdown)


def _of_unresolved(cursor: Cursor) -> str | None:
    """Describe a built-in's argument, a keyword, or a built-in in a statement with a mistake."""
    word = cursor.word.text
    if cursor.calls and cursor.names_an_argument:
        builtin = builtin_of(cursor.calls[-1], cursor)
        if not builtin or word not in builtin.parameters:
            return None
        meaning = of_parameter(builtin.parameters[word])
        return f"`{word}`, an argument of `{builtin.name}`: {meaning}"
    if word in reference.STATEMENTS:
        form, doc = reference.STATEMENTS[word]
        return f"{_code_block(form)}\n\n{doc}"
    if builtin := builtin_of(OpenCall(word, is_rule=not cursor.before), cursor):
        return _of_builtin(builtin)
    return None


class ParameterHelp(NamedTuple):
    """Where a parameter starts and ends in a call's label, and what it means."""

    start: int
    end: int
    doc: str


class CallHelp(NamedTuple):
    """How something is called. `active` is the index of the parameter that is being written."""

    label: str
    doc: str
    parameters: list[ParameterHelp]
    active: int | None


class _Listed(NamedTuple):
    """A parameter's name, how it stands in a signature, and what it means."""

    name: str
    text: str
    doc: str


def call_help(analysis: Analysis, offset: int) -> CallHelp | None:
    """Return help on the innermost rule or call that is open at an offset."""
    cursor = cursor_at(analysis.source.text, offset)
    if cursor.in_comment:
        return None
    for call in reversed(cursor.calls):
        if call.is_blank and cursor.names_an_argument:
            call.keyword = cursor.word.text
        if symbol := _own_callee(analysis, call):
            return _help_on_symbol(call, symbol)
        if builtin := builtin_of(call, cursor):
            return _help_on_builtin(call, builtin)
    return None


def _own_callee(analysis: Analysis, call: OpenCall) -> Symbol | None:
    """Find a function or pattern by its name alone, since the call may not have been resolved."""
    for target in analysis.names.targets.values():
        if isinstance(target, Symbol) and target.name == call.name:
            fits = target.is_pattern if call.is_rule else target.is_callable
            if fits:
                return target
    return None


def _help_on_symbol(call: OpenCall, symbol: Symbol) -> CallHelp:
    parameters = []
    for name, default in symbol.parameters:
        text = name.name
        if default:
            text += f"={default.span.text}"
        parameters.append(_Listed(name.name, text, ""))
    active = call.keyword
    if not active and call.position < len(parameters):
        active = parameters[call.position].name
    return _laid_out(call, "", parameters, active)


def _help_on_builtin(call: OpenCall, builtin: Builtin) -> CallHelp:
    parameters = []
    for name, parameter in builtin.parameters.items():
        text = "when COND" if name == "when" else reference.written(parameter)
        parameters.append(_Listed(name, text, of_parameter(parameter)))
    active = parameter_of(call, builtin)
    return _laid_out(call, builtin.doc, parameters, active.name if active else "")


def _laid_out(call: OpenCall, doc: str, parameters: list[_Listed], active_name: str) -> CallHelp:
    opening, closing = (" ", "") if call.is_rule else ("(", ")")
    label = call.name + opening
    places = []
    active = None
    for index, parameter in enumerate(parameters):
        if index > 0:
            label += " " if parameter.name == "when" else ", "
        start = len(label)
        label += parameter.text
        places.append(ParameterHelp(start, len(label), parameter.doc))
        if parameter.name == active_name:
            active = index
    return CallHelp(label + closing, doc, places, active)
