"""`patternlang verify`."""

import argparse
from pathlib import Path, PureWindowsPath

from patternlang.api.carried_files import FileReadNote, changed_inputs
from patternlang.api.spec import Spec
from patternlang.cli import options
from patternlang.cli.terminal import for_each, progress_bar, say, show
from patternlang.export import recipe
from patternlang.export.recipe import Recipe
from patternlang.limits import watch
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Diagnostic, Fault, SpecError
from patternlang.sets import contact_sheet

_WHAT_TO_REMAKE = "the page docs/corrections.md says what to make again"
_EDITED = (
    "its inputs are as they were, so the spec, seed or digest in it may have been edited, "
    "unless it was made in a browser that said the digest may differ"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `patternlang verify` to the parser."""
    parser.add_argument("pictures", nargs="+", metavar="PICTURE")
    options.add_limits(parser)


def run(arguments: argparse.Namespace) -> int:
    """Run each picture's spec again, and check the digest against the one that it carries."""
    return for_each(arguments.pictures, lambda name: _verify(name, dict(arguments.limit)))


def _verify(name: str, limits: dict[str, float]) -> int:
    carried = recipe.read(Path(name), Limits(limits))
    with corrections.collected() as corrected:
        try:
            digest, inputs = _made_again(name, carried, limits)
        except SpecError as error:
            message = f"{name} cannot be verified: its spec does not run"
            reasons = _corrections(carried, corrected)
            raise SpecError(Diagnostic(message, hints=tuple(reasons)), *error.diagnostics) from None
    if digest == carried.digest:
        show(f"{name}: verified, digest {digest}\n")
        return 0

    reasons = [f"its input {file} has changed" for file in changed_inputs(carried, inputs)]
    if not reasons:
        reasons = _corrections(carried, corrected)
    if not reasons:
        reasons = _other_inputs(carried, inputs)
    if not reasons:
        reasons = [_EDITED, *_settings_cut_short(carried)]
    raise Fault(
        f"{name} carries the digest {carried.digest[:12]}, but its spec now gives {digest[:12]}",
        *reasons,
    )


def _made_again(name: str, carried: Recipe, limits: dict[str, float]) -> tuple[str, dict[str, str]]:
    """Run the picture's spec again; return its digest and the hashes of the files that it read."""
    spec = Spec.from_file(name, limits=limits)
    # A contact sheet lists its items, each with settings of its own.
    items = carried.items or [[carried.item, {}]]
    Limits(limits).check("panels", len(carried.items or []))
    digests = []
    inputs: dict[str, str] = {}
    printed = set()
    with progress_bar(name):
        for item, settings in items:
            params = recipe.restored(settings)
            result = spec.run(item=item, params=params, progress=watch.poll_whole_job)
            digests.append(result.digest)
            if result.recipe:
                inputs.update(result.recipe.inputs)
            for note in result.notes:
                if isinstance(note, FileReadNote) and note not in printed:
                    printed.add(note)
                    say(note)
    if carried.items:
        return contact_sheet.digest(digests), inputs
    return digests[0], inputs


def _corrections(carried: Recipe, applied: set[Correction]) -> list[str]:
    """Describe the corrections since the picture's release that changed this run."""
    lines = [
        f"the cause is a correction in release {fix.release}: {fix.description}"
        for fix in Correction
        if fix in applied and fix.is_newer_than(carried.release)
    ]
    if lines:
        lines.append(_WHAT_TO_REMAKE)
    return lines


def _other_inputs(carried: Recipe, inputs: dict[str, str]) -> list[str]:
    """Name the files that only one of the two runs has read."""
    lines = [f"it now reads {file} as well" for file in inputs if file not in carried.inputs]
    lines += [f"it no longer reads {file}" for file in carried.inputs if file not in inputs]
    return lines


def _settings_cut_short(carried: Recipe) -> list[str]:
    """Name the settings that an early release may have spoilt.

    It cut text that looked like an absolute path to its last part, and carried that as a value.
    """
    fix = Correction.TEXT_SETTINGS
    if not fix.is_newer_than(carried.release):
        return []
    input_names = {PureWindowsPath(file).name for file in carried.inputs}
    lines = []
    for name, setting in carried.settings.items():
        value = setting.get("value")
        if isinstance(value, str) and PureWindowsPath(value).name not in input_names:
            lines.append(
                f"or `{name}` was cut short when it was made; since a correction in release "
                f"{fix.release}, {fix.description}"
            )
    return lines
