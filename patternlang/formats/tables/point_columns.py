"""Which columns of a table hold the coordinates and the values."""

import re
import unicodedata
from typing import NamedTuple

from patternlang.messages import corrections, notes
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Fault, Hint, did_you_mean, listing

_EAST = ("x", "lon", "long", "lng", "longitude", "easting", "east", "e")
_NORTH = ("y", "lat", "latitude", "northing", "north", "n")
_PAIRS = [("x", "y"), *((e, n) for e in _EAST[1:5] for n in _NORTH[1:3])]
_PAIRS += [("easting", "northing"), ("east", "north"), ("e", "n")]
_VALUE_NAMES = ("value", "class", "z")
_HOW_TO_NAME = Hint(
    "`x=` and `y=` name the columns of coordinates",
    "`--set x=NAME --set y=NAME` name the columns of coordinates",
)


class Wanted(NamedTuple):
    """The columns that the user has named; "" where the choice is left to us."""

    x: str = ""
    y: str = ""
    value: str = ""


def plain(text: str) -> str:
    """Normalise text (NFKC), and remove zero-width spaces and the white space around it."""
    return unicodedata.normalize("NFKC", text).replace("\u200b", "").strip()


def _key(name: str) -> str:
    return plain(name).strip('"').casefold()


def _words(name: str) -> list[str]:
    """Split a column's name into lower-case words: `decimalLongitude` and `POINT_X` have two."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[xXyY])(?=coord)", " ", plain(name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def coordinate_pairs(header: list[str]) -> list[tuple[int, int]]:
    """Return index pairs of columns whose names differ only as x does from y, likeliest first."""
    words = [_words(name) for name in header]
    ranked = []
    for rank, (east, north) in enumerate(_PAIRS):
        for place, own in enumerate(words):
            partner = [north if word == east else word for word in own]
            if partner != own and partner in words and (len(own) > 1 or east != "e"):
                ranked.append((len(own) > 1, rank, place, words.index(partner)))
    return list(dict.fromkeys((x, y) for *_, x, y in sorted(ranked)))


def _first_of_each(header: list[str]) -> tuple[int, int] | None:
    """Return the indices of a usual name for x and one for y, which may not belong together."""
    names = [_key(name) for name in header]
    x, y = ([names.index(n) for n in usual if n in names] for usual in (_EAST[:6], _NORTH[:4]))
    return (x[0], y[0]) if x and y else None


def names_coordinates(header: list[str], wanted: Wanted) -> bool:
    """Whether these fields name columns of coordinates, and so could be the header line."""
    if wanted.x:
        return _key(wanted.x) in map(_key, header)
    return bool(coordinate_pairs(header) or _first_of_each(header))


def _named(header: list[str], name: str) -> int:
    names = [_key(own) for own in header]
    if _key(name) not in names:
        hints = did_you_mean(name, header) or [f"it has {listing(header[:12], 'and')}"]
        raise Fault(f"it has no column `{name}`", *hints)
    if names.count(_key(name)) > 1 and header.count(name) == 1:
        return header.index(name)
    if names.count(_key(name)) > 1:
        raise Fault(f"two of its columns have the same name, {name}")
    return names.index(_key(name))


def _coordinates(header: list[str], wanted: Wanted) -> tuple[int, int]:
    if wanted.x or wanted.y:
        if not (wanted.x and wanted.y) or wanted.x == wanted.y:
            raise Fault("two different columns must be named for x and y", _HOW_TO_NAME)
        return _named(header, wanted.x), _named(header, wanted.y)
    pairs, loose = coordinate_pairs(header), _first_of_each(header)
    if not (chosen := pairs[0] if pairs else loose):
        hint = "name them x and y, lon and lat, or easting and northing"
        raise Fault("it does not name two columns of coordinates", hint, _HOW_TO_NAME)
    names = [_key(name) for name in header]
    if twice := [header[place] for place in chosen if names.count(names[place]) > 1]:
        raise Fault(f"two of its columns have the same name, {twice[0]}", _HOW_TO_NAME)
    if loose and chosen != loose:
        corrections.applied(Correction.COORDINATES)
    if len(pairs) > 1 or [names[place] for place in chosen] != ["x", "y"]:
        x, y = (plain(header[place]) for place in chosen)
        notes.tell(f"its coordinates are taken from {x} and {y}", _HOW_TO_NAME)
    return chosen


def choose(header: list[str], wanted: Wanted) -> tuple[int, int, int]:
    """Return the indices of the columns that hold x, y and the values."""
    places = _coordinates(header, wanted)
    others = {_key(name): name for n, name in enumerate(header) if n not in places and _key(name)}
    if not others:
        raise Fault("it has coordinates but no column of values")
    usual = [name for name in _VALUE_NAMES if name in others]
    name = _key(wanted.value) or next(iter(usual or [*others] * (len(others) == 1)), "")
    choices = listing([*others][:12])
    how = Hint(f"choose {choices} with `column=`", f"choose {choices} with `--set column=NAME`")
    if name not in others:
        message = (
            f"it has no column `{wanted.value}`"
            if name
            else "several columns could hold the values"
        )
        raise Fault(message, *did_you_mean(name, others) or [how])
    if len(usual) > 1 and not wanted.value:
        notes.tell(f"its values are taken from {plain(others[name])}", how)
    return *places, _named(header, wanted.value or others[name])
