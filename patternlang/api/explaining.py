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


def _words(node: nodes.Expression | None) -> str:
    return " ".join(node.span.text.split()) if node else ""


def _rule(rule: nodes.Rule, own: set[str]) -> Iterator[str]:
    name, condition = rule.name.name, f" Only when {_words(rule.when)}." if rule.when else ""
    if name in own:
        given = ", ".join(" ".join(argument.span.text.split()) for argument in rule.arguments)
        yield f"{name}: apply that pattern{f', with {given}' * bool(given)}.{condition}"
        return
    builtin = RULES[name]
    by_place = iter(Signature.of(builtin).positional)
    values = {a.name.name if a.name else next(by_place): _words(a.value) for a in rule.arguments}
    first = " ".join(builtin.doc.split("\n\n")[0].split())
    yield f"{name}: {first[0].lower()}{first[1:]}{condition}"
    for parameter in builtin.parameters.values():
        default = reference.default_of(parameter)
        if parameter.name in values or (default and parameter.name != "when"):
            value = values.pop(parameter.name, None) or f"{default} (default)"
            yield f"    {parameter.name} = {value}: {parameter.doc.partition(';')[0]}"
    yield from (f"    {key} = {value}" for key, value in values.items())


def _production(node: nodes.Production) -> str:
    names = ", ".join(parameter.name for parameter in node.parameters)
    left = _words(node.left) + f"({names})" * bool(names)
    condition = f", if {_words(node.when)}," if node.when else ""
    chance = f", by chance, with weight {_words(node.weight)}" if node.weight else ""
    return f"{left}{condition} becomes {', '.join(map(_words, node.items)) or 'nothing'}{chance}."


def _heading(node: nodes.Statement) -> str:
    match node:
        case nodes.Seed():
            return f"Chance starts from seed {_words(node.value)}."
        case nodes.Param():
            allowed = f", and must be in {_words(node.allowed)}" if node.allowed else ""
            return (
                f"The parameter {node.name.name} is {_words(node.value)} unless it is set{allowed}."
            )
        case nodes.Let():
            return f"{node.name.name} stands for {_words(node.value)}."
        case nodes.FunctionDefinition() | nodes.PatternDefinition():
            name = f"{node.name.name}({', '.join(p.name.name for p in node.parameters)})"
            return (
                f"{name} stands for {_words(node.body)}."
                if isinstance(node, nodes.FunctionDefinition)
                else f"To make {name}:"
            )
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


def _block(statements: Sequence[nodes.Statement], own: set[str]) -> Iterator[str]:
    own = own | {node.name.name for node in statements if isinstance(node, nodes.PatternDefinition)}
    for node in statements:
        if isinstance(node, nodes.Rule):
            yield from _rule(node, own | {node.name.name} - RULES.keys())
        elif heading := _heading(node):
            yield heading
        if isinstance(body := getattr(node, "body", None), list):
            yield from (f"  {line}" for line in _block(body, own))
        if isinstance(node, nodes.GrammarDefinition):
            yield from (f"  {_production(production)}" for production in node.productions)
        if isinstance(node, nodes.If) and node.otherwise:
            yield "Otherwise:"
            yield from (f"  {line}" for line in _block(node.otherwise, own))


def rules(spec: Spec) -> str:
    """Describe each statement of a spec in plain words, as indented text."""
    from patternlang.syntax.parser import parse

    used = [
        s
        for text in spec.program.files.uses.values()
        for s in parse(Source("", text), spec.program.files.limits)
    ]
    lines = _block(
        spec.program.statements,
        {s.name.name for s in used if isinstance(s, nodes.PatternDefinition)},
    )
    indents = ((line, " " * (len(line) - len(line.lstrip()) + 8)) for line in lines)
    return "\n".join(textwrap.fill(line, 100, subsequent_indent=indent) for line, indent in indents)


def without_comments(texts: Iterable[str]) -> bytes:
    """Return some specs as one text, with no comments and no more space than they need."""
    return "\n".join(formatter.shortest(Source("", text)) for text in texts).encode()


def packed_size(data: bytes) -> int:
    """Return how many bytes some data takes, compressed if that helps."""
    return min(len(zlib.compress(data, 9, -15)), len(data))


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
