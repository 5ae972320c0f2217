"""An SVG that shows its frames in turn. A frame that comes again is stored once."""

import hashlib
from collections.abc import Callable, Sequence
from fractions import Fraction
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
    drawing = svg.blank(scene_of(panels[0]))
    name_of: dict[Panel, str] = {}
    bodies: dict[str, str] = {}
    for panel in dict.fromkeys(panels):
        name, body = _named_body(scene_of(panel))
        name_of[panel] = name
        bodies.setdefault(name, body)

    # For each body, the values that its `display` takes, by the time from which each holds.
    displays: dict[str, dict[Fraction, str]] = {name: {Fraction(0): "none"} for name in bodies}
    total = sum(seconds, Fraction(0))
    start = Fraction(0)
    for panel, duration in zip(panels, seconds, strict=True):
        display = displays[name_of[panel]]
        end = start + duration
        display[start] = "inline"
        if end < total:
            display[end] = "none"
        start = end
    groups = [_switched_group(bodies[name], displays[name], total, loop) for name in bodies]
    return svg.text_of(drawing, "".join(groups))


def _named_body(scene: Scene) -> tuple[str, str]:
    """Return a name that only equal frames share, and the frame's XML, whose ids start with it."""
    drawing = svg.blank(scene)
    groups = [svg.group(drawing, layer, f"FRAME-{n}") for n, layer in enumerate(scene.layers)]
    parts = [drawing.defs, *groups]
    body = "".join(ElementTree.tostring(part.get_xml(), "unicode") for part in parts)
    name = "f" + hashlib.sha256(body.encode()).hexdigest()[:10]
    return name, body.replace('"FRAME-', f'"{name}-').replace("#FRAME-", f"#{name}-")


def _switched_group(body: str, display: dict[Fraction, str], total: Fraction, loop: bool) -> str:
    """Return a group that shows and hides the body at the times in `display`."""
    key_times = ";".join(f"{float(time / total):.9f}".rstrip("0").rstrip(".") for time in display)
    values = ";".join(display.values())
    ending = 'repeatCount="indefinite"' if loop else 'fill="freeze"'
    return (
        f'<g display="{display[Fraction(0)]}">'
        '<animate attributeName="display" calcMode="discrete" '
        f'dur="{float(total):.6f}s" {ending} keyTimes="{key_times}" values="{values}"/>'
        f"{body}</g>"
    )
