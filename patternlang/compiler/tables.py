"""Compiles `table(...) { }`. A fault in a row is reported at that row."""

from collections.abc import Callable
from typing import Any

from patternlang.compiler.arguments import Compile
from patternlang.compiler.code import Code, constant
from patternlang.compiler.context import Context
from patternlang.messages.errors import Span
from patternlang.models.grids import transitions
from patternlang.runtime.values import Value
from patternlang.syntax import nodes


def table(context: Context, node: nodes.TableLiteral, expression: Compile) -> Code[Value]:
    """Compile a `table(...) { }` into code that checks its rows and builds the transition table."""

    def gather(
        span: Span, check: Callable[..., object], parts: list[nodes.Expression]
    ) -> Code[object]:
        codes = [
            constant(part.span, None) if nodes.is_wildcard(part) else expression(context, part)
            for part in parts
        ]
        return context.single(context.apply(span, check, codes))

    keyword = node.span._replace(end=node.span.start + len("table"))
    neighbors = [gather(part.span, transitions.earlier_cell, [part]) for part in node.neighbors]
    levels = len(node.rows[0].chances) if node.rows else 0
    if not node.rows:
        return context.error(keyword, "this table has no rows", "a row is like `0 -> 0.9, 0.1`")

    def row_check(row: nodes.TableRow) -> Callable[..., transitions.Row]:
        def check(*values: Value) -> transitions.Row:
            cases, chances = values[: len(row.cases)], values[len(row.cases) :]
            return transitions.row(cases, chances, len(neighbors), levels)

        return check

    rows = [gather(row.span, row_check(row), row.cases + row.chances) for row in node.rows]

    def build(*values: Any) -> transitions.Table:
        context.limits.check("list", levels ** (len(neighbors) + 1))
        return transitions.table(values[: len(neighbors)], values[len(neighbors) :])

    return context.apply(keyword, build, neighbors + rows)._replace(span=node.span)
