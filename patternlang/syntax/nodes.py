"""The syntax tree. Every node knows its place."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from patternlang.errors import Span


class Literal(NamedTuple):
    span: Span
    value: bool | int | float | str


class Name(NamedTuple):
    span: Span
    name: str


class Field(NamedTuple):
    """`{value:format}` inside a string."""

    span: Span
    value: Expression
    format: str


class Template(NamedTuple):
    span: Span
    parts: list[str | Field]


class Items(NamedTuple):
    span: Span
    items: list[Expression]


class Clause(NamedTuple):
    name: Name
    values: Expression
    condition: Expression | None


class Comprehension(NamedTuple):
    span: Span
    item: Expression
    clauses: list[Clause]


class Operation(NamedTuple):
    """`..`, indexing (`[]`), `not`, a sign (`neg`, `pos`), or arithmetic."""

    span: Span
    operator: str
    operands: list[Expression]


class Logic(NamedTuple):
    span: Span
    operator: str
    operands: list[Expression]


class Comparison(NamedTuple):
    span: Span
    operators: list[str]
    operands: list[Expression]


class Conditional(NamedTuple):
    span: Span
    then: Expression
    condition: Expression
    otherwise: Expression


class Argument(NamedTuple):
    span: Span
    name: Name | None
    value: Expression


class Call(NamedTuple):
    span: Span
    name: Name
    arguments: list[Argument]


class TableRow(NamedTuple):
    span: Span
    cases: list[Expression]
    chances: list[Expression]


class TableLiteral(NamedTuple):
    span: Span
    neighbors: list[Expression]
    rows: list[TableRow]


Expression: TypeAlias = (
    Literal | Name | Template | Items | Comprehension | Operation | Logic | Comparison
    | Conditional | Call | TableLiteral
)  # fmt: skip


class Version(NamedTuple):
    span: Span


class Seed(NamedTuple):
    span: Span
    value: Expression


class Param(NamedTuple):
    span: Span
    name: Name
    value: Expression
    allowed: Expression | None


class Let(NamedTuple):
    span: Span
    name: Name
    value: Expression


class DefinedParameter(NamedTuple):
    name: Name
    default: Expression | None


class FunctionDefinition(NamedTuple):
    span: Span
    name: Name
    parameters: list[DefinedParameter]
    body: Expression


class PatternDefinition(NamedTuple):
    span: Span
    name: Name
    parameters: list[DefinedParameter]
    body: list[Statement]


class Use(NamedTuple):
    span: Span
    path: Expression


class Repeat(NamedTuple):
    span: Span
    times: Expression
    body: list[Statement]


class Until(NamedTuple):
    span: Span
    condition: Expression
    body: list[Statement]


class For(NamedTuple):
    span: Span
    name: Name
    values: Expression
    body: list[Statement]


class If(NamedTuple):
    span: Span
    condition: Expression
    body: list[Statement]
    otherwise: list[Statement] | None


class Once(NamedTuple):
    span: Span
    condition: Expression
    body: list[Statement]


class Rule(NamedTuple):
    span: Span
    name: Name
    arguments: list[Argument]
    when: Expression | None


class Unreadable(NamedTuple):
    """A statement with a mistake of syntax. If a block follows it, `body` has what that holds."""

    span: Span
    body: list[Statement]


Statement: TypeAlias = (
    Unreadable | Version | Seed | Param | Let | FunctionDefinition | PatternDefinition
    | Use | Repeat | Until | For | If | Once
    | Rule
)  # fmt: skip


WithBlock: TypeAlias = PatternDefinition | Repeat | Until | For | If | Once


def interval(node: Expression) -> list[Expression] | None:
    """The two ends, if the node is written `a..b`."""
    return node.operands if isinstance(node, Operation) and node.operator == ".." else None


def is_wildcard(node: Expression) -> bool:
    """Whether the node is the `_` that matches any level in a table."""
    return isinstance(node, Name) and node.name == "_"
