"""Prints what a set's items have to say, without saying the same thing for each of thousands."""

import re
from collections.abc import Iterable

import numpy as np

from patternlang.cli.terminal import say
from patternlang.sets import scales
from patternlang.sets.job import ItemNote, ItemResult, label

_MOST_NOTES = 12
_MOST_REMEMBERED = 1000
"""Beyond so many messages, errors are not kept: memory must not grow with the size of the set."""
_NUMBER = re.compile(r"-?[0-9][-0-9.,e+]*")
_SCALE_TOLERANCE = 0.005


class BatchMessages:
    """Remembers what has been printed for one set."""

    def __init__(self) -> None:
        self._printed: set[str] = set()
        self._note_count = 0
        self._loss_wordings: set[str] = set()
        self._first_scales: dict[str, tuple[float, ...]] = {}

    def report(self, result: ItemResult) -> None:
        """Print an item's notes and failed expectations, or the error that stopped it."""
        for note in result.notes:
            self._say_note(note)
        for expectation in result.failed_expectations:
            say(f"{label(result.task)}: {expectation}")
        if result.error is None:
            return
        if result.error in self._printed:
            say(f"{label(result.task)} failed in the same way")
        else:
            say(f"{label(result.task)} failed:\n{result.error}")
        if len(self._printed) < _MOST_REMEMBERED:
            self._printed.add(result.error)

    def _say_note(self, note: ItemNote) -> None:
        """Print a note once, if it is among the first few.

        The user must hear of every file that a picture's spec reads, so those notes do not count.
        """
        if note.text in self._printed:
            return
        if not note.is_of_a_file_read:
            self._note_count += 1
        if note.is_of_a_file_read or self._note_count <= _MOST_NOTES:
            self._printed.add(note.text)
            say(note.text)
        elif self._note_count == _MOST_NOTES + 1:
            say("note: further notes are not shown; run an item alone with `--item` to see its own")

    def say_losses(self, losses: Iterable[str]) -> None:
        """Print each loss as a note, unless one that differs only in its numbers came before."""
        for loss in losses:
            wording = _NUMBER.sub("", loss)
            if wording not in self._loss_wordings:
                self._loss_wordings.add(wording)
                say(f"note: {loss}")

    def compare_scales(self, result: ItemResult) -> None:
        """Say once if the items' pictures do not share one scale."""
        for kind, scale in result.scales.items():
            first = self._first_scales.setdefault(kind, scale)
            if not np.allclose(scale, first, rtol=_SCALE_TOLERANCE, atol=0):
                self.say_losses([scales.DIFFERENCES[kind]])
