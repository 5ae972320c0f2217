"""Compiles `table(...) { }`. A fault in a row is reported at that row."""

from typing import Any

from patternlang.compiler.arguments import Compile
from patternlang.compiler.code import Code
from patternlang.compiler.context import Context
from patternlang.errors import Span
from patternlang.models.grids import transitions
from patternlang.syntax import nodes


def table(context: Context, node: nodes.TableLiteral, expression: Compile) -> Code:
    def gather(span: Span, check: Any, parts: list[nodes.Expression]) -> Code:
        codes = [
            Code.of(part.span, None) if _is_wildcard(part) else expression(context, part)
            for part in parts
        ]
        return context.single(context.apply(span, check, codes))

    keyword = node.span._replace(end=node.span.start + len("table"))
    neighbors = [gather(part.span, transitions.earlier_cell, [part]) for part in node.neighbors]
    levels = len(node.rows[0].chances) if node.rows else 0
    if not node.rows:
        return context.error(keyword, "this table has no rows", "a row is like `0 -> 0.9, 0.1`")

    def row_check(row: nodes.TableRow) -> Any:
        def check(*values: Any) -> transitions.Row:
            cases, chances = values[: len(row.cases)], values[len(row.cases) :]
            return transitions.row(cases, chances, len(neighbors), levels)

        return check

    rows = [gather(row.span, row_check(row), row.cases + row.chances) for row in node.rows]

    def build(*values: Any) -> transitions.Table:
        context.limits.check("list", levels ** (len(neighbors) + 1))
        return transitions.table(values[: len(neighbors)], values[len(neighbors) :])

    return context.apply(keyword, build, neighbors + rows)._replace(span=node.span)


def _is_wildcard(node: nodes.Expression) -> bool:
    return isinstance(node, nodes.Name) and node.name == "_"
