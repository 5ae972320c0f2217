"""What the page shows of a run, as JSON."""

import base64
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from patternlang.api.result import Result
from patternlang.api.rewriting import literal
from patternlang.compiler.program import Program
from patternlang.export import still_picture, table
from patternlang.formats.tables import table_writing
from patternlang.messages.errors import Diagnostic, Source, Span
from patternlang.numerics import portable, vectors
from patternlang.patterns.tree import Tree
from patternlang.runtime.values import as_text

Json = dict[str, Any]
_MOST_VERTICES = 150_000
"""Above this many vertices the still is sent as a PNG, which is then faster than an SVG."""
_MOST_WIRES = 12_000
_MOST_ROWS = 200
_TYPES = {".svg": "image/svg+xml", ".png": "image/png"}


def _point(source: Source, offset: int) -> list[int]:
    """Return an offset's row and column from 0. Columns count UTF-16 units, as a browser does."""
    *above, line = source.text[:offset].split("\n")
    return [len(above), len(line.encode("utf-16-le", "replace")) // 2]


def _place(spans: Iterable[Span | None], source: Source) -> list[int] | None:
    span = next((span for span in spans if span and span.source == source), None)
    return [*_point(source, span.start), *_point(source, span.end)] if span else None


def problems(diagnostics: Iterable[Diagnostic], source: Source) -> list[Json]:
    """Convert diagnostics to JSON. One in a used spec is marked where `source` calls it."""
    return [
        {
            "level": d.level,
            "message": d.message,
            "hints": [
                *d.hints,
                *([f"at {d.span}"] if d.span and d.span.source != source else []),
                *(f"in `{call.text}`, called on line {call.line}" for call in d.calls[:3]),
            ],
            "place": _place([d.span, *d.calls], source),
        }
        for d in diagnostics
    ]


def data_url(result: Result, ending: str) -> str:
    """Encode the result, without its spec, as a `data:` URL. `ending` is ".svg" or ".png"."""
    data = table.encode(result.styled(embed=False), ending)
    return f"data:{_TYPES[ending]};base64,{base64.b64encode(data).decode()}"


def pictures(result: Result) -> Json:
    """Return the still and any animation as data URLs, and whether the still is a bare grid."""
    still = replace(result, frames=[])
    cells = still_picture.bare_grid(still) is not None
    bulky = sum(panel.pattern.bulk.vertices for panel in still.panels) > _MOST_VERTICES
    return {
        "still": data_url(still, ".png" if cells or bulky else ".svg"),
        "moving": data_url(result, ".svg") if result.frames else None,
        "cells": cells,
        "flicker": result.figure.flicker,
        "space": _wire_frame(result),
    }


def _wire_frame(result: Result) -> Json | None:
    """Return the view and the thickest steps of a lone tree in space, which the page can turn
    itself.

    Each step is six coordinates and a width, about the tree's middle and in units of its radius.
    """
    tree = result.panels[0].pattern
    if len(result.panels) > 1 or not isinstance(tree, Tree) or tree.z is None:
        return None
    points, width = tree.array(), tree.drawn_width()
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    steps = np.flatnonzero(tree.parent >= 0)
    steps = steps[portable.stable_order(-tree.tips_carried[steps])[:_MOST_WIRES]]
    rows = np.column_stack([points[tree.parent[steps]], points[steps], width[steps]])
    rows /= max(float(vectors.norm(points).max()), 1e-9)
    return {
        "view": result.figure.view,
        "steps": base64.b64encode(rows.astype("<f4").tobytes()).decode(),
    }


def _shown(value: object) -> str:
    return value if isinstance(value, str) else literal(value)


def controls(program: Program, result: Result) -> Iterator[Json]:
    """Yield a description of the slider, menu, switch or text field for each `param`."""
    for name, node in program.params.items():
        (default, among), value = result.choices[name], result.params[name]
        rest = program.source.text[node.span.end :].partition("\n")[0].strip()
        control = {
            "name": name,
            "declared": node.span.text,
            "hint": rest.lstrip("# ") if rest.startswith("#") else "",
            "value": _shown(value),
        }
        if type(among) is tuple:
            whole = all(type(part) is int for part in (default, *among))
            yield control | {"kind": "slider", "low": among[0], "high": among[1], "whole": whole}
        elif isinstance(among, list) and len(among) <= _MOST_ROWS:
            yield control | {"kind": "menu", "options": [*map(_shown, among)]}
        else:
            yield control | {"kind": "switch" if type(default) is bool else "text"}


def claims(result: Result, source: Source) -> list[Json]:
    """List each distinct `expect` outcome once, with how often it came up; failures come first."""
    counts = Counter((e.holds, e.claim) for e in result.expectations)
    first = {(e.holds, e.claim): e for e in reversed(result.expectations)}
    return [
        {
            "claim": first[key].claim,
            "holds": first[key].holds,
            "values": first[key].values,
            "times": counts[key],
            "place": _place([first[key].span], source),
        }
        for key in sorted(counts, key=lambda key: key[0])[:_MOST_ROWS]
    ]


def records(result: Result) -> Json:
    """Return the first records as columns and rows of text, with the number that are left out."""
    shown = result.records[:_MOST_ROWS]
    columns = list(table_writing.columns_of(shown))
    rows = [[as_text(row.get(name, ""), 200) for name in columns] for row in shown]
    return {"columns": columns, "rows": rows, "more": len(result.records) - len(shown)}
