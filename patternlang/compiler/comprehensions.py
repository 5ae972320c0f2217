"""Computes a list such as `[2 * v for v in values if v > 0]`, once its parts are compiled."""

from typing import NamedTuple

from patternlang.compiler.code import Code, local_uses_of
from patternlang.compiler.symbols import Symbol
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import CannotVary, Fault, Span
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.values import BYTES_IN_A_LIST, Truths, Value

_SAMPLE_ROWS = 2
"""After so many entries of a list of lists, the memory for the rest is foreseen."""


class CompiledClause(NamedTuple):
    """One `for variable in values if test`."""

    variable: Symbol
    values: Code[list[Value]]
    test: Code[Truths] | None


def comprehension(
    span: Span, item: Code[Value], clauses: list[CompiledClause], limits: Limits
) -> Code[Value]:
    """Make the code that gathers `item` for every turn of the clauses, the last one innermost."""

    def gather(frame: CallFrame, depth: int, entries: list[Value]) -> None:
        variable, source, test = clauses[depth]
        is_innermost = depth == len(clauses) - 1
        values = source.run(frame)
        for turn, value in enumerate(values, 1):
            frame.run.count_round()
            frame.bind(variable, value)
            if test and not _single_truth(test.run(frame)):
                continue
            if not is_innermost:
                gather(frame, depth + 1, entries)
                continue
            entries.append(item.run(frame))
            limits.check("list", len(entries))
            if turn == _SAMPLE_ROWS and not test:
                _reserve_more_rows(entries[-_SAMPLE_ROWS:], len(values) - turn)

    def run_comprehension(frame: CallFrame) -> list[Value]:
        entries: list[Value] = []
        try:
            gather(frame, 0, entries)
        except Fault as fault:
            raise fault.at(span, frame.run.calls) from None
        return entries

    sources = [clause.values for clause in clauses]
    return Code(span, run_comprehension, local_uses=local_uses_of([item, *sources]))


def _reserve_more_rows(sample: list[Value], count: int) -> None:
    """Check at once that `count` more entries fit, if the sample are new lists of one length."""
    rows = [row for row in sample if type(row) is list]
    # The same list again and again would take no more memory.
    are_new_lists = len({id(row) for row in rows}) == len(sample)
    if are_new_lists and all(len(row) == len(rows[0]) for row in rows):
        watch.reserve(BYTES_IN_A_LIST * len(rows[0]) * count)


def _single_truth(value: Value) -> bool:
    if type(value) is not bool:
        raise CannotVary("the length of a list cannot vary from place to place")
    return value
