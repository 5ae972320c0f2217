"""An inference in words, as JSON, and as a picture."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from patternlang.api.result import Result
from patternlang.api.rewriting import literal
from patternlang.export import still_picture
from patternlang.inference.fitting import Estimate, Inference
from patternlang.inference.targets import Target
from patternlang.messages.errors import listing
from patternlang.patterns.chart import Axes, Chart, Series
from patternlang.patterns.color import WHITE
from patternlang.patterns.figure import Figure, Panel
from patternlang.patterns.grid import Grid, grid_of_pixels
from patternlang.runtime.values import Data, as_text

_MOST_DIFFERENCES = 6
_FITTED = 0x1F6FB2FF


def _estimate_in_words(name: str, estimate: Estimate) -> str:
    value, low, high = (
        as_text(float(f"{v:.3g}") if type(v) is float else v, quoted=True) for v in estimate[:3]
    )
    interval = f" (90%: {low} to {high})" * (estimate.low != estimate.high)
    return f"{name} = {value}{interval}" + ", not determined by the target" * (
        not estimate.determined
    )


def in_words(found: Inference) -> str:
    """Describe an inference in a few lines."""
    lines = [f"{found.spec} {'fits' if found.fits else 'does not fit'} (score {found.score:.2f})"]
    lines += [f"  {_estimate_in_words(*pair)}" for pair in found.params.items()]
    if found.differences:
        lines.append(
            "  These are only the values that come nearest. What differs:"
            if found.params
            else "  What differs:"
        )
    for measure, target, fitted, spread in found.differences[:_MOST_DIFFERENCES]:
        lines.append(
            f"    {measure}: {target:.4g} in the target, {fitted:.4g} ± {spread:.2g} from the spec"
        )
    if (more := len(found.differences) - _MOST_DIFFERENCES) > 0:
        lines.append(f"    and {more} more")
    lines.append(
        f"  The fitted spec takes {found.bits:,} bits, and the target {found.target_bits:,}."
    )
    return "\n".join(lines)


def as_json(found: Inference) -> dict[str, object]:
    """Return what `--json` prints for an inference."""
    return {
        "spec": found.spec,
        "fits": found.fits,
        "params": {name: estimate._asdict() for name, estimate in found.params.items()},
        "differences": [difference._asdict() for difference in found.differences],
        "score": found.score,
        "bits": found.bits,
        "target_bits": found.target_bits,
    }


def picture(found: Inference, target: Target) -> Result:
    """Lay out the target beside fitted examples, and below them each parameter's spread."""
    first = found.examples[0]
    panels = [Panel(target.pattern, target.name)] if target.pattern else []
    for number, example in enumerate(found.examples):
        pattern, figure = example.pattern, example.figure
        if figure.background != WHITE and not isinstance(pattern, Grid):
            alone = replace(example, panels=[Panel(pattern)], figure=figure._replace(title=""))
            pattern = grid_of_pixels(
                np.asarray(still_picture.image(alone.styled(400)).convert("RGBA"))
            )
        panels.append(Panel(pattern, f"fitted, item {number}"))
    columns = len(panels)
    for name, estimate in found.params.items():
        chart = _spread([draw[name] for draw in found.sample], first.choices[name].among)
        panels.append(Panel(chart, _estimate_in_words(name, estimate)))
    differing = listing([one.measure for one in found.differences[:3]] or [""], "and")
    title = f"{Path(found.spec).name} " + (
        "fits" if found.fits else f"does not fit: it differs in {differing}"
    )
    alike = target.pattern is not None and target.pattern.kind == first.pattern.kind
    figure = Figure(title, columns=columns, same_scale=alike, view=first.figure.view)
    return replace(
        first,
        panels=panels,
        frames=[],
        figure=figure,
        recipe=None,
        inputs=first.inputs | target.inputs,
        background_measured=None,
    )


def _spread(values: list[Data], among: object) -> Chart:
    """Chart how often each value is drawn, over the parameter's whole range."""
    if isinstance(among, tuple):
        low, high = among
        is_whole = all(type(value) is int for value in values) and high - low < 40
        edges = np.arange(low - 0.5, high + 1) if is_whole else np.linspace(low, high, 21)
        counts = np.histogram(np.array(values, np.float64), edges)[0]
        bars = Series(
            np.asarray((edges[1:] + edges[:-1]) / 2, np.float64),
            np.asarray(counts / len(values), np.float64),
            None,
            "bars",
            _FITTED,
            "",
        )
        return Chart((bars,), Axes(y="share", x_range=[edges[0], edges[-1]]))
    options = among if isinstance(among, list) else [False, True]
    shares = np.array([values.count(option) / len(values) for option in options])
    names = tuple(option if isinstance(option, str) else literal(option) for option in options)
    return Chart(
        (Series(np.arange(len(options), dtype=np.float64), shares, None, "bars", _FITTED, ""),),
        Axes(y="share", names=names),
    )
