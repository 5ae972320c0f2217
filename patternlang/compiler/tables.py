"""Compiles `table(...) { }`. A fault in a row is reported at that row."""

from collections.abc import Callable
from functools import partial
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

    def checked(
        span: Span, check: Callable[..., object], parts: list[nodes.Expression]
    ) -> Code[object]:
        codes: list[Code[object]] = []
        for part in parts:
            if nodes.is_wildcard(part):
                codes.append(constant(part.span, None))
            else:
                codes.append(expression(context, part))
        return context.single_valued(context.apply(span, check, codes))

    keyword = node.span._replace(end=node.span.start + len("table"))
    neighbors = [checked(part.span, transitions.earlier_cell, [part]) for part in node.neighbors]
    if not node.rows:
        return context.error(keyword, "this table has no rows", "a row is like `0 -> 0.9, 0.1`")
    levels = len(node.rows[0].chances)

    def check_row(case_count: int, *values: Value) -> transitions.Row:
        return transitions.row(values[:case_count], values[case_count:], len(neighbors), levels)

    rows = [
        checked(row.span, partial(check_row, len(row.cases)), row.cases + row.chances)
        for row in node.rows
    ]

    def build(*values: Any) -> transitions.Table:
        # There is a chance of each level for every combination of the neighbours' levels.
        context.limits.check("list", levels ** (len(neighbors) + 1))
        return transitions.table(values[: len(neighbors)], values[len(neighbors) :])

    return context.apply(keyword, build, neighbors + rows)._replace(span=node.span)
