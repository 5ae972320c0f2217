"""`patternlang verify`."""

import argparse
from pathlib import Path, PureWindowsPath

from patternlang.api.spec import READ_A_FILE, Spec
from patternlang.cli import options
from patternlang.cli.terminal import Bar, for_each, say, show
from patternlang.export import recipe
from patternlang.export.recipe import Recipe
from patternlang.limits.amounts import Limits
from patternlang.messages import corrections
from patternlang.messages.corrections import Correction
from patternlang.messages.errors import Diagnostic, Fault, SpecError
from patternlang.sets import contact_sheet

_WHAT_TO_REMAKE = "the page docs/corrections.md says what to make again"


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
            first = Diagnostic(f"{name} cannot be verified: its spec does not run")
            reasons = _corrections(carried, corrected)
            raise SpecError(first._replace(hints=tuple(reasons)), *error.diagnostics) from None
    if digest == carried.digest:
        show(f"{name}: verified, digest {digest}\n")
        return 0
    changed = [file for file, sha in inputs.items() if carried.inputs.get(file, sha) != sha]
    reasons = [f"its input {file} has changed" for file in changed]
    reasons = reasons or _corrections(carried, corrected) or _other_causes(carried, inputs)
    raise Fault(
        f"{name} carries the digest {carried.digest[:12]}, but its spec now gives {digest[:12]}",
        *reasons,
    )


def _made_again(name: str, carried: Recipe, limits: dict[str, float]) -> tuple[str, dict[str, str]]:
    """Run the picture's spec again; return its digest and the hashes of the files that it read."""
    spec, digests, inputs, said = Spec.from_file(name, limits=limits), [], dict[str, str](), set()
    Limits(limits).check("panels", len(carried.items or []))
    with Bar(name) as bar:
        for item, given in carried.items or [[carried.item, {}]]:
            result = spec.run(item=item, params=recipe.restored(given), progress=bar)
            digests.append(result.digest)
            inputs |= result.recipe.inputs if result.recipe else {}
            for note in result.notes:
                if note.message.startswith(READ_A_FILE) and note not in said:
                    said.add(note)
                    say(note)
    return contact_sheet.digest(digests) if carried.items else digests[0], inputs


def _corrections(carried: Recipe, applied: set[Correction]) -> list[str]:
    """Describe the corrections since the picture's release that changed this run."""
    found = [c for c in Correction if c in applied and c.is_newer_than(carried.release)]
    lines = [f"the cause is a correction in release {c.release}: {c.description}" for c in found]
    return lines + [_WHAT_TO_REMAKE] * bool(lines)


def _other_causes(carried: Recipe, inputs: dict[str, str]) -> list[str]:
    causes = [f"it now reads {file} as well" for file in inputs if file not in carried.inputs]
    causes += [f"it no longer reads {file}" for file in carried.inputs if file not in inputs]
    if causes:
        return causes
    causes.append(
        "its inputs are as they were, so the spec, seed or digest in it may have been edited"
    )
    # Text that looked like an absolute path was cut to its last part, and carried as a value.
    names = {PureWindowsPath(file).name for file in carried.inputs}
    texts = {
        n: given["value"]
        for n, given in carried.settings.items()
        if isinstance(given.get("value"), str)
    }
    fix = Correction.TEXT_SETTINGS
    for setting, text in texts.items():
        if fix.is_newer_than(carried.release) and PureWindowsPath(text).name not in names:
            causes.append(
                f"or `{setting}` was cut short when it was made; since a correction in release "
                f"{fix.release}, {fix.description}"
            )
    return causes
