"""Makes small maps and points in memory, and runs rules on them."""

from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import pytest

import patternlang
from patternlang.formats.pictures import samples
from patternlang.limits import watch
from patternlang.messages import corrections, notes
from patternlang.patterns.grid import Georeference, Grid, Look
from patternlang.patterns.scatter import Scatter, SourceTable

NAN = np.nan


def place(transform=(1, 0, 0, 0, 1, 0), crs="EPSG:26912", nodata=None, bands=1, **facts):
    """A georeference. Unless told otherwise, x is the column and y the row."""
    extras = {
        "placed": True,
        "in_degrees": False,
        "roles": ["gray"] * bands,
        "descriptions": (None,) * bands,
        "scales": (1.0,) * bands,
        "offsets": (0.0,) * bands,
        "units": (None,) * bands,
        "band_tags": [{}] * bands,
        "tags": {},
        "class_names": {},
    }
    return Georeference(crs, transform, nodata, extras | facts)


def grid_of(rows, dtype=np.int16, levels=None, look=Look.GRAY, **fields):
    """A grid of these values, with any bands last. NaN is a gap."""
    values = np.array(rows, float)
    if "excluded" in fields:
        fields["excluded"] = np.array(fields["excluded"], bool)
    grid = Grid(np.nan_to_num(values).astype(dtype), levels, look, **fields)
    return grid.with_missing(np.isnan(values))


def classes_of(rows, **fields):
    return grid_of(rows, np.uint8, int(np.nanmax(rows)) + 1, Look.CLASSES, **fields)


def picture_of(rows, **fields):
    """A picture of red, green and blue bytes."""
    return grid_of(rows, np.uint8, 256, Look.COLOR, **fields)


def points_of(texts, x=None, excluded=()):
    """Points along a line, one apart unless `x` is given. The text "_" is a gap."""
    texts = texts.split() if isinstance(texts, str) else [str(text) for text in texts]
    values = tuple(dict.fromkeys(text for text in texts if text != "_"))
    codes = np.array([-1 if text == "_" else values.index(text) for text in texts])
    numbers = np.arange(len(texts))
    x = np.array(numbers if x is None else x, float)
    sheet = SourceTable(["x", "y", "z"], [["0", "0", text] for text in texts], 2, ",")
    return Scatter(x, np.zeros(len(x)), codes, values, np.isin(numbers, excluded), sheet)


def texts_of(points):
    return " ".join([*points.values, "_"][code] for code in points.codes)


def holds(grid, rows):
    """Whether a grid has these values, with gaps where they are NaN."""
    return np.array_equal(np.asarray(grid), rows, equal_nan=True)


class Outcome(NamedTuple):
    """What some work gave, what it said, and the names of the corrections that changed it."""

    result: Any
    notes: list
    corrected: set

    @property
    def said(self):
        return [note.message for note in self.notes]


def called(function, *arguments, **options):
    heard = []
    with notes.sent_to(heard.append), corrections.collected() as corrected:
        result = function(*arguments, **options)
    return Outcome(result, heard, {correction.name for correction in corrected})


def _run_from(pattern, rules, other, **options):
    given = {"terrain": pattern, "cat": other}
    start = 'start sample("terrain")\n'
    if other is not None:
        start += 'let other = sample("cat")\n'
    with mock.patch.object(samples, "read", given.get):
        return called(patternlang.run, start + rules, **options)


def after(pattern, rules, other=None, **options):
    """Run rules on a pattern. They may read a second one, as `other`."""
    run, _, corrected = _run_from(pattern, rules, other, **options)
    return Outcome(run.pattern, list(run.notes), corrected)


def measured(pattern, expression, other=None):
    run, _, corrected = _run_from(pattern, f"record v={expression}", other)
    return Outcome(run.records[-1]["v"], list(run.notes), corrected)


def refusal(function, *arguments, **options):
    with pytest.raises(patternlang.SpecError) as raised:
        function(*arguments, **options)
    return raised.value


def bytes_reserved(function, *arguments):
    """Each amount of memory that some work asks the `memory` limit for."""
    amounts = []
    with mock.patch.object(watch, "reserve", amounts.append):
        function(*arguments)
    return amounts
