"""A base for enumerations whose members reach users, who know them as plain text."""

from enum import StrEnum


class TextEnum(StrEnum):
    """An enumeration whose members equal their text, and appear as it in print and in JSON."""

    def __repr__(self) -> str:
        return repr(self.value)
