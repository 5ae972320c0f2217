"""A spec in plain words, and the answer to Cohen's question: how much information does it take?"""

import textwrap
import zlib
from collections.abc import Iterable, Iterator, Sequence

from patternlang.api.result import Result
from patternlang.api.spec import Spec
from patternlang.compiler.arguments import Signature
from patternlang.export import table
from patternlang.library import RULES, reference
from patternlang.messages.errors import Source
from patternlang.syntax import formatter, nodes
from patternlang.syntax.parser import parse

_LINE_WIDTH = 100
_HANGING_INDENT = 8


def _words(node: nodes.Expression | nodes.Argument) -> str:
    """Return a node's text as it was written, on one line."""
    return " ".join(node.span.text.split())


def _condition(rule: nodes.Rule) -> str:
    if not rule.when:
        return ""
    return f" Only when {_words(rule.when)}."


def _pattern_call(rule: nodes.Rule) -> str:
    """Describe the use of a pattern that the spec itself defines."""
    line = f"{rule.name.name}: apply that pattern"
    if rule.arguments:
        line += ", with " + ", ".join(_words(argument) for argument in rule.arguments)
    return f"{line}.{_condition(rule)}"


def _builtin_call(rule: nodes.Rule) -> Iterator[str]:
    """Yield a line on what a built-in rule does, and one for each argument that it has."""
    builtin = RULES[rule.name.name]
    positional = iter(Signature.of(builtin).positional)
    given = {}
    for argument in rule.arguments:
        name = argument.name.name if argument.name else next(positional)
        given[name] = _words(argument.value)

    first_paragraph = builtin.doc.split("\n\n")[0]
    purpose = " ".join(first_paragraph.split())
    yield f"{rule.name.name}: {purpose[0].lower()}{purpose[1:]}{_condition(rule)}"

    for parameter in builtin.parameters.values():
        default = reference.default_of(parameter)
        if parameter.name in given:
            value = given.pop(parameter.name)
        elif default and parameter.name != "when":
            value = f"{default} (default)"
        else:
            continue
        meaning, _, _ = parameter.doc.partition(";")
        yield f"    {parameter.name} = {value}: {meaning}"
    # Some rules, such as `record`, take names of the author's own.
    for name, value in given.items():
        yield f"    {name} = {value}"


def _production(node: nodes.Production) -> str:
    line = _words(node.left)
    if node.parameters:
        line += f"({', '.join(parameter.name for parameter in node.parameters)})"
    if node.before:
        line += f" after {', '.join(part.span.text for part in node.before)}"
    if node.before and node.after:
        line += " and"
    if node.after:
        line += f" before {', '.join(part.span.text for part in node.after)}"
    if node.when:
        line += f", if {_words(node.when)},"
    line += " is drawn as " if node.only_draws else " becomes "
    line += ", ".join(_words(item) for item in node.items) or "nothing"
    if node.weight:
        line += f", by chance, with weight {_words(node.weight)}"
    return f"{line}."


def _signature(node: nodes.FunctionDefinition | nodes.PatternDefinition) -> str:
    parameters = ", ".join(parameter.name.name for parameter in node.parameters)
    return f"{node.name.name}({parameters})"


def _heading(node: nodes.Statement) -> str:
    match node:
        case nodes.Seed():
            return f"Chance starts from seed {_words(node.value)}."
        case nodes.Param():
            line = f"The parameter {node.name.name} is {_words(node.value)} unless it is set"
            if node.allowed:
                line += f", and must be in {_words(node.allowed)}"
            return f"{line}."
        case nodes.Let():
            return f"{node.name.name} stands for {_words(node.value)}."
        case nodes.Assignment():
            return f"From here on, {node.name.name} stands for {_words(node.value)}."
        case nodes.FunctionDefinition():
            return f"{_signature(node)} stands for {_words(node.body)}."
        case nodes.PatternDefinition():
            return f"To make {_signature(node)}:"
        case nodes.GrammarDefinition():
            return f"In the grammar {node.name.name}, the first of these that fits is used:"
        case nodes.Use():
            return f"Use the definitions in {_words(node.path)}."
        case nodes.Repeat():
            return f"Do this {_words(node.times)} times:"
        case nodes.Until():
            return f"Until {_words(node.condition)}:"
        case nodes.For():
            return f"For each {node.name.name} in {_words(node.values)}:"
        case nodes.If():
            return f"If {_words(node.condition)}:"
        case nodes.Once():
            return f"The first time that {_words(node.condition)}:"
    return ""


def _patterns_defined_in(statements: Iterable[nodes.Statement]) -> set[str]:
    return {node.name.name for node in statements if isinstance(node, nodes.PatternDefinition)}


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f"  {line}" for line in lines)


def _block(statements: Sequence[nodes.Statement], outer_patterns: set[str]) -> Iterator[str]:
    """Yield the lines that describe a block. A pattern hides any built-in rule of its name."""
    patterns = outer_patterns | _patterns_defined_in(statements)
    for node in statements:
        if isinstance(node, nodes.Rule):
            if node.name.name in RULES and node.name.name not in patterns:
                yield from _builtin_call(node)
            else:
                yield _pattern_call(node)
            continue
        if heading := _heading(node):
            yield heading
        if isinstance(node, nodes.WithBlock):
            yield from _indented(_block(node.body, patterns))
        if isinstance(node, nodes.GrammarDefinition):
            yield from _indented(map(_production, node.productions))
        if isinstance(node, nodes.If) and node.otherwise:
            yield "Otherwise:"
            yield from _indented(_block(node.otherwise, patterns))


def _wrapped(line: str) -> str:
    indent = len(line) - len(line.lstrip())
    return textwrap.fill(line, _LINE_WIDTH, subsequent_indent=" " * (indent + _HANGING_INDENT))


def rules(spec: Spec) -> str:
    """Describe each statement of a spec in plain words, as indented text."""
    files = spec.program.files
    used_patterns: set[str] = set()
    for text in files.uses.values():
        used_patterns |= _patterns_defined_in(parse(Source("", text), files.limits))
    return "\n".join(_wrapped(line) for line in _block(spec.program.statements, used_patterns))


def without_comments(texts: Iterable[str]) -> bytes:
    """Return some specs as one text, with no comments and no more space than they need."""
    return "\n".join(formatter.shortest(Source("", text)) for text in texts).encode()


def packed_size(data: bytes) -> int:
    """Return how many bytes some data takes, compressed if that helps."""
    # A negative `wbits` leaves out zlib's header and checksum, which hold no information.
    compressed = zlib.compress(data, level=9, wbits=-zlib.MAX_WBITS)
    return min(len(compressed), len(data))


def information(spec: Spec, result: Result) -> str:
    """Return a table that compares the sizes of a spec and its PNG, in bits and in DNA bases."""
    bare = without_comments([spec.program.source.text, *spec.program.files.uses.values()])
    packed = packed_size(bare)
    picture = len(table.encode(result.styled(embed=False), ".png"))
    rows = [
        ("The spec, without comments", len(bare)),
        ("The same, compressed", packed),
        ("Its picture, as a PNG", picture),
    ]
    lines = [f"{'':28}{'bits':>12}{'DNA bases':>12}"]
    lines += [f"{name:28}{8 * size:>12,}{4 * size:>12,}" for name, size in rows]
    lines += [
        "",
        f"The picture takes {picture / max(packed, 1):,.1f} times as much. A base holds two bits.",
        "Given the language, the spec is an upper limit to the information that the pattern needs.",
    ]
    if result.recipe and result.recipe.inputs:
        lines.append(f"Its input is not counted: {', '.join(result.recipe.inputs)}.")
    return "\n".join(lines)
