"""The values that a caller gives to a spec's parameters."""

from collections.abc import Mapping
from typing import NamedTuple

Settings = Mapping[str, object]
"""Maps a parameter's name to its setting: a Python value, or a `TypedSetting`."""


class TypedSetting(NamedTuple):
    """A setting as it was typed. What it means depends on the parameter's type.

    `carried` says that it came in a picture, and was not typed by this user.
    """

    text: str
    carried: bool = False
