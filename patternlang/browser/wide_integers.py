"""Has NumPy make integers of 64 bits by default, as it does on a desktop.

In a browser its default has 32 bits. A product of two indices could then overflow unnoticed, a
packed colour would not fit, and a digest would change with the type. An array's own methods, such
as `sum` and `argmax`, cannot be reached: they still give 32 bits for flags and for indices.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

_Function = Callable[..., Any]

_GIVE_INDICES = (
    "arange argmax argmin argsort argwhere bincount count_nonzero flatnonzero indices lexsort "
    "nonzero ravel_multi_index searchsorted"
)


def _widened(result: Any) -> Any:
    if isinstance(result, tuple):
        return tuple(map(_widened, result))
    if getattr(result, "dtype", None) == np.int32:
        return result.astype(np.int64)
    return result


def _names_a_type(arguments: tuple[Any, ...], options: dict[str, Any]) -> bool:
    is_last = bool(arguments) and isinstance(arguments[-1], type | np.dtype)
    return is_last or options.get("dtype") is not None


def _has_plain_integer(value: Any) -> bool:
    if isinstance(value, list | tuple | range):
        return any(map(_has_plain_integer, value))
    return isinstance(value, int) and not isinstance(value, bool)


def _giving_indices(function: _Function) -> _Function:
    def wide(*arguments: Any, **options: Any) -> Any:
        result = function(*arguments, **options)
        return result if _names_a_type(arguments, options) else _widened(result)

    return wide


def _taking_values(place: int, function: _Function) -> _Function:
    """Wrap a function that makes an array of the argument at some place."""

    def wide(*arguments: Any, **options: Any) -> Any:
        result = function(*arguments, **options)
        if result is arguments[place] or _names_a_type(arguments, options):
            return result
        is_default = result.dtype == np.int32 and _has_plain_integer(arguments[place])
        return result.astype(np.int64) if is_default else result

    return wide


def _adding_up(function: _Function) -> _Function:
    def wide(values: Any, *arguments: Any, **options: Any) -> Any:
        values = np.asarray(values)
        usual = {"b": np.int64, "i": np.int64, "u": np.uint64}.get(values.dtype.kind)
        return function(values, *arguments, **{"dtype": usual, **options})

    return wide


def _choosing(where: _Function) -> _Function:
    def wide(condition: Any, *choices: Any) -> Any:
        typed = [np.asarray(choice) for choice in choices if type(choice) is not int]
        if len(typed) == len(choices):
            return where(condition, *choices)
        # A plain integer takes the type of the other choice, if that is one of numbers.
        dtype = typed[0].dtype if typed and typed[0].dtype != bool else np.int64
        return where(condition, *(np.asarray(choice, dtype) for choice in choices))

    return wide


def _finding_distinct(unique: _Function) -> _Function:
    def wide(*arguments: Any, **options: Any) -> Any:
        result = unique(*arguments, **options)
        return (result[0], *_widened(result[1:])) if isinstance(result, tuple) else result

    return wide


def install() -> None:
    """Replace those of NumPy's functions by which this package comes by integers."""
    wrappers: dict[str, Callable[[_Function], _Function]] = {
        **dict.fromkeys(_GIVE_INDICES.split(), _giving_indices),
        **dict.fromkeys(
            ["array", "asarray", "repeat", "tile"], functools.partial(_taking_values, 0)
        ),
        "full": functools.partial(_taking_values, 1),
        "sum": _adding_up,
        "cumsum": _adding_up,
        "where": _choosing,
        "unique": _finding_distinct,
    }
    for name, wrap in wrappers.items():
        setattr(np, name, wrap(getattr(np, name)))
