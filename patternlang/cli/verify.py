"""`patternlang verify`."""

import argparse
from pathlib import Path

from patternlang.api import recipe
from patternlang.api.spec import Spec
from patternlang.cli import options
from patternlang.cli.terminal import Bar, for_each, show
from patternlang.errors import Diagnostic, Fault, SpecError
from patternlang.limits import Limits
from patternlang.sets import sheet
from patternlang.version import __version__


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pictures", nargs="+", metavar="PICTURE")
    options.add_limits(parser)


def run(arguments: argparse.Namespace) -> int:
    return for_each(arguments.pictures, lambda name: _verify(name, dict(arguments.limit)))


def _verify(name: str, limits: dict[str, float]) -> int:
    carried, digests, inputs = recipe.read(Path(name), Limits(limits)), [], dict[str, str]()
    try:
        spec = Spec.from_file(name, limits=limits)
        Limits(limits).check("panels", len(carried.items or []))
        with Bar(name) as bar:
            for item, given in carried.items or [[carried.item, {}]]:
                result = spec.run(item=item, params=recipe.restored(given), progress=bar)
                digests.append(result.digest)
                inputs |= result.recipe.inputs if result.recipe else {}
    except SpecError as error:
        raise SpecError(
            Diagnostic(f"{name} cannot be verified: its spec does not run"), *error.diagnostics
        ) from None
    digest = sheet.digest(digests) if carried.items else digests[0]
    if digest == carried.digest:
        show(f"{name}: verified, digest {digest}\n")
        return 0
    reasons = [
        f"its input {file} has changed"
        for file, sha in inputs.items()
        if carried.inputs.get(file) != sha
    ]
    if not reasons:
        reasons.append(
            "its inputs are as they were, so the spec, seed or digest in it may have been edited"
        )
        if carried.release != __version__:
            reasons.append(
                f"or a result was corrected between release {carried.release} and {__version__}"
            )
    raise Fault(
        f"{name} carries the digest {carried.digest[:12]}, but its spec now gives {digest[:12]}",
        *reasons,
    )
