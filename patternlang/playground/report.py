"""What the page shows of a run, as JSON."""

import base64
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
from patternlang.runtime.state import Choice, Expectation
from patternlang.runtime.values import as_text

Json = dict[str, Any]
_MOST_VERTICES = 150_000
"""Above this many vertices the still is sent as a PNG, which is then faster than an SVG."""
_MOST_WIRES = 12_000
_MOST_ROWS = 200
_MOST_CALLS = 3
_LONGEST_CELL = 200
_TYPES = {".svg": "image/svg+xml", ".png": "image/png"}


def _point(source: Source, offset: int) -> list[int]:
    """Return an offset's row and column from 0. Columns count UTF-16 units, as a browser does."""
    *above, line = source.text[:offset].split("\n")
    return [len(above), len(line.encode("utf-16-le", "replace")) // 2]


def _place(spans: Iterable[Span | None], source: Source) -> list[int] | None:
    """Return where the first span that is in `source` starts and ends, as rows and columns."""
    for span in spans:
        if span and span.source == source:
            return _point(source, span.start) + _point(source, span.end)
    return None


def _problem(diagnostic: Diagnostic, source: Source) -> Json:
    hints = list(diagnostic.hints)
    if diagnostic.span and diagnostic.span.source != source:
        hints.append(f"at {diagnostic.span}")
    for call in diagnostic.calls[:_MOST_CALLS]:
        hints.append(f"in `{call.text}`, called on line {call.line}")
    return {
        "level": diagnostic.level,
        "message": diagnostic.message,
        "hints": hints,
        "place": _place([diagnostic.span, *diagnostic.calls], source),
    }


def problems(diagnostics: Iterable[Diagnostic], source: Source) -> list[Json]:
    """Convert diagnostics to JSON. One in a used spec is marked where `source` calls it."""
    return [_problem(diagnostic, source) for diagnostic in diagnostics]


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
    """Return the view and the thickest steps of a lone tree in space, for the page to turn.

    Each step is six coordinates and a width, about the tree's middle and in units of its radius.
    """
    tree = result.panels[0].pattern
    if len(result.panels) > 1 or not isinstance(tree, Tree) or tree.z is None:
        return None
    points = tree.array()
    width = tree.drawn_width()
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    steps = np.flatnonzero(tree.parent >= 0)
    most_tips_first = portable.stable_order(-tree.tips_carried[steps])
    steps = steps[most_tips_first[:_MOST_WIRES]]
    rows = np.column_stack([points[tree.parent[steps]], points[steps], width[steps]])
    radius = float(vectors.norm(points).max())
    rows /= max(radius, 1e-9)
    return {
        "view": result.figure.view,
        "steps": base64.b64encode(rows.astype("<f4").tobytes()).decode(),
    }


def _shown(value: object) -> str:
    return value if isinstance(value, str) else literal(value)


def _kind_of_control(choice: Choice) -> Json:
    """Return the kind of control that suits a parameter's allowed values, with its own settings."""
    default, among = choice
    if type(among) is tuple:
        low, high = among
        whole = all(type(number) is int for number in (default, low, high))
        return {"kind": "slider", "low": low, "high": high, "whole": whole}
    if isinstance(among, list) and len(among) <= _MOST_ROWS:
        return {"kind": "menu", "options": [_shown(value) for value in among]}
    if type(default) is bool:
        return {"kind": "switch"}
    return {"kind": "text"}


def _comment_after(span: Span) -> str:
    """Return the comment that follows a statement on its line, or ""."""
    rest_of_line, _, _ = span.source.text[span.end :].partition("\n")
    rest_of_line = rest_of_line.strip()
    if not rest_of_line.startswith("#"):
        return ""
    return rest_of_line.lstrip("# ")


def controls(program: Program, result: Result) -> Iterator[Json]:
    """Yield a description of the slider, menu, switch or text field for each `param`."""
    for name, node in program.params.items():
        yield {
            "name": name,
            "declared": node.span.text,
            "hint": _comment_after(node.span),
            "value": _shown(result.params[name]),
            **_kind_of_control(result.choices[name]),
        }


def claims(result: Result, source: Source) -> list[Json]:
    """List each distinct `expect` outcome once, with how often it came up; failures come first."""
    alike: dict[tuple[str, bool], list[Expectation]] = {}
    for expectation in result.expectations:
        alike.setdefault((expectation.claim, expectation.holds), []).append(expectation)
    failures_first = sorted(alike.values(), key=lambda group: group[0].holds)
    return [
        {
            "claim": first.claim,
            "holds": first.holds,
            "values": first.values,
            "times": 1 + len(repeats),
            "place": _place([first.span], source),
        }
        for first, *repeats in failures_first[:_MOST_ROWS]
    ]


def records(result: Result) -> Json:
    """Return the first records as columns and rows of text, with the number that are left out."""
    shown = result.records[:_MOST_ROWS]
    columns = list(table_writing.columns_of(shown))
    rows = [[as_text(row.get(name, ""), _LONGEST_CELL) for name in columns] for row in shown]
    return {"columns": columns, "rows": rows, "more": len(result.records) - len(shown)}
