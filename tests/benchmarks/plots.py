"""Measures `--plotter` beside vpype on every shipped line drawing, for docs/benchmarks.md.

plots.py [WORD...]    only the specs that have one of the words in their name
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import vpype
import vpype_cli

import patternlang
from patternlang.export import still_picture
from patternlang.patterns.figure import Panel
from patternlang.scene.items import Clip, Shapes, Strokes

MM = 96 / 25.4


def without_words(result):
    """vpype reads no text, so captions would count against the plotter's file."""
    panels = [Panel(panel.pattern) for panel in result.panels]
    return replace(result, panels=panels, frames=[], figure=result.figure._replace(title=""))


def is_only_lines(items):
    for item in items:
        if isinstance(item, Clip):
            is_lines = is_only_lines(item.items)
        elif isinstance(item, Shapes):
            is_lines = not (item.copies.fill & 255).any()
        else:
            is_lines = isinstance(item, Strokes)
        if not is_lines:
            return False
    return True


def is_a_line_drawing(result):
    layers = still_picture.scene(result).layers
    return any(layer.items for layer in layers) and all(is_only_lines(one.items) for one in layers)


def ink_and_travel(document):
    """In millimetres, as `vpype stat` adds them up."""
    return document.length() / MM, document.pen_up_length() / MM


def beside_vpype(result, folder, by_color):
    """Our file and vpype's from the plain SVG: both for one pen, or both with a layer to a colour."""
    plain, plot = folder / "plain.svg", folder / "plot.svg"
    result.save(plain, size="A4", background="none", embed=False)
    result.save(plot, size="A4", plotter=True, pens=None if by_color else ["black"], embed=False)
    ours = vpype.read_multilayer_svg(str(plot), 0.1 * MM)
    layers = "--attr stroke" if by_color else "--layer 1"
    return ours, vpype_cli.execute(f'read {layers} "{plain}" linemerge linesort linesimplify')


def print_row(name, ours, theirs):
    pairs = zip(ink_and_travel(ours), ink_and_travel(theirs), strict=True)
    figures = [f"{length:,.1f}" for pair in pairs for length in pair]
    cells = [f"`{name}`", str(len(ours.layers)), str(len(theirs.layers)), *figures]
    print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    print(
        "| Spec | Pens | vpype's | Ink, mm | vpype's | Travel, mm | vpype's |\n" + "|---" * 7 + "|"
    )
    for name in patternlang.example_names():
        if not any(word in name for word in sys.argv[1:] or [""]):
            continue
        result = without_words(patternlang.run_example(name))
        if not is_a_line_drawing(result):
            continue
        with tempfile.TemporaryDirectory() as folder:
            print_row(name, *beside_vpype(result, Path(folder), by_color=False))
            ours, theirs = beside_vpype(result, Path(folder), by_color=True)
            if len(ours.layers) > 1:
                print_row(name, ours, theirs)
