"""`and`, `or` and `a if c else b`, which compute a part only where it is needed.

If the condition varies, that is for some of the elements. The others must not make the part fail.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from patternlang.compiler.code import UNKNOWN, Code, local_uses_of
from patternlang.messages.errors import Fault, Span, SpecError
from patternlang.numerics import Flags
from patternlang.runtime import gap_reads, operators
from patternlang.runtime.call_frame import CallFrame
from patternlang.runtime.values import Truths, Value

T = TypeVar("T")

_FEW_ARE_ONE_IN = 32
"""Fewer elements than this are picked out, rather than computed along with all the others."""


def logic(
    span: Span, operator: str, first: Code[Truths], others: list[Code[Truths]]
) -> Code[Value]:
    """Join conditions by "and" or by "or"."""
    is_or = operator == "or"
    # One true settles an `or`, and one false an `and`.
    settled = is_or

    def run_logic(frame: CallFrame) -> Truths:
        value = first.run(frame)
        for other in others:
            if value is settled:
                break
            if type(value) is bool:
                value = other.run(frame)
                continue
            undecided = np.asarray(value != settled)
            everywhere = _try_for_all(frame, undecided, other.run)
            if everywhere is None:
                # A copy, since the array may be the value of a name.
                value = np.array(value)
                value[undecided] = _for_subset(frame, undecided, other.run)
            elif is_or:
                value = value | everywhere
            else:
                value = value & everywhere
        return value

    return Code(span, run_logic, local_uses=local_uses_of([first, *others]))


def conditional(
    span: Span, test: Code[Truths], then: Code[Value], otherwise: Code[Value]
) -> Code[Value]:
    """Make the code for `then if test else otherwise`."""

    def run_conditional(frame: CallFrame) -> Value:
        holds = test.run(frame)
        if type(holds) is bool:
            side = then if holds else otherwise
            return side.run(frame)
        # Both sides always run, so that random draws do not depend on which elements are in hand.
        fails = ~holds
        parts = [(holds, _side(frame, holds, then)), (fails, _side(frame, fails, otherwise))]
        try:
            return operators.merge(parts)
        except Fault as fault:
            raise fault.at(span, frame.run.calls) from None

    return Code(span, run_conditional, local_uses=local_uses_of([then, test, otherwise]))


def _side(frame: CallFrame, mask: Flags, code: Code[Value]) -> Value:
    """Return the value of one side of a conditional, for the elements that take that side."""
    if code.constant is not UNKNOWN:
        return code.constant
    everywhere = _try_for_all(frame, mask, code.run)
    if everywhere is None:
        return _for_subset(frame, mask, code.run)
    return operators.narrowed(everywhere, mask)


def _for_subset(frame: CallFrame, mask: Flags, compute: Callable[[CallFrame], T]) -> T:
    """Compute a value only for the elements that `mask` picks."""
    run = frame.run
    whole = run.elements
    assert whole is not None
    run.elements = whole.subset(mask)
    value = compute(frame)
    run.elements = whole
    return value


def _try_for_all(frame: CallFrame, mask: Flags, compute: Callable[[CallFrame], T]) -> T | None:
    """Compute a value for all elements, if that is quicker than picking those of `mask` out.

    Returns None if it is not quicker. It also returns None, and leaves no trace, if the value
    fails, tells a note or reads a gap, since that may be due to elements outside the mask.
    """
    run = frame.run
    if not run.elements or not run.elements.is_dense:
        return None
    if np.count_nonzero(mask) * _FEW_ARE_ONE_IN < len(mask):
        return None
    streams_before = run.streams.saved_state()
    notes_before = len(run.notes)
    reads = gap_reads.reads_so_far()
    reads_before = len(reads)
    with run.undone_on(SpecError):
        value = compute(frame)
        if len(run.notes) == notes_before and len(reads) == reads_before:
            return value
        del run.notes[notes_before:]
    # The value told a note, read a gap, or failed: `undone_on` swallows the error.
    del reads[reads_before:]
    run.streams.rewind(streams_before)
    return None
