"""Runs loops. The statements that make them are compiled in `compiler.statements`."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager

from patternlang.messages import notes
from patternlang.messages.errors import Fault, Span
from patternlang.runtime.call_frame import Action, CallFrame
from patternlang.runtime.state import Loop, Run
from patternlang.runtime.values import Truths, Value, is_number

Test = Callable[[CallFrame], Truths]
_PATIENCE = 1000
"""Idle rounds before a loop gives up on a tree whose rules depend on time or chance."""


@contextmanager
def _running(run: Run, span: Span, is_repeat: bool) -> Iterator[Loop]:
    """Keep a loop among the run's own for the block. A fault with no place is put at `span`."""
    loop = Loop(is_repeat)
    run.loops.append(loop)
    try:
        yield loop
    except Fault as fault:
        raise fault.at(span, run.calls) from None
    run.loops.pop()


def _rounds(run: Run, loop: Loop, count: int) -> Iterator[int]:
    """Count the rounds of a loop whose length is known, and keep its progress up to date."""
    run.limits.check("rounds", count)
    loop.share_of_a_round = 1 / max(count, 1)
    for step in range(count):
        loop.step = step
        loop.share_done = step * loop.share_of_a_round
        run.count_round()
        yield step


def repeat(span: Span, times: Callable[[CallFrame], int], body: Action) -> Action:
    """Make the action for `repeat N`, which runs `body` as often as `times` says."""

    def run_loop(frame: CallFrame) -> None:
        count = times(frame)
        with _running(frame.run, span, is_repeat=True) as loop:
            for _ in _rounds(frame.run, loop, count):
                body(frame)

    return run_loop


def for_each(
    span: Span, values: Callable[[CallFrame], list[Value]], symbol: Hashable, body: Action
) -> Action:
    """Make the action for a `for` loop, which binds `symbol` to each value in turn."""

    def run_loop(frame: CallFrame) -> None:
        entries = values(frame)
        with _running(frame.run, span, is_repeat=False) as loop:
            for index in _rounds(frame.run, loop, len(entries)):
                frame.bind(symbol, entries[index])
                body(frame)

    return run_loop


def until(span: Span, test: Test, test_span: Span, body: Action) -> Action:
    """Make the action for `repeat until`. It also ends, with a note, if a tree cannot grow."""

    def run_loop(frame: CallFrame) -> None:
        run = frame.run
        if run.canvas.growing:
            run.canvas.growing.begin_loop()
        idle_rounds = 0
        was_ever_volatile = run.volatile
        with _running(run, span, is_repeat=True) as loop:
            while True:
                run.compared_values = []
                if test(frame):
                    break
                # A round that read nothing volatile would only go the same way again.
                patience = _PATIENCE if run.volatile else 1
                if idle_rounds >= patience:
                    _tell_of_a_stall(test_span)
                    break
                loop.share_done = _share_reached(run.compared_values)
                run.count_round()

                # The flag is cleared so that it speaks of this round alone.
                was_ever_volatile |= run.volatile
                run.volatile = False
                tree = run.canvas.growing
                serial = tree.serial if tree else 0
                body(frame)
                if tree and tree is run.canvas.growing and tree.exhausted(serial):
                    idle_rounds += 1
                else:
                    idle_rounds = 0
                loop.step += 1
        # A loop around this one must know of every round.
        run.volatile |= was_ever_volatile

    return run_loop


def _tell_of_a_stall(test_span: Span) -> None:
    notes.tell(
        "the tree can grow no more, so this loop ended before its condition held",
        "`repeat until stalled { }` says that this is intended",
        span=test_span,
    )


def _share_reached(compared_values: list[tuple[Span, Value]]) -> float | None:
    """Estimate the progress towards `a >= b` as a / b, or return None if that is no share."""
    if len(compared_values) != 2:
        return None
    (_, reached), (_, goal) = compared_values
    if is_number(reached) and is_number(goal) and 0 <= reached < goal:
        return reached / goal
    return None


def once(span: Span, test: Test, body: Action) -> Action:
    """Make the action for `once`, which runs `body` in the first round in which `test` holds."""

    def run_once(frame: CallFrame) -> None:
        run = frame.run
        if not run.loops:
            raise Fault("`once` has no loop around it", "use `if` instead").at(span, run.calls)
        fired = run.loops[-1].fired
        if id(run_once) not in fired and test(frame):
            fired.add(id(run_once))
            run.volatile = True
            body(frame)

    return run_once
