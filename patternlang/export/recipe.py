"""What a picture carries so that it can be made again."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from patternlang.formats.disk.files import CarriedText, lies_under, portable, read_bytes
from patternlang.formats.pictures import embedded
from patternlang.limits.amounts import Limits
from patternlang.messages.errors import Fault, listing
from patternlang.patterns.base import Pattern
from patternlang.patterns.figure import THINNEST_PEN_MM, WIDEST_PEN_MM
from patternlang.runtime.settings import TypedSetting
from patternlang.runtime.values import Data, Record

FORMAT = 1

StoredSetting = dict[str, Any]
"""A setting as JSON: its `text` as typed, or its `value`; neither, if it could not be carried."""
_LONGEST_PARAM = 1000
"""The most characters to carry for one parameter."""
_MOST_CHARACTERS = 20_000
"""The most characters to carry for all parameters, and again for all records."""


class Recipe(NamedTuple):
    """The spec, seed and settings that a picture carries, so that it can be made again.

    `settings` are the parameters that were set, as they were given; `params` are the values of all
    parameters. `inputs` has the SHA-256 of each file that was read. A contact sheet has `items`:
    the number and the settings of each of its panels.
    """

    name: str
    spec: str
    uses: dict[str, str]
    seed: int
    item: int
    settings: dict[str, StoredSetting]
    params: dict[str, object]
    inputs: dict[str, str]
    digest: str = ""
    records: list[Record] | None = None
    ok: bool = True
    size: list[Any] | None = None
    background: str | None = None
    items: list[list[Any]] | None = None
    release: str = ""
    pen: float | None = None
    pens: list[str] | None = None

    def text(self) -> str:
        fields = {name: value for name, value in self._asdict().items() if value is not None}
        return embedded.text_of({"patternlang": FORMAT, **fields})


def _plain(value: object, paths: Collection[str]) -> object:
    """Convert a value for JSON. An absolute path that led to a file is cut to its last part."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item, paths) for item in value]
    if not isinstance(value, str | os.PathLike):
        return value
    text = str(os.fspath(value))
    was_used = isinstance(value, os.PathLike) or any(lies_under(path, text) for path in paths)
    return portable(text) if was_used else text


def carried_params(params: Mapping[str, object], paths: Collection[str]) -> dict[str, object]:
    """Return the parameters' values for JSON, with None for a long one: it could hold an input."""
    room = _MOST_CHARACTERS
    carried: dict[str, object] = {}
    for name, value in params.items():
        size = len(repr(value))
        if size <= min(room, _LONGEST_PARAM):
            carried[name] = _plain(value, paths)
            room -= size
        else:
            carried[name] = None
    return carried


def carried_records(records: list[Record], paths: Collection[str]) -> list[Record] | None:
    """Return the records for JSON, or None if they are too long.

    A picture carries them so that `--resume` need not make it again.
    """
    size = 0
    for row in records:
        size += len(repr(row)) + len(", ")
        if size >= _MOST_CHARACTERS:
            return None
    return [
        {name: cast("Data", _plain(value, paths)) for name, value in row.items()} for row in records
    ]


def stored(
    settings: Mapping[str, object], params: Mapping[str, object], paths: Collection[str]
) -> dict[str, StoredSetting]:
    """Convert settings to the JSON form that a picture carries.

    A pattern from Python cannot be carried, so it gets an empty entry. `params` are the values that
    the settings came to, and `paths` the names that files were read by.
    """
    return {
        name: _stored_setting(given, params.get(name), paths)
        for name, given in sorted(settings.items())
    }


def _stored_setting(given: object, value: object, paths: Collection[str]) -> StoredSetting:
    if isinstance(given, TypedSetting):
        # The text as it was typed would give the absolute paths away.
        if isinstance(value, str | list) and _plain(value, paths) != value:
            return {"value": _plain(value, paths)}
        return {"text": given.text}
    is_picture = isinstance(given, np.ndarray) and given.ndim > 1 and not isinstance(value, list)
    if is_picture or isinstance(given, Pattern):
        return {}
    return {"value": _plain(given, paths)}


def _as_carried(value: object) -> object:
    if isinstance(value, list):
        return [_as_carried(item) for item in value]
    return CarriedText(value) if isinstance(value, str) else value


def restored(
    settings: Mapping[str, StoredSetting], *, by_user: Collection[str] = ()
) -> dict[str, object]:
    """Turn stored settings back into values to run with.

    All but those named in `by_user` are marked as carried, so that their paths are not trusted.
    """
    absent = [f"`{name}`" for name, setting in settings.items() if not setting]
    if absent:
        raise Fault(f"the picture does not carry {listing(absent, 'and')}, which came from Python")
    values: dict[str, object] = {}
    for name, setting in settings.items():
        is_carried = name not in by_user
        if "text" in setting:
            values[name] = TypedSetting(setting["text"], is_carried)
        elif is_carried:
            values[name] = _as_carried(setting["value"])
        else:
            values[name] = setting["value"]
    return values


def _is_setting(setting: object) -> bool:
    if not isinstance(setting, dict):
        return False
    return not setting or "value" in setting or isinstance(setting.get("text"), str)


def _is_item(number: object, settings: object) -> bool:
    if type(number) is not int or not isinstance(settings, dict):
        return False
    return all(_is_setting(setting) for setting in settings.values())


def _is_number_within(value: Any, least: float, most: float) -> bool:
    return type(value) in (int, float) and least <= value <= most


def _is_size(size: list[Any]) -> bool:
    if len(size) != 3:
        return False
    width, height = size[0], size[1]
    return _is_number_within(width, 1, 1e6) and (not height or _is_number_within(height, 1, 1e6))


def _is_sound(recipe: Recipe) -> bool:
    """Whether a recipe from a file has values of the right types. It may raise if it has not."""
    texts = [recipe.name, recipe.spec, recipe.digest, recipe.release, recipe.background or ""]
    texts += [*recipe.uses.values(), *recipe.inputs.values(), *(recipe.pens or [])]
    items = [[recipe.item, recipe.settings], *(recipe.items or [])]
    rows = [recipe.params, *(recipe.records or [])]
    return (
        all(isinstance(text, str) for text in texts)
        and all(_is_item(number, settings) for number, settings in items)
        and all(isinstance(row, dict) for row in rows)
        and type(recipe.seed) is int
        and isinstance(recipe.pens, list | None)
        and (not recipe.size or _is_size(recipe.size))
        and (recipe.pen is None or _is_number_within(recipe.pen, THINNEST_PEN_MM, WIDEST_PEN_MM))
    )


def carried_by(data: bytes, name: str) -> Recipe | None:
    """Return the recipe in a picture's bytes, or None. A damaged or too new one is a fault."""
    try:
        fields = embedded.found_in(data)
    except Fault as fault:
        raise Fault(f"{name}: {fault.message}") from None
    if fields is None:
        return None
    version = fields["patternlang"]
    if type(version) is int and version > FORMAT:
        message = f"{name} carries its spec in format {version}"
        raise Fault(message, f"this release reads format {FORMAT}: upgrade patternlang")
    try:
        recipe = Recipe(**{key: value for key, value in fields.items() if key in Recipe._fields})
        if version == FORMAT and _is_sound(recipe):
            return recipe
    except (TypeError, ValueError, AttributeError, LookupError):
        pass
    raise Fault(f"{name}: the spec that it carries is damaged")


def read(path: Path, limits: Limits) -> Recipe:
    """Read the recipe from the picture at `path`. It is a fault if there is none."""
    return required(read_bytes(path, limits), str(path))


def required(data: bytes, name: str) -> Recipe:
    """Return the recipe in a picture's bytes. It is a fault if there is none."""
    recipe = carried_by(data, name)
    if recipe is None:
        raise Fault(
            f"{name} carries no spec", "it was made without one, or another program has dropped it"
        )
    return recipe
