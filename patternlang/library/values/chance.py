"""Random values. Each function draws from a stream of its own."""

from typing import Annotated

import numpy as np

from patternlang.library import types as t
from patternlang.library.declare import function, local, random_function
from patternlang.library.types import Many
from patternlang.messages.errors import Fault
from patternlang.numerics import Array, Reals, portable
from patternlang.numerics.streams import Stream, Streams, thresholds
from patternlang.runtime import operators
from patternlang.runtime.elements import Elements
from patternlang.runtime.state import RetryItem, Run
from patternlang.runtime.values import Value, varies

TITLE = "Chance"


_WEIGHT = t.number(0, t.FARTHEST)


def _weights_for_all(weights: list[float]) -> Array:
    if not any(weights):
        raise Fault("at least one weight must be above 0")
    return np.array(weights, np.float64)


WEIGHTS = t.mapped(t.list_of("a list of numbers, each at least 0", _WEIGHT, 1), _weights_for_all)


def _weights_for_each(value: Value) -> Array | None:
    """Convert a list of weights, of which some vary, to a row of them for each element."""
    if type(value) is not list or not any(type(weight) is np.ndarray for weight in value):
        return None
    columns = [_WEIGHT.convert(weight) for weight in value]
    if any(column is None for column in columns):
        raise Fault("each weight must be a number, at least 0, everywhere")
    rows = np.column_stack(np.broadcast_arrays(*columns))
    if not rows.any(axis=1).all():
        raise Fault("at least one weight must be above 0, everywhere")
    return rows


_Weights = Annotated[Array, t.either(WEIGHTS.name, t.Type("", _weights_for_each), WEIGHTS)]


def draw(run: Run, name: str, *arguments: Reals) -> tuple[Stream, Array]:
    """Return the next stream for the random function `name`, and the indices to read in it.

    There is one index, unless an argument varies or the elements are a grammar's symbols; then
    there is one for each element.
    """
    run.volatile = True
    if run.elements is not None and (run.elements.draw_apart or any(map(varies, arguments))):
        return run.stream(name), run.elements.ids
    return run.stream(name), np.zeros((), np.uint64)


def _check_order(low: Reals, high: Reals) -> None:
    is_reversed = low > high
    # The first test spares two plain numbers the cost of NumPy.
    if is_reversed is not False and np.any(is_reversed):
        raise Fault("`low` is above `high`", argument="low")


@local(single_form="for one random number, use `uniform()`", is_chance=True)
def rand(run: Run, elements: Elements) -> Reals:
    """A random number from 0 to 1 for each element or symbol. Every mention draws anew.

    Example:
        sprout
        repeat 30 { grow; branch when rand < 0.3 }
    """
    run.volatile = True
    return run.stream(f"{run.rule}.rand").uniform(elements.ids)


@local(single_form="for one random number, use `normal()`", is_chance=True)
def randn(run: Run, elements: Elements) -> Reals:
    """A normal random number for each element, with mean 0 and standard deviation 1.

    Every mention draws anew.

    Example:
        noise size=32
        become 0.5 + 0.1 * randn
    """
    run.volatile = True
    return run.stream(f"{run.rule}.randn").normal(elements.ids)


@function
def smooth_noise(
    run: Run,
    x: Many[t.Coordinate],
    y: Many[t.Coordinate] = 0,
    z: Many[t.Coordinate] = 0,
    *,
    octaves: Annotated[int, t.number(1, 16, whole=True)] = 1,
) -> Reals:
    """A number from 0 to 1 that wanders smoothly, with about one hill or hollow to a unit.

    It is the same field at every mention. Another seed or item has another.

    Args:
        x: where to read it; divide by the size that its hills should have
        y: the second coordinate
        z: the third, such as time; values that are several units apart give unrelated fields
        octaves: how many layers of ever finer detail it has

    Example:
        blank size=64
        become smooth_noise(x / 16, y / 16, octaves=3)
    """
    # It needs Numba.
    from patternlang.models.grids.gradient_noise import noise

    stream = Streams(run.seed, run.item, run.attempt).next("smooth_noise")
    places = np.array(np.broadcast_arrays(x, y, z), np.float64)
    x, y, z = places.reshape(3, -1)
    return noise(stream, x, y, z, octaves).reshape(places.shape[1:])


@random_function("low + (high - low) * rand")
def uniform(run: Run, low: Many[t.Number] = 0, high: Many[t.Number] = 1) -> Reals:
    """A random number between two others.

    Args:
        low: the least that it can be
        high: the greatest that it can be

    Example:
        polygon 4, phase=uniform(0, 90)
    """
    _check_order(low, high)
    stream, indices = draw(run, "uniform", low, high)
    return low + (high - low) * stream.uniform(indices)


@random_function("low + floor((high - low + 1) * rand)")
def randint(run: Run, low: Many[t.Whole], high: Many[t.Whole]) -> Reals:
    """A random whole number. Both ends can come up.

    Args:
        low: the least that it can be
        high: the greatest that it can be

    Example:
        polygon randint(3, 6)
    """
    _check_order(low, high)
    stream, indices = draw(run, "randint", low, high)
    return low + stream.below(indices, high - low + 1)


@random_function("mean + sigma * randn")
def normal(run: Run, mean: Many[t.Number] = 0, sigma: Many[t.NonNegative] = 1) -> Reals:
    """A random number from a normal distribution with standard deviation `sigma`.

    Args:
        mean: the middle of the distribution
        sigma: its standard deviation

    Example:
        sprout angle=normal(90, 10)
    """
    stream, indices = draw(run, "normal", mean, sigma)
    return mean + sigma * stream.normal(indices)


@random_function("choice(..., by=rand)")
def choice(
    run: Run,
    values: t.Values,
    weights: Many[_Weights] | None = None,
    *,
    by: Many[t.Share] | None = None,
) -> Value:
    """A random entry of a list.

    Args:
        values: the list
        weights: how often each entry comes up, relative to the others; equally unless given.
            They may differ from place to place, as a row `P[cell]` of a table does.
        by: a number from 0 to 1 that picks in place of a draw; the entries share that range in
            order, by their weights. With `rand`, each element gets an entry of its own.

    Example:
        polygon 5; fill choice(["tomato", "teal", "gold"], weights=[2, 1, 1])
    """
    if not values:
        raise Fault("there is nothing to choose from", argument="values")
    if weights is not None and weights.shape[-1] != len(values):
        raise Fault(f"{len(values)} values need {len(values)} weights", argument="weights")
    if by is None:
        picked = _drawn_entries(run, len(values), weights)
    else:
        picked = _entries_by(by, np.ones(len(values)) if weights is None else weights)
    if picked.ndim == 0:
        return values[int(picked)]
    return operators.entry(values, picked)


def _drawn_entries(run: Run, count: int, weights: Array | None) -> Array:
    if weights is not None and weights.ndim == 2:
        # There is a row of weights for each element, so each must draw.
        stream, indices = draw(run, "choice", weights)
    else:
        stream, indices = draw(run, "choice")
    if weights is None:
        return stream.below(indices, count)
    return stream.weighted(indices, weights)


def _entries_by(share: Reals, weights: Array) -> Array:
    # A share of 1 takes the last entry that has any weight.
    below_one = np.minimum(share, np.nextafter(1.0, 0))
    return np.asarray((thresholds(weights) <= np.asarray(below_one)[..., None]).sum(axis=-1))


@random_function()
def shuffle(run: Run, values: t.Values) -> list[Value]:
    """A list in random order.

    Args:
        values: the list

    Example:
        expect sort(shuffle(1..4)) == [1, 2, 3, 4]
    """
    stream, indices = draw(run, "shuffle")
    if indices.ndim == 0:
        return [values[place] for place in stream.permutation(len(values)).tolist()]
    # Each of a grammar's symbols gets an order of its own, by sorting a row of random keys.
    run.limits.check("list", len(values) * len(indices))
    keys = np.array([stream.part(place).bits(indices) for place in range(len(values))]).T
    orders = portable.stable_order(keys)
    return [operators.entry(values, places) for places in orders.T]


@function
def keyed(run: Run, key: t.Text, value: t.Later) -> Value:
    """A value that is computed on random streams of its own, so that it shifts no other draw.

    Args:
        key: a name for the streams; values with the same key take turns on them
        value: what to compute

    Example:
        param jitter = true
        polygon 5, radius=keyed("size", uniform(0.5, 1)) if jitter else 1
        deflect GA=uniform(-0.3, 0.3)
    """
    before = run.stream_prefix
    # With its length in the name, no key can pass for two that are nested.
    run.stream_prefix += f"keyed {len(key)} {key}:"
    result = value()
    run.stream_prefix = before
    return result


@function
def from_item(run: Run, item: t.CountOrZero, value: t.Later) -> Value:
    """A value as an item of the set would compute it, if that item did nothing else.

    It is the same in whichever item asks for it. A `require` inside it draws it again. Names that
    `let` has bound outside it keep their values, so put the draws in a `pattern` or a function.

    Args:
        item: the item's number
        value: what to compute

    Example:
        pattern blob() { polygon 5; deflect GA=rand - 0.5; fill random_color() }
        start from_item(7, blob()); show "item 7"
        start from_item(8, blob()); show "item 8"
    """
    before = run.item, run.attempt, run.streams, run.stream_prefix, run.volatile
    attempt = 0
    while True:
        with run.undone_on(RetryItem):
            run.item = item
            run.attempt = attempt
            run.streams = Streams(run.seed, item, attempt)
            run.stream_prefix = ""
            result = value()
            run.item, run.attempt, run.streams, run.stream_prefix, run.volatile = before
            return result
        # Only a `require` that was not met leads here.
        run.allow_another_attempt(attempt)
        attempt += 1
