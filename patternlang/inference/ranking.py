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
    if isinstance(specs, Spec | str | os.PathLike):
        specs = [specs]
    if isinstance(free, str):
        free = [free]
    opened = [_opened(spec) for spec in specs]
    if not opened:
        raise Fault("there is no spec to fit")
    with notes.collected() as target_notes:
        target = targets.read(to, opened[0].program.files.limits)
    effort = Effort(runs, seed, jobs, scheduler, progress)
    inferences = ranked(opened, target, free, params or {}, effort)
    return [replace(inference, notes=target_notes + inference.notes) for inference in inferences]


def _opened(given: SpecLike) -> Spec:
    """Take text for a file if there is one, or else for an example's name, or else for a spec."""
    if isinstance(given, Spec):
        return given
    if not isinstance(given, str) or os.path.isfile(given):
        return Spec.from_file(given)
    is_one_word = not re.search(r"\s", given)
    if is_one_word and (example := examples.find(given)):
        return Spec.from_file(example)
    if given.endswith(".pat"):
        # A file was meant, so the fault should be that it is missing.
        return Spec.from_file(given)
    return Spec(given)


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
    _check_names(specs, [*(free or ()), *settings])
    inferences = []
    for spec in specs:
        params = spec.program.params
        own_free = None
        if free is not None:
            own_free = [name for name in free if name in params]
        own_settings = {name: value for name, value in settings.items() if name in params}
        inferences.append(fitting.fit(spec, target, own_free, own_settings, effort))

    kinds = {inference.examples[0].pattern.kind for inference in inferences}
    if len(kinds) > 1 and target.pattern:
        inferences[0].notes.append(
            "specs that make different kinds of pattern are scored on different measures"
        )
    # Those that fit come first, whatever their scores.
    return sorted(inferences, key=lambda inference: (inference.fits, inference.score), reverse=True)


def _check_names(specs: Sequence[Spec], names: Sequence[str]) -> None:
    """Raise a fault for a name that no spec has. The first spec words it, with its own hints."""
    known = {name for spec in specs for name in spec.program.params}
    unknown = [name for name in names if name not in known]
    specs[0].program.check_settings(dict.fromkeys(unknown))
