"""`patternlang.infer`: fits one or several specs to a target, and ranks them."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from patternlang.api import examples
from patternlang.api.spec import Spec
from patternlang.inference import fitting, targets
from patternlang.inference.fitting import FEWEST_RUNS, USUAL_RUNS, Effort, Inference
from patternlang.inference.targets import Target
from patternlang.messages import notes
from patternlang.messages.errors import Fault
from patternlang.runtime.state import Progress

SpecLike = Spec | str | os.PathLike[str]


def infer(
    specs: SpecLike | Sequence[SpecLike],
    to: object,
    *,
    free: Sequence[str] | None = None,
    params: Mapping[str, object] | None = None,
    runs: int = USUAL_RUNS,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Inference]:
    """Find the parameters with which specs make patterns like a target. The best spec comes first.

    Args:
        specs: one or several: each a `Spec`, a file, an example's name or the text of a spec
        to: an SWC file, a picture, a map or a CSV of wanted records; or a tree, a grid, a result,
            or a dictionary of wanted records
        free: the parameters to find; all that have a range or a list unless given
        params: values for other parameters
        runs: how often each spec is run
        seed: the seed of all chance; each spec's own unless given
        jobs: how many processes to use; one for each core unless given
        scheduler: the address of a Dask cluster to run on
        progress: called now and then with the share of the present spec's runs that is done

    Example:
        >>> target = patternlang.run("tdpi 2, p=0.8, size=64")
        >>> spec = "param p = 0.5 in 0..1; tdpi 2, p=p, size=64"
        >>> round(infer(spec, target, runs=200)[0].params["p"].value, 1)
        0.8
    """
    opened = [
        _spec(one) for one in ([specs] if isinstance(specs, Spec | str | os.PathLike) else specs)
    ]
    if not opened:
        raise Fault("there is no spec to fit")
    with notes.collected() as said:
        target = targets.read(to, opened[0].program.files.limits)
    found = ranked(
        opened,
        target,
        [free] if isinstance(free, str) else free,
        params or {},
        Effort(runs, seed, jobs, scheduler, progress),
    )
    return [replace(one, notes=said + one.notes) for one in found]


def _spec(given: SpecLike) -> Spec:
    if isinstance(given, Spec):
        return given
    if isinstance(given, str) and not os.path.isfile(given):
        example = None if re.search(r"\s", given) else examples.find(given)
        if example or not given.endswith(".pat"):
            return Spec.from_file(example) if example else Spec(given)
    return Spec.from_file(given)


def ranked(
    specs: Sequence[Spec],
    target: Target,
    free: Sequence[str] | None,
    settings: Mapping[str, object],
    effort: Effort,
) -> list[Inference]:
    """Fit each spec, and put the best first. A name in `free` or `settings` need be in only one."""
    if effort.runs < FEWEST_RUNS:
        raise Fault(f"an inference needs at least {FEWEST_RUNS} runs")
    everywhere = {name for spec in specs for name in spec.program.params}
    specs[0].program.check_settings(
        {name: None for name in (*(free or ()), *settings) if name not in everywhere}
    )
    found = []
    for spec in specs:
        own = spec.program.params
        names = None if free is None else [name for name in free if name in own]
        found.append(
            fitting.fit(
                spec, target, names, {k: v for k, v in settings.items() if k in own}, effort
            )
        )
    if (
        any(
            spec_one.examples[0].pattern.kind != found[0].examples[0].pattern.kind
            for spec_one in found
        )
        and target.pattern
    ):
        found[0].notes.append(
            "specs that make different kinds of pattern are scored on different measures"
        )
    return sorted(found, key=lambda one: (not one.fits, -one.score))
