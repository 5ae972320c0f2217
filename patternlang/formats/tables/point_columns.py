"""Which columns of a table hold the coordinates and the values."""

import itertools
import re
import unicodedata
from typing import NamedTuple

from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, Hint, did_you_mean, listing

_LONGITUDES = ("lon", "long", "lng", "longitude")
_LATITUDES = ("lat", "latitude")
_X_NAMES = ("x", *_LONGITUDES, "easting")
_Y_NAMES = ("y", *_LATITUDES, "northing")
_PAIRS = [
    ("x", "y"),
    *itertools.product(_LONGITUDES, _LATITUDES),
    ("easting", "northing"),
    ("east", "north"),
    ("e", "n"),
]
"""The words for x and y that belong together, likeliest first."""
_VALUE_NAMES = ("value", "class", "z")
_MOST_NAMES_LISTED = 12
_HOW_TO_NAME = Hint(
    "`x=` and `y=` name the columns of coordinates",
    "`--set x=NAME --set y=NAME` name the columns of coordinates",
)


class NamedColumns(NamedTuple):
    """The columns that the user has named; "" where the choice is left to us."""

    x: str = ""
    y: str = ""
    value: str = ""


def normalized(text: str) -> str:
    """Normalise text (NFKC), and remove zero-width spaces and the white space around it."""
    return unicodedata.normalize("NFKC", text).replace("\u200b", "").strip()


def names_coordinates(header: list[str], wanted: NamedColumns) -> bool:
    """Whether these fields name columns of coordinates, and so could be the header line."""
    if wanted.x:
        return _key(wanted.x) in map(_key, header)
    return bool(_matching_pairs(header) or _loose_pair(header))


def choose(header: list[str], wanted: NamedColumns) -> tuple[int, int, int]:
    """Return the indices of the columns that hold x, y and the values."""
    if not wanted.x and not wanted.y:
        x, y = _guessed_coordinates(header)
    elif wanted.x and wanted.y and wanted.x != wanted.y:
        x = _column_named(header, wanted.x)
        y = _column_named(header, wanted.y)
    else:
        raise Fault("two different columns must be named for x and y", _HOW_TO_NAME)
    others = [name for column, name in enumerate(header) if column not in (x, y)]
    return x, y, _column_named(header, _name_of_values(others, wanted.value))


def _key(name: str) -> str:
    """Return the form in which names are compared."""
    return normalized(name).strip('"').casefold()


def _column_named(header: list[str], name: str) -> int:
    """Return the index of a column. Case counts only where two names differ in nothing else."""
    matches = [column for column, own in enumerate(header) if _key(own) == _key(name)]
    if not matches:
        hints = did_you_mean(name, header)
        if not hints:
            hints = (f"it has {listing(header[:_MOST_NAMES_LISTED], 'and')}",)
        raise Fault(f"it has no column `{name}`", *hints)
    if len(matches) == 1:
        return matches[0]
    if header.count(name) == 1:
        return header.index(name)
    raise Fault(f"two of its columns have the same name, {name}")


def _guessed_coordinates(header: list[str]) -> tuple[int, int]:
    """Choose the columns of x and y by their names, and say so if there could be any doubt."""
    pairs = _matching_pairs(header)
    loose_pair = _loose_pair(header)
    if pairs:
        x, y = pairs[0]
    elif loose_pair:
        x, y = loose_pair
    else:
        hint = "name them x and y, lon and lat, or easting and northing"
        raise Fault("it does not name two columns of coordinates", hint, _HOW_TO_NAME)

    keys = [_key(name) for name in header]
    for column in (x, y):
        if keys.count(keys[column]) > 1:
            raise Fault(f"two of its columns have the same name, {header[column]}", _HOW_TO_NAME)
    if loose_pair and loose_pair != (x, y):
        corrections.applied(Correction.COORDINATES)
    if len(pairs) > 1 or keys[x] != "x" or keys[y] != "y":
        message = (
            f"its coordinates are taken from {normalized(header[x])} and {normalized(header[y])}"
        )
        notes.tell(message, _HOW_TO_NAME)
    return x, y


def _matching_pairs(header: list[str]) -> list[tuple[int, int]]:
    """Return index pairs of columns whose names differ only as x does from y, likeliest first.

    Names of one word come before longer ones, and then the order is that of `_PAIRS`.
    """
    names = [_words(name) for name in header]
    ranked = []
    for rank, (x_word, y_word) in enumerate(_PAIRS):
        for x, words in enumerate(names):
            # A bare `e` and `n` could mean anything, unlike `utm_e` and `utm_n`.
            if x_word not in words or words == ["e"]:
                continue
            partner = [y_word if word == x_word else word for word in words]
            if partner in names:
                ranked.append((len(words) > 1, rank, x, names.index(partner)))
    pairs = [(x, y) for _, _, x, y in sorted(ranked)]
    return list(dict.fromkeys(pairs))


def _words(name: str) -> list[str]:
    """Split a column's name into lower-case words: `decimalLongitude` and `POINT_X` have two."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[xXyY])(?=coord)", " ", normalized(name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def _loose_pair(header: list[str]) -> tuple[int, int] | None:
    """Return the indices of a usual name for x and one for y, which may not belong together."""
    keys = [_key(name) for name in header]
    x_columns = [keys.index(name) for name in _X_NAMES if name in keys]
    y_columns = [keys.index(name) for name in _Y_NAMES if name in keys]
    if x_columns and y_columns:
        return x_columns[0], y_columns[0]
    return None


def _name_of_values(others: list[str], wanted: str) -> str:
    """Return the name of the column of values, among the names that are not those of x and y."""
    by_key = {_key(name): name for name in others if _key(name)}
    if not by_key:
        raise Fault("it has coordinates but no column of values")
    keys = list(by_key)
    choices = listing(keys[:_MOST_NAMES_LISTED])
    how = Hint(f"choose {choices} with `column=`", f"choose {choices} with `--set column=NAME`")
    usual = [name for name in _VALUE_NAMES if name in by_key]

    if _key(wanted):
        key = _key(wanted)
    elif usual:
        key = usual[0]
    elif len(keys) == 1:
        key = keys[0]
    else:
        raise Fault("several columns could hold the values", how)
    if key not in by_key:
        hints = did_you_mean(key, keys) or (how,)
        raise Fault(f"it has no column `{wanted}`", *hints)

    if wanted:
        return wanted
    has_a_namesake = sum(_key(name) == key for name in others) > 1
    if len(usual) > 1 or has_a_namesake:
        notes.tell(f"its values are taken from {normalized(by_key[key])}", how)
    return by_key[key]
