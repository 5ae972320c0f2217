"""Turns lark's parse tree into nodes."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from lark import Token, Tree

from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, Source, Span, error_at
from patternlang.syntax import nodes
from patternlang.syntax.tokens import PLAIN, STRING_PIECE, normal_name

_ESCAPES = {"n": "\n", "\\": "\\", '"': '"', "'": "'", "{": "{", "}": "}"}
_FORMAT = re.compile(r':([^:"\'()\[\]]*)$')
"""The `:format` that ends a field. A colon inside a string or a bracket starts none."""
_PIECE_OF_LETTERS = re.compile(r"\\(?P<escaped>.)|[^\\]+")
_LARGEST_WHOLE = 2**63 - 1

Branch = Tree[Any]
"""A part of lark's tree. The grammar says which of its children are tokens."""


class Builder:
    """Builds nodes from lark's tree, with one method for each rule of the grammar.

    Each such method takes the rule's place and then its children, of which an optional one may be
    None. `offset` is where the parsed text starts in the source, and `parse_field` parses the
    expression in a string's `{field}`.
    """

    def __init__(
        self,
        source: Source,
        offset: int,
        limits: Limits,
        parse_field: Callable[[Span, Limits], nodes.Expression],
    ) -> None:
        self._source = source
        self._offset = offset
        self._limits = limits
        self._parse_field = parse_field
        self._depth = 0

    def statements(self, tree: Branch) -> list[nodes.Statement]:
        statements: list[nodes.Statement] = []
        for child in tree.children:
            if child.data == "otherwise":
                above = statements.pop() if statements else None
                statements.append(self._join_else(above, child))
            else:
                statements.append(self._build(child))
        return statements

    def expression(self, tree: Branch) -> nodes.Expression:
        node: nodes.Expression = self._build(tree)
        return node

    def _span(self, item: Branch | Token) -> Span:
        place = item if isinstance(item, Token) else item.meta
        start = place.start_pos or 0
        end = place.end_pos or 0
        return Span(self._source, self._offset + start, self._offset + end)

    def _descend(self, levels: int, span: Span) -> None:
        """Count levels of nesting against their limit. `_build` takes them off again."""
        self._depth += levels
        try:
            self._limits.check("nesting", self._depth)
        except Fault as fault:
            raise fault.at(span) from None

    def _build(self, tree: Branch | None) -> Any:
        if tree is None:
            return None
        span = self._span(tree)
        depth = self._depth
        self._descend(1, span)
        node = getattr(self, f"_{tree.data}")(span, *tree.children)
        self._depth = depth
        return node

    def _each(self, trees: Iterable[Branch]) -> list[Any]:
        return [self._build(tree) for tree in trees]

    def _word(self, token: Token) -> nodes.Name:
        # The grammar's `\w` also takes raised digits, as in `x²`.
        if not token.isidentifier():
            raise error_at(self._span(token), f"`{token}` is not a name", "write a power as `x^2`")
        return nodes.Name(self._span(token), normal_name(str(token)))

    # Statements

    def _join_else(self, above: nodes.Statement | None, tree: Branch) -> nodes.If:
        """Give an `else` on a line of its own to the `if` above, or to its last `else if`."""
        if isinstance(above, nodes.If) and above.otherwise is None:
            return above._replace(otherwise=self._else_body(tree.children[0]))
        if isinstance(above, nodes.If) and above.otherwise and len(above.otherwise) == 1:
            self._descend(1, above.span)
            joined = self._join_else(above.otherwise[0], tree)
            self._depth -= 1
            return above._replace(otherwise=[joined])
        span = self._span(tree)
        keyword = span._replace(end=span.start + len("else"))
        raise error_at(keyword, "this `else` has no `if` before it")

    def _else_body(self, tree: Branch) -> list[nodes.Statement]:
        if tree.data == "block":
            return self.statements(tree)
        return [self._build(tree)]

    def _version(self, span: Span, number: Token) -> nodes.Version:
        return nodes.Version(span)

    def _seed(self, span: Span, value: Branch) -> nodes.Seed:
        return nodes.Seed(span, self._build(value))

    def _param(self, span: Span, name: Token, value: Branch, allowed: Branch) -> nodes.Param:
        return nodes.Param(span, self._word(name), self._build(value), self._build(allowed))

    def _let(self, span: Span, name: Token, value: Branch) -> nodes.Let:
        return nodes.Let(span, self._word(name), self._build(value))

    def _assignment(self, span: Span, name: Token, value: Branch) -> nodes.Assignment:
        return nodes.Assignment(span, self._word(name), self._build(value))

    def _function(
        self, span: Span, name: Token, parameters: Branch, body: Branch
    ) -> nodes.FunctionDefinition:
        inputs = self._each(parameters.children)
        return nodes.FunctionDefinition(span, self._word(name), inputs, self._build(body))

    def _pattern(
        self, span: Span, name: Token, parameters: Branch | None, body: Branch
    ) -> nodes.PatternDefinition:
        inputs = self._each(parameters.children) if parameters else []
        return nodes.PatternDefinition(span, self._word(name), inputs, self.statements(body))

    def _parameter(self, span: Span, name: Token, default: Branch) -> nodes.DefinedParameter:
        return nodes.DefinedParameter(self._word(name), self._build(default))

    def _grammar(self, span: Span, name: Token, *productions: Branch) -> nodes.GrammarDefinition:
        return nodes.GrammarDefinition(span, self._word(name), self._each(productions))

    def _production(self, span: Span, draw: Token | None, *parts: Branch) -> nodes.Production:
        first, second, after, when, word, weight = parts
        before = first if second else None
        replaced = second or first
        symbol, *others = self._context(replaced)
        if others or isinstance(symbol, nodes.Branch):
            hint = "its neighbours are its context: `left < symbol > right -> ...`"
            raise error_at(self._span(replaced), "a production replaces one symbol", hint)
        return nodes.Production(
            span,
            only_draws=draw is not None,
            before=self._context(before),
            left=symbol if isinstance(symbol, nodes.Literal) else symbol.name,
            parameters=[] if isinstance(symbol, nodes.Literal) else symbol.parameters,
            after=self._context(after),
            when=self._build(when),
            items=self._each(word.children),
            weight=self._build(weight),
        )

    def _context(self, neighbors: Branch | None) -> list[nodes.ContextPart]:
        return self._each(neighbors.children) if neighbors else []

    def _symbol(self, span: Span, name: Token, *parameters: Token | None) -> nodes.ContextSymbol:
        names = [self._word(parameter) for parameter in parameters if parameter]
        return nodes.ContextSymbol(span, self._word(name), names)

    def _branch(self, span: Span, *neighbors: Branch) -> nodes.Branch:
        return nodes.Branch(span, self._each(neighbors))

    def _letters(self, span: Span, token: Token) -> nodes.Literal:
        """Build a production's string. Braces in it are themselves."""
        texts = []
        after_quote = span.start + 1
        for piece in _PIECE_OF_LETTERS.finditer(token[1:-1]):
            place = Span(self._source, after_quote + piece.start(), after_quote + piece.end())
            texts.append(_unescaped(piece["escaped"], place) if piece["escaped"] else piece[0])
        return nodes.Literal(span, "".join(texts))

    def _use(self, span: Span, path: Token) -> nodes.Use:
        return nodes.Use(span, self._string(self._span(path), path))

    def _repeat(self, span: Span, times: Branch, body: Branch) -> nodes.Repeat:
        return nodes.Repeat(span, self._build(times), self.statements(body))

    def _until(self, span: Span, condition: Branch, body: Branch) -> nodes.Until:
        return nodes.Until(span, self._build(condition), self.statements(body))

    def _for_each(self, span: Span, name: Token, values: Branch, body: Branch) -> nodes.For:
        return nodes.For(span, self._word(name), self._build(values), self.statements(body))

    def _branching(
        self, span: Span, condition: Branch, body: Branch, otherwise: Branch | None
    ) -> nodes.If:
        other = self._else_body(otherwise) if otherwise else None
        return nodes.If(span, self._build(condition), self.statements(body), other)

    def _once(self, span: Span, condition: Branch, body: Branch) -> nodes.Once:
        return nodes.Once(span, self._build(condition), self.statements(body))

    def _rule(self, span: Span, name: Token, arguments: Branch, when: Branch) -> nodes.Rule:
        return nodes.Rule(span, self._word(name), self._each(arguments.children), self._build(when))

    def _argument(self, span: Span, name: Token | None, value: Branch) -> nodes.Argument:
        return nodes.Argument(span, self._word(name) if name else None, self._build(value))

    # Expressions

    def _conditional(self, span: Span, *parts: Branch) -> nodes.Conditional:
        return nodes.Conditional(span, *self._each(parts))

    def _either(self, span: Span, *operands: Branch) -> nodes.Logic:
        return nodes.Logic(span, "or", self._each(operands))

    def _both(self, span: Span, *operands: Branch) -> nodes.Logic:
        return nodes.Logic(span, "and", self._each(operands))

    def _negated(self, span: Span, operand: Branch) -> nodes.Operation:
        return nodes.Operation(span, "not", [self._build(operand)])

    def _comparison(self, span: Span, *parts: Branch) -> nodes.Comparison:
        # Operands and operators alternate. The operator `not in` is two tokens.
        operators = [" ".join(map(str, part.children)).translate(PLAIN) for part in parts[1::2]]
        return nodes.Comparison(span, operators, self._each(parts[::2]))

    def _interval(self, span: Span, *ends: Branch) -> nodes.Operation:
        return nodes.Operation(span, "..", self._each(ends))

    def _sum(self, span: Span, *parts: Branch) -> nodes.Expression:
        """Build `a + b - c` as `(a + b) - c`, in which each further operator is a level deeper."""
        operators = parts[1::2]
        self._descend(len(operators) - 1, span)
        left = self.expression(parts[0])
        for operator, right in zip(operators, parts[2::2], strict=True):
            so_far = span._replace(end=self._span(right).end)
            operands = [left, self._build(right)]
            left = nodes.Operation(so_far, str(operator).translate(PLAIN), operands)
        return left

    _product = _sum

    def _sign(self, span: Span, sign: Token, operand: Branch) -> nodes.Operation:
        return nodes.Operation(span, "pos" if sign == "+" else "neg", [self._build(operand)])

    def _power(self, span: Span, *operands: Branch) -> nodes.Operation:
        return nodes.Operation(span, "^", self._each(operands))

    def _index(self, span: Span, *operands: Branch) -> nodes.Operation:
        return nodes.Operation(span, "[]", self._each(operands))

    def _group(self, span: Span, inner: Branch) -> nodes.Expression:
        return self.expression(inner)

    def _number(self, span: Span, token: Token) -> nodes.Literal:
        value = float(token.translate(PLAIN))
        if not math.isfinite(value):
            raise error_at(span, "this number is too large", "numbers go up to about 1e308")
        if token.isdigit():
            # `int` refuses thousands of digits, even if they are leading zeros.
            whole = int(token.lstrip("0") or "0")
            if whole <= _LARGEST_WHOLE:
                return nodes.Literal(span, whole)
        return nodes.Literal(span, value)

    def _true(self, span: Span) -> nodes.Literal:
        return nodes.Literal(span, True)

    def _false(self, span: Span) -> nodes.Literal:
        return nodes.Literal(span, False)

    def _name(self, span: Span, token: Token) -> nodes.Name:
        return self._word(token)

    def _call(self, span: Span, name: Token, arguments: Branch) -> nodes.Call:
        return nodes.Call(span, self._word(name), self._each(arguments.children))

    def _items(self, span: Span, *items: Branch) -> nodes.Items:
        return nodes.Items(span, self._each(items))

    def _comprehension(self, span: Span, item: Branch, *clauses: Branch) -> nodes.Comprehension:
        self._descend(len(clauses), span)
        return nodes.Comprehension(span, self._build(item), self._each(clauses))

    def _clause(self, span: Span, name: Token, values: Branch, condition: Branch) -> nodes.Clause:
        return nodes.Clause(self._word(name), self._build(values), self._build(condition))

    def _table(self, span: Span, neighbors: Branch, *rows: Branch) -> nodes.TableLiteral:
        return nodes.TableLiteral(span, self._each(neighbors.children), self._each(rows))

    def _row(self, span: Span, cases: Branch, chances: Branch) -> nodes.TableRow:
        return nodes.TableRow(span, self._each(cases.children), self._each(chances.children))

    def _string(self, span: Span, token: Token) -> nodes.Literal | nodes.Template:
        parts: list[str | nodes.Field] = []
        after_quote = span.start + 1
        for piece in STRING_PIECE.finditer(token[1:-1]):
            place = Span(self._source, after_quote + piece.start(), after_quote + piece.end())
            if piece["field"] is None:
                parts.append(_text_of(piece, place))
            else:
                parts.append(self._field(place, piece["field"]))
        texts = [part for part in parts if isinstance(part, str)]
        if len(texts) == len(parts):
            return nodes.Literal(span, "".join(texts))
        return nodes.Template(span, parts)

    def _field(self, span: Span, text: str) -> nodes.Field:
        """Build `{value:format}`. `text` is what stands between the braces."""
        value_length = len(text)
        value_format = ""
        if suffix := _FORMAT.search(text):
            value_length = suffix.start()
            value_format = suffix[1]
        after_brace = span.start + 1
        value = Span(self._source, after_brace, after_brace + value_length)
        if not value.text.strip():
            raise error_at(span, "these braces hold no value", "write `{{}}` for plain braces")
        return nodes.Field(span, self._parse_field(value, self._limits), value_format)


def _text_of(piece: re.Match[str], place: Span) -> str:
    """Return the text that a piece of a string stands for, if it is not a field."""
    if brace := piece["lone"]:
        hint = f"write `{brace * 2}` for the brace itself"
        raise error_at(place, f"this `{brace}` has no partner", hint)
    if escaped := piece["escaped"]:
        return _unescaped(escaped, place)
    if doubled := piece["doubled"]:
        return doubled[0]
    return unicodedata.normalize("NFC", piece[0])


def _unescaped(sign: str, place: Span) -> str:
    """Return what a sign stands for after a backslash."""
    if sign not in _ESCAPES:
        hint = "write `\\\\` for a backslash; in a path, `/` works on every system"
        raise error_at(place, f"`\\{sign}` is not an escape", hint)
    return _ESCAPES[sign]
