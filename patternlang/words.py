"""A base for enumerations whose members reach users, who know them as plain text."""

from enum import StrEnum


class Word(StrEnum):
    """A member equals its text, prints as its text, and goes into JSON as its text."""

    def __repr__(self) -> str:
        return repr(self.value)
