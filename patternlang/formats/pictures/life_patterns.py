"""Reads the two text formats in which patterns of Conway's Life are shared.

The run-length format is read with Golly's extension to more than two states.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.numerics import Array
from patternlang.patterns.grid import Grid

_HEADER = re.compile(
    r"\s*x\s*=\s*(?P<width>[0-9]{1,12})\s*,\s*y\s*=\s*(?P<height>[0-9]{1,12})\s*"
    r"(,\s*rule\s*=\s*(?P<rule>\S*)\s*)?(,.*)?",
    re.IGNORECASE,
)
_RUN = re.compile(r"\s*+(?P<count>[0-9]*)\s*(?P<sign>[p-y][A-X]|\S|\Z)")
_NAMES_OF_LIFE = ("", "b3/s23", "b3s23", "s23/b3", "23/3", "life")
_STATES_TO_A_LETTER = 24
_HIGHEST_STATE = 255
_LONGEST_COUNT = 12
_RUNS_BETWEEN_POLLS = 1 << 14


class _Run(NamedTuple):
    """Some cells in a row that are in one state, which is not 0."""

    row: int
    column: int
    length: int
    state: int


def read(text: str, limits: Limits) -> Grid:
    """Read either format. It is told by the text, since the endings are often mixed up."""
    lines = text.split("\n")
    body = [line for line in lines if line.strip() and not line.lstrip().startswith(("#", "!"))]
    if not body:
        raise Fault("it has no cells")
    if re.search(r"[=$!0-9]", body[0]):
        return _from_runs(lines, limits)
    return _from_plain_text(lines, limits)


def _from_plain_text(lines: list[str], limits: Limits) -> Grid:
    rows: list[str] = []
    for number, line in enumerate(lines, start=1):
        row = line.rstrip()
        # An empty line is a dead row, but only between others.
        if row.lstrip().startswith("!") or not (row or rows):
            continue
        if stray := re.search(r"[^.Oo*]", row):
            place = f"line {number}, column {stray.start() + 1}"
            hint = "`.` is a dead cell and `O` a live one, and a comment starts with `!`"
            raise Fault(f"{place}: `{stray[0]}` does not stand for a cell", hint)
        rows.append(row)
    while not rows[-1]:
        rows.pop()
    cells = _dead_cells(max(map(len, rows)), len(rows), limits)
    for number, row in enumerate(rows):
        cells[number, : len(row)] = np.frombuffer(row.encode(), np.uint8) != ord(".")
    return Grid(cells, 2)


def _from_runs(lines: list[str], limits: Limits) -> Grid:
    numbered = [
        (number, line)
        for number, line in enumerate(lines, start=1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    declared = None
    rule = ""
    if re.match(r"\s*[xX]\s*=", numbered[0][1]):
        declared, rule = _header(*numbered.pop(0))
        limits.check("cells", declared[0] * declared[1])
    runs = list(_live_runs(numbered))

    width, height = declared or (0, 0)
    for run in runs:
        width = max(width, run.column + run.length)
        height = max(height, run.row + 1)
    if not (width and height):
        raise Fault("it has no cells")
    if declared and declared != (width, height):
        said = f"its header says {declared[0]}×{declared[1]}"
        notes.tell(f"{said}, but its cells take {width}×{height}, and all are kept")
    cells = _dead_cells(width, height, limits)
    for row, column, length, state in runs:
        cells[row, column : column + length] = state
    highest = max((run.state for run in runs), default=1)
    if rule.lower() not in _NAMES_OF_LIFE:
        notes.tell(f"it is meant for the rule {rule[:60]}", "only its cells are read")
    elif highest > 1:
        hint = "a capital letter is a further state; `become cell > 0` makes them all live"
        notes.tell(f"Life has two states, but this has levels up to {highest}", hint)
    return Grid(cells, highest + 1)


def _dead_cells(width: int, height: int, limits: Limits) -> Array:
    limits.check("cells", width * height)
    watch.reserve(width * height)
    return np.zeros((height, width), np.uint8)


def _header(number: int, line: str) -> tuple[tuple[int, int], str]:
    """Return the width and the height that a header gives, and its rule."""
    header = _HEADER.fullmatch(line)
    if not header:
        hint = "a header is like `x = 36, y = 9, rule = B3/S23`"
        raise Fault(f"line {number}: this header cannot be read", hint)
    return (int(header["width"]), int(header["height"])), header["rule"] or ""


def _live_runs(numbered_lines: list[tuple[int, str]]) -> Iterator[_Run]:
    """Yield the runs up to the `!`. What follows that is a comment."""
    text = "\n".join(line for _, line in numbered_lines)

    def fault(offset: int, message: str) -> Fault:
        number, _ = numbered_lines[text.count("\n", 0, offset)]
        column = offset - text.rfind("\n", 0, offset)
        hint = "`b` is a dead cell and `o` a live one; `$` ends a row, and a number repeats"
        return Fault(f"line {number}, column {column}: {message}", hint)

    row = column = 0
    for index, run in enumerate(_RUN.finditer(text)):
        if index % _RUNS_BETWEEN_POLLS == 0:
            watch.poll()
        digits, sign = run["count"], run["sign"]
        if len(digits) > _LONGEST_COUNT:
            raise fault(run.start("count"), "this number is too large")
        if digits and (sign in ("", "!") or sign.isdigit()):
            raise fault(run.start("count"), f"there is nothing for this {digits} to repeat")
        if sign == "!":
            return
        length = int(digits or 1)
        if sign == "$":
            row += length
            column = 0
        elif sign:
            state = _state_of(sign)
            if state is None:
                raise fault(run.start("sign"), f"`{sign}` does not stand for a cell")
            if state and length:
                yield _Run(row, column, length, state)
            column += length
    notes.tell("it does not end with `!`, so it may be cut short")


def _state_of(sign: str) -> int | None:
    """Return the state that a sign stands for. `A` is 1 and `X` 24, and then comes `pA`."""
    if sign in ("b", "."):
        return 0
    if sign == "o":
        return 1
    if not "A" <= sign[-1] <= "X":
        return None
    state = ord(sign[-1]) - ord("A") + 1
    if len(sign) == 2:
        state += _STATES_TO_A_LETTER * (ord(sign[0]) - ord("o"))
    return state if state <= _HIGHEST_STATE else None
