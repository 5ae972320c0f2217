"""The syntax tree. Every node knows its place."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from patternlang.messages.errors import Span
from patternlang.syntax.tokens import plain_signs


class Literal(NamedTuple):
    """A number, a truth value, or a string with no fields."""

    span: Span
    value: bool | int | float | str


class Name(NamedTuple):
    """A name, where it is defined or used."""

    span: Span
    name: str


class Field(NamedTuple):
    """`{value:format}` inside a string."""

    span: Span
    value: Expression
    format: str


class Template(NamedTuple):
    """A string with `{...}` fields, as its pieces of text and its fields in order."""

    span: Span
    parts: list[str | Field]


class Items(NamedTuple):
    """A list that is written out: `[a, b, c]`."""

    span: Span
    items: list[Expression]


class Clause(NamedTuple):
    """One `for name in values` of a comprehension, with its condition if it has one."""

    name: Name
    values: Expression
    condition: Expression | None


class Comprehension(NamedTuple):
    """A list that is computed: `[item for name in values]`."""

    span: Span
    item: Expression
    clauses: list[Clause]


class Operation(NamedTuple):
    """An operator with its operands: arithmetic, `..`, `[]` (indexing), `not`, `neg` or `pos`."""

    span: Span
    operator: str
    operands: list[Expression]


class Logic(NamedTuple):
    """Operands joined by `and`, or by `or`."""

    span: Span
    operator: str
    operands: list[Expression]


class Comparison(NamedTuple):
    """A comparison or a chain of them, such as `a < b <= c`."""

    span: Span
    operators: list[str]
    operands: list[Expression]


class Conditional(NamedTuple):
    """The expression `then if condition else otherwise`."""

    span: Span
    then: Expression
    condition: Expression
    otherwise: Expression


class Argument(NamedTuple):
    """One argument of a call or a rule. `name` is None if it is given by position."""

    span: Span
    name: Name | None
    value: Expression


class Call(NamedTuple):
    """A call with brackets: `name(arguments)`."""

    span: Span
    name: Name
    arguments: list[Argument]


class TableRow(NamedTuple):
    """One row of a table: `cases -> chances`."""

    span: Span
    cases: list[Expression]
    chances: list[Expression]


class TableLiteral(NamedTuple):
    """A table of transition probabilities: `table(neighbors) { rows }`."""

    span: Span
    neighbors: list[Expression]
    rows: list[TableRow]


Expression: TypeAlias = (
    Literal | Name | Template | Items | Comprehension | Operation | Logic | Comparison
    | Conditional | Call | TableLiteral
)  # fmt: skip


class Version(NamedTuple):
    """The line that gives the language version, such as `patternlang 1`."""

    span: Span


class Seed(NamedTuple):
    """The statement `seed value`."""

    span: Span
    value: Expression


class Param(NamedTuple):
    """A `param` statement: its name, its default `value`, and any range or list that is allowed."""

    span: Span
    name: Name
    value: Expression
    allowed: Expression | None


class Let(NamedTuple):
    """The statement `let name = value`."""

    span: Span
    name: Name
    value: Expression


class Assignment(NamedTuple):
    """The statement `name = value`."""

    span: Span
    name: Name
    value: Expression


class DefinedParameter(NamedTuple):
    """A parameter of a user's function or pattern, with its default if it has one."""

    name: Name
    default: Expression | None


class FunctionDefinition(NamedTuple):
    """The definition of a user's function, whose body is one expression."""

    span: Span
    name: Name
    parameters: list[DefinedParameter]
    body: Expression


class PatternDefinition(NamedTuple):
    """The definition of a user's pattern: `pattern name(parameters) { body }`."""

    span: Span
    name: Name
    parameters: list[DefinedParameter]
    body: list[Statement]


class ContextSymbol(NamedTuple):
    """A symbol in a production's context. With no `parameters`, its values are not looked at."""

    span: Span
    name: Name
    parameters: list[Name]


class Branch(NamedTuple):
    """A side branch in a production's context, which is written in square brackets."""

    span: Span
    neighbors: list[ContextPart]


ContextPart: TypeAlias = ContextSymbol | Branch | Literal


class Production(NamedTuple):
    """One line of a grammar: `before < left(parameters) > after when condition -> items weight w`.

    An item is a `Name` or a `Call`, a string, or `Items` for a group in square brackets. One that
    `only_draws` begins with `draw`.
    """

    span: Span
    only_draws: bool
    before: list[ContextPart]
    left: Name | Literal
    parameters: list[Name]
    after: list[ContextPart]
    when: Expression | None
    items: list[Expression]
    weight: Expression | None

    @property
    def symbol(self) -> str:
        """The name of what it replaces, which may have been written in quotes."""
        if isinstance(self.left, Name):
            return self.left.name
        return plain_signs(str(self.left.value))

    @property
    def neighbors(self) -> list[ContextSymbol]:
        """The symbols of its context that are written without quotes, from left to right."""
        return [node for node in walk([self.before, self.after]) if isinstance(node, ContextSymbol)]

    @property
    def all_parameters(self) -> list[Name]:
        """The names of its own symbol's values, and then those of its neighbours'."""
        names = list(self.parameters)
        for neighbor in self.neighbors:
            names += neighbor.parameters
        return names

    @property
    def is_for_cells(self) -> bool | None:
        """Whether it replaces cells and not a symbol. None if it may be either, as `"0" -> "1"`."""
        if isinstance(self.left, Name) or self.only_draws or self.before or self.after:
            return False
        if len(self.symbol) != 1 or self.symbol == "_":
            return True
        match self.items:
            case [Literal(_, str(right))] if _is_a_cell(self.symbol) and _is_a_cell(right):
                return None
        return False


def _is_a_cell(text: str) -> bool:
    return plain_signs(text) in list("0123456789_")


class GrammarDefinition(NamedTuple):
    """The definition of a grammar: `grammar name { productions }`."""

    span: Span
    name: Name
    productions: list[Production]

    @property
    def is_for_grids(self) -> bool:
        """Whether it rewrites cells, and does not draw. The first production that can tell says."""
        for production in self.productions:
            if production.is_for_cells is not None:
                return production.is_for_cells
        return bool(self.productions)


class Use(NamedTuple):
    """The statement `use "path"`, which brings in another spec's definitions."""

    span: Span
    path: Expression


class Repeat(NamedTuple):
    """The loop `repeat times { body }`."""

    span: Span
    times: Expression
    body: list[Statement]


class Until(NamedTuple):
    """The loop `repeat until condition { body }`."""

    span: Span
    condition: Expression
    body: list[Statement]


class For(NamedTuple):
    """The loop `for name in values { body }`."""

    span: Span
    name: Name
    values: Expression
    body: list[Statement]


class If(NamedTuple):
    """The statement `if condition { body }`. `otherwise` is the `else` block, if there is one."""

    span: Span
    condition: Expression
    body: list[Statement]
    otherwise: list[Statement] | None


class Once(NamedTuple):
    """The statement `once when condition { body }`."""

    span: Span
    condition: Expression
    body: list[Statement]


class Rule(NamedTuple):
    """A rule with its arguments, and its `when` condition if it has one."""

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
    | GrammarDefinition | Use | Repeat | Until | For | If | Once
    | Assignment | Rule
)  # fmt: skip


WithBlock: TypeAlias = PatternDefinition | Repeat | Until | For | If | Once


def interval(node: Expression) -> list[Expression] | None:
    """Return the two ends if the node is written `a..b`, and otherwise None."""
    return node.operands if isinstance(node, Operation) and node.operator == ".." else None


def is_wildcard(node: Expression) -> bool:
    """Whether the node is the `_` that matches any level in a table."""
    return isinstance(node, Name) and node.name == "_"


def walk(node: object) -> Iterator[object]:
    """Yield a node, or a list of nodes, and every node and list inside it."""
    if isinstance(node, list | tuple) and not isinstance(node, Span):
        yield node
        for part in node:
            yield from walk(part)
