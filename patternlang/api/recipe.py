"""What a picture carries so that it can be made again."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from patternlang.compiler.params import Typed
from patternlang.errors import Fault, listing
from patternlang.formats import embedded
from patternlang.formats.files import Files, Request, input_hash, portable, read_bytes
from patternlang.limits import Limits
from patternlang.patterns.base import Pattern

FORMAT = 1


class Recipe(NamedTuple):
    """`settings` are the parameters as they were given, and `params` the values of them all.

    `inputs` has the SHA-256 of each file that was read. A contact sheet has `items`: the number and
    the settings of each of its panels.
    """

    name: str
    spec: str
    uses: dict[str, str]
    seed: int
    item: int
    settings: dict[str, Any]
    params: dict[str, Any]
    inputs: dict[str, str]
    digest: str = ""
    records: list[dict[str, Any]] | None = None
    ok: bool = True
    size: list[Any] | None = None
    background: str | None = None
    items: list[list[Any]] | None = None
    release: str = ""

    def text(self) -> str:
        fields = {name: value for name, value in self._asdict().items() if value is not None}
        return embedded.text_of({"patternlang": FORMAT, **fields})


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return portable(os.fspath(value)) if isinstance(value, str | os.PathLike) else value


def scrubbed(params: Mapping[str, Any]) -> dict[str, Any]:
    """Without absolute paths."""
    return {name: _plain(value) for name, value in params.items()}


def stored(settings: Mapping[str, Any], params: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Settings as JSON. A pattern from Python cannot be carried, so only its absence is noted."""

    def one(name: str, given: Any) -> dict[str, Any]:
        value = (params or {}).get(name)
        if isinstance(given, Typed):
            has_paths = isinstance(value, str | list) and _plain(value) != value
            return {"value": _plain(value)} if has_paths else {"text": portable(given.text)}
        is_picture = (
            isinstance(given, np.ndarray) and given.ndim > 1 and not isinstance(value, list)
        )
        return {} if is_picture or isinstance(given, Pattern) else {"value": _plain(given)}

    return {name: one(name, given) for name, given in sorted(settings.items())}


def restored(settings: Mapping[str, Any]) -> dict[str, Any]:
    if absent := [f"`{name}`" for name, given in settings.items() if not given]:
        raise Fault(f"the picture does not carry {listing(absent, 'and')}, which came from Python")
    return {
        name: Typed(given["text"]) if "text" in given else given["value"]
        for name, given in settings.items()
    }


def _is_settings(settings: Any) -> bool:
    return isinstance(settings, dict) and all(
        isinstance(given, dict)
        and (not given or "value" in given or isinstance(given.get("text"), str))
        for given in settings.values()
    )


def _is_sound(recipe: Recipe) -> bool:
    texts = [recipe.name, recipe.spec, recipe.digest, recipe.release, recipe.background or ""]
    texts += [*recipe.uses.values(), *recipe.inputs.values()]
    panels = [[recipe.item, recipe.settings], *(recipe.items or [])]
    sides = recipe.size or [1, None, False]
    return (
        all(isinstance(text, str) for text in texts)
        and all(type(item) is int and _is_settings(settings) for item, settings in panels)
        and all(
            type(side) in (int, float) and 1 <= side <= 1e6 for side in (sides[0], sides[1] or 1)
        )
        and len(sides) == 3
        and all(isinstance(row, dict) for row in [recipe.params, *(recipe.records or [])])
    )


def carried_by(data: bytes, name: str) -> Recipe | None:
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
    return required(read_bytes(path, limits), str(path))


def required(data: bytes, name: str) -> Recipe:
    recipe = carried_by(data, name)
    if recipe is None:
        raise Fault(
            f"{name} carries no spec", "it was made without one, or another program has dropped it"
        )
    return recipe


class CarriedFiles(Files):
    """A picture's inputs may be beside it or in the current folder. An unchanged one wins."""

    def __init__(self, limits: Limits, folder: Path, recipe: Recipe) -> None:
        super().__init__(limits, folder, recipe.uses)
        self.hashes = recipe.inputs

    def path_of(self, request: Request) -> Path:
        usual, wanted = super().path_of(request), self.hashes.get(portable(request.path))
        if not wanted:
            return usual
        names = Path(request.path), Path(Path(request.path).name)
        present = [
            p
            for folder in (self.folder, Path())
            for name in names
            if os.path.isfile(p := folder / name)
        ]
        if not present:
            raise Fault(
                f"its input {request.path} is missing",
                "put it beside the picture, or in the current folder",
            )
        return next(
            (p for p in present if input_hash(read_bytes(p, self.limits)) == wanted), present[0]
        )
