"""An inference in words, as JSON, and as a picture."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from patternlang.api.result import Result
from patternlang.api.rewriting import literal
from patternlang.inference.comparing import drawn_alone
from patternlang.inference.fitting import Difference, Estimate, Inference, worst_measures
from patternlang.inference.targets import Target
from patternlang.numerics import Floats
from patternlang.patterns.chart import Axes, Chart, Series
from patternlang.patterns.color import WHITE
from patternlang.patterns.figure import Figure, Panel
from patternlang.patterns.grid import Grid
from patternlang.runtime.values import Data, as_text

_MOST_DIFFERENCES = 6
_EXAMPLE_SIDE = 400
_BAR_COLOR = 0x1F6FB2FF
_BINS = 20
_MOST_BARS = 40
"""A range of up to so many whole numbers gets a bar for each."""


def in_words(inference: Inference) -> str:
    """Describe an inference in a few lines."""
    verdict = "fits" if inference.fits else "does not fit"
    lines = [f"{inference.spec} {verdict} (score {inference.score:.2f})"]
    for name, estimate in inference.params.items():
        lines.append(f"  {_estimate_in_words(name, estimate)}")
    if inference.differences:
        if inference.params:
            lines.append("  These are only the values that come nearest. What differs:")
        else:
            lines.append("  What differs:")
        lines += _differences_in_words(inference.differences)
    lines.append(
        f"  The fitted spec takes {inference.bits:,} bits, "
        f"and the target {inference.target_bits:,}."
    )
    return "\n".join(lines)


def _estimate_in_words(name: str, estimate: Estimate) -> str:
    words = f"{name} = {_rounded(estimate.value)}"
    if estimate.low != estimate.high:
        words += f" (90%: {_rounded(estimate.low)} to {_rounded(estimate.high)})"
    if not estimate.determined:
        words += ", not determined by the target"
    return words


def _rounded(value: Data) -> str:
    if type(value) is float:
        value = float(f"{value:.3g}")
    return as_text(value, quoted=True)


def _differences_in_words(differences: list[Difference]) -> list[str]:
    lines = [
        f"    {measure}: {target:.4g} in the target, {fitted:.4g} ± {spread:.2g} from the spec"
        for measure, target, fitted, spread in differences[:_MOST_DIFFERENCES]
    ]
    if len(differences) > _MOST_DIFFERENCES:
        lines.append(f"    and {len(differences) - _MOST_DIFFERENCES} more")
    return lines


def as_json(inference: Inference) -> dict[str, object]:
    """Return what `--json` prints for an inference."""
    return {
        "spec": inference.spec,
        "fits": inference.fits,
        "params": {name: estimate._asdict() for name, estimate in inference.params.items()},
        "differences": [difference._asdict() for difference in inference.differences],
        "score": inference.score,
        "bits": inference.bits,
        "target_bits": inference.target_bits,
    }


def picture(inference: Inference, target: Target) -> Result:
    """Lay out the target beside fitted examples, and below them each parameter's spread."""
    first = inference.examples[0]
    panels = []
    if target.pattern:
        panels.append(Panel(target.pattern, target.name))
    for item, example in enumerate(inference.examples):
        pattern = example.pattern
        # The report is on white, so an example brings any other background with it, as pixels.
        if example.figure.background != WHITE and not isinstance(pattern, Grid):
            pattern = drawn_alone(example, _EXAMPLE_SIDE)
        panels.append(Panel(pattern, f"fitted, item {item}"))
    columns = len(panels)
    for name, estimate in inference.params.items():
        draws = [draw[name] for draw in inference.sample]
        chart = _chart_of_draws(draws, first.choices[name].among)
        panels.append(Panel(chart, _estimate_in_words(name, estimate)))

    same_kind = target.pattern is not None and target.pattern.kind == first.pattern.kind
    figure = Figure(
        _title(inference), columns=columns, same_scale=same_kind, view=first.figure.view
    )
    return replace(
        first,
        panels=panels,
        frames=[],
        figure=figure,
        recipe=None,
        inputs=first.inputs | target.inputs,
        background_measured=None,
    )


def _title(inference: Inference) -> str:
    name = Path(inference.spec).name
    if inference.fits:
        return f"{name} fits"
    return f"{name} does not fit: it differs in {worst_measures(inference.differences)}"


def _chart_of_draws(draws: list[Data], among: object) -> Chart:
    """Chart how often each value is drawn, over the parameter's whole range or list."""
    if isinstance(among, tuple):
        return _histogram(draws, *among)
    options = among if isinstance(among, list) else [False, True]
    shares = np.array([draws.count(option) / len(draws) for option in options])
    names = tuple(option if isinstance(option, str) else literal(option) for option in options)
    places = np.arange(len(options), dtype=np.float64)
    return Chart((_bars(places, shares),), Axes(y="share", names=names))


def _histogram(draws: list[Data], low: float, high: float) -> Chart:
    edges: Floats
    if all(type(draw) is int for draw in draws) and high - low < _MOST_BARS:
        edges = np.arange(low - 0.5, high + 1, dtype=np.float64)
    else:
        edges = np.linspace(low, high, _BINS + 1)
    counts, _ = np.histogram(np.array(draws, np.float64), edges)
    middles = (edges[1:] + edges[:-1]) / 2
    bars = _bars(middles, counts / len(draws))
    return Chart((bars,), Axes(y="share", x_range=[edges[0], edges[-1]]))


def _bars(x: Floats, shares: Floats) -> Series:
    return Series(x, shares, error=None, style="bars", color=_BAR_COLOR, label="")
