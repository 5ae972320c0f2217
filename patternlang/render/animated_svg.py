"""An SVG that shows its frames in turn. A frame that comes again is stored once."""

import hashlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from xml.etree import ElementTree

from patternlang.patterns.figure import Panel
from patternlang.render import svg
from patternlang.scene.items import Scene


def draw(
    panels: Sequence[Panel],
    seconds: Sequence[Fraction],
    loop: bool,
    scene_of: Callable[[Panel], Scene],
) -> str:
    """Return the text of an SVG that shows each panel for its number of `seconds`.

    A viewer that cannot animate shows the first frame.
    """
    drawing, total = svg.blank(scene_of(panels[0])), sum(seconds)
    names: dict[Panel, str] = {}
    bodies: dict[str, str] = {}
    for panel in dict.fromkeys(panels):
        own = svg.blank(scene := scene_of(panel))
        groups = [svg.group(own, layer, f"FRAME-{n}") for n, layer in enumerate(scene.layers)]
        body = "".join(
            ElementTree.tostring(part.get_xml(), "unicode") for part in (own.defs, *groups)
        )
        names[panel] = "f" + hashlib.sha256(body.encode()).hexdigest()[:10]
        bodies.setdefault(
            names[panel],
            body.replace('"FRAME-', f'"{names[panel]}-').replace("#FRAME-", f"#{names[panel]}-"),
        )
    switches: dict[str, dict[Fraction, str]] = {name: {Fraction(0): "none"} for name in bodies}
    times = list(accumulate(seconds, initial=Fraction(0)))
    for panel, start, end in zip(panels, times, times[1:], strict=False):
        switches[names[panel]] |= (
            {start: "inline", end: "none"} if end < total else {start: "inline"}
        )
    frames = []
    for name, changes in switches.items():
        keys = ";".join(f"{float(time / total):.9f}".rstrip("0").rstrip(".") for time in changes)
        ending = 'repeatCount="indefinite"' if loop else 'fill="freeze"'
        frames.append(
            f'<g display="{changes[Fraction(0)]}">'
            '<animate attributeName="display" calcMode="discrete" '
            f'dur="{float(total):.6f}s" {ending} keyTimes="{keys}" '
            f'values="{";".join(changes.values())}"/>'
            f"{bodies[name]}</g>"
        )
    return svg.text_of(drawing, "".join(frames))
