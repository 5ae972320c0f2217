"""Thins out the notes of a run, since a loop could tell one in every round."""

from patternlang.messages.errors import Diagnostic

_MOST_AT_A_PLACE = 12
_MOST_ALIKE = 3
"""The most notes at one place that may differ only in their numbers."""
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.,-")


def is_worth_keeping(note: Diagnostic, kept: list[Diagnostic]) -> bool:
    """Whether a note adds to those that are already kept for its place in the spec."""
    earlier = [other.message for other in kept if other.span == note.span]
    if note.message in earlier or len(earlier) >= _MOST_AT_A_PLACE:
        return False
    wording = note.message.translate(_WITHOUT_NUMBERS)
    alike = [message for message in earlier if message.translate(_WITHOUT_NUMBERS) == wording]
    return len(alike) < _MOST_ALIKE
